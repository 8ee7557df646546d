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


def test_whole_jobs_are_timed_on_each_back_end():
    printed = cellgpu(*QUICK, env={"OMP_NUM_THREADS": "2", "CUDA_VISIBLE_DEVICES": ""}).stdout
    with open("bench/jobs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    jobs = [("glass", 1, 5200), ("shear", 1, 2500), ("growth", 1, 2900), ("sweep", 16, 1000)]
    assert [(row["job"], int(row["points"]), int(row["steps"])) for row in rows] == [
        job for job in jobs for _ in ["one thread", "all threads"]
    ]
    for row in rows:
        assert f"\n{row['job']} " in printed and row["backend"].startswith("cpu")
        assert row["cells"] == "100" and 0 < float(row["busy_share"]) < 1
        assert float(row["steps_per_s"]) * float(row["seconds"]) == pytest.approx(
            int(row["steps"]) * int(row["points"]), rel=1e-3
        )


def test_without_gnuplot_the_scripts_are_left():
    done = cellgpu(*QUICK, env={"PATH": "/nowhere", "OMP_NUM_THREADS": "1"})
    assert "gnuplot is not installed" in done.stderr
    assert sorted(path.name for path in Path("bench").iterdir()) == [
        "jobs.csv",
        "repair.gp",
        "sorting.gp",
        "spv.gp",
        "timings.csv",
    ]
