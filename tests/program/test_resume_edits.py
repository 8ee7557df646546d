"""After any edit of a config, --resume refuses, or leaves what an uninterrupted run leaves."""

import configparser
import copy
import random
import shutil
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import BUILD, LONG, cellgpu, write_table

FAULTS = {
    "LD_PRELOAD": str(BUILD / "tests" / "libwrite_faults.so"),
    "ASAN_OPTIONS": "verify_asan_link_order=0",
}
SYSTEM = dict(model="spv", cells=24)
RUN = dict(device="cpu", threads=1, dt=0.02)

# The first minimiser settles in about 30 steps, and the last within most of its increments.
STAGES = [
    dict(v0=0.3),
    dict(p0=3.6),
    dict(p0="3.7 to 3.9"),
    dict(shear_rate=0.05),
    dict(body_force_x="0 to 0.3", body_force_y=0.1),
    dict(dynamics="brownian", temperature=0.005),
    dict(dynamics="langevin", temperature=0.01, dt=0.01),
    dict(dynamics="nve", temperature=0.01),
    dict(dynamics="nvt", temperature=0.01),
    dict(division_rate=0.4, death_rate=0.1, check_every=5, keep_density="yes"),
    dict(division_rate=0.8, death_rate=0.8, check_every=4),
    dict(growth_rate=0.1, division_size=1.05, check_every=5),
    dict(dynamics="fire", force_tolerance=0.05),
    dict(dynamics="fire", force_tolerance=1e-9),
    dict(dynamics="fire", force_tolerance=0.1, shear_increment=0.01, increment_every=20),
]
EDGES = [
    dict(cell_radius=0.6),
    dict(cell_radius=0.7, fill="stripe x 0 3"),
    dict(cell_radius=0.65, boundary="open"),
]
RIMS = [dict(boundary="open"), dict(boundary="holes"), dict(fill="stripe x 0 3")]
WALLS = [
    {"wall post": dict(outside="disc 2 2 0.7")},
    {"wall post": dict(outside="disc 2 2 0.7", stiffness=4)},
    {"wall slit": dict(outside="stripe y 4 4.5")},
    {"wall a": dict(outside="rectangle 3 3 4 4"), "wall b": dict(outside="disc 3.5 3 0.6")},
]
STAGES_AT_AN_EDGE = [
    dict(ablate="disc 1 1 1.2"),
    dict(ablate="stripe y 0 1", save="no", dynamics="nvt", temperature=0.01),
    dict(rim_tension="0 to 0.3", least_contact=0.3, v0=3),
]
OUTPUTS = [{}, {}, dict(save="no"), dict(every=7), dict(scalars_every=0), dict(log_frames=3)]
TYPES = [
    {"type soft": dict(fraction=0.3, p0=3.9), "type rest": {}},
    {"type wall": dict(fraction=0.2, pinned="yes"), "type bulk": dict(a0_spread=0.1)},
    {"type a": dict(fraction=0.5), "type b": {}, "tension": {"a b": 0.05}},
]
OTHER_WORDS = dict(
    spv="avm",
    avm="spv",
    relaxed="random",
    active="brownian",
    uniform="normal",
    double="single",
    flip="ring",
    periodic="open",
    open="periodic",
    cpu="auto",
    yes="no",
    no="yes",
)


def write(config, folder):
    Path(folder).mkdir(exist_ok=True)
    sections = (
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in config.items()
    )
    Path(folder, "run.ini").write_text("".join(sections))


def fresh(config):
    shutil.rmtree("fresh", ignore_errors=True)
    write(config, "fresh")
    env = {**FAULTS, "FAULT_LOG": "changes"}
    return cellgpu("run", "run.ini", cwd="fresh", status=None, env=env)


def resume(config, status=0, kill_at=None):
    write(config, "resumed")
    env = {**FAULTS, "FAULT_AT": str(kill_at)} if kill_at else None
    return cellgpu("run", "run.ini", "--resume", cwd="resumed", status=status, env=env)


