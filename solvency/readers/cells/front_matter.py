"""What the rows above a table say of it: whose it is, its date, its currency and its unit."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from solvency.inputs.sheet import Company
from solvency.readers.cells import dates
from solvency.readers.cells.periods import NamedPeriod, month_end, period_in
from solvency.readers.cells.titles import in_title
from solvency.readers.cells.values import parse_unit
from solvency.readers.cells.vocabulary import Names, parse_currency
from solvency.readers.files.grid import Cell, Grid, Log, is_blank, shown, text_of

FIELDS = Names(
    ("insurer", "date", "currency", "unit", "country", "template", "column", "value"),
    {
        "insurer": "company; company name; insurer name; undertaking; undertaking name; entity; "
        "entity name; reporting entity; Unternehmen; Gesellschaft; Versicherer; entreprise; "
        "société; organisme; impresa; compagnia; entidad; aseguradora; verzekeraar; instelling",
        "date": "period; year; reference date; reference period; reporting date; reporting period; "
        "valuation date; reporting reference date; balance sheet date; as of; as at; as of date; "
        "Bilanzstichtag; Stichtag; Jahr; exercice; année; data; anno; fecha; año; ejercicio; "
        "datum; jaar; periode; période",
        "currency": "reporting currency; currency used for reporting; base currency; portfolio "
        "currency; Währung; devise; valuta; moneda",
        "unit": "amounts in; figures in; scale; Einheit; unité; unità; unidad; eenheid",
        "country": "reporting country",
        "template": "template code; table; table code; QRT",
        "column": "column code; col",
        "value": "amount; Wert; Betrag; valeur; montant; valore; importo; valor; importe; waarde; "
        "bedrag",
    },
)

_UNITS = (1, 1e3, 1e6, 1e9)  # "Unit: 3" is a department
_CODE = re.compile(r"[RZ]\d{4}")
_AS_AT = re.compile(r"\bas (?:at|of)\b|valuation|reference date|stichtag", re.IGNORECASE)
_OTHER_DATE = re.compile(
    r"print|creat|generat|publi|submi|approv|signed|updat|version|export|regulation|directive"
    r"|compar|prior|previous|\bvs\b|erstellt|druck|vorjahr|year.end\W*$",
    re.IGNORECASE,
)
_LEGAL_FORM = re.compile(
    r"\S.* (?:AG|SE|VVaG|a\. ?G\.|GmbH|S\.?p\.?A\.?|S\.?A\.?(?:U\.?|M)?|N\.?V\.?|B\.?V\.?|U\.?A\.?"
    r"|DAC|dac|Ltd\.?|Limited|LIMITED|plc|PLC|p\.l\.c\.|Inc\.?|A/S|ASA?|AB|Oyj?)"
)
_INSURER = re.compile(
    r"(?:Mutuelle|Mutua|Mutualidad|Onderlinge|Seguros|Assicurazioni) [^\d:]+"
    r"|[A-Z][^\d:]* (?:Insurance(?: Company| Group)?|Assurances?|Versicherung(?:en)?|Re|Mutual"
    r"|Assicurazioni|Seguros|Verzekeringen)"
)


class FrontMatter(NamedTuple):
    field: str | None  # one of FIELDS, where the heading has a label of its own
    cell: Cell
    place: str


def front_matter(grid: Grid, top: int, end: int | None = None) -> list[FrontMatter]:
    """What the cells above row `top` and left of column `end` state.

    That is fields such as `Currency: GBP`, in one cell or two, and the one date of the titles.
    """
    found: list[FrontMatter] = []
    dated = {}
    for row, cells in enumerate(grid.rows[:top]):
        filled = [
            (cell, grid.place(row, column))
            for column, cell in enumerate(cells[:end])
            if not is_blank(cell) and not _CODE.fullmatch(text_of(cell))
        ]
        found += filter(None, (_measure_or_name(each) for each in _pairs(filled)))
        for index, (cell, place) in enumerate(filled):
            label = text_of(filled[index - 1][0]) if index else ""
            if period := _valuation_date(cell, label):
                dated[period.end] = FrontMatter(None, period.end, place)
    return [*found, *dated.values()] if len(dated) == 1 else found


def name_in(cells: Iterable[Cell]) -> str | None:
    """The insurer's, if one of these titles starts with it: `Kestrel Re DAC - Accounts`."""
    starts = (re.split(r" [-–—|] ", text_of(cell))[0] for cell in cells)
    names = (text for text in starts if _LEGAL_FORM.fullmatch(text) or _INSURER.fullmatch(text))
    return next((name for name in names if not re.search(r"\d{4}|:", name)), None)


