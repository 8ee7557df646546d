"""Shapes, flocks, exchanges and --type, against numpy and against closed forms."""

import csv
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from matplotlib import colormaps
from scipy.spatial import Voronoi
from scipy.special import j0
from support import ROOT, Trajectory, cellgpu, outline, polygons, run, write_config, write_table
from test_analyze import analyze, assert_close, bonds, nearest, svg_texts
from test_export import read_vtp
from test_render import probe, render
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

SOFT = "[type soft]\nfraction = 0.4\np0 = 4\nv0 = 0.5\n"
TYPES = SOFT + "[type stiff]\n[tension]\nsoft stiff = 0.02\n"
WALL = "[type wall]\nfraction = 0.2\npinned = yes\n[type free]\n"
ALL_FIELDS = "director velocity force energy stress"
FLUID = dict(cells=120, box="12 10 3", p0=3.9, v0=0.4, dt=0.02, steps=400, every=100)
FROZEN = dict(ka=0, kp=0, v0=0)
each_model = pytest.mark.parametrize("model", ["spv", "avm"])
each_choice = pytest.mark.parametrize("flags", [[], ["--type", "soft"]])


def chosen(result, flags, frame=0):
    return (result["cells/species"][frame] == 0) | (not flags)


def outlines(result, frame):
    if "vertices/position" in result:
        return [outline(result, vertices, frame) for vertices in polygons(result, frame)]
    centres = result["cells/position"][frame, :, :2]
    shifts = np.roll(np.mgrid[-1:2, -1:2].reshape(2, -1).T, -4, axis=0) @ result.box(frame)
    diagram = Voronoi((centres + shifts[:, None]).reshape(-1, 2))
    return [diagram.vertices[diagram.regions[k]] for k in diagram.point_region[: len(centres)]]


def ellipses(result, frame):
    """Aspect ratios and angles. The midpoints of a triangle's sides integrate a quadratic."""
    tensors = []
    for corners in outlines(result, frame):
        u = corners - corners.mean(axis=0)
        v = np.roll(u, -1, axis=0)
        weights = np.tile(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0], 3)
        points = np.concatenate([u, v, u + v]) / 2
        points -= weights @ points / weights.sum()
        tensors.append((weights * points.T) @ points / weights.sum())
    values, vectors = np.linalg.eigh(tensors)
    return np.sqrt(values[:, 1] / values[:, 0]), np.arctan(vectors[:, 1, 1] / vectors[:, 0, 1])


def velocities(result, frame):
    """As complex numbers."""
    if "cells/velocity" in result:
        return result["cells/velocity"][frame] @ [1, 1j, 0]
    cells = result["vertex_cells"][frame]
    sums = np.zeros(cells.max() + 1, complex)
    np.add.at(sums, cells, (result["vertices/velocity"][frame] @ [1, 1j, 0])[:, None])
    return sums / np.bincount(cells.ravel())


def separations(result, frame, cells):
    centres = result["cells/position"][frame, cells, :2]
    r = np.linalg.norm(nearest(result, frame, centres[:, None] - centres), axis=2)
    return r + np.diag(np.full(len(r), np.inf))


def gains(result, earlier, later):
    new = set(zip(*bonds(result, later))) - set(zip(*bonds(result, earlier)))
    return np.bincount([cell for cell, _ in new], minlength=result["cells/area"].shape[1])


def exported(*arguments, source="run.h5"):
    cellgpu("export", source, "-o", "cells.csv", "--overwrite", *arguments)
    return np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)


def expected_means(result, frame, cells):
    ratio, angle = ellipses(result, frame)
    area, v = result["cells/area"][frame, cells], velocities(result, frame)[cells]
    stress = np.average(result["cells/stress"][frame, cells], axis=0, weights=area)
    return dict(
        shape_index=(result["cells/perimeter"][frame, cells] / np.sqrt(area)).mean(),
        hexagons=(np.bincount(result["vertex_cells"][frame].ravel())[cells] == 6).mean(),
        energy_per_cell=result["cells/energy"][frame, cells].mean(),
        **dict(zip(["stress_xx", "stress_xy", "stress_yy"], stress)),
        aspect_ratio=ratio[cells].mean(),
        nematic_order=abs(np.exp(2j * angle[cells]).mean()),
        polar_order=abs(np.exp(1j * result["cells/director"][frame, cells]).mean()),
        velocity_order=abs((v / abs(v)).mean()),
    )


