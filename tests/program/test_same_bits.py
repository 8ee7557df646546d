"""One config and seed give one trajectory, whatever computes it."""

import functools
import re

import numpy as np
import pytest
from support import STANDIN, WIDE, assert_same_bits, cellgpu, has_gpu, machine, run, write_table

COMMON = dict(every=60, sort_every=37, fields="force director velocity energy", seed=2**63 + 5)
CASES = {
    "spv": dict(cells=1003, box="34 29.5 9", p0=4.0, v0=0.4, dt=0.05, steps=300),
    "ring": dict(cells=203, p0=4.0, v0=0.3, dt=0.05, steps=120, repair="ring"),
    "global": dict(cells=203, p0=4.0, v0=0.3, dt=0.05, steps=120, repair="global"),
    "poisson": dict(cells=1003, init="random", dt=0.05, steps=120),
    "avm": dict(
        model="avm", cells=1003, box="34 29.5 -9", v0=0.5, t1_length=0.15, dt=0.02, steps=300
    ),
    "busy-avm": dict(model="avm", cells=1003, t1_length=0.3, v0=0.3, steps=120),
    "long": dict(cells=50, v0=1, dt=0.04, ka=0.3, kp=0.3, steps=2100),
    "mixed-spv": dict(init="mixed.csv", dt=0.02, steps=180),
    "mixed-avm": dict(init="mixed.csv", dt=0.02, steps=180, model="avm", t1_length=0.12),
}
LIFE = dict(
    cells=203, v0=0.3, dt=0.02, steps=300, check_every=7, keep_density="yes", death_rate=0.1
)
CASES["life-spv"] = dict(LIFE, division_rate=0.2, shear_rate=0.05, self_alignment=1)
CASES["life-avm"] = dict(
    LIFE,
    model="avm",
    t1_length=0.12,
    t2_area=0.1,
    growth_rate=0.2,
    division_size=1.4,
    a0_spread=0.3,
)
CASES["single-life"] = dict(CASES["life-avm"], precision="single")
CASES["single-spv"] = dict(CASES["spv"], precision="single")
CASES["single-ring"] = dict(CASES["ring"], precision="single")
CASES["single-avm"] = dict(CASES["avm"], precision="single")


def write_mixed_table():
    """All six parameters vary, and cell 0 has 16 neighbours."""
    random = np.random.default_rng(5)
    grid = np.mgrid[-7.5:8, -7.5:8].reshape(2, -1).T + random.uniform(-0.2, 0.2, (256, 2))
    ring = 2 * np.exp(2j * np.pi * np.arange(16) / 16)
    outside = grid[np.hypot(*grid.T) > 2.7]
    points = np.vstack([[0, 0], np.column_stack([ring.real, ring.imag]), outside])
    typical = dict(a0=1, p0=3.8, ka=0.3, kp=0.3, v0=0.4, dr=1)
    values = {
        key: value * random.uniform(0.95, 1.05, len(points)) for key, value in typical.items()
    }
    write_table("mixed.csv", "16 16", x=points[:, 0], y=points[:, 1], **values)


def run_case(case, **changes):
    write_mixed_table()
    return run(**{**COMMON, **CASES[case], **changes})


@functools.cache
def scalar(case):
    result = run_case(case, simd="scalar")
    assert result["rearrangements"][-1] > 100
    return result


each_launch = pytest.mark.parametrize("graph, geometry", [("yes", "recompute"), ("no", "store")])
each_case = pytest.mark.parametrize("case", CASES)


@each_case
@pytest.mark.parametrize("threads", [2, 3])
def test_threads(case, threads):
    assert_same_bits(run_case(case, threads=threads), scalar(case))


@each_case
@pytest.mark.parametrize("simd", ["avx2", "avx512"])
def test_instruction_sets(case, simd):
    if simd not in machine():
        pytest.skip(f"this processor lacks {simd}")
    assert_same_bits(run_case(case, simd=simd), scalar(case))


@each_case
def test_emulated_avx512(case):
    if "avx2" not in machine():
        pytest.skip("the emulation needs avx2")
    assert_same_bits(run_case(case, simd="avx2", program=WIDE), scalar(case))


@each_case
@each_launch
def test_cuda_on_the_stand_in(case, graph, geometry):
    result = run_case(
        case, device="cuda", cuda_graph=graph, cuda_geometry=geometry, program=STANDIN
    )
    assert "on cuda:0" in result.stdout
    assert_same_bits(result, scalar(case))


@each_case
@each_launch
def test_cuda_on_a_real_gpu(case, graph, geometry):
    if not has_gpu():
        pytest.skip("there is no GPU")
    assert_same_bits(
        run_case(case, device="cuda", cuda_graph=graph, cuda_geometry=geometry), scalar(case)
    )


@each_case
def test_output_cadence(case):
    dense = run_case(case, every=3)
    assert_same_bits(scalar(case), dense, frames=dense.step % 60 == 0)


@each_case
@pytest.mark.parametrize("sort_every", [0, 1, "auto"])
def test_sorting_is_invisible(case, sort_every):
    assert_same_bits(run_case(case, sort_every=sort_every), scalar(case))


@pytest.mark.parametrize("case", ["ring", "global"])
def test_repair_modes_differ_only_in_their_count_of_flips(case):
    assert_same_bits(run_case(case, repair="flip"), scalar(case), but=["rearrangements"])


def test_another_seed_gives_another_run():
    assert run_case("ring", seed=5)["energy"][-1] != scalar("ring")["energy"][-1]


def test_selftest_covers_every_back_end():
    report = cellgpu("selftest", program=STANDIN).stdout
    assert "cuda:0 (stand-in" in report and "cpu (scalar" in report
    assert report.count("same bits") == 50 * (report.count("\ncpu (") + 1)
    t3s = re.findall(r"AVM, (?:holes|two colonies).* (\d+) T3s", report)
    assert len(t3s) == 6 * (report.count("\ncpu (") + 1) and "0" not in t3s
