"""The make-up, ratings, durations and swaps that stand in for the totals of S.02.01.02."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from solvency.assumptions.schema import Assumptions, Part
from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED
from solvency.inputs.ratings import RATINGS
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import BEST_ESTIMATE, TYPES, UNIT_LINKED_ASSETS, Category, Credit, Role
from solvency.notices import Method, Notice, assumption
from solvency.problems import joined, quoted
from solvency.resolution.template_profile import RECEIVABLE_ROWS, Profile

_BY_BUSINESS = (Category.BOND, Category.COVERED_BOND)


class TemplateTerms:
    """Opens template rows, and keeps what it assumed for a few sentences at the end."""

    def __init__(self, positions: Sequence[PositionRow], assumptions: Assumptions) -> None:
        self._positions, self._assumptions = positions, assumptions
        self._terms = assumptions.stand_ins.template
        self._profile = Profile(positions, self._terms)
        self._make_ups: dict[str, list[str]] = defaultdict(list)  # the items, by their parts
        self._ratings: dict[str, list[str]] = defaultdict(list)
        self._durations: dict[str, float] = {}
        self._has_swap = False

    def parts(self, position: PositionRow) -> list[PositionRow]:
        """Empty where the position is no template row, or nothing stands in for its make-up."""
        if not position.template_row or not position.value:
            return []
        if self._profile.is_equalised and position.template_row in RECEIVABLE_ROWS:
            safe = position.value * self._terms.equalisation.owed_by_fund
            rest = position._replace(value=position.value - safe)
            return [position._replace(value=safe, legal_class="exempt"), rest]
        row = self._terms.rows.get(position.template_row)
        if row is None:
            return []
        if any(part.type for part in row.parts):
            self._make_ups[joined([_in_words(part) for part in row.parts])].append(position.item)
        elif any(part.rating for part in row.parts):
            words = ", ".join(_in_words(part) for part in row.parts)
            self._ratings[words].append(position.item.partition(":")[0].lower())
        else:
            self._durations |= {position.item.lower(): p.duration for p in row.parts if p.duration}
        return [
            position._replace(
                value=position.value * part.share,
                type=TYPES[part.type] if part.type else position.type,
                rating=RATINGS[part.rating] if part.rating else None,
                duration=part.duration,
            )
            for part in row.parts
        ]

    def duration(self, position: PositionRow, usual: float) -> float:
        """For a template row with no term, given what stands in for a real position."""
        name = position.line.name if position.line else position.type.name
        if position.line is DISCRETIONARY:
            usual = 0.0  # bonuses are declared from what the assets earn, so rates leave them be
        elif position.type.category in _BY_BUSINESS:
            short, long = self._terms.non_life_bond_duration, self._terms.life_bond_duration
            long = usual if position.type.credit is Credit.SOVEREIGN else long
            usual = short + self._profile.life_share * (long - short)
        if position.value and position.line is not UNIT_LINKED:
            self._durations[name] = usual
        return usual

    def swap(self, held: Sequence[tuple[int, PositionRow]], currency: str) -> PositionRow | None:
        """The swap, worth nil, that brings the assets' duration near the liabilities'.

        `held` are the completed terms by owner. There is no swap where any payments are known.
        """
        share, rows = self._profile.life_share, self._positions
        if not share or any(
            not rows[owner].template_row or terms.cash_flows or terms.maturity
            for owner, terms in held
        ):
            return None
        dated = [
            terms
            for owner, terms in held
            if terms.duration
            and terms.line is not UNIT_LINKED
            and rows[owner].type is not UNIT_LINKED_ASSETS
        ]
        owed = [terms for terms in dated if terms.type is BEST_ESTIMATE and terms.value > 0]
        is_invested = any(row.type.role is Role.INVESTMENT and row.value > 0 for row in rows)
        if not owed or not is_invested:
            return None
        duration = _sensitivity(owed) / math.fsum(terms.value for terms in owed)
        assets = _sensitivity([terms for terms in dated if terms.type.is_asset])
        liabilities = _sensitivity([terms for terms in dated if not terms.type.is_asset])
        amount = share * (self._terms.matching * liabilities - assets) / duration
        self._has_swap = True
        terms: dict[str, Any] = {
            "currency": currency,
            "duration": duration,
            "legal_class": "exempt",
        }
        return PositionRow(
            "Stand-in swap", TYPES["interest rate swap"], 0.0, nominal=amount, **terms
        )

    def notices(self) -> Iterator[Notice]:
        for words, items in self._make_ups.items():
            yield assumption(f"Taken to be {words}: {quoted(items)}.")
        if self._ratings or self._durations:
            rated = (
                f"{joined(list(dict.fromkeys(items)))} {words}; "
                for words, items in self._ratings.items()
            )
            yield assumption(
                f"Ratings that stand in for the template's totals: {''.join(rated)}any other loans "
                "and receivables unrated. Government bonds are of EEA states."
            )
            safe = "" if self._assumptions.credit.governments.at_risk else "government bonds and "
            yield assumption(
                f"No credit risk is drawn on the template's {safe}unrated cash.", Method.SIMULATION
            )
        if self._durations:
            years = ", ".join(f"{name} {round(v, 1):g}" for name, v in self._durations.items())
            yield assumption(f"Durations that stand in for the template's totals: {years}.")
        if self._has_swap:
            yield assumption(
                f"Behind life business, bonds and swaps are taken to match "
                f"{self._terms.matching:.0%} of the liabilities' sensitivity to interest rates, "
                "without the risk margin's (stand_ins.template.matching)."
            )


def _sensitivity(positions: Sequence[PositionRow]) -> float:
    return math.fsum(terms.value * (terms.duration or 0.0) for terms in positions)


def _in_words(part: Part) -> str:
    words = [f"{part.share:.0%}"] if part.share < 1 else []
    words += [part.type] if part.type else []
    words += [f"rated {part.rating}" if part.type else part.rating] if part.rating else []
    words += [] if part.duration is None else [f"of duration {part.duration:g}"]
    return " ".join(words)
