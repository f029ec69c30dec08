"""Ctrl-C stops the work at once, and leaves earlier files as they were."""

import itertools
import signal
import threading

import pytest
from commands import run
from sheets import example

from solvency import cores
from solvency.simulation.capital import Collector
from solvency.simulation.sampler import BLOCK

BLOCKS = 64  # in each run of the scenarios


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("job", "moment"),
    [(("report",), 3), (("stress", "--shock", "sensitivities"), BLOCKS + 3)],
    ids=["in the base case", "in the cases of a stress test"],
)
def test_ctrl_c(tmp_path, monkeypatch, job, moment):
    earlier = {tmp_path / name: b"earlier" for name in ("life.pdf", "life-stress.xlsx")}
    for path, data in earlier.items():
        path.write_bytes(data)
    block, drawn = Collector._batch, itertools.count(1)

    def counted(*arguments):
        if next(drawn) == moment:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return block(*arguments)

    monkeypatch.setattr(Collector, "_batch", counted)
    monkeypatch.setattr(cores, "cores", lambda: 2)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        outcome = run(*job, example("life"), "--scenarios", BLOCKS * BLOCK, "-o", tmp_path)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (outcome.exit_code, outcome.stdout, outcome.stderr) == (1, "", "Stopped.\n")
    assert next(drawn) < moment + BLOCKS / 4
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == earlier
