"""Grids of runs."""

import csv
import os
import signal
import subprocess
import time
from pathlib import Path
from random import Random

import pytest
from support import CELLGPU, LONG, STANDIN, Trajectory, assert_same_bits, cellgpu, run, write_config

BASE = dict(cells=40, v0=0.3, steps=200, every=20, threads="auto")


def write_sweep(lines, path="study.ini", **keys):
    write_config(path, **{**BASE, **keys})
    Path(path).write_text(f"[sweep]\n{lines}\n" + Path(path).read_text())
    return path


def summary(folder="study"):
    with open(Path(folder) / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def assert_points_are_single_runs(**keys):
    for row in summary():
        swept = {key.split(".")[1]: value for key, value in row.items() if "." in key}
        single = run(**{**BASE, **keys, **swept}, seed=row["seed"])
        assert_same_bits(Trajectory(f"study/{row['file']}"), single)


def test_each_point_is_the_single_run_and_the_summary_averages_its_second_half():
    cellgpu("sweep", write_sweep("cells.p0 = 3.7:3.9:0.1\nsystem.model = spv, avm\nreplicas = 2"))
    rows = summary()
    assert [row["cells.p0"] for row in rows[::4]] == ["3.7", "3.8", "3.9"]
    assert [row["seed"] for row in rows] == ["1", "2"] * 6
    assert rows[3]["file"] == "p0=3.7_model=avm_seed=2.h5"
    assert_points_are_single_runs()
    for row in rows:
        result = Trajectory(f"study/{row['file']}")
        assert (row["status"], row["step"], row["frames_averaged"]) == ("done", "200", "6")
        assert float(row["energy_per_cell"]) == pytest.approx(result["energy"][5:].mean() / 40)
        assert float(row["shape_index"]) == pytest.approx(result["shape_index"][5:].mean())
        flips = result["rearrangements"][-1] - result["rearrangements"][5]
        assert float(row["rearrangement_rate"]) == pytest.approx(flips / 40)
        assert float(row["msd"]) == pytest.approx(result["msd"][-1])


def test_a_gpu_advances_different_tissues_in_the_same_launches():
    lines = (
        "system.cells = 30, 150\nsystem.init = relaxed, random\n"
        "run.steps = 45, 60\nsystem.model = spv, avm"
    )
    env = {"STANDIN_COUNTS": "counts"}
    cellgpu("sweep", write_sweep(lines, device="auto", dt=0.02), program=STANDIN, env=env)
    assert "cuda:0" in cellgpu("info", f"study/{summary()[0]['file']}").stdout
    assert_points_are_single_runs(dt=0.02)

    cellgpu(
        "sweep",
        write_sweep("replicas = 10", device="cuda", every=0),
        "-o",
        "ten",
        program=STANDIN,
        env=env,
    )
    launches = dict(map(str.split, Path("counts").read_text().splitlines()))["cudaLaunchKernel"]
    assert 3 * 200 < int(launches) < 2 * 3 * 200


def test_one_failure_stops_no_other_point():
    done = cellgpu("sweep", write_sweep("run.dt = 0.01, 50, 0.02"), status=1)
    assert "2 of 3 points are done" in done.stdout
    assert [row["status"] for row in summary()] == ["done", "failed", "done"]
    assert "the run is unstable" in summary()[1]["error"]


def test_running_again_does_only_what_is_missing():
    config = write_sweep("cells.p0 = 3.7, 3.8, 3.9")
    cellgpu("sweep", config, "--shard", "1/2")
    assert [row["status"] for row in summary()] == ["pending", "done", "pending"]
    finished = Path("study/p0=3.8_seed=1.h5")
    before = finished.stat().st_mtime_ns
    cellgpu("sweep", write_sweep("cells.p0 = 3.6:3.9:0.1"))
    assert [row["status"] for row in summary()] == ["done"] * 4
    assert finished.stat().st_mtime_ns == before

    cellgpu("sweep", config, "--set", "cells.ka=2", status=1)
    assert "cells.ka was 1 and is now 2" in summary()[0]["error"]


def test_a_stopped_sweep_continues():
    cellgpu(
        "sweep",
        write_sweep("replicas = 3", steps="1e12", every=1000),
        "--walltime",
        "0.4",
        status=75,
    )
    assert summary()[0]["status"] == "unfinished"
    steps = max(int(row["step"] or 0) for row in summary()) + 2000
    cellgpu("sweep", write_sweep("replicas = 3", steps=steps, every=1000))
    assert_points_are_single_runs(steps=steps, every=1000)


@pytest.mark.parametrize(
    "lines, message",
    [
        ("p0 = 1, 2", 'study.ini:2: a key in [sweep] is "replicas" or "section.key"'),
        ("cells.po = 1, 2", 'did you mean "p0"?'),
        ("cells.p0 = 3.7, x", "study.ini:2: p0 must be a number"),
        ("cells.p0 = 3,7", "use a point for decimals"),
        ("cells.p0 = 3.7, 3.6:3.8:0.1", "the value 3.7 comes twice"),
        ("cells.p0 = 3.7:4", "first:last:step"),
        ("cells.p0 = 4:3:0.1", "does not lead from 4 to 3"),
        ("cells.v0 = 0.05:0.05:0.3", "first:last:step, so did you mean 0.05:0.3:0.05?"),
        ("cells.p0 = 3.6:0.1:4", "first:last:step, so did you mean 3.6:4:0.1?"),
        ("cells.v0 = 0.5:-0.1:0", "did you mean 0.5:0:-0.1?"),
        ("system.seed = 1:2:9", "did you mean 1:9:2?"),
        ("run.steps = 10,000", "study.ini:2: a comma separates values"),
        ("system.seed = 1,000,000", "a comma separates values"),
        ("run.steps = 1,000:5,000:1,000", "a comma separates values"),
        ("cells.ka = 0.5, 1,050.5", "a comma separates values"),
        ("system.seed = 10, 1e1", "the value 1e1 comes twice"),
        ("cells.p0 = 3.7, 3.8\ncells. P0 = 3.9, 4", "study.ini:3: cells.P0 is swept twice"),
        ("system .seed = 1, 2\nreplicas = 2", "replicas already vary the seed"),
        ("output. file = a.h5, b.h5", "a sweep names its own files"),
        ("cells.p0 = 3:4:1e-9", "at most 100000 points"),
        ("cells.p0 = 3:4:1e-3\nreplicas = 1e3", "study.ini:3: a sweep may have at most"),
        ("system.cells = 100, 2", "study.ini:2: 2 cells are too few"),
        ("system.seed = 1, 2\nreplicas = 2", "replicas already vary the seed"),
        ("replicas = 0", "replicas must be"),
        ("", "has no [sweep] section"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_point_runs(lines, message):
    assert message in cellgpu("sweep", write_sweep(lines), status=2).stderr
    assert not Path("study").exists()


@pytest.mark.parametrize(
    "line, values, warning",
    [
        ("system.cells = 20,40", "20 40", None),
        ("system.cells = 100,200", "100 200", None),
        ("system.cells = 64,128,256", "64 128 256", None),
        ("system.seed = 001,002", "001 002", None),
        ("cells.v0 = 0.5,1,2", "0.5 1 2", None),
        ("cells.v0 = 0.125,0.050", "0.125 0.050", None),
        ("cells.v0 = 0.3:0.1:-0.1", "0.3 0.2 0.1", None),
        ("cells.p0 = 3.8:3.8:0.1", "3.8", None),
        ("system.seed = 1,500", "1 500", 'every comma in "1,500" separates two values'),
        ("cells.v0 = 0.1, 0,2", "0.1 0 2", "separates two values"),
        ("cells.p0 = 3.6:4.0:5", "3.6", "gives only 1 value; a range is first:last:step"),
        ("deform.shear_rate = -0.2:0.1:0.2", "-0.2 0", "did you mean -0.2:0.2:0.1?"),
        ("cells.p0 = 3.8:3.9:0.1, 3.90", "3.8 3.9 3.90", "3.9 and 3.90 are one value"),
        ("output.save = yes, on", "yes on", "on and yes are one value"),
    ],
)
def test_typed_values_are_read_as_before_with_a_warning_if_doubtful(line, values, warning):
    said = cellgpu("sweep", write_sweep(line, steps=1)).stderr
    assert [row[line.split()[0]] for row in summary()] == values.split()
    assert warning in said if warning else "warning" not in said


def test_no_range_in_matlabs_order_loses_points_in_silence():
    random = Random(0)
    for _ in range(2000 if LONG else 60):
        first, step = random.randint(-6, 6), random.choice([-3, -2, -1, 1, 2, 3])
        meant = list(range(first, first + step * random.randint(2, 9), step))
        line = f"deform.shear_rate = {first}e-2:{step}e-2:{meant[-1]}e-2"
        done = cellgpu("sweep", write_sweep(line), "--slurm", "--overwrite", status=None)
        read = range(first, step + (1 if meant[-1] > 0 else -1), meant[-1] or 1)
        assert len(read) >= len(meant) or "first:last:step" in done.stderr, line


def test_a_value_that_the_sweep_would_overrule_is_reported():
    config = write_sweep("type a.p0 = 3.7, 3.8", text="[type a]\n", file="mine.h5")
    said = cellgpu("sweep", config, "--set", "type A.p0=4", status=2).stderr
    assert "this key is swept, so --set type A.p0=4 would have no effect" in said
    assert "output.file has no effect" in cellgpu("sweep", config).stderr


@pytest.mark.parametrize(
    "typed, limit",
    [("600", "0:10"), ("600m", "10:00"), ("1-12", "36:00"), ("1-12:30", "36:30"), ("90:00", "1:30")],
)
def test_the_time_limit_is_slurms_but_for_a_bare_number_which_gets_a_warning(typed, limit):
    said = cellgpu("sweep", write_sweep("replicas = 2"), "--slurm", "--walltime", typed).stderr
    assert f"--time={limit}:00\n" in Path("study/job.sh").read_text()
    assert ("Slurm would read minutes; write 600m" in said) == (typed == "600")


def test_run_sends_a_sweep_to_its_command_and_check_counts_its_points():
    config = write_sweep("cells.p0 = 3.7, 3.8\nreplicas = 3")
    assert "cellgpu sweep" in cellgpu("run", config, status=2).stderr
    assert "a sweep of 6 points" in cellgpu("check", config).stdout
    assert "--shard must be" in cellgpu("sweep", config, "--shard", "2/2", status=2).stderr


def test_a_swept_path_stays_text():
    run("=a,`b`.h5", cells=30, steps=0)
    cellgpu("sweep", write_sweep('system.init = "=a,`b`.h5", relaxed'))
    assert summary()[0]["system.init"] == "'=a,`b`.h5"
    assert summary()[0]["file"] == "init=%3Da%2C%60b%60.h5_seed=1.h5"


def array_task(script, index):
    """Starts the script as Slurm would, from elsewhere, with a scontrol that records its call."""
    Path("bin").mkdir(exist_ok=True)
    Path("bin/scontrol").write_text(f"#!/bin/sh\necho \"$@\" > '{Path.cwd()}/requeued'\n")
    Path("bin/scontrol").chmod(0o755)
    env = dict(SLURM_ARRAY_TASK_ID=str(index), SLURM_ARRAY_JOB_ID="77")
    env["PATH"] = f"{Path.cwd()}/bin:{os.environ['PATH']}"
    return subprocess.Popen(["bash", Path(script).resolve()], cwd="bin", env={**os.environ, **env})


def test_the_slurm_script_runs_its_shards_whatever_the_names():
    folder = "it's $(touch hacked) `x`"
    config = write_sweep("replicas = 3", path='my "study".ini')
    cellgpu(
        "sweep",
        config,
        "--slurm",
        "-o",
        folder,
        "--set",
        "system.box=8 5",
        "--walltime",
        "1-02:30:00",
    )
    script = Path(folder, "job.sh").read_text()
    assert "--array=0-2\n" in script and "--time=26:30:00\n" in script and "gpu:1" not in script
    assert [array_task(f"{folder}/job.sh", index).wait() for index in range(3)] == [0, 0, 0]
    assert [row["status"] for row in summary(folder)] == ["done"] * 3
    assert not list(Path().rglob("hacked")) and not Path("requeued").exists()
    assert "--overwrite" in cellgpu("sweep", config, "--slurm", "-o", folder, status=2).stderr


def test_the_slurm_script_asks_for_a_gpu_where_the_config_does():
    cellgpu("sweep", write_sweep("replicas = 200", device="cuda"), "--slurm")
    script = Path("study/job.sh").read_text()
    assert (
        "--gres=gpu:1\n" in script
        and "--array=0-1\n" in script
        and str(CELLGPU.resolve()) in script
    )


def test_the_slurm_script_requeues_before_the_time_limit():
    cellgpu("sweep", write_sweep("replicas = 2", steps="1e12", every=1000), "--slurm")
    with array_task("study/job.sh", 1) as task:
        while task.poll() is None and not Path("study/seed=2.h5").exists():
            time.sleep(0.01)
        task.send_signal(signal.SIGUSR1)
    assert task.returncode == 75
    assert Path("requeued").read_text() == "requeue 77_1\n"
    assert Path("study/seed=2.h5.checkpoint").exists()
