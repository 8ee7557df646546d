"""The file that a run writes."""

import re
from pathlib import Path

import h5py
import MDAnalysis
import numpy as np
import pytest
from support import ROOT, Trajectory, assert_same_bits, cellgpu, run, write_config


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_the_layout_is_h5md(model):
    run(model=model, cells=30, steps=25, every=10, dt=0.02, fields="force, director")
    expected = {
        "particles/cells/position": (30, 3),
        "particles/cells/image": (30, 3),
        "particles/cells/box/edges": (3, 3),
        "connectivity/vertex_cells": (60, 3),
    }
    expected |= {
        f"particles/cells/{name}": (30,) for name in ["species", "area", "perimeter", "director"]
    }
    expected |= {
        f"observables/{name}": () for name in ["energy", "shape_index", "msd", "rearrangements"]
    }
    if model == "spv":
        expected["particles/cells/force"] = (30, 3)
    else:
        expected |= {
            f"particles/vertices/{name}": (60, 3) for name in ["position", "image", "force"]
        }
    with h5py.File("run.h5") as file:
        for path, shape in expected.items():
            assert file[path]["value"].shape == (4, *shape)
            assert file[path]["step"][:].tolist() == [0, 10, 20, 25]
            assert file[path]["time"][:].tolist() == [0, 0.2, 0.4, 0.5]
        assert file["h5md"].attrs["version"].tolist() == [1, 1]
        assert file["particles/cells/box"].attrs["boundary"].tolist() == [
            b"periodic",
            b"periodic",
            b"none",
        ]
        assert file["parameters"].attrs["format_version"] == 1
        assert file["parameters/run"].attrs["dt"] == 0.02


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_mdanalysis_reads_the_box_and_the_positions(model):
    result = run(model=model, cells=48, box="8 6 6", steps=20, every=10)
    universe = MDAnalysis.Universe.empty(48)
    universe.load_new("run.h5", format="H5MD", convert_units=False)
    assert len(universe.trajectory) == 3
    for frame in universe.trajectory:
        np.testing.assert_allclose(frame.dimensions, [8, 72**0.5, 1, 90, 90, 45], rtol=1e-6)
        np.testing.assert_allclose(
            frame.positions, result["cells/position"][frame.frame], atol=1e-6
        )


def test_the_manuals_recipe_masks_the_placeholders_of_a_changing_tissue():
    result = run("growing.h5", cells=30, division_rate=0.5, death_rate=0.2, steps=200, every=50)
    manual = (ROOT / "docs/trajectory.md").read_text()
    examples = re.findall("```python\n(.*?)```", manual, re.S)
    (recipe,) = [code for code in examples if "growing.h5" in code]
    printed = []
    exec(recipe, {"print": lambda *values: printed.append(values)})
    assert len(printed) == 5 and result["cells"][0] < result["cells"][-1]
    for frame, (count, centre) in enumerate(printed):
        positions = result.living(frame)["cells/position"][0]
        assert count == len(positions)
        np.testing.assert_allclose(centre, positions.mean(axis=0), atol=1e-5)


def test_the_saved_config_repeats_the_run():
    first = run("first.h5", model="avm", cells=81, init="hexagonal", v0=0.4, seed=9, steps=200)
    with h5py.File("first.h5") as file:
        Path("again.ini").write_text(file["parameters"].attrs["config"])
    cellgpu("run", "again.ini", "-o", "again.h5")
    assert_same_bits(Trajectory("again.h5"), first)


def test_fields_can_be_switched_off_and_compression_loses_nothing():
    keys = dict(model="avm", cells=2000, steps=5, every=1)
    full = run("full.h5", **keys)
    assert_same_bits(run("small.h5", **keys, compression=4), full)
    assert Path("small.h5").stat().st_size < 0.6 * Path("full.h5").stat().st_size
    bare = run(**keys, fields="-image -species -area -perimeter -connectivity -vertices")
    assert {name for name in bare if "/" in name} == {"cells/position", "cells/box/edges"}


def test_an_existing_file_is_replaced_only_on_request_and_only_by_a_run_that_starts():
    Path("run.h5").write_text("precious")
    config = write_config(cells=20, steps=1)
    assert "--overwrite" in cellgpu("run", config, status=2).stderr
    cellgpu("run", config, "--overwrite", "--set", "system.cells=2", status=2)
    assert Path("run.h5").read_text() == "precious"
    cellgpu("run", config, "--overwrite")
    for output in ["run.h5", "run.ini"]:
        done = cellgpu(
            "run", config, "--overwrite", "--set", "system.init=run.h5", "-o", output, status=2
        )
        assert "is an input of this run" in done.stderr


def test_an_output_that_cannot_be_made_stops_the_run_before_its_first_step():
    done = cellgpu("run", write_config(steps="1e12"), "-o", "no/such/folder.h5", status=1)
    assert "no/such/folder.h5: cannot create it: No such file or directory" in done.stderr


def test_info_describes_a_trajectory():
    result = run(model="avm", cells=30, steps=25, every=10)
    text = cellgpu("info", "run.h5").stdout
    for part in [
        "avm",
        "cells:      30",
        "frames:     4",
        "25 of 25 (finished)",
        f"{result['energy'][-1]:.8g}",
    ]:
        assert part in text


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize("cells, box", [(20, "0.9 22 0.4"), (200, "14 14 -5")])
def test_each_triangle_starts_at_its_lowest_cell(model, cells, box):
    """In the narrow box, cells border themselves."""
    found = run(model=model, cells=cells, box=box, init="random", steps=20, every=10, dt=0.002)
    for triangles in found["vertex_cells"]:
        assert (triangles[:, 0] == triangles.min(axis=1)).all()
        assert (triangles[:, :1] == triangles[:, 1:]).any() == (cells == 20)
        sides = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1).reshape(-1, 2)
        assert sorted(sides.tolist()) == sorted(sides[:, ::-1].tolist())
        assert model == "avm" or (np.diff(triangles[:, 0]) >= 0).all()
