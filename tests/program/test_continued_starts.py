"""A start from a trajectory is the same tissue, apart from what the new config asks to change."""

import csv
import random
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import LONG, Trajectory, cellgpu, refusal, run, write_config, write_table

both_models = pytest.mark.parametrize("model", ["spv", "avm"])
DEFAULTS = dict(a0=1, p0=3.8, ka=1, v0=0.01)
INERTIAL = ["langevin", "nve", "nvt"]
GRID = np.divmod(np.arange(36), 6) + np.random.default_rng(1).uniform(0.2, 0.8, (2, 36))
WALL, BULK = "[type wall]\nfraction = 0.25\npinned = yes\n", "[type bulk]\n"


def sections(types):
    return "".join(
        f"[type {name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for name, keys in types.items()
    )


class Cells:
    """One frame's cells: the names of their types, and their values."""

    def __init__(self, path, frame):
        trajectory = Trajectory(path)
        count = np.count_nonzero(trajectory["cells/species"][frame] >= 0)
        self.rows = {
            name: values[frame, : count * (1 + name.startswith("vertices"))]
            for name, values in trajectory.items()
            if "/" in name and "box" not in name
        }
        with h5py.File(path) as file:
            names = {number: name for name, number in file["parameters/species"].attrs.items()}
            group = file["parameters/cells"]
            self.varies = {key for key in DEFAULTS if key in group}
            self.values = {
                key: self.rows.get(f"cells/{key}", group[key][:])
                if key in group
                else np.full(count, group.attrs[key])
                for key in DEFAULTS
            }
        self.names = np.array([names[number] for number in self.rows["cells/species"]])


def some_values(choose):
    chosen = choose.sample(sorted(DEFAULTS), choose.randrange(3))
    return {key: round(DEFAULTS[key] * choose.uniform(0.95, 1.05), 4) for key in chosen}


def some_dynamics(choose, kinds):
    kind = choose.choice(kinds)
    return dict(dynamics=kind) | ({} if kind == "active" else dict(temperature=0.01))


def first_run(choose):
    """Returns its keys, its types, and the (type, key) of the values that are the cells' own."""
    types = {name: some_values(choose) for name in ["wall", "soft", "rest"]}
    types["wall"] |= dict(region="stripe y 0 2", pinned=choose.choice(["yes", "no"]))
    types["soft"] |= dict(fraction=0.3)
    keys = dict(model=choose.choice(["spv", "avm"]), cells=36, steps=30, every=15)
    keys |= some_values(choose) | some_dynamics(choose, ["active", "brownian", *INERTIAL])
    keys["fields"] = choose.choice(["director", "director velocity", "velocity"])
    source, own = choose.choice(["none", "none", "table", "spread", "growth"]), set()
    if source == "table":
        column = choose.choice([3.7 + GRID[0] / 50, np.full(36, 3.77)])
        keys["init"] = write_table("t.csv", "6 6", x=GRID[0], y=GRID[1], p0=column)
        own = {(name, "p0") for name in types}
    elif source == "spread":
        types["soft"]["a0_spread"], own = 0.1, {("soft", "a0")}
    elif source == "growth" and keys["dynamics"] != "nvt":
        types["rest"] |= dict(growth_rate=0.2, division_rate=choose.choice([0, 1]))
        keys["check_every"], own = 5, {("rest", "a0")}
    return keys, types, own


def expected_values(old, key, old_types, own, new_types, new_keys):
    """The rules of docs/starts.md."""
    expected = old.values[key].copy()
    for name in old_types:
        is_usual = key not in old_types[name]
        if (name, key) in own:
            continue
        if key in new_types.get(name, {}):
            expected[old.names == name] = new_types[name][key]
        elif key not in old.varies or (is_usual and key in new_keys):
            expected[old.names == name] = new_keys.get(key, DEFAULTS[key])
    return expected


@pytest.mark.parametrize("seed", range(600 if LONG else 60))
def test_a_start_from_a_trajectory_is_the_same_tissue(seed):
    choose = random.Random(seed)
    old_keys, old_types, own = first_run(choose)
    run("first.h5", **old_keys, text=sections(old_types))
    frame, model = choose.choice([1, -1]), old_keys["model"]
    keys = some_values(choose) | some_dynamics(choose, ["active", *INERTIAL])
    types = {name: some_values(choose) for name in choose.sample(sorted(old_types), 3)}
    types["wall"]["pinned"] = choose.choice(["no", *[old_types["wall"]["pinned"]] * 3])
    types["rest"] |= choose.choice([{}, dict(fraction=0.5)])
    types = types if choose.random() < 0.8 else {}
    keys |= dict(model=model, init="first.h5", frame=frame, steps=5, fields="director velocity")
    second = run(**keys, text=sections(types))
    old, new, said = Cells("first.h5", frame), Cells("run.h5", 0), second.stderr

    points = "cells" if model == "spv" else "vertices"
    assert np.array_equal(new.rows[f"{points}/position"], old.rows[f"{points}/position"])
    assert np.array_equal(new.names, old.names)
    if "director" in old_keys["fields"]:
        assert np.array_equal(new.rows["cells/director"], old.rows["cells/director"])
    for key in DEFAULTS:
        expected = expected_values(old, key, old_types, own, types, keys)
        assert np.array_equal(new.values[key], expected), key
        for name in types:
            is_ignored = (name, key) in own and key in types[name]
            assert (f"{key} in [type {name}] has no effect" in said) == is_ignored

    is_pinned = types.get("wall", {}).get("pinned") == "yes"
    moved = np.abs(np.diff(second.unwrapped(), axis=0)[0]).max(axis=1) > 1e-13
    assert np.array_equal(~moved, is_pinned & (old.names == "wall"))
    assert ("was pinned" in said) == (old_types["wall"]["pinned"] == "yes" and not is_pinned)

    had, has = old_keys["dynamics"] in INERTIAL, keys["dynamics"] in INERTIAL
    was_saved = "velocity" in old_keys["fields"]
    is_same = was_saved and np.array_equal(*(c.rows[f"{points}/velocity"] for c in (old, new)))
    if had or has:
        assert is_same == (had and has and was_saved)
    assert ("velocities are dropped" in said) == (had and not is_same)

    with h5py.File("run.h5") as file:
        Path("again.ini").write_text(file["parameters"].attrs["config"])
    cellgpu("run", "again.ini", "-o", "again.h5")
    again = Cells("again.h5", 0)
    assert all(np.array_equal(again.values[key], new.values[key]) for key in DEFAULTS)


