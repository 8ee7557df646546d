#!/usr/bin/env python3
"""Measures output, other dynamics, a second thread and the start against a plain step on the CPU.

The cases take turns, and each counts with its quickest turn, so the ratios hold on a machine whose
speed drifts. It needs two idle cores.

Usage: benchmarks/ratios.py [build/cellgpu]
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PROGRAM = Path(sys.argv[1] if len(sys.argv) > 1 else "build/cellgpu").resolve()
TURNS = 3
STEPS = {4096: 2000, 65536: 150}
WARM_UP_STEPS = 300
OUTPUT_EVERY = 5
LARGE = 10**6

SOLID = """
[cells]
p0 = 3.8
[run]
device = cpu
threads = 1
[output]
every = 0
"""
Keys = dict[str, object]
CASES: dict[str, Keys] = {
    "ends": {"run.steps": 1},
    "plain": {},
    "frame": {"output.every": OUTPUT_EVERY},
    "scalars": {"output.scalars_every": OUTPUT_EVERY},
    "alignment": {"run.neighbour_alignment": 0.5},
    "nvt": {"run.dynamics": "nvt", "run.temperature": 1e-4},
    "threads": {"run.threads": 2},
}


def launch(folder: Path, model: str, keys: Keys) -> "subprocess.Popen[str]":
    (folder / "solid.ini").write_text(SOLID)
    keys = {"system.model": model, "run.dt": 0.05 if model == "spv" else 0.01, **keys}
    settings = [f"--set={key}={value}" for key, value in keys.items()]
    return subprocess.Popen(
        [PROGRAM, "run", "solid.ini", "--overwrite", *settings],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


def ns_per_cell(folder: Path, model: str, keys: Keys) -> float:
    """For all the steps of a run with their output, but not its start."""
    printed = launch(folder, model, keys).communicate()[0]
    found = re.search(r"up to step (\d+).* ([\d.]+) ns per cell", printed, re.DOTALL)
    if not found:
        sys.exit(printed)
    return int(found[1]) * float(found[2])


def ns_per_step(folder: Path, model: str, cells: int) -> dict[str, float]:
    """Per cell, without the first and last frames and the checkpoint, which "ends" measures."""
    warm_up = {"system.cells": cells, "run.steps": WARM_UP_STEPS, "output.file": "warm.h5"}
    ns_per_cell(folder, model, warm_up)
    common = {"system.init": "warm.h5", "run.steps": STEPS[cells]}
    turns = [
        {name: ns_per_cell(folder, model, common | keys) for name, keys in CASES.items()}
        for _ in range(TURNS)
    ]
    best = {name: min(turn[name] for turn in turns) for name in CASES}
    return {name: (best[name] - best["ends"]) / (STEPS[cells] - 1) for name in CASES}


def seconds_to_start(folder: Path, model: str) -> float:
    """From the command until the run says that it is ready for its first step."""
    start = time.monotonic()
    with launch(folder, model, {"system.cells": LARGE, "output.file": "large.h5"}) as process:
        printed = ""
        for line in process.stdout or []:
            if " running " in f" {line}":
                seconds = time.monotonic() - start
                process.kill()
                return seconds
            printed += line
    sys.exit(printed)


def main() -> None:
    print("model   cells  plain ns   frame scalars alignment    nvt  two threads")
    with tempfile.TemporaryDirectory(dir=".") as name:
        for model in ["spv", "avm"]:
            for cells in STEPS:
                ns = ns_per_step(Path(name), model, cells)
                ratio = {case: ns[case] / ns["plain"] for case in ns}
                frame, row = (OUTPUT_EVERY * (ratio[case] - 1) for case in ["frame", "scalars"])
                print(
                    f"{model:5} {cells:7} {ns['plain']:9.1f} {frame:7.1f} {row:7.1f} "
                    f"{ratio['alignment']:9.2f} {ratio['nvt']:6.2f} {1 / ratio['threads']:12.2f}",
                    flush=True,
                )
            seconds = min(seconds_to_start(Path(name), model) for _ in range(2))
            print(
                f"{model}: {LARGE} cells start in {seconds:.2f} s, which is "
                f"{1e9 * seconds / LARGE / ns['plain']:.0f} plain steps at the speed of {cells}",
                flush=True,
            )


if __name__ == "__main__":
    main()
