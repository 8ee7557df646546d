"""Running the program as a user would, and checking its files independently."""

import copy
import functools
import hashlib
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.spatial import Delaunay

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CELLGPU_BUILD_DIR", ROOT / "build"))
CELLGPU = BUILD / "cellgpu"
STANDIN = BUILD / "tests" / "cellgpu_standin"
WIDE = BUILD / "tests" / "cellgpu_wide"
LONG = "CELLGPU_LONG" in os.environ
SANITIZED = bool(os.environ.get("CELLGPU_SANITIZE"))

SECTIONS = {
    "system": "model cells seed init frame box rescale cell_radius boundary fill",
    "cells": "a0 p0 ka kp v0 dr rim_tension a0_spread a0_distribution",
    "deform": "shear_rate shear_amplitude shear_period pure_shear_rate dilation_rate"
    " shear_increment increment_every",
    "population": "division_rate death_rate growth_rate division_size t2_area keep_density"
    " check_every",
    "topology": "repair t1_length least_contact collisions split_length sort_every",
    "output": "file every fields compression checkpoint_every"
    " log_frames origins origin_every scalars_every save",
}


def reference(name):
    folder = os.environ.get("CELLGPU_REFERENCE_DIR")
    if not folder:
        pytest.skip("CELLGPU_REFERENCE_DIR is not set")
    return Path(folder) / name


def cellgpu(*arguments, status=0, program=CELLGPU, env=None, **options):
    if SANITIZED and program in (STANDIN, WIDE):
        pytest.skip("a sanitized build has no emulated back end")
    done = subprocess.run(
        [program, *map(str, arguments)],
        capture_output=True,
        text=True,
        errors="replace",
        env={**os.environ, **(env or {})},
        timeout=300,
        **options,
    )
    assert status is None or done.returncode == status, done.stdout + done.stderr
    return done


@functools.cache
def machine():
    return cellgpu("info").stdout


def has_gpu():
    return "GPU:       cuda:0 (" in machine()


def write_config(path="run.ini", text="", **keys):
    """A config from bare key names, then `text`. By default it runs on one CPU thread."""
    lines = []
    for key, value in {"model": "spv", "device": "cpu", "threads": 1, **keys}.items():
        section = next((s for s, names in SECTIONS.items() if key in names.split()), "run")
        lines.append(f"[{section}]\n{key} = {value}\n")
    Path(path).write_text("".join(lines) + text)
    return path


class Trajectory(dict):
    """Every element's values, by the last parts of its path: "cells/area", "energy"."""

    def __init__(self, path):
        with h5py.File(path) as file:
            self.step = file["particles/cells/position/step"][:]
            self.time = file["particles/cells/position/time"][:]
            file.visititems(self._keep)
            self.scalars = {name: item[:] for name, item in file.get("scalars", {}).items()}

    def _keep(self, name, item):
        if name.endswith("/value"):
            self[name.split("/", 1)[1].removesuffix("/value")] = item[: len(self.step)]

    def box(self, frame=-1):
        return self["cells/box/edges"][frame, :2, :2]

    def living(self, frame):
        """One frame of a changing tissue, without its placeholders, and with rows for ids."""
        count, result = self["cells"][frame], copy.copy(self)
        for name, values in self.items():
            rows = {"cells": count, "vertices": 2 * count, "vertex_cells": 2 * count}
            whole = values.ndim == 1 or "box" in name
            result[name] = values[[frame]] if whole else values[[frame], : rows[name.split("/")[0]]]
        result["vertex_cells"] = np.searchsorted(result["cells/id"][0], result["vertex_cells"])
        return result

    def unwrapped(self, group="cells"):
        shift = self[f"{group}/image"] @ self["cells/box/edges"]
        return (self[f"{group}/position"] + shift)[..., :2]


def run(output="run.h5", status=0, program=CELLGPU, env=None, **keys):
    config = write_config(**keys)
    done = cellgpu(
        "run", config, "-o", output, "--overwrite", status=status, program=program, env=env
    )
    trajectory = Trajectory(output)
    trajectory.stdout, trajectory.stderr = done.stdout, done.stderr
    return trajectory


def refusal(**keys):
    """The message with which a config is refused."""
    message = cellgpu("run", write_config(**keys), "-o", "refused.h5", status=2).stderr
    assert not Path("refused.h5").exists()
    return message


def write_table(path, box=None, **columns):
    with open(path, "w") as file:
        if box:
            file.write(f"# box = {box}\n")
        values = np.column_stack(list(columns.values()))
        np.savetxt(file, values, "%.17g", ",", header=",".join(columns), comments="")
    return path


def assert_same_bits(found, expected, frames=slice(None), but=()):
    assert found.keys() == expected.keys()
    for name in expected.keys() - set(but):
        assert found[name].tobytes() == expected[name][frames].tobytes(), name


