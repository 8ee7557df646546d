"""AVM tissues with a rim, and collisions."""

import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from rims import area_of, frames_of
from support import (
    LONG,
    ROOT,
    SANITIZED,
    STANDIN,
    WIDE,
    Trajectory,
    assert_same_bits,
    cellgpu,
    refusal,
    run,
    write_config,
    write_obj,
    write_table,
)

OPEN = dict(model="avm", boundary="open")


def checked(path="run.h5", every=1):
    frames = frames_of(path, every)
    for frame in frames:
        frame.check()
    return frames


def mesh(*polygons, path="mesh.obj"):
    """Polygons as lists of points. Equal points are one vertex."""
    points = {}
    faces = [
        [points.setdefault(tuple(np.round(point, 9) + 0.0), len(points)) for point in polygon]
        for polygon in polygons
    ]
    return write_obj(path, np.array(list(points)), faces, None)


def square(x, y, side=1):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


def hexagon(x, y, turn=0.0):
    angles = turn + np.arange(6) * np.pi / 3
    return list(zip(x + 0.62 * np.cos(angles), y + 0.62 * np.sin(angles)))


def head_for(path, *angles):
    """Gives the faces of a mesh their directors."""
    lines, angles = [], iter(angles)
    for line in Path(path).read_text().splitlines():
        lines += [line] + ([f"# cell theta={next(angles)}"] if line.startswith("f ") else [])
    Path(path).write_text("\n".join(lines) + "\n")
    return path


def test_a_lone_cell_takes_the_size_of_its_regular_polygon():
    run(
        **OPEN,
        init=mesh(square(0, 0)),
        p0=3,
        rim_tension=0.4,
        dynamics="fire",
        steps=5000,
        force_tolerance=1e-10,
        every=5000,
    )
    polygon = checked()[-1].polygons()[0]
    ratio = np.sqrt(4 * len(polygon) * np.tan(np.pi / len(polygon)))
    # dE/ds = 0 for E = (s^2 - 1)^2 + (ratio s - 3)^2 + 0.4 ratio s, where s^2 is the area.
    side = max(np.roots([4, 0, 2 * ratio**2 - 4, (0.4 - 6) * ratio]).real)
    assert len(polygon) == 8
    assert area_of(polygon) == pytest.approx(side**2, abs=1e-8)


TYPES = """
[type a]
rim_tension = 0.3
[type b]
fraction = 0.5
rim_tension = -0.1
p0 = 3.6
[tension]
a b = 0.2
"""


def test_forces_and_stress_are_the_derivatives_of_the_energy():
    found = run(**OPEN, cells=24, v0=0.2, steps=200, every=200, fields="force stress", text=TYPES)
    frame, species = checked()[-1], found["cells/species"][-1]

    def energy(position):
        total = 0
        for cell, ring in frame.rings:
            polygon = position[ring]
            sides = np.linalg.norm(np.roll(polygon, -1, axis=0) - polygon, axis=1)
            across = np.array(
                [frame.cells[row][list(frame.cells[row]).index(cell) - 1] for row in ring]
            )
            unlike = (across >= 0) & (species[across] != species[cell])
            total += (
                (area_of(polygon) - 1) ** 2
                + (sides.sum() - [3.8, 3.6][species[cell]]) ** 2
                + [0.3, -0.1][species[cell]] * sides[across < 0].sum()
                + 0.1 * sides[unlike].sum()
            )
        return total

    def slope(change):
        return (
            energy(frame.position + 1e-6 * change) - energy(frame.position - 1e-6 * change)
        ) / 2e-6

    count = len(frame.position)
    assert found["energy"][-1] == pytest.approx(energy(frame.position), abs=1e-11)
    gradient = [slope(unit.reshape(-1, 2)) for unit in np.eye(2 * count)]
    np.testing.assert_allclose(
        found["vertices/force"][-1, :count, :2].ravel(), -np.array(gradient), atol=1e-7
    )
    for name, strain in [
        ("xx", [[1, 0], [0, 0]]),
        ("xy", [[0, 0], [1, 0]]),
        ("yy", [[0, 0], [0, 1]]),
    ]:
        assert found["stress_" + name][-1] * found["area"][-1] == pytest.approx(
            slope(frame.position @ strain), abs=1e-6
        )


