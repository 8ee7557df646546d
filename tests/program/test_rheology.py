"""Flow curves and dynamic moduli, against numpy and closed forms."""

import h5py
import numpy as np
import pytest
from support import ROOT, cellgpu, run, write_config, write_obj
from test_analyze import analyze, assert_close, svg_texts
from test_plots import Script

SOLID = dict(model="avm", cells=36, p0=3.7, v0=0, dt=0.02)
RATES = """
[stage rest]
steps = 100
[stage fast]
steps = 400
shear_rate = 0.2
[stage slow]
steps = 800
shear_rate = 0.1
[stage ramp]
steps = 40
shear_rate = 0.1 to 0.2
[stage again]
steps = 400
shear_rate = 0.2
"""


def rewrite_stress(function):
    with h5py.File("run.h5", "r+") as file:
        file["scalars/stress_xy"][:] = function(file["scalars/time"][:])


def test_each_sheared_stage_gives_a_point_of_the_flow_curve():
    scalars = run(**SOLID, scalars_every=5, every=100, text=RATES).scalars
    table = analyze("flow", "run.h5")
    assert list(table["shear_rate"]) == [0.2, 0.1, 0.2]
    assert "[stage ramp] is left out" in table["stderr"] and "rest" not in table["stderr"]
    for row, (first, last) in enumerate([(200, 500), (700, 1300), (1440, 1740)]):
        taken = (scalars["step"] >= first) & (scalars["step"] <= last)
        stress = scalars["stress_xy"][taken]
        assert table["samples"][row] == len(stress)
        assert_close(table["stress"][row], stress.mean())
        assert_close(table["viscosity"][row], stress.mean() / table["shear_rate"][row])
        normal = scalars["stress_xx"][taken] - scalars["stress_yy"][taken]
        assert_close(table["normal_difference"][row], normal.mean())
        block = 8 * np.arange(len(stress)) // len(stress)
        without = [stress[block != k].mean() for k in range(8)]
        assert table["stress_error"][row] == pytest.approx(np.std(without) * 7**0.5, rel=1e-3)
    assert list(analyze("flow", "run.h5", "--stage", "slow")["shear_rate"]) == [0.1]
    later = analyze("flow", "run.h5", "--from", 24)
    assert list(later["shear_rate"]) == [0.1, 0.2] and list(later["samples"]) == [21, 61]
    assert list(Script("flow", "run.h5").curves[0][:, 0]) == [0.2, 0.1, 0.2]


def test_the_power_of_the_stress_is_what_friction_dissipates():
    keys = dict(cells=64, p0=3.7, v0=0, dt=0.005, mobility=2, steps=12000, every=10)
    result = run(**keys, shear_rate=0.05, fields="force")
    taken = result.step >= 3000
    friction = 2 * (result["cells/force"][taken] ** 2).sum(axis=(1, 2)).mean()
    stored = (result["energy"][-1] - result["energy"][taken][0]) / 45
    viscosity = analyze("flow", "run.h5")["viscosity"][0]
    assert viscosity * 0.05**2 * 64 == pytest.approx(friction + stored, rel=0.02)


def test_files_of_one_rate_are_replicas_and_the_others_are_not():
    keys, files = dict(SOLID, steps=200, scalars_every=5), {"a": 0.3, "b": -0.1, "c": 0.3}
    for seed, (name, rate) in enumerate(files.items()):
        run(name, **keys, shear_rate=rate, seed=seed)
    a, b, c = [analyze("flow", name) for name in files]
    table = analyze("flow", *files, "--plot", "a.svg")
    assert list(table["shear_rate"]) == [-0.1, 0.3] and "differ" not in table["stderr"]
    assert_close(table["stress"], [b["stress"][0], (a["stress"][0] + c["stress"][0]) / 2])
    errors = [b["stress_error"][0], abs(a["stress"][0] - c["stress"][0]) / 2]
    np.testing.assert_allclose(table["stress_error"], errors, rtol=1e-3)
    assert table["viscosity"][0] > 0


def sweep(text, **keys):
    config = write_config(**{**SOLID, "steps": 80, "scalars_every": 1, **keys}, text=text)
    cellgpu("sweep", config, "-o", "study")


