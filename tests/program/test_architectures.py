"""The GPUs that a build is made for, with mocks of nvcc and nvidia-smi."""

import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT

NVCC = r"printf 'sm_%s\n' 100 120 75 80 86 89 90"
CHOOSE = f"""
cmake_minimum_required(VERSION 3.22)
set(CMAKE_CUDA_COMPILER nvcc)
include("{ROOT}/cmake/architectures.cmake")
cellgpu_choose_architectures(chosen)
message(STATUS "${{chosen}}")
"""


def choose(gpus, nvidia_smi):
    for name, script in {"nvcc": NVCC, "nvidia-smi": nvidia_smi}.items():
        if script:
            Path(name).write_text(f"#!/bin/sh\n{script}\n")
            Path(name).chmod(0o755)
    Path("choose.cmake").write_text(CHOOSE)
    command = [shutil.which("cmake"), f"-DCELLGPU_GPUS={gpus}", "-P", "choose.cmake"]
    return subprocess.run(command, env={"PATH": str(Path.cwd())}, capture_output=True, text=True)


@pytest.mark.parametrize(
    "gpus, nvidia_smi, expected",
    [
        ("all", "echo 8.6", "75-real;80-real;90-real;100-real;120-real;120-virtual"),
        ("present", "echo 8.6", "86"),
        ("present", "echo 10.0; echo 7.5; echo 10.0", "100;75"),
        ("present", "echo 8.7", "86"),
        ("present", "echo 13.0", "120"),
        ("present", None, "75-virtual"),
        ("present", "echo '[N/A]'", "75-virtual"),
        ("present", "echo 'NVML library version: 535.1'; exit 18", "75-virtual"),
    ],
)
def test_the_architectures_suit_the_gpus(gpus, nvidia_smi, expected):
    done = choose(gpus, nvidia_smi)
    assert (done.stdout, done.stderr) == (f"-- {expected}\n", "")


def test_a_gpu_that_is_too_old_is_named():
    done = choose("present", "echo 7.0; echo 8.0")
    assert done.stdout == "-- 80\n" and "capability 7.0" in done.stderr


def test_an_unknown_choice_is_refused():
    done = choose("native", None)
    assert done.returncode != 0 and "all or present" in done.stderr
