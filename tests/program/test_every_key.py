"""Every key counts: a changed value changes the result, is refused, or is said to have no effect.

The keys and their values come from "cellgpu help config". Each is tried in many contexts, and in
each place where a config can hold it."""

import collections
import functools
import itertools
import os
import random
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import LONG, cellgpu, polygons, run, write_obj, write_table

# By design these change no bit.
SAME_BITS = ["device", "cuda_graph", "cuda_geometry", "threads", "simd"]
SAME_BITS += ["repair", "sort_every", "checkpoint_every"]

# Whether a tissue reaches these thresholds shows only as it runs. A lattice is at rest and has no
# short side, and few tissues have a cell with three sides, or sides that meet.
UNREACHED = {"force_tolerance": ["lattice"], "t1_length": ["lattice"], "t2_area": "any"}
UNREACHED["collisions"] = "any"

Key = collections.namedtuple("Key", "section name default accepts")
Context = collections.namedtuple("Context", "start model dynamics extra")
Outcome = collections.namedtuple("Outcome", "said tissue layout")

BOX = "6.2 6.2"  # of the files; rescale changes it
STARTS = ["generated", "lattice", "table", "own table", "mesh", "trajectory", "typed trajectory"]
DYNAMICS = ["active", "brownian", "langevin", "nve", "nvt", "fire"]
EXTRAS = {
    "plain": {},
    "oscillating": {"cells.a0_spread": 0.1, "deform.shear_amplitude": 0.05},
    "sampled": {"output.log_frames": 2, "output.origins": 2, "output.origin_every": 12},
    "growing": {"population.growth_rate": 0.5, "population.check_every": 1},
    "finite": {"system.cell_radius": 0.58},
    "open": {"system.cell_radius": 0.58, "system.boundary": "open"},
    "patch": {"system.fill": "disc 3 3 2.5"},
    "walled": {"system.cell_radius": 0.65, "wall post.outside": "disc 3 3 1"},
    "quasistatic": {"deform.shear_increment": 0.01, "deform.increment_every": 10},
}
AXES = Context(STARTS, ["spv", "avm"], DYNAMICS, list(EXTRAS))
CONTEXTS = [
    context
    for context in itertools.starmap(Context, itertools.product(*AXES))
    if (context.start != "mesh" or context.model == "avm")
    and (context.extra != "growing" or context.dynamics not in ("nvt", "fire"))
    and (context.extra not in ("finite", "open", "walled") or context.model == "spv")
    and (context.extra != "patch" or context.model == "avm")
    and (context.extra != "oscillating" or context.dynamics != "fire")
    and (context.extra != "quasistatic" or context.dynamics == "fire")
]

# The sections that a config needs for each place, and the one that gets the value. The sections in
# the last column give the key its old value, and so may overrule the new one.
TYPES = {"type a": {"fraction": 0.5}, "type b": {}}
WALL = {"type a": {"fraction": 0.2, "pinned": "yes"}, "type b": {}}
STAGES = {"stage a": {}, "stage b": {}}
PLAIN_PLACES = {
    "section": ({}, None, []),
    "--set": ({}, None, []),
    "sweep": ({}, None, []),
    "type": (TYPES, "type a", []),
    "stage": (STAGES, "stage a", []),
    "ramp end": (STAGES, "stage a", []),
}
PLACES = PLAIN_PLACES | {
    "pinned type": (WALL, "type a", []),
    "later stage": (STAGES, "stage b", []),
    "section under types": (TYPES, None, TYPES),
    "section under stages": (STAGES, None, STAGES),
    "sweep under stages": (STAGES, None, STAGES),
    "stage under types": (TYPES | STAGES, "stage a", TYPES),
    "type under stages": (TYPES | STAGES, "type a", STAGES),
}


def read_keys():
    for line in cellgpu("help", "config").stdout.splitlines():
        if heading := re.fullmatch(r"\[(\w+)\]", line):
            section = heading[1]
        elif row := re.fullmatch(r"(?:; )?(\w+) = (\S*) *; (.*)", line):
            yield Key(section, row[1], row[2] or None, row[3])


def values_for(key):
    """From mild to drastic, since a rate or a threshold may need a large one to show."""
    if "whole number" in key.accepts:
        return [7, 64, 2, 0]
    if "number" in key.accepts:
        return [float(key.default or 0) * 1.125 or 0.0625, 0.4, 1.1, 5]
    kinds = {"Lx": "6.5 5.5", "a list": "force", "a time": "0", "a file": "other.h5"}
    kinds["a region"] = "disc 3 3 2"
    special = [value for kind, value in kinds.items() if key.accepts.startswith(kind)]
    return special or [word for word in re.split(", | or ", key.accepts) if word.isalnum()]


