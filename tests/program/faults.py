"""Running the program under tests/write_faults.c."""

import os
import signal
import subprocess
from pathlib import Path

from support import BUILD, CELLGPU, cellgpu

FAULTS = {
    "LD_PRELOAD": str(BUILD / "tests" / "libwrite_faults.so"),
    "ASAN_OPTIONS": "verify_asan_link_order=0",
}


def logged_changes(*arguments):
    """Runs to the end, and lists the kinds of change made to files."""
    cellgpu(*arguments, env={**FAULTS, "FAULT_LOG": "changes"})
    return Path("changes").read_text()


def pauses(*arguments, fault="pause", at=None, statuses=(0,)):
    """Runs a command, and yields whenever it stands still."""
    env = {**os.environ, **FAULTS, "FAULT": fault, **({"FAULT_AT": str(at)} if at else {})}
    with open("paused.log", "w") as log:
        process = subprocess.Popen([CELLGPU, *map(str, arguments)], env=env, stdout=log, stderr=log)
    try:
        event = os.WSTOPPED | os.WEXITED | os.WNOWAIT
        while os.waitid(os.P_PID, process.pid, event).si_code == os.CLD_STOPPED:
            yield
            os.kill(process.pid, signal.SIGCONT)
        assert process.wait() in statuses, Path("paused.log").read_text()
    finally:
        process.kill()
        process.wait()


def run_files():
    return {path.name: path.read_bytes() for path in Path().glob("run.h5*")}


def restore(files):
    for path in Path().glob("run.h5*"):
        path.unlink()
    for name, content in files.items():
        Path(name).write_bytes(content)


def states_left_by_kills(*arguments):
    """The files as a kill at each write of a command would leave them, in order.

    Those that differ only within a draft count once, since a draft is never read."""
    states, before = [], None
    for _ in pauses(*arguments):
        files = run_files()
        seen = {name: name.endswith(".part") or content for name, content in files.items()}
        if seen != before:
            states.append(files)
        before = seen
    return states + [run_files()]
