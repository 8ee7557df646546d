"""Shapes, flocks, exchanges and --type, against numpy and against closed forms."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from scipy.spatial import Voronoi
from support import cellgpu, outline, polygons, run
from test_analyze import assert_close, bonds, nearest
from test_export import read_vtp
from test_render import probe, render
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

SOFT = "[type soft]\nfraction = 0.4\np0 = 4\nv0 = 0.5\n"
TYPES = SOFT + "[type stiff]\n[tension]\nsoft stiff = 0.02\n"
WALL = "[type wall]\nfraction = 0.2\npinned = yes\n[type free]\n"
ALL_FIELDS = "director velocity force energy stress"
FLUID = dict(cells=120, box="12 10 3", p0=3.9, v0=0.4, dt=0.02, steps=400, every=100)
FROZEN = dict(ka=0, kp=0, v0=0)
each_model = pytest.mark.parametrize("model", ["spv", "avm"])
each_choice = pytest.mark.parametrize("flags", [[], ["--type", "soft"]])


def chosen(result, flags, frame=0):
    return (result["cells/species"][frame] == 0) | (not flags)


def outlines(result, frame):
    if "vertices/position" in result:
        return [outline(result, vertices, frame) for vertices in polygons(result, frame)]
    centres = result["cells/position"][frame, :, :2]
    shifts = np.roll(np.mgrid[-1:2, -1:2].reshape(2, -1).T, -4, axis=0) @ result.box(frame)
    diagram = Voronoi((centres + shifts[:, None]).reshape(-1, 2))
    return [diagram.vertices[diagram.regions[k]] for k in diagram.point_region[: len(centres)]]


def ellipses(result, frame):
    """Aspect ratios and angles. The midpoints of a triangle's sides integrate a quadratic."""
    tensors = []
    for corners in outlines(result, frame):
        u = corners - corners.mean(axis=0)
        v = np.roll(u, -1, axis=0)
        weights = np.tile(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0], 3)
        points = np.concatenate([u, v, u + v]) / 2
        points -= weights @ points / weights.sum()
        tensors.append((weights * points.T) @ points / weights.sum())
    values, vectors = np.linalg.eigh(tensors)
    return np.sqrt(values[:, 1] / values[:, 0]), np.arctan(vectors[:, 1, 1] / vectors[:, 0, 1])


def velocities(result, frame):
    """As complex numbers."""
    if "cells/velocity" in result:
        return result["cells/velocity"][frame] @ [1, 1j, 0]
    cells = result["vertex_cells"][frame]
    sums = np.zeros(cells.max() + 1, complex)
    np.add.at(sums, cells, (result["vertices/velocity"][frame] @ [1, 1j, 0])[:, None])
    return sums / np.bincount(cells.ravel())


def separations(result, frame, cells):
    centres = result["cells/position"][frame, cells, :2]
    r = np.linalg.norm(nearest(result, frame, centres[:, None] - centres), axis=2)
    return r + np.diag(np.full(len(r), np.inf))


def gains(result, earlier, later):
    new = set(zip(*bonds(result, later))) - set(zip(*bonds(result, earlier)))
    return np.bincount([cell for cell, _ in new], minlength=result["cells/area"].shape[1])


def exported(*arguments, source="run.h5"):
    cellgpu("export", source, "-o", "cells.csv", "--overwrite", *arguments)
    return np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)


PICTURED = dict(cells=60, box="10 6 3", v0=0.6, p0=4, steps=300, every=100, text=TYPES)


def share_of_order(vectors, cells):
    return (vectors * np.exp(-1j * np.angle(vectors[cells].mean()))).real


def usual_colours(result, *arguments):
    """Each cell's median colour, which the strokes on it do not change."""
    colours, cell = probe(result, render(*arguments), (0, 0, 10, 6))
    return np.array([np.median(colours[cell == k], axis=0) for k in range(60)])


