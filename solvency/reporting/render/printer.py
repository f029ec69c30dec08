"""Two more processes for the PDF, which work on drafts of it while the calculation goes on.

The first draws a document's charts and pipes it to the second, which lays it out. They only save
time. Whenever they give no PDF, the caller prints in its own process, and so meets the same
fallbacks and errors as it would have without them.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from solvency.reporting.document.content import Document


class Printer:
    """Prints one document."""

    def __init__(self, into: IO[bytes], process: "subprocess.Popen[bytes]") -> None:
        self._into, self._process = into, process
        self._sender = ThreadPoolExecutor(1)  # a full pipe must not hold the caller up

    def prepare(self, draft: "Document") -> None:
        """Have the finished parts of a draft laid out. Any that change later are laid out again."""
        self._send(draft, is_final=False)

    def start(self, document: "Document") -> None:
        """Hand the document over, and leave the caller free for other work."""
        self._send(document, is_final=True)

    def pdf_bytes(self) -> bytes | None:
        """Wait for the document given to `start`."""
        assert self._process.stdout is not None
        pdf: bytes = self._process.stdout.read()
        return pdf if self._process.wait() == 0 and pdf.startswith(b"%PDF") else None

    def close(self) -> None:
        self._sender.shutdown(cancel_futures=True)
        with contextlib.suppress(OSError):
            self._into.close()

    def _send(self, document: "Document", *, is_final: bool) -> None:
        def write(data: bytes) -> None:
            with contextlib.suppress(OSError, ValueError):  # the process has ended
                self._into.write(data)
                self._into.flush()

        self._sender.submit(write, pickle.dumps((document.as_printed(), is_final)))


@contextlib.contextmanager
def printer_warming_up() -> Iterator[Printer | None]:
    """A printer that ends with the block, or None where no process can be started."""
    with contextlib.ExitStack() as stack:

        def started(job: str, source: IO[bytes] | int | None) -> "subprocess.Popen[bytes]":
            # -P keeps the user's folder off the path, so that no file there is imported.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, job],
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        printer = None
        with contextlib.suppress(OSError):
            drawing = started("draw", subprocess.PIPE)
            laying_out = started("print", drawing.stdout)
            assert drawing.stdin is not None
            assert drawing.stdout is not None
            drawing.stdout.close()  # or the first would not notice the second's end
            printer = Printer(drawing.stdin, laying_out)
            stack.callback(printer.close)
            stack.callback(drawing.kill)  # first, as that frees a write to a full pipe
        yield printer


def _received() -> Iterator[tuple["Document", bool]]:
    is_final = False
    while not is_final:
        document, is_final = pickle.load(sys.stdin.buffer)
        yield document, is_final


def _draw() -> None:
    from solvency.reporting.render.draughtsman import Draughtsman

    draughtsman, out = Draughtsman(), sys.stdout.buffer
    with ThreadPoolExecutor(1) as sender:  # drawing goes on while the next process is busy
        for document, is_final in _received():
            sender.submit(out.write, pickle.dumps((draughtsman.drawn(document), is_final)))
            sender.submit(out.flush)


def _print() -> None:
    from solvency.reporting.render.pdf import Press

    if press := Press.started():
        press.warm_up()
        for document, is_final in _received():
            if is_final:
                sys.stdout.buffer.write(press.pdf_bytes(document))
            else:
                press.prepare(document)


if __name__ == "__main__":
    gc.disable()
    {"draw": _draw, "print": _print}[sys.argv[1]]()
    sys.stdout.buffer.flush()
    os._exit(0)  # freeing the layout's objects one by one would keep the parent waiting
