"""The CUDA host code, on the stand-in."""

from pathlib import Path

import pytest
from support import STANDIN, Trajectory, assert_same_bits, cellgpu, has_gpu, run, write_config

FLUID = dict(cells=150, p0=4.0, v0=0.1, dt=0.05, every=0)


def on_stand_in(env=None, **keys):
    return run(program=STANDIN, device="cuda", env=env, **keys)


def calls(**keys):
    result = on_stand_in({"STANDIN_COUNTS": "counts"}, **keys)
    lines = Path("counts").read_text().splitlines()
    return result, {name: int(count) for name, count in map(str.split, lines)}


def test_without_a_gpu_auto_takes_the_cpu_and_cuda_fails_with_the_reason():
    if has_gpu():
        pytest.skip("there is a GPU")
    assert "using the CPU, since" in run(device="auto", steps=0).stderr
    message = cellgpu("run", write_config(device="cuda"), "-o", "gpu.h5", status=1).stderr
    assert "no NVIDIA driver" in message or "has no CUDA" in message or "no usable GPU" in message
    assert not Path("gpu.h5").exists()


def test_auto_takes_the_gpu_and_a_missing_one_is_named():
    assert "on cuda:0" in run(program=STANDIN, device="auto", cells=20, steps=1).stdout
    done = cellgpu("run", write_config(device="cuda:3"), "-o", "x.h5", program=STANDIN, status=1)
    assert "there is no GPU 3" in done.stderr


@pytest.mark.parametrize("graph", ["yes", "no"])
def test_a_hundred_fluid_steps_wait_on_the_host_once(graph):
    _, idle = calls(**FLUID, steps=0, cuda_graph=graph)
    result, busy = calls(**FLUID, steps=100, cuda_graph=graph)
    extra = {name: count - idle.get(name, 0) for name, count in busy.items()}
    assert result["rearrangements"][-1] > 50 and "repairs" not in result.stdout
    # The last frame makes one more wait, the four launches of a sample, and a copy of each array.
    assert extra["cudaStreamSynchronize"] == 1 + 1
    assert extra["cudaMemcpyAsync"] == 1 + 15
    if graph == "yes":
        assert (extra["cudaGraphLaunch"], extra["cudaLaunchKernel"]) == (5, 3 * 20 + 4)
    else:
        assert "cudaGraphLaunch" not in extra and extra["cudaLaunchKernel"] == 3 * 100 + 4


@pytest.mark.parametrize("keys", [dict(p0=4.0, v0=0.4, dt=0.05), dict(model="avm", t1_length=0.3)])
def test_a_step_with_many_flips_takes_five_launches(keys):
    keys = dict(keys, cells=1500, every=10, cuda_graph="no")
    (_, short), (result, long) = calls(**keys, steps=20), calls(**keys, steps=30)
    sample = 5 if "model" in keys else 4
    assert long["cudaLaunchKernel"] - short["cudaLaunchKernel"] == 5 * 10 + sample
    assert_same_bits(result, run(**keys, steps=30))


@pytest.mark.parametrize(
    "keys",
    [
        dict(cells=24000, v0=10, dt=0.04, steps=1),
        dict(model="avm", cells=40000, t1_length=0.5, steps=4, dynamics="fire", force_tolerance=99),
    ],
    ids=["spv", "avm that settles in a paused step"],
)
def test_a_repair_too_long_for_one_launch_pauses_and_changes_no_bit(keys):
    keys = dict(keys, every=0, cuda_graph="no")
    _, idle = calls(**dict(keys, steps=0))
    result, busy = calls(**keys)
    # Two waits each for the batch with its frame, a repair on the host, and at least two pauses.
    assert busy["cudaStreamSynchronize"] - idle["cudaStreamSynchronize"] >= 8
    assert_same_bits(result, run(**keys, output="cpu.h5"))
    assert ("minimised in 3 steps" in result.stderr) == ("dynamics" in keys)


def test_the_host_repairs_in_mid_batch():
    keys = dict(cells=300, init="random", dt=0.05, steps=100, every=0)
    result = on_stand_in(**keys)
    assert "repairs" in result.stdout
    assert_same_bits(result, run(**keys))


@pytest.mark.parametrize(
    "call", ["cudaStreamBeginCapture", "cudaStreamEndCapture", "cudaGraphInstantiateWithFlags"]
)
def test_plain_launches_stand_in_for_a_graph_that_cannot_be_made(call):
    result = on_stand_in({"STANDIN_FAIL": call}, **FLUID, steps=50)
    assert result.stderr.count("using plain launches") == 1
    assert_same_bits(result, run(**FLUID, steps=50))


def test_a_gpu_that_computes_wrongly_is_refused():
    wrong = dict(program=STANDIN, env={"STANDIN_CORRUPT": "1"}, status=1)
    done = cellgpu("run", write_config(device="auto"), **wrong)
    assert "the GPU differs from the CPU" in done.stderr
    assert not Path("run.h5").exists()
    assert "FAILED: differs by" in cellgpu("selftest", **wrong).stdout


def test_the_check_before_a_run_has_the_passes_of_collisions_and_of_a_rim():
    plain, colliding, with_rim = (
        calls(model="avm", cells=40, steps=0, cuda_graph="no", **edges)[1]["cudaLaunchKernel"]
        for edges in ({}, dict(collisions="yes"), dict(boundary="open"))
    )
    # Each of its 30 steps gains the screen and collide passes, and then room and advance.
    assert colliding >= plain + 60 and with_rim >= colliding + 60


def test_a_failure_of_any_call_is_reported_or_harmless():
    keys = dict(cells=40, init="random", dt=0.05, steps=25, every=0, seed=1)
    expected, counts = calls(**keys)
    assert "ring" in expected.stdout
    config = write_config(device="cuda", **keys)
    for number in range(1, sum(counts.values()) + 1):
        env = {"STANDIN_FAIL": str(number)}
        done = cellgpu("run", config, "--overwrite", program=STANDIN, env=env, status=None)
        assert done.returncode in (0, 1), done.stderr
        if done.returncode == 1:
            assert "CUDA" in done.stderr
        else:
            assert_same_bits(Trajectory("run.h5"), expected)


@pytest.mark.parametrize("model, cells", [("spv", 5), ("spv", 12), ("avm", 16), ("avm", 40)])
def test_flips_that_compete_for_the_cells_of_a_tiny_tissue_keep_their_order(model, cells):
    keys = dict(model=model, cells=cells, p0=4.0, v0=1, dt=0.02, steps=300, every=0)
    keys.update(dict(t1_length=0.25) if model == "avm" else {})
    result = on_stand_in(**keys)
    assert result["rearrangements"][-1] > 10
    assert_same_bits(result, run(**keys, output="cpu.h5"))
