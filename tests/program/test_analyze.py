"""Each quantity against a direct calculation, and against a closed form where there is one."""

import csv
import io
import itertools
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from scipy.special import j0
from support import Trajectory, cellgpu, run, write_config

FLUID = dict(cells=150, box="13 11.5 4", p0=3.9, v0=0.4, dt=0.05, steps=400, every=20)
FREE = dict(cells=2000, ka=0, kp=0, init="random")
WALL = "[type wall]\nfraction = 0.5\npinned = yes\nv0 = 1\n[type free]\n"


def analyze(*arguments, **options):
    done = cellgpu("analyze", *arguments, **options)
    header, *rows = csv.reader(io.StringIO(done.stdout))
    columns = {name: [row[k] for row in rows] for k, name in enumerate(header)}
    for name, texts in columns.items():
        if "." not in name:
            columns[name] = np.array([float(text or "nan") for text in texts])
    return {**columns, "stderr": done.stderr}


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


def bonds(trajectory, frame):
    """Each ordered pair of neighbours, once."""
    triangles = trajectory["vertex_cells"][frame]
    return triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()


def nearest(trajectory, frame, vectors):
    fractions = vectors @ np.linalg.inv(trajectory.box(frame))
    return (fractions - np.rint(fractions)) @ trajectory.box(frame)


def distances(trajectory, origin, frame, cage=False):
    moved = trajectory.unwrapped()[frame] - trajectory.unwrapped()[origin]
    moved -= moved.mean(axis=0)
    if cage:
        cell, other = bonds(trajectory, origin)
        moved = moved - [moved[other[cell == k]].mean(axis=0) for k in range(len(moved))]
    return np.hypot(*moved.T)


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize("cage", [False, True])
def test_motion_against_numpy(model, cage):
    result = run(**{**FLUID, "model": model, "dt": 0.03, "every": 40})
    flags, frames = ["run.h5"] + ["--cage"] * cage, len(result.step)
    moved = [
        np.array(
            [distances(result, k, k + lag, cage) for k in range(min(frames - lag, frames - 1))]
        )
        for lag in range(frames)
    ]
    msd = analyze("msd", *flags)
    assert_close(msd["time"], result.time)
    assert_close(msd["msd"], [(r**2).mean() for r in moved])
    assert_close(msd["samples"], [len(r) for r in moved])
    assert_close(analyze("fs", *flags, "--q", 5)["fs"], [j0(5 * r).mean() for r in moved])
    overlaps = [(r < 0.2).mean(axis=1) for r in moved]
    assert_close(
        analyze("overlap", *flags, "--radius", 0.2)["overlap"], [q.mean() for q in overlaps]
    )
    chi4 = analyze("chi4", *flags, "--radius", 0.2)
    assert_close(chi4["chi4"], [150 * q.var(ddof=1) for q in overlaps[:-1]] + [np.nan])
    assert "needs two time origins" in chi4["stderr"]
    slope = (msd["msd"][8] - msd["msd"][4]) / (4 * result.time[4])
    diffusion = analyze("diffusion", *flags, "--max", result.time[8])
    assert_close([diffusion["d"][0], diffusion["d_over_d0"][0]], [slope, slope / 0.08])


def test_free_brownian_cells_follow_the_closed_forms():
    run(**FREE, dynamics="brownian", temperature=0.05, steps=800, every=10)
    time, near = analyze("msd", "run.h5")["time"][:9], slice(9)
    np.testing.assert_allclose(analyze("msd", "run.h5")["msd"][near], 0.2 * time, rtol=0.02)
    np.testing.assert_allclose(
        analyze("fs", "run.h5")["fs"][near], np.exp(-4 * np.pi**2 * 0.05 * time), atol=0.01
    )
    overlap = -np.expm1(-(0.25**2) / (0.2 * time[1:]))
    np.testing.assert_allclose(
        analyze("overlap", "run.h5", "--radius", 0.25)["overlap"][1:9], overlap, atol=0.01
    )
    chi4 = analyze("chi4", "run.h5", "--radius", 0.25)["chi4"][3:9]
    assert np.mean(chi4 / (overlap * (1 - overlap))[2:]) == pytest.approx(1, abs=0.35)
    tau, diffusion = analyze("tau", "run.h5"), analyze("diffusion", "run.h5")
    assert abs(tau["tau"][0] - 1 / (4 * np.pi**2 * 0.05)) < 4 * tau["tau_error"][0] < 0.03
    assert abs(diffusion["d"][0] - 0.05) < 4 * diffusion["d_error"][0] < 0.005
    assert np.isnan(diffusion["d_over_d0"][0]) and "needs active dynamics" in diffusion["stderr"]