def test_a_sweep_over_rates_gives_one_curve_for_each_value_of_its_other_keys():
    sweep("[sweep]\ndeform.shear_rate = 0.3, 0, 0.1\ncells.p0 = 3.6, 3.7\nreplicas = 2\n")
    drawn = Script("flow", "study", "--y", "viscosity")
    assert list(drawn.table["shear_rate"]) == [0.3, 0.3, 0.1, 0.1]
    assert "shear_rate=0_p0=3.6_seed=1.h5 is left out" in drawn.table["stderr"]
    assert [list(curve[:, 0]) for curve in drawn.curves] == [[0.1, 0.3]] * 2
    assert_close(drawn.curves[1][:, 1], drawn.table["viscosity"][[3, 1]])
    assert "'cells.p0 = 3.7'" in drawn.text and drawn.is_logarithmic("x")


def test_a_sweep_at_one_rate_is_drawn_over_its_key():
    sweep("[sweep]\ncells.p0 = 3.6, 3.7\n", shear_rate=0.1)
    assert list(Script("flow", "study").curves[0][:, 0]) == [3.6, 3.7]


@pytest.mark.parametrize(
    "stress, is_steady",
    [
        (lambda t: 1 + 0.3 * np.sin(7 * t), True),
        (lambda t: 1 + 0.002 * t, True),
        (lambda t: t, False),
        (lambda t: 1 + np.exp(-t / 20) + 0.1 * np.sin(7 * t), False),
    ],
)
def test_a_stress_that_drifts_is_called_so(stress, is_steady):
    run(**SOLID, shear_rate=0.1, steps=1000, scalars_every=2)
    rewrite_stress(stress)
    said = analyze("flow", "run.h5")["stderr"]
    assert said == "" if is_steady else "run.h5: the stress is not steady" in said


def test_a_short_or_sparse_flow_is_doubted():
    run(**SOLID, shear_rate=0.1, steps=100, scalars_every=2)
    rewrite_stress(np.ones_like)
    assert "the strain is only 0.2" in analyze("flow", "run.h5")["stderr"]
    run(**SOLID, shear_rate=0.1, steps=100, log_frames=3)
    assert "too few samples" in analyze("flow", "run.h5")["stderr"]


def test_a_running_job_gives_the_stages_that_it_has_reached():
    scalars = run(**SOLID, scalars_every=5, every=100, text=RATES).scalars
    with h5py.File("run.h5", "r+") as file:
        file["particles/cells/position/step"].resize(10, axis=0)
    table = analyze("flow", "run.h5")
    taken = (scalars["step"] >= 600) & (scalars["step"] <= 900)
    assert list(table["shear_rate"]) == [0.2, 0.1]
    assert_close(table["stress"][1], scalars["stress_xy"][taken].mean())


def write_honeycomb(columns=4, rows=4):
    """Of cells with unit area. Returns the length of a side."""
    side, corners, faces = (2 / 27**0.5) ** 0.5, {}, []
    for row, column in np.ndindex(rows, columns):
        x, y = 2 * column + row % 2, 3 * row
        around = [(1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1), (0, -2)]
        places = [((x + i) % (2 * columns), (y + j) % (3 * rows)) for i, j in around]
        faces.append([corners.setdefault(place, len(corners)) for place in places])
    unit = np.array([3**0.5, 1]) * side / 2
    box = "{!r} {!r}".format(*(unit * [2 * columns, 3 * rows]).tolist())
    write_obj("honeycomb.obj", np.array(list(corners)) * unit, faces, box)
    return side


def test_a_honeycomb_is_a_standard_linear_solid():
    """Its two lattices of vertices slide against each other, with one relaxation rate."""
    side, periods = write_honeycomb(), [1, 4, 16]
    stages = [f"[stage t{t}]\nshear_period = {t}\nsteps = {max(t, 4) * 4000}\n" for t in periods]
    keys = dict(model="avm", init="honeycomb.obj", p0=3.5, v0=0, dt=0.002, scalars_every=20)
    run(**keys, shear_amplitude=1e-4, every=0, text="".join(stages))
    table = analyze("oscillation", "run.h5")
    assert table["stderr"] == "" and list(table["amplitude"]) == [1e-4] * 3
    assert_close(table["omega"], 2 * np.pi / np.array(periods))
    perimeter = 6 * side
    tension = 2 * (perimeter - 3.5)
    static, affine = tension * perimeter / 4, 3 * tension * perimeter / 8
    turn = 1j * table["omega"] / (6 * tension / side)
    expected = static + (affine - static) * turn / (1 + turn)
    np.testing.assert_allclose(table["storage_modulus"], expected.real, rtol=0.003)
    np.testing.assert_allclose(table["loss_modulus"], expected.imag, rtol=0.01)