def test_a_minimised_patch_has_the_energy_that_surface_evolver_finds():
    if not shutil.which("evolver"):
        pytest.skip("Surface Evolver is not installed")
    found = run(
        **OPEN,
        cells=19,
        p0=3.5,
        rim_tension=0.2,
        dynamics="fire",
        steps=50000,
        every=50000,
        force_tolerance=1e-9,
    )
    frame = checked()[-1]
    shaken = frame.position + np.random.default_rng(1).normal(0, 0.005, frame.position.shape)
    edges = {tuple(ends): number for number, ends in enumerate(frame.edges().tolist(), 1)}
    sides = {
        cell: [edges.get(ends) or -edges[ends[::-1]] for ends in zip(ring, ring[1:] + ring[:1])]
        for cell, ring in frame.rings
    }
    lines = ["STRING", "space_dimension 2"]
    for cell in sides:
        lines += [
            f"method_instance inner{cell} method edge_area",
            f"method_instance outer{cell} method edge_length",
            f"quantity cost{cell} energy function"
            f" (inner{cell}.value - 1)^2 + (outer{cell}.value - 3.5)^2",
        ]
    lines += (
        ["vertices"]
        + [f"{k} {x!r} {y!r}" for k, (x, y) in enumerate(shaken.tolist(), 1)]
        + ["edges"]
    )
    for (start, end), number in edges.items():
        owners = [
            (cell, "" if number in own else "-")
            for cell, own in sides.items()
            if number in np.abs(own)
        ]
        lines.append(
            f"{number} {start + 1} {end + 1} tension {0.2 if len(owners) == 1 else 0} "
            + " ".join(f"inner{cell}{sign} outer{cell}" for cell, sign in owners)
        )
    lines += ["read", "conj_grad on", "g 1500", 'printf "found %.12f\\n", total_energy', "quit 0"]
    Path("patch.fe").write_text("\n".join(lines) + "\n")
    output = subprocess.run(
        ["evolver", "patch.fe"], capture_output=True, text=True, stdin=subprocess.DEVNULL
    ).stdout
    assert float(output.rsplit("found", 1)[1].split()[0]) == pytest.approx(
        found["energy"][-1], abs=1e-7
    )


def test_a_wound_closes_through_intercalations():
    stages = "[stage rest]\nsteps = 100\n[stage heal]\nsteps = 1400\nablate = disc 8 8 2.2\n"
    found = run(model="avm", cells=256, p0=4, rim_tension=1, v0=0.1, dt=0.02, every=20, text=stages)
    frames = frames_of("run.h5")
    checked(every=2)
    around = [
        len(set(frame.cells[(frame.cells < 0).any(axis=1)].ravel()) - {-1}) for frame in frames
    ]
    assert found["hole_area"].max() > 8 and max(around) > 12 and len(set(around)) > 4
    assert found["hole_area"][-1] == found["rim_length"][-1] == 0
    assert found["vertices"][-1] == 2 * found["cells"][-1] < 2 * 245
    np.testing.assert_allclose(found["area"] + found["hole_area"], 256)


GROWTH = dict(growth_rate=0.2, division_size=1.5, p0=3.6, rim_tension=0.2, v0=0.05, dt=0.02)


def test_two_colonies_grow_into_one():
    found = run(**OPEN, **GROWTH, init=mesh(hexagon(0, 0), hexagon(4, 0.3)), steps=1300, every=50)
    checked()
    assert found["pieces"][0] == 2 and found["pieces"][-1] == 1 and found["t3s"][-1] > 0


