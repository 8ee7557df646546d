"""Finite cells in the open: starts, colonies, ablation, and what is saved of their outline."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from discs import cells_of, contacts_of
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from support import (
    LONG,
    STANDIN,
    Trajectory,
    assert_same_bits,
    cellgpu,
    refusal,
    run,
    write_config,
    write_table,
)

OPEN = dict(boundary="open", cell_radius=0.65, rim_tension=0.2)
GROWTH = dict(growth_rate=0.1, division_size=1.5, check_every=5, dt=0.02)


def centres(trajectory, frame=-1):
    count = trajectory["cells"][frame] if "cells" in trajectory else None
    return trajectory["cells/position"][frame, :count, :2]


def assert_true_outline(trajectory, frame=-1, radius=0.65, box=None):
    """Shapes, contacts and pieces, against cells that know nothing of a mesh or a hidden box."""
    cells = cells_of(centres(trajectory, frame), radius, box)
    count = len(cells)
    for name, values in zip(["area", "perimeter", "rim_length"], zip(*cells)):
        np.testing.assert_allclose(trajectory[f"cells/{name}"][frame, :count], values, 0, 1e-9)
    assert trajectory["area"][frame] == pytest.approx(sum(cell.area for cell in cells))
    assert trajectory["rim_length"][frame] == pytest.approx(sum(cell.rim for cell in cells))

    ids = trajectory["cells/id"][frame, :count] if "cells" in trajectory else np.arange(count)
    rows, used = trajectory["vertex_cells"][frame], trajectory["vertices"][frame]
    assert (rows[used:] == -1).all() and (rows[:used, :2] >= 0).all()
    sides = [(row[k - 1], row[k]) for row in rows.tolist() for k in range(3)]
    expected = contacts_of(cells)
    assert {side for side in sides if -1 not in side} == {(ids[a], ids[b]) for a, b in expected}
    pairs = np.array([*expected, (0, 0)]).T
    graph = coo_array((np.ones(pairs.shape[1]), pairs), shape=(count, count))
    assert trajectory["pieces"][frame] == connected_components(graph)[0]


@pytest.mark.parametrize("init", ["relaxed", "random", "hexagonal", "square"])
@pytest.mark.parametrize("cells", [1, 2, 3, 7, 150])
def test_a_generated_start_is_a_round_patch_about_the_origin(init, cells):
    found = run(init=init, cells=cells, steps=20, v0=0.2, **OPEN)
    assert centres(found, 0).shape == (cells, 2) and not found["cells/image"].any()
    distance = np.hypot(*centres(found, 0).T)
    assert distance.min() == 0 and distance.max() == pytest.approx((cells / np.pi) ** 0.5, abs=1.1)
    assert_true_outline(found)
    with h5py.File("run.h5") as file:
        assert set(file["particles/cells/box"].attrs["boundary"].astype(str)) == {"none"}


def test_a_large_patch_is_triangulated_from_the_images_of_its_rim_alone():
    assert_true_outline(run(init="random", cells=1500, steps=0, **OPEN))


def test_fill_keeps_the_cells_of_the_whole_start_that_lie_in_it():
    whole = centres(run(cells=200, steps=0))
    inside = whole[np.hypot(*(whole - 7).T) < 4]
    for boundary in ("periodic", "open"):
        found = run(cells=200, steps=0, **OPEN | dict(boundary=boundary, fill="disc 7 7 4"))
        np.testing.assert_array_equal(centres(found), inside)
    far = centres(run(cells=200, steps=0, fill="rectangle -105 50 -95 54", **OPEN))
    assert 34 < len(far) < 46 and (abs(far - [-100, 52]) <= [5, 2]).all()
    assert "a sheet of only" in run(cells=200, steps=0, fill="disc 0 0 9", **OPEN).stderr
    assert "no cell would be left" in refusal(cells=200, fill="disc 0 0 1e-4", **OPEN)


def test_a_table_and_a_trajectory_keep_their_coordinates():
    source = run(cells=40, steps=30, v0=0.5, **OPEN)
    np.testing.assert_array_equal(
        centres(run("next.h5", init="run.h5", steps=0, **OPEN)), centres(source)
    )
    assert "was open" in run("next.h5", init="run.h5", steps=0, cell_radius=0.65).stderr
    cellgpu("export", "run.h5", "-o", "cells.csv")
    found = run("next.h5", init="cells.csv", steps=0, **OPEN)
    np.testing.assert_array_equal(centres(found), centres(source))
    x, y = (centres(source) + [-3e5, 1e6]).T
    found = run(init=write_table("far.csv", x=x, y=y), steps=0, **OPEN)
    np.testing.assert_array_equal(centres(found), np.c_[x, y])
    np.testing.assert_allclose(found["cells/area"][0], source["cells/area"][-1], 1e-8)


def test_rescale_finds_the_area_of_the_cells_inside():
    x, y = 30 * centres(run(init="hexagonal", cells=91, steps=0, **OPEN)).T
    table = write_table("pixels.csv", x=x, y=y)
    assert "system.rescale = yes" in run(init=table, steps=0, **OPEN).stderr
    found = run(init=table, steps=0, rescale="yes", **OPEN)
    assert np.median(found["cells/area"]) == pytest.approx(1, abs=0.02)


def test_a_lone_cell_is_a_disc_that_runs_straight_out_of_any_box():
    found = run(cells=1, v0=2, dr=0, dt=0.1, steps=2000, fields="director stress", **OPEN)
    angle = found["cells/director"][0, 0]
    np.testing.assert_allclose(centres(found)[0], 400 * np.r_[np.cos(angle), np.sin(angle)], 1e-12)
    np.testing.assert_allclose(found["cells/area"], np.pi * 0.65**2, 1e-15)
    assert (found["pieces"] == 1).all() and not found["vertices"].any()
    assert not found["hole_area"].any() and not found["rearrangements"].any()


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_gas_spreads_without_meeting_its_images(precision):
    """Free cells far apart, in a box that grows a hundredfold."""
    keys = OPEN | dict(cells=30, ka=0, kp=0, rim_tension=0, v0=5, dr=0, dt=0.1, precision=precision)
    found = run(steps=2000, every=250, fields="director", **keys)
    angle = found["cells/director"][0]
    expected = centres(found, 0) + 1000 * np.c_[np.cos(angle), np.sin(angle)]
    np.testing.assert_allclose(centres(found), expected, 0, 1e-3)
    for frame in range(len(found.step)):
        areas = [cell.area for cell in cells_of(centres(found, frame), 0.65)]
        np.testing.assert_allclose(found["cells/area"][frame], areas, 0, 1e-4)


def test_stress_is_over_the_area_of_an_open_tissue():
    keys = OPEN | dict(cells=40, steps=0, fields="force stress", scalars_every=1)
    found = run(**keys)
    virial = -centres(found).T @ found["cells/force"][0, :, :2]
    for name, entry in dict(xx=virial[0, 0], xy=virial[0, 1], yy=virial[1, 1]).items():
        assert found[f"stress_{name}"][0] == pytest.approx(entry / found["area"][0], abs=1e-12)


def test_holes_are_the_empty_space_that_cells_enclose():
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ring = 4 * np.c_[np.cos(angle), np.sin(angle)]
    x, y = np.vstack([ring, [[0, 0], [1, 0]], ring[2:] + [10, 0], [[9, 7]]]).T
    found = run(init=write_table("rings.csv", x=x, y=y), steps=0, **OPEN)
    assert_true_outline(found)
    pixel = 0.01
    grid = np.mgrid[-5:5:pixel, -5:5:pixel]
    empty = np.ones(grid.shape[1:], bool)
    for centre in np.c_[x, y][:26]:
        empty &= np.hypot(*(grid - centre[:, None, None])) > 0.65
    labels = ndimage.label(empty)[0]
    enclosed = np.count_nonzero(empty & (labels != labels[0, 0])) * pixel**2
    assert found["pieces"][0] == 4 and found["hole_area"][0] == pytest.approx(enclosed, rel=1e-3)


def test_in_a_periodic_box_only_space_that_wraps_round_is_outside():
    keys = dict(cells=144, init="hexagonal", cell_radius=0.65, steps=1)
    wound = run(text="[stage wound]\nablate = disc 0 0 3\n", **keys)
    gap = np.linalg.det(wound.box()) - wound["area"][0]
    assert gap > 20 and wound["hole_area"][0] == pytest.approx(gap, rel=1e-12)
    assert_true_outline(wound, box=wound.box())
    band = run(fill="stripe y 0 6", **keys)
    assert band["hole_area"][0] == 0 and band["pieces"][0] == 1


def test_only_cells_that_touch_align():
    x, y, theta = np.array([[0, 0, 0], [1, 0, 1], [0.5, 3, 2], [-1, 0.2, -2]]).T
    table = write_table("four.csv", x=x, y=y, theta=theta)
    found = run(init=table, steps=1, dr=0, neighbour_alignment=2, fields="director", **OPEN)
    rate = [(np.sin(1) + np.sin(-2)) / 2, np.sin(-1), 0, np.sin(2)]
    np.testing.assert_allclose(found["cells/director"][-1], theta + 0.02 * np.array(rate), 0, 1e-15)


def test_one_cell_grows_into_a_colony():
    """Each stage doubles it, and a large one more slowly, or friction would crush its middle."""
    doublings = 14 if LONG else 7
    rates = np.minimum(0.1, 16 / 2.0 ** np.arange(doublings))
    stages = "".join(
        f"[stage s{k}]\ngrowth_rate = {rate}\nsteps = {5 * round(10 * np.log(2) / rate)}\n"
        for k, rate in enumerate(rates)
    )
    found = run(cells=1, every=200 * 10**LONG, text=stages, **OPEN, **GROWTH)
    assert found["cells"][0] == 1 and found["cells"][-1] == 2**doublings
    assert set(np.log2(found["cells"]) % 1) == {0}
    assert found["area"][-1] / 2**doublings == pytest.approx(1, abs=0.4)
    for frame in np.flatnonzero(found["cells"] < 300):
        assert_true_outline(found, frame)
    assert found["pieces"][-1] == 1


def test_two_colonies_grow_into_one():
    x, y = centres(run(cells=7, steps=0, **OPEN)).T
    table = write_table("two.csv", x=np.r_[x - 3.5, x + 3.5], y=np.r_[y, y])
    found = run(init=table, steps=1100, every=100, **OPEN, **GROWTH)
    assert found["pieces"][0] == 2 and found["pieces"][-1] == 1
    assert_true_outline(found)


@pytest.mark.parametrize("boundary", ["open", "periodic"])
def test_cells_die_down_to_the_last(boundary):
    keys = OPEN | dict(boundary=boundary, cells=60, death_rate=1, check_every=5)
    found = run(steps=1000, every=50, **keys)
    assert found["cells"][-1] == 1 and "the last cell" in found.stderr
    np.testing.assert_array_equal(found["cells"], 60 - found["deaths"])
    for frame in range(8):
        assert_true_outline(found, frame, box=None if boundary == "open" else found.box())


def test_small_colonies_lose_no_event():
    """A cell's fate follows from its id and the step, so the counts are those of a large tissue."""
    keys = dict(cells=20, division_rate=0.5, check_every=5, steps=5, dt=0.1)
    for seed in range(5):
        found, expected = run(seed=seed, **keys, **OPEN), run(seed=seed, **keys)
        assert sorted(found["cells/parent"][-1]) == sorted(expected["cells/parent"][-1])


