"""Geographical diversification over the 18 regions of Annex III."""

import math
from collections.abc import Iterable, Sequence

from solvency.inputs.natural import SumsInsured
from solvency.inputs.sheet import Underwriting
from solvency.notices import Notices, assumption, warning
from solvency.problems import quoted

_REGIONS = range(1, 19)


def by_region(
    rows: Sequence[Underwriting | SumsInsured], sizes: Sequence[float]
) -> list[list[int]]:
    """The rows' indices, grouped by region.

    A row that could lie in several joins the largest of them, which diversifies least.
    """
    choices = [row.annex_regions or _REGIONS for row in rows]
    groups: dict[int, list[int]] = {}
    for index in sorted(range(len(rows)), key=lambda each: len(choices[each])):
        largest = max(choices[index], key=lambda n: math.fsum(sizes[i] for i in groups.get(n, ())))
        groups.setdefault(largest, []).append(index)
    return list(groups.values())


def diversification(sizes: Iterable[float]) -> float:
    """DIV, from each region's volume: 1 for a single region."""
    volumes = list(sizes)
    total = math.fsum(volumes)
    return math.fsum(size**2 for size in volumes) / total**2 if total else 1.0


def unplaced(rows: Sequence[Underwriting]) -> Notices:
    """Of one line's rows, those whose region is not certain."""
    sized = [
        r for r in rows if r.premium or r.last_premium or r.future_premium or r.claims_provision
    ]
    if len(sized) < 2:
        return ()
    name, notices = rows[0].line.name, []
    if labels := [row.region or "(blank)" for row in sized if not row.annex_regions]:
        text = (
            f"No region of Annex III is known for {quoted(labels)}, so that business counts with "
            f"the largest region of {name}. Give a region's number or name, or a country."
        )
        notices.append(warning(text))
    if labels := [row.region for row in sized if len(row.annex_regions) > 1]:
        text = (
            f"Annex III has several regions for {quoted(labels)}, so that business of {name} "
            "counts with the largest of them. Give the region's number or name."
        )
        notices.append(assumption(text))
    return tuple(notices)
