"""How large an input may be. Each check raises Unreadable before the memory is taken."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from solvency.readers.files.grid import column_letter

MEGABYTE = 1_000_000
MOST_BYTES = 200 * MEGABYTE  # of a file
MOST_UNPACKED = 500 * MEGABYTE
MOST_PACKING = 200  # a real workbook unpacks to 5 to 40 times its size
MOST_PARTS = 10_000
MOST_ROWS = 1_048_576  # as many as Excel has
MOST_CELLS = 30_000_000  # from A1 to the last row and column that hold anything


class Unreadable(ValueError):
    """The cause and the remedy, where a whole file or sheet is refused."""


@contextmanager
def without_collecting() -> Iterator[None]:
    """Reading makes many objects and no cycles, and the collector would search them all often."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise Unreadable(
            f"The file is larger than the limit of {MOST_BYTES // MEGABYTE} MB. Check that it is "
            "the right file, or keep only the rows and sheets that are needed."
        )


def check_extent(rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        raise Unreadable(
            f"It reaches row {rows:,}, past the limit of {MOST_ROWS:,} rows. Delete what lies "
            "below the table, or add up rows that are alike."
        )
    if rows * columns > MOST_CELLS:
        raise Unreadable(
            f"It reaches row {rows:,} and column {column_letter(columns - 1)}, past the limit of "
            f"{MOST_CELLS:,} cells. Delete what lies beyond the table, and columns not needed."
        )
