"""Analyses, movies and exports of long runs: threads, memory and progress."""

import os
import pty
import re
import resource
import select
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from support import CELLGPU, LONG, SANITIZED, cellgpu, run, write_config
from test_analyze import analyze, assert_close

FLUID = dict(cells=60, box="8 7.5 2", p0=3.9, v0=0.3, dt=0.05, steps=200, every=10)
TYPES = "[type a]\nfraction = 0.4\n[type b]\n"


def on_threads(count, *arguments):
    done = cellgpu(*arguments, status=None, env={"OMP_NUM_THREADS": str(count)})
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("keys", [{}, dict(model="avm", division_rate=0.02, keep_density="yes")])
def test_no_quantity_depends_on_the_number_of_threads(keys):
    run(**FLUID, **keys, scalars_every=2, fields="director velocity", text=TYPES)
    quantities = re.findall(r"^  (\w+)  ", cellgpu("help", "analyze").stdout, re.M)
    answered = 0
    for arguments in [[name] for name in quantities] + [["fs", "--cage"]]:
        alone, shared = [on_threads(n, "analyze", *arguments, "run.h5") for n in (1, 5)]
        assert alone == shared, arguments
        answered += alone[0] == 0
    assert answered >= 15


@pytest.mark.parametrize(
    "command, name", [("export", "a.pvd"), ("render", "a.mp4"), ("render", "a.gif")]
)
def test_no_file_depends_on_the_number_of_threads(command, name):
    run(**FLUID)
    options = ["--color", "stress", "--width", 200] * (command == "render")
    files = []
    for count in 1, 5:
        assert on_threads(count, command, "run.h5", "-o", name, "--overwrite", *options)[0] == 0
        files.append({path: path.read_bytes() for path in Path().glob("a*")})
    assert files[0] == files[1] and len(files[0]) == (22 if command == "export" else 1)


def test_the_first_damaged_frame_is_the_one_reported_and_nothing_after_it_is_left():
    run(**FLUID)
    with h5py.File("run.h5", "r+") as file:
        for frame in range(6, 21, 2):
            file["particles/cells/position/value"][frame, frame] = np.nan
    for arguments in [["analyze", "gr"], ["analyze", "msd"], ["export", "-o", "a.pvd"]]:
        status, _, message = on_threads(5, *arguments, "run.h5")
        assert status == 2 and message.startswith("run.h5: row 6 of"), message
    assert sorted(map(str, Path().glob("a*"))) == [f"a_{frame:06}.vtp" for frame in range(6)]


def within(megabytes):
    if SANITIZED:
        pytest.skip("a sanitizer needs far more addresses")
    limit = (megabytes * 10**6,) * 2
    return dict(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, limit),
        env={"OMP_NUM_THREADS": "16"},
    )


def test_motion_in_a_file_larger_than_memory_keeps_its_digits():
    config = write_config(cells=10000, steps=200, every=1, fields="-area -connectivity -vertices")
    cellgpu("run", config)
    command = ["analyze", "msd", "run.h5", "--max", 0.2]
    assert cellgpu(*command, **within(30)).stdout == cellgpu(*command).stdout
    Path("run.h5").unlink()


def lengthen_scalars(rows):
    """Makes run.h5, of ten steps, the start of a run with this many rows of random stress."""
    stress = np.random.default_rng(1).normal(1, 1, rows)
    with h5py.File("run.h5", "r+") as file:
        attributes = file["parameters"].attrs
        attributes["config"] = re.sub(r"steps = 10\b", f"steps = {rows - 1}", attributes["config"])
        for name, dataset in file["scalars"].items():
            dataset.resize((rows,))
            dataset[:] = np.arange(rows) if name in ("step", "time") else stress
    return stress


def test_stress_in_a_series_larger_than_memory():
    run(cells=16, steps=10, dt=0.01, scalars_every=1)
    stress = lengthen_scalars(2_500_000)
    found = analyze("stress", "run.h5", "--max", 0.1, **within(30))
    expected = [np.mean(stress[lag:] * stress[: len(stress) - lag]) for lag in range(11)]
    assert_close(found["correlation"], expected)
    Path("run.h5").unlink()


