"""Sweeps on a cluster, with mocks of Slurm, its file systems, its GPUs and its memory limits."""

import contextlib
import ctypes
import fcntl
import itertools
import os
import resource
import shutil
import signal
import struct
import subprocess
import time
from pathlib import Path
from random import Random

import pytest
from support import BUILD, CELLGPU, LONG, SANITIZED, STANDIN, cellgpu, run, write_config
from sweeps import running_sweep, statuses, summary, wait_for, write_sweep

CLUSTER = {
    "LD_PRELOAD": str(BUILD / "tests" / "libcluster_faults.so"),
    "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
}
LOCKS = {
    "working": {},
    "failing": dict(CLUSTER, FLOCK="fails"),
    "local": dict(CLUSTER, FLOCK="local"),
}
FOUR_CORES = {"OMP_NUM_THREADS": "4"}
OPENED, CREATED, DELETED = 0x20, 0x100, 0x200


@contextlib.contextmanager
def watching(folder, kinds):
    """Gives a list that afterwards holds (kind, name) for what any process did in the folder."""
    libc, events = ctypes.CDLL(None), []
    with open(libc.inotify_init1(os.O_NONBLOCK), "rb") as watch:
        assert libc.inotify_add_watch(watch.fileno(), folder.encode(), kinds) >= 0
        yield events
        data = watch.read()
    while data:
        _, kind, _, length = struct.unpack_from("iIII", data)
        events.append((kind, data[16 : 16 + length].rstrip(b"\0").decode()))
        data = data[16 + length :]


def points_among(events):
    return {name.split(".")[0] for _, name in events if name.startswith("seed=")}


def array_task(script, index, env=None):
    """Starts the script as Slurm would, from elsewhere, with a scontrol that records its calls."""
    if not Path("bin").exists():
        Path("bin").mkdir()
        Path("bin/scontrol").write_text(
            f"#!/bin/sh\ncd '{Path.cwd()}'\n"
            '[ -e busy ] && rm busy && exit 1\necho "$@" >> requeued\n'
        )
        Path("bin/scontrol").chmod(0o755)
    env = dict(env or {}, SLURM_ARRAY_TASK_ID=str(index), SLURM_ARRAY_JOB_ID="77")
    env["PATH"] = f"{Path.cwd()}/bin:{os.environ['PATH']}"
    return subprocess.Popen(
        ["bash", Path(script).resolve()], cwd="bin", env=os.environ | env, start_new_session=True
    )


@contextlib.contextmanager
def tasks_in_mid_run(count, env=None):
    """An array of endless tasks. Each is held once it runs, so that two cores can host them all."""
    cellgpu("sweep", write_sweep(f"replicas = {count}", steps="1e12", every=200), "--slurm")
    tasks = []
    try:
        for index in range(count):
            tasks.append(array_task("study/job.sh", index, env))
            wait_for(tasks[-1], f"study/seed={index + 1}.h5")
            os.killpg(tasks[-1].pid, signal.SIGSTOP)
        yield tasks
    finally:
        for task in tasks:
            if task.poll() is None:
                os.killpg(task.pid, signal.SIGKILL)
                task.wait()


def signal_together(tasks, number):
    for task in tasks:
        task.send_signal(number)
    for task in tasks:
        os.killpg(task.pid, signal.SIGCONT)
    return [task.wait() for task in tasks]


def test_the_slurm_script_runs_its_shards_whatever_the_names():
    folder = "it's $(touch hacked) `x`"
    config = write_sweep("replicas = 3", path='my "study".ini')
    cellgpu(
        "sweep",
        config,
        "--slurm",
        "-o",
        folder,
        "--set",
        "system.box=8 5",
        "--walltime",
        "1-02:30:00",
    )
    script = Path(folder, "job.sh").read_text()
    assert "--array=0-2\n" in script and "--time=26:30:00\n" in script and "gpu:1" not in script
    assert [array_task(f"{folder}/job.sh", index).wait() for index in range(3)] == [0, 0, 0]
    assert [row["status"] for row in summary(folder)] == ["done"] * 3
    assert not list(Path().rglob("hacked")) and not Path("requeued").exists()
    assert "--overwrite" in cellgpu("sweep", config, "--slurm", "-o", folder, status=2).stderr


