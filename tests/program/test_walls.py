"""Walls that confine or obstruct, and the body force that drives cells along them."""

import functools
from pathlib import Path

import numpy as np
import pytest
from support import (
    ROOT,
    STANDIN,
    Trajectory,
    assert_same_bits,
    cellgpu,
    refusal,
    run,
    write_config,
)

CHANNEL = "[wall channel]\ninside = stripe y 1 7\n"
POST = "[wall post]\noutside = disc 0 4 1.5\n"
SLIT = "[wall slit]\noutside = stripe y 0 0.6\n"
PIN = "[wall pin]\noutside = disc 0 0 0.7\n"
FIELDS = "force energy stress velocity"


def points_of(result, frame=-1):
    group = "vertices" if "vertices/position" in result else "cells"
    points = result[f"{group}/position"][frame, :, :2]
    return points[: result["vertices"][frame]] if group == "vertices" else points


def depths(points, side, region, box=None, reach=0):
    """How far each point is in a wall, from the nearest of many images of its region."""
    shifts = [(i, j) for i in range(-2, 3) for j in range(-2, 3)]
    tiled = points[:, None] + (np.zeros((1, 2)) if box is None else shifts @ box)
    shape, *words = region.split()
    if shape == "disc":
        x, y, radius = map(float, words)
        beyond = np.linalg.norm(tiled - (x, y), axis=2).min(axis=1) - radius
        return np.maximum(0, reach + (beyond if side == "inside" else -beyond))
    if shape == "stripe":
        low, high = np.full(2, -1e9), np.full(2, 1e9)
        low["xy".index(words[0])], high["xy".index(words[0])] = map(float, words[1:])
    else:
        low, high = np.array(words, float).reshape(2, 2)
    if side == "inside":
        return np.linalg.norm(tiled - tiled.clip(low + reach, high - reach), axis=2).min(axis=1)
    apart = np.linalg.norm(tiled - tiled.clip(low, high), axis=2).min(axis=1)
    within = np.minimum(tiled - low, high - tiled).min(axis=2).max(axis=1).clip(0)
    return np.maximum(0, reach + within - apart)


def gradient(function, points, h=1e-6):
    """Of a function that gives each point a value of its own."""
    steps = h * np.eye(2)
    return np.column_stack([(function(points + s) - function(points - s)) / (2 * h) for s in steps])


TISSUES = {
    "avm": dict(model="avm", boundary="holes", p0=3.7),
    "finite": dict(model="spv", cell_radius=0.6, p0=3.7),
}
each_tissue = pytest.mark.parametrize("tissue", TISSUES)
SMALL = dict(cells=100, box="10 10")

# Most of them reach across a seam of the box.
WALLS = [
    ("inside", "stripe y 2 9.5", "10 10 3"),
    ("inside", "stripe x -3 4", "10 10"),
    ("inside", "disc 1 9 4", "10 10 -4"),
    ("inside", "rectangle -3 4 4 11", "10 10"),
    ("outside", "stripe x 9 11", "10 10"),
    ("outside", "disc 0.5 0.5 2", "10 10 3"),
    ("outside", "rectangle 8 -1 11 2", "10 10 3"),
]


@each_tissue
@pytest.mark.parametrize("side, region, box", WALLS)
def test_a_wall_adds_its_energy_and_minus_its_gradient_but_no_stress(tissue, side, region, box):
    keys = dict(TISSUES[tissue], fields=FIELDS)
    wall = f"[wall w]\n{side} = {region}\nstiffness = 1.5\n"
    walled = run(**keys, cells=100, box=box, v0=0.5, dr=0.1, steps=400, text=wall)
    bare = run("bare.h5", **keys, init="run.h5", steps=0)
    assert "the file's run had walls, and this one has none" in bare.stderr

    def energies(points):
        return 1.5 * depths(points, side, region, walled.box(), keys.get("cell_radius", 0)) ** 2

    points, group = points_of(walled), "vertices" if keys["model"] == "avm" else "cells"
    assert np.count_nonzero(energies(points)) >= 2

    def added(name, rows):
        return walled[name][-1, :rows] - bare[name][0, :rows]

    cells, energy = np.count_nonzero(bare["cells/area"] > 0), energies(points).sum()
    assert walled["energy"][-1] - bare["energy"][0] == pytest.approx(energy, abs=1e-10)
    assert added("cells/energy", cells).sum() == pytest.approx(energy, abs=1e-10)
    force = added(f"{group}/force", len(points))[:, :2]
    np.testing.assert_allclose(force, -gradient(energies, points), 0, 1e-7)
    np.testing.assert_allclose(added("cells/stress", cells), 0, atol=1e-10)


