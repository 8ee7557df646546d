"""Cell types, line tension and the stress."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from support import polygons, refusal, run, write_obj, write_table

both_models = pytest.mark.parametrize("model", ["spv", "avm"])
MIXTURE = """
[type a]
fraction = 0.3
p0 = 3.9
[type b]
fraction = 0.3
ka = 2
[type c]
[tension]
a b = 0.3
c a = -0.1
b b = 0.05
"""


class Sample:
    """A small mixed tissue, whose energy can be had at any positions and box."""

    def __init__(self, model):
        self.model, self.moving = model, "cells" if model == "spv" else "vertices"
        self.start = run(
            model=model, cells=30, box="6 5 1", steps=0, text=MIXTURE, fields="force stress"
        )
        self.points = self.start[f"{self.moving}/position"][0, :, :2]

    def energy(self, points, strain=np.zeros((2, 2))):
        mapping = (np.eye(2) + strain).T
        (lx, _), (xy, ly) = (self.start.box() @ mapping).tolist()
        points, box = points @ mapping, f"{lx!r} {ly!r} {xy!r}"
        if self.model == "spv":
            init = write_table("t.csv", box, x=points[:, 0], y=points[:, 1])
        else:
            init = write_obj("m.obj", points, polygons(self.start), box)
        return run(model=self.model, init=init, steps=0, text=MIXTURE)["energy"][0]


@both_models
def test_forces_with_tension_are_minus_the_gradient(model):
    sample = Sample(model)
    for seed in range(5):
        nudge = 1e-6 * np.random.default_rng(seed).normal(size=sample.points.shape)
        change = (sample.energy(sample.points + nudge) - sample.energy(sample.points - nudge)) / 2
        work = (sample.start[f"{sample.moving}/force"][0, :, :2] * nudge).sum()
        assert change == pytest.approx(-work, rel=1e-6)


@both_models
def test_the_stress_is_the_derivative_of_the_energy_under_strain(model):
    sample = Sample(model)
    for column, (name, row, across) in enumerate([("xx", 0, 0), ("xy", 0, 1), ("yy", 1, 1)]):
        strain = np.zeros((2, 2))
        strain[row, across] = 1e-6
        slope = (
            sample.energy(sample.points, strain) - sample.energy(sample.points, -strain)
        ) / 2e-6
        total = sample.start[f"stress_{name}"][0]
        assert total == pytest.approx(slope / 30, abs=1e-8)
        assert sample.start["cells/stress"][0, :, column] @ sample.start["cells/area"][
            0
        ] == pytest.approx(30 * total)


@both_models
def test_a_straight_boundary_costs_its_length_times_the_tension(model):
    text = "[type left]\nregion = stripe x -1 3\n[type right]\n[tension]\nleft right = 0.25\n"
    result = run(model=model, cells=64, init="square", p0=4, steps=0, text=text)
    assert result["energy"][0] == pytest.approx(2 * 8 * 0.25)
    x = result["cells/position"][0, :, 0]
    assert np.array_equal(result["cells/species"][0] == 0, (x < 3) | (x > 7))


@pytest.mark.parametrize("tilt", [0, 3])
def test_a_rectangle_repeats_with_the_box(tilt):
    text = "[type in]\nregion = rectangle -2 7 3 12\n[type out]\n"
    result = run(cells=100, box=f"10 10 {tilt}", steps=0, text=text)
    images = [(i, j) for i in range(-2, 3) for j in range(-2, 3)] @ result.box()
    tiled = result["cells/position"][0, :, None, :2] + images
    inside = ((tiled > (-2, 7)) & (tiled < (3, 12))).all(axis=2).any(axis=1)
    assert np.array_equal(result["cells/species"][0] == 0, inside) and 20 < inside.sum() < 30


def unlike_share(result, frame):
    kinds = result["cells/species"][frame][result["vertex_cells"][frame]]
    return (kinds != np.roll(kinds, 1, axis=1)).mean()


@both_models
def test_two_types_with_tension_sort(model):
    def final_share(tension):
        text = f"[type a]\nfraction = 0.5\n[type b]\n[tension]\na b = {tension}\n"
        return unlike_share(
            run(model=model, cells=400, v0=0.4, dt=0.02, steps=25000, every=0, text=text), -1
        )

    assert final_share(0) == pytest.approx(0.5, abs=0.05)
    assert final_share(0.15) < 0.33


@both_models
@pytest.mark.parametrize("dynamics", ["active", "brownian", "langevin", "nvt"])
def test_a_pinned_disc_stays_where_it_is(model, dynamics):
    text = "[type free]\n[type wall]\nregion = disc 0 0 3\npinned = yes\n"
    heat = dict(v0=0.3) if dynamics == "active" else dict(temperature=0.01)
    result = run(
        model=model, cells=100, dynamics=dynamics, steps=300, text=text, t1_length=1e-4, **heat
    )
    start, pinned = result["cells/position"][0, :, :2], result["cells/species"][0] == 1
    assert np.array_equal(pinned, np.hypot(*(start - 10 * np.rint(start / 10)).T) < 3)
    moved = np.linalg.norm(np.diff(result.unwrapped(), axis=0)[0], axis=1)
    assert moved[pinned].max() < 1e-13 and moved[~pinned].min() > 1e-4


@pytest.mark.parametrize("distribution, deviation", [("uniform", 0.2 / 3**0.5), ("normal", 0.2)])
def test_fractions_are_exact_and_a0_has_its_spread(distribution, deviation):
    text = "[type big]\nfraction = 0.25\na0 = 2\na0_spread = 0\n[type small]\n"
    result = run(cells=8000, steps=0, a0_spread=0.2, a0_distribution=distribution, text=text)
    with h5py.File("run.h5") as file:
        a0, big = file["parameters/cells/a0"][:], result["cells/species"][0] == 0
        assert dict(file["parameters/species"].attrs) == {"big": 0, "small": 1}
    assert big.sum() == 2000 and (a0[big] == 2).all()
    assert a0[~big].mean() == pytest.approx(1, abs=0.01)
    assert a0[~big].std() == pytest.approx(deviation, rel=0.04)


def test_types_from_a_file_are_kept():
    first = run("first.h5", cells=30, steps=0, text=MIXTURE)
    again = run(init="first.h5", seed=2, steps=0, text=MIXTURE)
    assert np.array_equal(again["cells/species"], first["cells/species"])
    rows = "".join(
        f"{x},{y},{'cab'[k % 3]}\n" for k, (x, y, _) in enumerate(first["cells/position"][0])
    )
    Path("t.csv").write_text("x,y,type\n" + rows)
    assert run(init="t.csv", steps=0, text=MIXTURE)["cells/species"][0].tolist() == [2, 0, 1] * 10
    assert 'line 2 has the type "c"' in refusal(init="t.csv", text="[type a]\n[type b]\n")


@pytest.mark.parametrize(
    "text, message",
    [
        ("[type a]\nfraction = 0.5", "some cells have no type"),
        ("[type a]\nfraction = 0.7\n[type b]\nfraction = 0.7", "add up to more than the tissue"),
        ("[type a]\nfraction = 2", "run.ini:8: fraction must be"),
        ("[type a]\nfracton = 1", 'did you mean "fraction"?'),
        ("[type a]\nregion = disc 1 2", "run.ini:8: a region is"),
        ("[type a]\nregion = rectangle 3 0 1 2", "the lower edges first"),
        ("[type a]\nregion = disc 1 2 3\nfraction = 1", "not both"),
        ("[type a]\n[type A]", "run.ini:8: the section [type A] is repeated"),
        ("[type a b]", "must be one word"),
        ("[type a]\n[tension]\na b = 1", "run.ini:9: there is no section [type b]"),
        ("[type a]\n[type b]\n[tension]\na b = 1\nb a = 2", "given twice"),
        ("[type a]\np0 = 4\n[stage s]\np0 = 3", "run.ini:10: a stage cannot set p0"),
    ],
)
def test_a_mistake_about_types_is_named(text, message):
    assert message in refusal(text=text)


@both_models
def test_the_connectivity_refers_to_the_cells_as_h5md_requires(model):
    run(model=model, cells=30, steps=0)
    with h5py.File("run.h5") as file:
        reference = file["connectivity/vertex_cells"].attrs["particles_group"]
        assert file[reference] == file["particles/cells"]
