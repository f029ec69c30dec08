"""Each line's volumes as the law measures them, with the blanks filled in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from solvency.inputs.lines import LINES, Line
from solvency.inputs.sheet import Underwriting
from solvency.liabilities.reinsurance import Treaty
from solvency.liabilities.volumes import Lines, Volumes, ceded_share, gross_premium
from solvency.standard_formula.regions import by_region, diversification

UNSPLIT = (LINES["non-life"], LINES["health"])


class Region(NamedTuple):
    premium: float  # Art. 116(3)
    reserve: float


@dataclass(frozen=True)
class Business:
    """One line, net of reinsurance unless a name says gross."""

    volumes: Volumes
    rows: tuple[Underwriting, ...]  # as given
    regions: tuple[Region, ...]
    premium: float  # of the next 12 months
    gross_premium: float  # likewise
    provisions: float  # for the MCR
    expected_profit: float

    @property
    def line(self) -> Line:
        return self.volumes.line

    def given(self, *fields: str) -> float | None:
        """The total over the regions of the first of these columns that each fills in."""
        return _total(_first(row, *fields) for row in self.rows)

    @property
    def premium_volume(self) -> float:
        next_year, last_year = self.premium, self.given("last_premium") or 0.0
        return max(next_year, last_year, 0.0) + (self.given("future_premium") or 0.0)

    @property
    def reserve_volume(self) -> float:
        return max(math.fsum(region.reserve for region in self.regions), 0.0)

    @property
    def diversification(self) -> float:
        """Annex III: 1 for a single region."""
        return diversification(each.premium + max(each.reserve, 0.0) for each in self.regions)

    @property
    def premium_diversification(self) -> float:
        """Likewise, by next year's gross premium alone (Art. 127)."""
        sizes = [gross_premium(row) for row in self.rows]
        groups = by_region(self.rows, sizes)
        return diversification(math.fsum(sizes[index] for index in group) for group in groups)

    @property
    def treaty(self) -> Treaty:
        return ceded_share(self.volumes, self.premium, self.gross_premium)

    def without_reinsurance(self) -> "Business":
        """What is ceded is spread over the regions as the net claims are."""
        ceded = max(self.volumes.gross - self.volumes.net, 0.0)
        sizes = [max(each.reserve, 0.0) for each in self.regions]
        sizes = sizes if any(sizes) else [1.0] * len(sizes)
        return replace(
            self,
            volumes=replace(self.volumes, recoverables={}),
            regions=tuple(
                Region(premium, reserve + ceded * size / math.fsum(sizes))
                for (premium, reserve), size in zip(self.regions, sizes, strict=True)
            ),
            premium=max(self.gross_premium, self.premium),
        )

    def in_run_off(self) -> "Business":
        regions = tuple(Region(0.0, region.reserve) for region in self.regions)
        return replace(
            self, rows=(), regions=regions, premium=0.0, gross_premium=0.0, expected_profit=0.0
        )


def business_of(lines: Lines) -> dict[Line, Business]:
    return {line: _business(volumes, lines) for line, volumes in lines.items()}


def _business(volumes: Volumes, lines: Lines) -> Business:
    line, rows = volumes.line, volumes.rows
    # The lines whose provisions the balance sheet shows only within this total.
    within = [
        each.rows
        for other, each in lines.items()
        if line in UNSPLIT and other is not line and other.branch is line.branch
        if not each.provisions
    ]
    provisions = _total(row.best_estimate for row in rows)
    if provisions is None:
        provisions = volumes.provisions_for_mcr
    if provisions is None:
        provisions = _rest(volumes.net, within, "best_estimate")
    is_on_the_sheet = volumes.provisions and line not in UNSPLIT and not line.is_life
    claims = (volumes.net if is_on_the_sheet else provisions) - volumes.premium_provision
    still_within = [each for each in within if all(row.best_estimate is None for row in each)]
    claims = _rest(claims, still_within, "claims_provision")
    premium = volumes.premium or 0.0
    profit = _total(row.expected_profit for row in rows)
    if profit is None:
        salvage = min(_total(row.claims_provision for row in rows) or 0.0, 0.0)  # cannot lapse
        profit = -min(volumes.premium_provision, provisions - salvage, 0.0)
    return Business(
        volumes=volumes,
        rows=rows,
        regions=_regions(rows, premium, claims),
        premium=premium,
        gross_premium=volumes.gross_premium,
        provisions=provisions,
        expected_profit=profit,
    )


def _rest(whole: float, lines: list[tuple[Underwriting, ...]], field: str) -> float:
    """What is left of a total after the lines' own figures: nothing, if they all have one."""
    totals = [_total(getattr(row, field) for row in rows) for rows in lines]
    stated = _total(totals)
    if stated is None:
        return whole
    return max(whole - stated, 0.0) if None in totals else 0.0


def holds_all_capital_at_risk(business: dict[Line, Business]) -> bool:
    """Whether the capital at risk that is given is the insurer's total, as in S.28."""
    life = business.get(LINES["life"])
    return life is not None and life.given("capital_at_risk") is not None


def _regions(rows: tuple[Underwriting, ...], premium: float, claims: float) -> tuple[Region, ...]:
    """Rows with no claims provision share what the others leave, by premium."""
    if not rows:
        return (Region(premium, claims),)
    premiums = [_premium_volume([row]) for row in rows]
    given = [row.claims_provision for row in rows]
    blank = [size for size, stated in zip(premiums, given, strict=True) if stated is None]
    rest, whole = max(claims - (_total(given) or 0.0), 0.0), math.fsum(blank)
    reserves = [
        rest * (size / whole if whole else 1 / len(blank)) if stated is None else stated
        for size, stated in zip(premiums, given, strict=True)
    ]
    sizes = [size + max(reserve, 0.0) for size, reserve in zip(premiums, reserves, strict=True)]
    return tuple(
        Region(_premium_volume([rows[i] for i in group]), math.fsum(reserves[i] for i in group))
        for group in by_region(rows, sizes)
    )


def _premium_volume(rows: list[Underwriting]) -> float:
    next_year, last_year, later = (
        _total(getattr(row, name) for row in rows) or 0.0
        for name in ("premium", "last_premium", "future_premium")
    )
    return max(next_year, last_year, 0.0) + later


def _first(row: Underwriting, *fields: str) -> float | None:
    values: Iterable[float | None] = (getattr(row, name) for name in fields)
    return next((value for value in values if value is not None), None)


def _total(values: Iterable[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return math.fsum(given) if given else None