def test_the_slurm_script_asks_for_a_gpu_where_the_config_does():
    cellgpu("sweep", write_sweep("replicas = 200", device="cuda"), "--slurm")
    script = Path("study/job.sh").read_text()
    assert (
        "--gres=gpu:1\n" in script
        and "--array=0-1\n" in script
        and str(CELLGPU.resolve()) in script
    )


@pytest.mark.parametrize("locks", LOCKS)
def test_tasks_that_are_signalled_together_all_requeue(locks):
    count = 1000 if LONG and locks == "failing" else 8
    with tasks_in_mid_run(count, LOCKS[locks]) as tasks:
        started = time.monotonic()
        assert signal_together(tasks, signal.SIGUSR1) == [75] * count
    print(f"{count} tasks requeued in {time.monotonic() - started:.1f} s")
    requeued = Path("requeued").read_text().splitlines()
    assert sorted(requeued) == sorted(f"requeue 77_{index}" for index in range(count))
    assert len(list(Path("study").glob("*.checkpoint"))) == count


def test_a_signalled_task_opens_no_file_of_another_and_asks_a_busy_slurm_again():
    with tasks_in_mid_run(3) as tasks, watching("study", OPENED) as opened:
        Path("busy").touch()
        assert signal_together(tasks[1:2], signal.SIGUSR1) == [75]
    assert {name.split(".")[0] for _, name in opened if name} == {"seed=2"}
    assert Path("requeued").read_text() == "requeue 77_1\n"


@pytest.mark.parametrize("locks", LOCKS)
def test_a_cancelled_array_is_summarised_and_not_requeued(locks):
    with tasks_in_mid_run(8, LOCKS[locks]) as tasks:
        assert signal_together(tasks, signal.SIGTERM) == [75] * 8
    assert statuses() == ["unfinished"] * 8 and not Path("requeued").exists()


def test_a_task_opens_as_many_files_in_a_large_array_as_in_a_small_one():
    def opened_by_the_last(count):
        folder = f"of{count}"
        cellgpu("sweep", write_sweep(f"replicas = {count}", steps=20), "--slurm", "-o", folder)
        for index in range(1, count):
            assert array_task(f"{folder}/job.sh", index).wait() == 0
        with watching(folder, OPENED) as opened, watching(f"{folder}/.sweep", OPENED) as records:
            assert array_task(f"{folder}/job.sh", 0).wait() == 0
        assert points_among(opened) == {"seed=1"} and statuses(folder) == ["done"] * count
        return len(opened) + len(records)

    assert opened_by_the_last(12) == opened_by_the_last(2)


@pytest.mark.parametrize("locks", LOCKS)
def test_the_summary_covers_all_shards_in_whatever_order_they_end(locks):
    random = Random(locks)
    for attempt in range(25 if LONG else 2):
        jobs, folder = random.randint(4, 12), f"study{attempt}"
        config = write_sweep("run.dt = 0.01, 50, 0.02\nreplicas = 4", steps=20)
        cellgpu("sweep", config, "--slurm", "--jobs", jobs, "-o", folder)
        order = random.sample(range(jobs), jobs)
        tasks = {index: array_task(f"{folder}/job.sh", index, LOCKS[locks]) for index in order}
        fails = {point % jobs for point in range(4, 8)}
        assert [tasks[k].wait() for k in range(jobs)] == [k in fails for k in range(jobs)]
        assert statuses(folder) == ["done"] * 4 + ["failed"] * 4 + ["done"] * 4
        assert not list(Path(folder).glob("summary.csv.*"))


@pytest.mark.parametrize("mishap", ["overwritten", "sorted", "removed", "locked"])
def test_the_next_shard_restores_rows_that_the_summary_has_lost(mishap):
    config, path = write_sweep("replicas = 3"), Path("study/summary.csv")
    cellgpu("sweep", config, "-o", "whole")
    cellgpu("sweep", config, "--shard", "0/3")
    header, *rows = path.read_text().splitlines(keepends=True)
    with open("study/summary.csv.lock", "w") as lock:
        if mishap == "locked":
            fcntl.flock(lock, fcntl.LOCK_EX)
        assert "2 of 3 points are done" in cellgpu("sweep", config, "--shard", "1/3").stdout
    path.write_text("".join([header, *sorted(rows, reverse=mishap == "sorted")]))
    if mishap == "removed":
        path.unlink()
    cellgpu("sweep", config, "--shard", "2/3")
    assert summary() == summary("whole")


