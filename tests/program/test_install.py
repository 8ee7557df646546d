"""The installed program and its packages, away from the source tree."""

import subprocess
from pathlib import Path

import pytest
from support import BUILD, SANITIZED, Trajectory, cellgpu

pytestmark = pytest.mark.skipif(SANITIZED, reason="such a build is not for installing")


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def assert_works(prefix):
    program = prefix / "bin/cellgpu"
    cellgpu(
        "run",
        prefix / "share/cellgpu/configs/spv.ini",
        "--set",
        "run.steps=10",
        "--overwrite",
        program=program,
    )
    assert Trajectory("spv.h5").step.tolist() == [0, 10]
    page = output_of("man", "--warnings", "--local-file", prefix / "share/man/man1/cellgpu.1")
    assert "--walltime" in page and "division_rate" in page and "warning:" not in page
    assert (prefix / "share/doc/cellgpu/docs/tutorial.md").exists()


def test_an_installation_in_any_prefix_runs_and_completes():
    prefix = Path("my prefix").resolve()
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    assert_works(prefix)
    script = """
        source "$1/share/bash-completion/completions/cellgpu"
        COMP_WORDS=("$1/bin/cellgpu" "${@:2}") COMP_CWORD=$(($# - 1))
        _cellgpu && echo "${COMPREPLY[@]}"
    """
    for typed, offered in [
        ("r", "run render"),
        ("run --res", "--resume"),
        ("run --set cells.p", "cells.p0="),
        ("run --set system.mo", "system.model="),
        ("analyze m", "msd means mixing modes moduli"),
        ("render --color st", "stress stress_xx stress_yy"),
    ]:
        assert set(output_of("bash", "-c", script, "bash", prefix, *typed.split()).split()) == set(
            offered.split()
        )


def test_the_tarball_and_the_deb_run():
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", Path.cwd())
    (tarball,), (deb,) = Path().glob("*.tar.gz"), Path().glob("*.deb")
    output_of("tar", "xf", tarball)
    assert_works(Path(tarball.name.removesuffix(".tar.gz")).resolve())
    output_of("dpkg-deb", "--extract", deb, "root")
    assert_works(Path("root/usr").resolve())
    assert "libhdf5" in output_of("dpkg-deb", "--field", deb, "Depends")