@pytest.fixture(scope="module")
def starts(tmp_path_factory):
    """What each kind of start has in [system]."""
    folder = tmp_path_factory.mktemp("starts")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        keys = dict(model="avm", cells=36, box=BOX, steps=70, every=10, v0=0.3)
        source = run("plain.h5", **keys)
        own = "a0 = 1.1\np0 = 3.7\nka = 2\nkp = 2\nv0 = 0.2\ndr = 2\n"
        run("typed.h5", **keys, text=f"[type a]\nfraction = 0.5\n{own}[type b]\n")
    x, y = source["cells/position"][-1, :, :2].T
    noise = np.random.default_rng(1).uniform(0.9, 1.1, 36)
    columns = dict(a0=noise, p0=3.8 * noise, ka=noise, kp=noise, v0=0.2 * noise, dr=noise)
    corners = source["vertices/position"][-1]
    files = {
        "table": write_table(folder / "plain.csv", x=x, y=y),
        "own table": write_table(folder / "own.csv", BOX, x=x, y=y, theta=noise, **columns),
        "mesh": write_obj(folder / "mesh.obj", corners, polygons(source), BOX),
        "trajectory": folder / "plain.h5",
        "typed trajectory": folder / "typed.h5",
    }
    made = {
        "generated": {"cells": 36, "init": "random", "seed": 3},  # one cell has three sides
        "lattice": {"cells": 36, "init": "hexagonal"},
    }
    return made | {name: {"init": path} for name, path in files.items()}


def sections_of(context, starts):
    thermal = context.dynamics not in ("active", "fire")
    sections = collections.defaultdict(dict)
    sections["system"] = {"model": context.model, **starts[context.start]}
    sections["run"] = {"dynamics": context.dynamics, "steps": 30, "device": "cpu", "threads": 1}
    sections["run"] |= {"temperature": 0.01} if thermal else {}
    sections["output"] = {"every": 10}
    for dotted, value in EXTRAS[context.extra].items():
        section, name = dotted.split(".")
        sections[section][name] = value
    return sections


def read_result(path):
    """The tissue's history, and apart from that what the file holds and how."""
    with h5py.File(path) as file:
        cells, seen = file["particles/cells"], file["observables"]
        count = seen["cells/value"][-1] if "cells" in seen else None
        parts = [cells["position/time"][:], seen["energy/value"][:]]
        tissue = b"".join(part.tobytes() for part in [*parts, cells["position/value"][-1, :count]])
        rows = file["scalars/step"][:].tolist() if "scalars" in file else []
        names = [list(group) for group in file["particles"].values()]
        return tissue, (path.name == "other.h5", names, rows, cells["position/value"].compression)


@functools.cache
def outcome_of(text, *arguments):
    """A config that is refused, or whose run fails, has no tissue."""
    Path("trial.ini").write_text(text)
    done = cellgpu("sweep" if "[sweep]" in text else "run", "trial.ini", *arguments, status=None)
    assert done.returncode in (0, 1, 2), text + done.stderr
    made = list(Path().rglob("*.h5"))
    result = read_result(*made) if done.returncode == 0 else (None, None)
    for entry in os.scandir():
        (shutil.rmtree if entry.is_dir() else os.remove)(entry)
    return Outcome(done.stderr, *result)


def trial(key, value, place, context, starts):
    """The config and options with the value in its place. For None, the key keeps its old one."""
    sections, arguments = sections_of(context, starts), []
    old = sections[key.section].get(key.name, key.default)
    needed, target, overruling = PLACES[place]
    for section, lines in needed.items():
        sections[section] = lines | ({key.name: old} if section in overruling else {})
    if place == "ramp end":
        sections[target][key.name] = f"{old} to {old if value is None else value}"
    elif value is not None and place == "--set":
        arguments = ["--set", f"{key.section}.{key.name}={value}"]
    elif value is not None and place.startswith("sweep"):
        sections["sweep"][f"{key.section}.{key.name}"] = value
    elif value is not None:
        sections[target or key.section][key.name] = value
    text = "".join(
        f"[{section}]\n" + "".join(f"{name} = {text}\n" for name, text in lines.items())
        for section, lines in sections.items()
        if lines or " " in section
    )
    return text, *arguments


def remarks_on(key, value, text, said):
    """What was said of the key, but for warnings that blame a line with another value."""
    lines = enumerate(text.splitlines(), 1)
    others = [f"warning: trial.ini:{k}:" for k, line in lines if not line.endswith(f" {value}")]
    named = [line for line in said.splitlines() if re.search(rf"\b{key.name}\b", line)]
    return "\n".join(line for line in named if not line.startswith(tuple(others)))


