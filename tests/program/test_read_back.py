"""Every command opens every file that a run writes, or refuses for a reason that is true."""

import itertools
import random
import re
import signal
from pathlib import Path

import h5py
import numpy as np
import pytest
from faults import FAULTS, logged_changes, pauses, restore
from support import LONG, Trajectory, cellgpu, write_config
from test_analyze import analyze

MOTION = ["msd", "fs", "overlap", "chi4", "diffusion", "tau"]
POLYGONS = ["psi6", "neighbours", "shape", "means", "mixing", "aspect"]
POLYGONS += ["velocity", "exchanges", "exchange_rate"]
QUANTITIES = MOTION + POLYGONS + ["stress", "gr", "sk"]
OF_ALL_ROWS = ["series", "flow", "oscillation"]
OF_MINIMA = ["moduli", "modes", "dos"]
COLOURS = "type neighbours area perimeter shape displacement energy stress shear_stress".split()
COLOURS += "aspect_ratio orientation nematic_order polar_order velocity_order exchanges".split()
OPTIONAL_FIELDS = "-image -species -area -connectivity -vertices director force velocity"


def some(choose, chance, **options):
    """Each key with this chance, and with one of its values."""
    return {key: choose.choice(options[key]) for key in options if choose.random() < chance}


def random_stage(choose, model):
    dynamics = choose.choice(["active", "active", "brownian", "langevin", "nve", "nvt", "fire"])
    stage = dict(dynamics=dynamics, steps=choose.choice([7, 60, 200, 700]))
    stage |= some(choose, 0.6, dt=[0.005, 0.02], every=[0, 30, 50], scalars_every=[3, 20])
    stage |= some(choose, 0.15, save=["no"], log_frames=[2, 5])
    if "log_frames" in stage:
        stage |= some(choose, 0.5, origins=[3], origin_every=[20])
    if dynamics == "fire":
        return stage | choose.choice([{}, dict(shear_increment=0.08, increment_every=10)])
    if dynamics != "active":
        stage["temperature"] = choose.choice([0.002, "0.001 to 0.004"])
    stage |= some(
        choose,
        0.25,
        shear_rate=[0.3, -0.05, "0 to 4", "0 to -1"],
        shear_amplitude=[0.4],
        pure_shear_rate=[0.02, "0.05 to -0.05"],
        dilation_rate=[0.03, "0 to -0.03"],
        ka=[2, "0.5 to 2"],
        kp=["1 to 0.5"],
    )
    if dynamics != "nvt" and choose.random() < 0.3:
        stage |= some(choose, 0.6, division_rate=[0.1], death_rate=[0.2], keep_density=["yes"])
        stage |= some(choose, 0.3, growth_rate=[0.05], t2_area=[0.2 * (model == "avm")])
    return stage


def section(name, keys):
    return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def random_config(choose):
    model = choose.choice(["spv", "avm"])
    cells = choose.choice([4, 9, 20, 40] if model == "spv" else [16, 25, 40])
    keys = dict(model=model, cells=cells, seed=choose.randrange(1000), v0=0.1)
    if choose.random() < 0.5:
        lx = cells**0.5 * choose.choice([0.8, 1, 1.3])
        keys["box"] = f"{lx} {cells / lx} {lx * choose.choice([0, 0.5, -0.9, 2.4])}"
    keys |= some(choose, 0.2, a0_spread=[0.2], compression=[1], precision=["single"])
    if fields := [name for name in OPTIONAL_FIELDS.split() if choose.random() < 0.12]:
        keys["fields"] = " ".join(fields)
    text = ""
    if choose.random() < 0.6:
        text += section("type a", {"fraction": 0.3} | some(choose, 0.4, p0=[3.7], pinned=["yes"]))
        text += "[type b]\n" + choose.choice(["", "[tension]\na b = 0.05\n"])
    stages = {f"s{k}": random_stage(choose, model) for k in range(choose.randint(1, 3))}
    text += "".join(section(f"stage {name}", stage) for name, stage in stages.items())
    return keys | {"text": text}, stages


