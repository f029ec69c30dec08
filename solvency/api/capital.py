"""The capital of one balance sheet, and its reports."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from solvency.analyses import assessment
from solvency.api.inputs import AssumptionsLike, CurveLike, PathLike, SheetLike, gather
from solvency.api.result import Result
from solvency.api.validation import validator


def assess(
    sheet: SheetLike,
    *,
    assumptions: AssumptionsLike = None,
    curve: CurveLike = None,
    rules: str | int | None = None,
    only: str | None = None,
    history: PathLike | Sequence[PathLike] = (),
    columns: str | Sequence[str] = (),
    quoted: str | Sequence[str] | Mapping[str, str] = (),
    **sampling: Any,
) -> Result:
    """The simulated and the legal capital of a balance sheet, given by `load` or as a path.

    `assumptions` is a TOML file or a dict of the same shape. `curve` is EIOPA's workbook, a file
    of maturities and rates, or a flat rate such as "2%" or 0.02. `rules` is "2016" or "2027", and
    `only` is "simulation" or "standard-formula". `sampling` takes `scenarios`, `seed`,
    `precision` and `sampler`. `history` is one or more files of market history, to backtest for
    the validation chapter, with `columns` and `quoted` as in `backtest`. Raises `InputError`.
    """
    inputs = gather(sheet, assumptions, curve, rules)
    files = [
        Path(each) for each in ([history] if isinstance(history, str | os.PathLike) else history)
    ]
    analysis = inputs.prepared()
    validated = validator(analysis, files, columns, quoted)
    found = assessment.assess(analysis, assessment.Sampling.of(**sampling), only=only)
    return Result(validated(found), (*inputs.files, *files))


def report(sheet: SheetLike, folder: PathLike = "reports", **options: Any) -> Result:
    """`assess` with the same options, then write the reports to a folder."""
    result = assess(sheet, **options)
    result.write(folder)
    return result
