"""Division, death and T2 transitions."""

import h5py
import numpy as np
import pytest
from support import (
    STANDIN,
    Trajectory,
    assert_delaunay,
    assert_same_bits,
    assert_valid_polygons,
    cellgpu,
    outline,
    polygons,
    refusal,
    run,
    state_hash,
    write_config,
    write_obj,
)
from sweeps import BASE, summary, write_sweep

each_model = pytest.mark.parametrize("model", ["spv", "avm"])
TENFOLD = dict(
    cells=50,
    p0=3.7,
    v0=0.05,
    a0_spread=0.3,
    growth_rate=0.05,
    division_size=1.4,
    keep_density="yes",
    dt=0.02,
    steps=2500,
    every=250,
)
HALVED = dict(
    cells=600, p0=3.7, death_rate=0.04, keep_density="yes", dt=0.02, steps=1000, every=100
)


def assert_valid(trajectory, model):
    for frame in range(len(trajectory.step)):
        check = assert_delaunay if model == "spv" else assert_valid_polygons
        living = trajectory.living(frame)
        check(living)
        assert living["cells/area"].min() > 0
        assert living["cells/area"].sum() == pytest.approx(np.linalg.det(living.box()), rel=1e-11)
    assert model == "spv" or not trajectory["crossed_cells"].any()


@each_model
@pytest.mark.parametrize("keys", [TENFOLD, HALVED], ids=["tenfold", "halved"])
def test_a_changing_tissue_stays_valid_and_resumes_exactly(model, keys):
    whole = run(model=model, **keys)
    change = whole["cells"][-1] / keys["cells"]
    assert change > 10 if keys is TENFOLD else change < 0.5
    assert_valid(whole, model)
    for steps in [24, 25, 333, 999, keys["steps"]]:
        config = write_config(model=model, **{**keys, "steps": steps})
        cellgpu("run", config, "-o", "parts.h5", "--resume")
    assert_same_bits(Trajectory("parts.h5"), whole)


@each_model
def test_the_box_keeps_the_density_only_if_asked(model):
    grown = run(model=model, **TENFOLD, death_rate=0.01)
    ratio = np.linalg.det(grown["cells/box/edges"]) / grown["cells/a0"].sum(axis=1)
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-11)

    keys = dict(model=model, cells=100, division_rate=0.1, steps=700, every=100)
    doubled = run(**keys, keep_density="yes")
    np.testing.assert_allclose(np.linalg.det(doubled["cells/box/edges"]), doubled["cells"])
    fixed = run(**keys, p0=2.5)
    assert (
        fixed["cells"][-1] > 170 and (fixed["cells/box/edges"] == fixed["cells/box/edges"][0]).all()
    )
    assert_valid(fixed, model)


@each_model
def test_events_come_at_their_rates(model):
    result = run(
        model=model, cells=8000, division_rate=0.2, death_rate=0.1, keep_density="yes", steps=200
    )
    lifetimes = 8000 * np.expm1(0.1 * 2) / 0.1
    for name, rate in [("divisions", 0.2), ("deaths", 0.1)]:
        assert abs(result[name][-1] - rate * lifetimes) < 4 * np.sqrt(rate * lifetimes)
    assert result["cells"][-1] == 8000 + result["divisions"][-1] - result["deaths"][-1]


