"""Finite cells: Voronoi regions that are cut by discs."""

import re

import h5py
import numpy as np
import pytest
from discs import cells_of
from scipy.optimize import brentq
from support import (
    STANDIN,
    assert_same_bits,
    cellgpu,
    reference,
    refusal,
    run,
    write_config,
    write_table,
)

ISLANDS = dict(cells=60, box="13 11 2", init="random", cell_radius=0.9, a0=2, rim_tension=0.2)
TYPES = "[type a]\nfraction = 0.4\nrim_tension = 0.5\nkp = 2\n[type b]\n[tension]\na b = 0.3\n"


@pytest.mark.parametrize("name", ["islands", "sheet"])
@pytest.mark.parametrize("precision, tolerance", [("double", 1e-9), ("single", 2e-3)])
def test_shapes_and_forces_match_pyafv(name, precision, tolerance):
    path = reference(f"finite-voronoi/{name}.csv")
    header = dict(re.findall(r"# (\w+) = (.*)", path.read_text()))
    expected = np.genfromtxt(path, delimiter=",", skip_header=len(header), names=True)
    keys = {key: header[key] for key in ("a0", "p0", "rim_tension")}
    keys |= dict(cell_radius=header["radius"], least_contact=0, precision=precision)
    found = run(init=path, steps=0, fields="force", **keys)
    for column in ("area", "perimeter", "rim_length"):
        np.testing.assert_allclose(found[f"cells/{column}"][0], expected[column], 0, tolerance)
    force = np.c_[expected["fx"], expected["fy"]]
    np.testing.assert_allclose(found["cells/force"][0, :, :2], force, 0, tolerance)
    assert found["energy"][0] == pytest.approx(float(header["energy"]), abs=tolerance)


def test_forces_and_stress_are_the_derivatives_of_the_energy():
    keys = ISLANDS | dict(cells=24, box="7 6 1", least_contact=0, fields="force stress")
    found = run(steps=0, text=TYPES, **keys)
    centres, box, is_a = found["cells/position"][0, :, :2], found.box(), found["cells/species"] == 0
    is_a = is_a[0]

    def energy(centres, box):
        total = 0
        for row, cell in enumerate(cells_of(centres, 0.9, box)):
            kp, rim_tension = (2, 0.5) if is_a[row] else (1, 0.2)
            total += (cell.area - 2) ** 2 + kp * (cell.perimeter - 3.8 * 2**0.5) ** 2
            total += rim_tension * cell.rim
            total += sum(0.15 * s for other, s in cell.sides.items() if is_a[other] != is_a[row])
        return total

    rims = found["cells/rim_length"][0]
    assert 0 < np.count_nonzero(rims) < len(rims)
    assert found["energy"][0] == pytest.approx(energy(centres, box), rel=1e-12)
    step = 1e-6
    for move in step * np.eye(centres.size).reshape(-1, *centres.shape):
        slope = (energy(centres + move, box) - energy(centres - move, box)) / 2
        assert np.sum(found["cells/force"][0, :, :2] * move) == pytest.approx(-slope, abs=1e-12)
    for name, (i, j) in dict(xx=(0, 0), xy=(1, 0), yy=(1, 1)).items():
        strain = np.zeros((2, 2))
        strain[i, j] = step
        maps = np.eye(2) + strain, np.eye(2) - strain
        more, less = (energy(centres @ m, box @ m) for m in maps)
        expected = (more - less) / (2 * step) / np.linalg.det(box)
        assert found[f"stress_{name}"][0] == pytest.approx(expected, abs=1e-7)


def pair_at(distance, **keys):
    x, y = np.array([[5, 5], [5 + distance, 5], [5, 15], [15, 15]], float).T
    keys = dict(cell_radius=1, a0=np.pi, p0=4.8 / np.pi**0.5, rim_tension=0.2, steps=0) | keys
    return run(init=write_table("pair.csv", "20 20", x=x, y=y), fields="force", **keys)


def test_the_force_of_parting_is_bounded():
    """Both values lie within 0.001 of pyafv's."""
    for distance, pull in [(1.96, 2.439), (1.99, 2.240), (2.01, 0)]:
        force = pair_at(distance)["cells/force"][0]
        np.testing.assert_allclose(force[:, 0], [pull, -pull, 0, 0], atol=6e-4)
    assert pair_at(1.9999, least_contact=0)["cells/force"][0, 0, 0] > 15


def test_a_lone_cell_is_a_disc_and_a_pair_finds_its_distance():
    def energy(h):
        half_side, rim = np.sqrt(1 - h * h), 2 * np.pi - 2 * np.arccos(h)
        area, perimeter = h * half_side + rim / 2, 2 * half_side + rim
        return (area - np.pi) ** 2 + (perimeter - 4.8) ** 2 + 0.2 * rim

    found = pair_at(1.9, dynamics="fire", steps=5000, force_tolerance=1e-11)
    half = brentq(lambda h: energy(h + 1e-5) - energy(h - 1e-5), 0.1, 0.95)
    assert np.diff(found["cells/position"][-1, :2, 0]) == pytest.approx(2 * half, abs=1e-8)
    for name, value in dict(area=np.pi, perimeter=2 * np.pi, rim_length=2 * np.pi).items():
        np.testing.assert_allclose(found[f"cells/{name}"][-1, 2:], value, 1e-15)


def test_discs_too_large_to_cut_leave_a_confluent_tissue():
    keys = dict(cells=100, v0=0.3, steps=200, dt=0.05, fields="stress")
    whole, cut = run(**keys), run(cell_radius=2, rim_tension=1, **keys)
    assert not cut["cells/rim_length"].any()
    for name in ("cells/position", "cells/area", "cells/stress", "energy", "rearrangements"):
        np.testing.assert_allclose(cut[name], whole[name], atol=1e-10)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_moving_islands_have_the_same_bits_everywhere(precision):
    keys = ISLANDS | dict(v0=1, steps=150, every=50, precision=precision, fields="force stress")
    expected = run(simd="scalar", text=TYPES, **keys)
    last = cells_of(expected["cells/position"][-1, :, :2], 0.9, expected.box())
    tolerance = 1e-12 if precision == "double" else 1e-4
    np.testing.assert_allclose(expected["cells/area"][-1], [c.area for c in last], 0, tolerance)
    assert_same_bits(run(threads=3, sort_every=7, text=TYPES, **keys), expected)
    assert_same_bits(run(program=STANDIN, device="cuda", text=TYPES, **keys), expected)


def test_a_resumed_run_keeps_its_rim():
    whole = run(v0=1, steps=60, every=20, **ISLANDS)
    run(v0=1, steps=20, every=20, **ISLANDS)
    config = write_config(v0=1, steps=60, every=20, **ISLANDS)
    assert "checkpoint at step 20" in cellgpu("run", config, "-o", "run.h5", "--resume").stderr
    assert_same_bits(type(whole)("run.h5"), whole)


def test_only_a_file_with_a_rim_has_the_new_format_and_keys():
    for radius, version in [(0, 1), (1, 3)]:
        run(cells=16, steps=0, **({"cell_radius": radius} if radius else {}))
        with h5py.File("run.h5") as file, h5py.File("run.h5.checkpoint") as checkpoint:
            assert file["parameters"].attrs["format_version"] == checkpoint["header"][0] == version
            assert ("least_contact" in str(file["parameters"].attrs["config"])) == bool(radius)
            assert ("rim_tension" in checkpoint["uniform"]) == bool(radius)


def test_avm_has_no_finite_cells():
    assert "needs model = spv" in refusal(model="avm", cell_radius=1)
