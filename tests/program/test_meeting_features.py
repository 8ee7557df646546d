"""Results of the engine where two features meet."""

import numpy as np
import pytest
from support import assert_valid_polygons, run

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