def _pairs(filled: list[tuple[Cell, str]]) -> Iterator[FrontMatter]:
    for index, (cell, place) in enumerate(filled):
        label, _, rest = text_of(cell).partition(":")
        field = FIELDS.find(label)
        if field and rest.strip():
            yield FrontMatter(field, rest.strip(), place)
        elif field and index + 1 < len(filled) and (len(filled) == 2 or ":" in text_of(cell)):
            yield FrontMatter(field, *filled[index + 1])


def _measure_or_name(heading: FrontMatter) -> FrontMatter | None:
    if heading.field == "insurer":
        return None if FIELDS.find(heading.cell) else heading
    if heading.field in ("currency", "unit"):  # "Unit: EUR" is common
        for field, parse in (("unit", parse_unit), ("currency", parse_currency)):
            with suppress(ValueError):
                if parse(heading.cell) in _UNITS or field == "currency":
                    return heading._replace(field=field)
    return None


def _valuation_date(cell: Cell, label: str) -> NamedPeriod | None:
    """Titles also have the day of printing, which is seldom the last of a month."""
    period, rest = period_in(cell)
    words = f"{label} {rest}"
    if period is None or period.year or _is_day_count(cell) or _OTHER_DATE.search(words):
        return None
    is_month_end = period.end == month_end(period.end.year, period.end.month)
    return period if is_month_end or _AS_AT.search(words) else None


def period_in_title(cell: Cell) -> NamedPeriod | None:
    """Its valuation date, or else the year that it names."""
    period, rest = period_in(cell)
    is_year = period and period.year and not _OTHER_DATE.search(rest)
    return period if is_year else _valuation_date(cell, "")


def period_of(headings: Sequence[FrontMatter]) -> NamedPeriod | None:
    """That of the heading labelled as the date, or else of the first that has one."""
    dated = [heading for heading in headings if heading.field == "date"]
    # Under no such label, 45657 is an amount and not Excel's count of days.
    others = [own for own in headings if not own.field and not _is_day_count(own.cell)]
    cells = (heading.cell for heading in dated or others)
    return next((period for cell in cells if (period := period_in(cell)[0])), None)


def _is_day_count(cell: Cell) -> bool:
    return text_of(cell).isdecimal() and dates.is_date(cell)


def as_headed(company: Company, headings: Sequence[FrontMatter], log: Log) -> Company:
    """The company with its blank date, currency and unit filled, and the others checked."""
    company = _dated(company, headings, log)
    for heading in headings:
        # Words such as "EUR thousands" are read with the titles.
        if heading.field in ("currency", "unit") and not in_title(text_of(heading.cell)):
            company = _measured(company, heading, log)
    return company


def _dated(company: Company, headings: Sequence[FrontMatter], log: Log) -> Company:
    period = period_of(headings)
    labelled = [heading for heading in headings if heading.field == "date"]
    if period is None:
        if labelled and company.date is None:
            cause = f"{shown(labelled[0].cell)} is not a clear date."
            log.refuse(labelled[0].place, f"{cause} Write it as in 2025-12-31, or add --date.")
        return company
    if company.date is None:
        if period.year or not labelled:
            heading = shown(period.year) if period.year else "the date in its heading"
            log.assume(f"The valuation date is {period.end}, going by {heading}.")
        return dataclasses.replace(company, date=period.end)
    if company.date.year != period.end.year or not (period.year or company.date == period.end):
        log.warn(
            f"The balance sheet is headed {period.year or period.end}, but is valued at "
            f"{company.date}, as stated."
        )
    return company


def _measured(company: Company, heading: FrontMatter, log: Log) -> Company:
    try:
        if heading.field == "unit":
            found = dataclasses.replace(company, unit=parse_unit(heading.cell))
        else:
            found = dataclasses.replace(company, currency=parse_currency(heading.cell))
    except ValueError as error:
        log.refuse(heading.place, f"{heading.field} {error}")
        return company
    stated = company.unit if heading.field == "unit" else company.currency
    if stated is not None and found != company:
        log.refuse(
            heading.place,
            f"{heading.field} is {shown(heading.cell)}, but is also stated as {shown(stated)}. "
            f"Amounts are not converted: leave out --{heading.field}, or mend the cell.",
        )
        return company
    return found
