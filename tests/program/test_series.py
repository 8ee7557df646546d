"""`cellgpu analyze series` against the datasets that it prints."""

import shutil

import h5py
import numpy as np
import pytest
from support import ROOT, Trajectory, cellgpu, run, write_config
from test_analyze import analyze, assert_close, svg_texts
from test_plots import Script

SHEARED = dict(model="avm", cells=36, p0=3.7, v0=0.1, shear_rate=0.05, steps=100, every=25)
STAGES = """
[stage a]
steps = 30
dt = 0.02
scalars_every = 4
p0 = 3.7 to 3.9
[stage unsaved]
steps = 10
save = no
[stage b]
steps = 100
log_frames = 2
shear_rate = 0.1
"""


def saved_in(path):
    """For each name, its value at each step."""
    result, steps = {}, Trajectory(path).step
    with h5py.File(path) as file:
        result["time"] = dict(zip(steps, file["particles/cells/position/time"]))
        for name, element in file["observables"].items():
            result[name] = dict(zip(steps, element["value"]))
        for name in file.get("scalars", {}).keys() - {"step"}:
            result.setdefault(name, {}).update(zip(file["scalars/step"], file["scalars"][name]))
    return result


def assert_prints_all_of(path):
    table, saved = analyze("series", path), saved_in(path)
    assert list(table)[:2] == ["step", "time"] and table.keys() == {"step", "stderr", *saved}
    assert list(table["step"]) == sorted(saved["time"])
    for name, values in saved.items():
        assert_close(table[name], [values.get(step, np.nan) for step in table["step"]])
    return table