@each_model
@each_choice
def test_means_and_the_aspect_ratios_against_numpy(model, flags):
    result = run(model=model, **FLUID, text=TYPES, fields=ALL_FIELDS, shear_rate=0.05)
    cells, found = chosen(result, flags), analyze("means", "run.h5", *flags)
    frames = [expected_means(result, frame, cells) for frame in range(5)]
    for name in frames[0]:
        values = np.array([frame[name] for frame in frames])
        assert_close(found[name], values.mean())
        assert found[name + "_error"] == pytest.approx(values.std(ddof=1) / 5**0.5, rel=1e-3)
    assert list(found)[:5:2] == ["shape_index", "hexagons", "samples"]

    ratios = np.concatenate([ellipses(result, frame)[0][cells] for frame in range(5)])
    counts, edges = np.histogram(ratios, 10, (1, 2))
    found = analyze("aspect", "run.h5", "--bins", 10, "--max", 2, *flags)
    assert_close(found["aspect_ratio"], edges[1:] - 0.05)
    assert_close(found["density"], counts / len(ratios) / 0.1)


def test_a_honeycomb_is_round_and_has_no_nematic_order():
    run(cells=56, init="hexagonal", box=f"7 {4 * 3**0.5!r}", steps=0)
    found = analyze("means", "run.h5")
    assert_close([found["aspect_ratio"], found["nematic_order"]], [[1], [0]])
    assert np.isnan(exported()["orientation"]).all()


@pytest.mark.parametrize(
    "deformation, ratio, angle",
    [
        (dict(pure_shear_rate=0.2), np.exp(0.4), 0),
        (dict(shear_rate=0.5), 1 + 0.5**2 / 2 + 0.5 * np.hypot(1, 0.25), np.arctan(2 / 0.5) / 2),
    ],
)
def test_a_strained_honeycomb_has_the_ellipse_of_its_strain(deformation, ratio, angle):
    honeycomb = dict(model="avm", cells=56, init="hexagonal", box=f"7 {4 * 3**0.5!r}")
    run(**honeycomb, **FROZEN, **deformation, dt=0.01, steps=100, every=100)
    found = analyze("means", "run.h5", "--from", 1)
    assert_close([found["aspect_ratio"], found["nematic_order"]], [[ratio], [1]])
    assert_close(exported()["orientation"], angle)


def test_a_cell_that_is_inside_out_has_no_aspect_ratio():
    result = run(model="avm", cells=64, init="hexagonal", steps=0)
    ring = polygons(result, 0)[27]
    with h5py.File("run.h5", "r+") as file:
        positions = file["particles/vertices/position/value"][0]
        positions[ring, :2] = outline(result, ring)[::-1]
        file["particles/vertices/position/value"][0] = positions
    ratios = exported()["aspect_ratio"]
    assert np.isnan(ratios[27]) and not (ratios < 1).any()
    assert_close(analyze("means", "run.h5")["aspect_ratio"], np.nanmean(ratios))


@each_model
@pytest.mark.parametrize("text, flags", [(TYPES, []), (TYPES, ["--type", "soft"]), (WALL, [])])
def test_the_velocity_correlation_against_numpy(model, text, flags):
    keys = dict(FLUID, model=model, text=text, self_alignment=1, mobility=0.7)
    result = run(**keys, fields=ALL_FIELDS)
    cells = result["cells/species"][0] == 1 if text == WALL else chosen(result, flags)
    sums = np.zeros((3, 8))
    for frame in range(5):
        r, v = separations(result, frame, cells), velocities(result, frame)[cells]
        products = [np.outer(u, u.conj()).real / (abs(u) ** 2).mean() for u in (v, v - v.mean())]
        sums += [np.histogram(r, 8, (0, 4), weights=w)[0] for w in [*products, None]]
    filled = slice(1, None)
    run("directors.h5", **keys, fields="director")
    for name in ["run.h5", "directors.h5"]:
        found = analyze("velocity", name, "--max", 4, "--bins", 8, *flags)
        assert_close(found["r"], np.arange(0.25, 4, 0.5)[filled])
        assert_close([found["correlation"], found["connected"]], sums[:2, filled] / sums[2, filled])
    order = [abs(np.exp(1j * theta[cells]).mean()) for theta in result["cells/director"]]
    assert_close(analyze("means", "directors.h5", *flags)["polar_order"], np.mean(order))


