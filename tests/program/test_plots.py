"""What the plots of `cellgpu analyze` show."""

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
