"""Flips, T1s, and the inputs that break other tissue simulators."""

import h5py
import numpy as np
import pytest
from support import (
    assert_delaunay,
    assert_tiles_the_box,
    assert_valid_polygons,
    outline,
    polygons,
    refusal,
    run,
    write_obj,
    write_table,
)

REPAIRS = ["flip", "ring", "global"]


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("box", ["20 20", "25 16 -7"])
def test_a_fluid_keeps_scipys_triangulation(repair, box):
    result = run(cells=400, box=box, p0=4.0, v0=0.2, dt=0.05, steps=3000, every=300, repair=repair)
    assert result["rearrangements"][-1] > 3000
    for frame in range(len(result.step)):
        assert_delaunay(result, frame)
    assert_tiles_the_box(result)


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("v0", [0, 0.1])
def test_four_cells_on_a_circle_are_no_trouble(repair, v0):
    result = run(cells=100, init="square", v0=v0, steps=200, fields="force", repair=repair)
    assert np.abs(result["cells/area"][0] - 1).max() < 1e-12
    assert np.abs(result["cells/perimeter"][0] - 4).max() < 1e-12
    assert np.isfinite(result["cells/force"]).all()
    assert result.step[-1] == 200
    if v0:
        assert_delaunay(result)


def test_a_square_lattice_at_rest_never_flips():
    assert run(cells=100, init="square", v0=0, ka=0, kp=0, steps=200)["rearrangements"][-1] == 0


def test_four_fold_vertices_open_up():
    result = run(model="avm", cells=100, init="square", v0=0.1, steps=500)
    assert np.abs(result["cells/area"][0] - 1).max() < 1e-12
    assert result["crossed_cells"].tolist() == [0, 0]
    assert result["energy"][-1] < result["energy"][0]
    assert_valid_polygons(result)


@pytest.mark.parametrize("cells", [4, 9, 16, 32])
@pytest.mark.parametrize("init", ["relaxed", "random"])
def test_tiny_voronoi_tissues_run_correctly(cells, init):
    result = run(cells=cells, init=init, p0=3.9, v0=0.3, dt=0.02, steps=3000, every=300)
    for frame in range(len(result.step)):
        assert_delaunay(result, frame)
    assert_tiles_the_box(result)


def test_too_few_cells_are_refused_with_the_minimum():
    assert "the minimum for SPV is 4" in refusal(cells=3)
    assert "the minimum for AVM is 16" in refusal(model="avm", cells=15)
    assert_tiles_the_box(run(model="avm", cells=16, v0=0.3, steps=5000))


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_poisson_start_gets_a_true_mesh_and_one_warning(repair, seed):
    result = run(init="random", dt=0.05, steps=100, every=1, repair=repair, seed=seed)
    assert result.stderr.count("warning: large forces") == 1
    for frame in [1, 2, 3, -1]:
        assert_delaunay(result, frame)


def test_a_relaxed_start_throws_no_cell():
    result = run(cells=20000, dt=0.05, steps=1)
    assert np.linalg.norm(np.diff(result.unwrapped(), axis=0), axis=2).max() < 0.25
    assert "warning" not in result.stderr


@pytest.mark.parametrize("copy", [0, 5])
def test_identical_points_are_named(copy):
    x, y = np.random.default_rng(1).integers(0, 5120, (2, 25)) / 1024
    x[17], y[17] = x[3] + copy, y[3]
    assert "rows 3 and 17 (lines 6 and 20)" in refusal(init=write_table("t.csv", "5 5", x=x, y=y))


def test_points_on_a_line_run_in_a_box_and_are_refused_without():
    x, y = np.arange(16) + 0.5, np.full(16, 0.25)
    assert "one line" in refusal(init=write_table("t.csv", x=x, y=y))
    result = run(init=write_table("t.csv", "16 1", x=x, y=y), steps=100)
    assert np.abs(result["cells/area"][0] - 1).max() < 1e-12
    assert_tiles_the_box(result)


@pytest.mark.parametrize("t1_length", [0.04, 0.07, 0.1])
def test_the_mesh_survives_thousands_of_t1s(t1_length):
    result = run(model="avm", v0=0.4, t1_length=t1_length, steps=25000, every=5000, box="32 32 5")
    assert result["rearrangements"][-1] > 3000
    for frame in range(len(result.step)):
        assert_valid_polygons(result, frame)


def test_neighbouring_t1s_in_one_step_leave_a_valid_mesh():
    result = run(model="avm", cells=200, t1_length=0.25, v0=0.3, steps=40, every=1)
    triangles = result["vertex_cells"]
    changed = (triangles[1:] != triangles[:-1]).any(axis=2).sum(axis=1)
    # Separate T1s change two vertices each, so fewer means that some shared a vertex.
    assert (changed < 2 * np.diff(result["rearrangements"])).any()
    for frame in range(len(result.step)):
        assert_valid_polygons(result, frame)


def honeycomb_with_one_edge(length):
    """Writes hexagons in which one edge has the given length, and returns its two vertices."""
    start = run(model="avm", cells=64, init="hexagonal", steps=0)
    faces, positions = polygons(start), start["vertices/position"][0].copy()
    ends = faces[27][:2]
    middle, edge = positions[ends].mean(axis=0), positions[ends[1]] - positions[ends[0]]
    positions[ends] = middle + np.outer([-0.5, 0.5], edge) * length / np.linalg.norm(edge)
    (lx, _), (xy, ly) = start.box().tolist()
    write_obj("mesh.obj", positions, faces, f"{lx!r} {ly!r} {xy!r}")
    return ends


def edge_between(result, ends, frame):
    return np.diff(result.unwrapped("vertices")[frame, ends], axis=0)[0]