def test_a_wave_of_directors_is_correlated_as_a_bessel_function():
    x, y = np.random.default_rng(1).uniform(0, 40, (2, 1600))
    free, k = dict(ka=0, kp=0, v0=0.1, steps=0, fields="director"), 2 * np.pi / 8
    run(init=write_table("wave.csv", "40 40", x=x, y=y, theta=k * x), **free)
    found = analyze("velocity", "run.h5", "--bins", 20)
    np.testing.assert_allclose(found["correlation"], j0(k * found["r"]), atol=0.03)
    assert_close(found["r"][[0, -1]], [0.75, 9.75])
    assert "half a cell spacing" in analyze_refusal("velocity", "--max", 0.4)

    run(init=write_table("flock.csv", "40 40", x=x, y=y, theta=0 * x + 2), **free)
    found, means = analyze("velocity", "run.h5"), analyze("means", "run.h5")
    assert_close([*found["correlation"], *means["polar_order"], *means["velocity_order"]], 1)
    assert np.isnan(found["connected"]).all() and "move as one" in found["stderr"]


def test_what_was_not_saved_is_left_empty_or_refused():
    run(**FLUID)
    found = analyze("means", "run.h5")
    assert np.isnan([found["polar_order"], found["velocity_order"]]).all()
    assert "output.fields = director" in found["stderr"] and found["energy_per_cell"] > 0
    for command, field in [
        (["analyze", "velocity"], "velocity"),
        (["render", "-o", "a.png", "--color", "polar_order"], "director"),
        (["render", "-o", "a.png", "--color", "speed"], "velocity"),
    ]:
        assert f"output.fields = {field}" in cellgpu(*command, "run.h5", status=2).stderr

    run(**FLUID, text=TYPES, fields="-species")
    found = analyze("means", "run.h5")
    assert np.isnan(found["energy_per_cell"]) and "the field species" in found["stderr"]
    assert "the field species" in analyze_refusal("msd", "--type", "soft")


def analyze_refusal(quantity, *flags):
    return cellgpu("analyze", quantity, "run.h5", *flags, status=2).stderr


def test_a_stage_takes_no_mean_from_the_one_before():
    stages = "[stage a]\nsteps = 200\n[stage b]\nsteps = 200\nkp = 3\ndynamics = langevin\n"
    keys = {name: value for name, value in FLUID.items() if name != "steps"}
    result = run(**keys, text=stages + "temperature = 0.01\n", fields=ALL_FIELDS)
    found = analyze("means", "run.h5")
    assert_close(found["energy_per_cell"], result["energy"][3:].mean() / 120)
    assert_close(found["stress_xy"], result["stress_xy"][3:].mean())
    assert_close(found["shape_index"], result["shape_index"][3:].mean())
    assert np.isnan(found["polar_order"]) and "active dynamics" in found["stderr"]
    assert analyze("velocity", "run.h5")["samples"].max() == 2
    assert_close(analyze("exchanges", "run.h5")["time"], result.time[3:])
    assert analyze("means", "run.h5", "--stage", "a")["polar_order"] > 0


def test_energy_and_stress_follow_a_ramp_and_a_changing_population():
    keys = dict(FLUID, division_rate=0.05, death_rate=0.02, keep_density="yes")
    result = run(**keys, fields="total_stress", text="[stage soften]\np0 = 3.7 to 4\n")
    found = analyze("means", "run.h5")
    assert_close(found["energy_per_cell"], (result["energy"] / result["cells"]).mean())
    assert_close(found["stress_xx"], result["stress_xx"].mean())


