"""A triangle that was read, as rows of the `Triangles` and `Reserving` sheets."""

from collections.abc import Iterator
from typing import Any

from solvency.inputs.triangles import CUMULATIVE, PERIOD_NAMES, Triangle


def claims_rows(triangle: Triangle) -> Iterator[dict[str, Any]]:
    given = {"paid": triangle.paid, "incurred": triangle.incurred}
    for row, name in enumerate(triangle.origins):
        keys = {"line": triangle.line, "origin": int(name) if name.isdecimal() else name}
        premium = triangle.premiums and triangle.premiums[row]
        for column, development in enumerate(triangle.developments):
            amounts = {claims: own and own[row][column] for claims, own in given.items()}
            if any(amount is not None for amount in amounts.values()):
                yield keys | amounts | {"development": development, "premium": premium}
                premium = None


def choices_row(triangle: Triangle) -> dict[str, Any]:
    chosen = triangle.selection
    factors = [f"{triangle.development_name(step)}={size!r}" for step, size in chosen.factors]
    factors += [f"{triangle.link_name(link)}={size!r}" for link, size in chosen.ratios]
    return {
        "line": triangle.line,
        "amounts": CUMULATIVE,
        "development": PERIOD_NAMES[triangle.unit_months],
        "reinsurance": {True: "net", False: "gross", None: None}[chosen.is_net],
        "claims": chosen.claims,
        "method": chosen.method,
        "loss ratio": chosen.loss_ratio,
        "tail": None if chosen.tail == 1 else chosen.tail,
        "exclude": "; ".join(map(triangle.link_name, chosen.excluded)),
        "factors": "; ".join(factors),
        "undertaking-specific": chosen.is_specific or None,
    }
