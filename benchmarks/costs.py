#!/usr/bin/env python3
"""Measures what `cellgpu bench` does not: memory, start-up, frames and sweeps.

Usage: benchmarks/costs.py [build/cellgpu]
"""

import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PROGRAM = Path(sys.argv[1] if len(sys.argv) > 1 else "build/cellgpu").resolve()


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int
    ns_per_cell_step: float


def measure(command: list[str], config: str, threads: int = 1) -> Cost:
    Path("run.ini").write_text(config)
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    start = time.monotonic()
    with open("log", "w") as log:
        process = subprocess.Popen(
            [PROGRAM, *command, "run.ini", "--quiet"], stdout=log, stderr=log, env=environment
        )
    _, status, usage = os.wait4(process.pid, 0)
    seconds, printed = time.monotonic() - start, Path("log").read_text()
    if status != 0:
        sys.exit(printed)
    speed = re.search(r"([\d.]+) ns per cell", printed)
    return Cost(seconds, usage.ru_maxrss * 1024, float(speed[1]) if speed else 0)


def config(model: str, cells: int, steps: int, every: int) -> str:
    return (
        f"[system]\nmodel = {model}\ncells = {cells}\n"
        f"[run]\nsteps = {steps}\ndevice = cpu\n[output]\nevery = {every}\n"
    )


def run(model: str, cells: int, steps: int, every: int, threads: int = 1) -> Cost:
    return measure(["run", "--overwrite"], config(model, cells, steps, every), threads)


def memory_and_start_up() -> None:
    for model in ["spv", "avm"]:
        for cells in [10**6, 10**7]:
            cost = run(model, cells, 2, 0, os.cpu_count() or 1)
            print(
                f"{model}, {cells} cells, two steps: {cost.seconds:.1f} s in all, "
                f"{cost.peak_bytes / cells:.0f} bytes per cell"
            )


def frames() -> None:
    """A frame's cost is taken where it dominates, since 3% would drown in the noise."""
    for model in ["spv", "avm"]:
        for cells, steps in [(4096, 300), (65536, 30)]:
            shares = []
            for _ in range(5):
                bare = run(model, cells, 10 * steps, 0).ns_per_cell_step
                shares.append((run(model, cells, steps, 1).ns_per_cell_step / bare - 1) / 1000)
            share = statistics.median(shares)
            print(f"{model}, {cells} cells: a frame in 1000 steps costs {share:.1%}")
    for count in [10**4, 10**5]:
        cost = run("spv", 16, count, 1)
        each = 1e6 * cost.seconds / count
        print(f"{count} frames: {each:.0f} us each, {cost.peak_bytes / 1e6:.0f} MB")


def sweeps() -> None:
    def seconds(cores: int) -> float:
        shutil.rmtree("run", ignore_errors=True)
        text = config("spv", 1024, 10000, 1000) + "[sweep]\nreplicas = 8\n"
        return measure(["sweep"], text, cores).seconds

    ratios = [seconds(1) / seconds(2) for _ in range(5)]
    print(f"a sweep on two cores against one: {statistics.median(ratios):.2f} times as fast")


def main() -> None:
    with tempfile.TemporaryDirectory(dir=".") as folder:
        home = os.getcwd()
        os.chdir(folder)
        for part in [frames, sweeps, memory_and_start_up]:
            part()
            sys.stdout.flush()
        os.chdir(home)


if __name__ == "__main__":
    main()
