"""Policies and their tables that were read, as the rows of their sheets."""

from collections.abc import Iterator, Sequence
from typing import Any

from solvency.inputs.policies import FOR_LIFE, PRODUCTS, SEXES, Points, PolicyBook
from solvency.inputs.rows import PositionRow

MOST_WRITTEN = 100_000  # model points; more belong in a file of their own


def is_too_long(book: PolicyBook | None) -> bool:
    return book is not None and len(book.points.row) > MOST_WRITTEN


def policy_rows(
    book: PolicyBook | None, positions: Sequence[PositionRow]
) -> dict[str, list[dict[str, Any]]]:
    """By sheet. A row may hold blanks."""
    if book is None:
        return {}
    items = [positions[index].item for index in book.items]
    return {
        "Policies": [] if is_too_long(book) else list(_points(book.points, items)),
        "Mortality": [row._asdict() for row in book.mortality.rows],
        "Lapses": [row._asdict() for row in book.lapses.rows],
    }


def _points(points: Points, items: Sequence[str]) -> Iterator[dict[str, Any]]:
    for cells in zip(*(column.tolist() for column in points), strict=True):
        point = dict(zip(Points._fields, cells, strict=True))
        product, term, paying = PRODUCTS[point["product"]], point["term"], point["premium_term"]
        yield {
            "item": items[point["owner"]],
            "product": product.name,
            "count": point["number"],
            "age": point["age"] / 12,
            "sex": SEXES[point["sex"]],
            "term": None if term == FOR_LIFE else term / 12,
            "elapsed": point["elapsed"] / 12,
            product.benefit: point["benefit"],
            "premium": point["premium"],
            "premium term": paying / 12 if point["premium"] and paying < term else None,
            "deferment": point["deferment"] / 12 or None,
            "frequency": 12 // point["interval"],
        }
