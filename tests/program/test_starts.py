"""Starting from tables, meshes and trajectories."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    assert_delaunay,
    assert_valid_polygons,
    cellgpu,
    polygons,
    reference,
    refusal,
    run,
    write_config,
    write_obj,
    write_table,
)

POINTS = np.random.default_rng(2).integers(1, 500, (25, 2)) / 100


def rows(pattern, decimal="."):
    text = "".join(pattern.format(x=x, y=y, n=n) + "\n" for n, (x, y) in enumerate(POINTS))
    return text.replace(".", decimal)


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_the_measured_epithelium_runs(model):
    result = run(model=model, init=reference("epithelium/centroids.csv"), rescale="yes", steps=2000)
    assert "the table has no box" in result.stderr
    assert result["cells/area"][0].mean() == pytest.approx(1)
    assert result["energy"][-1] < result["energy"][0] / 5
    (assert_delaunay if model == "spv" else assert_valid_polygons)(result)


def test_a_table_without_a_box_gets_a_seam_of_one_spacing_and_pixels_get_a_hint():
    result = run(init=write_table("t.csv", x=20 * POINTS[:, 0], y=-20 * POINTS[:, 1]), steps=0)
    assert "system.rescale = yes" in result.stderr
    saved = result["cells/position"][0, :, :2]
    np.testing.assert_allclose(saved - saved[0], (POINTS - POINTS[0]) * [20, -20], atol=1e-12)
    seam = np.diag(result.box()) - np.ptp(saved, axis=0)
    np.testing.assert_allclose(seam, np.sqrt(result["cells/area"].mean()))


DIALECTS = {
    "plain": "x,y\n" + rows("{x},{y}"),
    "swapped": "id,Y,X,note\n" + rows('{n},{y},{x},"a, b"'),
    "spaced": "x, y\n" + rows("  {x},  {y} "),
    "tabs": "\tx\ty\n" + rows("{n}\t{x}\t{y}"),
    "blanks": "x   y\n" + rows(" {x}   {y}"),
    "semicolons": "x;y\n" + rows("{x};{y}", ","),
    "decimal commas": "x y\n" + rows("{x} {y}", ","),
    "quoted": '"x","y"\n' + rows('"{x}","{y}"'),
    "blank rows": "\nx,y,\n,,\n" + rows("{x},{y},\n"),
    "title": "Wing disc 3, day 2\n\nx,y\n" + rows("{x},{y}"),
    "no header": rows("{x:.18e} {y:.18e}"),
    "numpy header": "# n x y\n" + rows("{n} {x} {y}"),
    "imagej": " ,Area,X,Y\n" + rows("{n},1,{x},{y}"),
    "scikit-image": "label,centroid-0,centroid-1\n" + rows("{n},{y},{x}"),
    "units": "X (µm),Y (µm)\n" + rows("{x},{y}"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    "encoding, newline", [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_a_table_may_be_saved_in_any_ordinary_way(dialect, encoding, newline):
    Path("t.txt").write_text("# box = 5 5\n" + DIALECTS[dialect], encoding, newline=newline)
    assert np.array_equal(run(init="t.txt", steps=0)["cells/position"][0, :, :2], POINTS)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no cell centres were found"),
        ("x,y\n1,2\n3,oops\n", 't.csv:3: y must be a number, not "oops"'),
        ("x,y\n1,2\n3,nan\n", "t.csv:3: y must be a number"),
        ("x,y\n1,2\n#DIV/0!,4\n", 't.csv:3: x must be a number, not "#DIV/0!"'),
        ("x;y\n1;2\n#N/A;4\n", 't.csv:3: x must be a number, not "#N/A"'),
        ("x,y\n1,2\n#####,4\n", "t.csv:3: x must be a number"),
        ("x,y\n1,\n", "t.csv:2: the column y is empty"),
        ("x,y\n1,2\n3\n", "t.csv:3: this row has 1 values, but the header on line 1 has 2"),
        ("x,y\n1,5,2,5\n", "t.csv:2: this row has 4 values"),
        ("x,y,X\n1,2,3\n", 't.csv:1: two columns are named "x" and "X"'),
        ("x,y,a0\n" + rows("{x},{y},-1"), "t.csv:2: a0 must be a number from"),
        ("1,2,3\n", "t.csv:1: this row has 3 values; unless a header"),
        ("1,2x\n" + rows("{x},{y}"), "t.csv:1: y must be a number"),
        ("# box = 5\nx,y\n", "t.csv:1: a box is"),
        ("# box = 5 5\n# box = 6 6\n", "t.csv:2: this box differs"),
        ("x,y\n1,2\n2,1\n", "the minimum for SPV is 4"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_table_is_refused_with_its_line(text, message):
    Path("t.csv").write_text(text)
    assert message in refusal(init="t.csv")


def test_columns_give_each_cell_its_own_values_and_a_trajectory_keeps_them():
    random = np.random.default_rng(3)
    values = {
        key: random.uniform(0.5, 1.5, 25) for key in ["a0", "p0", "ka", "kp", "v0", "dr", "theta"]
    }
    write_table("t.csv", "5 5", x=POINTS[:, 0], y=POINTS[:, 1], type=np.arange(25) % 3, **values)
    for source, output in [("t.csv", "first.h5"), ("first.h5", "second.h5")]:
        result = run(output, init=source, p0=3.9, steps=0, fields="energy director")
        energy = values["ka"] * (result["cells/area"][0] - values["a0"]) ** 2
        energy += (
            values["kp"] * (result["cells/perimeter"][0] - values["p0"] * values["a0"] ** 0.5) ** 2
        )
        np.testing.assert_allclose(result["cells/energy"][0], energy, rtol=1e-12)
        assert np.array_equal(result["cells/director"][0], values["theta"])
        assert np.array_equal(result["cells/species"][0], np.arange(25) % 3)
        assert "its own p0, which overrules the one in [cells]" in result.stderr


def test_types_may_be_names():
    Path("t.csv").write_text("x,y,type\n" + rows("{x},{y},wild").replace("wild", "mutant", 2))
    result = run(init="t.csv", steps=0)
    assert result["cells/species"][0].tolist() == [0] * 2 + [1] * 23
    assert 'type "wild" is species 1' in result.stderr


def test_an_input_is_relative_to_the_config_and_the_output_to_the_working_directory():
    Path("study").mkdir()
    write_table("study/t #1.csv", "5 5", x=POINTS[:, 0], y=POINTS[:, 1])
    cellgpu("run", write_config("study/glass.ini", init='"t #1.csv"', steps=0))
    assert Path("glass.h5").exists()


def tilted_mesh():
    start = run("start.h5", model="avm", cells=50, box="8 6.25 2", steps=0)
    return start, start["vertices/position"][0], polygons(start)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_mesh_reads_back_whichever_way_its_faces_turn(direction):
    start, positions, faces = tilted_mesh()
    write_obj("m.obj", positions, [face[::direction] for face in faces], "8 6.25 2")
    result = run(model="avm", init="m.obj", steps=0)
    for name in ["vertices/position", "vertex_cells"]:
        assert np.array_equal(result[name], start[name])
    np.testing.assert_allclose(result["cells/position"], start["cells/position"], atol=1e-12)


def test_a_bad_mesh_is_refused_with_the_cause():
    _, positions, faces = tilted_mesh()

    def complaint(faces=faces, box="8 6.25 2", model="avm"):
        return refusal(model=model, init=write_obj("m.obj", positions, faces, box))

    assert "needs model = avm" in complaint(model="spv")
    assert "needs its periodic box" in complaint(box=None)
    assert "is the box right?" in complaint(box="80 60")
    assert "a side that only one face has" in complaint(faces[1:])
    assert "m.obj:102: there is no vertex 501" in complaint([[0, 1, 500]] + faces[1:])
    assert "same direction" in complaint([faces[0][::-1]] + faces[1:])
    assert "list each face once" in complaint([faces[1]] + faces[1:])


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize("frame", [0, 2, -1, -3])
def test_any_frame_of_a_trajectory_is_a_start(model, frame):
    first = run("first.h5", model=model, cells=64, v0=0.5, steps=3000, box="8 8 1")
    result = run(model=model, init="first.h5", frame=frame, steps=0)
    np.testing.assert_allclose(result.unwrapped()[0], first.unwrapped()[frame], atol=1e-12)
    assert np.array_equal(result["vertex_cells"][0], first["vertex_cells"][frame])


@pytest.mark.parametrize("source, model", [("spv", "avm"), ("avm", "spv")])
def test_one_model_starts_from_the_others_centres(source, model):
    first = run("first.h5", model=source, cells=64, steps=100)
    result = run(model=model, init="first.h5", steps=0)
    name = "cells/area" if source == "spv" else "cells/position"
    np.testing.assert_allclose(result[name][0], first[name][-1], atol=1e-12)


def test_a_bad_trajectory_is_refused_with_the_cause():
    run("good.h5", model="avm", cells=64, steps=10)

    def complaint(path, index, value):
        with h5py.File(shutil.copy("good.h5", "bad.h5"), "r+") as file:
            file[path + "/value"][index] = value
        return refusal(model="avm", init="bad.h5")

    assert "it has 2 frames, so there is no frame 2; see system.frame" in refusal(
        init="good.h5", frame=2
    )
    assert "row 3 of /particles/vertices/position" in complaint(
        "particles/vertices/position", (1, 3), np.nan
    )
    assert "cell 64, which does not exist" in complaint("connectivity/vertex_cells", (1, 3, 0), 64)
    assert "do not tile a periodic box" in complaint(
        "connectivity/vertex_cells", (1, 3), [1, 20, 40]
    )
    assert "sides of the box" in complaint("particles/cells/box/edges", (1, 0, 0), -1)
    Path("bad.h5").write_bytes(Path("good.h5").read_bytes()[:5000])
    assert "truncated" in refusal(init="bad.h5")
    h5py.File("bad.h5", "w").close()
    assert "not a cellgpu trajectory" in refusal(init="bad.h5")
