"""Each quantity against a direct calculation, and against a closed form where there is one."""

import csv
import io
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from scipy.special import j0
from support import cellgpu, run, write_config

FLUID = dict(cells=150, box="13 11.5 4", p0=3.9, v0=0.4, dt=0.05, steps=400, every=20)
FREE = dict(cells=2000, ka=0, kp=0, init="random")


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


@pytest.mark.parametrize(
    "keys", [dict(shear_rate=0.2), dict(pure_shear_rate=0.01), dict(dilation_rate=0.02)]
)
def test_cells_that_only_follow_the_box_have_not_moved(keys):
    run(cells=100, ka=0, kp=0, v0=0, steps=2000, every=250, **keys)
    assert analyze("msd", "run.h5")["msd"].max() < 1e-18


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
        (dict(shear_rate=0.1, pure_shear_rate=0.1), ["msd"], "simple and pure shear at once"),
        (dict(model="avm", fields="-vertices"), ["psi6"], "vertices and connectivity"),
    ],
)
def test_what_is_undefined_is_refused_with_the_reason(keys, arguments, message):
    run(**{"cells": 30, "steps": 20, "every": 10, **keys})
    assert message in cellgpu("analyze", *arguments, "run.h5", status=2).stderr
