"""No run is lost: checkpoints, signals, kill -9 and full disks."""

import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest
from support import CELLGPU, STANDIN, Trajectory, assert_same_bits, cellgpu, run, write_config

FLUID = dict(cells=100, v0=0.5, dt=0.02, every=100, fields="force director", sort_every=70)


def resume(status=0, program=CELLGPU, env=None, **keys):
    return cellgpu("run", write_config(**keys), "--resume", status=status, program=program, env=env)


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("compression", [0, 1])
def test_a_run_in_pieces_equals_one_in_a_single_go(model, precision, compression):
    keys = dict(FLUID, model=model, precision=precision, compression=compression)
    whole = run("whole.h5", **keys, steps=2500)
    resume(**keys, steps=0)
    resume(**keys, steps=333, threads=3)
    resume(**keys, steps=450, device="cuda", program=STANDIN)
    assert "from its checkpoint at step 450" in resume(**keys, steps=1100, simd="scalar").stderr
    resume(**keys, steps=2500)
    assert_same_bits(Trajectory("run.h5"), whole)
    assert Trajectory("run.h5").step.tolist() == whole.step.tolist()
    assert "2500 of 2500 (finished)" in cellgpu("info", "run.h5").stdout


def test_a_finished_run_is_left_alone():
    resume(**FLUID, steps=150)
    before = {path: path.read_bytes() for path in Path().glob("run.h5*")}
    assert "already finished" in resume(**FLUID, steps=150).stdout
    assert "already reaches step 150" in resume(**FLUID, steps=100, status=2).stderr
    assert {path: path.read_bytes() for path in Path().glob("run.h5*")} == before


@pytest.mark.parametrize(
    "change, key",
    [
        (dict(p0=3.9), "cells.p0 was 3.8 and is now 3.9"),
        (dict(model="avm"), "system.model"),
        (dict(seed=2), "system.seed"),
        (dict(box="10 10"), "system.box was unset"),
        (dict(precision="single"), "run.precision"),
        (dict(every=50), "output.every"),
        (dict(fields="force"), "output.fields"),
    ],
)
def test_a_changed_key_is_refused_by_name(change, key):
    resume(**FLUID, steps=100)
    assert key in resume(**{**FLUID, **change}, steps=200, status=2).stderr
    resume(**{**FLUID, "dt": "2e-2", "fields": "director, force"}, steps=200)


def test_a_damaged_checkpoint_falls_back_to_the_previous_one():
    whole = run("whole.h5", **FLUID, steps=700)
    resume(**FLUID, steps=200)
    resume(**FLUID, steps=500)
    saved = {path: path.read_bytes() for path in Path().glob("run.h5*")}
    newest, choose, fallbacks = Path("run.h5.checkpoint"), random.Random(1), 0
    for trial in range(40):
        for path, content in saved.items():
            path.write_bytes(content)
        damaged = bytearray(saved[newest])
        place = choose.randrange(len(damaged))
        damaged[place] ^= 1 << choose.randrange(8)
        newest.write_bytes(damaged[:place] if trial % 5 == 0 else damaged)
        fallbacks += "from its checkpoint at step 200" in resume(**FLUID, steps=700).stderr
        assert_same_bits(Trajectory("run.h5"), whole)
    assert fallbacks > 25, "only padding may be damaged unnoticed"


def test_with_no_checkpoint_the_saved_frames_are_confirmed_on_the_way():
    whole = run("whole.h5", **FLUID, steps=700)
    resume(**FLUID, steps=300)
    Path("run.h5.checkpoint").unlink()
    assert "from the start" in resume(**FLUID, steps=700).stderr
    assert_same_bits(Trajectory("run.h5"), whole)

    for path in Path().glob("run.h5.*"):
        path.unlink()
    with h5py.File("run.h5", "r+") as file:
        file["observables/energy/value"][2] += 1e-9
    assert "step 200 is not what this run computes" in resume(**FLUID, steps=900, status=1).stderr


def start_endless_run():
    config = write_config(**FLUID, steps="1e12")
    process = subprocess.Popen([CELLGPU, "run", config], stderr=subprocess.PIPE, text=True)
    assert process.stderr.readline().startswith("running")
    return process


def assert_resumes_exactly():
    steps = int(Trajectory("run.h5").step[-1]) + 300
    assert "from its checkpoint" in resume(**FLUID, steps=steps).stderr
    assert_same_bits(Trajectory("run.h5"), run("whole.h5", **FLUID, steps=steps))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
def test_a_signal_ends_the_run_with_a_checkpoint(number):
    with start_endless_run() as process:
        time.sleep(0.1)
        process.send_signal(number)
        assert f"stopped by {number.name}" in process.stderr.read()
    assert process.returncode == 75
    assert_resumes_exactly()


@pytest.mark.parametrize("walltime", ["0.3s", "0:00:01"])
def test_walltime_ends_the_run_with_a_checkpoint(walltime):
    cellgpu("run", write_config(**FLUID, steps="1e12"), "--walltime", walltime, status=75)
    assert_resumes_exactly()


@pytest.mark.parametrize("walltime", ["soon", "1:99", "-5", "1-2-3", "1:2:3:4"])
def test_a_bad_walltime_is_refused(walltime):
    assert (
        "--walltime must be"
        in cellgpu("run", write_config(), f"--walltime={walltime}", status=2).stderr
    )


def test_a_running_job_can_be_read_but_not_written():
    with start_endless_run() as process:
        try:
            for flag in ["--resume", "--overwrite"]:
                assert (
                    "another job is writing it" in cellgpu("run", "run.ini", flag, status=1).stderr
                )
            for _ in range(20):
                assert "unfinished" in cellgpu("info", "run.h5").stdout
        finally:
            process.terminate()
    assert not Path("run.h5.lock").exists()


def test_a_size_limit_is_an_error_that_keeps_the_frames():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (400000, 400000))

    done = cellgpu("run", write_config(**FLUID, steps=5000), status=1, preexec_fn=limit)
    assert "run.h5: cannot write to it: File too large" in done.stderr
    assert f"Frames up to step {Trajectory('run.h5').step[-1]} are in run.h5" in done.stderr
    resume(**FLUID, steps=5000)
    assert_same_bits(Trajectory("run.h5"), run("whole.h5", **FLUID, steps=5000))


def test_overwriting_removes_the_old_checkpoints():
    resume(**FLUID, steps=100)
    resume(**FLUID, steps=200)
    run(**FLUID, steps=50, p0=3.9)
    assert sorted(name for name in os.listdir() if "h5" in name) == ["run.h5", "run.h5.checkpoint"]
