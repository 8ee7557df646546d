"""Analyses, exports and pictures of tissues with a rim or with walls."""

import csv
import io
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from discs import cells_of, contacts_of
from rims import Frame
from support import cellgpu, run, write_table

RADIUS = 0.62
MOVING = dict(v0=0.3, p0=3.7, steps=400, every=200, scalars_every=10, fields="stress velocity")
TYPES = "[type a]\nfraction = 0.4\n[type b]\n"
TISSUES = {
    "gaps": dict(MOVING, cell_radius=RADIUS, cells=60, box="11 9 2", text=TYPES),
    "open": dict(MOVING, cell_radius=RADIUS, cells=60, boundary="open", text=TYPES),
    "walls": dict(
        MOVING, cell_radius=RADIUS, cells=60, text=TYPES + "[wall post]\noutside = disc 1 1 2\n"
    ),
}
each_tissue = pytest.mark.parametrize("tissue", TISSUES)

ANY = "series msd fs overlap chi4 diffusion tau psi6 neighbours shape aspect means mixing"
ANY += " velocity exchanges exchange_rate"
BULK = "stress flow oscillation gr sk"
CONFLUENT = "moduli modes dos"


def analyze(*arguments):
    rows = list(csv.DictReader(io.StringIO(cellgpu("analyze", *arguments, "run.h5").stdout)))
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}


def box_of(result, tissue):
    return None if "boundary" in TISSUES[tissue] else result.box()


def cells_in(result, tissue, frame=-1):
    return cells_of(result["cells/position"][frame, :, :2], RADIUS, box_of(result, tissue))


def gaps_between(result, tissue, frame=-1):
    centres, box = result["cells/position"][frame, :, :2], box_of(result, tissue)
    gaps = centres[None] - centres[:, None]
    return gaps if box is None else gaps - np.rint(gaps @ np.linalg.inv(box)) @ box


@each_tissue
def test_each_quantity_is_given_or_said_to_be_undefined(tissue):
    listed = re.findall(r"^  (\w+)  ", cellgpu("help", "analyze").stdout, re.M)
    assert sorted(listed) == sorted(f"{ANY} {BULK} {CONFLUENT}".split())
    run(**TISSUES[tissue])
    for quantity in set(listed) - {"flow", "oscillation"}:
        done = cellgpu("analyze", quantity, "run.h5", status=None)
        if quantity in ANY.split() + BULK.split() * (tissue == "gaps"):
            assert done.returncode == 0 and len(done.stdout.splitlines()) > 1, done.stderr
        else:
            assert done.returncode == 2 and f"{quantity} is undefined for this" in done.stderr


def test_a_flow_curve_between_walls_is_undefined():
    run(**TISSUES["gaps"] | dict(shear_rate=0.1, text="[wall w]\ninside = stripe y 1 8\n"))
    assert "which has walls" in cellgpu("analyze", "flow", "run.h5", status=2).stderr


@each_tissue
def test_only_cells_that_touch_are_neighbours(tissue):
    result = run(**TISSUES[tissue])
    cells, gaps = cells_in(result, tissue), gaps_between(result, tissue)
    counts = np.array([len(cell.sides) for cell in cells])
    assert counts.min() < 4
    found = analyze("neighbours", "--from", 4)
    assert found["neighbours"][0] == 0
    np.testing.assert_allclose(found["fraction"], np.bincount(counts, minlength=16) / len(cells))

    bonds = [gaps[row, list(cell.sides)] @ [1, 1j] for row, cell in enumerate(cells)]
    psi6 = np.array([np.exp(6j * np.angle(own)).mean() for own in bonds if len(own) >= 3])
    found = analyze("psi6", "--from", 4)
    assert [*found["psi6"], *found["local_psi6"]] == pytest.approx(
        [abs(psi6.mean()), abs(psi6).mean()]
    )

    contacts, kind = contacts_of(cells), result["cells/species"][-1]
    unlike = np.mean([kind[a] != kind[b] for a, b in contacts])
    assert analyze("mixing")["unlike_sides"][-1] == pytest.approx(unlike)

    gained = contacts - contacts_of(cells_in(result, tissue, -2))
    rate = len(gained) / 2 / len(cells) / 2
    assert rate > 0 and analyze("exchanges")["exchange_rate"][-1] == pytest.approx(rate)

    first, moved = cells_in(result, tissue, 0), result.unwrapped()[-1] - result.unwrapped()[0]
    caged = [moved[k] - moved[list(c.sides)].mean(axis=0) for k, c in enumerate(first) if c.sides]
    assert analyze("msd", "--cage")["msd"][-1] == pytest.approx(np.square(caged).sum(axis=1).mean())