class Run:
    """A random run, which may have failed on the way, and what is true of its file."""

    def __init__(self, seed):
        self.choose = random.Random(seed)
        while not Path("run.h5").exists():
            self.keys, self.stages = random_config(self.choose)
            cellgpu("run", write_config(**self.keys), status=None)
        self.saved = Trajectory("run.h5")
        self.a_type = ["--type", "a" if "[type a]" in self.keys["text"] else 0]

    def lacks(self, *fields):
        return any(f"-{field}" in self.keys.get("fields", "") for field in fields)

    def has_long_cells(self):
        """One that spans half the box has a perimeter longer than it. An ordinary one has 4."""
        sides = self.saved["cells/box/edges"][:, [0, 1], [0, 1]]
        return (self.saved["cells/perimeter"].max(axis=1) > sides.min(axis=1).clip(5)).any()

    def reasons(self, name=None):
        """The refusals that would be true, of one stage if it is named."""
        reasons = {
            "the field image": self.lacks("image"),
            "the field species": self.lacks("species"),
            "output.fields = director": "director" not in self.keys.get("fields", ""),
            "output.fields = velocity": "velocity" not in self.keys.get("fields", ""),
            "vertices and connectivity": self.keys["model"] == "avm"
            and self.lacks("vertices", "connectivity"),
            "over half the box": self.keys["model"] == "avm" and self.has_long_cells(),
        }
        if name:
            lengths = np.cumsum([0] + [stage["steps"] for stage in self.stages.values()])
            stage, index = self.stages[name], list(self.stages).index(name)
            elapsed, sampled = [
                steps[(steps >= lengths[index]) & (steps <= lengths[index + 1])] - lengths[index]
                for steps in (self.saved.step, self.saved.scalars.get("step", np.empty(0)))
            ]
            frames, rows = len(elapsed), np.sum(sampled % stage.get("scalars_every", 1) == 0)
            deforms = {key for key in stage if "shear" in key or "dilation" in key}
            is_there = frames > 1 and "save" not in stage
            flows = deforms == {"shear_rate"} and " to " not in str(stage["shear_rate"])
            reasons |= {
                "saved nothing within": frames == 0,
                "with a constant shear_rate": not (is_there and flows),
                "with a shear_amplitude": not (is_there and deforms == {"shear_amplitude"}),
                "no frame of this stage": frames == 0,
                "a time origin and a later frame": frames == 1,
                "need two frames of this stage": frames == 1,
                "a frame that this stage has saved": frames == 1 or "save" in stage,
                "this stage minimises": stage["dynamics"] == "fire",
                "a minimiser skips steps": stage["dynamics"] == "fire",
                "save = no": "save" in stage,
                "output.scalars_every": "scalars_every" not in stage,
                "fewer than two rows": rows < 2,
            }
        if len(self.saved.step) == 0:
            reasons |= {"no frames yet": True, "it has 0 frames": True}
        return [reason for reason, is_true in reasons.items() if is_true]

    def attempt(self, *arguments, stage=None):
        """What the command prints, or None if it rightly refuses."""
        done = cellgpu(*arguments, status=None)
        is_excused = done.returncode == 2 and any(r in done.stderr for r in self.reasons(stage))
        assert done.returncode == 0 or is_excused, (arguments, done.stderr, self.keys)
        return None if is_excused else done.stdout

    def assert_close(self, found, expected):
        tolerance = 1e-3 if "precision" in self.keys else 1e-7
        np.testing.assert_allclose(found, expected, tolerance, tolerance, err_msg=str(self.keys))


def check_analyses(run):
    for name in run.stages if LONG else [run.choose.choice(list(run.stages))]:
        for quantity in QUANTITIES + OF_ALL_ROWS:
            cage = ["--cage"] * (quantity in MOTION and run.choose.random() < 0.3)
            options = ["--stage", name, *["--samples", 5] * (quantity in QUANTITIES), *cage]
            table = run.attempt("analyze", quantity, "run.h5", *options, stage=name)
            assert table is None or len(table.splitlines()) > 1
        table = run.attempt("analyze", "series", "run.h5", "--stage", name, *run.a_type, stage=name)
        assert table is None or len(table.splitlines()) > 1


def check_table(run, frame):
    """Its areas and energies are worked out afresh, from the positions and the config."""
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    run.assert_close(table["area"].sum(), np.linalg.det(run.saved.box(frame)))
    run.assert_close(table["shape_index"].mean(), run.saved["shape_index"][frame])
    if "energy" in table.dtype.names:
        run.assert_close(table["energy"].sum(), run.saved["energy"][frame])
    if "type" in table.dtype.names and "pinned" in run.keys["text"] and not run.lacks("image"):
        assert not table["displacement"][table["type"] == 0].any()


def check_start(run, init, model, frame, **keys):
    """The tissue is the same, so its cells have the same shapes."""
    config = write_config("again.ini", model=model, init=init, steps=0, **keys)
    if run.attempt("run", config, "--overwrite") is not None and model == run.keys["model"]:
        run.assert_close(Trajectory("again.h5")["shape_index"][0], run.saved["shape_index"][frame])