def test_free_active_cells_diffuse_at_d0():
    run(**FREE, v0=0.2, dr=2, dt=0.02, steps=2000, every=50)
    assert analyze("diffusion", "run.h5")["d_over_d0"][0] == pytest.approx(1, abs=0.05)


def test_several_files_give_the_standard_error_of_their_mean():
    names = [f"{seed}.h5" for seed in range(4)]
    for seed, name in enumerate(names):
        run(name, **FLUID, seed=seed)
    each, together = np.array([analyze("msd", name)["msd"] for name in names]), analyze(
        "msd", *names
    )
    assert_close(together["msd"], each.mean(axis=0))
    np.testing.assert_allclose(together["msd_error"], each.std(axis=0, ddof=1) / 2, rtol=1e-3)
    alone = analyze("msd", names[0])
    assert (np.isfinite(alone["msd_error"]) == (alone["time"] <= 5)).all()
    run("other.h5", **{**FLUID, "p0": 4})
    assert "differ in cells.p0" in analyze("msd", names[0], "other.h5")["stderr"]


def test_log_spaced_frames_use_their_own_origins_and_the_last_stage():
    text = "[stage warm]\nsteps = 70\n"
    text += "[stage measure]\nlog_frames = 2\norigins = 3\norigin_every = 150\n"
    result = run(**{**FLUID, "every": 0}, text=text)
    msd, frame = analyze("msd", "run.h5"), result.step.tolist().index
    assert_close(msd["time"] / 0.05, [0, 1, 3, 10, 32, 100, 316])
    for lag, found in zip([0, 1, 3, 10, 32, 100, 316], msd["msd"]):
        origins = [step for step in (70, 220, 370) if step + lag <= 470]
        assert_close(
            found, np.mean([distances(result, frame(s), frame(s + lag)) ** 2 for s in origins])
        )
    assert "[stage measure]" in msd["stderr"]
    assert_close(analyze("msd", "run.h5", "--stage", "warm")["time"], [0, 3.5])
    assert analyze("msd", "run.h5", "--from", 4)["samples"][0] == 2


DEFORMATIONS = {
    "shear": "shear_rate = 0.2",
    "ramp": "shear_rate = 0 to -1.7",
    "oscillation": "shear_amplitude = 1.5\nshear_period = 7",
    "pure": "pure_shear_rate = 0.02",
    "pure ramp": "pure_shear_rate = -0.05 to 0.05",
    "dilation": "dilation_rate = -0.05 to 0.1",
    "density": "keep_density = yes\na0 = 1 to 0.6\ndeath_rate = 0.02",
}


def combinations_of_deformations():
    for count in (1, 2, 3):
        for names in itertools.combinations(DEFORMATIONS, count):
            clash = {"shear", "ramp"} <= set(names) or {"pure", "pure ramp"} <= set(names)
            if not clash:
                yield names