@each_tissue
def test_means_and_correlations_agree_with_what_was_saved(tissue):
    result = run(**TISSUES[tissue])
    found = analyze("means", "--from", 4)
    for name in ["shape_index", "stress_xx", "stress_xy", "stress_yy"]:
        assert found[name] == pytest.approx([result[name][-1]])
    assert found["energy_per_cell"] * len(result["cells/area"][0]) == pytest.approx(
        [result["energy"][-1]]
    )
    assert analyze("msd")["msd"][-1] == pytest.approx(result.scalars["msd"][-1])

    velocity = result["cells/velocity"][-1]
    distance = np.linalg.norm(gaps_between(result, tissue), axis=2)
    near = (distance > 0) & (distance < 3)
    expected = (velocity @ velocity.T)[near].mean() / np.square(velocity).sum(axis=1).mean()
    found = analyze("velocity", "--from", 4, "--max", 3, "--bins", 1)
    assert found["correlation"] == pytest.approx([expected])


def read_polygons(path):
    arrays = {a.get("Name"): a.text for a in ElementTree.parse(path).iter("DataArray")}
    points = np.array(arrays["points"].split(), float).reshape(-1, 3)[:, :2]
    return np.split(points, np.array(arrays["offsets"].split(), int)[:-1])


def area_of(polygon):
    return np.cross(polygon, np.roll(polygon, -1, axis=0)).sum() / 2


@each_tissue
def test_exports_hold_the_cut_cells(tissue):
    result = run(**TISSUES[tissue])
    cellgpu("export", "run.h5", "-o", "cells.pvd")
    areas = np.array([area_of(polygon) for polygon in read_polygons("cells_000002.vtp")])
    lost = 1 - areas / result["cells/area"][-1]
    assert -1e-12 < lost.min() and 1e-4 < lost.max() < np.radians(5) ** 2 / 6

    cellgpu("export", "run.h5", "-o", "cells.csv")
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    for name in ["area", "perimeter", "rim_length"]:
        np.testing.assert_allclose(table[name], result[f"cells/{name}"][-1], atol=1e-10)
    keys = {key: value for key, value in TISSUES[tissue].items() if key not in ("cells", "box")}
    again = run("again.h5", **keys | dict(init="cells.csv", steps=0))
    assert again["energy"][0] == pytest.approx(result["energy"][-1])
    assert "arcs" in cellgpu("export", "run.h5", "-o", "cells.obj", status=2).stderr


def test_the_ellipse_of_a_cut_cell_is_that_of_its_area():
    x, y = np.array([[2, 2.5, 7, 7.1, 7.9, 5], [2, 2.4, 2, 2.9, 2.4, 7]])
    run(init=write_table("start.csv", "10 10", x=x, y=y), cell_radius=1, steps=0)
    cellgpu("export", "run.h5", "-o", "cells.csv")
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    centres, grid = np.column_stack([x, y]), np.mgrid[-1:1:500j, -1:1:500j].reshape(2, -1).T
    grid = grid[np.hypot(*grid.T) < 1]
    for cell in range(5):
        nearest = np.linalg.norm((centres[cell] + grid)[:, None] - centres, axis=2).argmin(axis=1)
        (short, long), axes = np.linalg.eigh(np.cov(grid[nearest == cell].T))
        assert table["aspect_ratio"][cell] == pytest.approx(np.sqrt(long / short), rel=2e-3)
        assert np.sin(table["orientation"][cell] - np.arctan2(*axes[::-1, 1])) == pytest.approx(
            0, abs=5e-3
        )
    assert table["aspect_ratio"][5] == pytest.approx(1) and np.isnan(table["orientation"][5])


