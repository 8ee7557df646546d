"""Tables as imaging programs write them, and what is said of all that a start leaves out."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest
from support import LONG, ROOT, cellgpu, polygons, refusal, run, write_obj, write_table

BOX = "160 80"


def epithelium(random, wander=6):
    """32 centres in an image 160 wide and 80 high."""
    grid = 10 + 20 * np.array([(i % 8, i // 8) for i in range(32)])
    return np.round(grid + random.uniform(-wander, wander, grid.shape), 2)


def movie(random, frames):
    first = epithelium(random)
    return [np.round(first + random.uniform(-1.5, 1.5, first.shape), 2) for _ in range(frames)]


MOVIE = movie(np.random.default_rng(1), 3)
POINTS = MOVIE[0]


def rows(pattern, frames=(POINTS,), labels=(0, 1, 2)):
    return [
        pattern.format(n=n + 1, x=x, y=y, z=4 + n * 7 % 32 / 16, t=label)
        for label, points in zip(labels, frames)
        for n, (x, y) in enumerate(points)
    ]


def write(*lines):
    Path("t.csv").write_text("\n".join(lines) + "\n")
    return "t.csv"


def start(path="t.csv", **keys):
    """In the image's own units, so that the centres keep their bits."""
    return run(**{"init": path, "box": BOX, "a0": 400, "dt": 1e-5, "steps": 0, **keys})


def centres(result):
    return result["cells/position"][0, :, :2].tolist()


def exported(column):
    cellgpu("export", "run.h5", "-o", "out.csv", "--overwrite")
    lines = Path("out.csv").read_text().splitlines()[1:]
    return [float(row[column]) for row in csv.DictReader(lines)]


