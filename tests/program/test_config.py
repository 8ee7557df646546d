"""The config file and the command line."""

import functools
import os
import pty
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import CELLGPU, ROOT, Trajectory, cellgpu, refusal, run, write_config

CLEAN = (
    "[system]\nmodel = avm\ncells = 100\nbox = 10 10\n[cells]\np0 = 3.9\n[run]\nsteps = 1000000\n"
)


def effective(text):
    Path("c.ini").write_bytes(text if isinstance(text, bytes) else text.encode())
    return cellgpu("check", "c.ini").stdout


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        ("; Zellgröße\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n \t"),
        CLEAN.rstrip(),
        CLEAN.replace("[system]", "[ System ]").replace("model", "MODEL"),
        CLEAN.replace("\n", " # a = b\n"),
        CLEAN.replace("\n", ";remark\n"),
        CLEAN.replace(" = ", ":"),
        "; " + "long " * 999 + "seed = 2\n" + CLEAN.replace("3.9", " " * 500 + "3.9"),
        CLEAN.replace("avm", '"avm"').replace("10 10", "'10 10' ; quoted"),
    ],
    ids=lambda text: "",
)
def test_a_config_may_be_saved_in_any_ordinary_way(text):
    assert effective(text) == effective(CLEAN)


@pytest.mark.parametrize(
    "text, message",
    [
        ("[cells]\npo = 3.8", 'c.ini:4: unknown key "po" in [cells]; did you mean "p0"?'),
        ("[cell]\np0 = 3.8", 'c.ini:4: unknown section [cell]; did you mean "cells"?'),
        ("[run]\nT = 0.1", 'c.ini:4: unknown key "T" in [run]; did you mean "temperature"?'),
        ("[cells]\nN = 100", 'did you mean "cells" in [system]?'),
        ("[stage a]\ntimestep = 0.1", 'did you mean "dt"?'),
        ("[type a]\nshape_index = 4", 'did you mean "p0"?'),
        ("[type a]\nmobility = 2", "c.ini:4: mobility holds for all types; set it in [run]"),
        ("dt = 0.1", 'c.ini:3: the key "dt" belongs in [run]'),
        (
            "seed = 1\n\nSeed = 2",
            'c.ini:5: the key "Seed" is repeated; remove this one or the one at c.ini:3',
        ),
        ("[run]\ndt = 0.01x", 'c.ini:4: dt must be a number from 1e-12 to 1e+12, not "0.01x"'),
        ("[run]\ndt = 0,01", "with a point for decimals"),
        ("[run]\ndt = nan", "c.ini:4: dt must be"),
        ("[run]\ndt = -1", "c.ini:4: dt must be"),
        ("[run]\ndt =", "c.ini:4: dt has no value"),
        ("[run]\nsimd = avx", 'did you mean "avx2"?'),
        ("[run]\ndevice = cuda:x", "c.ini:4: device must be auto, cpu, cuda or cuda:K"),
        ("[run]\ntemperature = 0.1", "c.ini:4: active dynamics has no temperature"),
        ("cells = 10.5", "c.ini:3: cells must be a whole number"),
        ("seed = 18446744073709551616", "c.ini:3: seed must be"),
        ("box = 10", 'c.ini:3: a box is "Lx Ly"'),
        ("box = 10 -1", "c.ini:3: the sides of the box"),
        ("init = hexagnal", 'did you mean "hexagonal"?'),
        ("init = missing.csv", 'there is no file "missing.csv"'),
        ("init = square\ncells = 101", "c.ini:4: 101 cells do not make a lattice"),
        ("[output]\nfields = forces", 'c.ini:4: unknown field "forces"; did you mean "force"?'),
        ("just words\npo = 1", 'c.ini:3: expected "[section]" or "key = value"'),
        ("[run] dt = 1", "c.ini:3: expected"),
        ("[run", "c.ini:3: expected"),
        ("k" * 500 + " = 1", "c.ini:3: expected"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_with_its_line(text, message):
    Path("c.ini").write_text(f"[system]\nmodel = spv\n{text}\n")
    assert message in cellgpu("run", "c.ini", status=2).stderr
    assert not Path("c.h5").exists()


def test_the_model_is_required_and_a_t1_must_be_shorter_than_a_cell():
    Path("c.ini").write_text("")
    assert "c.ini: no model is given" in cellgpu("run", "c.ini", status=2).stderr
    assert "t1_length" in refusal(model="avm", a0=0.001)


def test_check_prints_the_defaults_as_a_config_that_means_the_same():
    printed = effective("[system]\nmodel = spv\n[output]\nfile = 'a ;\"b.h5'")
    for line in ["cells = 1024", "p0 = 3.8", "dt = 0.01", "t1_length = 0.04", "every = 1000"]:
        assert f"\n{line}\n" in printed
    assert effective(printed) == printed
    cellgpu("run", "c.ini", "--set", "run.steps=0")
    assert Path('a ;"b.h5').exists()


def test_check_foresees_the_size_of_the_file():
    config = write_config(model="avm", cells=5000, steps=25, every=2, fields="force")
    foreseen = re.search(r"disk: about (\S+) MB for 14 frames", cellgpu("check", config).stdout)
    cellgpu("run", config)
    assert float(foreseen[1]) == pytest.approx(Path("run.h5").stat().st_size / 1e6, rel=0.03)


def test_set_overrides_the_file_and_is_blamed_for_its_own_mistakes():
    config = write_config(cells=20, steps=5)
    cellgpu("run", "--set", "run.steps=1e1", config, "--set=system.cells = 30")
    assert Trajectory("run.h5")["cells/area"].shape == (2, 30)
    assert Trajectory("run.h5").step[-1] == 10
    assert (
        "--set cells.po=1: unknown key"
        in cellgpu("check", config, "--set", "cells.po=1", status=2).stderr
    )
    assert "section.key=value" in cellgpu("check", config, "--set", "p0=3.9", status=2).stderr


def test_set_adds_and_replaces_the_lines_of_a_sweep():
    config = write_config(cells=20, steps=1, text="[sweep]\nreplicas = 5\ncells.p0 = 3.5, 3.6")
    lines = ["sweep.replicas=2", "sweep.cells.p0=3.9", "Sweep.cells.v0=0.1, 0.2"]
    cellgpu("sweep", config, *(f"--set={line}" for line in lines))
    expected = {f"p0=3.9_v0={v0}_seed={seed}" for v0 in (0.1, 0.2) for seed in (1, 2)}
    assert {path.stem for path in Path("run").glob("*.h5")} == expected
    refused = cellgpu("check", config, "--set", "sweep.cells.p0=x", status=2)
    assert "--set sweep.cells.p0=x: p0 must be" in refused.stderr


def warnings_of(*arguments):
    return [line for line in cellgpu(*arguments).stderr.splitlines() if line.startswith("warning")]


def test_a_count_that_looks_like_thousands_is_said_to_be_small():
    text = "[stage a]\noutput.every = 2.000\n[sweep]\nreplicas = 2.000\nsystem.cells = 20, 30.000"
    config = write_config(steps="10.000", dt="0.010", p0="4.000", seed="3.0", text=text)
    said = warnings_of("sweep", config, "--set", "output.scalars_every=5.000")
    assert said[0] == (
        "warning: run.ini:8: steps = 10.000 is read as 10; for thousands, write 10000"
    )
    assert [re.search(r"read as (\d+)", line)[1] for line in said] == ["10", "5", "2", "2", "30"]
    assert warnings_of("export", "run/cells=20_seed=3.h5", "--frame", "1.000", "-o", "a.csv") == [
        "warning: --frame 1.000 is read as 1; for thousands, write 1000"
    ]


def test_a_value_with_no_effect_is_named_once_by_every_command():
    config = write_config(cells=20, steps=1, t1_length=0.1)
    expected = ["warning: run.ini:12: t1_length has no effect, since it needs model = avm"]
    assert warnings_of("run", config) == expected
    assert warnings_of("check", config) == expected
    for command in ["check", "sweep"]:
        assert warnings_of(command, config, "--set", "sweep.cells.p0=3.7, 3.8") == expected
    assert warnings_of("check", config, "--set", "sweep.system.model=spv, avm") == []
    assert "file has no effect" in warnings_of("check", config, "--set=output.file=a", "-ob")[0]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("[sweep]\nrun.thermostat_time = 1, 2", "8: thermostat_time has no effect"),
        ("[sweep]\nrun.thermostat_time = 2, 1", "8: thermostat_time has no effect"),
        ("[sweep]\nreplicas = 3\n[system]\ninit = square\n[cells]\nv0 = 0", "8: seed has no"),
        ("[run]\nsteps = 5\n[stage a]\nsteps = 6", "wherever it could act, as at run.ini:10"),
        ("[cells]\nv0 = 0\ndr = 2", "9: dr has no effect"),
        ("[cells]\nkp = 0\np0 = 4", "9: p0 has no effect"),
        ("[population]\ndeath_rate = 0.1\ncheck_every = 0", "8: death_rate has no effect"),
        ("[stage a]\ndynamics = fire\nshear_increment = 0.01", "more steps than increment_every"),
        ("[output]\nlog_frames = 2\norigins = 3", "more steps than origin_every"),
        ("[stage a]\nsave = no\nevery = 5", "9: every has no effect"),
        (
            "[type a]\nfraction = 0.5\ndeath_rate = 0.1\n[type b]\n[stage c]\ndeath_rate = 0.2",
            "12: death_rate does not reach [type a], which keeps its own from run.ini:9",
        ),
    ],
    ids=lambda text: "",
)
def test_the_cause_of_no_effect_is_named(text, expected):
    (said,) = warnings_of("check", write_config(text=text))
    assert expected in said


@pytest.mark.parametrize("example", sorted(ROOT.glob("configs/*.ini")), ids=lambda path: path.stem)
def test_an_example_and_its_effective_config_give_no_warning(example):
    done = cellgpu("check", example)
    Path("effective.ini").write_text(done.stdout)
    assert "warning" not in done.stderr
    assert "no effect" not in cellgpu("check", "effective.ini").stderr


def test_a_tilde_is_the_home_folder_in_every_path():
    Path("home").mkdir()
    at_home = functools.partial(cellgpu, env={"HOME": str(Path("home").resolve())})
    config = write_config(cells=20, steps=1, file="~/a.h5")
    at_home("run", config)
    at_home("run", config, "--set", "system.init=~/a.h5", "--set", "output.file=~/b.h5")
    at_home("run", write_config(init="~/b.h5", steps=1), "--output=~/c.h5")
    at_home("sweep", config, "--set", "sweep.system.init=~/a.h5, ~/b.h5", "-o", "~/study")
    at_home("export", "home/a.h5", "-o", "~/a.csv")
    made = {path.name for path in Path("home").iterdir()}
    assert made >= {"a.h5", "b.h5", "c.h5", "study", "a.csv"}
    assert len(list(Path("home/study").glob("*.h5"))) == 2


@pytest.mark.parametrize("text", ["", "[sweep]\nreplicas = 2"])
def test_check_tests_the_folder_of_the_output(text):
    config = write_config(cells=20, text=text)
    assert cellgpu("check", config, "-o", "new").stderr == ""
    for folder in ["absent", config]:
        said = cellgpu("check", config, "-o", f"{folder}/new").stderr
        assert said.startswith("warning") and f"{folder}: cannot write to this folder" in said


@pytest.mark.parametrize(
    "arguments, message",
    [
        ([], "Usage"),
        (["rum"], 'did you mean "run"?'),
        (["glass.ini"], "cellgpu run glass.ini"),
        (["run"], "run needs CONFIG"),
        (["run", "a", "b"], 'unexpected argument "b"'),
        (["run", "a", "--overwite"], 'did you mean "--overwrite"?'),
        (["run", "a", "-o"], "-o needs a value"),
        (["run", "nothing.ini"], "nothing.ini: cannot open it"),
        (["run", "."], "cannot read it"),
        (["info", "nothing.h5"], "nothing.h5: cannot open"),
    ],
)
def test_bad_usage_exits_with_2(arguments, message):
    assert message in cellgpu(*arguments, status=2).stderr


@pytest.mark.parametrize(
    "typed, hours",
    [("1-12", "36:00"), ("1-12:30", "36:30"), ("0-1:05:00", "1:05"), ("9:00", "0:09")],
)
def test_a_time_means_what_it_does_to_slurm(typed, hours):
    config = write_config(cells=20, text="[sweep]\nreplicas = 2\n")
    cellgpu("sweep", config, "--slurm", "--walltime", typed)
    assert f"--time={hours}:00\n" in Path("run/job.sh").read_text()


def test_help_and_version():
    assert re.fullmatch(r"cellgpu \d+\.\d+\.\d+\n", cellgpu("--version").stdout)
    assert "cellgpu run configs/spv.ini" in cellgpu("--help").stdout
    assert "--overwrite" in cellgpu("run", "--help").stdout


def test_the_manual_lists_todays_keys():
    assert cellgpu("help", "config").stdout in (ROOT / "docs/config.md").read_text()


@pytest.mark.parametrize(
    "example", [ROOT / "configs/spv.ini", ROOT / "configs/avm.ini"], ids=lambda path: path.name
)
def test_the_examples_run_without_a_warning(example):
    done = cellgpu("run", example, "--set", "run.steps=2000")
    assert "warning" not in done.stderr
    assert Trajectory(f"{example.stem}.h5").step[-1] == 2000


@pytest.mark.parametrize("name, points", [("sweep", 30), ("jamming", 90)])
def test_the_example_sweeps_run(name, points):
    short = ["--set", "run.steps=10", "--set", "system.cells=30"]
    cellgpu("sweep", ROOT / f"configs/{name}.ini", *short)
    assert len(list(Path(name).glob("*.h5"))) == points


def test_a_log_gets_plain_lines_and_a_summary():
    result = run(cells=20, steps=10)
    assert result.stderr.splitlines()[0].startswith("running 10 steps of 20 SPV cells on cpu")
    assert "\r" not in result.stderr and "\033" not in result.stderr
    assert f"energy {result['energy'][-1]:.6g}" in result.stdout


def test_a_terminal_gets_a_progress_line_and_ctrl_c_keeps_the_frames():
    ours, theirs = pty.openpty()
    command = [CELLGPU, "run", write_config(cells=100, steps="1e12")]
    with subprocess.Popen(command, stderr=theirs) as process:
        shown, deadline = b"", time.monotonic() + 60
        while b"shape index" not in shown and time.monotonic() < deadline:
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
    assert re.search(rb"\r.*step \d+, \d+ steps/s, .* left, energy \S+, shape index", shown)
    assert process.returncode == 75
    assert len(Trajectory("run.h5").step) > 0