def test_one_cell_grows_into_a_colony():
    """Growth slows as it does, since friction would crush the middle of a large colony."""
    cells, text, steps = 10000 if LONG else 128, "", 0
    for doubling in range(int(np.ceil(np.log2(cells)))):
        rate = min(0.2, 8 / 2**doubling)
        text += f"[stage s{doubling}]\ngrowth_rate = {rate}\nsteps = {int(35 / rate)}\n"
        steps += int(35 / rate)
    found = run(**OPEN, **dict(GROWTH, growth_rate=0), cells=1, every=steps // 3, text=text)
    checked()
    assert found["cells"][0] == 1 and found["cells"][-1] >= cells
    assert found["cells"][-1] == 1 + found["divisions"][-1]


TIP = [(-1.2, -0.4), (-0.5, -0.4), (-0.2, 0), (-0.5, 0.4), (-1.2, 0.4)]
MEETINGS = {
    "middle of a side": [TIP, square(0, -0.35, 0.7)],
    "near the end of a side": [TIP, square(0, -0.003, 0.7)],
    "tip to tip": [TIP, [(-x, -y) for x, y in TIP]],
    "a very short side": [TIP, [(0, 0.021), (0, -0.021), (0.6, -0.4), (1, 0), (0.6, 0.4)]],
    "flat on flat": [square(-0.9, 0, 0.7), square(0, 0, 0.7)],
    "a fork": [TIP[:3] + [(-1.2, 0)], [(-1.2, 0)] + TIP[2:], square(0, -0.35, 0.7)],
    "two at once": [[(-1, y - 0.15), (-0.2, y), (-1, y + 0.15)] for y in (-0.2, 0.2)]
    + [square(0, -0.39, 0.78)],
}


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("case", MEETINGS)
def test_rims_that_meet_join(case, precision):
    """The cells are all but rigid in their travel, so they hit as they were aimed."""
    cells = MEETINGS[case]
    start = head_for(mesh(*cells), *[0] * (len(cells) - 1), np.pi)
    found = run(
        **OPEN,
        init=start,
        ka=1e-6,
        kp=1e-6,
        rim_tension=1e-3,
        v0=0.1,
        dr=0,
        steps=220,
        every=5,
        precision=precision,
    )
    met = set.union(*(frame.neighbours() for frame in checked(every=2)))
    assert found["pieces"][0] > 1 and found["pieces"][-1] == 1
    assert {(cell, len(cells) - 1) for cell in range(len(cells) - 1)} <= met


def test_rims_join_across_a_periodic_seam():
    write_table(
        "row.csv",
        "8 8",
        **dict(
            zip(
                "xy",
                (
                    np.mgrid[0:8, 0:8].reshape(2, -1)
                    + 0.5
                    + np.random.default_rng(0).uniform(-0.1, 0.1, (2, 64))
                ),
            )
        ),
    )
    found = run(
        model="avm",
        init="row.csv",
        fill="rectangle 1 2 8 6",
        a0=1.5,
        p0=3.7,
        rim_tension=0.1,
        v0=0,
        steps=1500,
        every=50,
    )
    first, *_, last = checked()
    assert len(first.loops) == 1 and found["t3s"][-1] > 0
    assert (
        sum(abs(np.ptp(last.outline(loop)[[0, -1], 0]) - 8) < 1e-9 for _, loop in last.loops) == 2
    )


def test_a_neck_of_one_cell_breaks():
    start = head_for(mesh(*[square(x, 0) for x in range(3)]), np.pi, np.pi / 2, 0)
    found = run(**OPEN, init=start, p0=3, kp=0.1, v0=0.6, dr=0, steps=3000, every=100)
    checked()
    assert found["pieces"][0] == 1 and found["pieces"][-1] > 1


def test_cells_that_touch_twice_stay_apart_there():
    """A pair of pincers, joined at the hinge, whose tips are driven together."""
    upper = [
        (0, 0),
        (0.4, 0),
        (0.4, 0.5),
        (1, 0.5),
        (1.2, 0.1),
        (1.5, 0.6),
        (1, 0.9),
        (0.4, 0.9),
        (0, 0.6),
    ]
    lower = [(x + 0.1 * (x > 1), -y) for x, y in reversed(upper)]
    found = run(
        **OPEN,
        init=head_for(mesh(upper, lower), -np.pi / 2, np.pi / 2),
        ka=1e-6,
        kp=1e-6,
        v0=0.1,
        dr=0,
        steps=200,
        every=10,
    )
    last = checked()[-1]
    assert (
        found["t3s"][-1] == 0
        and (np.sort(last.cells)[:, 1] == 0).sum() - (last.cells.max(axis=1) == 0).sum() <= 2
    )
    gaps = np.linalg.norm(last.polygons()[0][:, None] - last.polygons()[1][None], axis=2)
    assert (gaps < 0.3).sum() > 2


def test_a_rim_cell_with_three_sides_keeps_them_or_leaves():
    cells = [square(0, 0), square(1, 0), [(0.7, 1), (1, 1), (1, 1.3)]]
    cells[0].insert(3, (0.7, 1))
    text = "[type small]\nregion = disc 0.9 1.1 0.1\na0 = 1e-4\np0 = 1\n[type rest]\n"
    run(**OPEN, init=mesh(*cells), text=text, v0=0, steps=600, every=20)
    assert len(checked()[-1].polygons()[2]) == 3
    found = run(**OPEN, init=mesh(*cells), text=text, v0=0, steps=600, every=20, t2_area=0.02)
    assert checked()[-1].ids.tolist() == [0, 1] and found["t2s"][-1] == 1


def test_cells_die_down_to_the_last():
    found = run(**OPEN, cells=80, death_rate=0.5, v0=0.1, steps=2000, every=50)
    checked()
    assert found["cells"][-1] == 1 and found["deaths"][-1] == 79 and found["pieces"].max() > 1


GAS = dict(model="avm", cells=144, fill="disc 6 6 5", p0=3.8, v0=0.6, dr=0.3, dt=0.02)
RANDOM = {
    "gas": GAS,
    "single": dict(GAS, precision="single", shear_rate=0.02),
    "life": dict(GAS, v0=0.5, division_rate=0.05, death_rate=0.05, t2_area=0.05, check_every=3),
    "hot": dict(OPEN, cells=200, dynamics="brownian", temperature=0.03, p0=4.1, rim_tension=-0.05),
    "nvt": dict(OPEN, cells=200, dynamics="nvt", temperature=0.03, p0=3.9),
    "langevin": dict(OPEN, cells=200, dynamics="langevin", temperature=0.05, p0=3.9),
    "flock": dict(
        GAS,
        self_alignment=1,
        neighbour_alignment=0.5,
        text="[type peg]\nfraction = 0.03\npinned = yes\n[type rest]\n[tension]\npeg rest = 0.1\n",
    ),
}


@pytest.mark.parametrize("seed", range(20 if LONG else 1))
@pytest.mark.parametrize("case", RANDOM)
def test_random_runs_never_overlap(case, seed):
    found = run(
        **RANDOM[case], seed=seed, steps=10000 if LONG else 1500, every=100 if LONG else 300
    )
    checked()
    assert found["t3s"][-1] > (1000 if LONG and case == "gas" else 10)


@pytest.mark.parametrize("case", RANDOM)
def test_every_back_end_gives_the_same_bits(case):
    keys = dict(RANDOM[case], steps=400, every=100, fields="force velocity director")
    expected = run(**keys, sort_every=0)
    assert expected["rearrangements"][-1] > 0 and len(set(expected["vertices"])) > 2
    for changes in [
        dict(threads=3, sort_every=37),
        dict(simd="scalar"),
        dict(program=WIDE),
        dict(program=STANDIN, device="cuda", sort_every=23),
    ][: 2 if SANITIZED else 4]:
        assert_same_bits(run(**keys, **changes), expected)


@pytest.mark.parametrize("case", RANDOM)
def test_a_resumed_run_has_the_same_bits(case):
    expected = run(**RANDOM[case], steps=600, every=100)
    run(**RANDOM[case], steps=300, every=100)
    cellgpu("run", write_config(**RANDOM[case], steps=600, every=100), "-o", "run.h5", "--resume")
    assert_same_bits(Trajectory("run.h5"), expected)


@pytest.mark.parametrize(
    "extra", [{}, dict(division_rate=0.02, death_rate=0.02), dict(precision="single")]
)
def test_collisions_keep_confluent_cells_from_crossing_themselves(extra):
    keys = dict(model="avm", cells=400, p0=4.2, v0=0.2, steps=4000, every=200, **extra)
    assert run(**keys)["crossed_cells"].max() > 2
    found = run(**keys, collisions="yes")
    assert found["crossed_cells"].max() == 0 and found["rearrangements"][-1] > 500
    with h5py.File("run.h5") as file:
        assert file["parameters"].attrs["format_version"] < 3


@pytest.mark.parametrize("edges", [dict(collisions="yes"), dict(boundary="holes")])
def test_a_t2_that_would_make_sides_cross_is_undone(edges):
    life = dict(death_rate=0.3, division_rate=0.3, check_every=5)
    found = run(model="avm", cells=200, p0=5, v0=0.5, dt=0.02, steps=100, every=50, **life, **edges)
    assert found["crossed_cells"].max() == 0


def test_collisions_change_nothing_while_no_sides_meet():
    keys = dict(model="avm", cells=100, p0=3.6, v0=0.1, steps=500, every=100)
    assert_same_bits(run(**keys, collisions="yes"), run(**keys))


def test_a_run_that_overlaps_stops_and_keeps_its_frames():
    found = run(**OPEN, init=mesh(square(0, 0), square(0.5, 0.5)), steps=10, status=1)
    assert "step 0: the sides of cell 1 cross" in found.stderr and found.step.tolist() == [0]


def test_a_rim_needs_collisions():
    assert "collisions" in refusal(**OPEN, cells=30, collisions="no")


def test_vertices_of_many_cells_are_split():
    wheel = [[(0, 0), *hexagon(0, 0)[k - 1 : k + 1 or None]] for k in range(1, 6)]
    wheel.append([(0, 0), hexagon(0, 0)[5], hexagon(0, 0)[0]])
    grid = [square(x + 3, y) for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    corner_to_corner = [square(8, 0), square(9, 1)]
    found = run(**OPEN, init=mesh(*wheel, *grid, *corner_to_corner), steps=0)
    frame = checked()[0]
    assert "6 vertices" in found.stderr and found["pieces"][0] == 4
    assert found["hole_area"][0] == pytest.approx(1, abs=0.1)
    assert len(frame.neighbours()) >= 9 + 8


def test_an_island_does_not_count_as_hole():
    ring = [square(x, y) for x in range(4) for y in range(4) if not (0 < x < 3 and 0 < y < 3)]
    alone = run(**OPEN, init=mesh(*ring), steps=0)["hole_area"][0]
    found = run(**OPEN, init=mesh(*ring, square(1.5, 1.5, 0.9), square(6, 0)), steps=0)
    assert (
        found["hole_area"][0] == pytest.approx(alone - 0.81, abs=1e-3) and found["pieces"][0] == 3
    )


@pytest.mark.parametrize("start", ["frame.obj", "first.h5"])
@pytest.mark.parametrize("case", ["gas", "hot"])
def test_a_mesh_with_a_rim_starts_a_run(case, start):
    first = run("first.h5", **RANDOM[case], steps=1000, every=1000)
    cellgpu("export", "first.h5", "-o", "frame.obj")
    keys = {
        key: value
        for key, value in RANDOM[case].items()
        if key not in ("cells", "fill", "boundary")
    }
    found = run(**keys, init=start, steps=10)
    before, after = frames_of("first.h5")[-1], checked()[0]
    assert after.is_open == before.is_open and after.neighbours() == before.neighbours()
    assert found["energy"][0] == pytest.approx(first["energy"][-1], rel=1e-11)


def test_centres_give_an_open_tissue_of_their_voronoi_cells():
    rows, columns = np.mgrid[0:6, 0:6].reshape(2, -1)
    spacing = np.sqrt(2 / np.sqrt(3))
    x, y = spacing * (columns + rows % 2 / 2) + 40, spacing * np.sqrt(3) / 2 * rows - 7
    found = run(**OPEN, init=write_table("centres.csv", x=x, y=y), steps=0)
    checked()
    np.testing.assert_allclose(found["cells/area"][0], 1)
    np.testing.assert_allclose(found["cells/position"][0, :, :2], np.column_stack([x, y]))


@pytest.mark.parametrize("name", ["wound", "colony"])
def test_the_examples_run_without_a_warning(name):
    assert "warning" not in cellgpu("run", ROOT / f"configs/{name}.ini", "-o", "run.h5").stderr
    last = checked(every=100)[-1]
    assert last.observed["hole_area"] == 0 and last.observed["cells"] > 150


@pytest.mark.parametrize("kind", ["random", "two sizes", "oblong grid"])
def test_irregular_centres_give_one_sheet(kind):
    random = np.random.default_rng(2)
    grid = np.mgrid[0:12, 0:12].reshape(2, -1).T + random.uniform(-0.1, 0.1, (144, 2))
    x, y = {
        "random": random.uniform(0, 12, (144, 2)),
        "two sizes": np.vstack([0.5 * grid - [6.5, 0], 1.5 * grid[grid.max(axis=1) < 4.5]]),
        "oblong grid": grid * [1.4, 0.7],
    }[kind].T
    found = run(**OPEN, init=write_table("centres.csv", x=x, y=y), steps=0)
    checked()
    assert found["pieces"][0] == 1 and found["hole_area"][0] == 0
    assert 0.8 < found["area"][0] / (92 if kind == "two sizes" else 144) < 1.35


def test_a_square_lattice_runs_in_single_precision():
    run(**OPEN, cells=36, init="square", p0=4.1, precision="single", steps=50, every=50)
    frames_of("run.h5")[-1].check()


def test_a_file_that_sets_the_boundary_resumes_and_sweeps():
    keys = dict(model="avm", init=mesh(square(0, 0), square(1, 0)), rim_tension=0.1, every=20)
    expected = run(**keys, steps=60)
    run(**keys, steps=40)
    cellgpu("run", write_config(**keys, steps=60), "--resume")
    assert_same_bits(Trajectory("run.h5"), expected)
    config = write_config(**keys, steps=20, text="[sweep]\ncells.p0 = 3.7, 3.8\n")
    done = cellgpu("sweep", config, "-o", "study")
    assert "2 of 2" in done.stdout + done.stderr
    assert len(cellgpu("analyze", "means", "study").stdout.splitlines()) == 3


def test_changes_at_the_rim_keep_the_momentum():
    found = run(
        **OPEN,
        cells=4,
        dynamics="nve",
        temperature=0.02,
        p0=3.6,
        steps=1500,
        every=100,
        fields="velocity",
    )
    assert len(set(found["vertices"])) > 2
    assert abs(np.nansum(found["vertices/velocity"], axis=1)).max() < 1e-10
