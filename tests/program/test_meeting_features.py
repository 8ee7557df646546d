"""Results of the engine where two features meet."""

import numpy as np
import pytest
from support import run

each_model = pytest.mark.parametrize("model", ["spv", "avm"])


@each_model
@pytest.mark.parametrize("first, second", [(0.05, 0.0001), (0.0001, 0.002)])
def test_nve_keeps_its_energy_where_dt_changes(model, first, second):
    text = f"[stage a]\nsteps = 8\ndt = {first}\n[stage b]\nsteps = 2\ndt = {second}\n"
    keys = dict(cells=256, p0=3.6, dynamics="nve", temperature=0.002, every=1, t1_length=1e-6)
    result = run(model=model, **keys, text=text)
    total = result["energy"] + result["kinetic_energy"]
    assert abs(total[9] / total[8] - 1) < 1e-7
