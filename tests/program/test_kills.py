"""A kill or a full disk at any write leaves a file that is whole, and that resumes exactly."""

import random
import signal
from pathlib import Path

import h5py
import pytest
from faults import FAULTS, logged_changes, restore, states_left_by_kills
from support import LONG, Trajectory, assert_same_bits, cellgpu, run, write_config

BARE = "-image -species -area -perimeter -connectivity"
# With this seed there are more cells at step 1, the closing frame, than at step 0 or 3.
CHANGING = dict(cells=40, seed=3, death_rate=3, division_rate=2, check_every=1, dt=0.05)
RUNS = {
    "plain": dict(cells=200, fields=BARE, checkpoint_every=0),
    "changing": dict(CHANGING, compression=1, scalars_every=1, fields=BARE),
}
if LONG:
    RUNS["large"] = dict(model="avm", cells=600, scalars_every=2, checkpoint_every=0)
    RUNS["growing"] = dict(CHANGING, model="avm", cells=250, division_rate=6, fields="force")
each_run = pytest.mark.parametrize("keys", RUNS.values(), ids=RUNS)


def resuming(**keys):
    return "run", write_config(**keys), "--resume"


def assert_holds_frames_of(*wholes):
    """What plain h5py sees is the start of one of these runs. Returns the number of frames."""
    if not Path("run.h5").exists():
        return 0
    with h5py.File("run.h5") as file:
        assert "[system]" in file["parameters"].attrs["config"]
        assert dict(file["parameters/run"].attrs) and dict(file["parameters/output"].attrs)
    left = Trajectory("run.h5")
    frames, steps = len(left.step), left.step.tolist()
    matching = [whole for whole in wholes if whole.step[:frames].tolist() == steps]
    assert matching, f"the steps are {steps}"
    whole = matching[-1]
    for name, values in left.items():
        shared = [slice(frames), *map(slice, map(min, values.shape[1:], whole[name].shape[1:]))]
        assert values[tuple(shared)].tobytes() == whole[name][tuple(shared)].tobytes(), name
    rows = len(left.scalars.get("step", []))
    for name, values in left.scalars.items():
        assert values[:rows].tolist() == wholes[-1].scalars[name][:rows].tolist(), name
    return frames


def assert_resumes_to(whole, **keys):
    cellgpu(*resuming(**keys))
    found = Trajectory("run.h5")
    assert_same_bits(found, whole)
    assert found.step.tolist() == whole.step.tolist()
    for name, values in whole.scalars.items():
        assert found.scalars[name].tolist() == values.tolist(), name


@each_run
def test_a_new_run_survives_a_kill_at_every_write(keys):
    """It is then resumed as a longer run, which has no use for the closing frame."""
    short = run("short.h5", **keys, steps=1, every=3)
    whole = run("whole.h5", **keys, steps=3, every=3)
    frames = []
    for files in states_left_by_kills(*resuming(**keys, steps=1, every=3)):
        restore(files)
        frames.append(assert_holds_frames_of(short))
        assert_resumes_to(whole, **keys, steps=3, every=3)
    assert frames == sorted(frames) and set(frames) == {0, 1, 2}


def assert_survives_extension(first, second, **keys):
    """Some settings change as well, and so are saved anew."""
    short, whole = run(**keys, steps=first), run("whole.h5", **keys, steps=second)
    keys |= dict(simd="scalar", sort_every=2, threads="auto", file="./run.h5")
    for files in states_left_by_kills(*resuming(**keys, steps=second)):
        restore(files)
        assert assert_holds_frames_of(short, whole) >= len(short.step) - 1
        assert_resumes_to(whole, **keys, steps=second)


@each_run
def test_a_run_survives_a_kill_at_every_write_while_it_is_extended(keys):
    assert_survives_extension(1, 3, **keys, every=3)


def test_a_run_survives_kills_while_a_whole_chunk_of_steps_is_dropped():
    """The closing frame is the 513th, and so alone in its chunk."""
    assert_survives_extension(1023, 1024, cells=4, every=2, fields=BARE)


def test_a_run_survives_kills_while_scalars_beyond_its_checkpoint_are_dropped():
    keys = dict(cells=4, every=0, scalars_every=1, fields=BARE)
    whole = run("whole.h5", **keys, steps=600)
    run(**keys, steps=100)
    checkpoint = Path("run.h5.checkpoint").read_bytes()
    cellgpu(*resuming(**keys, steps=550))
    Path("run.h5.checkpoint").write_bytes(checkpoint)
    for files in states_left_by_kills(*resuming(**keys, steps=600)):
        restore(files)
        with h5py.File("run.h5") as file:
            steps = file["scalars/step"][:].tolist()
        assert steps == list(range(len(steps)))
        if LONG:
            assert_resumes_to(whole, **keys, steps=600)


def frames_after_fault(fault, at, whole, **keys):
    restore({})
    env = {**FAULTS, "FAULT": fault, "FAULT_AT": str(at)}
    done = cellgpu(*resuming(**keys), status=None, env=env)
    if fault == "kill":
        assert done.returncode == -signal.SIGKILL
    elif done.returncode != 0:
        assert done.returncode == 1 and "No space left on device" in done.stderr
    frames = assert_holds_frames_of(whole)
    assert_resumes_to(whole, **keys)
    return frames


@pytest.mark.parametrize("model, compression", [("spv", 0), ("avm", 1)])
def test_a_run_survives_a_disk_that_fills_at_any_write(model, compression):
    keys = dict(
        model=model, cells=200, steps=3, every=1, compression=compression, checkpoint_every=0
    )
    changes, whole = logged_changes(*resuming(**keys)), Trajectory("run.h5")
    points = range(1, len(changes) + 1)
    if not LONG:
        renames = [at for at in points if changes[at - 1] == "r"]
        points = sorted(random.Random("full").sample(points, 40) + renames)
    frames = [frames_after_fault("full", at, whole, **keys) for at in points]
    assert frames == sorted(frames), "a later fault left fewer frames"
    assert frames[0] == 0 and frames[-1] == 4


def test_a_long_run_survives_kills_while_its_chunk_index_splits():
    """The index of 3800 frames splits its leaves many times, and its root twice."""
    keys = dict(cells=16, steps=3800, every=1, fields=BARE)
    changes, whole = logged_changes(*resuming(**keys)), Trajectory("run.h5")
    splits = [at for at in range(100, len(changes)) if changes[at - 1 : at + 1] in ("sT", "wT")]
    root_splits = [at for at in splits if changes[at : at + 2] == "TT"]
    assert len(splits) > 60 and len(root_splits) >= 2
    chosen = [root_splits[0], splits[len(splits) // 8], root_splits[-1]]
    points = sorted(at + offset for at in chosen for offset in range(1, 9))
    frames = [frames_after_fault("kill", at, whole, **keys) for at in points]
    assert frames == sorted(frames) and frames[-1] > 3000


def test_steps_that_the_first_release_left_cleared_but_not_dropped_do_not_count():
    keys = dict(cells=100, v0=0.5, every=100, scalars_every=10)
    whole = run("whole.h5", **keys, steps=300)
    run(**keys, steps=150)
    correlation = cellgpu("analyze", "stress", "run.h5").stdout
    with h5py.File("run.h5", "r+") as file:
        file["particles/cells/position/step"][-1] = 0
        for series in file["scalars"].values():
            series.resize((600,))
        file["scalars/step"][16:512] = 0
    assert "frames:     2" in cellgpu("info", "run.h5").stdout
    assert cellgpu("analyze", "stress", "run.h5").stdout == correlation
    assert_resumes_to(whole, **keys, steps=300)
