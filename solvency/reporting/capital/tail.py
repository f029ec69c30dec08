"""The average of the scenarios that set the SCR, told in plain terms."""

from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.content import Block, Chapter, Column, Paragraph, Row, Table
from solvency.reporting.document.formats import Format
from solvency.reporting.document.text import shortened
from solvency.simulation.results import Attribution


def chapter(attribution: Attribution, terms: Terms) -> Chapter:
    blocks: list[Block] = [Paragraph(shortened(attribution.story, 1500)), moves(attribution, terms)]
    return Chapter(f"What a {terms.bad_year} year looks like", blocks)


def moves(attribution: Attribution, terms: Terms) -> Table:
    kinds = {
        "price": ("Prices: return over the year", Format(1, percent=True, signed=True)),
        "rate": (
            "Rates and spreads: change in percentage points",
            Format(2, percent=True, signed=True),
        ),
        "loss": (f"Losses ({terms.money.label})", terms.simulated),
    }
    rows = []
    for kind, (heading, format) in kinds.items():
        if found := [move for move in attribution.moves if move.kind == kind]:
            rows.append(Row((heading,), "heading", kind))
            rows += [Row((move.name, move.average, move.alone), format=format) for move in found]
    columns = (
        Column("driver", "Driver", 45),
        Column("average", "In that year", 20, Format()),
        Column("alone", f"Its own {terms.bad_year}", 20, Format()),
    )
    note = (
        "“In that year” is the average over the scenarios around the SCR. The last column is the "
        f"driver's own {terms.bad_year} move in the same direction."
    )
    return Table("How the drivers move", "", columns, rows, (note,), sheet="Tail", dense=True)
