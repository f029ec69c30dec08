"""A programme from gross to net: its treaties, the year's claims and the catastrophe charges."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from solvency.analyses.assessment import Assessment
from solvency.analyses.gross_to_net import GrossToNet, Netted, TreatyFigures
from solvency.inputs.charges import MODULES
from solvency.inputs.reinsurance import TreatyKind
from solvency.liabilities.reinsurance import Treaty
from solvency.reporting.document.charts import Chart, Lines, Trace
from solvency.reporting.document.content import Cell, Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import Format, Money

CLAIMS_SHEET = "Claims gross to net"
_KINDS = {
    TreatyKind.QUOTA_SHARE: "quota share",
    TreatyKind.PER_RISK: "a claim",
    TreatyKind.PER_EVENT: "an event",
    TreatyKind.STOP_LOSS: "a year",
}
_AMOUNTS = {
    "premium": "Premium",
    "commission": "Commission",
    "reinstatement_premiums": "Reinst. premiums",
    "recoveries": "Recoveries",
    "cost": "Cost",
}
_COST = (
    "As expected over the next 12 months. The cost is the premiums, with those for reinstatements, "
    "less the commission and the recoveries on simulated claims and events. Man-made catastrophes "
    "are not among those."
)
_CLAIMS = (
    "Next year's non-life and health claims, without man-made catastrophes or a reinsurer's "
    "default. Net claims include reinstatement premiums. Gross and net years are ranked apart, "
    "and ceded is their difference."
)
_CHARGES = "An entered or estimated charge is known only net, as is any total that holds one."


def chapters(assessment: Assessment, money: Money) -> list[Chapter]:
    if (cover := assessment.reinsurance) is None:
        return []
    text = "The treaties net the simulated claims and the standard formula's catastrophes alike."
    if cover.cost is not None:
        text += f" They are expected to cost {money.phrase(cover.cost)} over the next 12 months."
    return [Chapter("Reinsurance", [Paragraph(text), *tables(cover, money).values()])]


def tables(cover: GrossToNet, money: Money, *, is_narrow: bool = False) -> dict[str, Table]:
    """By their names in Python. Those with no rows are left out."""
    treaties = _treaties(cover, money)
    found = {
        "treaties": _narrowed(treaties) if is_narrow else treaties,
        "claims_gross_to_net": _claims(cover, money),
        "catastrophe_gross_to_net": _charges(cover, money),
    }
    return {name: table for name, table in found.items() if table.rows}


def _treaties(cover: GrossToNet, money: Money) -> Table:
    rows = [Row((*_about(each), *map(_or_na, each[1:]))) for each in cover.treaties]
    if rows:
        rows.append(
            Row(("Total", None, None, *(_or_na(cover.total(k)) for k in _AMOUNTS)), "total")
        )
    columns = (
        Column("treaty", "Treaty", 15),
        Column("terms", "Terms", 32),
        Column("reinsurer", "Reinsurer", 23),
        *(
            Column(k, name, max(len(name.split()[0]), 7) + 3, money.format)
            for k, name in _AMOUNTS.items()
        ),
    )
    return Table("Treaties", money.label, columns, rows, (_COST,), "Treaties", dense=True)


def _narrowed(treaties: Table) -> Table:
    """For a terminal: the amounts alone."""
    columns = treaties.columns[:1] + treaties.columns[3:]
    rows = [row._replace(cells=row.cells[:1] + row.cells[3:]) for row in treaties.rows]
    return replace(treaties, columns=columns, rows=rows)


def _about(figures: TreatyFigures) -> tuple[Cell, Cell, Cell]:
    if (treaty := figures.treaty) is None:
        return "Not listed", "As the premiums show", None
    rated = f"{treaty.reinsurer} ({treaty.rating.key})" if treaty.reinsurer else treaty.rating.key
    return treaty.name, _terms(treaty), rated


def _terms(treaty: Treaty) -> str:
    share, kind = f"{100 * treaty.share:.4g}%", _KINDS[treaty.kind]
    if treaty.kind is TreatyKind.QUOTA_SHARE:
        return f"{share} {kind}"
    limit = "unlimited" if treaty.limit == math.inf else f"{treaty.limit:,.10g}"
    placed = "" if treaty.share == 1 else f"{share} of "
    return f"{placed}{limit} xs {treaty.retention:,.10g} {kind}"


def _claims(cover: GrossToNet, money: Money) -> Table:
    rows = [
        Row((f"1 in {period}" if period else "Mean", *_cells(each)))
        for period, each in cover.claims.items()
    ]
    columns = Column("year", "Year", 36), *_netted_columns(money)
    title = "The year's claims, gross to net"
    return Table(title, money.label, columns, rows, (_CLAIMS,), CLAIMS_SHEET, dense=True)


def _charges(cover: GrossToNet, money: Money) -> Table:
    rows = []
    for key, each in cover.charges.items():
        depth, label = key.count(".") - 1, MODULES[key].label
        if not depth:
            label = "Health catastrophe" if key.startswith("health") else "Non-life catastrophe"
        rows.append(Row((label, *_cells(each)), "plain" if depth else "strong", key, indent=depth))
    columns = Column("charge", "Charge", 40), *_netted_columns(money)
    notes = (_CHARGES,) if any(each.gross is None for each in cover.charges.values()) else ()
    title, sheet = "The formula's catastrophe charges, gross to net", "Catastrophes gross to net"
    return Table(title, money.label, columns, rows, notes, sheet, dense=True)


def _netted_columns(money: Money) -> list[Column]:
    return [Column(key, key.capitalize(), 14, money.format) for key in ("gross", "ceded", "net")]


def _cells(amounts: Netted) -> tuple[Cell, ...]:
    return _or_na(amounts.gross), _or_na(amounts.ceded), amounts.net


def _or_na(amount: float | None) -> Cell:
    return "n/a" if amount is None else amount


def stacked(covers: Sequence[tuple[str, GrossToNet]], money: Money) -> dict[str, Table]:
    """The same tables for several cases, each row with its case, for the workbook and pandas."""
    found: dict[str, Table] = {}
    for case, cover in covers:
        for name, table in tables(cover, money).items():
            rows = [  # a charge goes by its key, as nothing is indented here
                Row((case, row.key or row.cells[0], *row.cells[1:]))
                for row in table.rows
                if row.kind != "total"
            ]
            whole = found.get(name)
            found[name] = replace(
                table,
                columns=(Column("case", "Case", 36), *table.columns),
                rows=[*(whole.rows if whole else ()), *rows],
                notes=table.notes or (whole.notes if whole else ()),
                printed=False,
            )
    return found


def claims_chart(covers: Mapping[str, GrossToNet], money: Money) -> list[Chart]:
    """The first one's gross claims, and the net claims under each of up to three programmes."""

    def points(cover: GrossToNet, side: str) -> list[tuple[float, float]]:
        return [(k, getattr(each, side)) for k, each in cover.claims.items() if k]

    drawn = {name: cover for name, cover in covers.items() if cover.claims}
    if not drawn:
        return []
    lines = {"Gross": points(next(iter(drawn.values())), "gross")}
    lines |= {f"Net: {name}": points(cover, "net") for name, cover in drawn.items()}
    scaled, divisor = money.for_chart(lines["Gross"][-1][1])
    traces = [Trace(k, [(x, y / divisor) for x, y in own], "marked") for k, own in lines.items()]
    title, across = "The year's claims by return period", "Return period, years"
    axis = scaled.label, scaled.format
    return [Lines(title, CLAIMS_SHEET, *axis, across, Format(), traces, from_zero=False)]
