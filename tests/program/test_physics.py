"""Results against closed forms and the original cellGPU."""

import re

import numpy as np
import pytest
from support import LONG, assert_tiles_the_box, reference, run, write_table


def header_value(path, name):
    return float(re.search(rf"# {name} = (\S+)", path.read_text())[1])


@pytest.mark.parametrize(
    "state", ["spv-solid.csv", "spv-fluid.csv", "avm-solid.obj", "avm-fluid.obj"]
)
def test_forces_and_energy_are_the_originals(state):
    path, model = reference(f"forces/{state}"), state[:3]
    result = run(model=model, init=path, p0=header_value(path, "p0"), steps=0, fields="force")
    if model == "spv":
        table = np.loadtxt(path, delimiter=",", skiprows=4)
        expected, found = table[:, 2:], result["cells/force"]
        assert np.array_equal(result["cells/position"][0, :, :2], table[:, :2])
    else:
        expected = np.loadtxt(str(path).replace(".obj", "-forces.csv"), delimiter=",", skiprows=1)
        found = result["vertices/force"]
    assert np.abs(found[0, :, :2] - expected).max() < 1e-11
    assert abs(result["energy"][0] - header_value(path, "energy")) < 1e-11
    assert_tiles_the_box(result)


@pytest.mark.parametrize("model", ["spv", "avm"])
@pytest.mark.parametrize("cells", [64, 81, 120])
def test_regular_hexagons_feel_no_force(model, cells):
    result = run(model=model, cells=cells, init="hexagonal", steps=0, fields="force", a0=2)
    assert abs(result["shape_index"][0] - np.sqrt(8 * np.sqrt(3))) < 1e-12
    assert np.abs(result["cells/area"] - 2).max() < 1e-12
    assert np.abs(result["cells/force" if model == "spv" else "vertices/force"]).max() < 1e-12


def test_poisson_points_have_the_known_statistics():
    result = run(cells=200000, init="random", steps=0)
    shares = np.bincount(np.bincount(result["vertex_cells"].ravel()))[4:9] / 200000
    assert abs(result["cells/perimeter"].mean() - 4) < 0.004
    assert abs(result["cells/area"].var() - 0.280) < 0.006
    assert np.abs(shares - [0.107, 0.260, 0.294, 0.199, 0.091]).max() < 0.004


@pytest.mark.parametrize("dr", [0.25, 2])
def test_free_cells_are_active_brownian_particles(dr):
    result = run(cells=4096, ka=0, kp=0, v0=0.3, dr=dr, dt=0.01, steps=1000, every=100)
    t = result.time[1:]
    expected = 2 * 0.3**2 * (dr * t - 1 + np.exp(-dr * t)) / dr**2
    # One standard error is at most 1.6%.
    np.testing.assert_allclose(result["msd"][1:], expected, rtol=0.05)


STEADY_STATES = [
    ("spv", 3.8, 0.3, (3.8700, 0.0002), (0.00955, 0.00004), (12.6, 0.6)),
    ("spv", 3.9, 0.1, (3.9061, 0.0001), (0.001335, 0.000002), (2.86, 0.18)),
    ("avm", 3.8, 0.3, (3.8634, 0.0003), (0.00684, 0.00005), None),
    ("avm", 4.0, 0.1, (4.0034, 0.0001), (0.000614, 0.000003), None),
]


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("model, p0, v0, shape, energy, msd", STEADY_STATES)
def test_steady_states_are_the_originals(model, p0, v0, shape, energy, msd, precision):
    """Each figure is the original's mean and standard deviation over four runs."""
    if p0 == 3.9 and not LONG:
        pytest.skip("its four seeds are left to scripts/soak")
    dt, discarded, measured = (0.05, 10000, 20000) if model == "spv" else (0.01, 20000, 50000)
    # At p0 = 3.9, one run's energy scatters by 4.4e-6, twice what the original's four runs suggest.
    seeds = range(1, 5 if p0 == 3.9 else 2)
    keys = dict(model=model, p0=p0, v0=v0, dt=dt, steps=discarded + measured, every=100)
    results = [run(**keys, precision=precision, seed=seed) for seed in seeds]
    steady = results[0].step >= discarded

    def mean(name):
        return np.mean([result[name][steady] for result in results])

    assert abs(mean("shape_index") - shape[0]) < 4 * shape[1]
    assert abs(mean("energy") / 1024 - energy[0]) < 4 * energy[1]
    if msd:
        path = results[0].unwrapped()[steady]
        assert abs((path[-1] - path[0]).var(axis=0).sum() - msd[0]) < 4 * msd[1]