def test_the_moduli_are_the_fourier_coefficients_of_the_last_whole_periods():
    text = "[stage rest]\nsteps = 37\n[stage shake]\nsteps = 550\nshear_amplitude = 0.1\n"
    scalars = run(**SOLID, shear_period=2, scalars_every=5, text=text).scalars
    table = analyze("oscillation", "run.h5")
    phase, stress = np.pi * (scalars["time"][-80:] - 0.74), scalars["stress_xy"][-80:]
    each = (2j * stress * np.exp(-1j * phase) / 0.1).reshape(4, 20).mean(axis=1)
    assert list(table["samples"]) == [4]
    for name, values in ("storage_modulus", each.real), ("loss_modulus", each.imag):
        assert_close(table[name], values.mean())
        assert table[name + "_error"][0] == pytest.approx(values.std(ddof=1) / 2, rel=1e-3)


def test_a_residual_stress_does_not_leak_into_a_period_that_the_samples_do_not_divide():
    run(**SOLID, shear_amplitude=-1e-3, shear_period=1.234, steps=400, scalars_every=7)
    omega = 2 * np.pi / 1.234
    rewrite_stress(lambda t: 5 - 1e-3 * (3 * np.sin(omega * t) + 2 * np.cos(omega * t)))
    table = analyze("oscillation", "run.h5")
    assert_close([table["storage_modulus"], table["loss_modulus"]], [[3], [2]])
    rewrite_stress(lambda t: t * np.sin(omega * t))
    assert "not steady" in analyze("oscillation", "run.h5")["stderr"]


@pytest.mark.parametrize(
    "keys, message, periods",
    [
        (dict(steps=100, scalars_every=5), "no whole period", 0),
        (dict(steps=200, scalars_every=5), "one period is too few", 1),
        (dict(steps=800, scalars_every=13), "scalars_every to at most 12", 0),
        (dict(steps=800, every=50), "needs 8 evenly spread samples", 0),
        (dict(steps=800, log_frames=10), "needs 8 evenly spread samples", 0),
    ],
)
def test_too_few_periods_or_samples_are_named(keys, message, periods):
    run(**SOLID, shear_amplitude=0.01, shear_period=2, **keys)
    table = analyze("oscillation", "run.h5")
    assert message in table["stderr"] and list(table["samples"]) == [periods]
    assert np.isfinite(table["loss_modulus"][0]) == (periods > 0)


def test_both_moduli_are_drawn_over_the_setting_that_varies():
    sweep("[sweep]\ndeform.shear_amplitude = 0.1, 0.01\n", shear_period=0.4)
    table = analyze("oscillation", "study", "--plot", "a.svg")
    assert {"G′", "G″", "strain amplitude"} <= set(svg_texts("a.svg"))
    storage, loss = Script("oscillation", "study").curves
    assert_close(storage[::-1, :2].T, [table["amplitude"], table["storage_modulus"]])
    assert_close(loss[::-1, 1], table["loss_modulus"])


@pytest.mark.parametrize(
    "quantity, keys",
    [
        ("flow", {}),
        ("flow", dict(shear_rate=0.1, shear_amplitude=0.1)),
        ("flow", dict(shear_rate=0.1, pure_shear_rate=0.1)),
        ("flow", dict(dynamics="fire", shear_increment=0.01, increment_every=5)),
        ("oscillation", dict(shear_rate=0.1, shear_amplitude=0.1)),
        ("oscillation", dict(shear_amplitude=0.1, steps=0)),
    ],
)
def test_other_protocols_are_refused(quantity, keys):
    run(**{**SOLID, "steps": 20, **keys})
    assert "and no other deformation" in cellgpu("analyze", quantity, "run.h5", status=2).stderr


def test_the_example_gives_a_nearly_newtonian_fluid():
    cellgpu("run", ROOT / "configs/flow.ini", "--set", "system.cells=64")
    table = analyze("flow", "flow.h5")
    assert list(table["shear_rate"]) == [0.1, 0.03, 0.01, 0.003]
    assert table["stress"][0] > table["stress"][1] > table["stress"][2] > 0
    assert table["viscosity"][:3].max() < 2 * table["viscosity"][:3].min()