def files():
    paths = Path("resumed").glob("run.h5*")
    return {path.name: path.read_bytes() for path in paths if path.suffix != ".lock"}


def contents(folder):
    """Every dataset and attribute, but the back end, which is the one that began the run."""
    found = {}
    with h5py.File(Path(folder, "run.h5")) as file:

        def keep(name, item):
            if isinstance(item, h5py.Dataset):
                found[name] = (item.shape, item[()].tobytes())
            for key, value in item.attrs.items():
                if name.startswith("parameters") and key != "backend":
                    found[f"{name}:{key}"] = value

        file.visititems(keep)
    return found


def assert_resumed_equals_fresh(story=""):
    found, expected = contents("resumed"), contents("fresh")
    differing = [name for name in {*found, *expected} if found.get(name) != expected.get(name)]
    assert not differing, story


def stages_of(config):
    return [section for section in config if section.startswith("stage")]


def last_stage(config):
    return config[(stages_of(config) or ["run"])[-1]]


def random_stage(choose):
    steps = choose.choice([10, 20, 40, 60, choose.randint(1, 70)])
    return {**choose.choice(STAGES), **choose.choice(OUTPUTS), "steps": steps}


def random_config(choose):
    output = dict(every=choose.choice([0, 10, 20]), scalars_every=choose.choice([0, 5, 8]))
    output.update(checkpoint_every=choose.choice([0, 0, 0, "1h"]), compression=choose.randrange(2))
    output["fields"] = choose.choice(["velocity", "kinetic_energy largest_force strain stress"])
    system = dict(SYSTEM, model=choose.choice(["spv", "avm"]), seed=choose.randrange(100))
    config = {"system": system, "run": dict(RUN, steps=choose.choice([0, 25])), "output": output}
    if choose.random() < 0.3:
        config.update(copy.deepcopy(choose.choice(TYPES)))
    if choose.random() < 0.2:
        y, x = np.divmod(np.arange(25), 5) + np.random.default_rng(1).uniform(0, 0.5, (2, 25))
        system["init"] = Path(write_table("start.csv", "5 5", x=x, y=y, v0=x / 20)).resolve()
    for number in range(choose.choice([0, 1, 1, 2, 2, 3])):
        config[f"stage s{number}"] = random_stage(choose)
    if system["model"] == "spv" and choose.random() < 0.5:
        system.update(choose.choice(EDGES))
        for section in stages_of(config):
            config[section].update(choose.choice([{}, *STAGES_AT_AN_EDGE]))
    if choose.random() < 0.4:
        config.update(copy.deepcopy(choose.choice(WALLS)))
    if system["model"] == "avm" and choose.random() < 0.4:
        system.update(choose.choice(RIMS))
        for section in stages_of(config):
            config[section].update(
                choose.choice([{}, *STAGES_AT_AN_EDGE[:2], dict(split_length=0.5)])
            )
    return config


def lengthen(config, choose):
    last_stage(config)["steps"] += choose.choice([1, 10, 20, 33])


