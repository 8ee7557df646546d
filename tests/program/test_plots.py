"""What the plots of `cellgpu analyze` show."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import cellgpu, run, write_config
from test_analyze import analyze, svg_texts


def sweep(text, **keys):
    keys = {"cells": 30, "steps": 40, "every": 10, **keys}
    cellgpu("sweep", write_config(text="[sweep]\n" + text, **keys), "-o", "study")


def test_y_chooses_the_value_that_is_drawn():
    sweep("cells.p0 = 3.7, 3.9\n")
    analyze("means", "study", "--plot", "a.svg", "--y", "hexagons")
    texts = svg_texts("a.svg")
    assert "share of hexagons" in texts and "mean shape index" not in texts


def test_y_needs_a_plot_and_a_value_of_the_quantity():
    run(cells=30, steps=0)
    refused = cellgpu("analyze", "psi6", "run.h5", "--y", "psi6", status=2)
    assert "needs --plot" in refused.stderr
    refused = cellgpu("analyze", "psi6", "run.h5", "--y", "g", "--plot", "a.svg", status=2)
    assert 'psi6 has no value "g"; it has psi6, local_psi6' in refused.stderr


class Script:
    """What gnuplot was given for a plot, which it also draws as a.png."""

    def __init__(self, *arguments):
        Path("bin").mkdir(exist_ok=True)
        Path("bin/gnuplot").write_text(f'#!/bin/sh\ntee a.gp | {shutil.which("gnuplot")} -d\n')
        Path("bin/gnuplot").chmod(0o755)
        path = {"PATH": "bin:" + os.environ["PATH"]}
        self.table = analyze(*arguments, "--plot", "a.png", "--overwrite", env=path)
        assert "line " not in self.table["stderr"], "gnuplot warns"
        self.text = Path("a.gp").read_text()
        blocks = re.findall(r"\$data\d+ << END\n(.*?)END", self.text, re.S)
        self.curves = [np.array(block.split(), float).reshape(-1, 5) for block in blocks]

    def range(self, axis):
        return np.array(re.search(rf"set {axis}range \[(.*):(.*)\]", self.text).groups(), float)

    def is_logarithmic(self, axis):
        return f"set logscale {axis}" in self.text


@pytest.mark.parametrize(
    "values, is_logarithmic",
    [
        ("0.1, 0.001, 0.01", True),
        ("0.02:0.4:0.095", False),
        ("0.1, 0.2, 0.4", False),
        ("0, 0.01, 0.1", False),
    ],
)
def test_a_sweep_over_decades_gets_a_logarithmic_axis(values, is_logarithmic):
    sweep(f"cells.v0 = {values}\n", steps=0)
    script = Script("means", "study")
    assert script.is_logarithmic("x") == is_logarithmic
    assert list(script.curves[0][:, 0]) == sorted(map(float, script.table["cells.v0"]))


@pytest.mark.parametrize("quantity", ["msd", "fs", "gr", "neighbours", "diffusion", "means"])
def test_no_point_or_error_bar_touches_the_frame(quantity):
    sweep("cells.v0 = 0.1, 1\nreplicas = 2\n")
    script = Script(quantity, "study")
    points = np.concatenate(script.curves)
    for axis, values in ("x", points[:, 0]), ("y", points[:, 1:4]):
        scale = np.log if script.is_logarithmic(axis) else np.array
        low, high = scale(script.range(axis))
        shares = (scale(values) - low) / (high - low)
        assert 0.02 < shares.min() < 0.05 and 0.95 < shares.max() < 0.98


def test_a_short_logarithmic_axis_has_numbers():
    sweep("cells.v0 = 0.5, 0.6\n", ka=0, kp=0, dr=100)
    d = analyze("diffusion", "study", "--y", "d", "--plot", "a.svg")["d"]
    numbers = [float(text) for text in svg_texts("a.svg") if re.fullmatch(r"[\d.]+", text)]
    assert d.max() < 2 * d.min() and sum(d.min() <= x <= d.max() for x in numbers) >= 2


def test_dense_errors_are_a_band_and_sparse_ones_are_bars():
    run(cells=30, steps=40, every=10)
    dense, sparse = Script("gr", "run.h5").text, Script("gr", "run.h5", "--bins", 20).text
    assert "filledcurves" in dense and "yerrorbars" not in dense
    assert "yerrorbars" in sparse and "filledcurves" not in sparse


def test_a_curve_that_turns_back_has_a_few_bars_and_no_band():
    sweep("replicas = 2\n", shear_amplitude=0.05, shear_period=0.4, steps=100, scalars_every=1)
    loop, line = Script("series", "study", "--x", "strain"), Script("series", "study")
    assert "filledcurves" in line.text and "yerrorbars" not in line.text
    assert "yerrorbars" in loop.text and "filledcurves" not in loop.text
    assert 10 <= loop.curves[0][:, 4].sum() <= 20


def test_a_point_has_no_halo():
    """With gnuplot's own setting, some of the ink is erased."""
    sweep("cells.v0 = 0.1, 0.3\n", steps=400)
    text = Script("gr", "study", "--bins", 40).text.replace("set pointintervalbox 1e-9", "")
    drawn = subprocess.run(["gnuplot"], input=text.encode(), capture_output=True, check=True)
    Path("b.png").write_bytes(drawn.stdout)
    ours, usual = [np.array(Image.open(name).convert("L"), int) for name in ("a.png", "b.png")]
    assert (usual - ours > 50).any()
