"""Grids of runs."""

import shutil
from pathlib import Path
from random import Random

import pytest
from support import LONG, STANDIN, Trajectory, assert_same_bits, cellgpu, run
from sweeps import BASE, running_sweep, statuses, summary, wait_for, write_sweep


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
        write_sweep("replicas = 10", device="cuda", every=0, cuda_graph="no"),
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
    [("600", "0:10"), ("600m", "10:00"), ("1-12", "36:00"), ("1-12:30", "36:30")],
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


def info(folder="study"):
    """The status of each point, and the last line."""
    lines = cellgpu("info", folder).stdout.splitlines()
    return [line.split()[0] for line in lines[1:-2]], lines[-1]


def analysed(folder="study"):
    """The first swept value of each row."""
    rows = cellgpu("analyze", "means", folder).stdout.splitlines()
    return [row.split(",")[0] for row in rows[1:]]


def test_a_running_sweep_tells_its_state_and_gives_the_points_that_are_done():
    config = write_sweep("run.steps = 200, 1e12, 400", every=100)
    with running_sweep(config, env={"OMP_NUM_THREADS": "1"}) as sweep:
        wait_for(sweep, "study/steps=1e12_seed=1.h5")
        assert info() == (
            ["done", "unfinished", "pending"],
            "3 points: 1 done, 1 unfinished, 0 failed, 1 pending",
        )
        done = cellgpu("analyze", "means", "study")
    assert "2 points of the sweep are not done" in done.stderr
    alone = cellgpu("analyze", "means", "study/steps=200_seed=1.h5").stdout.split()
    assert done.stdout.split() == [f"run.steps,{alone[0]}", f"200,{alone[1]}"]


def test_a_point_that_was_done_by_an_earlier_config_is_not_analysed():
    lines = "cells.p0 = 3.7, 3.8, 3.9"
    cellgpu("sweep", write_sweep(lines))
    with running_sweep(write_sweep(lines, steps="1e12"), env={"OMP_NUM_THREADS": "1"}) as sweep:
        wait_for(sweep, "study/p0=3.7_seed=1.h5.lock")
        assert info()[0] == statuses() == ["unfinished"] * 3
        assert "no point of this sweep" in cellgpu("analyze", "means", "study", status=2).stderr

    Path("study/p0=3.7_seed=1.h5").unlink()
    cellgpu("sweep", write_sweep(lines, ka=2), "--shard", "0/3")
    assert info()[0] == statuses() == ["done", "failed", "failed"]
    assert analysed() == ["3.7"]


def test_a_point_is_not_done_under_other_stages_of_the_same_length():
    cellgpu("sweep", write_sweep("replicas = 1", text="[stage a]\nsteps = 200\n"))
    stages = "[stage a]\nsteps = 100\n[stage b]\nsteps = 100\np0 = 4\n"
    cellgpu("sweep", write_sweep("replicas = 1", text=stages), status=1)
    assert info()[0] == statuses() == ["failed"]


def test_a_folder_with_only_a_summary_is_read_by_it_unless_a_file_has_changed():
    cellgpu("sweep", write_sweep("cells.p0 = 3.7, 3.8, 3.9"))
    shutil.rmtree("study/.sweep")
    assert analysed() == ["3.7", "3.8", "3.9"]
    Path("study/p0=3.7_seed=1.h5").unlink()
    run("study/p0=3.8_seed=1.h5", cells=40, steps=20)
    assert info()[0] == ["pending", "unfinished", "done"] and analysed() == ["3.9"]
    assert "not the folder of a sweep" in cellgpu("info", ".", status=2).stderr


@pytest.mark.parametrize(
    "lines, keys",
    [
        ("system.init = a.h5, relaxed", {}),
        ("cells.p0 = 3.7, 3.8", dict(init="a.h5")),
        ("type a.p0 = 3.7, 3.8", dict(text="[type a]\n[stage b]\nv0 = 0 to 1\nsteps = 9\n")),
    ],
)
def test_a_folder_needs_no_summary_and_may_leave_its_inputs_behind(lines, keys):
    Path("inputs").mkdir()
    run("inputs/a.h5", cells=40, steps=0)
    cellgpu("sweep", write_sweep(lines, "inputs/study.ini", **keys), "--set", "cells.ka=2")
    Path("study/summary.csv").rename("kept.csv")
    assert info()[0] == ["done", "done"]
    Path("kept.csv").rename("study/summary.csv")
    shutil.rmtree("inputs")
    assert len(analysed(Path("study").rename("moved"))) == 2


def test_an_error_file_tells_only_of_a_real_failure_of_the_present_config():
    config = write_sweep("replicas = 1", steps="1e12", every=1000)
    with running_sweep(config) as sweep:
        wait_for(sweep, "study/seed=1.h5")
        assert "another job is writing it" in cellgpu("sweep", config, status=1).stderr
    assert statuses() == ["unfinished"]

    cellgpu("sweep", config, "--set", "cells.ka=2", status=1)
    assert Path("study/seed=1.h5.error").exists()
    cellgpu("sweep", config, "--slurm")
    assert statuses() == ["unfinished"]