def test_pictures_of_shape_and_order(flags=()):
    result = run(**PICTURED, fields=ALL_FIELDS)
    (ratio, angle), v, cells = ellipses(result, -1), velocities(result, -1), chosen(result, flags)
    shares = dict(
        aspect_ratio=(ratio - ratio[cells].min()) / np.ptp(ratio[cells]),
        nematic_order=share_of_order(np.exp(2j * angle), cells) / 2 + 0.5,
        polar_order=share_of_order(np.exp(1j * result["cells/director"][-1]), cells) / 2 + 0.5,
        velocity_order=share_of_order(v / abs(v), cells) / 2 + 0.5,
    )
    for name, share in shares.items():
        expected = np.where(cells[:, None], 255 * colormaps["viridis"](share)[:, :3], 0xEF)
        assert abs(usual_colours(result, "--color", name, *flags) - expected).max() <= 6, name
    hues = 155 + 85 * np.cos(2 * angle[:, None] + np.pi + 2 * np.pi * np.array([2, 1, 0]) / 3)
    assert abs(usual_colours(result, "--color", "orientation", *flags) - hues)[cells].max() <= 1


@pytest.mark.parametrize("flags, earlier", [([], 2), (["--every", 2], 1), (["--every", 9], 0)])
def test_a_picture_shows_who_gained_neighbours(flags, earlier):
    result = run(**PICTURED)
    gained = gains(result, earlier, 3)
    green = usual_colours(result, "--color", "exchanges", *flags)[:, 1]
    assert gained.any() and (green == np.array([0xFF, 0xC7, 0x85, 0x44])[gained.clip(0, 3)]).all()


def test_a_picture_marks_the_middle_of_each_new_side_and_of_no_other():
    result = run(**PICTURED, model="avm")
    image, old = render("--color", "exchanges"), set(zip(*bonds(result, 2)))
    triangles, places = result["vertex_cells"][3], result["vertices/position"][3, :, :2]
    marks = []
    for a, b in zip(*bonds(result, 3)):
        start, end = places[(triangles == a).any(axis=1) & (triangles == b).any(axis=1)]
        (x, y), length = (start + end) / 2, np.hypot(*(start - end))
        if 0.1 < x < 9.9 and 0.1 < y < 5.9 and length < 2 and (length > 0.3 or (a, b) not in old):
            pixel = image[int(5 * (4 + 27.4 * (6 - y))), int(5 * (4 + 27.4 * x))]
            marks.append(pixel.tolist() == [0x08, 0x30, 0x6B])
            assert marks[-1] == ((a, b) not in old)
    assert any(marks)


@each_model
def test_exports_hold_every_saved_field(model):
    keys = dict(FLUID, model=model, text=TYPES, division_rate=0.02, shear_rate=0.3)
    saved = run(**keys, fields=ALL_FIELDS + " largest_force").living(4)
    table = exported()
    cellgpu("export", "run.h5", "-o", "cells.vtp")
    reader = vtkXMLPolyDataReader()
    reader.SetFileName("cells.vtp")
    reader.Update()
    data, (_, arrays) = reader.GetOutput(), read_vtp("cells.vtp")
    ring = np.searchsorted(saved["vertices/id"][0], point_data(data, "id")) if model == "avm" else 0
    renamed = dict(species="type", director="theta")
    for path, (values, *_) in saved.items():
        group, _, name = path.rpartition("/")
        if path in ["vertex_cells", "cells/box/edges", "vertices/image"] or name == "position":
            continue
        if group == "":
            assert data.GetFieldData().GetArray(name).GetValue(0) == values
        elif group == "vertices":
            assert (point_data(data, name) == values[ring]).all()
        elif name == "stress":
            for found in [table, arrays]:
                assert_close([found[f"stress_{part}"] for part in ["xx", "xy", "yy"]], values.T)
        elif values.ndim == 2:
            assert_close([table[f"{name}_x"], table[f"{name}_y"]], values.T[:2])
            assert_close(arrays[name], values)
        else:
            assert_close(table[renamed.get(name, name)], values)
            assert name in renamed or np.allclose(arrays[name], values)
    if model == "avm":
        corners = vtk_to_numpy(data.GetPoints().GetData()) - saved["vertices/position"][0, ring]
        assert abs(nearest(saved, 0, corners[:, :2])).max() < 1e-9
    assert_close(table["velocity_x"] + 1j * table["velocity_y"], velocities(saved, 0))
    assert_close([arrays["aspect_ratio"], arrays["orientation"]], ellipses(saved, 0))

    header = next(csv.reader(Path("cells.csv").read_text().splitlines()[1:]))
    assert header[header.index("shear_stress") + 1] == "type_name"
    assert "ignored" not in run("again.h5", init="cells.csv", steps=0, text=TYPES).stderr


def point_data(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))
