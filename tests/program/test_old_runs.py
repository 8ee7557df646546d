"""Resuming runs that release 0.1.0 began."""

import shutil
from pathlib import Path

import h5py
import pytest
from support import ROOT, Trajectory, cellgpu, run, state_hash, write_config


def extend_mixture(stage):
    shutil.copytree(ROOT / "tests/fixtures/release-0.1.0", ".", dirs_exist_ok=True)
    text = Path("mixture.ini").read_text() + f"[stage more]\n{stage}\n"
    Path("mixture.ini").write_text(text)
    return text


def test_frames_whose_energy_the_release_rounded_otherwise_are_confirmed():
    text = extend_mixture("")
    old = Trajectory("mixture.h5")
    assert "no checkpoint" in cellgpu("run", "mixture.ini", "--resume").stderr
    Path("fresh.ini").write_text(text.replace("temperature = 0 to 0.1", ""))
    cellgpu("run", "fresh.ini")
    fresh, resumed = Trajectory("fresh.h5"), Trajectory("mixture.h5")
    assert 0 < abs(fresh["energy"][:5] - old["energy"]).max() < 1e-14
    assert resumed.step[-1] == 80 and state_hash(resumed) == state_hash(fresh)


def test_a_ramp_that_is_now_refused_goes_on_with_a_warning():
    extend_mixture("")
    said = cellgpu("run", "mixture.ini", "--resume").stderr
    assert "warning: mixture.h5 goes on with a ramp" in said and "no temperature" in said
    assert "begun by release" not in said
    assert "no temperature" in cellgpu("run", "mixture.ini", "--overwrite", status=2).stderr


@pytest.mark.parametrize(
    "stage, change, why",
    [
        ("temperature = 0 to 0.1", [], "no temperature"),
        ("", ["--set", "stage heat.temperature=0 to 0.2"], "no temperature"),
    ],
)
def test_such_a_ramp_is_refused_in_a_new_or_changed_stage(stage, change, why):
    extend_mixture(stage)
    before = Path("mixture.h5").read_bytes()
    assert why in cellgpu("run", "mixture.ini", "--resume", *change, status=2).stderr
    assert Path("mixture.h5").read_bytes() == before


def test_a_sweep_goes_on_with_such_a_ramp():
    Path("mixture.ini").write_text(extend_mixture("") + "[sweep]\nreplicas = 1\n")
    Path("mixture").mkdir()
    Path("mixture.h5").rename("mixture/seed=1.h5")
    assert "goes on with a ramp" in cellgpu("sweep", "mixture.ini").stderr
    assert Trajectory("mixture/seed=1.h5").step[-1] == 80


TYPES = "[type a]\nfraction = 0.3\n{}\n[type b]\n"
WARM = dict(dynamics="nvt", temperature=0.01)
CORRECTED = {
    "dt changes": dict(**WARM, text="[stage a]\n[stage b]\ndt = 0.005\n"),
    "keep_density": dict(keep_density="yes", text="[stage a]\na0 = 1 to 1.1\n"),
    "own rate": dict(text=TYPES.format("division_rate = 0.1") + "[stage a]\ndivision_rate = 0\n"),
    "could not die": dict(model="avm", death_rate=0.01, text=TYPES.format("pinned = yes")),
    "/observables/msd": dict(text=TYPES.format("pinned = yes")),
    "by number": dict(init="start.h5", text=TYPES.format("")),
    "overruled the config's": dict(init="start.h5"),
    "velocities of an init": dict(init="start.h5", **WARM),
}


@pytest.mark.parametrize("fault", CORRECTED)
def test_a_resumed_run_of_a_corrected_kind_names_the_correction(fault):
    run("start.h5", cells=64, steps=0, text=TYPES.format("p0 = 3.5"))
    keys = dict(cells=64, steps=20, **CORRECTED[fault])
    run(**keys)
    text = keys.pop("text", "")
    if "[stage" not in text:
        text += "[stage a]\n"

    def resume(stages):
        config = write_config(**keys, text=text + stages)
        return cellgpu("run", config, "-o", "run.h5", "--resume").stderr

    assert "begun by release" not in resume("[stage y]\n")
    with h5py.File("run.h5", "r+") as file:
        file["parameters"].attrs["program_version"] = "0.1.0"
    lines = resume("[stage y]\n[stage z]\n").splitlines()
    assert sum("begun by release 0.1.0" in line and fault in line for line in lines) == 1
