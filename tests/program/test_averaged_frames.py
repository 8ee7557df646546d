"""Which frames and files go into an average."""

import h5py
import numpy as np
import pytest
from support import run
from test_analyze import analyze, assert_close

OF_FRAMES = ["means", "psi6", "gr", "neighbours", "shape", "aspect"]
TYPES = "[type a]\nfraction = 0.5\n[type b]\n"
MINIMISE = dict(model="avm", cells=36, dynamics="fire", dt=0.02, p0=3.6)


def assert_same_tables(quantity, *options):
    found, expected = analyze(quantity, "run.h5"), analyze(quantity, "run.h5", *options)
    for name in expected.keys() - {"stderr"}:
        np.testing.assert_array_equal(found[name], expected[name], name)


def test_only_the_end_of_a_minimisation_is_averaged():
    result = run(**MINIMISE, steps=5000, every=50, text=TYPES)
    assert len(result.step) > 3
    means = analyze("means", "run.h5")
    assert means["samples"] == 1
    assert_close(means["shape_index"], result["shape_index"][-1])
    assert_close(means["energy_per_cell"], result["energy"][-1] / 36)
    for quantity in OF_FRAMES + ["sk"]:
        assert_same_tables(quantity, "--from", result.time[-1])
    assert_close(analyze("mixing", "run.h5")["time"], result.time)


def test_quasistatic_shear_is_averaged_over_its_minima():
    result = run(**MINIMISE, shear_increment=0.01, increment_every=1000, steps=3500, every=50)
    minima = result["largest_force"] < 1e-8
    assert list(result.step[minima]) == [1000, 2000, 3000, 3500] and not minima[1]
    assert_close(analyze("means", "run.h5")["stress_xy"], result["stress_xy"][minima].mean())


@pytest.mark.parametrize("quantity", OF_FRAMES)
def test_the_frame_that_ends_a_stage_is_no_part_of_the_next_ones_average(quantity):
    text = "[stage a]\np0 = 3.5\n[stage b]\np0 = 4\n"
    result = run(cells=36, steps=200, every=100, text=text)
    assert analyze(quantity, "run.h5")["samples"].max() == 2
    assert_same_tables(quantity, "--from", result.time[3])


@pytest.mark.parametrize("quantity", ["means", "series", "flow"])
def test_a_run_that_is_given_twice_is_named(quantity):
    keys = dict(cells=30, steps=20, every=5, shear_rate=0.1)
    run("a.h5", **keys, seed=1)
    run("b.h5", **keys, seed=2)
    run("longer.h5", **{**keys, "steps": 30}, seed=2)
    run("other.h5", **keys, seed=2, init="random")
    assert "same seed" not in analyze(quantity, "a.h5", "b.h5", "other.h5")["stderr"]
    said = analyze(quantity, "a.h5", "b.h5", "longer.h5")["stderr"]
    assert "b.h5 and longer.h5 have the same seed and start" in said


@pytest.mark.parametrize("quantity", ["means", "series", "flow"])
def test_an_unfinished_run_is_named(quantity):
    run(cells=30, steps=20, every=5, shear_rate=0.1, text="[stage a]\n[stage b]\n")
    assert "unfinished" not in analyze(quantity, "run.h5")["stderr"]
    with h5py.File("run.h5", "r+") as file:
        file["particles/cells/position/step"].resize(5, axis=0)
    said = analyze(quantity, "run.h5")["stderr"]
    assert said.count("run.h5 is unfinished: its frames reach step 20 of 40") == 1
