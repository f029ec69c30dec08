"""The natural catastrophe charge, traced to each country and zone."""

from collections.abc import Sequence

from solvency.reporting.document.content import At, Column, ExcelFormula, Row, Table
from solvency.reporting.document.formats import Format, Money
from solvency.standard_formula.trace import PerilLoss


def tables(perils: Sequence[PerilLoss], money: Money) -> dict[str, Table]:
    """By their names in Python. Those with no rows are left out."""
    found = {
        "natural_catastrophe": _countries(perils, money),
        "natural_catastrophe_zones": _zones(perils, money),
    }
    return {name: table for name, table in found.items() if table.rows}


def _countries(perils: Sequence[PerilLoss], money: Money) -> Table:
    rows = []
    for peril in perils:
        rows.append(Row((peril.name.capitalize(),), "heading", peril.name))
        for each in peril.countries:
            gross = each.exposure, each.specified, each.gross
            net = each.scenarios.get("A"), each.scenarios.get("B"), each.scenario or None, each.net
            rows.append(Row((each.country, *gross, *net)))
        cells = ("After diversification", None, None, peril.gross, None, None, None, peril.net)
        rows += [Row(cells, "subtotal")] if len(peril.countries) > 1 else []
    columns = (
        Column("country", "Country", 22),
        Column("exposure", "Sum insured", 15, money.format),
        Column("specified_loss", "Specified loss", 13, money.format),
        Column("gross", "Gross loss", 13, money.format),
        Column("net_a", "Net in A", 13, money.format),
        Column("net_b", "Net in B", 13, money.format),
        Column("scenario", "Scenario", 10),
        Column("net", "Net loss", 13, money.format),
    )
    note = (
        "Art. 120 to 126. Motor sums insured are multiplied by the peril's weight. Windstorm, "
        "flood and hail strike twice, in two scenarios with the same gross loss; the one with the "
        "larger net loss counts. Net losses include premiums for reinstatements."
    )
    if any(not each.zones for peril in perils for each in peril.countries):
        note += " Other regions, outside Annex XIII, show their premium in place of a sum insured."
    title, sheet = "Natural catastrophe by country", "Natural catastrophe"
    return Table(title, money.label, columns, rows, (note,), sheet, dense=True, section="peril")


def _zones(perils: Sequence[PerilLoss], money: Money) -> Table:
    rows: list[Row] = []
    for each in (country for peril in perils for country in peril.countries):
        for zone in each.zones:
            cells = tuple(At(len(rows), column) for column in (4, 5, 6))
            weighted = ExcelFormula(zone.weighted, "{0}*{1}*{2}", cells)
            about = each.peril, each.country, zone.label, "given" if zone.is_given else "assumed"
            rows.append(Row((*about, zone.insured, zone.factor, zone.weight, weighted)))
    columns = (
        Column("peril", "Peril", 14),
        Column("country", "Country", 10),
        Column("zone", "Zone", 8),
        Column("source", "How found", 12),
        Column("insured", "Sum insured", 16, money.format),
        Column("factor", "Country's factor", 12, Format(3, percent=True)),
        Column("weight", "Zone's weight", 12, Format(1)),
        Column("weighted", "Weighted sum", 14, money.format),
    )
    note = "The law's correlations between zones combine these into each country's specified loss."
    title = "Natural catastrophe by zone"
    return Table(title, money.label, columns, rows, (note,), "Zones", printed=False)
