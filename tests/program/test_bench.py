"""The benchmark's outputs. Its speeds are not tested."""

import csv
import shutil
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from support import cellgpu

QUICK = ["bench", "--quick", "--cells", "100"]


def test_bench_writes_a_table_and_three_figures():
    printed = cellgpu(*QUICK, env={"OMP_NUM_THREADS": "1", "CUDA_VISIBLE_DEVICES": ""}).stdout
    with open("bench/timings.csv", newline="") as file:
        rows = {row["case"]: row for row in csv.DictReader(file)}
    assert {"spv-solid-single", "spv-solid-cgal", "spv-4.0-ring", "avm-scrambled"} <= rows.keys()
    assert float(rows["spv-fluid"]["flips_per_step"]) > float(rows["spv-solid"]["flips_per_step"])
    for name, row in rows.items():
        assert name in printed and row["processor"] and "cellgpu" in row["build"]
        assert 0 < float(row["fastest_s"]) <= float(row["median_s"]) <= float(row["slowest_s"])
        assert float(row["ns_per_cell_step"]) == pytest.approx(
            1e7 * float(row["median_s"]), rel=1e-3
        )
        assert sum(float(row[key]) for key in row if key.endswith("_share")) == pytest.approx(
            1, abs=0.01
        )
    assert "--overwrite" in cellgpu(*QUICK, status=2).stderr

    if not shutil.which("gnuplot"):
        pytest.skip("gnuplot is not installed")
    for figure, curve in [("spv", "cgal"), ("repair", "ring"), ("sorting", "scrambled")]:
        assert curve in "".join(ElementTree.parse(f"bench/{figure}.svg").getroot().itertext())


def test_without_gnuplot_the_scripts_are_left():
    done = cellgpu(*QUICK, env={"PATH": "/nowhere", "OMP_NUM_THREADS": "1"})
    assert "gnuplot is not installed" in done.stderr
    assert sorted(path.name for path in Path("bench").iterdir()) == [
        "repair.gp",
        "sorting.gp",
        "spv.gp",
        "timings.csv",
    ]
