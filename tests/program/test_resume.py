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
from support import (
    BUILD,
    CELLGPU,
    STANDIN,
    Trajectory,
    assert_same_bits,
    cellgpu,
    run,
    write_config,
)

FLUID = dict(cells=100, v0=0.5, dt=0.02, every=100, fields="force director", sort_every=70)
FAULTS = {
    "LD_PRELOAD": str(BUILD / "tests" / "libwrite_faults.so"),
    "ASAN_OPTIONS": "verify_asan_link_order=0",
}


def resume(status=0, program=CELLGPU, env=None, **keys):
    return cellgpu("run", write_config(**keys), "--resume", status=status, program=program, env=env)


def clear():
    for path in Path().glob("run.h5*"):
        path.unlink()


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


def logged_changes(**keys):
    """Runs to the end, and lists the kinds of change made to files."""
    clear()
    resume(**keys, env={**FAULTS, "FAULT_LOG": "changes"})
    whole = Trajectory("run.h5")
    return whole, Path("changes").read_text()


def frames_after_fault(fault, at, whole, **keys):
    """Spoils one change, and checks what is left and that it resumes."""
    clear()
    done = resume(**keys, status=None, env={**FAULTS, "FAULT": fault, "FAULT_AT": str(at)})
    if fault != "full":
        assert done.returncode == -signal.SIGKILL
    elif done.returncode != 0:
        assert done.returncode == 1 and "No space left on device" in done.stderr
    frames = 0
    if Path("run.h5").exists():
        left = Trajectory("run.h5")
        frames = len(left.step)
        assert_same_bits(left, whole, frames=slice(frames))
    resume(**keys)
    assert_same_bits(Trajectory("run.h5"), whole)
    return frames


@pytest.mark.parametrize("fault", ["kill", "tear", "full"])
@pytest.mark.parametrize("model, compression", [("spv", 0), ("avm", 1)])
def test_a_short_run_survives_a_fault_at_any_write(fault, model, compression):
    keys = dict(
        model=model, cells=200, steps=3, every=1, compression=compression, checkpoint_every=0
    )
    whole, changes = logged_changes(**keys)
    renames = [at for at, kind in enumerate(changes, 1) if kind == "r"]
    points = sorted(random.Random(fault).sample(range(1, len(changes) + 1), 40) + renames)
    frames = [frames_after_fault(fault, at, whole, **keys) for at in points]
    assert frames == sorted(frames), "a later fault left fewer frames"
    assert frames[0] == 0 and frames[-1] == 4


def test_a_long_run_survives_kills_while_its_chunk_index_splits():
    """The index of 3800 frames splits its leaves many times, and its root twice."""
    keys = dict(
        cells=16, steps=3800, every=1, fields="-image -species -area -perimeter -connectivity"
    )
    whole, changes = logged_changes(**keys)
    splits = [at for at in range(100, len(changes)) if changes[at - 1 : at + 1] in ("sT", "wT")]
    root_splits = [at for at in splits if changes[at : at + 2] == "TT"]
    assert len(splits) > 60 and len(root_splits) >= 2
    chosen = [root_splits[0], splits[len(splits) // 8], root_splits[-1]]
    points = sorted(at + offset for at in chosen for offset in range(1, 9))
    frames = [frames_after_fault("kill", at, whole, **keys) for at in points]
    assert frames == sorted(frames) and frames[-1] > 3000


def test_steps_that_a_kill_left_cleared_but_not_dropped_are_no_frames():
    keys = dict(FLUID, scalars_every=10)
    whole = run("whole.h5", **keys, steps=300)
    resume(**keys, steps=150)
    with h5py.File("run.h5", "r+") as file:
        file["particles/cells/position/step"][-1] = 0
        file["scalars/step"].resize((40,))
        file["scalars/step"][16:] = 0
    resume(**keys, steps=300)
    found = Trajectory("run.h5")
    assert_same_bits(found, whole)
    assert found.scalars["step"].tolist() == whole.scalars["step"].tolist()


def test_a_run_survives_kills_while_it_is_being_extended():
    keys = dict(FLUID, compression=1)
    whole = run("whole.h5", **keys, steps=300)
    resume(**keys, steps=150)
    saved = {path: path.read_bytes() for path in Path().glob("run.h5*")}
    for at in range(1, 70, 2):
        clear()
        for path, content in saved.items():
            path.write_bytes(content)
        resume(**keys, steps=300, status=-signal.SIGKILL, env={**FAULTS, "FAULT_AT": str(at)})
        assert Trajectory("run.h5")["energy"][:2].tolist() == whole["energy"][:2].tolist()
        resume(**keys, steps=300)
        assert_same_bits(Trajectory("run.h5"), whole)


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
