#!/usr/bin/env python3
"""Measures a step with edges against a confluent one and against pyafv, and the memory.

Times are user CPU time on one core, and each case counts with the quickest of its turns. pyafv is
timed if this Python can import it.

Usage: benchmarks/edges.py [build/cellgpu]
"""

import importlib
import importlib.util
import math
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = Path(sys.argv[1] if len(sys.argv) > 1 else "build/cellgpu").resolve()
TURNS = 3
CELLS = 10**4
STEPS = 1500
LARGE = 10**6
RADIUS, RIM_TENSION, P0 = 0.65, 0.1, 3.8

CONFIG = f"""
[system]
model = spv
[cells]
p0 = {P0}
v0 = 0.1
[run]
dt = 0.02
device = cpu
threads = 1
[output]
every = 0
"""
Keys = dict[str, object]
FINITE: Keys = {"system.cell_radius": RADIUS, "cells.rim_tension": RIM_TENSION}
AVM: Keys = {"system.model": "avm"}
CASES: dict[str, Keys] = {
    "AVM, confluent": AVM,
    "AVM, with collisions": AVM | {"topology.collisions": "yes"},
    "AVM, open": AVM | {"system.boundary": "open", "cells.rim_tension": RIM_TENSION},
    "confluent": {},
    "finite, periodic": FINITE,
    "finite, open": FINITE | {"system.boundary": "open"},
}


def cellgpu(folder: Path, *arguments: str) -> resource.struct_rusage:
    process = subprocess.Popen([PROGRAM, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    usage: resource.struct_rusage
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"cellgpu {arguments[0]} failed")
    return usage


def run(folder: Path, keys: Keys, cells: int, steps: int) -> resource.struct_rusage:
    (folder / "run.ini").write_text(CONFIG)
    keys = keys | {"system.cells": cells, "run.steps": steps}
    settings = [f"--set={key}={value}" for key, value in keys.items()]
    return cellgpu(folder, "run", "run.ini", "--overwrite", "--quiet", *settings)


def ns_per_cell_step(folder: Path, keys: Keys) -> float:
    """The difference of two runs leaves out the start, the files and the first steps."""
    short, long = (run(folder, keys, CELLS, steps).ru_utime for steps in (200, 200 + STEPS))
    return 1e9 * (long - short) / CELLS / STEPS


def ns_of_pyafv(folder: Path) -> float:
    """Per cell, for the geometry and the forces of the last run's last frame."""
    numpy, pyafv = importlib.import_module("numpy"), importlib.import_module("pyafv")
    cellgpu(folder, "export", "run.h5", "-o", "cells.csv", "--overwrite")
    lines = [line for line in (folder / "cells.csv").read_text().splitlines() if line[0] != "#"]
    table = numpy.genfromtxt(lines, delimiter=",", names=True)
    parameters = pyafv.PhysicalParams(r=RADIUS, A0=1, P0=P0, KA=1, KP=1, Lambda=RIM_TENSION)
    simulator = pyafv.FiniteVoronoiSimulator(numpy.c_[table["x"], table["y"]], parameters)
    start = time.process_time()
    simulator.build(connect=False)
    return 1e9 * (time.process_time() - start) / CELLS


def main() -> None:
    best = dict.fromkeys(CASES, math.inf)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for _ in range(TURNS):
            for case, keys in CASES.items():
                best[case] = min(best[case], ns_per_cell_step(folder, keys))
            if importlib.util.find_spec("pyafv"):
                best["pyafv"] = min(best.get("pyafv", math.inf), ns_of_pyafv(folder))
        for case, ns in best.items():
            confluent = best["AVM, confluent" if case.startswith("AVM") else "confluent"]
            print(f"{case}: {ns:.0f} ns per cell and step, {ns / confluent:.2f} confluent")
        if "pyafv" in best:
            print(f"open finite cells are {best['pyafv'] / best['finite, open']:.0f} times pyafv")
        for case in ("AVM, open", "finite, periodic", "finite, open"):
            peak = 1024 * run(folder, CASES[case], LARGE, 2).ru_maxrss
            print(f"{case}, {LARGE} cells: {peak / LARGE:.0f} bytes per cell", flush=True)


if __name__ == "__main__":
    main()
