"""Thermal dynamics, the minimiser and alignment."""

import numpy as np
import pytest
from support import refusal, run

both_models = pytest.mark.parametrize("model", ["spv", "avm"])


def test_free_brownian_cells_diffuse():
    result = run(
        cells=4096,
        ka=0,
        kp=0,
        dynamics="brownian",
        temperature=0.02,
        mobility=0.5,
        steps=500,
        every=100,
    )
    np.testing.assert_allclose(result["msd"][1:], 4 * 0.5 * 0.02 * result.time[1:], rtol=0.05)


@both_models
def test_the_energy_error_of_nve_falls_as_dt_squared(model):
    def error(dt):
        result = run(
            model=model,
            cells=64,
            init="hexagonal",
            p0=3.6,
            dynamics="nve",
            temperature=1e-3,
            dt=dt,
            steps=round(2 / dt),
            every=1,
        )
        assert result["rearrangements"][-1] == 0
        total = result["energy"] + result["kinetic_energy"]
        return np.abs(total - total[0]).max()

    errors = [error(dt) for dt in [0.02, 0.01, 0.005]]
    np.testing.assert_allclose(np.divide(errors[:-1], errors[1:]), 4, rtol=0.03)


@pytest.mark.parametrize("dynamics, dt", [("brownian", 0.002), ("langevin", 0.02), ("nvt", 0.02)])
@pytest.mark.parametrize(
    "temperature, shape, hexagons, energy",
    [(0.016, 3.8488, 0.691, 0.01051), (0.010, 3.8337, 0.748, 0.00651)],
)
def test_thermal_dynamics_reach_the_known_equilibrium(
    dynamics, dt, temperature, shape, hexagons, energy
):
    """The reference's frames scatter by 0.001 in the shape index."""
    settle = (
        "[stage settle]\ndynamics = langevin\ndt = 0.03\nsteps = 15000\nsave = no\n"
        "[stage measure]\n"
    )
    result = run(
        dynamics=dynamics, temperature=temperature, dt=dt, steps=30000, every=300, text=settle
    )
    sides = [np.bincount(frame.ravel()) for frame in result["vertex_cells"]]
    assert abs(result["shape_index"].mean() - shape) < 0.002
    assert abs(np.mean(np.equal(sides, 6)) - hexagons) < 0.015
    assert result["energy"].mean() / 1024 == pytest.approx(energy, rel=0.03)


@both_models
@pytest.mark.parametrize("dynamics", ["langevin", "nvt"])
def test_the_kinetic_energy_has_the_canonical_mean_and_variance(model, dynamics):
    result = run(
        model=model,
        cells=64,
        p0=3.7,
        dynamics=dynamics,
        temperature=0.005,
        steps=200000,
        every=0,
        scalars_every=20,
    )
    freedoms = (128 if model == "spv" else 256) - (2 if dynamics == "nvt" else 0)
    kinetic = result.scalars["kinetic_energy"][1000:] / 0.005
    assert kinetic.mean() == pytest.approx(freedoms / 2, rel=0.02)
    assert kinetic.var() == pytest.approx(freedoms / 2, rel=0.2)


@pytest.mark.parametrize("p0, low, high", [(3.7, 1e-3, 0.1), (4.0, 0, 1e-12)])
def test_fire_finds_a_solid_or_a_floppy_vertex_tissue(p0, low, high):
    result = run(
        model="avm", cells=100, p0=p0, dynamics="fire", steps=100000, t1_length=0.01, fields="force"
    )
    assert "minimised in" in result.stderr
    assert result.step[-1] == 100000 and len(result.step) < 50
    assert result["largest_force"][-1] == pytest.approx(
        np.linalg.norm(result["vertices/force"][-1], axis=1).max()
    )
    assert result["largest_force"][-1] <= 1e-8
    assert low <= result["energy"][-1] / 100 < high


def test_fire_says_when_it_runs_out_of_steps():
    result = run(cells=100, p0=3.7, dynamics="fire", steps=20)
    assert "ran out of steps" in result.stderr and result["largest_force"][-1] > 1e-8


@both_models
def test_alignment_turns_the_directors_as_its_equation_says(model):
    result = run(
        model=model,
        cells=100,
        v0=0.3,
        dr=0,
        self_alignment=2,
        neighbour_alignment=3,
        steps=1,
        fields="director velocity",
        t1_length=1e-6,
    )
    theta, triangles = result["cells/director"][0], result["vertex_cells"][0]
    pull, velocity = np.zeros(100), np.zeros((100, 3))
    np.add.at(pull, triangles, np.sin(theta[np.roll(triangles, 1, axis=1)] - theta[triangles]))
    if model == "spv":
        velocity = result["cells/velocity"][0]
    else:
        np.add.at(velocity, triangles, result["vertices/velocity"][0][:, None])
    rate = 2 * np.sin(np.arctan2(velocity[:, 1], velocity[:, 0]) - theta) + 3 * pull / np.bincount(
        triangles.ravel()
    )
    turn = np.angle(np.exp(1j * (result["cells/director"][1] - theta)))
    np.testing.assert_allclose(turn, 0.01 * rate, atol=1e-13)


@pytest.mark.parametrize("alignment", [{}, dict(self_alignment=2), dict(neighbour_alignment=2)])
def test_aligning_cells_flock(alignment):
    result = run(
        cells=256, p0=3.7, v0=0.2, dr=0.2, dt=0.02, steps=10000, fields="director", **alignment
    )
    order = abs(np.exp(1j * result["cells/director"][-1]).mean())
    assert order > 0.7 if alignment else order < 0.2


@pytest.mark.parametrize(
    "keys, message",
    [
        (dict(dynamics="nvt"), "nvt needs a temperature"),
        (dict(dynamics="langevin", mobility=0), "langevin needs a mobility"),
        (dict(dynamics="brownian", self_alignment=1), "only active dynamics has directors"),
        (dict(shear_increment=0.01), "it needs dynamics = fire"),
        (dict(dynamics="fire", shear_rate=0.1), "fire has no time"),
        (dict(shear_rate=100), "would strain the tissue"),
    ],
)
def test_keys_that_do_not_go_together_are_refused(keys, message):
    assert message in refusal(**keys)


def test_crossed_cells_are_blamed_on_crowding_only_where_cells_are_crowded():
    crowded = run(model="avm", cells=36, division_rate=0.05, steps=3000, every=300).stderr
    assert "through crowding" in crowded and "keep_density" in crowded and "v0" not in crowded
    floppy = run(model="avm", cells=36, p0=4.6, v0=0.3, steps=3000, every=300).stderr
    assert "at high p0 or v0" in floppy and "crowding" not in floppy


def test_steps_that_a_minimiser_skips_are_not_reported_as_speed():
    assert "steps/s" in run(cells=30, steps=10).stdout
    assert "steps/s" not in run(cells=30, steps=10**6, dynamics="fire", p0=3.6).stdout
