"""A config and a seed keep their bits from release to release.

The hashes are those of release bfb599f. Change one only to correct a result, or for a gain of over
20%, and then say in docs/running.md which runs differ.
"""

import pytest
from support import STANDIN, run, state_hash

TYPES = """
[type soft]
fraction = 0.4
p0 = 4.0
v0 = 0.3
[type wall]
region = disc 3 3 1.5
pinned = yes
[type stiff]
ka = 2
[tension]
soft stiff = 0.1
"""
PROTOCOL = """
[stage minimise]
dynamics = fire
steps = 60
[stage cool]
dynamics = nvt
temperature = 0.03 to 0.01
steps = 120
[stage coast]
dynamics = nve
steps = 60
[stage melt]
p0 = 3.7 to 4.0
steps = 120
"""
TUMOUR = """
[type tumour]
fraction = 0.3
growth_rate = 0.3
division_size = 1.4
[type host]
death_rate = 0.05
"""
HOT = dict(temperature=0.02)
TURNOVER = dict(division_rate=0.1, death_rate=0.08, check_every=10)

RUNS = {
    "active": dict(steps=2200),
    "single": dict(precision="single", init="random", a0_spread=0.2),
    "brownian": dict(HOT, dynamics="brownian", box="14 10 3"),
    "langevin": dict(HOT, dynamics="langevin", mobility=2, shear_amplitude=0.2, shear_period=3),
    "nve": dict(HOT, dynamics="nve", init="hexagonal"),
    "nvt": dict(HOT, dynamics="nvt", thermostat_time=0.5),
    "fire": dict(dynamics="fire", p0=3.6, shear_increment=0.02, increment_every=100),
    "flock": dict(self_alignment=1, neighbour_alignment=0.5, repair="ring"),
    "types": dict(text=TYPES),
    "shear": dict(shear_rate=0.2, steps=600),
    "stretch": dict(pure_shear_rate=0.02, dilation_rate=0.01, precision="single"),
    "stages": dict(text=PROTOCOL),
    "turnover": dict(TURNOVER, **HOT, dynamics="langevin"),
    "growth": dict(text=TUMOUR, keep_density="yes", check_every=10),
}

HASHES = {
    ("spv", "active"): "333c5b0825a4aa9e",
    ("spv", "single"): "c6b6e9b83e6fe341",
    ("spv", "brownian"): "e4aaba20c8d31217",
    ("spv", "langevin"): "2785840333a8b32b",
    ("spv", "nve"): "facf6ef47d523fab",
    ("spv", "nvt"): "cf6213b63f7394c0",
    ("spv", "fire"): "ff1ea8606e1635a9",
    ("spv", "flock"): "f9ad97b5637bc97a",
    ("spv", "types"): "131e65ba2118ac9e",
    ("spv", "shear"): "7edd5d5a5d7df166",
    ("spv", "stretch"): "eec29e40c504c3ac",
    ("spv", "stages"): "94bf9c87b56389c2",
    ("spv", "turnover"): "00472a7acaa30cd1",
    ("spv", "growth"): "ff0741b3851eac6f",
    ("avm", "active"): "fe8999bf4b7d8bfc",
    ("avm", "single"): "1b4c8593b724d07c",
    ("avm", "brownian"): "5d084861c1f932d3",
    ("avm", "langevin"): "da61cf50d3d90a9d",
    ("avm", "nve"): "deb3c5a2be7e46c4",
    ("avm", "nvt"): "0f34fd7a6a8d3efd",
    ("avm", "fire"): "9ade5656c8163f06",
    ("avm", "flock"): "fb57d2dc546b9652",
    ("avm", "types"): "60331ecd0d90208c",
    ("avm", "shear"): "92b73d1b6cd78d08",
    ("avm", "stretch"): "64f0b15155f14d11",
    ("avm", "stages"): "b99bdc29c0acad04",
    ("avm", "turnover"): "06a6a3621ced1e34",
    ("avm", "growth"): "c0f680e8b885e92a",
}


def final_hash(model, name, **hardware):
    keys = dict(cells=144, steps=400, dt=0.02, p0=3.9, v0=0.4, every=0, fields="director velocity")
    return state_hash(run(model=model, **{**keys, **RUNS[name]}, **hardware))


@pytest.mark.parametrize("model, name", HASHES)
def test_a_run_ends_in_its_released_state(model, name):
    assert final_hash(model, name) == HASHES[model, name]


@pytest.mark.parametrize("model, name", HASHES)
def test_so_does_the_cuda_code(model, name):
    assert final_hash(model, name, device="cuda", program=STANDIN) == HASHES[model, name]