def test_density_is_kept_through_the_events_of_few_cells():
    found = run(cells=6, cell_radius=0.65, keep_density="yes", steps=600, every=100, **GROWTH)
    areas = np.linalg.det(found["cells/box/edges"][:, :2, :2])
    np.testing.assert_allclose(areas, found["cells/a0"].sum(axis=1), 1e-10)
    found = run(cells=6, cell_radius=0.65, keep_density="yes", division_rate=0.5, steps=300)
    assert np.linalg.det(found.box()) == pytest.approx(found["cells"][-1]) != 6


@pytest.mark.parametrize("radius", [0, 0.65])
def test_ablation_removes_the_cells_in_a_region_as_its_stage_begins(radius):
    stages = "[stage before]\nsteps = 10\n[stage wound]\nsteps = 1\nablate = disc 1 1 2.5\n"
    found = run(cells=100, cell_radius=radius, a0_spread=0.1, text=stages, every=1)
    offset = (centres(found, 10) - 1 + 5) % 10 - 5
    stays = np.flatnonzero(np.hypot(*offset.T) >= 2.5)
    assert found["cells"].tolist() == [100] * 11 + [len(stays)]
    np.testing.assert_array_equal(found["cells/id"][-1, : len(stays)], stays)
    np.testing.assert_array_equal(found["cells/a0"][-1, : len(stays)], found["cells/a0"][0, stays])
    assert found["deaths"][-1] == 100 - len(stays) > 10