@each_model
def test_ids_are_never_reused_and_daughters_name_their_mothers(model):
    result = run(model=model, **{**TENFOLD, "steps": 1000, "every": 25}, death_rate=0.04)
    with h5py.File("run.h5") as file:
        assert file["particles/cells/id/value"].fillvalue == -1
        assert file["parameters"].attrs["format_version"] == 2
    assert (result["cells/parent"][0, :50] == -1).all() and result["deaths"][-1] > 20
    for frame, count in enumerate(result["cells"][1:], 1):
        ids, before = result["cells/id"][frame], result["cells/id"][frame - 1]
        assert (np.diff(ids[:count]) > 0).all() and (ids[count:] == -1).all()
        for row in np.flatnonzero(~np.isin(ids[:count], before)):
            assert ids[row] > result["cells/id"][:frame].max()
            (mother,) = np.flatnonzero(before == result["cells/parent"][frame, row])
            mother_a0 = result["cells/a0"][frame - 1, mother]
            assert mother_a0 >= 1.4
            assert result["cells/a0"][frame, row] == pytest.approx(mother_a0 / 2 * np.exp(0.025))
            unwrapped = (
                result.unwrapped()[frame - 1 : frame + 1]
                / result["cells/box/edges"][frame - 1 : frame + 1, :1, :1]
            )
            assert (
                np.hypot(*(unwrapped[1, row] - unwrapped[0, mother])) * result.box(frame)[0, 0] < 1
            )


@each_model
def test_types_have_their_own_rates_and_pinned_cells_none(model):
    text = """
        [type wall]
        region = stripe y 0 2
        pinned = yes
        [type fast]
        fraction = 0.2
        division_rate = 0.1
        death_rate = 0
        v0 = 0.05
        [type rest]
    """
    result = run(model=model, cells=400, p0=3.2, death_rate=0.03, steps=800, every=100, text=text)
    first, last = ([(row == k).sum() for k in range(3)] for row in result["cells/species"][[0, -1]])
    assert last[0] == first[0] and last[1] > 1.7 * first[1] and last[2] < 0.9 * first[2]
    assert ((result["cells/v0"] == 0.05) == (result["cells/species"] == 1)).all()
    wall = [result["cells/position"][k][result["cells/species"][k] == 0] for k in (0, -1)]
    np.testing.assert_allclose(*wall, atol=1e-12)
    assert_valid(result, model)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_division_across_very_short_edges(seed):
    start = run(model="avm", cells=36, init="hexagonal", steps=0)
    faces, box = polygons(start), start.box()
    position = start["vertices/position"][0, :, :2].copy()
    for face in faces:
        corners = outline(start, face + face[:1])
        for vertex, side in zip(face, np.diff(corners, axis=0)):
            if abs(side[0]) < 1e-9 and side[1] > 0:
                position[vertex] += side * (1 - 1e-7)
    write_obj("pinched.obj", position, faces, f"{box[0, 0]!r} {box[1, 1]!r} {box[1, 0]!r}")
    result = run(
        model="avm",
        init="pinched.obj",
        p0=3.6,
        seed=seed,
        division_rate=40,
        check_every=1,
        keep_density="yes",
        steps=3,
        every=1,
    )
    assert result["divisions"][1] > 8
    assert_valid(result, "avm")


def test_t2_removes_small_triangles_only_if_asked():
    text = "[type doomed]\nfraction = 0.03\na0 = 0.001\np0 = 0\n[type rest]\n"
    keys = dict(model="avm", cells=300, p0=3.7, steps=2000, text=text)
    result = run(**keys, t2_area=0.05)
    assert result["t2s"][-1] == 9 and result["cells"][-1] == 291
    assert 0 not in result["cells/species"][-1]
    assert_valid(result, "avm")
    assert "cells/id" not in run(**keys)


@each_model
def test_a_dying_tissue_stops_at_its_minimum_and_says_so(model):
    result = run(
        model=model, cells=60, p0=3.7, death_rate=0.3, keep_density="yes", steps=2000, every=200
    )
    assert 16 <= result["cells"][-1] <= 20 and result.stderr.count("could not divide or die") == 1
    assert_valid(result, model)


