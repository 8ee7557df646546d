"""Writes valid inputs for the fuzz targets to start from, into the working directory."""

import shutil
import sys
from pathlib import Path

import h5py

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "program"))
from support import ROOT, cellgpu, run, write_original_vertex_file  # noqa: E402

for target in ["config", "table", "mesh", "hdf5"]:
    Path(f"corpus/{target}").mkdir(parents=True, exist_ok=True)
shutil.copytree(ROOT / "configs", "corpus/config", dirs_exist_ok=True)
Path("corpus/config/all.ini").write_text(
    cellgpu("help", "config").stdout.replace("; model = ", "model=spv")
)

TYPES = "[type a]\nfraction = 0.5\n[type b]\n[tension]\na b = 0.1\n"
SMALL = dict(cells=20, steps=30, a0_spread=0.1, fields="director", text=TYPES)
spv, avm = run("0.h5", **SMALL, shear_rate=0.1), run("1.h5", model="avm", **SMALL)
run("2.h5", model="avm", **SMALL, division_rate=1, death_rate=0.5)
write_original_vertex_file("3.h5", avm)
with h5py.File("4.h5", "w") as file:
    file["boxMatrix"] = spv.box().T.reshape(1, 4)
    file["type"] = spv["cells/species"][-1:]
    file["position"] = spv["cells/position"][-1, :, :2].reshape(1, -1)
for first in range(20):
    Path(f"corpus/hdf5/{first}").write_bytes(bytes([first, first, 4, 1, 0, 1] + [0] * 7))

cellgpu("export", "1.h5", "-o", "corpus/mesh/mixed.obj", "--overwrite")
cellgpu("export", "0.h5", "-o", "corpus/table/mixed.csv", "--overwrite")
ROWS = "0.1 0.2 0\n1.2 0.3 1\n0.4 1.5 0\n1.6 1.1 1\n"
Path("corpus/table/original").write_text("N, time, box:\n4 0 2 0 0 2\n" + ROWS)
SPREADSHEET = "Title\nX (µm);Y;Type\n" + ROWS.replace(" ", ";").replace(".", ",")
Path("corpus/table/spreadsheet").write_text(SPREADSHEET, encoding="utf-16")