def shorten(config, choose):
    steps = last_stage(config)["steps"]
    last_stage(config)["steps"] = choose.choice([choose.randint(0, steps), steps // 20 * 10])


def append(config, choose):
    """Often of an earlier stage's kind, since one that needs new datasets is refused."""
    if not stages_of(config):
        config["stage first"] = {}
        config["stage first"]["steps"] = config["run"]["steps"]
    stage = random_stage(choose)
    if choose.random() < 0.5:
        stage = {**config[choose.choice(stages_of(config))], "save": "yes", "steps": stage["steps"]}
    config[f"stage t{choose.randrange(10**6)}"] = stage


def shorten_and_append(config, choose):
    shorten(config, choose)
    append(config, choose)


def insert(config, choose):
    later = stages_of(config)[choose.randrange(3) :]
    append(config, choose)
    for section in later:
        config[section] = config.pop(section)


def remove(config, choose):
    config.pop(choose.choice(stages_of(config) or ["tension"]), None)


def rename(config, choose):
    for section in stages_of(config):
        config[section + choose.choice(["", "x"])] = config.pop(section)


def change_a_stage(config, choose):
    stage = config[choose.choice(stages_of(config))] if stages_of(config) else {}
    stage.update(choose.choice([*STAGES, *OUTPUTS, dict(steps=15), dict(p0=3.8), dict(a0=1)]))
    if choose.random() < 0.2:
        stage.update(choose.choice(STAGES_AT_AN_EDGE))


def change_the_types(config, choose):
    config.update(copy.deepcopy(choose.choice(TYPES)))
    section = choose.choice([section for section in config if section.startswith("type")])
    config[section] = {**config.pop(section), **choose.choice([{}, dict(ka=2)])}


def change_the_walls(config, choose):
    """Adds, alters, removes or reorders them."""
    if choose.random() < 0.5:
        config.update(copy.deepcopy(choose.choice(WALLS)))
    for section in [section for section in config if section.startswith("wall")][:1]:
        keys = config.pop(section)
        if choose.random() < 0.8:
            config[section] = keys


def change_any_key(config, choose):
    """The keys are those that the program prints, so a new one is tried unasked."""
    saved = configparser.ConfigParser(interpolation=None)
    saved.read_string(cellgpu("check", "run.ini", cwd="resumed").stdout)
    plain = [section for section in saved if " " not in section]
    section, key = choose.choice([(section, key) for section in plain for key in saved[section]])
    old = saved[section][key]
    if old.replace(".", "").isdigit():
        new = choose.choice([float(old) + 1, float(old) + 0.01, float(old)])
    else:
        new = OTHER_WORDS.get(old, dict(fields="area", sort_every=3, simd="scalar").get(key, old))
    if key != "steps":
        config.setdefault(section, {})[key] = new


EDITS = [lengthen, append, shorten, shorten_and_append, change_any_key] * 3
EDITS += [insert, remove, rename, change_a_stage, change_the_types, change_the_walls]


def stop_somewhere(config, choose):
    """Follows a fresh run of the config, whose log shows where a kill can fall."""
    changes = Path("fresh/changes").read_text()
    after_renames = [at + 2 for at, kind in enumerate(changes) if kind == "r"]
    kill_at = choose.choice([None, choose.choice(after_renames), choose.randint(1, len(changes))])
    done = resume(config, status=None, kill_at=kill_at)
    lost = choose.choice([[], [], [], [""], ["", ".previous"]]) if done.returncode != 2 else []
    for suffix in lost:
        Path("resumed/run.h5.checkpoint" + suffix).unlink(missing_ok=True)
    return done, f"killed at {kill_at}, lost {lost}: {done.stderr}"


@pytest.mark.parametrize("seed", range(600 if LONG else 70))
def test_a_resumed_run_is_refused_or_equals_a_fresh_one(seed):
    choose = random.Random(seed)
    config = random_config(choose)
    while fresh(config).returncode != 0:
        config = random_config(choose)
    story = f"{config}\n{stop_somewhere(config, choose)[1]}\n"
    for edit in choose.choices(EDITS, k=3):
        edited = copy.deepcopy(config)
        write(config, "resumed")
        edit(edited, choose)
        verdict, before = fresh(edited).returncode, files()
        if verdict == 1:
            continue
        done, event = (
            stop_somewhere(edited, choose) if verdict == 0 else (resume(edited, status=2), "")
        )
        story += f"{edit.__name__}: {edited}\n{event}\n"
        assert done.returncode in (0, 2, -signal.SIGKILL), story
        if done.returncode == 2:
            assert files() == before, story
            is_ramped = " to " in str(last_stage(config))
            assert edit is not rename and (edit is not lengthen or is_ramped or verdict), story
            continue
        config = edited
        if done.returncode == 0:
            assert_resumed_equals_fresh(story)
    fresh(config)
    resume(config)
    assert_resumed_equals_fresh(story)


def protocol(*stages, **output):
    config = {"system": SYSTEM, "run": RUN, "output": output}
    return config | {f"stage s{number}": stage for number, stage in enumerate(stages)}


def assert_extends(first, second):
    resume(first)
    done = resume(second)
    assert fresh(second).returncode == 0
    assert_resumed_equals_fresh()
    return done.stderr


def test_a_stage_cannot_end_before_the_frames_that_it_saved():
    resume(protocol(dict(steps=100, p0=3.6), every=50))
    edited = protocol(dict(steps=50, p0=3.6), dict(steps=100, p0=4), every=50)
    message = resume(edited, status=2).stderr
    assert "[stage s0] now ends at step 50, but has run to step 100" in message


def test_a_stage_that_a_fresh_run_refuses_cannot_be_appended():
    resume(protocol(dict(steps=10)) | TYPES[0])
    before, edited = files(), protocol(dict(steps=10), dict(steps=10, p0=3)) | TYPES[0]
    assert resume(edited, status=2).stderr == fresh(edited).stderr
    assert "a stage cannot set p0" in fresh(edited).stderr and files() == before


def test_the_saved_config_gains_a_stage_that_leaves_the_total_unchanged():
    first = protocol(dict(steps="1e9", p0=3.6), every=0)
    write(first, "resumed")
    cellgpu("run", "run.ini", "--walltime", "0.2s", cwd="resumed", status=75)
    write(protocol(dict(steps="9e8", p0=3.6), dict(steps="1e8", p0=3.9), every=0), "resumed")
    cellgpu("run", "run.ini", "--resume", "--walltime", "0.2s", cwd="resumed", status=75)
    assert "[stage s1]" in contents("resumed")["parameters:config"]


@pytest.mark.parametrize("save", ["yes", "no"])
def test_an_appended_stage_gets_its_first_frame_and_scalars(save):
    first = dict(steps=13, p0=3.5, save=save)
    configs = protocol(first, scalars_every=5), protocol(first, dict(steps=9), scalars_every=5)
    assert "from its checkpoint at step 13" in assert_extends(*configs)


@pytest.mark.parametrize("tolerance, restart", [(0.05, "the start"), (1e-12, "its checkpoint")])
def test_a_minimiser_may_be_given_more_steps_whether_or_not_it_settled(tolerance, restart):
    first, second = (
        protocol(dict(dynamics="fire", force_tolerance=tolerance, steps=steps), every=20)
        for steps in (100, 160)
    )
    assert f"from {restart}" in assert_extends(first, second)


@pytest.mark.parametrize("compression", [0, 1])
def test_a_dropped_frame_leaves_no_placeholders_behind(compression):
    grow = dict(steps=40, division_rate=1, keep_density="yes", check_every=5, save="no")
    shrink = dict(steps=60, death_rate=1, keep_density="yes", check_every=5, save="no")
    assert_extends(*(protocol(*s, compression=compression) for s in ([grow], [grow, shrink])))


def test_an_a0_that_only_sizes_the_box_may_not_change():
    config = protocol(dict(steps=10, a0=1))
    resume(config)
    assert "cells.a0 was 1" in resume(config | {"cells": dict(a0=1.1)}, status=2).stderr


def test_a_stage_may_not_begin_to_overrule_a_types_rate():
    types = {"type tumour": dict(fraction=0.5, division_rate=0.2), "type host": {}}
    resume(protocol(dict(steps=30), dict(steps=30)) | types)
    edited = protocol(dict(steps=30, division_rate=0), dict(steps=30)) | types
    assert "a type's rate of division" in resume(edited, status=2).stderr
