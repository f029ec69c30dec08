"""Reads the files and options of a job, and reports all their problems together."""

import datetime
import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from solvency.analyses.preparation import Analysis, prepare
from solvency.inputs.sheet import BalanceSheet, Company, Setting
from solvency.problems import InputError, Notes, Problem
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.readers.cells.values import parse_date, parse_unit
from solvency.readers.cells.vocabulary import parse_currency
from solvency.readers.curves.rates import read_curve
from solvency.readers.files.opening import File, Upload, file_of
from solvency.readers.files.spelling import spelled
from solvency.readers.workbook.assumptions import read_settings, settings_of
from solvency.resolution.curves import CurveChoice

PathLike = str | os.PathLike[str]
SheetLike = BalanceSheet | PathLike
AssumptionsLike = PathLike | Upload | Mapping[str, object] | None
CurveLike = PathLike | Upload | float | None

_T = TypeVar("_T")


def load(
    path: PathLike | Upload,
    *,
    liabilities: PathLike | Upload | None = None,
    assets: PathLike | Sequence[PathLike | Upload] = (),
    mapping: PathLike | Upload | None = None,
    amounts: str | None = None,
    policies: PathLike | Upload | None = None,
    company: str | None = None,
    date: str | datetime.date | None = None,
    currency: str | None = None,
    unit: str | float | None = None,
    volatility_adjustment: bool | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> BalanceSheet:
    """Read a workbook or CSV file, to pass to the other functions.

    The keywords stand in for fields of the `Company` sheet, or settle what the file leaves open:
    `decimal` is "point" or "comma", `date_order` "dmy" or "mdy", and `encoding` a code page.
    `company` and `date` also choose among several balance sheets, and `liabilities` is a second
    file with that half of S.02.01.02. `assets` are lists of single assets, or of a fund's
    holdings, to put in the place of the balance sheet's totals. For a statement with no type
    column, `mapping` is your own table of labels and types, and `amounts` names its column.
    `policies` is a file of life policies, in place of the `Policies` sheet.
    Raises `InputError` with every problem in the file.
    """
    file = file_of(path)
    with spelled(file.name, decimal, date_order, encoding):
        stated = stated_company(file.name, company, date, currency, unit)
    stated = replace(stated, volatility_adjustment=volatility_adjustment)
    named = [assets] if isinstance(assets, str | os.PathLike) else assets
    lists = [_placed(each) for each in named]
    owed = None if liabilities is None else _placed(liabilities)
    types = None if mapping is None else _placed(mapping)
    points = None if policies is None else _placed(policies)
    others = (owed, types, *lists, points)
    with spelled(file.name, decimal, date_order, encoding):
        sheet = read_balance_sheet(
            file,
            stated,
            liabilities=owed,
            assets=lists,
            mapping=types,
            amounts=amounts,
            policies=points,
        )
    return replace(
        sheet,
        path=file.absolute() if isinstance(file, Path) else None,
        other_paths=tuple(each for each in others if isinstance(each, Path)),
        companions=digests([each for each in others if isinstance(each, Upload)]),
    )


def stated_company(
    source: str,
    company: str | None = None,
    date: str | datetime.date | None = None,
    currency: str | None = None,
    unit: str | float | None = None,
) -> Company:
    """From the options that stand in for the `Company` sheet. Raises InputError."""
    notes = Notes()

    def option(name: str, given: object, parse: Callable[[str], _T]) -> _T | None:
        try:
            return None if given is None else parse(str(given))
        except ValueError as error:
            notes.refuse(f"--{name}", str(error))
            return None

    day = date.date() if isinstance(date, datetime.datetime) else date
    stated = Company(
        name=company,
        date=option("date", day, parse_date),
        currency=option("currency", currency, parse_currency),
        unit=float(unit)
        if isinstance(unit, int | float) and unit > 0
        else option("unit", unit, parse_unit),
    )
    notes.raise_problems(source)
    return stated


def settings_in(assumptions: AssumptionsLike) -> tuple[Setting, ...]:
    """Raises InputError."""
    if isinstance(assumptions, Mapping):
        return settings_of(assumptions, "assumptions")
    return () if assumptions is None else read_settings(file_of(assumptions))


def _placed(given: PathLike | Upload) -> File:
    return given if isinstance(given, Upload) else Path(given).absolute()


def digests(files: Sequence[File]) -> tuple[tuple[str, str], ...]:
    contents = ((f.name, f.data if isinstance(f, Upload) else f.read_bytes()) for f in files)
    return tuple((name, hashlib.sha256(data).hexdigest()) for name, data in contents)


@dataclass(frozen=True)
class Inputs:
    sheet: BalanceSheet
    curves: CurveChoice
    settings: tuple[Setting, ...]
    files: tuple[Path, ...]  # which no report may replace
    rules: str | None

    def prepared(self) -> Analysis:
        return prepare(self.sheet, curves=self.curves, settings=self.settings, rules=self.rules)


def gather(
    sheet: SheetLike | Callable[[], BalanceSheet],
    assumptions: AssumptionsLike,
    curve: CurveLike,
    rules: str | int | None = None,
) -> Inputs:
    errors: list[InputError] = []
    notes = Notes()

    def attempt(read: Callable[[], _T]) -> _T | None:
        try:
            return read()
        except InputError as error:
            errors.append(error)
            return None

    if isinstance(sheet, BalanceSheet):
        found: BalanceSheet | None = sheet
    else:
        found = attempt(sheet if callable(sheet) else lambda: load(sheet))
    curves = None if curve is None else attempt(lambda: read_curve(_curve_text(curve), notes))
    settings = attempt(lambda: settings_in(assumptions))
    if found is None or settings is None or errors:
        raise _merged(errors, found.source if found else errors[0].source)
    others = [Path(path) for path in (assumptions, curve) if isinstance(path, str | os.PathLike)]
    others = [path for path in (*found.other_paths, *others) if path.is_file()]
    uploads = [each for each in (assumptions, curve) if isinstance(each, Upload)]
    return Inputs(
        replace(
            found,
            companions=(*found.companions, *digests([*others, *uploads])),
            assumed=(*found.assumed, *notes.assumed),
            warnings=(*found.warnings, *notes.warnings),
        ),
        curves,
        settings,
        (*filter(None, [found.path]), *others),
        None if rules is None else str(rules),
    )


def _curve_text(curve: PathLike | Upload | float) -> str | File:
    if isinstance(curve, int | float):
        return f"{curve:.15f}"
    return curve if isinstance(curve, str) else file_of(curve)


def _merged(errors: list[InputError], source: str) -> InputError:
    """One error for the balance sheet, in which the other files' problems bear their names."""
    if len(errors) == 1 and errors[0].source == source:
        return errors[0]
    problems = [
        problem
        if error.source == source or problem.place.startswith(error.source)
        else Problem(f"{error.source} {problem.place}".strip(), problem.message)
        for error in errors
        for problem in error.problems
    ]
    return InputError(source, problems)