@pytest.mark.parametrize(
    "keys",
    [
        {},
        SHEARED,
        dict(SHEARED, scalars_every=10),
        dict(text=STAGES),
        dict(dynamics="nvt", temperature=0.01, scalars_every=3),
        dict(dynamics="fire", steps=5000, scalars_every=7),
        dict(model="avm", division_rate=0.5, death_rate=0.2, check_every=5, scalars_every=4),
        dict(steps=0),
    ],
    ids="plain frames scalars stages inertia minimiser population start".split(),
)
def test_every_saved_number_is_printed_at_its_step(keys):
    run(**{"cells": 36, "steps": 60, "every": 20, **keys})
    assert_prints_all_of("run.h5")


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/fixtures/*/*.h5")), ids=str)
def test_files_of_earlier_releases_are_read(path):
    assert_prints_all_of(path)


def test_the_strain_follows_its_closed_form():
    run(**SHEARED, shear_amplitude=0.02, shear_period=0.3, scalars_every=2)
    table = analyze("series", "run.h5")
    time = table["time"]
    assert_close(table["strain"], 0.05 * time + 0.02 * np.sin(2 * np.pi * time / 0.3))


def test_a_stage_or_a_span_of_time_is_chosen():
    run(cells=36, every=20, text=STAGES)
    assert list(analyze("series", "run.h5", "--stage", "A")["step"]) == [*range(0, 30, 4), 30]
    steps = analyze("series", "run.h5", "--from", 0.4, "--max", 0.71)["step"]
    assert list(steps) == [20, 24, 28, 30, 40, 41]


def test_a_resumed_run_has_the_series_of_a_whole_one():
    keys = dict(SHEARED, scalars_every=10)
    run("whole.h5", **keys)
    run(**{**keys, "steps": 50})
    cellgpu("run", write_config(**keys), "-o", "run.h5", "--resume")
    whole, resumed = [cellgpu("analyze", "series", f).stdout for f in ("whole.h5", "run.h5")]
    assert whole == resumed


def test_rows_whose_step_is_not_yet_written_are_left_out():
    run(**SHEARED, scalars_every=10)
    with h5py.File("run.h5", "r+") as file:
        file["particles/cells/position/step"].resize(3, axis=0)
        file["scalars/step"].resize(7, axis=0)
    assert list(analyze("series", "run.h5")["step"]) == [0, 10, 20, 25, 30, 40, 50, 60]


def test_replicas_are_averaged_over_those_that_reach_a_step():
    runs = [run(f"{k}.h5", **{**SHEARED, "steps": n}, seed=k) for k, n in enumerate([50, 100, 75])]
    table = analyze("series", "0.h5", "1.h5", "2.h5")
    each = [[r["stress_xy"][k] for r in runs if k < len(r.step)] for k in range(5)]
    assert list(table["samples"]) == [3, 3, 3, 2, 1] and "differ" not in table["stderr"]
    assert_close(table["stress_xy"], [np.mean(values) for values in each])
    errors = [np.std(values, ddof=1) / len(values) ** 0.5 for values in each[:4]]
    np.testing.assert_allclose(table["stress_xy_error"], [*errors, np.nan], rtol=1e-3)
    run("other.h5", **{**SHEARED, "p0": 3.8})
    assert "differ in cells.p0" in analyze("series", "0.h5", "other.h5")["stderr"]


def test_a_sweep_has_a_curve_for_each_point_whatever_each_saved():
    text = "[sweep]\ndeform.shear_rate = 0, 0.1\nreplicas = 2\n"
    cellgpu("sweep", write_config(cells=36, steps=20, every=10, text=text), "-o", "study")
    table = analyze("series", "study", "--plot", "a.svg")
    assert table["deform.shear_rate"] == ["0"] * 3 + ["0.1"] * 3
    assert_close(table["strain"], [np.nan] * 3 + [0, 0.01, 0.02])
    assert {"time", "energy", "deform.shear_rate = 0.1"} <= set(svg_texts("a.svg"))
    assert len(Script("series", "study", "--x", "strain").curves[1]) == 3


def test_one_column_is_drawn_against_another():
    result = run(**SHEARED, scalars_every=10)
    drawn = Script("series", "run.h5", "--x", "strain")
    assert_close(drawn.curves[0][:, :2].T, [drawn.table["strain"], drawn.table["stress_xy"]])
    drawn = Script("series", "run.h5", "--x", "step", "--y", "rearrangements")
    assert_close(drawn.curves[0][:, :2].T, [result.step, result["rearrangements"]])


TYPES = "[type a]\nfraction = 0.4\np0 = 3.9\n[type b]\n"


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_one_type_has_the_means_of_its_cells_in_each_frame(model):
    keys = dict(SHEARED, model=model, scalars_every=10, fields="energy stress director")
    result = run(**keys, text=TYPES)
    table, own = analyze("series", "run.h5", "--type", "a"), result["cells/species"][0] == 0
    area, perimeter, energy, stress, director = [
        result["cells/" + name][:, own] for name in "area perimeter energy stress director".split()
    ]
    expected = dict(
        step=result.step,
        time=result.time,
        strain=result["strain"],
        cells=[own.sum()] * 5,
        area=area.mean(axis=1),
        perimeter=perimeter.mean(axis=1),
        shape_index=(perimeter / area**0.5).mean(axis=1),
        energy_per_cell=energy.mean(axis=1),
        stress_xy=(stress[..., 1] * area).sum(axis=1) / area.sum(axis=1),
        polar_order=abs(np.exp(1j * director).mean(axis=1)),
    )
    for name, values in expected.items():
        assert_close(table[name], values)
    for name, value in analyze("means", "run.h5", "--type", "a").items():
        if name not in ("stderr", "samples") and not name.endswith("_error"):
            assert_close(table[name].mean(), value)
    drawn = Script("series", "run.h5", "--type", "a", "--from", 0.25, "--max", 0.75)
    assert_close(drawn.curves[0][:, :2].T, [result.time[1:4], expected["shape_index"][1:4]])
    assert "type a" in drawn.text


def test_a_type_that_dies_out_has_no_cells_and_no_means():
    text = "[type a]\nfraction = 0.1\ndeath_rate = 3\n[type b]\n"
    keys = dict(cells=40, steps=300, every=20, check_every=5, text=text)
    runs = [run(f"{seed}.h5", **keys, seed=seed) for seed in (1, 2)]
    own = np.array([r["cells/species"][:, :40] == 0 for r in runs])
    counts = own.sum(axis=2)
    assert not counts[:, -1].any() and ((counts == 0).sum(axis=0) == 1).any()
    areas = np.ma.array([r["cells/area"][:, :40] for r in runs], mask=~own)
    table = analyze("series", "1.h5", "2.h5", "--type", "a")
    assert_close(table["cells"], counts.mean(axis=0))
    assert_close(table["area"], areas.mean(axis=2).mean(axis=0).filled(np.nan))
    assert "polar_order" not in table and "strain" not in table


def test_the_comment_of_the_shear_example_is_a_command_that_works():
    shutil.copy(ROOT / "configs/shear.ini", ".")
    cellgpu("run", "shear.ini", "--set", "system.cells=36", "--set", "stage shear.steps=500")
    (line,) = [line for line in open("shear.ini") if "cellgpu analyze" in line]
    words = line.split()
    assert "stress_xy" in cellgpu(*words[words.index("analyze") :]).stdout


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--plot", "a.svg", "--x", "strain"], '"strain" was not saved; there are step, time, '),
        (["--x", "time"], "needs --plot"),
        (["--stage", "x"], "no [stage x]"),
        (["--from", 9], "saved nothing within"),
        (["--samples", 9], "--samples does not apply to series"),
        (["--cage"], "--cage does not apply to series"),
        (["--type", "a"], 'it has no type "a"'),
        (["--type", "0", "--from", 9], "saved nothing within"),
        (["--type", "0", "--plot", "a.svg", "--y", "msd"], '"msd" is not known of one type'),
    ],
)
def test_what_cannot_be_printed_is_refused(arguments, message):
    run(cells=30, steps=20, every=10)
    done = cellgpu("analyze", "series", "run.h5", *arguments, status=2)
    assert message in done.stderr and not done.stdout
