"""The figures of many balance sheets, in the order given, by as many workers as are worth it."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from pathlib import Path

from solvency.analyses.assessment import Sampling, assess
from solvency.api.inputs import Inputs
from solvency.cli.options import ReadingOptions
from solvency.cli.session import Output, Shown, shown
from solvency.cores import cores
from solvency.problems import InputError
from solvency.simulation.run import Progress
from solvency.workers import Workers, cluster_workers, local_workers

_WORTH_WORKERS = 6.0  # seconds of work left; starting them takes over one
_LONG_RUN = 2**20  # scenarios: one such run keeps every core busy by itself

Source = Callable[[], Inputs] | Inputs | InputError


def figures_of_all(
    files: Sequence[Path],
    reading: ReadingOptions,
    sampling: Sampling,
    only: str | None,
    scheduler: str | None,
    output: Output,
) -> Generator[Shown | InputError, None, None]:
    job = partial(_figures, sampling, only, output.as_json)

    def shared(workers: Workers, rest: Sequence[Path]) -> Iterator[Shown | InputError]:
        readers = (partial(reading.inputs, file) for file in rest)
        sources = readers if workers.share_our_disk else map(_read, readers)
        return workers.done((partial(job, source) for source in sources), len(rest))

    if scheduler is not None:
        with cluster_workers(scheduler) as workers:
            yield from shared(workers, files)
        return
    for done, file in enumerate(files, 1):
        started = time.monotonic()
        with output.progress("Simulating") as progress:
            found = job(partial(reading.inputs, file), progress)
        left = (time.monotonic() - started) * (len(files) - done)
        yield found
        count = min(cores(), len(files) - done)
        if left > _WORTH_WORKERS and count > 1 and sampling.first < _LONG_RUN:
            with local_workers(count) as workers:
                yield from shared(workers, files[done:])
            return


def _read(reader: Callable[[], Inputs]) -> Inputs | InputError:
    try:
        return reader()
    except InputError as error:
        return error


def _figures(
    sampling: Sampling,
    only: str | None,
    as_json: bool,
    source: Source,
    progress: Progress | None = None,
) -> Shown | InputError:
    inputs = _read(source) if callable(source) else source
    if isinstance(inputs, InputError):
        return inputs
    try:
        found = assess(inputs.prepared(), sampling, only=only, explain=False, progress=progress)
    except InputError as error:
        return error
    return shown(found, as_json)
