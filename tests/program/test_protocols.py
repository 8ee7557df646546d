"""Stages, deformation and sampling; and that all the physics keeps the same bits and resumes."""

import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import (
    BUILD,
    ROOT,
    STANDIN,
    WIDE,
    Trajectory,
    assert_delaunay,
    assert_same_bits,
    assert_tiles_the_box,
    assert_valid_polygons,
    cellgpu,
    has_gpu,
    machine,
    refusal,
    run,
    write_config,
)

both_models = pytest.mark.parametrize("model", ["spv", "avm"])


def test_stages_run_in_order_with_their_own_output_and_ramps():
    text = """
    [stage unsaved]
    steps = 15
    save = no
    [stage ramp]
    steps = 10
    dt = 0.02
    every = 4
    cells.p0 = 3.7 to 3.9
    [stage last]
    every = 0
    """
    result = run(cells=50, steps=7, text=text)
    assert result.step.tolist() == [15, 19, 23, 25, 32]
    np.testing.assert_allclose(result.time, [0.15, 0.23, 0.31, 0.35, 0.42])
    p0 = np.array([3.7, 3.78, 3.86, 3.9, 3.8])[:, None]
    energy = (result["cells/area"] - 1) ** 2 + (result["cells/perimeter"] - p0) ** 2
    np.testing.assert_allclose(result["energy"], energy.sum(axis=1), rtol=1e-12)
    assert result["msd"][0] == 0 < result["msd"][1]


def test_log_spaced_frames_repeat_from_each_origin():
    result = run(cells=20, steps=3000, log_frames=2, origins=2, origin_every=500)
    lags = [0, 1, 3, 10, 32, 100, 316, 1000]
    assert result.step.tolist() == sorted(lags + [500 + lag for lag in lags] + [3000])
    assert "for 17 frames" in cellgpu("check", "run.ini").stdout


def test_scalars_are_the_observables_at_a_faster_cadence():
    keys = dict(cells=30, dynamics="langevin", temperature=0.01, shear_rate=0.01, steps=1400)
    dense, sparse = run(**keys, every=2), run(**keys, scalars_every=2)
    assert len(sparse.step) == 3 and np.array_equal(sparse.scalars["step"], dense.step)
    assert np.array_equal(sparse.scalars["time"], dense.time)
    for name in sparse.scalars.keys() - {"step", "time"}:
        assert np.array_equal(sparse.scalars[name], dense[name]), name


@both_models
@pytest.mark.parametrize("rate", [0.05, -0.05])
def test_shear_to_a_strain_of_ten_leaves_a_valid_mesh(model, rate):
    result = run(model=model, cells=256, p0=3.7, shear_rate=rate, steps=20000, every=1100)
    assert result["strain"][-1] == pytest.approx(200 * rate)
    assert np.abs(result["cells/box/edges"][:, 1, 0]).max() < 16
    assert result["stress_xy"][2:].mean() * rate > 0 and result["rearrangements"][-1] > 1000
    for frame in [5, 11, -1]:
        (assert_delaunay if model == "spv" else assert_valid_polygons)(result, frame)
    assert_tiles_the_box(result)


@pytest.mark.parametrize(
    "keys, mapping",
    [
        (dict(shear_rate=0.3), lambda t: [[1, 0.3 * t], [0, 1]]),
        (
            dict(shear_amplitude=0.2, shear_period=4),
            lambda t: [[1, 0.2 * np.sin(np.pi * t / 2)], [0, 1]],
        ),
        (dict(pure_shear_rate=0.05), lambda t: np.diag(np.exp([0.05 * t, -0.05 * t]))),
        (dict(dilation_rate=0.1), lambda t: np.exp(0.05 * t) * np.eye(2)),
    ],
)
def test_cells_that_feel_nothing_follow_the_box(keys, mapping):
    result = run(cells=100, mobility=0, v0=0, steps=1000, every=130, **keys)
    path = result.unwrapped()
    for frame, time in enumerate(result.time):
        np.testing.assert_allclose(path[frame], path[0] @ np.transpose(mapping(time)), atol=1e-9)
    assert_delaunay(result)


def test_a_box_squeezed_flat_stops_the_run():
    stopped = run(cells=100, pure_shear_rate=0.05, steps=10000, status=1)
    assert "less than two cells across" in stopped.stderr


