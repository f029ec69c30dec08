"""Where a command's output goes, and the status it exits with."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import typer

from solvency.problems import InputError, WorkerError

if TYPE_CHECKING:
    from solvency.api.reports import Findings
    from solvency.reporting.render.terminal import Summary

BAD_INPUT, FAILED = 2, 1
_PATIENCE = 1.0  # seconds of work before a progress bar appears


class Shown(NamedTuple):
    """What a command prints of a job's findings. Unlike them, it can come from another process."""

    figures: "Mapping[str, object] | Summary"
    assumed: Sequence[str]
    warnings: Sequence[str]


def shown(found: "Findings", as_json: bool) -> Shown:
    from solvency.api.reports import views_of
    from solvency.reporting.render.terminal import Summary

    if as_json:
        return Shown(found.to_dict(), found.assumed, found.warnings)
    views = views_of(found)
    summary = Summary(views.cover(found).title, views.on_screen(found))
    return Shown(summary, found.assumed, found.warnings)


class Output:
    """Results go to standard output; progress, warnings and errors go to standard error."""

    def __init__(self, as_json: bool) -> None:
        from rich.console import Console

        self.as_json = as_json
        self.results = Console(markup=False, emoji=False, highlight=False)
        self.messages = Console(stderr=True, markup=False, emoji=False, highlight=False)
        self.status = 0

    def json(self, result: Mapping[str, object]) -> None:
        print(json.dumps(result, allow_nan=False), flush=True)

    def deliver(
        self, found: "Findings", folder: Path | None = None, inputs: Sequence[Path] = ()
    ) -> None:
        """Show a job's findings and, given a folder, write its reports there."""
        from solvency.api.reports import write_reports

        self.show(shown(found, self.as_json))
        if folder is not None:
            written = write_reports(found, folder, protected=inputs)
            self.say(
                "\n".join(["", *(f"Wrote {path}" for path in written.paths), *written.messages])
            )

    def show(self, found: Shown) -> None:
        if isinstance(found.figures, Mapping):
            self.json(found.figures)
        else:
            from solvency.reporting.render.terminal import print_summary

            print_summary(found.figures, self.results)
        self.notes(found.assumed, found.warnings)

    def notes(self, assumed: Sequence[str], warnings: Sequence[str]) -> None:
        from solvency.reporting.render.terminal import print_notes

        if not self.as_json:
            print_notes(assumed, (), self.results)
        print_notes((), warnings, self.messages)

    def say(self, text: str) -> None:
        from solvency.reporting.document.text import printable

        lines = (printable(line) for line in text.split("\n"))
        encoding = sys.stderr.encoding or "utf-8"
        print("\n".join(lines).encode(encoding, "replace").decode(encoding), file=sys.stderr)

    def refuse(self, error: InputError) -> None:
        """Report bad input. The command may go on to the next."""
        self.status = BAD_INPUT
        self.say(str(error))
        if self.as_json:
            errors = [str(problem) for problem in error.problems]
            self.json({"source": error.source, "errors": errors})

    @contextmanager
    def progress(self, title: str) -> Iterator[Callable[[int, int], None]]:
        """A bar that shows only in a terminal, and only once the work proves long."""
        from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

        columns = (TextColumn(title), BarColumn(), TimeRemainingColumn())
        bar = Progress(*columns, console=self.messages, transient=True, redirect_stdout=False)
        task, started = bar.add_task(title), time.monotonic()

        def advance(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if self.messages.is_terminal and time.monotonic() - started > _PATIENCE:
                bar.start()

        try:
            yield advance
        finally:
            if bar.live.is_started:
                bar.stop()


@contextmanager
def command(as_json: bool = False) -> Iterator[Output]:
    from solvency.reporting.replace import OutputError

    output = Output(as_json)
    try:
        yield output
    except InputError as error:
        output.refuse(error)
    except KeyboardInterrupt:
        output.say("Stopped.")
        output.status = FAILED
    except (OutputError, WorkerError) as error:
        output.say(str(error))
        output.status = FAILED
    except MemoryError:
        output.say("There is not enough memory for this run. Lower --scenarios.")
        output.status = FAILED
    raise typer.Exit(output.status)
