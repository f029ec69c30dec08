"""Where the SCR comes from: by risk, by type and by position."""

import math
from collections.abc import Sequence

from solvency.analyses.assessment import Assessment
from solvency.problems import counted
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.charts import Step, Waterfall, scaled_waterfall
from solvency.reporting.document.content import (
    At,
    Block,
    Chapter,
    Column,
    ExcelFormula,
    Paragraph,
    Row,
    Table,
    sum_from,
    with_shares,
)
from solvency.reporting.document.formats import SHARE
from solvency.reporting.document.text import capitalised, shortened
from solvency.simulation.results import Attribution, PositionShare

_SCR = "Simulated SCR"
_RISKS_SHEET = "Risks"
_PRINTED_POSITIONS = 10
_SHEET_POSITIONS = 1_000_000  # a worksheet ends soon after
_STEPS = 18  # the most risks that the waterfall shows one by one
_ALONE, _PART = 2, 3  # columns of the tables by risk and by type


def chapter(assessment: Assessment, attribution: Attribution, terms: Terms) -> Chapter:
    blocks: list[Block] = []
    positions = attribution.positions
    if attribution.risks:
        blocks += [
            Paragraph(_introduction(assessment)),
            waterfall(assessment, attribution, terms),
            by_risk(attribution, terms),
            _by_type(attribution, terms),
            by_position(positions, terms, most=_PRINTED_POSITIONS, printed=True),
        ]
    else:
        blocks.append(Paragraph("The balance sheet carries none of the simulated risks."))
    if positions:
        blocks.append(by_position(positions, terms, most=_SHEET_POSITIONS))
    return Chapter("Where the simulated SCR comes from", blocks)


def _introduction(assessment: Assessment) -> str:
    return (
        "A stand-alone amount is the capital that a risk would need if it were the only one. Risks "
        "do not all strike at once, and the saving is the diversification. A contribution is the "
        "average loss from one source in the scenarios that set the SCR, so contributions add up "
        "to the SCR, and a hedge has a negative one. Both are measured with just the SCR held as "
        f"capital, which puts the investments at {SHARE.text(assessment.capital.investment_scale)} "
        "of today's."
    )


def waterfall(assessment: Assessment, attribution: Attribution, terms: Terms) -> Waterfall:
    risks = [risk for risk in attribution.risks if not risk.is_offset]
    before = math.fsum(risk.stand_alone for risk in risks)
    small = []
    if len(risks) > _STEPS:
        small = sorted(risks, key=lambda risk: -abs(risk.stand_alone))[_STEPS - 1 :]
    steps = [Step(risk.name, risk.stand_alone) for risk in risks if risk not in small]
    if small:
        rest = math.fsum(risk.stand_alone for risk in small)
        steps.append(Step(counted(len(small), "smaller risk"), rest))
    steps += [
        Step("Sum of stand-alone risks", before, is_total=True),
        Step("Diversification", attribution.diversification),
        *(Step(risk.name, risk.contribution) for risk in attribution.risks if risk.is_offset),
        Step(_SCR, assessment.capital.scr.value, is_total=True),
    ]
    title = "From stand-alone risks to the simulated SCR"
    return scaled_waterfall(title, _RISKS_SHEET, terms.money, terms.simulated, steps)


def _amount_columns(terms: Terms) -> tuple[Column, ...]:
    return (
        Column("stand_alone", "Stand-alone", 15, terms.simulated),
        Column("contribution", "Contribution", 15, terms.simulated),
        Column("share", "Of the SCR", 14, SHARE),
    )


def by_risk(attribution: Attribution, terms: Terms) -> Table:
    rows = [Row(risk) for risk in attribution.risks if not risk.is_offset]
    sums = len(rows)
    alone, parts = sum_from(rows, 0, _ALONE), sum_from(rows, 0, _PART)
    rows.append(Row(("Sum of risks", None, alone, parts), "subtotal"))
    saving = ExcelFormula(
        attribution.diversification, "{0}-{1}", (At(sums, _PART), At(sums, _ALONE))
    )
    rows.append(Row(("Diversification", None, saving, None), "derived"))
    rows += [Row(risk) for risk in attribution.risks if risk.is_offset]
    totals = sum_from(rows, sums, _ALONE), sum_from(rows, sums, _PART)
    rows.append(Row((_SCR, None, *totals), "total"))
    columns = (Column("risk", "Risk", 32), Column("module", "Module", 19), *_amount_columns(terms))
    rows = with_shares(rows, _PART, len(rows) - 1)
    note = "Amounts are shown rounded, so sums can differ in the last digit."
    return Table(
        "Capital by risk", terms.money.label, columns, rows, (note,), _RISKS_SHEET, dense=True
    )


def _by_type(attribution: Attribution, terms: Terms) -> Table:
    rows = [Row((capitalised(share.type), *share[1:])) for share in attribution.types]
    rows.append(Row((_SCR, None, None, sum_from(rows, 0, _PART)), "total"))
    columns = (
        Column("type", "Type", 34),
        Column("value", "Value today", 17, terms.money.format),
        *_amount_columns(terms),
    )
    notes: tuple[str, ...] = ()
    if any(share.value is None for share in attribution.types):
        notes = ("Business is next year's premiums and operations, which have no value today.",)
    rows = with_shares(rows, _PART, len(rows) - 1)
    return Table("Capital by type", terms.money.label, columns, rows, notes, "Types", False)


def by_position(
    positions: Sequence[PositionShare], terms: Terms, *, most: int, printed: bool = False
) -> Table:
    """The largest contributions, and the others as one row: for the page, or else a worksheet."""
    shown, rest = (
        (positions, ()) if len(positions) <= most + 1 else (positions[:most], positions[most:])
    )
    scr = math.fsum(position.contribution for position in positions)

    # Plain numbers: a formula on each of a hundred thousand rows would be slow to open.
    def share(part: float) -> float | None:
        return part / scr if scr > 0 else None

    rows = [
        Row((shortened(item, 60) if printed else item, kind, value, alone, part, share(part)))
        for item, kind, value, alone, part in shown
    ]
    if rest:
        part = math.fsum(position.contribution for position in rest)
        rows.append(
            Row((counted(len(rest), "other position"), None, None, None, part, share(part)))
        )
    rows.append(Row((_SCR, None, None, None, sum_from(rows, 0, 4), share(scr)), "total"))
    columns = (
        Column("item", "Position", 42),
        Column("type", "Type", 25),
        Column("value", "Value today", 16, terms.money.format),
        *_amount_columns(terms),
    )
    notes = ["The workbook lists every position and type."] if rest and printed else []
    if any(position.stand_alone is None for position in shown):
        notes.append("Stand-alone amounts are worked out for the largest positions only.")
    sheet = "" if printed else "Positions"
    title = "Capital by position"
    return Table(title, terms.money.label, columns, rows, tuple(notes), sheet, printed, dense=True)
