"""Finite cells worked out independently: each disc is clipped by half-planes, with no mesh."""

import collections

import numpy as np

Cell = collections.namedtuple("Cell", "area perimeter rim sides")


def cell_of(offsets, radius):
    """`offsets` lead to all other centres. `sides` maps the index of each to its side's length."""
    near = np.flatnonzero(np.hypot(*offsets.T) < 2 * radius)
    half = np.hypot(*offsets[near].T) / 2
    normal = offsets[near] / (2 * half[:, None])
    area, sides = 0.0, {}
    for k, (h, n) in enumerate(zip(half, normal)):
        slope, room = normal @ [-n[1], n[0]], half - h * (normal @ n)
        slope[k] = 0
        chord = np.sqrt(radius**2 - h**2)
        high = min([chord, *(room[slope > 0] / slope[slope > 0])])
        low = max([-chord, *(room[slope < 0] / slope[slope < 0])])
        if high > low and not np.any((slope == 0) & (room < -1e-12)):
            sides[near[k]] = high - low
            area += h * (high - low) / 2
    middle, width = np.arctan2(normal[:, 1], normal[:, 0]), np.arccos(half / radius)
    ends = np.sort(np.r_[0, (middle - width) % (2 * np.pi), (middle + width) % (2 * np.pi)])
    arcs = np.diff(np.r_[ends, 2 * np.pi])
    is_free = np.all(np.cos((ends + arcs / 2)[:, None] - middle) * radius < half, axis=1)
    rim = radius * arcs[is_free].sum()
    return Cell(area + radius * rim / 2, sum(sides.values()) + rim, rim, sides)


def cells_of(centres, radius, box=None):
    """`box` holds the box vectors as rows, or is None for the open plane."""
    steps = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
    images = [] if box is None else [centres + step @ box for step in steps]
    tiled, count, result = np.concatenate([centres, *images]), len(centres), []
    for row, centre in enumerate(centres):
        others = np.delete(np.arange(len(tiled)), row)
        cell = cell_of(tiled[others] - centre, radius)
        sides = collections.Counter()
        for k, length in cell.sides.items():
            sides[int(others[k]) % count] += length
        result.append(cell._replace(sides=sides))
    return result


def contacts_of(cells):
    return {(row, other) for row, cell in enumerate(cells) for other in cell.sides}