@each_tissue
@pytest.mark.parametrize("precision", ["double", "single"])
def test_cells_slide_down_a_channel_as_if_it_were_not_there(tissue, precision):
    keys = dict(TISSUES[tissue], **SMALL, precision=precision, mobility=0.5, v0=0, text=CHANNEL)
    result = run(**keys, body_force_x=0.4, steps=1000)
    moved = np.nanmean(np.diff(result.unwrapped()[..., 0], axis=0))
    slack = 0.03 if keys["model"] == "avm" else 1e-4  # centroids are not the points
    assert moved == pytest.approx(2, abs=slack)
    assert np.abs(points_of(result)[:, 1] - 4).max() < 3.1


@pytest.mark.parametrize("dynamics", ["active", "brownian", "langevin"])
def test_a_ramped_body_force_moves_a_tissue_without_changing_it(dynamics):
    keys = dict(SMALL, dynamics=dynamics, mobility=0.1, steps=500, fields="force")
    still, driven = run(**keys), run(**keys, text="[stage s]\nbody_force_y = 0 to -2\n")
    shift = driven.unwrapped()[-1] - still.unwrapped()[-1]
    lag = 0.1 * (dynamics == "langevin")
    np.testing.assert_allclose(shift, [[0, -0.1 * 0.4 * (5 - lag) ** 2 / 2]] * 100, atol=2e-3)
    assert driven["energy"][-1] == pytest.approx(still["energy"][-1], rel=1e-9)
    assert driven["cells/force"][-1, :, 1].mean() == pytest.approx(-2)


def test_walls_conserve_energy():
    text = f"{CHANNEL}{POST}[stage rest]\ndynamics = fire\nforce_tolerance = 0.01\nsave = no\n"
    text += "[stage coast]\ndynamics = nve\ntemperature = 0.02\ndt = 0.001\nsteps = 4000\n"
    result = run(**SMALL, **TISSUES["finite"], least_contact=0, every=200, text=text)
    total = result["energy"] + result["kinetic_energy"]
    assert np.ptp(total) < 0.01 * np.ptp(result["energy"])


@pytest.mark.parametrize("text, held", [(SLIT, 1), (PIN, 0), ("", 2)])
def test_the_thermostat_counts_the_momentum_that_walls_set_free(text, held):
    heat = dict(dynamics="nvt", temperature=0.01, thermostat_time=0.3)
    result = run(cells=16, box="4 4", **heat, steps=40000, every=0, scalars_every=10, text=text)
    freedoms = 2 * result.scalars["kinetic_energy"][400:].mean() / 0.01
    assert freedoms == pytest.approx(2 * result["cells/area"].shape[1] - held, abs=0.4)


@each_tissue
def test_a_minimum_rests_on_the_wall_with_the_weight_of_its_points(tissue):
    keys = dict(TISSUES[tissue], cells=64, init="hexagonal", p0=3.5, body_force_y=-0.01)
    text = "[wall floor]\noutside = stripe y 0 2\n"
    result = run(**keys, dynamics="fire", force_tolerance=1e-5, steps=20000, text=text)
    assert result["largest_force"][-1] <= 1e-5
    depth = functools.partial(depths, side="outside", region="stripe y 0 2", box=result.box())
    points = points_of(result)
    lift = -gradient(lambda p: 10 * depth(p, reach=keys.get("cell_radius", 0)) ** 2, points)
    assert lift[:, 1].sum() == pytest.approx(0.01 * len(points), rel=1e-3)


