"""What the rules of 2027 do to own funds, the SCR and the ratio, cause by cause."""

from itertools import pairwise

from solvency.analyses.assessment import Assessment
from solvency.law.rulebook import CURRENT, REVISED, REVISION_DATE
from solvency.reporting.document.charts import Step, Waterfall, scaled_waterfall
from solvency.reporting.document.content import (
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    number_at,
    sum_from,
)
from solvency.reporting.document.formats import SHARE, Format, Money
from solvency.reporting.document.text import long_date
from solvency.standard_formula.results import Filing

_SHEET = "2027 bridge"
_SCR, _RATIO = 2, 3  # columns


def chapter(assessment: Assessment, money: Money) -> Chapter:
    filing = assessment.legal
    table = steps(filing, money)
    column = _RATIO if all(step.ratio is not None for step in filing.bridge) else _SCR
    bars = [
        Step(str(row.cells[0]), number_at(table.rows, n, column), row.kind != "plain")
        for n, row in enumerate(table.rows)
    ]
    if column == _RATIO:
        title, spell = "the SCR ratio", SHARE.text
        chart = Waterfall("The SCR ratio, change by change", _SHEET, "SCR ratio", SHARE, bars)
    else:
        title, spell = "the SCR", money.format.text
        chart = scaled_waterfall("The SCR, change by change", _SHEET, money, money.format, bars)
    text = (
        f"The rules change on {long_date(REVISION_DATE)}. On this balance sheet {title} is "
        f"{spell(bars[0].value)} under the {CURRENT} rules, and {spell(bars[-1].value)} under "
        f"those of {REVISED}."
    )
    for sign, effect in ((1, "raises"), (-1, "lowers")):
        most = max(bars[1:-1], key=lambda bar: sign * bar.value, default=None)
        if most and sign * most.value > 0 and spell(most.value) != spell(0):
            text += f" The step that {effect} it most is “{most.label}”."
    return Chapter(f"The bridge to the {REVISED} rules", [Paragraph(text), chart, table])


def steps(filing: Filing, money: Money) -> Table:
    first, has_ratios = filing.bridge[0], all(step.ratio is not None for step in filing.bridge)
    rows = [Row((*first, first.ratio), "strong")]
    for before, after in pairwise(filing.bridge):
        change = (after.ratio or 0.0) - (before.ratio or 0.0) if has_ratios else None
        funds, scr = after.own_funds - before.own_funds, after.scr - before.scr
        if funds or scr:
            rows.append(Row((after.cause, funds, scr, change), indent=1))
    ratio = sum_from(rows, 0, _RATIO) if has_ratios else filing.bridge[-1].ratio
    rows.append(
        Row((f"{REVISED} rules", sum_from(rows, 0, 1), sum_from(rows, 0, _SCR), ratio), "total")
    )
    columns = (
        Column("step", "Step", 38),
        Column("own_funds", "Eligible own funds", 19, money.format),
        Column("scr", "SCR", 16, money.format),
        Column("scr_ratio", "SCR ratio", 14, Format(1, percent=True)),
    )
    note = (
        "Changes in the ratio are percentage points. "
        "Each change is made on top of those above it, so its size depends on the order. Changes "
        "that move nothing here are left out."
    )
    first_doubt, *others = filing.bridge_approximations
    notes = (note, f"The bridge is approximate. {first_doubt}", *others)
    return Table("The change by cause", money.label, columns, rows, notes, _SHEET)
