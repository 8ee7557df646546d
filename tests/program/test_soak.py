"""Ten million steps of each model in the fluid regime. scripts/soak runs it."""

import re
import subprocess
import time
from pathlib import Path

import pytest
from support import (
    CELLGPU,
    LONG,
    Trajectory,
    assert_delaunay,
    assert_tiles_the_box,
    assert_valid_polygons,
    write_config,
)


@pytest.mark.skipif(not LONG, reason="it takes minutes")
@pytest.mark.parametrize("model, p0, v0, dt", [("spv", 4.0, 0.1, 0.05), ("avm", 3.8, 0.3, 0.01)])
def test_the_mesh_stays_valid_and_the_memory_flat(model, p0, v0, dt):
    config = write_config(model=model, cells=256, p0=p0, v0=v0, dt=dt, steps=10**7, every=10**5)
    process, kilobytes = subprocess.Popen([CELLGPU, "run", config, "--quiet"]), []
    while process.poll() is None:
        kilobytes += map(
            int, re.findall(r"RssAnon:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        )
        time.sleep(1)
    settled = kilobytes[len(kilobytes) // 10 : -1]
    print(f"{model}: from {settled[0]} kB to at most {max(settled)} kB")
    assert process.returncode == 0 and max(settled) - settled[0] < 1000

    result = Trajectory("run.h5")
    assert result.step[-1] == 10**7 and result["msd"][-1] > 100
    assert_tiles_the_box(result)
    for frame in range(len(result.step)):
        (assert_delaunay if model == "spv" else assert_valid_polygons)(result, frame)
