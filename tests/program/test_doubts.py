"""Inputs that work, but may not give what was meant."""

from pathlib import Path

import numpy as np
import pytest
from support import Trajectory, cellgpu, run, write_config

TWO = "[type a]\nfraction = 0.5\n{}\n[type b]\n{}\n"
BARE = "[type a]\n[type b]\n"


def speeds(path):
    cellgpu("export", path, "-o", "cells.csv", "--overwrite")
    cells = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    return [set(cells["v0"][cells["type"] == species]) for species in (0, 1)]


@pytest.mark.parametrize("dynamics, are_alike", [("nve", True), ("langevin", False)])
def test_replicas_that_take_over_velocities_are_warned_of_if_they_are_one_run(dynamics, are_alike):
    keys = dict(temperature=0.01, steps=20)
    run("warm.h5", cells=64, dynamics="nvt", fields="velocity", **keys)
    write_config(init="warm.h5", dynamics=dynamics, **keys, text="[sweep]\nreplicas = 2\n")
    said = cellgpu("sweep", "run.ini").stderr
    first, second = (Trajectory(f"run/seed={seed}.h5")["energy"][-1] for seed in (1, 2))
    assert (first == second) == are_alike == ("seed has no effect" in said)


def test_a_value_of_cells_is_replaced_at_every_link_of_a_chain_of_starts():
    run("1.h5", cells=64, steps=0, text=TWO.format("v0 = 0.2", ""))
    for link, v0 in [(2, 0.1), (3, 0.3), (4, 0.4)]:
        run(f"{link}.h5", init=f"{link - 1}.h5", steps=0, v0=v0, text=BARE)
        assert speeds(f"{link}.h5") == [{0.2}, {v0}]


def test_a_value_of_a_type_survives_a_chain_even_if_it_equals_the_default():
    run("0.h5", cells=64, steps=0, text=TWO.format("v0 = 0.2", ""))
    (default,) = speeds("0.h5")[1]
    run("1.h5", cells=64, steps=0, text=TWO.format("v0 = 0.2", f"v0 = {default}"))
    run("2.h5", init="1.h5", steps=0, text=BARE)
    run("3.h5", init="2.h5", steps=0, v0=0.3, text=BARE)
    assert speeds("3.h5") == [{0.2}, {default}]


def test_files_whose_cells_have_other_values_from_their_start_are_averaged_with_a_warning():
    for name, v0, seed in [("a", 0.2, 1), ("b", 0.2, 2), ("c", 0.25, 3)]:
        run("start.h5", cells=64, steps=0, seed=seed, text=TWO.format(f"v0 = {v0}", ""))
        run(f"{name}.h5", init="start.h5", steps=10, a0_spread=0.1, seed=seed, text=BARE)
    assert "differ" not in cellgpu("analyze", "means", "a.h5", "b.h5").stderr
    assert "differ in the v0" in cellgpu("analyze", "means", "a.h5", "c.h5").stderr


def test_a_table_of_several_labelled_images_is_warned_of_and_one_can_be_picked():
    points = np.random.default_rng(0).uniform(0, 7, (96, 2))
    rows = [f"{k + 1},img{k // 48}.tif,1,{x},{y}\n" for k, (x, y) in enumerate(points)]
    Path("results.csv").write_text(" ,Label,Area,X,Y\n" + "".join(rows))
    assert 'values of "Label" are taken as one tissue' in run(init="results.csv", steps=0).stderr
    assert run(init="results.csv", steps=0, frame=0)["cells/area"].shape == (1, 48)


@pytest.mark.parametrize("start", [dict(cells=64), dict(init="start.h5", rescale="yes")])
def test_a_box_that_is_not_sized_for_the_a0_of_the_types_is_warned_of(start):
    run("start.h5", cells=64, steps=0)
    keys = dict(**start, steps=0, text=TWO.format("a0 = 2", "a0 = 2"))
    assert "the mean a0 is 2 but the mean cell area is 1" in run(**keys).stderr
    assert "the mean a0" not in run(**keys, a0=2).stderr


def test_a_generated_start_in_pixels_is_too_stiff_as_a_table_is():
    assert "a0 = 400 makes cells too stiff" in run(cells=64, a0=400, steps=0).stderr


def test_a_tension_can_be_swept_without_its_section():
    write_config(cells=64, steps=0, text=TWO.format("", ""))
    cellgpu("sweep", "run.ini", "--set", "sweep.tension.a b=0, 0.1")
    without, tense = (Trajectory(path)["energy"][0] for path in sorted(Path("run").glob("*.h5")))
    assert abs(tense - without) > 1


def test_an_error_of_a_sweep_names_its_file_once():
    write_config(cells=64, steps=10, text="[sweep]\nreplicas = 1\n")
    cellgpu("sweep", "run.ini")
    said = cellgpu("sweep", "run.ini", "--set", "cells.p0=3.5", status=1).stderr
    assert "cannot resume" in said and said.count("run/seed=1.h5") == 1


def test_exported_columns_keep_their_places_under_both_kinds_of_shear():
    run(cells=64, steps=20, shear_rate=0.1, pure_shear_rate=0.1, text=TWO.format("", ""))
    cellgpu("export", "run.h5", "-o", "cells.csv")
    header, row = Path("cells.csv").read_text().splitlines()[1:3]
    old = "id,x,y,type,neighbours,area,perimeter,shape_index,energy,stress,shear_stress,type_name,"
    assert header.startswith(old + "displacement,")
    assert 0 < float(row.split(",")[old.count(",")]) < 1
