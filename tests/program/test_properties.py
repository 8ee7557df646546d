"""What must hold for any model, size, box and parameters. Each case follows from its number."""

import h5py
import numpy as np
import pytest
from support import (
    LONG,
    Trajectory,
    assert_delaunay,
    assert_same_bits,
    assert_valid_polygons,
    cellgpu,
    run,
    write_config,
)

each_case = pytest.mark.parametrize("case", range(600 if LONG else 24))


def draw(case):
    random = np.random.default_rng(case)
    model = ["spv", "avm"][case % 2]
    cells = int(np.exp(random.uniform(np.log(30), np.log(600))))
    a0, aspect = 10 ** random.uniform(-2, 2), np.exp(random.uniform(-0.4, 0.4))
    unit = np.sqrt(a0)
    side = unit * np.sqrt(cells * random.uniform(0.9, 1.1))
    keys = dict(
        model=model,
        cells=cells,
        seed=random.integers(2**63),
        a0=a0,
        box=f"{side * aspect} {side / aspect} {side * aspect * random.uniform(-0.5, 0.5)}",
        p0=random.uniform(3.4, 4.0 if model == "spv" else 3.8),
        ka=random.uniform(0.3, 1.5) / a0,
        kp=random.uniform(0.3, 1.5),
        v0=unit * random.uniform(0, 0.5),
        dr=random.uniform(0, 2),
        a0_spread=random.choice([0, 0.2]),
        dt=random.uniform(0.005, 0.02),
        t1_length=unit * random.uniform(0.03, 0.1),
        repair=random.choice(["flip", "flip", "ring", "global"]),
        dynamics=random.choice(["active", "active", "brownian", "langevin", "nve", "nvt"]),
        shear_rate=random.choice([0, random.uniform(-0.1, 0.1)]),
        steps=random.integers(100, 400),
        every=50,
        fields="force",
        threads=random.integers(1, 4),
    )
    if keys["dynamics"] != "active":
        keys["temperature"] = a0 * random.uniform(0.001, 0.02)
    if keys["dynamics"] != "nvt" and random.random() < 0.4:
        keys.update(
            division_rate=random.uniform(0, 0.2),
            death_rate=random.uniform(0, 0.1),
            keep_density="yes",
            check_every=random.integers(1, 40),
        )
    return keys, random


@each_case
def test_the_mesh_is_valid_and_a_resumed_run_is_the_same(case):
    keys, random = draw(case)
    whole = run(**keys)
    last = whole.living(-1) if "cells/id" in whole else whole
    (assert_delaunay if keys["model"] == "spv" else assert_valid_polygons)(last)
    np.testing.assert_allclose(
        whole["cells/area"].sum(axis=1), np.linalg.det(whole["cells/box/edges"]), rtol=1e-11
    )
    for steps in [random.integers(1, keys["steps"]), keys["steps"]]:
        changes = dict(steps=steps, threads=1, sort_every=random.integers(0, 50))
        cellgpu("run", write_config(**{**keys, **changes}), "-o", "parts.h5", "--resume")
    parts = Trajectory("parts.h5")
    assert parts.step.tolist() == whole.step.tolist()
    if "cells/id" not in whole:
        return assert_same_bits(parts, whole)
    # The shorter run's closing frame is dropped, but may have left more placeholders behind.
    for frame in range(len(whole.step)):
        assert_same_bits(parts.living(frame), whole.living(frame))


@each_case
def test_the_forces_are_the_slope_of_the_energy(case):
    keys, random = draw(case)
    result = run("source.h5", **keys)
    group = "cells" if keys["model"] == "spv" else "vertices"
    force = result[f"{group}/force"][-1]
    assert abs(force.sum(axis=0)).max() < 1e-10 * abs(force).sum()

    shift = 1e-7 * np.sqrt(keys["a0"]) * random.normal(size=force.shape) * [1, 1, 0]
    energies = []
    for sign in [1, -1]:
        with h5py.File("source.h5", "r+") as file:
            file[f"particles/{group}/position/value"][-1] = (
                result[f"{group}/position"][-1] + sign * shift
            )
        energies.append(
            run(
                **{
                    **keys,
                    "init": "source.h5",
                    "steps": 0,
                    "box": "{0[0][0]!r} {0[1][1]!r} {0[1][0]!r}".format(result.box().tolist()),
                }
            )["energy"][0]
        )
    work = force * shift
    assert abs((energies[1] - energies[0]) / 2 - work.sum()) < 1e-5 * np.linalg.norm(work)