@each_tissue
def test_cells_that_start_in_a_wall_are_left_out_and_the_stiffest_wall_throws_none(tissue):
    text = "[wall post]\noutside = disc 5 5 2.5\nstiffness = 50\n"
    result = run(**TISSUES[tissue], **SMALL, steps=200, every=10, text=text)
    cells = np.count_nonzero(result["cells/area"][0] > 0)
    assert 60 < cells < 90 and f"{100 - cells} cells start in a wall" in result.stderr
    assert np.linalg.norm(result["cells/position"][0, :cells, :2] - 5, axis=1).min() > 2.2
    assert "jump" not in result.stderr and "cross" not in result.stderr


def test_a_confluent_tissue_covers_a_thin_wall_and_refuses_a_thick_one():
    result = run(**SMALL, v0=0.2, steps=500, text="[wall post]\noutside = disc 5 5 0.9\n")
    assert "the cells beside a wall also cover the area in it" in result.stderr
    assert np.linalg.norm(points_of(result) - 5, axis=1).min() > 0.7
    assert "set system.cell_radius" in refusal(**SMALL, text=CHANNEL)


def test_a_tissue_that_is_pressed_into_a_wall_is_warned_of_and_carries_on_whole():
    keys = dict(TISSUES["finite"], body_force_y=0.3, text=CHANNEL + "stiffness = 0.6\n")
    pressed = run(**keys, **SMALL, steps=1500, every=500)
    assert pressed.stderr.count("deep in [wall channel]") == 1
    again = run("again.h5", **keys, init="run.h5", steps=0)
    assert again["energy"][0] == pytest.approx(pressed["energy"][-1], rel=1e-12)


def test_displacements_between_walls_keep_their_drift():
    keys = dict(TISSUES["finite"], **SMALL, body_force_x=0.2, steps=500, every=500)
    result = run(**keys, scalars_every=500, text=CHANNEL)
    squares = (np.diff(result.unwrapped(), axis=0) ** 2).sum(axis=2).mean()
    assert squares > 1 and result.scalars["msd"][-1] == pytest.approx(squares)
    row = cellgpu("analyze", "msd", "run.h5").stdout.splitlines()[-1].split(",")
    assert float(row[1]) == pytest.approx(squares, rel=1e-5)


def test_walls_do_not_repeat_about_an_open_tissue():
    keys = dict(TISSUES["finite"], boundary="open", cells=30, body_force_x=2, steps=2500)
    result = run(**keys, text="[wall dish]\ninside = disc 20 0 25\nstiffness = 40\n")
    assert result.box()[0, 0] < 45 and len(points_of(result)) == 30
    assert np.linalg.norm(points_of(result) - (20, 0), axis=1).max() == pytest.approx(24.5, abs=0.1)


def test_shear_runs_along_a_channel():
    result = run(**TISSUES["finite"], **SMALL, shear_rate=0.5, steps=600, every=50, text=CHANNEL)
    assert result["strain"][-1] == pytest.approx(3)
    assert np.abs(result["cells/position"][:, :, 1] - 4).max() < 2.7


def test_in_the_example_cells_flow_down_the_channel_past_the_post():
    done = cellgpu("run", ROOT / "configs/channel.ini", "--set", "run.threads=1")
    assert "warning" not in done.stderr
    result = Trajectory("channel.h5")
    centres = result["cells/position"][..., :2]
    assert np.abs(centres[..., 1] - 9).max() < 8 - 0.4
    assert np.linalg.norm(centres - (14, 9), axis=2).min() > 3.5 + 0.2
    laps = (result.unwrapped()[..., 0] - 14) // 40
    was_in_line = np.abs(centres[0, :, 1] - 9) < 3.5
    assert np.count_nonzero((laps[-1] > laps[0]) & was_in_line) > 50
    assert 0.07 < np.diff(result.unwrapped()[[0, -1], :, 0], axis=0).mean() / result.time[-1] < 0.1


BUSY = dict(cells=203, box="20 10", v0=0.3, dt=0.02, steps=200, every=100, sort_every=37)
BUSY |= dict(fields=FIELDS, body_force_x=0.2, scalars_every=9, text=CHANNEL + POST)


