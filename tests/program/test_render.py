"""Pictures, checked pixel by pixel against the nearest centre."""

import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image
from scipy.spatial import cKDTree
from support import cellgpu, run

TYPES = "[type <a&`b`\"'>]\nfraction = 0.5\n[type caf\u00e9]\n"
TISSUE = dict(cells=60, box="10 6 3", v0=0.3, steps=40, every=10, fields="director stress")
PIXELS_PER_UNIT, MARGIN, PANEL = 5, 4, 274


def render(*arguments, name="a.png"):
    cellgpu(
        "render", "run.h5", "-o", name, "--overwrite", "--width", 340 * PIXELS_PER_UNIT, *arguments
    )
    return np.asarray(Image.open(name).convert("RGB")).astype(int)


def probe(result, image, window):
    """The colours at points well inside cells, all over the window, and which cells those are."""
    x0, y0, x1, y1 = window
    points = np.random.default_rng(1).uniform(
        [x0 + 0.05, y0 + 0.05], [x1 - 0.05, y1 - 0.05], (4000, 2)
    )
    shifts = np.mgrid[-3:4, -3:4].reshape(2, -1).T @ result.box()
    centres = (result["cells/position"][-1, :, :2] + shifts[:, None]).reshape(-1, 2)
    distance, cell = cKDTree(centres).query(points, 2)
    inside = distance[:, 1] - distance[:, 0] > 0.08
    on_page = MARGIN + PANEL / max(x1 - x0, y1 - y0) * (points - [x0, y1]) * [1, -1]
    column, row = (PIXELS_PER_UNIT * on_page[inside]).astype(int).T
    return image[row, column], cell[inside, 0] % 60


@pytest.mark.parametrize("window", [None, (-4, 3, 3, 9)])
@pytest.mark.parametrize("field", ["area", "shape", "stress", "displacement", "neighbors"])
def test_each_point_has_the_viridis_colour_of_its_cell(field, window):
    result = run(**TISSUE)
    moved = result.unwrapped()[-1] - result.unwrapped()[0]
    values = {
        "area": result["cells/area"][-1],
        "shape": result["cells/perimeter"][-1] / np.sqrt(result["cells/area"][-1]),
        "stress": result["cells/stress"][-1, :, ::2].mean(axis=1),
        "displacement": np.hypot(*(moved - moved.mean(axis=0)).T),
        "neighbors": np.bincount(result["vertex_cells"][-1].ravel()),
    }[field]
    low, high = (4, 8) if field == "neighbors" else (values.min(), values.max())
    zoom = [f"--window={','.join(map(str, window))}"] if window else []
    colours, cell = probe(result, render("--color", field, *zoom), window or (0, 0, 10, 6))
    expected = 255 * colormaps["viridis"]((values[cell] - low) / (high - low))[:, :3]
    assert abs(colours - expected).max() <= 6


def test_the_legend_has_the_names_that_a_table_gave_its_types():
    points = np.random.default_rng(1).uniform(0, 5.5, (30, 2))
    pictures = []
    for names in [("soft", "stiff"), ("soft", "stuck")]:
        rows = [f"{x},{y},{names[k % 2]}\n" for k, (x, y) in enumerate(points)]
        Path("start.csv").write_text("x,y,type\n" + "".join(rows))
        run(init="start.csv", steps=0)
        pictures.append(render())
    _, columns, _ = np.nonzero(pictures[0] != pictures[1])
    assert columns.min() > PIXELS_PER_UNIT * (MARGIN + PANEL)


def test_types_are_the_default_colour_where_there_are_any():
    result = run(**TISSUE, text=TYPES)
    colours, cell = probe(result, render(), (0, 0, 10, 6))
    assert (
        colours == np.array([[0, 114, 178], [230, 159, 0]])[result["cells/species"][-1, cell]]
    ).all()


def test_vertex_cells_leave_no_gap_and_directors_are_white():
    run(**TISSUE, model="avm")
    panel = np.s_[25 : 5 * 168 - 5, 25 : 5 * 278 - 5]
    assert (render()[panel].min(axis=2) < 200).all()
    assert 0.02 < (render("--directors")[panel].min(axis=2) == 255).mean() < 0.08


def test_vector_pictures_hold_every_cell_whatever_the_names():
    run(**TISSUE, text=TYPES)
    Path("run.h5").rename("<`a`>.h5")
    for name in ["a.svg", "a.pdf"]:
        cellgpu("render", "<`a`>.h5", "-o", name)
    assert sum("rgb(0%" in str(node.attrib) for node in ET.parse("a.svg").iter()) > 30
    assert Path("a.pdf").read_bytes().startswith(b"%PDF-")


@pytest.mark.parametrize("name", ["-a;$(touch x).mp4", "pipe:%d`touch x`.gif"])
def test_a_movie_has_every_frame_asked_for(name):
    run(**TISSUE, division_rate=1, keep_density="yes")
    cellgpu("render", "run.h5", f"--output={name}", "--every", 2, "--width", 301)
    count = "ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0".split()
    assert subprocess.check_output([*count, f"file:{name}"]).strip() == b"3"
    assert not Path("x").exists()


def test_a_missing_ffmpeg_is_named_and_the_old_movie_stays():
    run(**TISSUE)
    Path("a.mp4").write_text("old")
    done = cellgpu(
        "render", "run.h5", "-o", "a.mp4", "--overwrite", env={"PATH": "/none"}, status=1
    )
    assert "ffmpeg is not installed" in done.stderr and Path("a.mp4").read_text() == "old"


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["-o", "a.jpg"], "must end in .png"),
        (["-o", "a.png", "--color", "mood"], "the fields are type, neighbours"),
        (["-o", "a.png", "--directors"], "output.fields = director"),
        (["-o", "a.png", "--window", "3,0,1,2"], "from low to high"),
        (["-o", "a.png", "--window", "0,0,1e6,1e6"], "at most ten boxes"),
        (["-o", "a.png", "--every", 2], "goes with a movie"),
    ],
)
def test_refusals(arguments, message):
    run(cells=20, steps=0)
    assert message in cellgpu("render", "run.h5", *arguments, status=2).stderr
    assert not list(Path().glob("a.*"))