def state_hash(trajectory):
    """Of all that the last frame holds of the tissue's state, and of no sum that is derived."""
    last = trajectory.living(len(trajectory.step) - 1) if "cells" in trajectory else trajectory
    state = "position image velocity director species id parent edges vertex_cells strain a0"
    digest = hashlib.sha256()
    for name in sorted(last):
        if name.split("/")[-1] in state.split():
            digest.update(np.asarray(last[name][-1], "<f8").tobytes())
    return digest.hexdigest()[:16]


def canonical(triangles):
    """Triangles as a sorted list, each turned to its least form, so orientation counts."""
    return sorted(min((a, b, c), (b, c, a), (c, a, b)) for a, b, c in triangles.tolist())


def assert_delaunay(trajectory, frame=-1):
    points = trajectory["cells/position"][frame, :, :2]
    count, reach = len(points), 1 if len(points) > 50 else 3
    images = [(i, j) for i in range(-reach, reach + 1) for j in range(-reach, reach + 1)]
    tiled = np.concatenate([points + image @ trajectory.box(frame) for image in images])
    triangles = Delaunay(tiled).simplices
    centres = tiled[triangles].mean(axis=1) @ np.linalg.inv(trajectory.box(frame))
    inside = ((centres >= 0) & (centres < 1)).all(axis=1)
    expected = canonical(triangles[inside] % count)
    assert canonical(trajectory["vertex_cells"][frame]) == expected


def polygons(trajectory, frame=-1):
    """Each AVM cell's vertex ids, counter-clockwise. Fails unless they tile a torus."""
    rings = [{} for _ in trajectory["cells/position"][frame]]
    for vertex, cells in enumerate(trajectory["vertex_cells"][frame].tolist()):
        for k in range(3):
            assert cells[k - 2] not in rings[cells[k]], "two cells share two sides"
            rings[cells[k]][cells[k - 2]] = (vertex, cells[k - 1])
    result = []
    for ring in rings:
        neighbour, vertices = next(iter(ring)), []
        for _ in ring:
            vertex, neighbour = ring[neighbour]
            vertices.append(vertex)
        assert len(set(vertices)) == len(ring) >= 3
        result.append(vertices)
    return result


def outline(trajectory, vertices, frame=-1):
    """A polygon's corners, joined up across the boundary."""
    box = trajectory.box(frame)
    corners = trajectory["vertices/position"][frame, vertices, :2]
    sides = np.diff(corners, axis=0) @ np.linalg.inv(box)
    return corners[0] + np.cumsum(np.vstack([[0, 0], sides - np.rint(sides)]), axis=0) @ box


def assert_valid_polygons(trajectory, frame=-1):
    for cell, vertices in enumerate(polygons(trajectory, frame)):
        corners = outline(trajectory, vertices, frame)
        after = np.roll(corners, -1, axis=0)
        area = (corners[:, 0] * after[:, 1] - corners[:, 1] * after[:, 0]).sum() / 2
        perimeter = np.linalg.norm(after - corners, axis=1).sum()
        assert abs(area - trajectory["cells/area"][frame, cell]) < 1e-10
        assert abs(perimeter - trajectory["cells/perimeter"][frame, cell]) < 1e-10
    assert_tiles_the_box(trajectory)


def assert_tiles_the_box(trajectory):
    areas = trajectory["cells/area"].sum(axis=1)
    np.testing.assert_allclose(areas, np.linalg.det(trajectory.box()), rtol=1e-11)


def write_obj(path, positions, faces, box):
    lines = [f"# box = {box}"] if box else []
    lines += [f"v {x!r} {y!r} 0" for x, y in positions[:, :2].tolist()]
    lines += ["f " + " ".join(str(vertex + 1) for vertex in face) for face in faces]
    Path(path).write_text("\n".join(lines) + "\n")
    return path


def write_original_vertex_file(path, source, labels=None):
    """As the original lays it out, with each vertex's lists in random order."""
    random, cells = np.random.default_rng(0), source["vertex_cells"][-1]
    shared = (cells[:, None, :, None] == cells[None, :, None, :]).sum(axis=(2, 3))
    neighbours = np.nonzero(shared == 2)[1].reshape(-1, 3)
    with h5py.File(path, "w") as file:
        file["boxMatrix"] = source.box().T.reshape(1, 4)
        file["cellType"] = np.arange(len(cells) // 2).reshape(1, -1) % 3
        file["cellPosition"] = source["cells/position"][-1, :, :2].reshape(1, -1)
        file["vertexPosition"] = source["vertices/position"][-1, :, :2].reshape(1, -1)
        for name, rows in [
            ("Vertex", neighbours),
            ("Cell", cells if labels is None else labels[cells]),
        ]:
            file[f"vertex{name}Neighbors"] = random.permuted(rows, axis=1).reshape(1, -1) * 1.0
