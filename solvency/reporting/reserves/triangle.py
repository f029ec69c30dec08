"""One triangle's chapter: its amounts, factors, residuals, reserves and run-off."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.triangles import BORNHUETTER_FERGUSON, CHAIN_LADDER, PERIOD_NAMES, Triangle
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.reporting.document.charts import Bars, Lines, Mark, Trace
from solvency.reporting.document.content import (
    Block,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    difference,
    sum_from,
    with_shares,
)
from solvency.reporting.document.formats import SHARE, Format, Money
from solvency.reporting.document.text import capitalised

_FACTOR, _RESIDUAL = Format(4), Format(2)
_WIDEST, _LONGEST = 12, 40  # the developments and origins that a page has room for
_RUN_OFF_YEARS = 12


def name_of(reserve: ClaimsReserve) -> str:
    line = reserve.triangle.line
    return capitalised(line.name) if line else "The triangle"


def basis_of(reserve: ClaimsReserve) -> str:
    """`Chain ladder on paid claims, with no tail`."""
    chosen, tail = reserve.triangle.selection, reserve.ladder.development.factors[-1]
    end = "no tail" if tail == 1 else f"a tail of {tail:.4f}"
    return f"{capitalised(chosen.method)} on {chosen.claims} claims, with {end}"


def amount_of(money: Money, value: float) -> str:
    """The currency may not be known."""
    return money.phrase(value).strip()


def _cell(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _by_cell(
    triangle: Triangle, title: str, unit: str, values: Floats, format: Format, sheet: str
) -> Table:
    names = map(triangle.development_name, range(values.shape[1]))
    columns = (Column("origin", "Origin", 11), *(Column(n, n, 11, format) for n in names))
    rows = [
        Row((name, *map(_cell, row)))
        for name, row in zip(triangle.origins, values.tolist(), strict=True)
        if not all(map(math.isnan, row))
    ]
    return Table(title, unit, columns, rows, sheet=sheet, dense=True)


def amounts(reserve: ClaimsReserve, money: Money, tag: str = "") -> Table:
    triangle, values = reserve.triangle, reserve.ladder.amounts
    unit = PERIOD_NAMES[triangle.unit_months]
    title = f"Cumulative {triangle.selection.claims} claims, by {unit} of development"
    return _by_cell(triangle, title, money.label, values, money.format, f"Triangle{tag}")


def ratios(reserve: ClaimsReserve, tag: str = "") -> Table:
    triangle, values = reserve.triangle, reserve.ladder.development.ratios
    title = "Ratios from each development to the next"
    table = _by_cell(triangle, title, "", values, Format(3), f"Ratios{tag}")
    chosen = {
        "Excluded": list(triangle.selection.excluded),
        "Set by you": [link for link, _ in triangle.selection.ratios],
    }
    notes = (f"{k}: {', '.join(map(triangle.link_name, v))}." for k, v in chosen.items() if v)
    return replace(table, notes=tuple(notes))


def residuals(reserve: ClaimsReserve, tag: str = "") -> Table:
    title, values = "Standardised residuals of the ratios", reserve.ladder.development.residuals
    values = values[:, : 1 + np.flatnonzero(~np.isnan(values).all(axis=0)).max(initial=0)]
    return _by_cell(reserve.triangle, title, "", values, _RESIDUAL, f"Residuals{tag}")


def factors(reserve: ClaimsReserve, tag: str = "") -> Table:
    triangle, own = reserve.triangle, reserve.ladder.development
    names = map(triangle.development_name, range(len(own.factors)))
    labels = [f"{a} to {b}" for a, b in pairwise(names)] + ["Tail"] * bool(own.factors[-1] != 1)
    figures = (own.observed, own.factors, own.factor_errors, own.to_ultimate, own.developed)
    rows = [
        Row((label, capitalised(own.sources[step]), *(_cell(each[step]) for each in figures)))
        for step, label in enumerate(labels)
    ]
    columns = (
        Column("development", capitalised(PERIOD_NAMES[triangle.unit_months]), 12),
        Column("source", "Source", 11),
        Column("observed", "All ratios", 12, _FACTOR),
        Column("factor", "Factor used", 13, _FACTOR),
        Column("standard_error", "Standard error", 15, _FACTOR),
        Column("to_ultimate", "To ultimate", 13, _FACTOR),
        Column("developed", "Developed at the start", 20, SHARE),
    )
    return Table("Development factors", "", columns, rows, sheet=f"Factors{tag}")


def origins(reserve: ClaimsReserve, money: Money, tag: str = "") -> Table:
    triangle, format = reserve.triangle, money.format
    other = next((name for name in reserve.by_method if name != triangle.selection.method), None)
    errors = (reserve.ultimate_errors, reserve.one_year_errors)
    rows: list[Row] = []
    for index, name in enumerate(triangle.origins):
        rows.append(Row((name, float(reserve.settled[index]), float(reserve.ultimates[index]))))
        further = [float(each.by_origin[index]) for each in errors]
        further += [float(reserve.by_method[other][index])] if other else []
        rows[index] = Row((*rows[index].cells, difference(rows, index, 2, 1), *further))
    sums = [sum_from(rows, 0, column) for column in (1, 2, 3, *([6] if other else []))]
    rows.append(Row(("Total", *sums[:3], *(each.total for each in errors), *sums[3:]), "total"))
    columns = [
        Column("origin", "Origin", 11),
        Column("latest", "Paid to date" if reserve.paid else "Incurred to date", 14, format),
        Column("ultimate", "Ultimate", 14, format),
        Column("reserve", "Reserve", 14, format),
        Column("standard_error", "Error to ultimate", 16, format),
        Column("one_year_standard_error", "Error over one year", 18, format),
    ]
    note = "The errors are Mack's and Merz-Wüthrich's. Those of the origins do not add up."
    if other and reserve.prior:
        key = "chain_ladder" if other == CHAIN_LADDER else "bornhuetter_ferguson"
        columns.append(Column(key, f"Reserve by {other}", 24, format))
        note += f" {BORNHUETTER_FERGUSON} expects a loss ratio of {reserve.prior.loss_ratio:.1%}."
    return Table("Reserve by origin", money.label, tuple(columns), rows, (note,), f"Reserves{tag}")


def run_off(reserve: ClaimsReserve, money: Money, tag: str = "") -> Table:
    rows = [Row((str(year), paid)) for year, paid in enumerate(reserve.yearly_payments.tolist(), 1)]
    rows.append(Row(("Total", sum_from(rows, 0, 1)), "total"))
    columns = (
        Column("year", "Year from now", 14),
        Column("payments", "Payments", 16, money.format),
        Column("share", "Share", 10, SHARE),
    )
    rows = with_shares(rows, 1, len(rows) - 1)
    title = "Run-off of the reserve"
    return Table(title, money.label, columns, rows, sheet=f"Run-off{tag}", printed=False)


def run_off_chart(reserves: Sequence[ClaimsReserve], money: Money, sheet: str = "") -> list[Block]:
    """Of all these reserves together."""
    flows = [reserve.yearly_payments.tolist() for reserve in reserves]
    years = min(max(map(len, flows)), _RUN_OFF_YEARS)
    if not years:
        return []
    spans = [slice(year, year + 1 if year < years - 1 else None) for year in range(years)]
    paid = [math.fsum(amount for each in flows for amount in each[span]) for span in spans]
    labels = [f"Year {year + 1}" for year in range(years)]
    labels[-1] += " and later" if max(map(len, flows)) > years else ""
    scaled, divisor = money.for_chart(max(map(abs, paid)))
    series = {"Payments": [amount / divisor for amount in paid]}
    axis = ", ".join(filter(None, ("Undiscounted", scaled.label.strip())))
    return [Bars("Run-off of the reserve", sheet, axis, scaled.format, labels, series)]


def _residual_chart(reserve: ClaimsReserve) -> Lines:
    triangle, values = reserve.triangle, reserve.ladder.development.residuals
    points = [
        ((start + triangle.step_months * step) / 12, value)
        for start, row in zip(triangle.starts, values.tolist(), strict=True)
        for step, value in enumerate(row)
        if not math.isnan(value)
    ]
    latest = max(years for years, _ in points)
    dots = Trace("Ratios", [(years - latest, value) for years, value in points], "dots")
    return Lines(
        *("Residuals by calendar period", "", "Standard deviations", Format(1)),
        *("Years from the latest ratios", Format(0), [dots], [Mark("Expected", 0.0)]),
        from_zero=False,
    )


def _on_page(table: Table) -> Iterator[Table]:
    """The whole for the workbook, and for the page the youngest origins, early on."""
    if len(table.columns) <= _WIDEST + 1 and len(table.rows) <= _LONGEST:
        yield table
        return
    yield replace(table, printed=False)
    rows = [row._replace(cells=row.cells[: _WIDEST + 1]) for row in table.rows[-_LONGEST:]]
    notes = (*table.notes, "The workbook has every origin and development.")
    yield replace(table, columns=table.columns[: _WIDEST + 1], rows=rows, notes=notes, sheet="")


def chapter(reserve: ClaimsReserve, money: Money, tag: str) -> Chapter:
    """`tag` tells its sheets from those of other triangles, if there are any."""
    basis = {True: " It is net of reinsurance.", False: " It is gross of reinsurance.", None: ""}
    term = f", paid after {reserve.mean_term:.1f} years on average" if reserve.mean_term else ""
    text = (
        f"{basis_of(reserve)}. The reserve is {amount_of(money, reserve.amount)} before "
        f"discounting{term}.{basis[reserve.triangle.selection.is_net]}"
    )
    guide = (
        "A residual is a ratio's distance from its factor, in standard deviations. They should "
        "scatter evenly about nil. A run of one sign along a calendar period shows inflation or a "
        "change in the speed of settlement, which the chain ladder does not allow for."
    )
    blocks: list[Block] = [
        Paragraph(text),
        origins(reserve, money, tag),
        *_on_page(amounts(reserve, money, tag)),
        *_on_page(ratios(reserve, tag)),
        factors(reserve, tag),
    ]
    if (table := residuals(reserve, tag)).rows:
        blocks += [*_on_page(table), Paragraph(guide), _residual_chart(reserve)]
    blocks.append(run_off(reserve, money, tag))
    if tag:  # a sheet does not show its chapter
        blocks += run_off_chart([reserve], money, f"Run-off{tag}")
        blocks = [
            replace(b, title=f"{name_of(reserve)}: {b.title[0].lower()}{b.title[1:]}")
            if isinstance(b, Table)
            else b
            for b in blocks
        ]
    return Chapter(name_of(reserve), blocks)