SUMMARY = ["33,Mean,400,80.1,39.8,2", "34,SD,9,46.5,22.7,1", "35,Min,1,7,7,1", "36,Max,9,152,72,3"]
# The header, a row, and the lines that close the table. {t} tells the frames apart.
DIALECTS = {
    "ours": ("x,y", "{x},{y}"),
    "ImageJ": (" ,Label,Area,X,Y,Slice", "{n},a.tif,400,{x},{y},{t}", *SUMMARY),
    "ImageJ, centres of mass": (" ,Mean,XM,YM,Ch,Frame", "{n},7,{x},{y},1,{t}"),
    "ImageJ, several images": (" ,Label,X,Y", "{n},image {t}.tif,{x},{y}"),
    "Cell Counter": ("Slice,X,Y,Value,X(micron),Y(micron)", "{t},{x},{y},9,{n},{z}"),
    "MorphoLibJ": ("Label,Area,Centroid.X,Centroid.Y", "{n},400,{x},{y}"),
    "TrackMate": (
        "LABEL,ID,QUALITY,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
        "Label,Spot ID,Quality,X,Y,Z,T,Frame\n"
        "Label,Spot ID,Quality,X,Y,Z,T,Frame\n"
        ",,(quality),(micron),(micron),(micron),(sec),",
        "ID{n},{n},9,{x},{y},0,{t}0,{t}",
    ),
    "Tissue Analyzer": ("frame_nb,local_id_cells,center_x_cells,center_y_cells", "{t},{n},{x},{y}"),
    "CellProfiler": (
        "ImageNumber,ObjectNumber,Location_Center_X,Location_Center_Y,Location_Center_Z,"
        "Mean_Foci_Location_Center_X,Mean_Foci_Location_Center_Y",
        "{t},{n},{x},{y},0,{n},{z}",
    ),
    "CellProfiler, shapes": ("ImageNumber,AreaShape_Center_X,AreaShape_Center_Y", "{t},{x},{y}"),
    "CellProfiler, database": ("Nuclei_Location_Center_X,Nuclei_Location_Center_Y", "{x},{y}"),
    "scikit-image": (",label,centroid-0,centroid-1,frame", "{n},{n},{y},{x},{t}"),
    "scikit-image, stack": ("centroid-0,centroid-1,centroid-2", "{z},{y},{x}"),
    "scikit-image, one channel": ("centroid-0,centroid-1,centroid-2", "{y},{x},0"),
    "scikit-image, underscores": ("centroid_0,centroid_1,centroid_2", "{z},{y},{x}"),
    "scikit-image, weighted": ("centroid_weighted-0,centroid_weighted-1", "{y},{x}"),
    "napari": ("index,axis-0,axis-1", "{n},{y},{x}"),
    "napari, movie": ("index,axis-0,axis-1,axis-2", "{n},{t},{y},{x}"),
    "napari, movie of stacks": ("index,axis-0,axis-1,axis-2,axis-3", "{n},{t},{z},{y},{x}"),
    "trackpy": ("y,x,mass,size,ecc,frame,particle", "{y},{x},9,2,0,{t},{n}"),
    "btrack": ("ID,t,x,y,z,parent", "{n},{t},{x},{y},0,{n}"),
    "QuPath": ("Image,Object type,Centroid X µm,Centroid Y µm", "{t}.tif,Cell,{x},{y}"),
    "QuPath, movie": ("Image,Centroid X px,Centroid Y px,Time index", "a.tif,{x},{y},{t}"),
    "ilastik": ("timestep,Center of the object_0,Center of the object_1", "{t},{x},{y}"),
    "ilastik, tracking": ("frame,trackId,Object_Center_0,Object_Center_1", "{t},{n},{x},{y}"),
    "Imaris": (
        "\nPosition\n ==================== \nPosition X,Position Y,Position Z,Unit,Time,ID,",
        "{x},{y},{z},um,{t},{n},",
    ),
    "Icy": ("Name,Position X,Position Y,Center X,Center Y,Center T", "spot,{n},{z},{x},{y},{t}"),
    "MATLAB": ("Area,Centroid_1,Centroid_2", "400,{x},{y}"),
    "MATLAB, volume": ("Volume,Centroid_1,Centroid_2,Centroid_3", "400,{x},{y},{z}"),
    "MCMICRO": ("CellID,DNA,X_centroid,Y_centroid", "{n},9,{x},{y}"),
    "Xenium": ("cell_id,x_centroid,y_centroid,cell_area", "aaab-{n},{x},{y},400"),
    "MERSCOPE": ("EntityID,fov,volume,center_x,center_y,min_x", "{n},{n},9,{x},{y},0"),
    "CosMx": ("fov,CenterX_local_px,CenterX_global_px,CenterY_global_px", "1,{n},{x},{y}"),
    "inForm": ("Sample Name,Cell ID,Cell X Position,Cell Y Position", "s{t}.im3,{n},{x},{y}"),
}