@each_model
def test_a_grown_tissue_can_be_minimised_thermalised_and_restarted(model):
    text = """
        [stage grow]
        division_rate = 0.1
        death_rate = 0.05
        keep_density = yes
        [stage minimise]
        dynamics = fire
        [stage warm]
        dynamics = nvt
        temperature = 0.01
    """
    keys = dict(model=model, cells=200, p0=3.7, a0_spread=0.1, steps=600, every=0, text=text)
    result = run(**keys)
    assert result["energy"][2] < result["energy"][1] and result["kinetic_energy"][3] > 0
    assert_same_bits(run(**keys, sort_every=7, program=STANDIN, device="cuda"), result)
    again = run("again.h5", model=model, p0=3.7, init="run.h5", steps=0)
    assert again["energy"][0] == pytest.approx(result["energy"][-1], rel=1e-11)


@pytest.mark.parametrize(
    "keys, message",
    [
        (dict(t2_area=0.1), "t2_area needs model = avm"),
        (dict(division_size=2), "without a growth_rate"),
        (dict(death_rate=10), "lower population.check_every"),
        (dict(death_rate=0.1, dynamics="fire"), "fixed number of cells"),
        (dict(division_rate=0.1, cells=9), "at least 16 cells"),
    ],
)
def test_refusals(keys, message):
    found = refusal(**keys)
    assert message in found and "run.ini:" in found


PINS = "[type pin]\nfraction = 0.02\npinned = yes\n"
RIPE = "growth_rate = 1\ndivision_size = 0.1\ndeath_rate = 300\n"
CROWDS = {
    # Too many for one launch, of the events and of their sorting; the first step is a census.
    "all": dict(cells=20000, steps=1, text=f"{PINS}[type rest]\n{RIPE}"),
    # Few enough for CPU threads to share them. The weights are sums that depend on their order.
    "stripe": dict(
        cells=20000,
        steps=2,
        keep_density="yes",
        text=f"[type ripe]\nregion = stripe y 0 8\n{RIPE}{PINS}"
        "[type rest]\ndivision_rate = 20\ndeath_rate = 20\n",
    ),
    # The host tidies up after the second step, which pauses.
    "sheared": dict(cells=2000, steps=3, shear_rate=90, text=f"[type all]\n{RIPE}"),
    # The deaths reach the smallest population in the middle of a list.
    "last": dict(cells=300, steps=12, dt=1e-5, division_rate=5e3, death_rate=5e4),
}
# Taken from a program in which one thread made all the events, in the order of their list.
ONE_BY_ONE = {
    ("spv", "all"): "c68584e8545be0d8",
    ("spv", "stripe"): "083bc62e484d9f96",
    ("spv", "sheared"): "1392726f1a0b4a12",
    ("spv", "last"): "7026f0ca47ddc9aa",
    ("avm", "all"): "9ad6c61a45ce6d26",
    ("avm", "stripe"): "2837aadb0d5d00e5",
    ("avm", "sheared"): "b22566ad26b60b38",
    ("avm", "last"): "5282efa4f46371b4",
}


def crowd(model, name, **hardware):
    keys = dict(dt=0.001, p0=3.7, a0_spread=0.2, check_every=1, every=0)
    return run(model=model, **{**keys, **CROWDS[name]}, **hardware)


@pytest.mark.parametrize("model, name", ONE_BY_ONE)
def test_crowded_events_end_as_if_made_one_by_one(model, name):
    alone = crowd(model, name)
    assert state_hash(alone) == ONE_BY_ONE[model, name]
    for hardware in [dict(threads=2), dict(threads=3), dict(device="cuda", program=STANDIN)]:
        assert_same_bits(crowd(model, name, **hardware), alone)


def test_a_tissue_can_pause_in_launches_that_it_shares():
    keys = dict(cells=4000, dt=0.001, check_every=2, steps=3, every=0)
    config = write_sweep("population.death_rate = 1, 240", device="cuda", **keys)
    cellgpu("sweep", config, program=STANDIN)
    for row in summary():
        single = run(**{**BASE, **keys}, death_rate=row["population.death_rate"], seed=row["seed"])
        assert_same_bits(Trajectory(f"study/{row['file']}"), single)
    assert single["deaths"][-1] > 1024