def test_an_ablation_of_no_cell_or_of_all_is_reported():
    stages = "[stage a]\nsteps = 5\n[stage b]\nsteps = 5\nablate = disc {}\n"
    assert "no cell lies" in run(cells=9, text=stages.format("50 0 1"), **OPEN).stderr
    found = run(cells=9, text=stages.format("0 0 50"), status=2, every=5, **OPEN)
    assert "no cell would be left" in found.stderr and found.step.tolist() == [0, 5]


LIFE = """[type a]
fraction = 0.2
pinned = yes
[type b]
rim_tension = 0.1
[tension]
a b = 0.1
[stage grow]
steps = 200
division_rate = 0.8
death_rate = 0.1
neighbour_alignment = 1
[stage wound]
steps = 60
ablate = stripe x -1 1
dynamics = nvt
temperature = 0.05
[stage scatter]
steps = {steps}
v0 = 4
dr = 0
death_rate = 0.3
"""
LIVING = OPEN | dict(cells=5, dt=0.02, check_every=5, every=20, scalars_every=10, fields="stress")


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_colony_has_the_same_bits_everywhere(precision):
    keys = LIVING | dict(precision=precision, text=LIFE.format(steps=200))
    expected = run(simd="scalar", **keys)
    assert expected["cells"].max() > 24 > 16 > expected["cells"][-1]
    assert len(set(expected["cells/box/edges"][:, 0, 0])) > 2
    assert_same_bits(run(threads=3, sort_every=7, **keys), expected)
    assert_same_bits(run(program=STANDIN, device="cuda", sort_every=30, **keys), expected)
    assert_same_bits(run(repair="global", **keys), expected, but=["rearrangements"])


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_colony_resumes_exactly(precision):
    whole = run(precision=precision, text=LIFE.format(steps=200), **LIVING)
    run(precision=precision, text=LIFE.format(steps=1), **LIVING)
    for steps in (77, 200):
        config = write_config(precision=precision, text=LIFE.format(steps=steps), **LIVING)
        assert "from its checkpoint" in cellgpu("run", config, "-o", "run.h5", "--resume").stderr
    assert_same_bits(Trajectory("run.h5"), whole)