def test_stress_at_lags_longer_than_is_read_at_once():
    run(cells=16, steps=10, dt=0.01, scalars_every=1)
    stress, found = lengthen_scalars(700_000), analyze("stress", "run.h5")
    lags = np.rint(found["time"] / 0.01).astype(int)
    assert lags[-1] > 680_000 and (found["samples"] == len(stress) - lags).all()
    expected = [np.mean(stress[lag:] * stress[: len(stress) - lag]) for lag in lags[::-5]]
    assert_close(found["correlation"][::-5], expected)


@pytest.mark.parametrize(
    "cells, box, longest",
    [
        (500, "25 20 19", 15),
        (500, "125 4 -30", 9),
        (3000, "60 50 -25", 45),  # a grid in several slices
        (100, "10 10 3", 200),  # too few cells for a grid
    ],
)
def test_the_structure_factor_of_a_sheared_box_against_the_plain_sum(cells, box, longest):
    result, bins = run(cells=cells, box=box, steps=0), 10000
    found = analyze("sk", "run.h5", "--max", longest, "--bins", bins)
    most = (longest / (2 * np.pi) * np.hypot(*result.box().T)).astype(int)
    h, k = np.mgrid[: most[0] + 1, -most[1] : most[1] + 1].reshape(2, -1)
    orders = np.column_stack([h, k])[(h > 0) | (k > 0)]
    waves = 2 * np.pi * orders @ np.linalg.inv(result.box()).T
    shell = (np.hypot(*waves.T) / (longest / bins)).astype(int)
    filled = np.unique(shell[shell < bins])
    assert_close(found["k"], (filled + 0.5) * longest / bins)
    rows = np.linspace(0, len(filled) - 1, 40).astype(int)
    points = result["cells/position"][0, :, :2]
    sums = [np.exp(1j * waves[shell == filled[row]] @ points.T).sum(axis=1) for row in rows]
    expected = [np.mean(abs(each) ** 2) / cells for each in sums]
    np.testing.assert_allclose(found["s"][rows], expected, rtol=2e-11)


@pytest.mark.parametrize("options", [[], ["--type", "a"]])
def test_each_frame_of_a_movie_looks_like_its_picture(options):
    run(**FLUID, text=TYPES)
    options = ["run.h5", "--color", "area", "--range", "0.8,1.2", "--width", 500, *options]
    cellgpu("render", *options, "-o", "a.gif")
    movie = Image.open("a.gif")
    assert movie.n_frames == 21
    for frame in 0, 9, 20:
        cellgpu("render", *options, "-o", "a.png", "--frame", frame, "--overwrite")
        movie.seek(frame)
        one, other = (np.asarray(i.convert("RGB"), float) for i in (movie, Image.open("a.png")))
        assert np.mean(abs(one - other).max(axis=2) > 64) < 0.004


def first_words(arguments, on_terminal, patience):
    """What a command first says on standard error, or nothing."""
    ours, theirs = pty.openpty() if on_terminal else os.pipe()
    with subprocess.Popen([CELLGPU, *arguments], stderr=theirs) as process:
        said = os.read(ours, 1000) if select.select([ours], [], [], patience)[0] else b""
        is_running = process.poll() is None
        process.kill()
    os.close(ours)
    os.close(theirs)
    assert is_running, said
    return said


@pytest.mark.parametrize(
    "arguments",
    [
        ["analyze", "sk", "--max", "100", *["run.h5"] * 1000],
        ["analyze", "series", "--type", "0", *["run.h5"] * 100],
        ["render", "run.h5", "-o", "a.mp4", "--width", "2000"],
    ],
)
def test_a_terminal_gets_a_progress_line_unless_it_is_quiet(arguments):
    run(**{**FLUID, "steps": 500, "every": 1})
    assert re.match(rb"\r *\d+% done, [^\n]* left\033\[K", first_words(arguments, True, 60))
    assert first_words([*arguments, "--quiet"], True, 0.7) == b""


@pytest.mark.skipif(not LONG, reason="the first line comes after ten seconds")
def test_a_log_gets_plain_lines_of_progress():
    run(**{**FLUID, "steps": 500, "every": 1})
    said = first_words(["analyze", "sk", "--max", "100", *["run.h5"] * 10000], False, 60)
    assert re.fullmatch(rb" *\d+% done, [ -~]* left\n", said)
