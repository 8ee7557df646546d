"""Files of every released format version must open and resume. Never regenerate a fixture."""

import shutil

import pytest
from support import ROOT, Trajectory, assert_same_bits, assert_tiles_the_box, cellgpu, run

FIXTURES = sorted((ROOT / "tests/fixtures").glob("format-*/*.ini"))


def test_there_are_fixtures():
    assert len(FIXTURES) >= 2


@pytest.mark.parametrize("config", FIXTURES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_an_old_run_opens_and_resumes(config):
    shutil.copytree(config.parent, ".", dirs_exist_ok=True)
    name = f"{config.stem}.h5"
    old = Trajectory(name)
    assert "20 of 20 (finished)" in cellgpu("info", name).stdout
    start = run(model=config.stem, init=name, steps=0)
    assert abs(start["cells/area"][0] - old["cells/area"][-1]).max() < 1e-12

    done = cellgpu("run", config.name, "--resume", "--set", "run.steps=40")
    assert "from its checkpoint at step 20" in done.stderr
    new = Trajectory(name)
    assert new.step.tolist() == [0, 10, 20, 30, 40]
    assert_same_bits(old, new, frames=slice(3))
    assert_tiles_the_box(new)
