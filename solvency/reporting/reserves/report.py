"""The reserve report, and its other views."""

from dataclasses import replace

from solvency.analyses.reserving import Reserving
from solvency.reporting.capital import method
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Chapter,
    Document,
    Heading,
    Paragraph,
    Row,
    Table,
    Tile,
    Tiles,
)
from solvency.reporting.document.formats import Money
from solvency.reporting.document.text import abridged, level, odds
from solvency.reporting.reserves import risk, triangle

_FIRST_PAGE_WARNINGS, _WARNING_LENGTH, _FIRST_PAGE_LINES = 2, 260, 6
_BESIDE_A_CHART = 2  # lines that leave room for one
_NOT_ON_SCREEN = ("basis", "mean_term", "volume", "specific_deviation", "formula_loss")
_METHODS = (
    "Each factor is the ratio of the claims at one development to those at the one before, over "
    "the origins that have both. Bornhuetter-Ferguson applies the part that has yet to develop to "
    "the premium times an expected loss ratio.",
    "Mack's error (1993, and 1999 for a tail) is that of the whole run-off. Merz and Wüthrich's "
    "(2008) is that of the change in the estimate over the next twelve months.",
    "Payments follow the pattern of paid claims, in the middle of each period. Nothing is "
    "discounted, and nothing is added for expenses that the triangle does not hold.",
)


def subject_of(found: Reserving) -> str:
    return found.file.company.name or found.file.source


def _money(found: Reserving) -> Money:
    company = found.file.company
    size = min(abs(float(each.reserve.ultimates.max())) for each in found.risks)
    return Money.sized(company.currency or "", company.unit or 1.0, size)


def _by_line(found: Reserving) -> list[Table]:
    money, whole = _money(found), found.together
    amounts = risk.reserves(found.risks, money)
    losses = risk.deviations(found.risks, money, found.assumptions, "Reserve")
    if len(found.risks) == 1:
        return [amounts, losses]
    errors = (whole.standard_error, whole.one_year_standard_error)
    together = (whole.textbook_loss.scr, whole.loss.scr, whole.formula_loss)
    of_amounts = Row(("Together", "", whole.reserve, *errors, None), "total")
    of_losses = Row(("Together", whole.reserve, "", "", "", *together), "total")
    return [
        replace(amounts, rows=[*amounts.rows, of_amounts]),
        replace(losses, rows=[*losses.rows, of_losses]),
    ]


def _verdict(found: Reserving) -> Paragraph:
    money, whole, bad_year = _money(found), found.together, odds(found.assumptions.levels.scr)
    reserve, loss, textbook = (
        triangle.amount_of(money, each)
        for each in (whole.reserve, whole.loss.scr, whole.textbook_loss.scr)
    )
    return Paragraph(
        f"The claims reserve is {reserve} before discounting. A {bad_year} year adds {loss} to "
        f"it, where the textbook method says {textbook}.",
        "lead",
    )


def first_page(found: Reserving) -> list[Block]:
    money, whole, count = _money(found), found.together, len(found.risks)
    text, at = money.format.text, level(found.assumptions.levels.scr)
    tiles = [
        Tile("Reserve", text(whole.reserve), money.label or "Undiscounted"),
        Tile("Error to ultimate", text(whole.standard_error), "Mack"),
        Tile("Error over one year", text(whole.one_year_standard_error), "Merz-Wüthrich"),
        Tile(f"One-year loss, {at}", text(whole.loss.scr), "As simulated"),
    ]
    blocks: list[Block] = [_verdict(found), Tiles(tiles)]
    if count <= _FIRST_PAGE_LINES:
        blocks += _by_line(found)
    if count <= _BESIDE_A_CHART or count > _FIRST_PAGE_LINES:
        reserves = [each.reserve for each in found.risks]
        blocks += triangle.run_off_chart(reserves, money, "Run-off" if count == 1 else "")
    if worst := found.warnings[:_FIRST_PAGE_WARNINGS]:
        items = [abridged(each, _WARNING_LENGTH) for each in worst]
        blocks += [Heading("Warnings"), Bullets(items, "warning")]
    return [*blocks, method.reliance(found.assumed, found.warnings)]


def reserve_report(found: Reserving) -> Document:
    money, count = _money(found), len(found.risks)
    chapters = [Chapter("All lines", _by_line(found))] if count > _FIRST_PAGE_LINES else []
    chapters += [
        triangle.chapter(each.reserve, money, f" {number}" if count > 1 else "")
        for number, each in enumerate(found.risks, 1)
    ]
    methods = Bullets([*_METHODS, risk.method_text(found.assumptions), *found.file.read_as])
    chapters.append(Chapter(method.TITLE, [methods, *method.notes(found.assumed, found.warnings)]))
    return Document("Reserve report", subject_of(found), found.date, first_page(found), chapters)


def _narrowed(table: Table) -> Table:
    kept = [n for n, column in enumerate(table.columns) if column.key not in _NOT_ON_SCREEN]
    rows = [row._replace(cells=tuple(row.cells[n] for n in kept)) for row in table.rows]
    return replace(table, columns=tuple(table.columns[n] for n in kept), rows=rows, notes=())


def on_screen(found: Reserving) -> list[Block]:
    amounts, losses = map(_narrowed, _by_line(found))
    if len(found.risks) > 1:
        return [_verdict(found), amounts, losses]
    reserve = found.risks[0].reserve
    by_origin = triangle.origins(reserve, _money(found))
    basis = Paragraph(f"{triangle.basis_of(reserve)}.")
    return [_verdict(found), basis, by_origin, triangle.factors(reserve), losses]


def tables(found: Reserving) -> dict[str, Table]:
    """Of several triangles, each table's name ends with its line, as in `factors.other_motor`."""
    money = _money(found)
    named = dict(zip(("reserves", "reserve_risk"), _by_line(found), strict=True))
    for reserve in (each.reserve for each in found.risks):
        line = reserve.triangle.line
        own = {
            "origins": triangle.origins(reserve, money),
            "triangle": triangle.amounts(reserve, money),
            "ratios": triangle.ratios(reserve),
            "factors": triangle.factors(reserve),
            "residuals": triangle.residuals(reserve),
            "run_off": triangle.run_off(reserve, money),
        }
        end = f".{line.key}" if line and len(found.risks) > 1 else ""
        named |= {name + end: table for name, table in own.items()}
    return named