def test_a_summary_never_fails_a_task():
    config = write_sweep("run.steps = 20, 1e12", every=1000)
    Path("study/summary.csv").mkdir(parents=True)
    assert "summary is not up to date" in cellgpu("sweep", config, "--shard", "0/2").stderr
    cellgpu("sweep", config, "--shard", "1/2", "--walltime", "0.1", status=75)


def children_of(process):
    def parent(path):
        with contextlib.suppress(OSError):
            return int(path.read_bytes().rpartition(b")")[2].split()[1])

    return [path for path in Path("/proc").glob("[0-9]*/stat") if parent(path) == process.pid]


def most_points_at_once(config, env, **options):
    """And what the sweep said."""
    shutil.rmtree("study", ignore_errors=True)
    Path("study").mkdir()
    with watching("study", CREATED | DELETED) as events:
        said = cellgpu("sweep", config, env={**FOUR_CORES, **env}, **options).stderr
    changes = [1 if kind == CREATED else -1 for kind, name in events if name.endswith(".h5.lock")]
    return max(itertools.accumulate(changes)), said


@pytest.mark.skipif(SANITIZED, reason="a sanitized build has no emulated back end")
@pytest.mark.parametrize(
    "call, cause",
    [("cudaSetDevice", "opening the GPU"), ("cudaFuncGetAttributes", "loading kernels")],
)
def test_a_gpu_that_cannot_be_opened_leaves_the_sweep_all_cores(call, cause):
    """On its own core each point has its own process, where a GPU's worker would take them all."""
    config = write_sweep("replicas = 4", device="auto", steps="1e12", every=1000)
    with running_sweep(config, STANDIN, dict(FOUR_CORES, STANDIN_FAIL=call)) as sweep:
        wait_for(sweep, *(f"study/seed={seed}.h5" for seed in range(1, 5)))
        workers = children_of(sweep)
    assert len(workers) == 4
    assert sweep.said.count("using the CPU") == 1
    assert f"using the CPU, since CUDA failed while {cause}" in sweep.said


def test_a_run_is_not_held_to_the_memory_of_a_gpu_that_it_cannot_open():
    env = dict(control_group(2, limit=10**9), STANDIN_FAIL="cudaFuncGetAttributes")
    config = write_config(cells=10**8, device="auto")
    assert "GB of memory" in cellgpu("run", config, program=STANDIN, env=env, status=2).stderr


def control_group(version, limit, used=0):
    """A job's limit, set on the group that encloses the process's own."""
    line, root, limit_file, usage = {
        1: ("4:memory:", "memory/", "memory.limit_in_bytes", "total_cache 999999999\ntotal_rss"),
        2: ("0::", "", "memory.max", "file 999999999\nanon"),
    }[version]
    for name, text in {
        "proc/self/cgroup": f"{line}/job/task",
        f"sys/fs/cgroup/{root}job/{limit_file}": limit,
        f"sys/fs/cgroup/{root}job/memory.stat": f"{usage} {used}",
    }.items():
        Path("machine", name).parent.mkdir(parents=True, exist_ok=True)
        Path("machine", name).write_text(f"{text}\n")
    return dict(CLUSTER, CONTROL_GROUPS=str(Path("machine").resolve()))


@pytest.mark.skipif(SANITIZED, reason="a sanitizer takes memory of its own")
@pytest.mark.parametrize("version, init", [(1, "hexagonal"), (2, "hexagonal"), (2, "start.h5")])
def test_workers_are_limited_to_what_fits_in_their_control_group(version, init):
    """A worker with 40,000 cells may take 34 MB."""
    size = dict(cells=40000, init="hexagonal", steps=0)
    if init == "start.h5":
        run(init, **size)
        size = dict(init=init, steps=0)
    config = write_config("study.ini", "[sweep]\nreplicas = 4\n", **size)
    most, said = most_points_at_once(config, control_group(version, 575 * 10**6, used=500 * 10**6))
    assert most <= 2 and "using 2 of 4 workers, since each may need" in said


@pytest.mark.skipif(SANITIZED, reason="a sanitizer needs an unlimited address space")
def test_a_limit_on_each_process_does_not_limit_their_number():
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (200 * 10**6, 200 * 10**6))

    config = write_sweep("replicas = 32", steps=0)
    said = cellgpu("sweep", config, env={"OMP_NUM_THREADS": "32"}, preexec_fn=limit).stderr
    assert "workers" not in said
