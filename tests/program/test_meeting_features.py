"""Results of the engine where two features meet."""

import numpy as np
import pytest
from support import Trajectory, assert_same_bits, assert_valid_polygons, cellgpu, run, write_config

each_model = pytest.mark.parametrize("model", ["spv", "avm"])


@each_model
@pytest.mark.parametrize("first, second", [(0.05, 0.0001), (0.0001, 0.002)])
def test_nve_keeps_its_energy_where_dt_changes(model, first, second):
    text = f"[stage a]\nsteps = 8\ndt = {first}\n[stage b]\nsteps = 2\ndt = {second}\n"
    keys = dict(cells=256, p0=3.6, dynamics="nve", temperature=0.002, every=1, t1_length=1e-6)
    result = run(model=model, **keys, text=text)
    total = result["energy"] + result["kinetic_energy"]
    assert abs(total[9] / total[8] - 1) < 1e-7


@each_model
@pytest.mark.parametrize("rate", [0, 0.05])
def test_the_box_keeps_the_density_while_stages_change_a0(model, rate):
    text = "[stage ramp]\na0 = 1 to 0.7\n[stage jump]\na0 = 0.8\n[stage back]\n"
    keys = dict(cells=64, steps=200, every=100, keep_density="yes", division_rate=rate)
    result = run(model=model, **keys, text=text)
    area = np.linalg.det(result["cells/box/edges"])
    np.testing.assert_allclose(area / result.get("cells", 64), [1, 0.85, 0.7, 0.8, 0.8, 1, 1])
    np.testing.assert_allclose(result["cells/area"].sum(axis=1), area)


@each_model
@pytest.mark.parametrize(
    "text, expected",
    [
        ("keep_density = yes|[stage a]|a0 = 1.3|[stage b]", [1.3, 1.3, 1]),
        ("keep_density = yes|[stage a]|a0 = 1.3 to 1", [1.3, 1]),
        ("keep_density = yes|[stage a]|save = no|[stage b]|a0 = 1.3", [1.3, 1.3]),
        ("[stage a]|[stage b]|a0 = 1.3|keep_density = yes", [1, 1, 1.3]),
        ("[stage a]|a0 = 1.1|[stage b]|a0 = 1.3|keep_density = yes", [1, 1, 1.3]),
    ],
)
def test_the_box_follows_a0_from_the_first_frame_of_a_stage(model, text, expected):
    text = f"[population]|{text}|".replace("|", "\n")
    result = run(model=model, cells=64, steps=40, every=40, text=text)
    np.testing.assert_allclose(np.linalg.det(result["cells/box/edges"]) / 64, expected)
    assert "warning" not in result.stderr


@each_model
@pytest.mark.parametrize("save", ["yes", "no"])
def test_a_stage_that_is_added_swells_the_box_as_in_one_run(model, save):
    keys = dict(model=model, cells=64, steps=40, every=20, keep_density="yes")
    first = f"[stage a]\na0 = 1 to 0.7\nsave = {save}\n"
    whole = run(**keys, text=first + "[stage b]\n")
    run("parts.h5", **keys, text=first)
    cellgpu("run", write_config(**keys, text=first + "[stage b]\n"), "-o", "parts.h5", "--resume")
    assert_same_bits(Trajectory("parts.h5"), whole)


def test_a_restart_at_the_first_step_of_a_stage_does_not_swell_the_box_again():
    keys = dict(cells=64, steps=40, every=20, keep_density="yes", text="[stage a]\na0 = 1.3\n")
    whole = run(**keys)
    cellgpu("run", "run.ini", "-o", "parts.h5", "--walltime", "0.000001s", status=75)
    resumed = cellgpu("run", "run.ini", "-o", "parts.h5", "--resume")
    assert "checkpoint at step 0" in resumed.stderr
    assert_same_bits(Trajectory("parts.h5"), whole)


@pytest.mark.parametrize("save", ["yes", "no"])
def test_analyses_of_a_stage_that_swells_the_box_take_its_own_box(save):
    keys = dict(cells=64, dynamics="langevin", temperature=0.02, steps=200, every=50)
    text = f"[stage a]\nsave = {save}\n[stage b]\na0 = 2\n"
    result = run(**keys, scalars_every=5, keep_density="yes", text=text)

    def analyze(what, *options):
        lines = cellgpu("analyze", what, "run.h5", *options).stdout.splitlines()
        return np.genfromtxt(lines, delimiter=",", names=True)

    stress = analyze("stress")
    np.testing.assert_allclose(stress["modulus"] * 0.02 / stress["correlation"], 128)
    own = result.scalars["stress_xy"][result.scalars["step"] >= 200 + (save == "yes")]
    np.testing.assert_allclose(stress["correlation"][0], (own**2).mean())
    later = analyze("gr", "--from", 2.001 if save == "yes" else 2)
    np.testing.assert_array_equal(analyze("gr")["g"], later["g"])


def test_a_run_of_several_stages_warns_of_jumps_once():
    result = run(cells=64, steps=100, text="[stage a]\na0 = 1 to 2\n[stage b]\n")
    assert result.stderr.count("large forces") == 1


WALL = "[type wall]\nregion = stripe y 0 2\npinned = yes\n[type bulk]\n"


def test_avm_cells_beside_a_pinned_wall_die_as_often_as_they_divide():
    keys = dict(cells=400, p0=3.7, v0=0.05, division_rate=0.02, death_rate=0.02)
    result = run(model="avm", **keys, steps=30000, every=3000, text=WALL)
    free = result["cells"] - (result["cells/species"] == 0).sum(axis=1)
    expected = 0.02 * np.trapz(free, result.time)
    assert abs(result["deaths"][-1] - expected) < 4 * np.sqrt(expected)
    assert abs(result["cells"] - 400).max() < 4 * np.sqrt(2 * expected)
    assert (result["crossed_cells"] < 0.03 * result["cells"]).all()
    first = result.living(0)
    for frame in range(len(result.step)):
        later = result.living(frame)
        assert_valid_polygons(later)
        for name in ["cells/area", "cells/perimeter", "cells/position"]:
            walls = [tissue[name][tissue["cells/species"] == 0] for tissue in (first, later)]
            np.testing.assert_allclose(*walls, atol=1e-12)


@each_model
def test_the_saved_msd_leaves_pinned_cells_out_and_removes_no_drift(model):
    result = run(model=model, cells=100, v0=0.3, dr=0, steps=300, every=100, text=WALL)
    free = result.unwrapped()[:, result["cells/species"][0] == 1]
    np.testing.assert_allclose(result["msd"], ((free - free[0]) ** 2).sum(axis=2).mean(axis=1))
