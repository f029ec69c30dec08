"""The spread, concentration and default charges, traced to each position and name."""

import math

from solvency.reporting.document.content import At, Column, ExcelFormula, Row, Table, sum_from
from solvency.reporting.document.formats import Exact, Format, Money
from solvency.standard_formula.trace import CreditTrace, ExposureRow

_RATE, _PROBABILITY = Format(2, percent=True), Format(3, percent=True)
_MODULES = {"bonds": "Bonds and loans", "securitisations": "Securitisations"}
_TABLES = {
    "bond": "Bonds and loans",
    "standard": "Standard",
    "property": "Building",
    "covered_bond": "Covered bonds",
    "sovereign": "Sovereign",
    "resecuritisation": "Re-securitisation",
}


def tables(trace: CreditTrace, money: Money) -> dict[str, Table]:
    """By their names in Python. Those with no rows are left out."""
    found = {
        "spread": trace.spread and _spread(trace, money),
        "concentration": trace.names and _concentration(trace, money),
        "concentration_exposures": trace.names and _name_parts(trace, money),
        "counterparties": trace.counterparties and _counterparties(trace, money),
        "type_1_exposures": trace.counterparties and _exposures(trace, money),
        "type_2_exposures": trace.debtors and _debtors(trace, money),
    }
    return {name: table for name, table in found.items() if isinstance(table, Table)}


def _table_name(table: str) -> str:
    words = table.replace("non_", "non-").replace("_", " ").replace("sts", "STS")
    return _TABLES.get(table, words[0].upper() + words[1:])


def _over(value: float, expression: str, row: int, *columns: int) -> ExcelFormula:
    return ExcelFormula(value, expression, tuple(At(row, column) for column in columns))


def _spread(trace: CreditTrace, money: Money) -> Table:
    rows: list[Row] = []
    for module, heading in _MODULES.items():
        if not (own := [each for each in trace.spread if each.module == module]):
            continue
        rows.append(Row((heading,), "heading", module))
        first = len(rows)
        for each in own:
            charge = _over(each.value * each.factor * each.share, "{0}*{1}*{2}", len(rows), 5, 6, 7)
            blank = None if each.table == "exempt" else "unrated"
            step = blank if each.step is None else round(each.step, 4)
            about = each.item, each.part_of, _table_name(each.table), step, each.duration
            rows.append(Row((*about, each.value, each.factor, each.share, charge)))
        value, charge_in_all = sum_from(rows, first, 5), sum_from(rows, first, 8)
        rows.append(Row(("Total", *[None] * 4, value, None, None, charge_in_all), "subtotal"))
    columns = (
        Column("item", "Position", 40),
        Column("part_of", "Held through", 26),
        Column("table", "Table of factors", 23),
        Column("step", "Credit quality step", 10, Exact()),
        Column("duration", "Duration", 10, Format(2)),
        Column("value", "Value", 14, money.format),
        Column("factor", "Factor", 10, _RATE),
        Column("share", "Counted", 10, Format(0, percent=True)),
        Column("charge", "Charge", 14, money.format),
    )
    note = (
        "Art. 176 to 180. A duration under one year counts as one. An unrated bank or insurer lies "
        "between two steps. The factor allows for any collateral. A short position counts only as "
        "far as it offsets its own issuer. Unit-linked liabilities hold their assets in negative."
    )
    title = "Spread risk by position"
    return Table(title, money.label, columns, rows, (note,), "Spread", False, section="module")


def _concentration(trace: CreditTrace, money: Money) -> Table:
    base = trace.concentration_base
    rows = [Row(("Assets in the calculation base", None, None, base, *[None] * 4), "derived")]
    charges = []
    for each in sorted(trace.names, key=lambda each: -each.exposure):
        row, excess = len(rows), max(each.exposure - each.threshold * base, 0.0)
        over = ExcelFormula(excess, "MAX({0}-{1}*{2},0)", (At(row, 3), At(row, 4), At(0, 3)))
        charges.append(each.factor * excess)
        about = each.name, _table_name(each.table), each.step, each.exposure, each.threshold
        rows.append(Row((*about, over, each.factor, _over(charges[-1], "{0}*{1}", row, 5, 6))))
    ends = At(1, 7), At(len(rows) - 1, 7)
    whole = ExcelFormula(math.hypot(*charges), "SQRT(SUMSQ({0}:{1}))", ends)
    rows.append(Row(("Concentration charge", *[None] * 6, whole), "total"))
    columns = (
        Column("name", "Single name", 40),
        Column("table", "Table", 16),
        Column("step", "Credit quality step", 10, Format()),
        Column("exposure", "Exposure", 14, money.format),
        Column("threshold", "Threshold", 11, _RATE),
        Column("excess", "Excess", 14, money.format),
        Column("factor", "Factor", 10, _RATE),
        Column("charge", "Charge", 14, money.format),
    )
    note = (
        "Art. 182 to 187. A name's step is the average by value, rounded up. Exempt debt and rows "
        "with no issuer are in the base only. The names are independent, so the charge is the "
        "root of the sum of their squares."
    )
    title = "Concentration risk by name"
    return Table(title, money.label, columns, rows, (note,), "Concentration", printed=False)