@each_tissue
@pytest.mark.parametrize("precision", ["double", "single"])
def test_every_back_end_gives_the_same_bits(tissue, precision):
    keys = dict(BUSY, **TISSUES[tissue], precision=precision, division_rate=0.02)
    expected = run(**keys, simd="scalar")
    assert_same_bits(run(**keys | dict(threads=2, sort_every=0)), expected)
    assert_same_bits(run(**keys, device="cuda", program=STANDIN), expected)


def test_a_sweep_gives_each_point_its_own_walls_in_shared_launches():
    keys = dict(BUSY, **TISSUES["finite"]) | dict(steps=60)
    lines = "[sweep]\nwall post.outside = disc 0 4 1.5, rectangle 3 3 5 5\n"
    lines += "wall channel.stiffness = 5, 8\n"
    config = write_config("study.ini", **keys | dict(text=keys["text"] + lines, device="cuda"))
    cellgpu("sweep", config, program=STANDIN)
    points = sorted(Path("study").glob("*.h5"))
    assert len({Trajectory(point)["energy"][-1] for point in points}) == 4
    changes = ["wall post.outside=rectangle 3 3 5 5", "wall channel.stiffness=8"]
    cellgpu("run", write_config(**keys), *[word for text in changes for word in ("--set", text)])
    assert_same_bits(Trajectory(points[-1]), Trajectory("run.h5"))
    pooled = cellgpu("analyze", "msd", points[0], points[1], status=None)
    assert "walls" in pooled.stderr


@pytest.mark.parametrize(
    "keys, text, message",
    [
        ({}, "[wall w]", "[wall w] needs inside = REGION or outside = REGION"),
        ({}, POST + "inside = disc 0 0 4", "inside or outside, not both"),
        ({}, POST + "stifness = 3", 'did you mean "stiffness"?'),
        ({}, POST + "stiffness = 0", "stiffness must be a number from"),
        ({}, POST + POST, "the section [wall post] is repeated"),
        ({}, "[wall w]\ninside = square 1 2 3", "a region is"),
        ({}, "[wall]\ninside = disc 1 2 3", "unknown section [wall]"),
        ({}, "".join(f"[wall {k}]\noutside = disc 0 0 1\n" for k in range(65)), "at most 64"),
        ({}, POST + "stiffness = 51", "unstable with dt = 0.01; lower dt, or the stiffness to 50"),
        ({}, POST + "[stage s]\nmobility = 1 to 6", "is unstable"),
        (dict(dynamics="nve", dt=0.3), POST, "is unstable"),
        (dict(shear_rate=0.1), POST, "which lies along the flow"),
        (dict(dilation_rate=0.1), CHANNEL, "the box cannot change its size"),
        ({}, CHANNEL + "[stage s]\npure_shear_rate = 0 to 1", "the box cannot change its size"),
        (dict(keep_density="yes", division_rate=1), POST, "the box cannot change its size"),
        (dict(dynamics="nvt", temperature=1, body_force_y=1), "", "for heat"),
        ({}, "[wall w]\ninside = stripe y 0 10", "leaves no wall between them"),
        ({}, "[wall w]\ninside = stripe y 0 11", "covers the whole periodic box"),
        ({}, "[wall w]\noutside = rectangle 0 0 10 10", "covers the whole periodic box"),
        (dict(cell_radius=0.6), "[wall w]\noutside = disc 0 0 7", "leave room for only"),
        (dict(cell_radius=1), "[wall w]\ninside = stripe y 0 2", "no room for a cell of radius 1"),
        (dict(box="10 10 2"), "[wall w]\ninside = stripe x 0 5", "the box is tilted"),
    ],
)
def test_a_mistake_about_walls_is_named(keys, text, message):
    assert message in refusal(**SMALL | keys, text=text)


def test_a_wall_that_cells_could_slip_through_is_warned_of():
    result = run(**SMALL, steps=0, text="[wall pin]\noutside = disc 5 5 0.2\n")
    assert "[wall pin] is only 0.4 thick" in result.stderr
