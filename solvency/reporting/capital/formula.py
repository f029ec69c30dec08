"""The standard formula SCR, from its modules down to each charge's inputs."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from solvency.analyses.assessment import Assessment
from solvency.inputs.charges import BASIC_MODULES, MODULES
from solvency.reporting.capital import credit_trace, natural
from solvency.reporting.capital.aggregation import (
    BASIC,
    CHARGES,
    GROSS,
    LIVE,
    NET,
    ON_TOP,
    Aggregation,
    path,
)
from solvency.reporting.document.charts import Step, Waterfall, scaled_waterfall
from solvency.reporting.document.content import (
    Block,
    Cell,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    sum_from,
    value_of,
)
from solvency.reporting.document.formats import SHARE, Format, Money
from solvency.standard_formula.results import Formula

_AMOUNT = 3  # the column
_MOST_CELLS = 250_000  # of losses by position; more would take longer than all else


def chapter(assessment: Assessment, money: Money) -> Chapter:
    formula, published = assessment.legal.formula, assessment.sheet.published
    text = (
        f"Under the {formula.rules} rules the standard formula SCR is {money.phrase(formula.scr)}."
    )
    largest = max(BASIC_MODULES, key=lambda key: formula.charges[key].amount)
    if amount := formula.charges[largest].amount:
        text += (
            f" The largest module is {MODULES[largest].label.lower()}, at {money.phrase(amount)}."
        )
    if ends := assessment.legal.scr_range:
        low, high = map(money.format.text, ends)
        text += (
            f" The SCR is estimated from published totals, with an 80% range of {low} to {high}."
        )
    if (filed := published.get("scr", 0.0)) > 0:
        gap = formula.scr / filed - 1
        text += (
            f" The insurer published {money.phrase(filed)}; ours is {SHARE.text(abs(gap))} "
            f"{'above' if gap > 0 else 'below'} that."
        )
    whole = charges(assessment, money)
    rows = [
        row for row in whole.rows if row.kind != "plain" or any(map(value_of, row.cells[_AMOUNT:]))
    ]
    blocks: list[Block] = [
        Paragraph(text),
        waterfall(formula.to_dict(), money),
        replace(whole, rows=rows, sheet="", printed=True),
        replace(whole, notes=(*whole.notes, LIVE)),
        *natural.tables(assessment.legal.perils, money).values(),
        *Aggregation(assessment, money).tables(),
        _trace(formula, money),
        *_losses(assessment, money),
        *credit_trace.tables(assessment.legal.trace, money).values(),
    ]
    return Chapter("The standard formula", blocks)


def _diversification(figures: Mapping[str, Any]) -> float:
    return float(figures["bscr"] - math.fsum(figures["charges"][key] for key in BASIC))


def waterfall(figures: Mapping[str, Any], money: Money) -> Waterfall:
    """From the formula's figures as in the JSON result, which is all that a case keeps."""

    def steps(keys: tuple[str, ...]) -> list[Step]:
        found = (Step(MODULES[key].label, figures["charges"][key]) for key in keys)
        return [step for step in found if step.value]

    every = [
        *steps(BASIC),
        Step("Diversification", _diversification(figures)),
        Step("Basic SCR", figures["bscr"], is_total=True),
        *steps(ON_TOP),
        Step("Standard formula SCR", figures["scr"], is_total=True),
    ]
    return scaled_waterfall("From modules to the SCR", CHARGES, money, money.format, every)