@pytest.mark.parametrize("dynamics", ["brownian", "langevin", "nve", "nvt", "fire"])
@pytest.mark.parametrize("cells", [1, 30])
def test_every_dynamics_moves_a_patch(dynamics, cells):
    heat = {} if dynamics == "fire" else dict(temperature=0.002)
    found = run(cells=cells, dynamics=dynamics, steps=300, **heat, **OPEN)
    assert_true_outline(found)
    assert cells == 1 or found["energy"][-1] < found["energy"][0]


def test_the_exact_force_conserves_energy():
    keys = OPEN | dict(cells=37, init="hexagonal", least_contact=0, temperature=0.003, every=100)
    found = run(dynamics="nve", dt=0.001, steps=3000, **keys)
    total = found["energy"] + found["kinetic_energy"]
    assert np.ptp(total) < 0.01 * np.ptp(found["kinetic_energy"])


@pytest.mark.parametrize(
    "keys, reason",
    [
        (dict(cell_radius=0), "system.cell_radius"),
        (dict(cell_radius=0, boundary="periodic", fill="disc 0 0 3"), "system.cell_radius"),
        (dict(box="9 9"), "has no box"),
        (dict(shear_rate=0.1), "no box to deform"),
        (dict(text="[stage a]\ndilation_rate = 0 to 1\n"), "no box to deform"),
        (dict(keep_density="yes", division_rate=0.1), "finds its own density"),
        (dict(text="[stage a]\nablate = circle 1\n"), "a region is"),
    ],
)
def test_what_has_no_meaning_in_the_open_is_refused(keys, reason):
    assert reason in refusal(**OPEN | keys)


def test_a_sweep_on_one_gpu_mixes_finite_and_confluent_cells():
    keys = dict(cells=40, v0=0.5, steps=60, division_rate=0.5, device="cuda")
    config = write_config(text="[sweep]\nsystem.cell_radius = 0, 0.65\n", **keys)
    cellgpu("sweep", config, "-o", "grid", program=STANDIN)
    points = sorted(map(Trajectory, Path("grid").rglob("*.h5")), key=len)
    for point, radius in zip(points, (0, 0.65), strict=True):
        assert_same_bits(point, run(cell_radius=radius, **keys | dict(device="cpu")))