def test_the_search_knows_every_quantity():
    listed = re.findall(r"^  (\w+)  ", cellgpu("help", "analyze").stdout, re.M)
    assert sorted(listed) == sorted(QUANTITIES + OF_ALL_ROWS + OF_MINIMA)


@pytest.mark.parametrize("seed", range(400 if LONG else 25))
def test_every_command_opens_the_file_of_a_random_run(seed):
    run = Run(seed)
    frames, model = len(run.saved.step), run.keys["model"]
    assert f"frames:     {frames}\n" in cellgpu("info", "run.h5").stdout
    check_analyses(run)
    for quantity in OF_MINIMA:
        run.attempt("analyze", quantity, "run.h5", *["--count", 3] * (quantity == "modes"))
    frame = run.choose.randrange(max(frames, 1))
    view = ["--frame", frame, "--color", run.choose.choice(COLOURS)]
    run.attempt("render", "run.h5", "-o", "a.png", "--width=100", *view)
    run.attempt("export", "run.h5", "-o", "cells.pvd")
    if run.attempt("export", "run.h5", "-o", "cells.csv", "--frame", frame) is not None:
        check_table(run, frame)
        if model == "spv":
            check_start(run, "cells.csv", "spv", frame)
    if run.attempt("export", "run.h5", "-o", "cells.obj", "--frame", frame) is not None:
        if model == "avm":
            check_start(run, "cells.obj", "avm", frame)
    for start in {"spv", model}:
        check_start(run, "run.h5", start, frame, text=f"[system]\nframe = {frame}\n")


@pytest.mark.parametrize("seed", range(100 if LONG else 6))
def test_finite_cells_are_exported_and_started_from_as_they_were(seed):
    choose = random.Random(seed)
    edges = dict(cell_radius=choose.choice([0.6, 0.9]), boundary=["open", "periodic"][seed % 2])
    keys = some(choose, 0.5, fill=["disc 2 2 2"], death_rate=[0.5], division_rate=[0.5], v0=[2])
    text = "[type a]\nfraction = 0.5\nrim_tension = 0.3\n[type b]\n[stage s]\n"
    text += choose.choice(["", "ablate = stripe x 0 1\n"])
    cells = choose.choice([16, 40])
    cellgpu("run", write_config(cells=cells, steps=90, text=text, **edges, **keys))
    saved = Trajectory("run.h5")
    assert "/observables/pieces" in cellgpu("info", "run.h5").stdout
    cellgpu("export", "run.h5", "-o", "cells.csv")
    for start in ("cells.csv", "run.h5"):
        cellgpu("run", write_config("again.ini", init=start, steps=0, **edges), "--overwrite")
        again = Trajectory("again.h5")
        for name in ("energy", "area", "rim_length", "pieces", "hole_area", "vertices"):
            assert again[name][0] == pytest.approx(saved[name][-1], abs=1e-9), (start, name)


WALLS = ["outside = disc 1 1 1", "inside = stripe y -1 3", "outside = rectangle 0 0 2 1"]


@pytest.mark.parametrize("seed", range(200 if LONG else 8))
def test_every_command_opens_the_file_of_a_random_run_between_walls(seed):
    choose = random.Random(seed)
    edges = dict(cell_radius=choose.choice([0.5, 0.8]), boundary=["open", "periodic"][seed % 2])
    edges["text"] = section("type a", {"fraction": 0.3} | some(choose, 0.3, pinned=["yes"]))
    edges["text"] += f"[type b]\n[wall w]\n{choose.choice(WALLS)}\n"
    keys = some(choose, 0.4, death_rate=[0.5], division_rate=[0.5], body_force_x=[0.5], v0=[1])
    keys |= dict(cells=40, steps=150, every=50, fields="director")
    cellgpu("run", write_config(**edges, **keys))
    for quantity in MOTION + POLYGONS:
        cage = ["--cage"] * (quantity in MOTION and choose.random() < 0.5)
        assert len(cellgpu("analyze", quantity, "run.h5", *cage).stdout.splitlines()) > 1
    cellgpu("render", "run.h5", "-o", "a.png", "--width=100", "--color", choose.choice(COLOURS))
    cellgpu("export", "run.h5", "-o", "cells.pvd")
    cellgpu("export", "run.h5", "-o", "cells.csv")
    cellgpu("run", write_config("again.ini", init="run.h5", steps=0, **edges))
    table = np.genfromtxt("cells.csv", delimiter=",", names=True, skip_header=1)
    for energy in (table["energy"].sum(), Trajectory("again.h5")["energy"][0]):
        assert energy == pytest.approx(Trajectory("run.h5")["energy"][-1])


