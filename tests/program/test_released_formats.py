"""Files of every released format version must open and resume. Never regenerate a fixture."""

import re
import shutil

import h5py
import pytest
from support import (
    ROOT,
    Trajectory,
    assert_same_bits,
    assert_tiles_the_box,
    cellgpu,
    run,
    state_hash,
    write_config,
)

FIXTURES = sorted((ROOT / "tests/fixtures").glob("format-*/*.ini"))

# The state and the energy at step 40, from the release that wrote each fixture.
RESUMED = {
    "format-1/avm": ("569125d5178c1e8a", 0.837399691883161),
    "format-1/spv": ("af76cac3f91595ee", 0.17381357416787596),
    "format-2/avm": ("4a82c17235915de8", 4.4673060607893635),
    "format-2/spv": ("98ef6ea79c3ec126", 2.2961827803265287),
    "format-3/spv": ("1b4724f848f4e824", 8.197820559868237),
}


def test_every_format_has_fixtures():
    header = (ROOT / "include/cellgpu/trajectory.h").read_text()
    latest = int(re.search(r"CG_FORMAT_VERSION\D+(\d+)", header)[1])
    assert {path.parent.name for path in FIXTURES} == {f"format-{k + 1}" for k in range(latest)}


@pytest.mark.parametrize("config", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_an_old_run_opens_and_resumes(config):
    shutil.copytree(config.parent, ".", dirs_exist_ok=True)
    name = f"{config.stem}.h5"
    old = Trajectory(name)
    assert "20 of 20 (finished)" in cellgpu("info", name).stdout
    edges = dict(re.findall(r"^(boundary|cell_radius) = (.*)", config.read_text(), re.M))
    start = run(model=config.stem, init=name, steps=0, **edges)
    last = old.living(2) if "cells" in old else old
    assert abs(start["cells/area"][0] - last["cells/area"][-1]).max() < 1e-12

    done = cellgpu("run", config.name, "--resume", "--set", "run.steps=40")
    assert "from its checkpoint at step 20" in done.stderr
    new = Trajectory(name)
    assert new.step.tolist() == [0, 10, 20, 30, 40]
    if "cells" in old:
        for frame in range(3):
            assert_same_bits(old.living(frame), new.living(frame))
    else:
        assert_same_bits(old, new, frames=slice(3))
    if not edges:
        assert_tiles_the_box(new)
    state, energy = RESUMED[f"{config.parent.name}/{config.stem}"]
    assert state_hash(new) == state
    # The order of a reported sum may change between releases.
    assert new["energy"][-1] == pytest.approx(energy, rel=1e-15, abs=0)


def test_a_run_resumes_into_a_file_that_lacks_a_newer_array():
    write_config(cells=40, steps=10, every=10, fields="director")
    cellgpu("run", "run.ini", "-o", "old.h5")
    with h5py.File("old.h5", "r+") as file:
        del file["particles/cells/director"]
    cellgpu("run", "run.ini", "-o", "old.h5", "--resume", "--set", "run.steps=20")
    assert Trajectory("old.h5").step.tolist() == [0, 10, 20]
