"""What the tests of sweeps and of clusters share."""

import contextlib
import csv
import os
import subprocess
import time
from pathlib import Path

from support import CELLGPU, write_config

BASE = dict(cells=40, v0=0.3, steps=200, every=20, threads="auto")


def write_sweep(lines, path="study.ini", **keys):
    write_config(path, **{**BASE, **keys})
    Path(path).write_text(f"[sweep]\n{lines}\n" + Path(path).read_text())
    return path


def summary(folder="study"):
    with open(Path(folder) / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def statuses(folder="study"):
    return [row["status"] for row in summary(folder)]


def wait_for(process, *paths):
    deadline = time.monotonic() + 120
    while not all(Path(path).exists() for path in paths):
        assert process.poll() is None and time.monotonic() < deadline, f"no {paths}"
        time.sleep(0.005)


@contextlib.contextmanager
def running_sweep(config, program=CELLGPU, env=None):
    """Stops it afterwards, and keeps its messages as `said`."""
    env = {**os.environ, **(env or {})}
    process = subprocess.Popen([program, "sweep", config], env=env, stderr=subprocess.PIPE)
    try:
        yield process
    finally:
        process.terminate()
        process.said = process.communicate()[1].decode()
