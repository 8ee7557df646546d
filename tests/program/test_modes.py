"""The Hessian against differences of the forces, and its modes against numpy."""

import shutil

import h5py
import numpy as np
import pytest
from matplotlib import colormaps
from scipy.io import mmread
from support import cellgpu, run
from test_analyze import analyze
from test_render import MARGIN, PANEL, PIXELS_PER_UNIT, probe, render
from test_response import MIXTURE, PINS, TYPES
from test_response import both_models, minimised, with_and_without_pins


def hessian(*arguments):
    done = cellgpu("export", "run.h5", "-o", "run.mtx", "--overwrite", *arguments)
    return mmread("run.mtx").toarray(), done.stderr


def points_of(model):
    return "cells" if model == "spv" else "vertices"


def free_points(result, model, types):
    pinned = (result["cells/species"][-1] == 0) & (types == PINS)
    return ~pinned if model == "spv" else ~pinned[result["vertex_cells"][-1]].any(axis=1)


def assert_is_the_slope_of_the_forces(model, types="", **keys):
    result = run(model=model, **keys, text=types)
    matrix, said = hessian()
    assert "warning: run.h5: frame 1 is not a minimum" in said
    free, points = free_points(result, model, types), points_of(model)
    direction = np.random.default_rng(1).normal(size=(free.sum(), 2))

    def forces(step):
        with h5py.File(shutil.copy("run.h5", "moved.h5"), "r+") as file:
            position = file[f"particles/{points}/position/value"]
            moved = position[-1]
            moved[free, :2] += step * direction
            position[-1] = moved
        again = dict(model=model, init="moved.h5", p0=keys["p0"], steps=0, fields="force")
        return run("forces.h5", **again, text=types)[f"{points}/force"][0, free, :2].ravel()

    expected = (forces(-1e-6) - forces(1e-6)) / 2e-6
    np.testing.assert_allclose(matrix @ direction.ravel(), expected, rtol=0, atol=1e-7)


@both_models
@with_and_without_pins
def test_the_hessian_is_the_slope_of_the_forces(model, types):
    assert_is_the_slope_of_the_forces(model, types, **MIXTURE, v0=0.5, steps=100)


def test_the_hessian_of_cells_that_touch_twice():
    assert_is_the_slope_of_the_forces("spv", cells=4, init="random", p0=3.5, steps=1)


@both_models
@with_and_without_pins
def test_the_modes_and_their_density_are_numpys(model, types):
    minimised(model=model, **MIXTURE, text=types)
    matrix, said = hessian()
    assert not said
    values, vectors = np.linalg.eigh(matrix)
    squares = (vectors.reshape(-1, 2, len(values)) ** 2).sum(axis=1)
    participation = 1 / (len(squares) * (squares**2).sum(axis=0))
    for count in 1, 12, len(values):
        found = analyze("modes", "run.h5", "--count", count)
        assert found["mode"].tolist() == list(range(count))
        np.testing.assert_allclose(found["eigenvalue"], values[:count], rtol=1e-9, atol=1e-12)
        np.testing.assert_allclose(found["participation"], participation[:count], rtol=1e-6)

    frequencies = np.sqrt(values[0 if types == PINS else 2 :])
    found = analyze("dos", "run.h5", "--bins", 20)
    top = found["frequency"][0] + found["frequency"][-1]
    assert top == pytest.approx(1.2 * frequencies[-1], rel=1e-2)
    expected, _ = np.histogram(frequencies, 20, (0, top), density=True)
    np.testing.assert_allclose(found["density"], expected, rtol=1e-9)