@each_model
@each_choice
def test_exchanges_against_numpy(model, flags):
    result = run(model=model, **FLUID, text=TYPES, shear_rate=0.2)
    cells = chosen(result, flags)
    for every in [1, 2]:
        later = range(every, 5, every)
        rates = [gains(result, k - every, k)[cells].mean() / 2 / (2 * every) for k in later]
        found = analyze("exchanges", "run.h5", "--every", every, *flags)
        assert_close([found["time"], found["exchange_rate"]], [result.time[later], rates])
        assert min(rates) > 0
        mean = analyze("exchange_rate", "run.h5", "--every", every, *flags)
        assert_close([mean["exchange_rate"], mean["interval"]], [[np.mean(rates)], [2 * every]])
    assert_close(analyze("exchanges", "run.h5", "--samples", 2)["interval"], [2, 2])
    assert "that are 5 apart" in analyze_refusal("exchanges", "--every", 5)


def test_rows_that_slide_by_one_cell_give_each_cell_one_exchange():
    lattice = dict(cells=56, init="hexagonal", box=f"7 {4 * 3**0.5!r}", **FROZEN)
    run(**lattice, shear_rate=2 / 3**0.5 / 5, dt=0.01, steps=6000, every=100)
    assert_close(analyze("exchange_rate", "run.h5")["exchange_rate"], 1 / 5)
    assert_close(analyze("exchanges", "run.h5")["exchange_rate"], [0, 0, 1, 0, 0] * 12)


@each_model
@pytest.mark.parametrize("rates", [(0.1, 0), (0, 0.1), (0.05, 0.05)])
def test_divisions_and_deaths_are_not_exchanges(model, rates):
    population = dict(division_rate=rates[0], death_rate=rates[1], check_every=5)
    t1 = dict(t1_length=1e-9) if model == "avm" else {}
    result = run(model=model, cells=300, **FROZEN, **population, **t1, steps=400, every=20)
    assert result["divisions"][-1] + result["deaths"][-1] > 80
    ids, found = result["cells/id"], analyze("exchanges", "run.h5")
    newborn = [len(set(later) - set(earlier) - {-1}) for earlier, later in zip(ids, ids[1:])]
    all_seen = np.diff(result["divisions"]) == newborn
    assert all_seen.sum() > 15 and not found["exchange_rate"][all_seen].any()
    assert all_seen.all() != ("born and died between two frames" in found["stderr"])


def test_leaving_out_divisions_does_not_lower_the_rate():
    flow = dict(cells=1500, init="random", **FROZEN, shear_rate=0.2, steps=200, every=50)
    run(**flow)
    plain = analyze("exchange_rate", "run.h5")["exchange_rate"]
    run(**flow, division_rate=0.1, death_rate=0.1)
    found = analyze("exchange_rate", "run.h5")
    assert found["exchange_rate"] == pytest.approx(plain, rel=0.1)
    assert "born and died between two frames" in found["stderr"]


def test_uneven_frames_give_their_own_intervals_and_a_warning():
    result = run(**dict(FLUID, every=0), log_frames=3)
    found, interval = analyze("exchanges", "run.h5"), np.diff(result.time)
    counts = np.array([gains(result, k, k + 1).mean() / 2 for k in range(len(interval))])
    assert_close([found["interval"], found["exchange_rate"]], [interval, counts / interval])
    assert "not evenly spaced" in found["stderr"]
    assert_close(analyze("exchange_rate", "run.h5")["exchange_rate"], counts.sum() / 8)
    run("a.h5", **FLUID)
    run("b.h5", **dict(FLUID, every=50))
    assert "not evenly spaced" in analyze("exchange_rate", "a.h5", "b.h5")["stderr"]
    assert "not evenly spaced" not in analyze("exchange_rate", "a.h5")["stderr"]


def test_a_resumed_run_has_the_exchanges_of_a_whole_one():
    run("whole.h5", **FLUID)
    run(**dict(FLUID, steps=250))
    cellgpu("run", "run.ini", "-o", "run.h5", "--resume", "--set", "run.steps=400")
    whole, resumed = [cellgpu("analyze", "exchanges", name) for name in ["whole.h5", "run.h5"]]
    assert (resumed.stdout, resumed.stderr) == (whole.stdout, whole.stderr)