def test_one_step_follows_the_equation_of_motion_with_each_cells_own_values():
    random = np.random.default_rng(1)
    start = run(cells=2000, steps=0)["cells/position"][0]
    v0, dr = random.uniform(0, 0.5, 2000), np.repeat([0, 0.5], 1000)
    theta = random.uniform(-3, 3, 2000)
    write_table(
        "t.csv",
        f"{2000**0.5!r} {2000**0.5!r}",
        x=start[:, 0],
        y=start[:, 1],
        v0=v0,
        dr=dr,
        theta=theta,
    )
    result = run(init="t.csv", steps=1, dt=0.01, mobility=0.7, fields="force director velocity")

    velocity = 0.7 * result["cells/force"][0, :, :2] + (v0 * [np.cos(theta), np.sin(theta)]).T
    assert np.abs(result["cells/velocity"][0, :, :2] - velocity).max() < 1e-14
    assert np.abs(np.diff(result.unwrapped(), axis=0)[0] - 0.01 * velocity).max() < 1e-13
    turn = np.angle(np.exp(1j * (result["cells/director"][1] - theta)))
    assert np.abs(turn[:1000]).max() < 1e-15
    assert turn[1000:].var() == pytest.approx(2 * 0.5 * 0.01, rel=0.15)


def test_a_vertex_is_propelled_by_the_mean_of_its_three_cells():
    result = run(
        model="avm", cells=100, init="hexagonal", v0=0.2, p0=3.5, steps=1, fields="force director"
    )
    theta = result["cells/director"][0][result["vertex_cells"][0]]
    propulsion = 0.2 * np.stack([np.cos(theta), np.sin(theta)], axis=-1).mean(axis=1)
    expected = 0.01 * (result["vertices/force"][0, :, :2] + propulsion)
    assert np.abs(np.diff(result.unwrapped("vertices"), axis=0)[0] - expected).max() < 1e-13


@pytest.mark.parametrize("model", ["spv", "avm"])
def test_observables_follow_from_the_saved_fields(model):
    result = run(
        model=model,
        cells=100,
        v0=0.6,
        p0=3.7,
        a0=1.5,
        ka=2,
        kp=0.5,
        dt=0.02,
        steps=9000,
        every=100,
        box="13 11 2",
    )
    area, perimeter = result["cells/area"], result["cells/perimeter"]
    energy = 2 * (area - 1.5) ** 2 + 0.5 * (perimeter - 3.7 * np.sqrt(1.5)) ** 2
    path = result.unwrapped()
    np.testing.assert_allclose(result["energy"], energy.sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(result["shape_index"], (perimeter / np.sqrt(area)).mean(axis=1))
    np.testing.assert_allclose(result["msd"], (path - path[0]).var(axis=1).sum(axis=1), atol=1e-11)
    assert np.abs(result["cells/image"]).max() > 0
    assert np.abs(np.diff(path, axis=0)).max() < 2, "an unwrapped path jumps"
    inside = result["cells/position"][..., :2] @ np.linalg.inv(result.box())
    assert inside.min() > -1e-15 and inside.max() < 1 + 1e-15


def test_single_precision_keeps_slow_motion_far_from_the_origin():
    """Each step moves a cell 1e-7, where a float at x = 1000 resolves only 6e-5."""
    keys = dict(cells=8000, box="1000 8", ka=0, kp=0, v0=1e-5, dr=0, steps=100)
    path = run(precision="single", **keys).unwrapped()
    np.testing.assert_allclose(np.linalg.norm(path[-1] - path[0], axis=1), 1e-5, rtol=1e-5)

    keys = dict(cells=8000, box="1000 8", steps=0, fields="force")
    error = run(precision="single", **keys)["cells/force"] - run(**keys)["cells/force"]
    assert 0 < np.sqrt((error**2).mean()) < 1e-5