@pytest.mark.parametrize(
    "keys, warning",
    [
        (dict(init="hexagonal", p0=3.5, cells=144), None),
        (dict(init="hexagonal", p0=3.5, model="avm"), None),
        (dict(init="hexagonal", p0=3.8), "saddle"),
        (dict(init="hexagonal", p0=3.8, model="avm"), "saddle"),
        (dict(p0=4, model="avm"), "floppy"),
        (dict(p0=4, model="avm", force_tolerance=1e-8), "floppy"),
    ],
)
def test_repeated_negative_and_zero_eigenvalues_are_all_found(keys, warning):
    minimised(**{"cells": 64, **keys})
    values = np.linalg.eigvalsh(hessian()[0])
    for count in 16, len(values) - 1:
        found = analyze("modes", "run.h5", "--count", count)
        assert warning in found["stderr"] if warning else "warning" not in found["stderr"]
        noise = 1e-6 if warning == "floppy" else 1e-11
        np.testing.assert_allclose(found["eigenvalue"], values[:count], rtol=1e-9, atol=noise)


def test_the_density_of_a_honeycomb_counts_each_copy_of_an_eigenvalue():
    minimised(model="avm", cells=100, init="hexagonal", p0=3.5)
    frequencies = np.sqrt(np.linalg.eigvalsh(hessian()[0])[2:])
    counts, _ = np.histogram(frequencies, 100, (0, 4))
    found = analyze("dos", "run.h5", "--max", 4)
    np.testing.assert_allclose(found["density"], counts / len(frequencies) / 0.04, rtol=1e-9)


def test_the_zero_modes_of_a_floppy_tissue_are_those_that_its_constraints_leave():
    minimised(model="avm", cells=64, p0=4)
    found = analyze("dos", "run.h5", "--max", 1e-3, "--bins", 1)
    assert found["density"][0] * 1e-3 * 254 == pytest.approx(4 * 64 - 2 - (2 * 64 - 1))


def test_a_frame_that_is_not_at_rest_has_no_modes():
    minimised(**MIXTURE, text=TYPES)
    found = analyze("modes", "run.h5", "--frame", 0)
    assert "leaving out run.h5: frame 0 is not a minimum" in found["stderr"]
    assert len(found["mode"]) == 10 and np.isnan(found["eigenvalue"]).all()
    assert len(analyze("dos", "run.h5", "--frame", 0)["density"]) == 0
    assert "frame 0 is not a minimum" in hessian("--frame", 0)[1]


@both_models
def test_a_picture_shows_numpys_mode(model):
    result = minimised(model=model, **MIXTURE, text=PINS)
    free, motion = free_points(result, model, PINS), np.linalg.eigh(hessian()[0])[1][:, 3]
    arrows = np.zeros((len(free), 2))
    arrows[free] = motion.reshape(-1, 2) * np.sqrt(free.sum())
    lengths = np.linalg.norm(arrows, axis=1)
    image = render("--mode", 3, "--range", "0,4")

    places = result[f"{points_of(model)}/position"][-1, :, :2]
    shown = (lengths > 0.5 * lengths.max()) & ((places > 0.4) & (places < [7.8, 6.7])).all(axis=1)
    along = 0.2 * (1.5 if model == "spv" else 1) * arrows[shown] / lengths.max()

    def is_white(offset):
        on_page = MARGIN + PANEL / 8.2 * (places[shown] + offset - [0, 7.1]) * [1, -1]
        column, row = (PIXELS_PER_UNIT * on_page).astype(int).T
        return (image[row, column] == 255).all(axis=1)

    assert shown.sum() > 3 and is_white(along).all() and is_white(-along).all()
    assert is_white(along[:, ::-1] * [-1, 1]).mean() < 0.1
    if model == "spv":
        colours, cells = probe(result, image, (0, 0, 8.2, 7.1))
        expected = 255 * colormaps["viridis"](lengths[cells] / 4)[:, :3]
        assert (abs(colours - expected).max(axis=1) < 8).mean() > 0.9


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["-o", "a.png", "--mode", 2, "--frame", 0], "run.h5: frame 0 is not a minimum"),
        (["-o", "a.png", "--mode", 40], "it has only 40 modes"),
        (["-o", "a.gif", "--mode", 2], "it goes with a picture"),
        (["-o", "a.png", "--mode", 2, "--directors"], "choose one"),
    ],
)
def test_a_mode_that_cannot_be_drawn_is_refused(arguments, message):
    minimised(cells=20, p0=3.5)
    assert message in cellgpu("render", "run.h5", *arguments, status=2).stderr
