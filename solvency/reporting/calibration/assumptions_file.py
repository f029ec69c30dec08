"""A calibration as an assumptions file: the fitted keys, then the record of their fit."""

import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from solvency.assumptions.schema import FORMAT
from solvency.history.calibration.record import RECORD_TABLE, Record
from solvency.problems import InputError, Problem
from solvency.reporting.document.text import printable
from solvency.reporting.files import is_same_file
from solvency.reporting.replace import replace_files

_WIDTH = 100


def check_assumptions_file(path: Path, protected: Sequence[Path]) -> None:
    """Raise `InputError` unless the assumptions may be written there."""
    if any(is_same_file(path, other) for other in protected):
        message = "It is one of the inputs. Choose another name."
    elif path.suffix.lower() != ".toml":
        message = "It must end in .toml, as in fitted.toml. For a folder of reports, use --report."
    else:
        return
    raise InputError(f'The output file "{path}"', [Problem("", message)])


def write_assumptions(record: Record, path: Path) -> None:
    lines = [*_head(record), *_keys(record), *_record(record), ""]
    replace_files({path: "\n".join(lines).encode()})


def _head(record: Record) -> Iterator[str]:
    yield from _comment(
        f"Fitted by solvency calibrate {record.version}. Give this file to --assumptions. Figures "
        "are decimals per year, and each ± is one standard error."
    )
    for warning in record.warnings:
        yield "#"
        yield from _comment(f"Warning: {warning}")
    yield from ("", f"format = {FORMAT}")


def _keys(record: Record) -> Iterator[str]:
    for table, group in groupby(record.estimates, lambda each: each.table):
        yield ""
        yield "[[rates.factors]]" if table.startswith("rates.") else f"[{_dotted(table)}]"
        for each in group:
            line = f"{_dotted(each.name)} = {each.value!r}"
            yield f"{line:<32} # ± {each.standard_error:g}" if each.standard_error else line


def _record(record: Record) -> Iterator[str]:
    yield ""
    yield from _comment(
        "The record of the fit, for the capital report's validation chapter. No figure depends on "
        "it. Edit the keys above, not these."
    )
    yield f"[{RECORD_TABLE}]"
    for key, value in record.model_dump(mode="json", by_alias=True, exclude_none=True).items():
        if isinstance(value, list) and value:
            yield from (f"{key} = [", *(f"  {_value(item)}," for item in value), "]")
        else:
            yield f"{key} = {_value(value)}"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_value(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    # JSON and TOML write numbers and printable text alike.
    return json.dumps(printable(value) if isinstance(value, str) else value, ensure_ascii=False)


def _dotted(key: str) -> str:
    parts = key.split(".")
    return ".".join(
        part if re.fullmatch(r"\w+", part, re.ASCII) else _value(part) for part in parts
    )


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), _WIDTH, initial_indent="# ", subsequent_indent="# ")
