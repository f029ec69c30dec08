"""Temporary files, and the removal of those that a killed run has left."""

import os
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_SPARE = f".solvency-{'[0-9a-f]' * 12}.tmp"
_PRINTING = "solvency-printing-"
_ABANDONED = 3600  # seconds: far longer than any run keeps a temporary file
_TRIES, _PAUSE = 20, 0.01  # for a lock that another run holds while it tidies


def spare_name() -> str:
    return f".solvency-{secrets.token_hex(6)}.tmp"


@contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """Remove the folder's leftovers, and keep other runs from removing our own spare files.

    Each run holds a shared lock on the folder, which ends with its process. So a run that can lock
    the folder alone knows that every spare file is a leftover. Otherwise only its age tells.
    """
    with ExitStack() as stack:
        handle = None
        with suppress(OSError):  # Windows opens no folder
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
        is_alone = handle is not None and _lock(handle, is_shared=False)
        with suppress(OSError):
            for path in list(folder.glob(_SPARE)):
                with suppress(OSError):
                    if is_alone or _is_abandoned(path):
                        path.unlink()
        for _ in range(_TRIES):
            if handle is None or _lock(handle, is_shared=True):
                break
            time.sleep(_PAUSE)
        yield


def _lock(handle: int, *, is_shared: bool) -> bool:
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(handle, (fcntl.LOCK_SH if is_shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
            return True
    return False


def _is_abandoned(path: Path) -> bool:
    # A copy keeps the time at which its original was written, but has a ctime of its own.
    return time.time() - path.lstat().st_ctime > _ABANDONED


@contextmanager
def printing_folder() -> Iterator[Path]:
    """A private folder for a browser. One that was left behind would hold a whole report."""
    for path in Path(tempfile.gettempdir()).glob(f"{_PRINTING}{'?' * 8}"):
        with suppress(OSError):
            if _is_abandoned(path):
                shutil.rmtree(path)
    # On Windows the browser's child processes can hold its profile for a moment after it ends.
    with tempfile.TemporaryDirectory(prefix=_PRINTING, ignore_cleanup_errors=True) as name:
        yield Path(name)