def test_a_t1_turns_the_edge_and_doubles_it():
    ends = honeycomb_with_one_edge(0.03)
    result = run(model="avm", init="mesh.obj", mobility=0, v0=0, steps=1)
    before, after = edge_between(result, ends, 0), edge_between(result, ends, 1)
    assert result["rearrangements"].tolist() == [0, 1]
    assert abs(before @ after) < 1e-15 and abs(np.linalg.norm(after) - 0.06) < 1e-14
    assert np.abs(np.diff(result.unwrapped("vertices")[:, ends].sum(axis=1), axis=0)).max() < 1e-14
    assert result["crossed_cells"][-1] == 0
    assert_valid_polygons(result)


def test_a_t1_and_its_reverse_restore_the_vertex_ids():
    honeycomb_with_one_edge(0.03)
    result = run(
        model="avm", init="mesh.obj", p0=3.5, v0=0, dt=0.002, steps=600, every=1, t1_length=0.1
    )
    count, triangles = result["rearrangements"], result["vertex_cells"]
    assert 2 in count
    assert not np.array_equal(triangles[count == 1][0], triangles[0])
    assert np.array_equal(triangles[count == 2][0], triangles[0])


def test_an_edge_that_passes_through_zero_makes_its_t1():
    """Two cells' propulsion drives the edge from +0.05 to below -0.05 in one step."""
    start = run(model="avm", cells=64, steps=0, seed=3, fields="director")
    keys = dict(model="avm", init="start.h5", mobility=0, v0=30, dt=0.01, t1_length=1e-6)
    run("start.h5", model="avm", cells=64, steps=0, seed=3, fields="director")
    result = run(**keys, steps=1, fields="velocity")

    travel, reversed_edges = 0.01 * result["vertices/velocity"][0, :, :2], set()
    for face in polygons(start):
        sides = np.diff(outline(start, face + face[:1]), axis=0)
        moved = sides + np.diff(travel[face + face[:1]], axis=0)
        for k in np.flatnonzero((sides * moved).sum(axis=1) < 0):
            reversed_edges.add(frozenset((face[k], face[(k + 1) % len(face)])))
    changed = (result["vertex_cells"][0] != result["vertex_cells"][1]).any(axis=1)
    assert len(reversed_edges) > 0
    assert all(changed[list(edge)].any() for edge in reversed_edges)
    assert_valid_polygons(result)


def crosses_itself(corners):
    def side(a, b, point):
        return np.sign((b - a)[0] * (point - a)[1] - (b - a)[1] * (point - a)[0])

    sides = list(zip(corners, np.roll(corners, -1, axis=0)))
    return any(
        side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
        for k, (a, b) in enumerate(sides)
        for c, d in sides[:k]
    )


def test_cells_that_cross_themselves_are_counted_with_one_warning():
    result = run(model="avm", p0=4.3, v0=0.3, steps=10000, every=2000)
    expected = sum(crosses_itself(outline(result, face)) for face in polygons(result))
    assert result["crossed_cells"][-1] == expected > 0
    assert result.stderr.count("cross themselves") == 1


@pytest.mark.parametrize("model, moving", [("spv", "cells"), ("avm", "vertices")])
def test_saved_forces_belong_to_the_saved_positions(model, moving):
    result = run("long.h5", model=model, cells=200, v0=0.3, dt=0.02, steps=333, fields="force")
    again = run(model=model, init="long.h5", steps=0, fields="force")
    assert np.array_equal(again[f"{moving}/position"][0], result[f"{moving}/position"][-1])
    assert np.abs(again[f"{moving}/force"][0] - result[f"{moving}/force"][-1]).max() < 1e-11


@pytest.mark.parametrize("model, dt", [("spv", 0.5), ("spv", 50), ("avm", 0.5), ("avm", 1e6)])
def test_a_time_step_far_too_large_stops_the_run_and_keeps_its_frames(model, dt):
    result = run(status=1, model=model, cells=256, dt=dt, steps=2000, every=1)
    last = result.step[-1]
    assert f"step {last + 1}: the run is unstable" in result.stderr
    assert f"lower run.dt (now {dt:g}). Frames up to step {last} are in run.h5." in result.stderr
    assert all(np.isfinite(values).all() for values in result.values())


def test_an_overflow_is_never_saved():
    result = run(
        status=1, cells=64, precision="single", ka=1e12, mobility=1e12, dt=1e12, steps=5, every=1
    )
    assert "no longer a finite number" in result.stderr
    assert result.step.tolist() == [0]


def test_a_folded_cell_keeps_its_centre_among_its_vertices():
    hot = dict(model="avm", cells=200, p0=4.5, ka=0.1, dynamics="brownian", temperature=0.1)
    result = run(**hot, steps=500, every=25)
    assert result["crossed_cells"].sum() > 100
    for frame, centres in enumerate(result["cells/position"][..., :2]):
        box = np.diag(result.box(frame))
        for centre, vertices in zip(centres, polygons(result, frame)):
            corners = outline(result, vertices, frame)
            reach = corners - centre - box * np.rint((corners[0] - centre) / box)
            assert (reach.min(axis=0) <= 1e-12).all() and (reach.max(axis=0) >= -1e-12).all()


def test_a_file_whose_centroid_lies_half_a_box_from_its_cell_still_opens():
    source = run("source.h5", model="avm", cells=100, steps=0)
    with h5py.File("source.h5", "r+") as file:
        file["particles/cells/position/value"][0, 7, 0] += 5
    again = run(model="avm", init="source.h5", steps=0)
    np.testing.assert_allclose(again["cells/area"], source["cells/area"], rtol=1e-12)
