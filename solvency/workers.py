"""Other processes that take a share of a job: on this machine, or on a Dask cluster.

A task carries all its data and returns all its findings, so workers need no shared disk.
"""

import itertools
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

from solvency.cores import on_one_core, ordered_sums
from solvency.problems import InputError, Problem, WorkerError
from solvency.version import VERSION

_PATIENCE = 10  # seconds, for the scheduler to answer and again for its first worker
_AHEAD = 4  # tasks handed out for each worker, which bounds the data in flight
_MOST_ON_WINDOWS = 61
_T = TypeVar("_T")


class _Future(Protocol):
    def result(self) -> Any: ...


@dataclass(frozen=True)
class Workers:
    count: int
    share_our_disk: bool
    _submit: Callable[[Callable[[], Any]], _Future]

    def done(self, tasks: Iterable[Callable[[], _T]], count: int) -> Generator[_T, None, None]:
        """The outcomes of `count` tasks, in order. The tasks and outcomes must pickle."""
        crowded = count >= self.count
        futures = (self._submit(partial(_do, task, crowded, VERSION)) for task in tasks)
        waiting = deque(itertools.islice(futures, _AHEAD * self.count))
        while waiting:
            yield waiting.popleft().result()
            waiting.extend(itertools.islice(futures, 1))


def _do(task: Callable[[], _T], crowded: bool, version: str) -> _T:
    if version != VERSION:
        raise WorkerError(
            f"A worker has solvency {VERSION}, and this is {version}. Install the same on all."
        )
    with ordered_sums, on_one_core() if crowded else nullcontext():
        return task()


def _follow_parent() -> None:
    """Leave Ctrl-C to the main process, and end when it does: a killed one can stop nobody."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Each process imports the main module, so only the command line may start them."""
    count, others = min(count, _MOST_ON_WINDOWS), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield Workers(count, True, pool.submit)
    except BrokenExecutor as error:
        raise WorkerError(
            "A worker process was stopped, perhaps for want of memory. Lower --scenarios, or give "
            "fewer files at a time."
        ) from error
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Dask gives a lost worker's tasks to another, and drops the rest when we leave."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise _refusal('needs Dask. Install it with: pip install "solvency[cluster]"') from None
    try:
        client: Any = Client(address, timeout=_PATIENCE, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise _refusal(
            f'no Dask scheduler answers at "{address}". Give the address that `dask scheduler` '
            "prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        yield Workers(_threads(client, address), False, partial(client.submit, pure=False))
    except (KilledWorker, CancelledError) as error:
        raise WorkerError(
            f"The cluster at {address} lost its scheduler, or one task stopped several workers, "
            "perhaps for want of memory. Their logs give the cause."
        ) from error
    finally:
        client.close()


def _threads(client: Any, address: str) -> int:
    """How many tasks the cluster does at a time, once it proves able to do ours."""
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise _refusal(f"has no workers. Start one with: dask worker {address}") from None

    def installed() -> str:  # a local function travels whole, and so runs where we are missing
        from importlib import import_module, util

        return import_module("solvency").__version__ if util.find_spec("solvency") else "none"

    for worker, version in client.run(installed, on_error="ignore").items():
        if version != VERSION:
            raise _refusal(f"the worker at {worker} needs solvency {VERSION}, and has {version}.")
    return max(sum(client.nthreads().values()), 1)


def _refusal(message: str) -> InputError:
    return InputError("The command", [Problem("--scheduler", message)])