@both_models
def test_nve_goes_on_from_a_frame_as_if_it_had_never_stopped(model):
    keys = dict(model=model, dynamics="nve", temperature=0.01, fields="velocity", every=50)
    whole = run("whole.h5", **keys, cells=40, steps=100)
    rest = run(**keys, init="whole.h5", frame=1, steps=50)
    assert rest["kinetic_energy"][0] == whole["kinetic_energy"][1]
    np.testing.assert_allclose(rest.unwrapped()[-1], whole.unwrapped()[-1], atol=1e-11)


@pytest.mark.parametrize(
    "keys, cause",
    [
        (dict(model="avm"), "they belong to the other model"),
        (dict(temperature=0.04), "run.temperature asks for others"),
    ],
)
def test_velocities_that_cannot_go_on_are_drawn_anew(keys, cause):
    first = run("first.h5", cells=64, dynamics="nvt", temperature=0.01, steps=9, fields="velocity")
    second = run(init="first.h5", dynamics="nve", steps=0, **keys)
    assert cause in second.stderr and first["kinetic_energy"][-1] > 0
    assert second["kinetic_energy"][0] == pytest.approx(64 * keys.get("temperature", 0), rel=0.4)


def test_a_sweep_of_a_types_value_applies_it_to_an_equilibrated_tissue():
    text = "[type soft]\nfraction = 0.5\np0 = 3.9\n[type stiff]\np0 = 3.6\n"
    run("first.h5", cells=36, steps=10, text=text)
    run("second.h5", init="first.h5", steps=10)
    text += "[sweep]\ntype soft.p0 = 3.7, 4.1\n"
    cellgpu("sweep", write_config(init="second.h5", steps=0, text=text))
    points = [Cells(path, 0) for path in sorted(Path("run").glob("*.h5"))]
    assert [set(cells.values["p0"]) for cells in points] == [{3.6, 3.7}, {3.6, 4.1}]


def test_a_value_left_to_the_file_stays_so_through_a_resume():
    run("first.h5", cells=36, steps=0, p0=3.6, text="[type a]\nfraction = 0.5\np0 = 4\n[type b]\n")
    run(init="first.h5", steps=5)
    edited = write_config(init="first.h5", steps=9, p0=3.8)
    assert "p0 was left to the init file" in cellgpu("run", edited, "--resume", status=2).stderr
    cellgpu("run", write_config(init="first.h5", steps=9), "--resume")
    with h5py.File("run.h5") as file:
        assert "p0" not in file["parameters"].attrs["config"]


def test_a_tissue_of_one_type_is_shared_out_and_may_gain_a_spread():
    run("first.h5", cells=40, steps=0, text="[type host]\np0 = 3.7\na0 = 1\n")
    run(
        init="first.h5",
        steps=0,
        text="[type new]\nfraction = 0.25\np0 = 4\na0_spread = 0.1\n[type host]\n",
    )
    cells = Cells("run.h5", 0)
    is_new = cells.names == "new"
    assert is_new.sum() == 10 and np.array_equal(cells.values["p0"], np.where(is_new, 4, 3.7))
    assert np.array_equal(cells.values["a0"] != 1, is_new)


def test_a_type_with_no_section_goes_by_number_only_if_that_section_is_free():
    first = run("first.h5", cells=36, steps=0, text=WALL + BULK)
    renamed = run(init="first.h5", steps=0, text=WALL + "[type inside]\n")
    assert np.array_equal(renamed["cells/species"], first["cells/species"])
    assert '"bulk" has no section, so its cells join [type inside]' in renamed.stderr
    assert 'has the type "bulk"' in refusal(init="first.h5", text="[type inside]\n" + WALL)


def test_what_a_file_lacks_or_a_config_leaves_out_is_said():
    text = WALL + BULK + "[tension]\nwall bulk = 0.1\n"
    run("first.h5", cells=36, steps=0, p0=3.6, fields="-species", text=text)
    said = run(init="first.h5", steps=0, text=WALL + BULK).stderr
    assert "without the field species, so its cells' types are lost, and are drawn again" in said
    assert "cells.p0 was 3.6 in the file, and is now the default, 3.8" in said
    assert "had a [tension]" in said and "directors were not saved" in said


def test_a_tables_type_names_last_through_a_resume_and_further_starts():
    names = ["stiff", "very soft"] * 18
    rows = "".join(f"{x},{y},{name}\n" for x, y, name in zip(*GRID, names))
    Path("t.csv").write_text("x,y,type\n" + rows)
    run("first.h5", init="t.csv", steps=2)
    cellgpu("run", write_config(init="t.csv", steps=4), "-o", "first.h5", "--resume")
    run(init="first.h5", steps=0)
    assert Cells("run.h5", 0).names.tolist() == names
    cellgpu("export", "run.h5", "-o", "out.csv")
    exported = csv.DictReader(Path("out.csv").read_text().splitlines()[1:])
    assert [row["type_name"] for row in exported] == names
