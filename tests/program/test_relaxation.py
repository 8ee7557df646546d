"""The fit of the slow decay in `cellgpu analyze tau`."""

import h5py
import numpy as np
import pytest
from scipy.optimize import brentq, least_squares
from scipy.special import j0
from support import LONG, run
from test_analyze import FREE, analyze

FIT = ["tau_fit", "plateau", "beta"]


def analyse_curve(fs, steps=10**4, per_decade=20):
    """Of a file whose cells move in opposite pairs, as far as makes Fs(time) = fs(time)."""
    keys = dict(cells=16, ka=0, kp=0, v0=0, dt=0.1, every=0, sort_every=0)
    time = run(**keys, steps=steps, log_frames=per_decade).time
    lengths = [brentq(lambda r: j0(10 * r) - fs(t), 0, 0.38, xtol=1e-15) for t in time]
    with h5py.File("run.h5", "r+") as file:
        positions = file["particles/cells/position/value"]
        moved = positions[:]
        moved[:, :, 0] = moved[0, :, 0] + np.outer(lengths, (-1) ** np.arange(16))
        positions[:] = moved
    return analyze("tau", "run.h5", "--q", 10)


def two_steps(plateau, tau, beta, fast_power=2):
    def fs(t):
        return (1 - plateau) * np.exp(-(t**fast_power)) + plateau * np.exp(-((t / tau) ** beta))

    return fs


@pytest.mark.parametrize(
    "plateau, tau, beta, fast_power, said",
    [
        (0.2, 100, 1, 2, "tau is ballistic"),
        (0.8, 100, 0.7, 2, None),
        (0.3, 200, 0.8, 1, "tau belongs to the fast decay"),
        (0.7, 200, 0.6, 1, None),
        (1, 30, 0.5, 1, None),
    ],
)
def test_the_slow_step_of_a_known_curve_is_found(plateau, tau, beta, fast_power, said):
    table = analyse_curve(two_steps(plateau, tau, beta, fast_power))
    np.testing.assert_allclose([table[name][0] for name in FIT], [tau, plateau, beta], rtol=0.03)
    assert said in table["stderr"] if said else "tau " not in table["stderr"]


def test_the_new_columns_follow_the_old():
    columns = list(analyse_curve(two_steps(0.8, 100, 0.7)))
    assert columns[:9] == ["tau", "tau_error", "samples"] + [
        name + end for name in FIT for end in ("", "_error")
    ]


@pytest.mark.parametrize("beta", [0.7, 1.4])
def test_a_ringing_curve_is_fitted_from_its_first_minimum_as_scipy_would(beta):
    def fs(t):
        return 0.7 * np.exp(-t / 2) * np.sinc(t / 3) + 0.3 * np.exp(-((t / 60) ** beta))

    table, curve = analyse_curve(fs, per_decade=10), analyze("fs", "run.h5", "--q", 10)
    first, last = np.argmax(np.diff(curve["fs"]) > 0), np.argmax(curve["fs"] < 0.02)
    time, values = curve["time"][first : last + 1], curve["fs"][first : last + 1]
    weights = np.sqrt(np.r_[time[1:], time[-1]] - np.r_[time[0], time[:-1]])
    best = least_squares(
        lambda p: weights * (p[1] * np.exp(-((time / p[0]) ** p[2])) - values),
        [50, 0.3, 0.9],
        bounds=(0, [np.inf, 1, 1]),
        **dict.fromkeys(["xtol", "ftol", "gtol"], 1e-14),
    )
    np.testing.assert_allclose([table[name][0] for name in FIT], best.x, rtol=1e-5)
    assert (table["beta"][0] == 1) == (beta > 1)


@pytest.mark.parametrize(
    "fs",
    [
        two_steps(0.8, 5000, 0.8),
        lambda t: np.exp(-((t / 30) ** 2)),
        lambda t: 1,
        lambda t: 0.6 * np.exp(-((t / 3) ** 1.5)) + 0.4 / (1 + t / 5),
    ],
    ids=["too slow", "free flight", "still", "only a tail"],
)
def test_no_time_is_fitted_without_a_slow_decay(fs):
    table = analyse_curve(fs)
    assert np.isnan([table[name][0] for name in FIT]).all()
    assert "tau_fit is empty" in table["stderr"]


def test_free_brownian_cells_decay_as_one_exponential():
    run(**FREE, dynamics="brownian", temperature=0.05, dt=0.01, steps=1000, every=5)
    table = analyze("tau", "run.h5", "--samples", 50, "--max", 3)
    expected = [1 / (4 * np.pi**2 * 0.05), 1, 1]
    np.testing.assert_allclose([table[name][0] for name in FIT], expected, rtol=0.03)
    assert 0 < table["tau_fit_error"][0] < 0.02 and table["stderr"] == ""


def test_frames_too_far_apart_are_named():
    run(**FREE, dynamics="brownian", temperature=0.05, dt=0.01, steps=300, every=100)
    assert "below 1/e at the first lag" in analyze("tau", "run.h5")["stderr"]


@pytest.mark.parametrize(
    "temperature, expected", [(0.016, 13.3), (0.010, 38.7)] if LONG else [(0.016, 13.3)]
)
def test_a_thermal_tissue_relaxes_in_the_time_of_another_programs_table(temperature, expected):
    """That table is for 4096 cells, and gives the cage-relative Fs at q = 6.8."""
    settle = f"[stage settle]\ndynamics = langevin\nsteps = {15000 if LONG else 4000}\nsave = no\n"
    text = settle + f"[stage measure]\ndynamics = nvt\nsteps = {24000 if LONG else 10000}\n"
    keys = dict(cells=1024 if LONG else 400, p0=3.8, dt=0.025, every=40, fields="-area -perimeter")
    run(**keys, temperature=temperature, text=text)
    table = analyze("tau", "run.h5", "--cage", "--q", 6.8, "--samples", 100, "--max", 200)
    print(temperature, {name: table[name][0] for name in table if name != "stderr"})
    assert table["tau"][0] < 3.2 and "tau is ballistic" in table["stderr"]
    assert table["tau_fit"][0] == pytest.approx(expected, rel=0.3)
