"""Exports, read back by VTK and by the program itself."""

import csv
import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from support import cellgpu, run
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

TYPES = """
[type +<a`"']
fraction = 0.4
p0 = 3.9
[type b]
[tension]
+<a`"' b = 0.05
"""
MIXED = dict(cells=120, box="12 10 3", v0=0.2, a0_spread=0.2, steps=200, every=100, text=TYPES)
each_model = pytest.mark.parametrize("model", ["spv", "avm"])


def read_vtp(path):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    data, fields = reader.GetOutput(), reader.GetOutput().GetCellData()
    arrays = {
        fields.GetArrayName(k): vtk_to_numpy(fields.GetArray(k))
        for k in range(fields.GetNumberOfArrays())
        if fields.GetArray(k)
    }
    if names := fields.GetAbstractArray("type_name"):
        arrays["type_name"] = [names.GetValue(k) for k in range(names.GetNumberOfValues())]
    outlines = [
        vtk_to_numpy(data.GetCell(k).GetPoints().GetData()).copy()
        for k in range(data.GetNumberOfCells())
    ]
    areas = [np.cross(points, np.roll(points, -1, axis=0))[:, 2].sum() / 2 for points in outlines]
    return np.array(areas), arrays


@each_model
def test_vtk_reads_every_frame_and_the_polygons_fill_the_box(model):
    result = run(
        model=model, **MIXED, fields="stress energy director", division_rate=0.1, shear_rate=0.1
    )
    name = '<a & "b">\'.pvd'
    cellgpu("export", "run.h5", "-o", name)
    entries = list(ET.parse(name).iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == result.time.tolist()
    for frame, entry in enumerate(entries):
        areas, fields = read_vtp(entry.get("file"))
        saved = result.living(frame)
        assert areas.sum() == pytest.approx(120, rel=1e-12)
        np.testing.assert_allclose(areas, saved["cells/area"][0], rtol=1e-10)
        for field in ["id", "area", "perimeter", "energy", "a0", "p0"]:
            np.testing.assert_allclose(fields[field], saved[f"cells/{field}"][0], atol=1e-10)
        stress = saved["cells/stress"][0]
        np.testing.assert_allclose(fields["stress"], stress[:, ::2].mean(axis=1), atol=1e-9)
        np.testing.assert_allclose(fields["shear_stress"], stress[:, 1], atol=1e-9)
        np.testing.assert_allclose(
            fields["director"][:, 1], np.sin(saved["cells/director"][0]), atol=1e-8
        )
        assert (fields["type"] == saved["cells/species"][0]).all()
        assert (np.isnan(fields["displacement"]) == (fields["id"] >= 120)).all()


@pytest.mark.parametrize(
    "model, suffix, start", [("spv", "csv", "spv"), ("avm", "obj", "avm"), ("spv", "obj", "avm")]
)
def test_a_table_and_a_mesh_start_a_run_with_the_same_energy(model, suffix, start):
    result = run(model=model, **MIXED, fields="director")
    cellgpu("export", "run.h5", "-o", f"start.{suffix}", "--frame", 1)
    again = run(
        "again.h5",
        model=start,
        init=f"start.{suffix}",
        seed=9,
        steps=0,
        text=TYPES,
        fields="director",
    )
    assert again["energy"][0] == pytest.approx(result["energy"][1], rel=1e-11)
    for name in ["cells/species", "cells/director"]:
        assert (again[name][0] == result[name][1]).all()


def test_the_table_has_the_displacements_and_keeps_names_as_text():
    result = run(**MIXED)
    cellgpu("export", "run.h5", "-o", "cells.csv")
    rows = list(csv.DictReader(Path("cells.csv").read_text().splitlines()[1:]))
    assert {row["type_name"] for row in rows} == {"'+<a`\"'", "b"}
    assert np.mean([float(row["displacement"]) ** 2 for row in rows]) == pytest.approx(
        result["msd"][-1]
    )


def test_the_names_that_a_table_gave_its_types_reach_the_exports():
    names = np.array(["soft <&> cell", "caf\u00e9"])[np.arange(30) % 2].tolist()
    points = np.random.default_rng(1).uniform(0, 5.5, (30, 2))
    rows = [f"{x},{y},{name}\n" for (x, y), name in zip(points, names)]
    Path("start.csv").write_text("x,y,type\n" + "".join(rows))
    run(init="start.csv", steps=0)
    for suffix in ["csv", "obj", "vtp"]:
        cellgpu("export", "run.h5", "-o", f"cells.{suffix}")
    table = csv.DictReader(Path("cells.csv").read_text().splitlines()[1:])
    assert [row["type_name"] for row in table] == names
    assert re.findall("type_name=(.*)", Path("cells.obj").read_text()) == names
    assert read_vtp("cells.vtp")[1]["type_name"] == names


def test_frames_can_be_chosen_and_nothing_is_replaced_unasked():
    run(**MIXED)
    cellgpu("export", "run.h5", "-o", "a.pvd", "--every", 2)
    assert sorted(path.name for path in Path().glob("a*")) == [
        "a.pvd",
        "a_000000.vtp",
        "a_000002.vtp",
    ]
    Path("a.pvd").unlink()
    for arguments, message in [
        (["-o", "a.pvd"], "a_000000.vtp exists"),
        (["-o", "run.h5", "--overwrite"], "is the input"),
        (["-o", "a.xyz"], "must end in .pvd"),
        (["-o", "a.csv", "--frame", 3], "it has 3 frames, so there is no frame 3"),
        ([], "needs -o"),
    ]:
        assert message in cellgpu("export", "run.h5", *arguments, status=2).stderr
    cellgpu("export", "run.h5", "-o", "a.pvd", "--overwrite")