def test_quasistatic_shear_minimises_between_increments():
    """Hexagons stay in the elastic range, where the stress is the slope of the minimum energy."""
    result = run(
        model="avm",
        cells=64,
        init="hexagonal",
        p0=3.6,
        dynamics="fire",
        shear_increment=0.01,
        increment_every=5000,
        steps=30000,
        every=5000,
    )
    np.testing.assert_allclose(result["strain"], [0, 0, 0.01, 0.02, 0.03, 0.04, 0.05], atol=1e-15)
    assert result["largest_force"].max() <= 1e-8
    slope = (result["energy"][3:] - result["energy"][1:-2]) / 0.02 / 64
    np.testing.assert_allclose(result["stress_xy"][2:-1], slope, rtol=2e-3)


@pytest.mark.parametrize(
    "text, message",
    [
        ("[stage a]\ncells = 10", "run.ini:8: cells holds for the whole run"),
        ("[stage a]\ndt = 0.1 to 0.2", "run.ini:8: dt cannot be ramped"),
        ("[stage a]\np0 = 3 to x", "run.ini:8: p0 must be"),
        ("[stage a]\np0 = 3\ncells.p0 = 4", 'run.ini:9: the key "p0" is repeated'),
        ("[stage a]\nsteps = 0", "at least one step"),
        ("[stage a]\ntemprature = 1", 'did you mean "temperature"?'),
        ("[stage a]\ntemperature = 1", "run.ini:8: active dynamics has no temperature"),
        ("[stage]\nsteps = 1", 'did you mean "stage NAME"?'),
    ],
)
def test_a_mistake_in_a_stage_is_named(text, message):
    assert message in refusal(text=text)


@pytest.mark.parametrize(
    "dynamics, key, good, bad, message",
    [
        ("active", "temperature", 0, 0.1, "has no temperature"),
        ("brownian", "self_alignment", 0, 1, "only active dynamics"),
        ("brownian", "neighbour_alignment", 0, 1, "only active dynamics"),
        ("nvt", "temperature", 0.1, 0, "needs a temperature"),
        ("langevin", "mobility", 1, 0, "needs a mobility"),
        ("active", "shear_rate", 0, 11, "over 0.1"),
        ("active", "pure_shear_rate", 0, -11, "over 0.1"),
        ("active", "dilation_rate", 0, 11, "over 0.1"),
    ],
)
def test_both_ends_of_a_ramp_are_checked(dynamics, key, good, bad, message):
    for ramp in [f"{good} to {bad}", f"{bad} to {good}"]:
        assert message in refusal(dynamics=dynamics, text=f"[stage a]\n{key} = {ramp}")


def test_a_file_opens_although_its_config_would_now_be_refused():
    run(cells=20, steps=5, text="[stage a]\ntemperature = 0 to 0")
    with h5py.File("run.h5", "r+") as file:
        saved = file["parameters"].attrs
        text = saved["config"] if isinstance(saved["config"], str) else saved["config"].decode()
        saved.modify("config", text.replace("0 to 0", "0 to 1").encode())
    assert "(finished)" in cellgpu("info", "run.h5").stdout
    cellgpu("analyze", "means", "run.h5")


TUMOUR = "[type tumour]\nfraction = 0.5\n{}\n[type host]\n"


@pytest.mark.parametrize("key", ["division_rate", "death_rate", "growth_rate"])
def test_a_rate_of_0_in_a_stage_stops_a_types_own(key):
    stages = f"[stage rest]\n{key} = 0\n[stage live]\n"
    result = run(cells=64, steps=200, text=TUMOUR.format(f"{key} = 0.2") + stages)
    still = run(cells=64, steps=200, text=TUMOUR.format(""))
    assert result["cells"][1] == 64 and result["energy"][1] == still["energy"][1]
    assert result["cells"][2] != 64 or result["cells/a0"][2].max() > 1.4


def test_another_rate_in_a_stage_is_for_the_types_that_have_none():
    text = TUMOUR.format("division_rate = 0") + "[stage a]\n"
    staged = run(cells=64, steps=200, text=text + "division_rate = 0.2")
    assert_same_bits(staged, run(cells=64, steps=200, division_rate=0.2, text=text))
    assert np.count_nonzero(staged.living(1)["cells/species"] == 0) == 32 < staged["cells"][1] - 32


