"""Moduli and modes against closed forms, strain that is really applied, and numpy."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import mmread
from support import ROOT, cellgpu, run
from test_analyze import analyze

both_models = pytest.mark.parametrize("model", ["spv", "avm"])
MINIMISE = dict(dynamics="fire", dt=0.02, steps=20000, every=100000, force_tolerance=1e-11)
MODULI = ["shear_modulus", "affine_shear_modulus", "bulk_modulus"]
MIXTURE = dict(cells=60, p0=3.5, a0_spread=0.15, box="8.2 7.1 1.5")
TYPES = "[type a]\nfraction = 0.4\np0 = 3.3\nka = 2\n[type b]\nkp = 0.7\n[tension]\na b = 0.08\n"
SORTING = "[type a]\nfraction = 0.5\n[type b]\n[tension]\na b = 0.3\n"
PINS = "[type post]\nfraction = 0.07\npinned = yes\n" + TYPES
with_and_without_pins = pytest.mark.parametrize("types", [TYPES, PINS], ids=["free", "pinned"])


def minimised(**keys):
    result = run(**{**MINIMISE, **keys})
    assert "minimised in" in result.stderr and "ran out" not in result.stderr
    return result


def moduli(*arguments):
    table = analyze("moduli", *arguments)
    return np.array([table[name][0] for name in MODULI])


@both_models
@pytest.mark.parametrize("p0, ka, kp", [(3.5, 1, 1), (3.7, 3, 0.4)])
def test_the_honeycomb_has_its_closed_forms(model, p0, ka, kp):
    minimised(model=model, cells=64, init="hexagonal", p0=p0, ka=ka, kp=kp)
    perimeter = np.sqrt(8 * np.sqrt(3))
    load = 2 * kp * (perimeter - p0) * perimeter
    shear = load / 4 if model == "avm" else 3 * load / 8
    expected = [shear, 3 * load / 8, 2 * ka + kp * perimeter * p0 / 2]
    np.testing.assert_allclose(moduli("run.h5"), expected, rtol=1e-9)


def stress_after(model, types, strain, relaxes=True):
    """Of the tissue in run.h5, after one step of a deformation in which no point moves itself."""
    stages = f"[stage strain]\ndynamics = active\nsteps = 1\ndt = 1\nmobility = 1e-12\n{strain}\n"
    keys = dict(MINIMISE, model=model, init="run.h5", p0=3.5, v0=0, fields="stress")
    result = run("strained.h5", text=types + stages + "[stage relax]\n" * relaxes, **keys)
    assert "ran out" not in result.stderr
    return np.array([result["stress_xy"][-1], (result["stress_xx"] + result["stress_yy"])[-1] / 2])


@both_models
@with_and_without_pins
def test_the_moduli_are_the_slopes_of_the_stress_under_quasistatic_strain(model, types):
    minimised(model=model, **MIXTURE, text=types)

    def slope(key, **options):
        ends = [stress_after(model, types, f"{key} = {s}", **options) for s in (1e-4, -1e-4)]
        return (ends[0] - ends[1]) / 2e-4

    affine = slope("shear_rate", relaxes=False)[0]
    expected = [slope("shear_rate")[0], affine, slope("dilation_rate")[1]]
    assert expected[0] < 0.97 * affine
    np.testing.assert_allclose(moduli("run.h5"), expected, rtol=2e-6)


@both_models
def test_the_forces_that_a_minimiser_leaves_hardly_change_the_moduli(model):
    minimised(model=model, **MIXTURE)
    expected = moduli("run.h5")
    minimised(model=model, **MIXTURE, force_tolerance=1e-4, precision="single")
    np.testing.assert_allclose(moduli("run.h5"), expected, rtol=1e-6)


def test_a_ramp_counts_with_its_value_at_the_frame():
    run(cells=64, init="hexagonal", **MINIMISE | dict(p0=3.6))
    expected = moduli("run.h5")
    run(cells=64, init="hexagonal", v0=0, steps=10, every=5, text="[stage a]\np0 = 3.5 to 3.7\n")
    np.testing.assert_allclose(moduli("run.h5", "--frame", 1), expected, rtol=1e-9)


def test_files_are_averaged_without_those_that_have_no_moduli():
    for seed in 1, 2:
        minimised(output=f"{seed}.h5", cells=40, p0=3.5, seed=seed)
    run("moving.h5", cells=40, p0=3.5, steps=5)
    each = np.array([moduli("1.h5"), moduli("2.h5")])
    table = analyze("moduli", "1.h5", "moving.h5", "2.h5")
    np.testing.assert_allclose([table[name][0] for name in MODULI], each.mean(axis=0), rtol=1e-10)
    assert table["shear_modulus_error"][0] == pytest.approx(np.ptp(each[:, 0]) / 2, rel=1e-3)
    assert table["samples"][0] == 2 and "leaving out moving.h5" in table["stderr"]


@pytest.mark.parametrize(
    "keys, verdict",
    [
        (dict(steps=20, dynamics="active"), "is not a minimum: a force"),
        (dict(model="avm", p0=3.5, steps=30), "is not a minimum: a force"),
        (dict(model="avm", p0=3.5, force_tolerance=3e-3), "is not a minimum: a force"),
        (dict(model="avm", p0=4), "is floppy"),
        (dict(model="avm", p0=4, force_tolerance=1e-5), "is floppy"),
        (dict(model="avm", p0=4, a0=1.1, box="8 8", force_tolerance=1e-13), "is floppy"),
        (dict(kp=0), "is floppy"),
        (dict(model="avm", p0=3.9, init="hexagonal"), "is not a minimum but a saddle"),
        (dict(p0=3.9, init="hexagonal"), "is not a minimum but a saddle"),
        (dict(p0=3.5, init="square"), "has a kink"),
        (dict(p0=4.1, steps=3000), "has a kink"),
        (dict(model="avm", p0=4.1, steps=3000, text=SORTING), "has a kink"),
    ],
)
def test_a_frame_with_no_moduli_is_called_what_it_is(keys, verdict):
    run(**{**MINIMISE, "cells": 64, **keys})
    table = analyze("moduli", "run.h5")
    assert f"leaving out run.h5: frame 1 {verdict}" in table["stderr"]
    assert np.isnan([table[name] for name in MODULI]).all() and table["samples"] == 0


@pytest.mark.parametrize(
    "keys, arguments, message",
    [
        ({}, ["moduli", "--from", 1], "--from does not apply to moduli"),
        ({}, ["dos", "--samples", 1], "--samples does not apply to dos"),
        ({}, ["moduli", "--count", 3], "--count does not apply to moduli"),
        ({}, ["msd", "--frame", 0], "--frame does not apply to msd"),
        ({}, ["modes", "--frame", 0, "--stage", "a"], "does not go with --stage"),
        ({}, ["modes", "--frame", 7], "run.h5: "),
        ({}, ["modes", "--count", 41], "it has only 40 modes"),
        (dict(text=TYPES, fields="-species"), ["moduli"], "need the field species"),
        ({}, ["moduli", "--type", "0"], "--type does not apply to moduli"),
        (dict(text="[system]\ncell_radius = 0.7\n"), ["moduli"], "has a rim"),
        (dict(text="[wall post]\noutside = disc 2 2 0.5\n"), ["moduli"], "has walls"),
        (dict(ka=0, kp=0), ["moduli"], "they are all 0"),
    ],
)
def test_what_cannot_be_answered_is_refused(keys, arguments, message):
    run(**MINIMISE, cells=20, p0=3.5, **keys)
    assert message in cellgpu("analyze", arguments[0], "run.h5", *arguments[1:], status=2).stderr


def test_the_example_loses_its_rigidity_as_p0_rises():
    cellgpu("sweep", ROOT / "configs/moduli.ini", "--set", "system.cells=64")
    table = analyze("moduli", "moduli", "--plot", "moduli.svg")
    shear = dict(zip(map(float, table["cells.p0"]), table["shear_modulus"]))
    assert np.all(np.diff([shear[p0] for p0 in (3.5, 3.55, 3.6, 3.65, 3.7, 3.75)]) < 0)
    assert 0 < shear[3.75] < 0.2 * shear[3.5]
    assert np.isnan(shear[3.9]) and "is floppy" in table["stderr"]
    assert "shear modulus" in Path("moduli.svg").read_text()


def test_the_export_names_a_kink_whose_short_side_swamps_the_diagonal():
    types = "[type a]\nfraction = 0.3\np0 = 3.7\n[type pin]\nfraction = 0.05\npinned = yes\n"
    types += "[type b]\n[tension]\na b = 0.02\n"
    result = run(**MINIMISE, model="avm", cells=144, p0=3.6, a0_spread=0.15, text=types)
    said = cellgpu("export", "run.h5", "-o", "a.mtx").stderr
    assert 0.1 < result["largest_force"][-1] < 1e-3 * mmread("a.mtx").diagonal().mean()
    assert "frame 1 has a kink" in said
