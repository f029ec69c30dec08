"""What follows from the credit keys that the user set, for those that they left alone."""

from collections.abc import Collection
from typing import Any

from solvency.notices import Method
from solvency.problems import Notes, joined


def settle_credit(
    credit: dict[str, Any], stated: Collection[tuple[str, ...]], notes: Notes
) -> None:
    """A mix replaces the whole default one, and a stated widening has nothing added to it."""
    if mix := [key[3] for key in stated if key[:3] == ("credit", "governments", "mix")]:
        credit["governments"]["mix"] = {code: credit["governments"]["mix"][code] for code in mix}
    alone = [
        rating
        for rating, terms in credit["ratings"].items()
        if ("credit", "ratings", rating, "widening") in stated
        and ("credit", "ratings", rating, "widening_only") not in stated
        and not terms["widening_only"]
    ]
    for rating in alone:
        credit["ratings"][rating]["widening_only"] = True
    if alone:
        text = (
            f"The widening that you set for {joined(alone)} is the whole of the simulated spread "
            "risk: downgrades and wide prices add nothing. To add them, set "
            f"credit.ratings.{alone[0]}.widening_only = false."
        )
        notes.assume(Method.SIMULATION.said(text))