def _name_parts(trace: CreditTrace, money: Money) -> Table:
    rows = [
        Row((item, name, _table_name(table), value, step and round(step, 4)))
        for item, name, table, value, step in sorted(trace.name_parts, key=lambda each: each.name)
    ]
    columns = (
        Column("item", "Position", 40),
        Column("name", "Single name", 32),
        Column("table", "Table", 16),
        Column("exposure", "Exposure", 14, money.format),
        Column("step", "Credit quality step", 10, Exact()),
    )
    note = "Art. 182. An unrated exposure has step 5, unless it is to a bank or an insurer."
    title = "Concentration risk by exposure"
    return Table(title, money.label, columns, rows, (note,), "Name exposures", printed=False)


def _counterparties(trace: CreditTrace, money: Money) -> Table:
    rows = [
        Row(
            (
                each.name,
                math.fsum(row.value for row in each.exposures),
                math.fsum(row.mitigation for row in each.exposures),
                each.loss,
                each.probability,
                each.names,
            )
        )
        for each in sorted(trace.counterparties, key=lambda each: -each.loss)
    ]
    rows.append(Row(("Total", *(sum_from(rows, 0, n) for n in (1, 2, 3)), None, None), "total"))
    columns = (
        Column("name", "Single name", 40),
        Column("exposure", "Exposure", 14, money.format),
        Column("mitigation", "Risk-mitigating effect", 14, money.format),
        Column("loss_given_default", "Loss given default", 14, money.format),
        Column("probability", "Probability of default", 13, _PROBABILITY),
        Column("names", "Equal names in the row", 12, Format()),
    )
    note = (
        "Art. 199 to 201. A name's probability is the average of its exposures', weighted by loss "
        "given default. The Trace sheet has the standard deviation that sets the charge."
    )
    title = "Counterparty default, type 1, by name"
    return Table(title, money.label, columns, rows, (note,), "Counterparties", printed=False)


def _exposure(each: ExposureRow, row: int) -> Row:
    loss = "{3}*({0}+{2}*{1})-{4}"
    formula = _over(each.loss, loss if each.can_offset else f"MAX({loss},0)", row, 2, 3, 4, 5, 6)
    terms = each.value, each.mitigation, each.mitigation_weight, each.loss_rate, each.collateral
    return Row((each.item, each.name, *terms, formula, each.probability))


def _exposures(trace: CreditTrace, money: Money) -> Table:
    exposures = (row for each in trace.counterparties for row in each.exposures)
    rows = [_exposure(each, row) for row, each in enumerate(exposures)]
    columns = (
        Column("item", "Position", 40),
        Column("name", "Single name", 28),
        Column("value", "Value", 14, money.format),
        Column("mitigation", "Risk-mitigating effect", 14, money.format),
        Column("mitigation_weight", "Its weight", 9, Format(0, percent=True)),
        Column("loss_rate", "Loss rate", 9, Format(0, percent=True)),
        Column("collateral", "Collateral that counts", 14, money.format),
        Column("loss_given_default", "Loss given default", 14, money.format),
        Column("probability", "Probability of default", 13, _PROBABILITY),
    )
    note = (
        "Art. 192 and 196. Derivatives under one netting agreement share a row. A loss is not "
        "below zero unless there is a right of set-off."
    )
    title = "Counterparty default, type 1, by exposure"
    return Table(title, money.label, columns, rows, (note,), "Type 1 exposures", printed=False)


def _debtors(trace: CreditTrace, money: Money) -> Table:
    rows = []
    for row, (item, kind, value, pledged, loss, factor) in enumerate(trace.debtors):
        charge = _over(loss * factor, "{0}*{1}", row, 4, 5)
        rows.append(Row((item, kind.capitalize(), value, pledged, loss, factor, charge)))
    sums = sum_from(rows, 0, 2), None, sum_from(rows, 0, 4), None, sum_from(rows, 0, 6)
    rows.append(Row(("Total", None, *sums), "total"))
    columns = (
        Column("item", "Position", 40),
        Column("kind", "Kind", 22),
        Column("value", "Value", 14, money.format),
        Column("collateral", "Collateral that counts", 14, money.format),
        Column("loss_given_default", "Loss given default", 14, money.format),
        Column("factor", "Factor", 10, Format(0, percent=True)),
        Column("charge", "Charge", 14, money.format),
    )
    note = "Art. 192 and 202. A mortgage's loss is after the risk-adjusted value of the property."
    title = "Counterparty default, type 2, by exposure"
    return Table(title, money.label, columns, rows, (note,), "Type 2 exposures", printed=False)