@pytest.mark.parametrize("seed", range(100 if LONG else 6))
def test_the_minimum_after_a_random_run_has_a_response_or_a_verdict(seed):
    run = Run(seed)
    keys = dict(model=run.keys["model"], init="run.h5", dynamics="fire", steps=3000, every=0)
    if run.attempt("run", write_config("minimum.ini", **keys, p0=3.5)) is None:
        return
    moduli, dos = analyze("moduli", "minimum.h5"), analyze("dos", "minimum.h5")
    modes = analyze("modes", "minimum.h5", "--count", 3)
    assert ("leaving out" in moduli["stderr"]) == (moduli["samples"] == 0)
    if moduli["samples"]:
        assert moduli["shear_modulus"] <= moduli["affine_shear_modulus"] + 1e-9
        assert modes["eigenvalue"][-1] > 0
        run.assert_close(dos["density"].sum() * 2 * dos["frequency"][0], 1)


GROWING = dict(cells=20, division_rate=5, check_every=1, every=1, scalars_every=1)
READERS = [
    ["info", "run.h5"],
    ["analyze", "msd", "run.h5"],
    ["analyze", "stress", "run.h5"],
    ["export", "run.h5", "-o", "cells.csv", "--overwrite"],
    ["render", "run.h5", "-o", "a.png", "--width=100", "--overwrite", "--color=displacement"],
]


def test_a_running_job_can_be_read_after_each_of_its_writes():
    config = write_config(**GROWING, steps=2, fields="-area -perimeter -connectivity")
    before, frames = None, []
    for _ in pauses("run", config):
        content = Path("run.h5").exists() and Path("run.h5").read_bytes()
        if not content or content == before:
            continue
        before = content
        with h5py.File("run.h5") as file:
            frames.append(len(file["particles/cells/position/step"]))
        for command in READERS if LONG else [READERS[len(frames) % len(READERS)]]:
            done = cellgpu(*command, status=0 if frames[-1] > 1 else None)
            too_early = "no frames yet|it has 0 frames|a later frame|fewer than two rows"
            assert done.returncode == 0 or re.search(too_early, done.stderr), done.stderr
            assert command[0] != "info" or f"frames:     {frames[-1]}\n" in done.stdout
    assert set(frames) == {0, 1, 2, 3}


def exports_while_the_file_changes(early, late):
    """For each read at which `early` may become `late`: which was exported, or the refusal."""
    export, tables = ["export", "run.h5", "-o", "cells.csv", "--overwrite"], {}
    for name, content in dict(early=early, late=late).items():
        Path("run.h5").write_bytes(content)
        cellgpu(*export)
        tables[Path("cells.csv").read_text()] = name
    for read in itertools.count(1):
        Path("run.h5").write_bytes(early)
        Path("cells.csv").unlink(missing_ok=True)
        for _ in pauses(*export, fault="pause-read", at=read, statuses=[0, 2]):
            Path("run.h5").write_bytes(late)
        if Path("run.h5").read_bytes() == early:
            return
        if Path("cells.csv").exists():
            yield tables.get(Path("cells.csv").read_text(), "wrong")
        else:
            yield Path("paused.log").read_text().strip()


@pytest.mark.parametrize("keys", [dict(fields="-species"), *[dict(division_rate=0.3)] * LONG])
def test_a_job_may_write_more_frames_between_any_two_reads(keys):
    """Meanwhile the last leaf of each chunk index splits, and the latest frames move to another."""
    config = write_config(cells=20, v0=0.5, steps=130, every=1, **keys)
    changes, late = logged_changes("run", config), Path("run.h5").read_bytes()
    restore({})
    at = changes.rindex("T") - len(changes) // 50
    cellgpu("run", config, status=-signal.SIGKILL, env={**FAULTS, "FAULT_AT": str(at)})
    assert 115 <= len(Trajectory("run.h5").step) <= 121
    early = Path("run.h5").read_bytes()
    assert set(exports_while_the_file_changes(early, late)) == {"early", "late"}


def test_a_closing_frame_that_is_replaced_while_it_is_read_is_not_mixed_with_the_next():
    contents = []
    for steps in (5, 10):
        config = write_config(cells=20, v0=0.5, steps=steps, every=10, fields="-species")
        cellgpu("run", config, "--resume")
        contents.append(Path("run.h5").read_bytes())
    resumed = "run.h5: its run was resumed while it was being read; try again"
    assert set(exports_while_the_file_changes(*contents)) - {"early"} == {"late", resumed}