@pytest.mark.parametrize("names", combinations_of_deformations(), ids="+".join)
def test_cells_that_only_follow_the_box_have_not_moved(names):
    """First one deformation after the other, between two frames, and then all at once."""
    lines = [DEFORMATIONS[name] for name in names]
    text = "".join(
        f"[stage {k}]\nsteps = 150\nsave = {'no' if k else 'yes'}\n{line}\n"
        for k, line in enumerate(lines)
    )
    text += "[stage all]\nsteps = 600\ndt = 0.03\n" + "\n".join(lines) + "\n"
    run(cells=100, ka=0, kp=0, v0=0, dt=0.02, every=300, text=text)
    msd = analyze("msd", "run.h5")["msd"]
    assert len(msd) == 3 and msd.max() < 1e-18
    cellgpu("export", "run.h5", "-o", "cells.csv")
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    assert table["displacement"].max() < 1e-9


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_a_box_that_a_ramp_has_tilted_past_ten_lengths_is_read(model):
    text = "[stage a]\nsteps = 990\nshear_rate = 0 to 1.5\n"
    result = run(model=model, cells=64, dt=0.02, every=0, text=text)
    assert result.box()[1, 0] > 14 * result.box()[0, 0]
    means = analyze("means", "run.h5", "--from", 1)
    assert_close(means["shape_index"], result["shape_index"][-1])
    moved = result.unwrapped()[1] - result.unwrapped()[0] @ [[1, 0], [result["strain"][1], 1]]
    assert_close(analyze("msd", "run.h5")["msd"][1], moved.var(axis=0).sum())
    assert analyze("gr", "run.h5", "--from", 1)["r"][-1] > 3
    again = run("again.h5", model=model, init="run.h5", steps=0)
    assert_close(again["energy"][0], result["energy"][-1])
    assert_close(again.unwrapped()[0], result.unwrapped()[-1])


def test_pinned_cells_are_left_out_of_motion_and_leave_no_drift_to_remove():
    result = run(**FREE, v0=0.2, dr=2, dt=0.02, steps=2000, every=50, text=WALL)
    is_free = result["cells/species"][0] == 1
    squares = ((result.unwrapped()[-1] - result.unwrapped()[0]) ** 2).sum(axis=1)
    msd = analyze("msd", "run.h5")
    assert_close([msd["msd"][-1], result["msd"][-1]], squares[is_free].mean())
    assert msd["stderr"].count("pinned cells are left out") == 1
    assert_close(
        analyze("overlap", "run.h5", "--radius", 1)["overlap"][-1], (squares[is_free] < 1).mean()
    )
    diffusion = analyze("diffusion", "run.h5")
    assert diffusion["d"][0] == pytest.approx(0.01, rel=0.07)
    assert_close(diffusion["d_over_d0"], diffusion["d"] / 0.01)
    cellgpu("export", "run.h5", "-o", "cells.csv")
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    assert_close(table["displacement"], np.sqrt(squares))
    assert not table["displacement"][~is_free].any()


PROTOCOL = """
[type a]
fraction = 0.5
p0 = 3.7
[type b]
[tension]
a b = 0.1
[stage early]
steps = 10
save = no
dr = 2
[stage late]
steps = 20
v0 = 0.1 to 0.2
"""


@pytest.mark.parametrize(
    "old, new, difference",
    [
        ("p0 = 3.7", "p0 = 3.9", "[type a] p0"),
        ("[type b]", "[type b]\nka = 2", "[type b] ka"),
        ("[type b]", "[type c]\nfraction = 0.1\n[type b]", "[type c]"),
        ("a b = 0.1", "a b = 0.2", "[tension] a b"),
        ("a b = 0.1", "", "[tension] a b"),
        ("to 0.2", "to 0.3", "cells.v0"),
        (" to 0.2", "", "cells.v0"),
        ("steps = 20", "steps = 30", "run.steps"),
        ("steps = 10", "steps = 15", "run.steps of [stage early]"),
        ("dr = 2", "dr = 2 to 3", "cells.dr of [stage early]"),
        ("[stage late]", "[stage more]\nsteps = 5\n[stage late]", "the number of earlier stages"),
        ("a b = 0.1", "b a = 1e-1", None),
        ("p0 = 3.7", "p0 = 3.70", None),
        ("save = no", "save = yes", None),
    ],
)
def test_files_that_are_no_replicas_are_averaged_with_a_warning(old, new, difference):
    run("a.h5", cells=30, text=PROTOCOL)
    run("b.h5", cells=30, seed=2, text=PROTOCOL.replace(old, new))
    for names in [("a.h5", "b.h5"), ("b.h5", "a.h5")]:
        notes = analyze("means", *names)["stderr"]
        assert f"differ in {difference}," in notes if difference else "warning" not in notes
        assert notes.count("[stage late] has a ramp") == 1


