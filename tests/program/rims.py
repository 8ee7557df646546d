"""The polygons of an AVM frame with a rim, and checks of them that share nothing with cellgpu."""

import h5py
import numpy as np
from matplotlib.path import Path
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def area_of(polygon):
    polygon = polygon - polygon[0]
    return cross(polygon, np.roll(polygon, -1, axis=0)).sum() / 2


class Frame:
    def __init__(self, file, index):
        def value(path):
            return file[path + "/value"][index]

        self.observed = {name: value("observables/" + name) for name in file["observables"]}
        count = self.observed["vertices"]
        self.ids = value("particles/cells/id")[: self.observed["cells"]]
        self.position = value("particles/vertices/position")[:count, :2]
        self.cells = value("connectivity/vertex_cells")[:count]
        links = value("connectivity/vertex_links")[:count]
        self.vertex_ids = value("particles/vertices/id")[:count]
        self.links = np.where(links < 0, -1, np.searchsorted(self.vertex_ids, links))
        self.box = value("particles/cells/box/edges")[:2, :2]
        self.is_open = file["particles/cells/box"].attrs["boundary"][0] in ("none", b"none")
        self.rings = self.follow(lambda cell, across: cell >= 0)
        self.loops = self.follow(lambda cell, across: cell < 0 <= across)

    def nearest(self, vector):
        return (
            vector
            if self.is_open
            else vector - np.rint(vector @ np.linalg.inv(self.box)) @ self.box
        )

    def follow(self, wanted):
        """Closed chains of vertices, each with one cell, or the outside, on its left."""
        following = {
            (row, cells[k]): links[(k + 1) % 3]
            for row, (cells, links) in enumerate(zip(self.cells.tolist(), self.links.tolist()))
            for k in range(3)
            if wanted(cells[k], cells[k - 1])
        }
        chains = []
        while following:
            (row, cell), chain = next(iter(following)), []
            while (row, cell) in following:
                chain.append(row)
                row = following.pop((row, cell))
            assert row == chain[0]
            chains.append((cell, chain))
        return chains

    def outline(self, chain):
        """Its points, and last the first again, or an image of that if it winds round the box."""
        steps = self.nearest(np.diff(self.position[chain + chain[:1]], axis=0))
        return self.position[chain[0]] + np.vstack([[0, 0], np.cumsum(steps, axis=0)])

    def polygons(self):
        return {cell: self.outline(chain)[:-1] for cell, chain in self.rings}

    def edges(self):
        rows = np.repeat(np.arange(len(self.links)), 3)
        ends = np.stack([rows, self.links.ravel()], axis=1)
        return ends[ends[:, 0] < ends[:, 1]]

    def neighbours(self):
        pairs = np.sort(
            np.stack([self.cells, np.roll(self.cells, 1, axis=1)], axis=2).reshape(-1, 2)
        )
        return {tuple(pair) for pair in pairs.tolist() if pair[0] >= 0}

    def near_pairs(self, points, reach):
        """Index pairs, with the shift that takes the second near the first."""
        shifts = (
            np.array(
                [[0, 0]] if self.is_open else [[i, j] for i in range(-2, 3) for j in range(-1, 2)]
            )
            @ self.box
        )
        wrapped = self.nearest(points)
        copies = (wrapped[None] + shifts[:, None]).reshape(-1, 2)
        found = cKDTree(wrapped).sparse_distance_matrix(
            cKDTree(copies), reach, output_type="ndarray"
        )
        i, j = found["i"], found["j"] % len(points)
        shift = copies[found["j"]] - points[j] + points[i] - wrapped[i]
        return i[i != j], j[i != j], shift[i != j]

    def crossings(self):
        ends = self.edges()
        start = self.position[ends[:, 0]]
        along = self.nearest(self.position[ends[:, 1]] - start)
        i, j, shift = self.near_pairs(start + along / 2, np.linalg.norm(along, axis=1).max())
        gap = start[j] + shift - start[i]
        first = cross(along[i], gap) * cross(along[i], gap + along[j])
        second = cross(along[j], -gap) * cross(along[j], along[i] - gap)
        crossed = (first < -1e-24) & (second < -1e-24)  # sides in line differ by rounding
        return np.sum(crossed & (ends[i][:, :, None] != ends[j][:, None, :]).all(axis=(1, 2))) // 2

    def covered_twice(self):
        """With no crossings, cells can still lie inside others. This tries a point of each."""
        polygons = list(self.polygons().values())
        probes = []
        for polygon in polygons:
            sides = np.roll(polygon, -1, axis=0) - polygon
            k = np.argmax(np.linalg.norm(sides, axis=1))
            probes.append(polygon[k] + sides[k] / 2 + 1e-7 * np.array([-sides[k, 1], sides[k, 0]]))
        probes = np.array(probes)
        paths = [Path(polygon) for polygon in polygons]
        reach = 1.5 * max(np.ptp(polygon, axis=0).max() for polygon in polygons)
        return sum(
            paths[i].contains_point(probes[j] + shift)
            for i, j, shift in zip(*self.near_pairs(probes, reach))
        )

    def pieces(self):
        ends = self.edges()
        graph = coo_matrix((np.ones(len(ends)), ends.T), shape=(len(self.links),) * 2)
        return connected_components(graph, directed=False)[0]

    def check(self):
        assert sorted(cell for cell, _ in self.rings) == self.ids.tolist()
        areas = [area_of(polygon) for polygon in self.polygons().values()]
        assert min(areas) > 0
        assert self.crossings() == 0
        assert self.covered_twice() == 0
        # Each piece has 2 - 2 g, less its loops of rim. Only one can have the handle of the torus.
        euler = len(self.links) - len(self.edges()) + len(self.ids) + len(self.loops)
        assert euler in (
            [2 * self.pieces()] if self.is_open else [2 * self.pieces(), 2 * self.pieces() - 2]
        )
        assert self.observed["pieces"] == self.pieces()
        assert self.observed["crossed_cells"] == 0
        rim = sum(
            np.linalg.norm(np.diff(self.outline(chain), axis=0), axis=1).sum()
            for _, chain in self.loops
        )
        np.testing.assert_allclose(
            [self.observed["area"], self.observed["rim_length"]], [sum(areas), rim], rtol=1e-5
        )


def frames_of(path, every=1):
    with h5py.File(path) as file:
        count = len(file["particles/cells/position/step"])
        return [Frame(file, index) for index in range((count - 1) % every, count, every)]
