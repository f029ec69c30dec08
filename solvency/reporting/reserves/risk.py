"""Each triangle's reserve and one-year risk, in the reserve report and in the capital report."""

from collections.abc import Sequence

from solvency.analyses.reserving import ReserveRisk
from solvency.assumptions.schema import Assumptions
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.problems import joined
from solvency.reporting.document.content import Block, Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import SHARE, Format, Money
from solvency.reporting.document.text import level
from solvency.reporting.reserves.triangle import basis_of, name_of


def method_text(assumptions: Assumptions) -> str:
    return (
        "The textbook loss takes the reserve a year on to be lognormal, with Merz-Wüthrich's "
        "error. Real reserves have passed its 99.5% point about five times too often. The "
        "simulation therefore adds the line's usual deviation to that error, and takes "
        f"{assumptions.insurance.triangles.factor:g} times the sum."
    )


def _row(reserve: ClaimsReserve, *cells: str | float | None) -> Row:
    line = reserve.triangle.line
    return Row((name_of(reserve), *cells), key=line.name if line else "")


def deviations(
    risks: Sequence[ReserveRisk], money: Money, assumptions: Assumptions, volume: str
) -> Table:
    """`volume` names what the deviations are shares of."""
    at = level(assumptions.levels.scr)
    columns = (
        Column("line", "Line", 26),
        Column("volume", volume, 14, money.format),
        Column("textbook_deviation", "Textbook deviation", 12, SHARE),
        Column("deviation", "Simulated deviation", 12, SHARE),
        Column("specific_deviation", "Annex XVII deviation", 12, SHARE),
        Column("textbook_loss", f"Textbook loss, {at}", 14, money.format),
        Column("loss", f"Simulated loss, {at}", 14, money.format),
        Column("formula_loss", "Standard formula", 14, money.format),
    )
    rows = [
        _row(
            *(each.reserve, each.volume, each.textbook, each.deviation, each.specific),
            *(each.textbook_loss.scr, each.loss.scr, each.formula_loss),
        )
        for each in risks
    ]
    asked = [name_of(r.reserve).lower() for r in risks if r.reserve.triangle.selection.is_specific]
    when = f"for {joined(asked)}" if asked else "only on request"
    note = (
        "Reserve risk alone, with no credit for regions. The formula takes the "
        f"undertaking-specific deviation of Annex XVII {when}."
    )
    return Table("Reserve risk over one year", money.label, columns, rows, (note,), "Reserve risk")


def reserves(risks: Sequence[ReserveRisk], money: Money) -> Table:
    columns = (
        Column("line", "Line", 26),
        Column("basis", "Method", 40),
        Column("reserve", "Reserve", 14, money.format),
        Column("standard_error", "Error to ultimate", 14, money.format),
        Column("one_year_standard_error", "Error over one year", 14, money.format),
        Column("mean_term", "Years to payment", 10, Format(1)),
    )
    rows = [
        _row(
            *(each, basis_of(each), each.amount),
            *(each.ultimate_errors.total, each.one_year_errors.total, each.mean_term),
        )
        for each in (risk.reserve for risk in risks)
    ]
    note = (
        "Undiscounted, and gross or net as each triangle is. The errors are Mack's and "
        "Merz-Wüthrich's."
    )
    return Table("Reserves from triangles", money.label, columns, rows, (note,), "Claims reserves")


def capital_tables(
    risks: Sequence[ReserveRisk], money: Money, assumptions: Assumptions
) -> dict[str, Table]:
    if not risks:
        return {}
    risk = deviations(risks, money, assumptions, "Net claims provision")
    return {"reserves": reserves(risks, money), "reserve_risk": risk}


def capital_chapters(
    risks: Sequence[ReserveRisk], money: Money, assumptions: Assumptions
) -> list[Chapter]:
    if not risks:
        return []
    text = (
        "These lines have claims triangles, which give the timing of their payments and the size "
        "of their reserve risk. The reserve report shows each triangle's factors and residuals."
    )
    amounts, risk = capital_tables(risks, money, assumptions).values()
    blocks: list[Block] = [Paragraph(text), amounts, Paragraph(method_text(assumptions)), risk]
    return [Chapter("Claims reserves", blocks)]