def verdict_on(key, place, context, starts):
    """One of "counts", "reported", "refused" and "silent"."""
    before, verdict = outcome_of(*trial(key, None, place, context, starts)), "refused"
    old = sections_of(context, starts)[key.section].get(key.name, key.default)
    for value in [value for value in values_for(key) if before.tissue and str(value) != str(old)]:
        config = trial(key, value, place, context, starts)
        after = outcome_of(*config)
        if re.search("holds for|cannot be ramped", after.said):
            break
        if not after.tissue:
            continue
        changed = after.tissue != before.tissue
        changed |= key.section == "output" and after.layout != before.layout
        remarks = remarks_on(key, value, config[0], after.said)
        if changed:
            assert f"{key.name} has no effect" not in remarks, config
            return "counts"
        if re.search("no effect|overrule", remarks):
            return "reported"
        verdict = "silent"
    return verdict


def distance(a, b):
    return sum(mine != theirs for mine, theirs in zip(a, b, strict=True))


def neighbours_of(centre):
    """The contexts that differ from one in its start, its model or its dynamics alone."""
    return [c for c in CONTEXTS if distance(c, centre) == 1 and c.extra == centre.extra]


def in_search_order():
    """The plainest first, so that most keys share their unchanged runs."""
    usual = ("generated", "trajectory")
    return sorted(CONTEXTS, key=lambda c: (c.start not in usual, distance(c, CONTEXTS[0])))


KEYS = list(read_keys())


def test_the_table_is_read_whole():
    printed = cellgpu("help", "config").stdout
    assert len(KEYS) == len(re.findall(r"^(; )?\w+ =", printed, re.MULTILINE)) > 50
    assert {*SAME_BITS, *UNREACHED} <= {key.name for key in KEYS}


@pytest.mark.parametrize("key", [k for k in KEYS if k.name in SAME_BITS], ids=lambda key: key.name)
def test_a_key_that_is_listed_changes_no_bit(key, starts):
    for context in random.Random(key.name).sample(CONTEXTS, 20 if LONG else 2):
        assert verdict_on(key, "section", context, starts) in ("silent", "reported"), context


@pytest.mark.parametrize("key", [k for k in KEYS if k.name not in SAME_BITS], ids=lambda k: k.name)
def test_a_changed_value_counts_or_is_refused_or_reported(key, starts):
    silent = []

    def judge(place, context):
        verdict = verdict_on(key, place, context, starts)
        unreached = UNREACHED.get(key.name, [])
        if verdict == "silent" and unreached != "any" and context.start not in unreached:
            silent.append((place, *context))
        return verdict

    home = next((c for c in in_search_order() if judge("section", c) == "counts"), None)
    assert home, "it counts in no context; if it needs another key, add that to EXTRAS"
    for context in neighbours_of(home):
        judge("section", context)
    places = []
    for place, (needed, _, _) in PLACES.items():
        if all(section.split()[0] in [*places, place] for section in needed):
            verdict = judge(place, home)
            assert place not in PLAIN_PLACES or verdict != "reported", (place, home)
            places += [place] * (verdict != "refused")
    chance = random.Random(key.name)
    for _ in range(40 if LONG else 2):
        judge(chance.choice(places), chance.choice(CONTEXTS))
    assert not silent, f"{key.name} is ignored in silence: {silent}"


WALL_VALUES = {"inside": "disc 3 3 2.9", "outside": "rectangle 2 2 4 4", "stiffness": 3}


@pytest.mark.parametrize("name", WALL_VALUES)
def test_a_value_of_a_wall_counts_the_same_in_every_place(name, starts):
    listed = cellgpu("help", "config").stdout.split("[wall NAME]")[1].split("\n\n")[0]
    assert re.findall(r"^; +(\w+)", listed, re.MULTILINE) == list(WALL_VALUES)
    key = Key("wall post", name, None, "")

    def tissue(value, place, context):
        text, *arguments = trial(key, value, place, context, starts)
        if name == "inside":
            old = "" if value and place == "section" else "inside = disc 3 3 2.7\n"
            text = text.replace("outside = disc 3 3 1\n", old)
        return outcome_of(text, *arguments).tissue

    contexts = [context for context in CONTEXTS if context.extra == "walled"]
    for context in random.Random(name).sample(contexts, 20 if LONG else 3):
        before = tissue(None, "section", context)
        after = {tissue(WALL_VALUES[name], at, context) for at in ("section", "--set", "sweep")}
        assert before and len(after) == 1 and not after & {None, before}, context
