"""The threaded step and its rounds of flips. scripts/sanitize also runs these to look for races."""

import os

import pytest
from support import assert_same_bits, run

BUSY = dict(cells=3000, p0=4.0, v0=0.5, dt=0.04, steps=40, sort_every=15, fields="force stress")
CASES = {
    "flips": {},
    "repairs": dict(init="random", precision="single"),
    "t1s": dict(model="avm", dt=0.02, t1_length=0.3),
    "alignment": dict(self_alignment=1, neighbour_alignment=1, shear_rate=0.1),
    "thermostat": dict(model="avm", dt=0.02, t1_length=0.3, dynamics="nvt", temperature=0.05),
    "population": dict(division_rate=0.3, death_rate=0.3, check_every=5, keep_density="yes"),
}


@pytest.mark.parametrize("case", CASES)
def test_four_threads_share_the_work_and_give_the_bits_of_one(case):
    keys = {**BUSY, **CASES[case]}
    alone = run(**keys)
    assert alone["rearrangements"][-1] > 24 * 40
    assert_same_bits(run(**keys, threads=4), alone)


def test_automatic_threads_honour_the_cpu_set_and_the_environment():
    keys, cores = dict(cells=10000, steps=1, threads="auto"), os.sched_getaffinity(0)
    assert "3 threads" in run(**keys, env={"OMP_NUM_THREADS": "3"}).stdout
    os.sched_setaffinity(0, {min(cores)})
    try:
        assert "1 thread)" in run(**keys).stdout
    finally:
        os.sched_setaffinity(0, cores)