def panels_of(path, *options):
    """Each frame's view, as rows of pixels from the top. It is 274 of 340 units, inside 4."""
    cellgpu("render", "run.h5", "-o", path, "--width", 680, "--color", "area", *options)
    command = ["ffmpeg", "-v", "error", "-i", path, "-vf", "crop=548:548:8:8"]
    raw = subprocess.check_output([*command, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"])
    Path(path).unlink()
    return np.frombuffer(raw, np.uint8).reshape(-1, 548, 548, 3).astype(int)


def is_white(panel):
    return panel.min(axis=-1) > 245


@pytest.mark.parametrize(
    "wall, area",
    [
        ("outside = disc 0 1 2", 4 * np.pi),
        ("inside = disc 9 9 4", 100 - 16 * np.pi),
        ("inside = stripe y -2 5", 30),
        ("outside = rectangle 8 8 11 12", 12),
    ],
)
def test_a_picture_gives_cells_gaps_and_walls_their_areas(wall, area):
    result = run(cells=50, box="10 10 3", cell_radius=0.6, steps=0, text=f"[wall w]\n{wall}\n")
    panel = panels_of("a.png")[0]
    is_wall = np.abs(panel - [140, 143, 153]).max(axis=2) < 3
    assert 100 * is_wall.mean() == pytest.approx(area, abs=1)
    # The lines on the rim and round the view take a little of the gaps.
    lines = 100 - area - result["area"][0] - 100 * is_white(panel).mean()
    assert 0 < lines < 0.04 * result["rim_length"][0] + 1


def scatter():
    """Nine lone cells fly apart in a square, so the box of their mesh has to grow."""
    x, y = np.mgrid[-2:3:2, -2:3:2].reshape(2, -1) * 1.0
    start = write_table("start.csv", x=x + 50, y=y, theta=np.arctan2(y, x), v0=np.hypot(x, y))
    return run(init=start, boundary="open", cell_radius=0.5, dr=0, steps=600, every=200)


def test_the_box_of_an_open_tissue_carries_nothing_along():
    result = scatter()
    assert result.box(-1)[0, 0] > 1.5 * result.box(0)[0, 0]
    found = analyze("msd")
    np.testing.assert_allclose(found["msd"], 48 / 9 * found["time"] ** 2, atol=1e-9)
    assert analyze("neighbours")["fraction"][0] == pytest.approx(1)
    assert "no cell has three" in cellgpu("analyze", "psi6", "run.h5").stderr


def test_a_movie_keeps_one_view_that_holds_an_open_tissue():
    scatter()
    widths = []
    for panel in panels_of("a.gif")[:, 3:-3, 3:-3]:
        rows, columns = np.nonzero(~is_white(panel))
        assert (rows.min() + rows.max()) / 2 == pytest.approx(271, abs=2)
        widths.append(np.ptp(columns) / 548)
    np.testing.assert_allclose(widths, np.array([5, 13, 21, 29]) / (29 * 1.06), atol=0.01)


HOLED = dict(boundary="holes", text=TYPES + "[wall post]\noutside = disc 1 1 2\n")


@pytest.mark.parametrize("edges", [HOLED, dict(boundary="open", text=TYPES)], ids=["holes", "open"])
def test_the_outside_of_an_avm_tissue_is_no_cell(edges):
    keys = MOVING | dict(model="avm", cells=60, p0=4, v0=1, t1_length=0.15)
    result = run(**keys, **edges)
    with h5py.File("run.h5") as file:
        before, frame = Frame(file, 1), Frame(file, 2)
    cells, pairs = len(frame.ids), frame.neighbours()
    counts = np.bincount(np.ravel(list(pairs)), minlength=cells)
    found = analyze("neighbours", "--from", 4)
    np.testing.assert_allclose(found["fraction"], np.bincount(counts, minlength=16) / cells)
    kind = result["cells/species"][-1]
    unlike = np.mean([kind[a] != kind[b] for a, b in pairs])
    assert analyze("mixing")["unlike_sides"][-1] == pytest.approx(unlike)
    rate = len(pairs - before.neighbours()) / cells / 2
    assert rate > 0 and analyze("exchanges")["exchange_rate"][-1] == pytest.approx(rate)

    centres, bonds = result["cells/position"][-1, :, :2], np.zeros(cells, complex)
    for a, b in pairs:
        bonds[[a, b]] += np.exp(6j * np.angle(frame.nearest(centres[b] - centres[a]) @ [1, 1j]))
    psi6 = bonds[counts >= 3] / counts[counts >= 3]
    assert analyze("psi6", "--from", 4)["psi6"] == pytest.approx([abs(psi6.mean())])
    found = analyze("means", "--from", 4)
    for name in ["shape_index", "stress_xx", "stress_xy", "stress_yy"]:
        assert found[name] == pytest.approx([result[name][-1]])
    assert analyze("msd")["msd"][-1] == pytest.approx(result.scalars["msd"][-1])
    for quantity in ANY.split():
        assert analyze(quantity, *["--cage"] * (quantity == "fs"))

    cellgpu("export", "run.h5", "-o", "cells.vtp")
    areas = [area_of(polygon) for polygon in read_polygons("cells.vtp")]
    np.testing.assert_allclose(areas, result["cells/area"][-1, :cells], atol=1e-10)
    for colour in ["exchanges", "speed", "orientation"]:
        cellgpu("render", "run.h5", "-o", f"{colour}.svg", "--color", colour)
    window = ["--window", "-8,-8,8,8"] * frame.is_open
    view = 256 if frame.is_open else 60 - 4 * np.pi
    white = is_white(panels_of("a.png", *window)[0]).mean() * (256 if frame.is_open else 60)
    assert 0 < view - result["area"][-1] - white < 0.05 * result["rim_length"][-1] + 2
