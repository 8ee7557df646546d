"""The original cellGPU's trajectories as starts."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import assert_valid_polygons, reference, refusal, run, write_original_vertex_file


def start(name, **keys):
    return run(init=name, steps=0, fields="force", **keys)


@pytest.mark.parametrize("name, tolerance", [("voronoi.h5", 1e-11), ("voronoi.txt", 2e-3)])
def test_voronoi_files_give_the_reference_forces(name, tolerance):
    shutil.copy(reference(f"original-files/{name}"), "state.nc")
    expected = np.loadtxt(reference("forces/spv-solid.csv"), delimiter=",", skiprows=4)
    assert (
        abs(start("state.nc", frame=0)["cells/force"][0, :, :2] - expected[:, 2:]).max() < tolerance
    )
    with h5py.File(reference("original-files/voronoi.h5")) as file:
        last = file["position"][2].reshape(-1, 2)
    assert abs(start("state.nc")["cells/position"][0, :, :2] - last).max() < 1e-4
    assert "it has 3 frames" in refusal(init="state.nc", frame=3)


def test_the_vertex_file_gives_the_reference_forces():
    shutil.copy(reference("original-files/vertex.h5"), "state.nc")
    expected = np.genfromtxt(reference("forces/avm-solid-forces.csv"), delimiter=",")
    found = start("state.nc", model="avm")["vertices/force"][0, :, :2]
    assert abs(found - expected[np.isfinite(expected[:, 0]), -2:]).max() < 1e-11


def test_a_sorted_vertex_file_with_vertex_ids_for_cells_in_a_tilted_box():
    source = run("source.h5", model="avm", cells=100, box="10 10 3", v0=0.2, steps=300)
    write_original_vertex_file("state.nc", source, np.random.default_rng(1).permutation(200))
    found = start("state.nc", model="avm")
    assert_valid_polygons(found)
    np.testing.assert_allclose(found["cells/area"][0], source["cells/area"][-1], rtol=1e-12)
    assert (found["cells/species"][0] == np.arange(100) % 3).all()


@pytest.mark.parametrize(
    "name, value, message",
    [
        ("vertexVertexNeighbors", 200, "out of range"),
        ("vertexCellNeighbors", 150, "do not share two cells"),
        ("vertexPosition", np.nan, "not a usable position"),
        ("boxMatrix", 0.5, "does not lie along x"),
    ],
)
def test_a_damaged_vertex_file_is_refused(name, value, message):
    write_original_vertex_file("state.nc", run("source.h5", model="avm", cells=100, steps=0))
    with h5py.File("state.nc", "r+") as file:
        file[name][0, 2] = value
    assert message in refusal(model="avm", init="state.nc")


def test_a_text_file_that_is_cut_short_or_damaged_names_the_line():
    frame = "N, time, box:\n4\t0\t2\t0\t0\t2\n0.1\t0.2\t0\n1.2\t0.3\t1\n0.4\t1.5\t0\n1.6\t1.1\t1\n"
    Path("a.txt").write_text(frame + frame[:-10])
    assert start("a.txt", frame=0)["cells/species"].tolist() == [[0, 1, 0, 1]]
    assert "a.txt:11: the file ends" in refusal(init="a.txt")
    Path("a.txt").write_text(frame.replace("1.5", "nan"))
    assert "a.txt:5: expected x, y and a type" in refusal(init="a.txt")