def charges(assessment: Assessment, money: Money) -> Table:
    formula, published = assessment.legal.formula, assessment.sheet.published
    live = Aggregation(assessment, money)
    has_net = live.has_net

    def beside(key: str, net: Cell) -> tuple[Cell, ...]:
        return (*([net] if has_net else []), *([published.get(key)] if published else []))

    def rows_of(module: str) -> list[Row]:
        found = []
        for key, charge in formula.charges.items():
            if key == module or key.startswith(f"{module}."):
                depth = key.count(".") - module.count(".")
                source = charge.source if charge.working else "from its parts"
                others = beside(key, live.net(key) if module in BASIC else None)
                cells = (MODULES[key].label, MODULES[key].article, source, live.gross(key), *others)
                strong = module in BASIC and not depth and bool(charge.amount)
                found.append(Row(cells, "strong" if strong else "plain", key, indent=depth))
        return found

    rows = [row for module in BASIC for row in rows_of(module)]
    saving = live.diversification(_diversification(formula.to_dict()))
    rows.append(Row(("Diversification", "87", None, saving, *beside("", None)), "derived"))
    basic = ("Basic SCR", "87", None, live.basic(GROSS), *beside("bscr", live.basic(NET)))
    rows.append(Row(basic, "subtotal", "bscr"))
    rows += [row for module in ON_TOP for row in rows_of(module)]
    scr = ("Standard formula SCR", "103 of the Directive", None, live.scr(), *beside("scr", None))
    rows.append(Row(scr, "total", "scr"))
    columns = (
        Column("charge", "Module", 44),
        Column("article", "Article", 21),
        Column("source", "How found", 15),
        Column(GROSS, "Charge", 14, money.format),
        *([Column(NET, "Net", 14, money.format)] if has_net else []),
        *([Column("published", "Published", 14, money.format)] if published else []),
    )
    note = (
        "Articles are those of Delegated Regulation 2015/35. A charge is computed from the input, "
        "entered by the user, or estimated, at least in part, from volumes. One that is not given "
        "has no data, and counts as nil. Parts combine by correlation or as the worst case, so "
        "they need not add up. The workbook's Trace sheet has the inputs of each charge."
    )
    note += " Net is after discretionary benefits have taken their share." if has_net else ""
    title = "Modules and sub-modules"
    return Table(title, money.label, columns, rows, (note,), CHARGES, printed=False, dense=True)


def _trace(formula: Formula, money: Money) -> Table:
    formats = {"amount": None, "rate": Format(2, percent=True), "number": Format(2)}
    rows = []
    for key, charge in formula.charges.items():
        if charge.working and (charge.amount or charge.working.inputs):
            about = key, MODULES[key].article, charge.source
            rows.append(Row((path(key), *about, charge.amount), "strong"))
            rows += [
                Row((label, key, None, None, value), format=formats[kind], indent=1)
                for label, value, kind in charge.working.inputs
            ]
    columns = (
        Column("input", "Charge, and its inputs", 62),
        Column("key", "Key", 44),
        Column("article", "Article", 14),
        Column("source", "How found", 12),
        Column("value", "Value", 16, money.format),
    )
    note = "The Rulebook sheet has the law's figures, and Shock losses each position's part."
    return Table("The inputs of each charge", money.label, columns, rows, (note,), "Trace", False)


def _losses(assessment: Assessment, money: Money) -> list[Table]:
    losses = {
        key: charge.working.losses.tolist()
        for key, charge in assessment.legal.formula.charges.items()
        if charge.working and charge.working.losses is not None
    }
    if not losses:
        return []
    pairs = zip(
        assessment.analysis.insurer.positions, zip(*losses.values(), strict=True), strict=True
    )
    hit = sorted((pair for pair in pairs if any(pair[1])), key=lambda p: -max(map(abs, p[1])))
    most = _MOST_CELLS // len(losses)
    rows = [Row((p.item, p.type.name, p.value, *amounts)) for p, amounts in hit[:most]]
    if rest := [amounts for _, amounts in hit[most:]]:
        sums = map(math.fsum, zip(*rest, strict=True))
        rows.append(Row((f"{len(rest):,} smaller positions", None, None, *sums)))
    totals = [sum_from(rows, 0, column) for column in range(3, 3 + len(losses))]
    rows.append(Row(("Net loss", None, None, *totals), "total"))
    format = replace(money.format, zero="–")
    columns = (
        Column("item", "Position", 40),
        Column("type", "Type", 23),
        Column("value", "Value today", 14, money.format),
        *(Column(key, MODULES[key].label, 15, format) for key in losses),
    )
    note = (
        "A gain is negative. A charge can exceed the net loss, as a gain in one currency does not "
        "offset a loss in another. Concentration is charged by issuer, on its own sheet."
    )
    title = "Each position's loss under each market shock"
    return [Table(title, money.label, columns, rows, (note,), "Shock losses", printed=False)]