def test_the_motion_of_one_type_against_numpy():
    result = run(**FLUID, text=TYPES)
    soft, places, flags = chosen(result, True), result.unwrapped(), ["run.h5", "--type", "SOFT"]
    moved = places[1:] - places[:-1]
    moved -= moved.mean(axis=1, keepdims=True)
    r = np.linalg.norm(moved[:, soft], axis=2)
    assert_close(analyze("msd", *flags)["msd"][1], (r**2).mean())
    assert_close(analyze("fs", *flags)["fs"][1], j0(2 * np.pi * r).mean())
    assert_close(analyze("overlap", *flags)["overlap"][1], (r < 0.5).mean())
    assert_close(analyze("chi4", *flags)["chi4"][1], 48 * (r < 0.5).mean(axis=1).var(ddof=1))
    diffusion = analyze("diffusion", *flags)
    assert_close(diffusion["d"] / diffusion["d_over_d0"], 0.5**2 / 2)
    assert analyze("tau", *flags)["tau"] < analyze("tau", "run.h5", "--type", "stiff")["tau"]
    caged = [analyze("msd", "run.h5", "--cage", "--type", k)["msd"] for k in ["soft", "stiff"]]
    assert_close(0.4 * caged[0] + 0.6 * caged[1], analyze("msd", "run.h5", "--cage")["msd"])


def test_the_structure_of_one_type_against_numpy():
    result = run(**dict(FLUID, steps=0), text=TYPES)
    soft, flags = chosen(result, True), ["run.h5", "--type", "soft"]
    counts, edges = np.histogram(separations(result, 0, soft), 8, (0, 4))
    expected = counts * 120 / (48 * 47 * np.pi * np.diff(edges**2))
    assert_close(analyze("gr", *flags, "--max", 4, "--bins", 8)["g"], expected)

    orders = np.mgrid[-9:10, -9:10].reshape(2, -1).T
    waves = 2 * np.pi * orders[orders.any(axis=1)] @ np.linalg.inv(result.box()).T
    s = abs(np.exp(1j * waves @ result["cells/position"][0, soft, :2].T).sum(axis=1)) ** 2 / 48
    sums, counts = [np.histogram(np.hypot(*waves.T), 3, (0, 3), weights=w)[0] for w in (s, None)]
    assert_close(analyze("sk", *flags, "--max", 3, "--bins", 3)["s"], sums / counts)

    cell, other = bonds(result, 0)
    sides, centres = np.bincount(cell), result["cells/position"][0, :, :2]
    psi = np.zeros(120, complex)
    spokes = nearest(result, 0, centres[other] - centres[cell]) @ [1, 1j]
    np.add.at(psi, cell, np.exp(6j * np.angle(spokes)) / sides[cell])
    found = analyze("psi6", *flags)
    assert_close(found["psi6"], abs(psi[soft].mean()))
    assert_close(found["local_psi6"], abs(psi[soft]).mean())
    shares = np.bincount(sides[soft], minlength=16)[3:] / 48
    assert_close(analyze("neighbours", *flags)["fraction"], shares)
    shape = result["cells/perimeter"][0, soft] / np.sqrt(result["cells/area"][0, soft])
    density = np.histogram(shape, 100, (3.5, 5))[0] / 48 / 0.015
    assert_close(analyze("shape", *flags)["density"], density)
    unlike, found = (~soft[other[soft[cell]]]).mean(), analyze("mixing", *flags)
    assert_close([*found["unlike_sides"], *found["mixing"]], [unlike, unlike / (72 / 119)])


def test_every_quantity_follows_the_type_or_says_why_not():
    run(**FLUID, text=TYPES, fields="director", scalars_every=10)
    for name in re.findall(r"^  (\w+)  ", cellgpu("help", "analyze").stdout, re.M):
        one = cellgpu("analyze", name, "run.h5", "--type", "soft", status=None)
        if one.returncode == 0:
            assert one.stdout != cellgpu("analyze", name, "run.h5").stdout, name
        else:
            assert one.returncode == 2 and "whole tissue" in one.stderr, name
    assert 'its types are "soft", "stiff"' in analyze_refusal("msd", "--type", "sfot")
    assert "has no type" in analyze_refusal("msd", "--type", 7)