EVERYTHING = dict(
    cells=83,
    a0_spread=0.1,
    v0=0.4,
    temperature=0.01,
    dt=0.02,
    steps=60,
    every=25,
    scalars_every=7,
    sort_every=17,
    fields="stress velocity director",
    text="""
    [type a]
    fraction = 0.4
    [type wall]
    region = disc 2 2 1
    pinned = yes
    [type b]
    [tension]
    a b = 0.1
    [stage minimise]
    dynamics = fire
    force_tolerance = 0.2
    save = no
    [stage flock]
    self_alignment = 1
    neighbour_alignment = 0 to 2
    shear_rate = 0.6
    [stage diffuse]
    dynamics = brownian
    [stage kick]
    dynamics = langevin
    p0 = 3.8 to 3.9
    dilation_rate = 0.1
    [stage thermostat]
    dynamics = nvt
    [stage coast]
    dynamics = nve
    shear_amplitude = 0.1
    shear_period = 1
    [stage quasistatic]
    dynamics = fire
    force_tolerance = 0.3
    shear_increment = 0.02
    increment_every = 20
    """,
)


def assert_same_run(found, expected):
    assert_same_bits(found, expected)
    assert found.step.tolist() == expected.step.tolist()
    assert_same_bits(found.scalars, expected.scalars)


@both_models
@pytest.mark.parametrize("precision", ["double", "single"])
def test_all_the_physics_gives_the_same_bits_on_every_back_end(model, precision):
    keys = dict(EVERYTHING, model=model, precision=precision)
    expected = run(**keys, simd="scalar")
    assert "minimised in" in expected.stderr and expected["rearrangements"][-1] > 10
    others = [dict(threads=3), dict(sort_every=0), dict(device="cuda", program=STANDIN)]
    others += [dict(simd="avx2", program=WIDE)] * ("avx2" in machine()) + [
        dict(device="cuda")
    ] * has_gpu()
    for other in others:
        assert_same_run(run(**{**keys, **other}), expected)


@both_models
def test_all_the_physics_resumes_exactly_from_anywhere(model):
    keys = dict(EVERYTHING, model=model, checkpoint_every=0, every=6)
    whole, config = run("whole.h5", **keys), write_config(**keys)
    faults = {"LD_PRELOAD": str(BUILD / "tests" / "libwrite_faults.so"), "FAULT_AT": "450"}
    kills = 0
    while cellgpu("run", config, "--resume", env=faults, status=None).returncode == -signal.SIGKILL:
        kills += 1
        assert kills < 100
    assert kills > 15
    assert_same_run(Trajectory("run.h5"), whole)


def test_a_resumed_run_may_gain_a_stage_but_not_change_one():
    first = "[type a]\n[stage one]\nsteps = 35\np0 = 3.7 to 3.8\n"
    second = "[stage two]\nv0 = 0.3\n"
    keys = dict(cells=40, steps=30, every=10)
    whole = run("whole.h5", **keys, text=first + second)
    cellgpu("run", write_config(**keys, text=first), "--resume")
    for old, new, message in [
        ("35", "40", "in [stage one], run.steps was 35"),
        ("3.8", "3.9", "a ramp has changed"),
        ("[type a]", "[type a]\nka = 2", "[type a] ka has changed"),
    ]:
        assert (
            message
            in cellgpu(
                "run", write_config(**keys, text=first.replace(old, new)), "--resume", status=2
            ).stderr
        )
    cellgpu("run", write_config(**keys, text=first + second), "--resume")
    assert_same_run(Trajectory("run.h5"), whole)


def test_named_sections_can_be_set_and_swept():
    keys = dict(cells=40, steps=20)
    text = "[type a]\nfraction = 0.5\n[type b]\n[tension]\na b = {}\n[stage s]\nv0 = {}\n"
    config = write_config(
        "study.ini", **keys, text=text.format(0, 0) + "[sweep]\ntension.a b = 0.1, 0.2\n"
    )
    cellgpu("sweep", config, "--set", "stage s.v0=0.3")
    assert_same_bits(
        Trajectory("study/tension.a%20b=0.2_seed=1.h5"), run(**keys, text=text.format(0.2, 0.3))
    )


@pytest.mark.parametrize("name", ["glass", "sorting", "flocking", "shear", "growth"])
def test_the_example_studies_run(name):
    done = cellgpu("run", ROOT / f"configs/{name}.ini", "--set", "system.cells=144")
    assert "ran out" not in done.stderr and Path(f"{name}.h5").exists()
    assert "(finished)" in cellgpu("info", f"{name}.h5").stdout
