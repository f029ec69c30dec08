"""Reserves from claims triangles."""

import os
from pathlib import Path
from typing import Any

from solvency.analyses.reserving import Reserving, reserving
from solvency.api.inputs import AssumptionsLike, PathLike, settings_in, stated_company
from solvency.api.repeats import Texts, several
from solvency.api.result import Result
from solvency.readers.files.spelling import spelled
from solvency.readers.triangles.file import read_triangle_file


def reserve(
    triangle: PathLike,
    *,
    line: str | None = None,
    amounts: str | None = None,
    development: str | None = None,
    origins: str | None = None,
    claims: str | None = None,
    method: str | None = None,
    loss_ratio: str | float | None = None,
    tail: str | float | None = None,
    exclude: Texts = (),
    factors: Texts = (),
    assumptions: AssumptionsLike = None,
    company: str | None = None,
    currency: str | None = None,
    unit: str | float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Result:
    """The reserve, its errors and its one-year loss, from a triangle or each in a workbook.

    With no options it is the chain ladder on paid claims, with no tail. `line` names a lone
    triangle's line of business, or picks one of several. `amounts` is "cumulative" or
    "incremental", `development` "years", "half-years", "quarters" or "months", and `origins`
    "down" or "across". `claims` is "paid" or "incurred", `method` "chain ladder" or "bf", and
    `tail` a factor or "fitted". `exclude` takes terms such as "2019:2", and `factors` terms such as
    "2=1.25", or a dict. The rest are as in `load` and `assess`. Raises `InputError`.
    """
    return Result(
        *reserves_in(
            Path(triangle),
            line=line,
            assumptions=assumptions,
            company=company,
            currency=currency,
            unit=unit,
            decimal=decimal,
            encoding=encoding,
            amounts=amounts,
            development=development,
            origins=origins,
            claims=claims,
            method=method,
            loss_ratio=loss_ratio,
            tail=tail,
            exclude=exclude,
            factors=factors,
        )
    )


def reserves_in(
    path: Path,
    *,
    line: str | None,
    assumptions: AssumptionsLike,
    company: str | None,
    currency: str | None,
    unit: str | float | None,
    decimal: str | None,
    encoding: str | None,
    **choices: Any,
) -> tuple[Reserving, tuple[Path, ...]]:
    """With the files that no report may replace. `choices` are the `Reserving` sheet's columns."""
    options = {name.replace("_", " "): value for name, value in choices.items()}
    for name in ("exclude", "factors"):
        options[name] = "; ".join(map(str, several(options[name]))) or None
    stated = stated_company(path.name, company=company, currency=currency, unit=unit)
    with spelled(path.name, decimal, None, encoding):
        file = read_triangle_file(path, stated, line, options)
    given = (each for each in (path, assumptions) if isinstance(each, str | os.PathLike))
    return reserving(file, settings_in(assumptions)), tuple(Path(each).absolute() for each in given)