def test_types_that_are_pinned_unnamed_or_dead():
    run(**FLUID, text=WALL, fields="director")
    for quantity in ["msd", "velocity"]:
        assert "pinned" in analyze_refusal(quantity, "--type", "wall")
    wall = analyze("means", "run.h5", "--type", "wall")
    assert wall["aspect_ratio"] > 1 and np.isnan(wall["polar_order"]) and "pinned" in wall["stderr"]

    x, y = np.random.default_rng(1).uniform(0, 6, (2, 36))
    result = run(init=write_table("a.csv", "6 6", x=x, y=y, type=np.arange(36) == 5), steps=100)
    moved = result.unwrapped()[-1] - result.unwrapped()[0]
    lone = analyze("msd", "run.h5", "--type", 1)["msd"][-1]
    assert_close(lone, ((moved[5] - moved.mean(axis=0)) ** 2).sum())

    doomed = "[type doomed]\nfraction = 0.1\ndeath_rate = 1\n[type rest]\n"
    result = run(**dict(FLUID, every=50), text=doomed, fields="director")
    alive = (result["cells/species"] == 0).any(axis=1)
    assert 1 < alive.sum() < 7
    found = analyze("means", "run.h5", "--type", "doomed")
    assert found["samples"] == alive.sum() and found["aspect_ratio"] > 1
    assert np.isfinite(analyze("gr", "run.h5", "--type", "doomed")["g"]).all()
    for quantity in ["means", "psi6", "tau", "diffusion", "exchange_rate", "gr", "sk", "velocity"]:
        found = analyze(quantity, "run.h5", "--type", "doomed", "--from", 7)
        assert "no cell of that type" in found["stderr"] and not found["samples"].any()


def test_a_sweep_is_plotted_for_one_type():
    text = "[type a]\n[type b]\n[sweep]\ntype a.fraction = 1e-9, 0.3, 0.6\nreplicas = 2\n"
    cellgpu("sweep", write_config(**FLUID, text=text, fields="director"), "-o", "study")
    for quantity in ["aspect", "velocity", "exchanges", "exchange_rate", "means"]:
        found = analyze(quantity, "study", "--type", "a", "--plot", "a.svg", "--overwrite")
        assert any("type a" in text and "fraction" not in text for text in svg_texts("a.svg"))
    alone = analyze("means", *Path("study").glob("*0.6*.h5"), "--type", "a")
    assert np.isnan(found["nematic_order"][0])
    assert found["nematic_order"][2] == alone["nematic_order"]


@pytest.mark.parametrize("name", ["format-1/avm", "format-2/spv", "release-0.1.0/mixture"])
def test_the_files_of_the_release_give_the_new_quantities(name):
    shutil.copy(ROOT / f"tests/fixtures/{name}.h5", "run.h5")
    result = Trajectory("run.h5")
    cells = result.get("cells", result["cells/area"].shape[1])
    assert_close(analyze("means", "run.h5")["energy_per_cell"], (result["energy"] / cells).mean())
    assert_close(analyze("exchanges", "run.h5")["time"], result.time[1:])
    assert exported()["aspect_ratio"].min() > 1


PICTURED = dict(cells=60, box="10 6 3", v0=0.6, p0=4, steps=300, every=100, text=TYPES)


def share_of_order(vectors, cells):
    return (vectors * np.exp(-1j * np.angle(vectors[cells].mean()))).real


def usual_colours(result, *arguments):
    """Each cell's median colour, which the strokes on it do not change."""
    colours, cell = probe(result, render(*arguments), (0, 0, 10, 6))
    return np.array([np.median(colours[cell == k], axis=0) for k in range(60)])


@each_choice
def test_pictures_of_shape_and_order(flags):
    result = run(**PICTURED, fields=ALL_FIELDS)
    (ratio, angle), v, cells = ellipses(result, -1), velocities(result, -1), chosen(result, flags)
    shares = dict(
        aspect_ratio=(ratio - ratio[cells].min()) / np.ptp(ratio[cells]),
        nematic_order=share_of_order(np.exp(2j * angle), cells) / 2 + 0.5,
        polar_order=share_of_order(np.exp(1j * result["cells/director"][-1]), cells) / 2 + 0.5,
        velocity_order=share_of_order(v / abs(v), cells) / 2 + 0.5,
    )
    for name, share in shares.items():
        expected = np.where(cells[:, None], 255 * colormaps["viridis"](share)[:, :3], 0xEF)
        assert abs(usual_colours(result, "--color", name, *flags) - expected).max() <= 6, name
    hues = 155 + 85 * np.cos(2 * angle[:, None] + np.pi + 2 * np.pi * np.array([2, 1, 0]) / 3)
    assert abs(usual_colours(result, "--color", "orientation", *flags) - hues)[cells].max() <= 1


