#!/usr/bin/env python3
"""Measures the time and memory of analyses, movies and exports. It needs 1 GB of disk.

Usage: benchmarks/analyses.py [build/cellgpu]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = Path(sys.argv[1] if len(sys.argv) > 1 else "build/cellgpu").resolve()

# The tutorial's fluid, a large tissue and a long run: cells, steps, and steps between frames.
RUNS = {"fluid": (400, 20000, 200), "large": (10000, 1000, 10), "long": (1024, 10000, 1)}

COMMANDS = [
    "run fluid.ini --overwrite",
    "render fluid.h5 -o fluid.mp4 --color displacement --overwrite",
    "render fluid.h5 -o fluid.gif --color displacement --overwrite",
    "analyze gr large.h5",
    "analyze sk large.h5",
    "analyze psi6 large.h5",
    "export large.h5 -o large.pvd --every 5 --overwrite",
    "analyze msd long.h5",
]


def measure(command: str, threads: int) -> tuple[float, float, float]:
    """Seconds on the clock, user seconds with ffmpeg's, and the MB of the largest process."""
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    start = time.monotonic()
    with open("log", "w") as log:
        process = subprocess.Popen(
            [str(PROGRAM), *command.split()], stdout=subprocess.DEVNULL, stderr=log, env=environment
        )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(Path("log").read_text())
    return time.monotonic() - start, usage.ru_utime, usage.ru_maxrss * 1024 / 1e6


def report() -> None:
    for name, (cells, steps, every) in RUNS.items():
        Path(f"{name}.ini").write_text(
            f"[system]\nmodel = spv\ncells = {cells}\n[cells]\np0 = 3.9\nv0 = 0.2\n"
            f"[run]\nsteps = {steps}\ndt = 0.02\ndevice = cpu\n[output]\nevery = {every}\n"
        )
        measure(f"run {name}.ini", 1)
    cores = len(os.sched_getaffinity(0))
    print(f"user s     MB  gain on {cores} cores")
    for command in COMMANDS:
        seconds, user, megabytes = measure(command, 1)
        gain = seconds / measure(command, cores)[0]
        print(f"{user:6.2f} {megabytes:6.0f} {gain:5.1f}  {command}", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory(dir=".") as folder:
        home = os.getcwd()
        os.chdir(folder)
        report()
        os.chdir(home)


if __name__ == "__main__":
    main()
