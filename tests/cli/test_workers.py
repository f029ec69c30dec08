"""Other processes give the figures of one process: local ones, and a real Dask cluster."""

import contextlib
import json
import shutil
import socket
import subprocess
import sys
import time

import pytest
from commands import QUICK, results, run
from distributed import Client
from sheets import EXAMPLES, example

from solvency import workers
from solvency.cli import batch

PATIENCE = 120  # seconds: a guard against hanging, not a measure of speed
GRID = ("--sweep", "equity=0%:20%:5%", "--mix", "property=15%", "--shock", "rates=-100bp")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextlib.contextmanager
def started(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def scheduler_in(folder):
    record = folder / "scheduler.json"
    options = ("--host", "127.0.0.1", "--port", 0, "--dashboard-address", "127.0.0.1:0")
    arguments = ("dask", "scheduler", *options, "--no-dashboard", "--scheduler-file", record)
    with started(*arguments, stderr=subprocess.DEVNULL):
        wait_until(lambda: record.exists() and record.read_text().endswith("}"))
        yield json.loads(record.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its address, a client that watches it, and its two workers, in a folder of their own."""
    folder = tmp_path_factory.mktemp("cluster")
    with scheduler_in(folder) as address, contextlib.ExitStack() as stack:
        options = ("--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", "--no-dashboard")
        command = ("dask", "worker", address, *options, "--dashboard-address", "127.0.0.1:0")
        processes = [
            stack.enter_context(
                started(*command, "--name", f"w{n}", cwd=folder, stderr=subprocess.DEVNULL)
            )
            for n in range(2)
        ]
        client = stack.enter_context(Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE)
        yield address, client, processes


@pytest.fixture
def files(tmp_path, monkeypatch):
    """By relative paths, which lead nowhere from the workers' folder. One is bad."""
    monkeypatch.chdir(tmp_path)
    for name in EXAMPLES:
        shutil.copy(example(name), tmp_path)
    (tmp_path / "bad.csv").write_text("item,type,value\nGilts,goverment bond,5\n")
    return ["life.xlsx", "bad.csv", "non-life.xlsx", "composite.xlsx"]


@pytest.mark.study
def test_local_workers_give_the_same_figures_and_text(files, monkeypatch):
    monkeypatch.setattr(batch, "_WORTH_WORKERS", float("inf"))
    alone = run("scr", *files, *QUICK)
    counts = []
    monkeypatch.setattr(batch, "_WORTH_WORKERS", 0.0)
    monkeypatch.setattr(batch, "cores", lambda: 2)
    monkeypatch.setattr(
        batch, "local_workers", lambda count: counts.append(count) or workers.local_workers(count)
    )
    shared = run("scr", *files, *QUICK)
    assert counts == [2]
    assert (shared.exit_code, shared.stdout, shared.stderr) == (2, alone.stdout, alone.stderr)


@pytest.mark.study
def test_a_cluster_gives_the_same_grid(cluster):
    arguments = ("stress", example("composite"), *GRID, *QUICK)
    arguments += ("--treaty", "Cat 1: retention=12000; drop Cat 2")
    assert results(*arguments, "--scheduler", cluster[0]) == results(*arguments)


@pytest.mark.study
def test_a_cluster_gives_the_same_figures_when_a_worker_is_killed_midway(cluster, files):
    address, client, processes = cluster
    victim = next(k for k, v in client.scheduler_info()["workers"].items() if v["name"] == "w0")
    arguments = ("scr", *files, *files, "--scenarios", 32768, "--json")
    with started("solvency", *arguments, "--scheduler", address, stdout=subprocess.PIPE) as job:
        first = job.stdout.readline()
        wait_until(lambda: client.processing()[victim])
        processes[0].kill()
        lines = [first, *job.stdout]
        assert job.wait(PATIENCE) == 2
    once = results("scr", *files, "--scenarios", 32768, status=2)
    assert [json.loads(line) for line in lines] == 2 * once
    assert victim not in client.nthreads()


@pytest.mark.study
def test_a_worker_of_another_version_is_refused(cluster, files, monkeypatch):
    monkeypatch.setattr(workers, "VERSION", "99")
    (line,) = results("scr", files[0], "--scheduler", cluster[0], status=2)
    assert "needs solvency 99" in line["errors"][0]


def test_a_cluster_without_workers_is_named(files, tmp_path, monkeypatch):
    with scheduler_in(tmp_path) as address:
        monkeypatch.setattr(workers, "_PATIENCE", 2)
        (line,) = results("scr", files[0], "--scheduler", address, status=2)
    assert f"dask worker {address}" in line["errors"][0]


def test_an_address_where_no_scheduler_answers_is_named(files, monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        (line,) = results("scr", files[0], "--scheduler", address, status=2)
    assert f'no Dask scheduler answers at "{address}"' in line["errors"][0]