@pytest.mark.parametrize("flags, earlier", [([], 2), (["--every", 2], 1), (["--every", 9], 0)])
def test_a_picture_shows_who_gained_neighbours(flags, earlier):
    result = run(**PICTURED)
    gained = gains(result, earlier, 3)
    green = usual_colours(result, "--color", "exchanges", *flags)[:, 1]
    assert gained.any() and (green == np.array([0xFF, 0xC7, 0x85, 0x44])[gained.clip(0, 3)]).all()


def test_a_picture_marks_the_middle_of_each_new_side_and_of_no_other():
    result = run(**PICTURED, model="avm")
    image, old = render("--color", "exchanges"), set(zip(*bonds(result, 2)))
    triangles, places = result["vertex_cells"][3], result["vertices/position"][3, :, :2]
    marks = []
    for a, b in zip(*bonds(result, 3)):
        start, end = places[(triangles == a).any(axis=1) & (triangles == b).any(axis=1)]
        (x, y), length = (start + end) / 2, np.hypot(*(start - end))
        if 0.1 < x < 9.9 and 0.1 < y < 5.9 and length < 2 and (length > 0.3 or (a, b) not in old):
            pixel = image[int(5 * (4 + 27.4 * (6 - y))), int(5 * (4 + 27.4 * x))]
            marks.append(pixel.tolist() == [0x08, 0x30, 0x6B])
            assert marks[-1] == ((a, b) not in old)
    assert any(marks)


@each_model
def test_exports_hold_every_saved_field(model):
    keys = dict(FLUID, model=model, text=TYPES, division_rate=0.02, shear_rate=0.3)
    saved = run(**keys, fields=ALL_FIELDS + " largest_force").living(4)
    table = exported()
    cellgpu("export", "run.h5", "-o", "cells.vtp")
    reader = vtkXMLPolyDataReader()
    reader.SetFileName("cells.vtp")
    reader.Update()
    data, (_, arrays) = reader.GetOutput(), read_vtp("cells.vtp")
    ring = np.searchsorted(saved["vertices/id"][0], point_data(data, "id")) if model == "avm" else 0
    renamed = dict(species="type", director="theta")
    for path, (values, *_) in saved.items():
        group, _, name = path.rpartition("/")
        if path in ["vertex_cells", "cells/box/edges", "vertices/image"] or name == "position":
            continue
        if group == "":
            assert data.GetFieldData().GetArray(name).GetValue(0) == values
        elif group == "vertices":
            assert (point_data(data, name) == values[ring]).all()
        elif name == "stress":
            for found in [table, arrays]:
                assert_close([found[f"stress_{part}"] for part in ["xx", "xy", "yy"]], values.T)
        elif values.ndim == 2:
            assert_close([table[f"{name}_x"], table[f"{name}_y"]], values.T[:2])
            assert_close(arrays[name], values)
        else:
            assert_close(table[renamed.get(name, name)], values)
            assert name in renamed or np.allclose(arrays[name], values)
    if model == "avm":
        corners = vtk_to_numpy(data.GetPoints().GetData()) - saved["vertices/position"][0, ring]
        assert abs(nearest(saved, 0, corners[:, :2])).max() < 1e-9
    assert_close(table["velocity_x"] + 1j * table["velocity_y"], velocities(saved, 0))
    assert_close([arrays["aspect_ratio"], arrays["orientation"]], ellipses(saved, 0))

    header = next(csv.reader(Path("cells.csv").read_text().splitlines()[1:]))
    assert header[header.index("shear_stress") + 1] == "type_name"
    assert "ignored" not in run("again.h5", init="cells.csv", steps=0, text=TYPES).stderr


def point_data(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))