def save_somehow(random, header, body):
    """As a spreadsheet, R or an editor might save the table again."""

    def choose(*options):
        return options[random.integers(len(options))]

    encoding = choose("utf-8", "utf-8-sig", "utf-16", "cp1252")
    spell = choose(str, str.lower, str if encoding == "cp1252" else str.upper)
    table = [[spell(name) for name in line.split(",")] for line in header.split("\n")]
    table += [line.split(",") for line in body]
    width = max(map(len, table))
    order = choose(range(width), random.permutation(width))
    table = [[row[k] for k in order] if len(row) == width else row for row in table]
    separator = choose(",", ";", "\t")
    if separator != "," and choose(False, True):
        table = [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", field) for field in row] for row in table]
    text = io.StringIO(choose("", "", "Wing disc 3\n\n", "# measured in May\n"))
    text.seek(0, io.SEEK_END)
    quoting, ending = choose(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), choose("\n", "\r\n", "\r")
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(table)
    Path("t.csv").write_bytes(text.getvalue().encode(encoding))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_in_every_spelling_gives_the_same_cells(dialect):
    header, row, *closing = DIALECTS[dialect]
    for seed in range(40 if LONG else 4):
        random = np.random.default_rng([seed, *dialect.encode()])
        count = random.integers(1, 5) if "{t}" in row else 1
        frames, frame = movie(random, count), random.integers(-count, count)
        labels = random.integers(2) + np.arange(count)
        body = np.reshape(rows(row, frames, labels), (count, -1))[random.permutation(count)]
        by_track = random.integers(2)
        save_somehow(random, header, [*(body.T if by_track else body).ravel(), *closing])
        result = start(frame=frame)
        assert centres(result) == frames[frame].tolist(), seed
        assert count == 1 or f"{count} frames" in result.stderr
        assert "did you mean" not in result.stderr


def test_the_manual_names_every_dialect():
    manual = (ROOT / "docs/tables.md").read_text()
    assert [name for name in DIALECTS if name.split(",")[0] not in manual] == ["ours"]


def test_frames_count_from_zero_in_order_of_their_values():
    write("x,y,Frame", *rows("{x},{y},{t}", MOVIE, [9, 10, 100]))
    assert centres(start()) == MOVIE[2].tolist()
    result = start(frame=1)
    assert centres(result) == MOVIE[1].tolist()
    assert re.search("warning.*counts from 0 and picks the 32 rows where it is 10\n", result.stderr)
    message = refusal(init="t.csv", frame=9)
    assert "there is no frame 9" in message and "Frame (9 to 100) from 0" in message


def test_a_frame_brings_its_own_values():
    write("frame,x,y,p0,type", *rows("{t},{x},{y},3.{t},{t}", MOVIE, [5, 6, 7]))
    start(frame=1)
    assert exported("p0") == [3.6] * 32 and exported("type") == [6] * 32


def test_frames_that_cannot_be_told_apart_are_refused_or_warned_of():
    assert "t.csv:98: the column frame tells frames apart" in refusal(
        init=write("x,y,frame", *rows("{x},{y},{t}", MOVIE), "1,2,")
    )
    two_images = rows("{x},{y},{t},1", MOVIE) + rows("{y},{x},{t},2", MOVIE)
    assert 'both "frame" and "ImageNumber"' in refusal(
        init=write("x,y,frame,ImageNumber", *two_images)
    )
    assert "needs a column named frame" in start(write("x,y", *rows("{x},{y}", MOVIE))).stderr
    assert "frame = 2 has no effect" in start(write("x,y", *rows("{x},{y}")), frame=2).stderr
    twice = rows("{x},{y},{t}", MOVIE) + [f"{POINTS[0, 0]},{POINTS[0, 1]},0"]
    assert "lines 2 and 98" in refusal(init=write("x,y,frame", *twice), frame=0)


@pytest.mark.parametrize("name", ["t", "Slice", "Image", "z", "Label"])
@pytest.mark.parametrize("split", ["mixed", "checkered", "tiles", "measured"])
def test_a_column_that_divides_one_tissue_drops_no_cell(name, split):
    for seed in range(20 if LONG else 1):
        random, n = np.random.default_rng(seed), np.arange(32)
        points = epithelium(random, wander=9)
        value = {
            "mixed": random.integers(2, size=32),
            "checkered": (n + n // 8) % 2,
            "tiles": n % 8 // 4,
            "measured": random.random(32),
        }[split]
        result = start(write_table("t.csv", x=points[:, 0], y=points[:, 1], **{name: value}))
        assert centres(result) == points.tolist(), seed
        doubtful = name in ["t", "Slice", "Image", "Label"] and split != "measured"
        assert ("warning" in result.stderr) == doubtful


def test_unrelated_images_under_a_doubtful_name_can_be_picked():
    images = [POINTS, (POINTS + 10) % [160, 80]]
    write("x,y,Slice", *rows("{x},{y},{t}", images))
    assert '2 different values of "Slice" are taken as one tissue' in start().stderr
    assert centres(start(frame=0)) == POINTS.tolist()


def test_a_stack_is_projected_and_a_deep_one_is_warned_of():
    said = start(write("centroid-0,centroid-1,centroid-2", *rows("{z},{y},{x}"))).stderr
    assert 'x is "centroid-2" and y is "centroid-1"' in said
    assert '"centroid-0" runs from 4 to 5.9375' in said and "warning" not in said
    said = start(write("x,y,z", *rows("{x},{y},{n}0"))).stderr
    assert re.search('warning.*"z" runs from 10 to 320', said)


def test_rows_of_statistics_are_no_cells_but_cells_may_bear_their_names():
    cells = rows("{n},,400,{x},{y},1")
    result = start(write(" ,Label,Area,X,Y,Ch", *cells[:9], *SUMMARY, *cells[9:], "Total,,12800"))
    assert centres(result) == POINTS.tolist() and "left out: 5, from line 11" in result.stderr
    assert centres(start(write("label,x,y", *rows("max,{x},{y}")))) == POINTS.tolist()
    named = rows("a,{x},{y}")[:-1] + rows("max,{x},{y}")[-1:]
    assert centres(start(write("type,x,y", *named))) == POINTS.tolist()


def test_a_summary_that_has_lost_its_labels_is_known_by_its_values():
    summary = [POINTS.mean(0), POINTS.std(0, ddof=1), POINTS.min(0), POINTS.max(0)]
    x, y = np.round([*POINTS, *summary], 3).T
    assert centres(start(write_table("t.csv", x=x, y=y))) == POINTS.tolist()
    x[-3] += 5
    assert len(centres(start(write_table("t.csv", x=x, y=y)))) == 36


def test_likely_slips_in_the_values_are_warned_of():
    lines = [f"{x:,.0f}\t{y:.0f}\tsoft" for x, y in 10 * POINTS]
    said = start(write("x\ty\ttype", *lines, "7\t7\tSoft")).stderr
    assert "thousands separator" in said and '"soft" and "Soft" are two different types' in said


@pytest.mark.parametrize(
    "lines, message",
    [
        (["index,shape-type,vertex-index,axis-0,axis-1"], "corners of napari's shapes"),
        (
            ["Cells_Location_Center_X,Cells_Location_Center_Y,Nuclei_Location_Center_X"],
            'named "Cells_Location_Center_X" and "Nuclei_Location_Center_X"',
        ),
        (["x,y,note,n", '1,2,"two', 'lines",1'], "t.csv:2: a quoted value is not closed"),
        (["x,y", "left,top", "1,2"], 't.csv:2: x must be a number, not "left"'),
        (["x,y", "1,2", "x,y", "3,4"], 't.csv:3: x must be a number, not "x"'),
    ],
)
def test_what_is_no_table_of_centres_is_refused(lines, message):
    assert message in refusal(init=write(*lines))


def test_a_box_that_does_not_fit_the_centres_is_warned_of():
    write("x,y", *rows("{x},{y}"))
    assert "centres" not in start().stderr
    said = start(box="80 160").stderr
    assert "warning: 16 of the 32 centres lie outside" in said and "swapped" in said
    assert f"from {POINTS[:, 0].min():g} to {POINTS[:, 0].max():g} in x" in said
    assert "empty band" in start(box="160 240").stderr
    said = start(write_table("t.csv", x=POINTS[:, 0] - 80, y=POINTS[:, 1])).stderr
    assert "16 of the 32 centres lie outside" in said and "warning" not in said


def test_a_region_in_the_files_units_is_warned_of():
    def said(region):
        text = f"[type wall]\nregion = {region}\n[type bulk]\n"
        return start(rescale="yes", a0=1, text=text).stderr

    write("x,y", *rows("{x},{y}"))
    for region in ["stripe y 0 20", "stripe x 40 41", "disc 80 40 1", "disc 0 0 30"]:
        assert re.search("warning: the region .* box of 8 by 4\n", said(region))
    fitting = said("stripe y 0 1")
    assert "box of 8 by 4" in fitting and "warning" not in fitting


def test_areas_in_pixels_are_named_before_the_run_fails():
    write("x,y,a0", *rows("{x},{y},400"))
    assert "units of a0" in run(init="t.csv", rescale="yes", steps=0).stderr
    assert "a0 = 400 makes cells too stiff" in start(dt=0.01).stderr
    assert "warning" not in start().stderr


def test_units_are_said_and_degrees_are_converted():
    lines = rows("{x},{y},{n}0")
    result = start(write("x_um,y_um,theta (°)", *lines), fields="director")
    assert "unit of length, um" in result.stderr
    turn = np.exp(1j * np.radians(10 * np.arange(1, 33)))
    np.testing.assert_allclose(np.exp(1j * result["cells/director"][0]), turn, atol=1e-12)
    assert "theta reaches 320, and is taken in radians" in start(write("x,y,theta", *lines)).stderr
    assert "neither is converted" in start(write("x (px),y (mm),n", *lines)).stderr


@pytest.mark.parametrize(
    "name, meant",
    [("p_0", "p0"), ("Vo", "v0"), ("K_A", "ka"), ("a0_cell", "a0"), ("thta", "theta")]
    + [(name, None) for name in ["time", "id", "BX", "AR", "beta", "p1", "Area"]],
)
def test_an_ignored_column_is_named_and_a_near_miss_gets_a_suggestion(name, meant):
    said = start(write(f"x,y,{name}", *rows("{x},{y},1"))).stderr
    assert f'ignored columns: "{name}"\n' in said
    assert re.findall('did you mean "(.*)"', said) == ([meant] if meant else [])


def test_a_wide_table_gets_a_short_note_that_still_finds_the_near_miss():
    names = ",".join(f"Intensity_MeanIntensity_{k}" for k in range(198))
    said = start(write(f"x,y,{names},p_0,Class", *rows("{x},{y}" + ",1" * 200))).stderr
    assert "and 192 more" in said and 'mean "p0"' in said and '"Class", rename it' in said
    assert len(said) < 1500


SOFT, WALL = "[type soft]\n", "[type wall]\nfraction = 0.25\npinned = yes\n"


@pytest.mark.parametrize("suffix", ["csv", "obj"])
def test_our_own_export_raises_no_alarm_and_its_types_go_by_name(suffix):
    keys = dict(model="avm", fields="director", v0=0.3)
    first = run("first.h5", cells=64, box="8 8 3", steps=500, text=SOFT + WALL, **keys)
    cellgpu("export", "first.h5", "-o", f"t.{suffix}")
    again = run(init=f"t.{suffix}", steps=0, text=WALL + SOFT, **keys)
    assert np.array_equal(again["cells/species"][0], 1 - first["cells/species"][-1])
    assert not re.search("warning|ignored|outside", again.stderr)


def test_numbers_stand_where_names_contradict_them():
    lines = rows("{x},{y},0,a")[:-1] + rows("{x},{y},1,a")[-1:]
    result = start(write("x,y,type,type_name", *lines))
    assert result["cells/species"][0].tolist() == [0] * 31 + [1]
    assert "type and type_name do not pair up" in result.stderr


def test_all_of_a_meshs_cell_comments_count_or_are_named():
    first = run("first.h5", model="avm", cells=25, steps=0)
    plain = Path(write_obj("plain.obj", first["vertices/position"][0], polygons(first), "5 5"))

    def annotate(comment, before="", count=20):
        text = re.sub("(?m)^f .*", rf"\g<0>{comment}", plain.read_text(), count=count)
        Path("m.obj").write_text(before + text)
        return dict(model="avm", init="m.obj", steps=0)

    result = run(**annotate(" #cell p0=3.5\n# cell v_0=1 colour=red ka=2", "# cell a0=2\n"))
    assert exported("p0")[:20] == [3.5] * 20 and exported("ka") == [2] * 20 + [1] * 5
    for said in ['"v_0", "colour"\n', 'mean "v0"', "5 of the 25 faces have no ka", "m.obj:1: this"]:
        assert said in result.stderr
    named = annotate("\n# cell type_name=wall", count=0)
    assert set(run(**named, text=SOFT + WALL)["cells/species"][0]) == {1}
    assert "only 20 of its 25 faces name their type" in refusal(**annotate("\n# cell type=soft"))
    assert "m.obj:53: a value of a face is written" in refusal(**annotate("\n# cell a0 = 2"))
