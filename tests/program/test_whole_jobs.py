"""A GPU stays busy through scalars, frames and sorts, and they are what the CPU writes."""

from pathlib import Path

import numpy as np
import pytest
from support import STANDIN, Trajectory, assert_same_bits, cellgpu, run, write_config
from sweeps import write_sweep

NVT = dict(dynamics="nvt", temperature=0.01, scalars_every=10)
GROWTH = dict(model="avm", growth_rate=0.01, division_size=1.4, a0_spread=0.3, keep_density="yes")
TURNOVER = dict(division_rate=0.3, death_rate=0.4, keep_density="yes", check_every=3)
COUNTING = {"STANDIN_COUNTS": "counts"}


def counts():
    return {name: int(n) for name, n in map(str.split, Path("counts").read_text().splitlines())}


def calls_between(first, last, env=None, **keys):
    """Those that the steps from `first` to `last` add."""
    found = []
    for steps in first, last:
        run(program=STANDIN, device="cuda", env={**COUNTING, **(env or {})}, steps=steps, **keys)
        found.append(counts())
    return {name: count - found[0].get(name, 0) for name, count in found[1].items()}


def assert_same_run(found, expected):
    assert_same_bits(found, expected)
    assert_same_bits(found.scalars, expected.scalars)


@pytest.mark.parametrize("keys", [NVT, GROWTH, dict(shear_rate=0.01, scalars_every=50)])
def test_a_thousand_steps_take_few_waits_and_launches(keys):
    calls = calls_between(0, 1000, cells=40, every=0, **keys)
    assert calls["cudaStreamSynchronize"] <= 10
    assert 0 < calls["cudaGraphLaunch"] + calls["cudaLaunchKernel"] <= 400


def test_sixteen_thermostats_share_their_launches():
    launches = []
    for points in 1, 16:
        config = write_sweep(
            f"replicas = {points}", device="cuda", every=0, steps=600, cuda_graph="no", **NVT
        )
        cellgpu("sweep", config, "-o", f"of{points}", program=STANDIN, env=COUNTING)
        launches.append(counts()["cudaLaunchKernel"])
    assert launches[1] <= 1.5 * launches[0]


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_no_array_crosses_while_the_gpu_waits_unless_memory_is_short(model):
    keys = dict(model=model, cells=2100, every=4, sort_every=3, scalars_every=2)
    assert calls_between(13, 25, **keys)["largeCopyAmongKernels"] == 0
    tight = {"STANDIN_FREE": "1600000"}
    assert calls_between(13, 25, env=tight, **keys)["largeCopyAmongKernels"] > 0


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_no_array_crosses_between_two_minimisations(model):
    keys = dict(model=model, cells=2100, every=0, dynamics="fire", force_tolerance=99)
    calls = calls_between(5, 20, shear_increment=0.01, increment_every=5, **keys)
    assert calls["largeCopyAmongKernels"] == 0
    assert_same_run(
        Trajectory("run.h5"),
        run(output="cpu.h5", steps=20, shear_increment=0.01, increment_every=5, **keys),
    )


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize(
    "keys",
    [
        dict(shear_rate=1.0),  # wraps at odd steps too, and sets the box upright
        dict(shear_rate=0.7, precision="single"),
        TURNOVER,  # the tissue grows or shrinks before its order comes
        dict(TURNOVER, death_rate=0),
        dict(checkpoint_every=0),  # every frame is called for early
        dict(dynamics="fire", shear_increment=0.02, increment_every=40, force_tolerance=0.02),
    ],
    ids=["shear", "single", "turnover", "division", "checkpoints", "fire"],
)
def test_late_frames_and_sorts_change_no_bit(model, keys):
    active = {} if "dynamics" in keys else dict(v0=0.3)
    keys = dict(keys, **active, model=model, cells=90, dt=0.01, steps=160)
    keys.update(every=7, sort_every=5, scalars_every=3)
    expected = run(**keys)
    for env in {}, {"STANDIN_FREE": "80000"}:
        assert_same_run(run(program=STANDIN, device="cuda", env=env, **keys), expected)


def test_more_samples_than_the_device_keeps_all_arrive():
    keys = dict(cells=20, steps=700, every=0, scalars_every=1)
    found = run(program=STANDIN, device="cuda", **keys)
    assert list(found.scalars["step"]) == list(range(701))
    assert_same_run(found, run(**keys))


def test_a_frame_that_waited_is_saved_when_its_batch_fails():
    text = "[stage a]\nsteps = 10\n[stage b]\nsteps = 400\nka = 1 to 2000\n"
    config = write_config(text=text, cells=100, every=5, scalars_every=1)
    cellgpu("run", config, "-o", "cpu.h5", status=1)
    cellgpu("run", config, "-o", "gpu.h5", "--set", "run.device=cuda", program=STANDIN, status=1)
    assert Trajectory("cpu.h5").step[-1] > 10
    assert_same_run(Trajectory("gpu.h5"), Trajectory("cpu.h5"))


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_the_sums_owe_nothing_to_order_and_are_exact_to_rounding(model):
    keys = dict(model=model, cells=5000, p0=3.6, v0=0.2, dr=0, neighbour_alignment=20, steps=300)
    keys.update(every=100, scalars_every=100, fields="energy area stress")
    found = run(**keys)
    assert_same_run(run(**keys, threads=2, sort_every=7), found)
    for name in "energy", "msd", "shape_index":
        assert found.scalars[name].tobytes() == found[name].tobytes()
    moved = (found.unwrapped() - found.unwrapped()[0]).astype(np.longdouble)
    moved -= moved.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(found["msd"], (moved**2).sum(axis=2).mean(axis=1), rtol=1e-12)
    energy = found["cells/energy"].astype(np.longdouble).sum(axis=1)
    np.testing.assert_allclose(found["energy"], energy, rtol=4e-16)


def test_the_thermostat_of_a_large_tissue_sums_on_several_blocks():
    keys = dict(NVT, model="avm", cells=8200, every=0, cuda_graph="no")
    small = calls_between(2, 4, **dict(keys, cells=100))["cudaLaunchKernel"]
    assert calls_between(2, 4, **keys)["cudaLaunchKernel"] == small + 2
    assert_same_run(Trajectory("run.h5"), run(output="cpu.h5", steps=4, **keys))