def test_the_means_of_a_summary_stay_within_the_last_stage():
    text = "[stage a]\nsteps = 80\np0 = 3.2\n[stage b]\nsteps = 20\n[sweep]\ncells.v0 = 0.1\n"
    cellgpu("sweep", write_config(cells=30, every=10, text=text), "-o", "study")
    (row,) = csv.DictReader(Path("study/summary.csv").read_text().splitlines())
    energy = Trajectory(Path("study", row["file"]))["energy"]
    assert row["frames_averaged"] == "2"
    assert_close(float(row["energy_per_cell"]), energy[-2:].mean() / 30)


def test_the_next_stages_first_row_is_no_part_of_the_stress_autocorrelation():
    text = "[stage a]\nsteps = 31\n[stage b]\nsteps = 10\n"
    stress = run(cells=30, scalars_every=10, text=text).scalars["stress_xy"][:4]
    expected = np.correlate(stress, stress, "full")[3:] / [4, 3, 2, 1]
    assert_close(analyze("stress", "run.h5", "--stage", "a")["correlation"], expected)


def test_a_box_that_follows_its_population_has_no_modulus():
    keys = dict(dynamics="brownian", temperature=0.01, division_rate=0.5, keep_density="yes")
    run(cells=30, steps=100, scalars_every=10, **keys)
    found = analyze("stress", "run.h5")
    assert np.isnan(found["modulus"]).all() and "a fixed box" in found["stderr"]


def test_motion_follows_the_survivors_by_id():
    result = run(cells=200, v0=0.2, division_rate=0.1, death_rate=0.1, steps=300, every=0)
    _, first, last = np.intersect1d(
        result["cells/id"][0, :200], result["cells/id"][1], return_indices=True
    )
    expected = (result.unwrapped()[1, last] - result.unwrapped()[0, first]).var(axis=0).sum()
    assert len(first) < 180
    assert_close([analyze("msd", "run.h5")["msd"][1], result["msd"][1]], expected)
    for quantity in ["gr", "sk", "psi6", "neighbours", "shape"]:
        assert analyze(quantity, "run.h5")["samples"][0] == 2
    assert analyze("msd", "run.h5", "--cage")["msd"][1] > 0


