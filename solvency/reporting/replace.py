"""Replacing a set of files, so that either all of them change or none does."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from solvency.reporting.document.text import printable
from solvency.reporting.leftovers import spare_name, working_in


class OutputError(OSError):
    """A result could not be written. The message names the file, the cause and the remedy."""


def replace_files(contents: Mapping[Path, bytes | None]) -> None:
    """Write each file, or remove it where its content is None.

    Everything is first written beside its place, and the earlier files are copied. Only then are
    they swapped, and swapped back if one of them will not go.
    """
    spare: list[Path] = []

    def beside(path: Path) -> Path:
        spare.append(path.with_name(spare_name()))
        return spare[-1]

    folders = contextlib.ExitStack()
    try:
        staged: dict[Path, Path] = {}
        earlier: dict[Path, Path] = {}
        for path, data in contents.items():
            with _explained(path, "Choose a folder that you may write to."):
                _check_replaceable(path)
                path.parent.mkdir(parents=True, exist_ok=True)
                folders.enter_context(working_in(path.parent))
                if data is not None:
                    staged[path] = _write(beside(path), data, like=path)
            if os.path.lexists(path):
                with _explained(path, _CLOSE_IT):
                    earlier[path] = beside(path)
                    shutil.copy2(path, earlier[path], follow_symlinks=False)
        _swap(list(contents), staged, earlier)
    finally:
        for path in spare:
            with contextlib.suppress(OSError):
                path.unlink()
        folders.close()


_CLOSE_IT = "If it is open in Excel or a PDF viewer, close it and run again."


def _check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise _error(path, "a folder has that name", "Rename it, or choose another output folder.")
    if path.exists() and not os.access(path, os.W_OK):
        raise _error(path, "the file is read-only", "Move it, or choose another output folder.")


def _write(path: Path, data: bytes, like: Path) -> Path:
    with path.open("xb") as file:
        # A report that its owner has kept from other users stays so.
        with contextlib.suppress(OSError):
            shutil.copymode(like, path)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return path


def _swap(paths: list[Path], staged: dict[Path, Path], earlier: dict[Path, Path]) -> None:
    begun = []
    try:
        for path in paths:
            begun.append(path)  # beforehand, as Ctrl+C can come just after the swap
            with _explained(path, _CLOSE_IT):
                if path in staged:
                    staged[path].replace(path)
                else:
                    path.unlink(missing_ok=True)
    except BaseException as error:
        for path in begun[:-1] if isinstance(error, OutputError) else begun:
            _put_back(path, earlier.get(path))
        raise


def _put_back(path: Path, copy: Path | None) -> None:
    try:
        if copy:
            copy.replace(path)
        else:
            path.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"The files were only partly replaced, and {printable(str(path))} could not be put "
            f"back: {error.strerror}. Close any that are open, and run again before using them."
        ) from error


@contextlib.contextmanager
def _explained(path: Path, if_denied: str) -> Iterator[None]:
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        cause, remedy = (error.strerror or str(error)).lower(), "Choose another output folder."
        if isinstance(error, PermissionError):
            cause, remedy = "permission was denied", if_denied
        elif error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause, remedy = "the disk is full", "Free some space, or choose another output folder."
        raise _error(path, cause, remedy) from error


def _error(path: Path, cause: str, remedy: str) -> OutputError:
    return OutputError(
        f"Cannot write {printable(str(path))}: {cause}. {remedy} No file was changed."
    )
