"""Hard limits, and files that are damaged or foreign."""

import resource
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    SANITIZED,
    STANDIN,
    Trajectory,
    assert_same_bits,
    cellgpu,
    refusal,
    run,
    write_config,
)

READERS = [["analyze", "psi6"], ["render", "-o", "a.png"], ["export", "-o", "a.csv"]]


def complaints(name):
    found = [cellgpu(*command, name, status=2).stderr for command in READERS]
    return found + [refusal(model="avm", init=name)]


@pytest.mark.skipif(SANITIZED, reason="a sanitizer needs an unlimited address space")
def test_a_run_too_large_for_memory_is_refused_at_once_with_its_needs():
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    config = write_config(cells=10**8)
    message = cellgpu("run", config, status=2, preexec_fn=limit).stderr
    assert (
        "run.ini:" in message
        and "100000000 cells need about 4" in message
        and " GB of memory" in message
    )
    assert not Path("run.h5").exists()
    check = cellgpu("check", config, preexec_fn=limit)
    assert "; memory: about 4" in check.stdout and "cannot run on this machine" in check.stderr


def test_a_run_too_large_for_the_gpu_is_refused():
    config = write_config(cells=10**8, device="auto")
    assert (
        "GB of GPU memory, and 2.15 GB is free"
        in cellgpu("run", config, program=STANDIN, status=2).stderr
    )


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_steps_beyond_32_bits(model):
    """A minimiser skips the steps it does not need, which gets there at once."""

    def keys(skipped, steps):
        stages = (
            f"[stage skip]\ndynamics = fire\nforce_tolerance = 10\nsteps = {skipped}\nsave = no\n"
        )
        return dict(
            model=model,
            cells=100,
            v0=0.5,
            t1_length=0.2,
            dt=0.02,
            every=50,
            fields="director",
            text=f"{stages}[stage go]\nsteps = {steps}\n",
        )

    whole = run("whole.h5", **keys(2**32 - 100, 200))
    assert whole.step.tolist() == [2**32 + k for k in range(-100, 101, 50)]
    assert np.diff(whole["rearrangements"]).all()
    for steps in [130, 200]:
        cellgpu("run", write_config(**keys(2**32 - 100, steps)), "--resume")
    assert_same_bits(Trajectory("run.h5"), whole)
    later = run(**keys(2**33 - 100, 200))
    assert (later["cells/director"][0] == whole["cells/director"][0]).all()
    assert (later["cells/director"][1] != whole["cells/director"][1]).all()


@pytest.mark.parametrize(
    "keys, message",
    [
        (dict(cells="3e8"), "from 1 to 2e+08"),
        (dict(steps="1e16"), "from 0 to 1e+15"),
        (dict(text="; " + "x" * 2**24), "smaller than 16.8 MB"),
        (
            dict(text="[tension]\n" + "".join(f"a{k} b = 1\n" for k in range(10001))),
            "at most 10000 lines",
        ),
    ],
    ids=["cells", "steps", "file", "lines"],
)
def test_limits_are_named(keys, message):
    assert message in refusal(**keys)


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.9])
def test_a_truncated_trajectory(share):
    run("whole.h5", model="avm", cells=3000, steps=0)
    content = Path("whole.h5").read_bytes()
    Path("cut.h5").write_bytes(content[: int(share * len(content))])
    assert all("cut.h5: " in message for message in complaints("cut.h5"))


@pytest.mark.parametrize(
    "dataset, change, message",
    [
        ("particles/cells/position/value", lambda v: v * np.nan, "not a usable position"),
        ("particles/vertices/position/value", lambda v: v[:, 1:], "does not match"),
        ("particles/cells/box/edges/value", lambda v: -v, "sides of the box"),
        ("particles/cells/position/step", lambda v: v[::-1] + 1, "step or time of frame 1"),
        ("connectivity/vertex_cells/value", lambda v: v + 1, "does not exist"),
        ("connectivity/vertex_cells/value", lambda v: np.sort(v), "do not tile"),
        ("particles/cells/position/value", None, "far larger than the file"),
    ],
)
def test_a_damaged_trajectory(dataset, change, message):
    run("good.h5", model="avm", cells=30, steps=1)
    with h5py.File(shutil.copy("good.h5", "bad.h5"), "r+") as file:
        values = file.pop(dataset)[:]
        if change:
            file[dataset] = change(values)
        else:
            file.create_dataset(dataset, (2, 2 * 10**8, 3), float, chunks=True)
    assert all(message in found for found in complaints("bad.h5"))


def test_a_foreign_hdf5_file():
    with h5py.File("other.h5", "w") as file:
        file["position"] = np.zeros((3, 4))
    assert all("not a cellgpu trajectory" in message for message in complaints("other.h5"))