def test_stress_autocorrelation_against_numpy():
    result = run(cells=100, dynamics="nvt", temperature=0.02, steps=400, scalars_every=5)
    stress, found = result.scalars["stress_xy"], analyze("stress", "run.h5")
    expected = np.correlate(stress, stress, "full")[80:] / np.arange(81, 0, -1)
    assert_close(found["time"], result.scalars["time"])
    np.testing.assert_allclose(found["correlation"], expected, rtol=1e-9)
    np.testing.assert_allclose(found["modulus"], expected * 100 / 0.02, rtol=1e-9)


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_structure_against_numpy(model):
    text = "[type a]\nfraction = 0.3\n[type b]\n"
    result = run(**{**FLUID, "model": model, "dt": 0.02, "every": 0}, text=text)
    last = ["run.h5", "--from", 1]
    points, box = result["cells/position"][-1, :, :2], result.box()

    gaps = np.hypot(*nearest(result, -1, (points[:, None] - points).reshape(-1, 2)).T)
    counts, edges = np.histogram(gaps[gaps > 0], 20, (0, 4))
    pairs = analyze("gr", *last, "--max", 4, "--bins", 20)
    assert_close(pairs["r"], edges[1:] - 0.1)
    assert_close(
        pairs["g"], counts * np.linalg.det(box) / (np.pi * np.diff(edges**2) * 150 * 149)
    )

    waves = 2 * np.pi * np.mgrid[-30:31, -30:31].reshape(2, -1).T @ np.linalg.inv(box).T
    waves = waves[np.hypot(*waves.T) > 0]
    power = abs(np.exp(1j * waves @ points.T).sum(axis=1)) ** 2 / 150
    shell = (np.hypot(*waves.T) / 0.25).astype(int)
    factor = analyze("sk", *last, "--max", 8, "--bins", 32)
    assert_close(factor["k"], (np.unique(shell[shell < 32]) + 0.5) * 0.25)
    assert_close(factor["s"], [power[shell == k].mean() for k in np.unique(shell[shell < 32])])

    cell, other = bonds(result, -1)
    phases = np.exp(6j * np.angle(nearest(result, -1, points[other] - points[cell]) @ [1, 1j]))
    psi6, order = np.array([phases[cell == k].mean() for k in range(150)]), analyze("psi6", *last)
    assert_close([order["psi6"][0], order["local_psi6"][0]], [abs(psi6.mean()), abs(psi6).mean()])
    sides = np.bincount(np.bincount(cell), minlength=16) / 150
    assert_close(analyze("neighbours", *last)["fraction"], sides[3:])

    shape = result["cells/perimeter"][-1] / np.sqrt(result["cells/area"][-1])
    assert_close(
        analyze("shape", *last)["density"], np.histogram(shape, 100, (3.5, 5))[0] / 150 / 0.015
    )
    means = analyze("means", *last)
    assert_close([means["shape_index"][0], means["hexagons"][0]], [shape.mean(), sides[6]])
    unlike = (result["cells/species"][-1, cell] != result["cells/species"][-1, other]).mean()
    assert_close(analyze("mixing", "run.h5")["mixing"][-1], unlike / (2 * 45 * 105 / (150 * 149)))


def test_hexagons():
    run(cells=144, init="hexagonal", steps=0)
    assert_close([analyze("psi6", "run.h5")[name][0] for name in ("psi6", "local_psi6")], 1)
    assert_close(analyze("neighbours", "run.h5")["fraction"][3], 1)
    assert_close(analyze("means", "run.h5")["shape_index"], np.sqrt(8 * np.sqrt(3)))
    pairs = analyze("gr", "run.h5", "--max", 1.5)
    assert_close((pairs["g"] * 2 * np.pi * pairs["r"] * 0.015).sum() * 143 / 144, 6)
    factor, bragg = analyze("sk", "run.h5", "--max", 10), 2 * np.pi * np.sqrt(2 / np.sqrt(3))
    assert ((factor["s"] > 1e-9) == (abs(factor["k"] - bragg) < 0.05)).all()


def test_poisson_points():
    run(cells=20000, init="random", steps=0, text="[type a]\nfraction = 0.5\n[type b]\n")
    np.testing.assert_allclose(analyze("gr", "run.h5", "--bins", 10)["g"], 1, atol=0.04)
    np.testing.assert_allclose(analyze("sk", "run.h5", "--bins", 10)["s"], 1, atol=0.25)
    shares = analyze("neighbours", "run.h5")["fraction"][1:6]
    np.testing.assert_allclose(shares, [0.107, 0.260, 0.294, 0.199, 0.091], atol=0.012)
    assert analyze("mixing", "run.h5")["mixing"][0] == pytest.approx(1, abs=0.02)


def svg_texts(path):
    return [
        "".join(node.itertext()).strip()
        for node in ET.parse(path).iter()
        if node.tag.endswith("}text")
    ]


def test_a_sweep_gives_one_table_and_a_phase_diagram():
    sweep = "[sweep]\ncells.p0 = 3.6, 4.0\ncells.v0 = 0.02, 0.1, 0.3\nreplicas = 2\n"
    cellgpu(
        "sweep", write_config(cells=100, dt=0.05, steps=4000, every=200, text=sweep), "-o", "study"
    )
    table = analyze("diffusion", "study", "--from", 50, "--plot", "phases.svg")
    assert (
        table["cells.p0"] == ["3.6"] * 3 + ["4.0"] * 3
        and table["cells.v0"] == ["0.02", "0.1", "0.3"] * 2
    )
    assert table["d_over_d0"][0] < 1e-3 < table["d_over_d0"][-1]
    alone = analyze("diffusion", *Path("study").glob("p0=4.0_v0=0.3_*.h5"), "--from", 50)
    assert_close(table["d"][-1], alone["d"][0])
    assert {"cells.p0", "cells.v0", "3.6", "0.3", "D / D₀"} <= set(svg_texts("phases.svg"))
    analyze("msd", "study", "--plot", "msd.svg")
    assert "cells.p0 = 4.0, cells.v0 = 0.1" in svg_texts("msd.svg")
    assert "exists" in cellgpu("analyze", "msd", "study", "--plot", "msd.svg", status=2).stderr


def test_names_stay_plain_text_in_tables_and_plots():
    name, start = "'<`>x`&\"%s", "=`touch x`'%n<.h5"
    run(start, cells=30, steps=0)
    text = f"[type {name}]\n[sweep]\ntype {name}.v0 = 0.1, 0.2\nsystem.init = relaxed, {start}\n"
    cellgpu("sweep", write_config(cells=30, steps=100, every=10, text=text), "-o", "study")
    table = analyze("means", "study", "--plot", "|touch x.svg")
    assert table["system.init"][1] == f"'{start}" and f"type {name}.v0" in table
    assert {f"type {name}.v0", start} <= set(svg_texts("|touch x.svg"))
    analyze("msd", "study", "--plot", "curves.svg")
    assert f"type {name}.v0 = 0.1, system.init = {start}" in svg_texts("curves.svg")
    assert not Path("x").exists() and not Path("x.svg").exists()


def test_a_plot_needs_no_locale():
    run(cells=30, steps=20, every=10)
    plain = analyze("chi4", "run.h5", "--plot", "a.svg", env={"LC_ALL": "C"})
    assert "warning" not in plain["stderr"] and "χ₄(t)" in svg_texts("a.svg")


def test_without_gnuplot_the_table_is_still_printed():
    run(cells=30, steps=20, every=10)
    done = cellgpu("analyze", "msd", "run.h5", "--plot", "a.png", env={"PATH": "/none"}, status=1)
    assert done.stdout.startswith("time,msd,") and "gnuplot is not installed" in done.stderr
    assert not list(Path().glob("a.png*"))


@pytest.mark.parametrize(
    "keys, arguments, message",
    [
        ({}, ["msdd"], 'did you mean "msd"'),
        ({}, ["gr", "--cage"], "--cage does not apply to gr"),
        ({}, ["fs", "--q", "6x"], "--q must be a number"),
        ({}, ["gr", "--max", 1000], "lower --max"),
        ({}, ["sk", "--max", 1e9], "lower --max"),
        ({}, ["msd", "--stage", "x"], "no [stage x]"),
        ({}, ["msd", "--from", 99], "at or after time 99"),
        ({}, ["msd", "--plot", "a.jpg"], "must end in .svg"),
        ({}, ["stress"], "output.scalars_every"),
        (dict(steps=0), ["msd"], "a time origin and a later frame"),
        (dict(fields="-image"), ["msd"], "need the field image"),
        (dict(dynamics="fire"), ["msd"], "this stage minimises"),
        (dict(text="[type a]\npinned = yes\n"), ["msd"], "all its cells are pinned"),
        (dict(text=WALL, fields="-species"), ["msd"], "needs the field species"),
        (dict(dynamics="fire", steps=7000, every=0, scalars_every=7), ["stress"], "evenly spaced"),
        (dict(model="avm", fields="-vertices"), ["psi6"], "vertices and connectivity"),
    ],
)
def test_what_is_undefined_is_refused_with_the_reason(keys, arguments, message):
    run(**{"cells": 30, "steps": 20, "every": 10, **keys})
    assert message in cellgpu("analyze", *arguments, "run.h5", status=2).stderr
