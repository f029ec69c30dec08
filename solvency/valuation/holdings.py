"""From positions as given to holdings with complete terms: funds opened, stand-ins filled in."""

import calendar
import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.assumptions.overlay import key_of
from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import UNIT_LINKED
from solvency.inputs.ratings import EEA_CURRENCIES, Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import (
    BEST_ESTIMATE,
    FUND,
    UNIT_LINKED_ASSETS,
    Credit,
    Pricing,
)
from solvency.problems import Notes, quoted, suggestion
from solvency.valuation.market import Reporting, spelt
from solvency.valuation.template_terms import TemplateTerms

LONGEST_TERM = 150.0
_UNIT_LINKED_GAP = 0.15  # future charges rarely make the assets this much larger


class Holding(NamedTuple):
    """A part of a position that is priced in one way.

    Its terms are complete: it has a currency, a maturity in years if any, a driver's key where
    it follows a price, and a rating exactly where it carries credit risk.
    """

    owner: int  # the position's index in the balance sheet
    weight: float  # 1 for an asset and -1 for a liability; what is linked follows in proportion
    terms: PositionRow
    stand_in: bool  # whether terms that matter were made up for it
    stated_rating: Rating | None  # which the law can need where the simulation does not

    @property
    def value(self) -> float:
        """What it adds to own funds."""
        return self.weight * self.terms.value


def holdings_of(
    positions: Sequence[PositionRow], company: Reporting, assumptions: Assumptions, notes: Notes
) -> list[Holding]:
    template = TemplateTerms(positions, assumptions)
    completer = _Completer(company, assumptions, template, notes)
    holdings = [
        holding
        for owner, position in enumerate(positions)
        for holding in completer.open(owner, position)
    ]
    completer.note_stand_ins()
    legs = template.swap([(held.owner, held.terms) for held in holdings], company.currency, notes)
    holdings += [Holding(owner, 1.0, leg, True, None) for owner, leg in legs]
    return _link_to_units(holdings, positions, notes)


def years_between(start: datetime.date, end: datetime.date) -> float:
    """By 30E/360 (ISDA), so that month ends and anniversaries fall on whole months."""

    def days(date: datetime.date) -> int:
        month_end = date.day == calendar.monthrange(date.year, date.month)[1]
        return 360 * date.year + 30 * date.month + (30 if month_end else date.day)

    return (days(end) - days(start)) / 360


def has_term(position: PositionRow) -> bool:
    return (position.cash_flows, position.maturity, position.duration) != (None, None, None)


class _Completer:
    def __init__(
        self, company: Reporting, assumptions: Assumptions, template: TemplateTerms, notes: Notes
    ) -> None:
        self._template = template
        self._company, self._assumptions, self._notes = company, assumptions, notes
        self._assumed: dict[str, list[str]] = defaultdict(list)  # the items, by what was assumed

    def open(self, owner: int, position: PositionRow) -> Iterator[Holding]:
        weight = 1.0 if position.type.is_asset else -1.0
        made_up = not position.holdings and self._template.parts(position)
        for part in position.holdings or made_up or (position,):
            currency = part.currency or position.currency or self._company.currency
            terms, stand_in = self._complete(part._replace(currency=currency, holdings=()))
            yield Holding(owner, weight, terms, stand_in or bool(made_up), part.rating)

    def note_stand_ins(self) -> None:
        for text, items in self._assumed.items():
            self._notes.assume(text.format(quoted(items)))
        self._template.note(self._notes)

    def _complete(self, position: PositionRow) -> tuple[PositionRow, bool]:
        kind = position.type
        if isinstance(position.maturity, datetime.date):
            position = position._replace(maturity=self._years_to(position, position.maturity))
        if kind.driver or position.driver:
            return self._with_driver(position)
        stand_in = kind.pricing in (Pricing.PAYMENTS, Pricing.PROVISION) and not has_term(position)
        if stand_in:
            position = position._replace(duration=self._stand_in_duration(position))
        rating = self._rating(position)
        if rating is position.rating:
            return position, stand_in
        return position._replace(rating=rating), stand_in or rating is not None

    def _years_to(self, position: PositionRow, maturity: datetime.date) -> float:
        years = years_between(self._company.date, maturity)
        if maturity < self._company.date or years > LONGEST_TERM:
            relation = "before" if years < LONGEST_TERM else f"over {LONGEST_TERM:g} years after"
            self._notes.refuse(
                position.cell("maturity"),
                f"maturity {spelt(maturity)} is {relation} the valuation date, "
                f"{spelt(self._company.date)}. Correct it, or set the valuation date with --date.",
            )
        return min(max(years, 0.0), LONGEST_TERM)

    def _with_driver(self, position: PositionRow) -> tuple[PositionRow, bool]:
        drivers = self._assumptions.drivers
        driver = key_of(position.driver or position.type.driver or "")
        if driver not in drivers:
            self._notes.refuse(
                position.cell("driver"),
                f'driver "{position.driver}" is not defined. {suggestion(driver, drivers)} '
                f"For a new one, set drivers.{driver}.log_drift and .volatility.",
            )
        stand_in = position.driver is None and position.type in (FUND, UNIT_LINKED_ASSETS)
        if stand_in:
            text = f"With no make-up on a Funds sheet, the driver {driver} moves {{}}."
            self._assume(text, position)
        return position._replace(driver=driver, rating=None), stand_in

    def _stand_in_duration(self, position: PositionRow) -> float:
        line, insurance = position.line, self._assumptions.insurance
        if line is None:
            duration = self._assumptions.stand_ins.durations[position.type.key]
        else:
            duration = (insurance.life if line.is_life else insurance.non_life)[line.key].duration
        if position.template_row:
            return self._template.duration(position, duration)
        if line is not UNIT_LINKED:
            text = f"With no term given, a duration of {duration:g} stands in for {{}}."
            self._assume(text, position)
        return duration

    def _rating(self, position: PositionRow) -> Rating | None:
        """The rating that sets the credit risk; None where there is no such risk."""
        credit, rating = position.type.credit, position.rating
        if credit is Credit.NONE or position.legal_class == "exempt":
            return None
        if credit is Credit.IF_RATED:
            if rating is None:
                self._assume("Cash with no rating has no credit risk: {}.", position)
            return rating
        if credit is Credit.SOVEREIGN:
            if position.country is None:
                text = "With no country, taken to be of EEA states and free of credit risk: {}."
                self._assume(text, position)
                return None
            # As in Art. 180(2) and (3).
            if position.country in EEA_CURRENCIES or rating in (Rating.AAA, Rating.AA):
                return None
        if rating is None:
            self._assume("With no rating given, taken to be unrated: {}.", position)
            return Rating.UNRATED
        return rating

    def _assume(self, text: str, position: PositionRow) -> None:
        # A template's ratings and durations are told together, in far fewer words.
        if position.value and (position.type.driver or not position.template_row):
            self._assumed[text].append(position.item)


def _link_to_units(
    holdings: list[Holding], positions: Sequence[PositionRow], notes: Notes
) -> list[Holding]:
    """Let unit-linked best estimates follow their assets, as far as there are assets."""

    def is_linked(holding: Holding) -> bool:
        terms = holding.terms
        return terms.type is BEST_ESTIMATE and terms.line is UNIT_LINKED and terms.value > 0

    units = [held for held in holdings if positions[held.owner].type is UNIT_LINKED_ASSETS]
    linked = [held for held in holdings if is_linked(held)]
    assets = math.fsum(held.value for held in units)
    owed = math.fsum(held.terms.value for held in linked)
    if abs(assets - owed) > _UNIT_LINKED_GAP * max(assets, owed):
        effect = "The insurer bears the market risk on the excess"
        if owed > assets:
            effect = "The part that assets do not cover is treated as fixed payments"
        notes.warn(
            f"Unit-linked assets are {assets:,.0f}, but best estimates with the line unit-linked "
            f"are {owed:,.0f}. {effect}."
        )
    if assets <= 0 or not linked:
        return holdings
    covered = min(assets / owed, 1.0)
    result = [held for held in holdings if not is_linked(held)]
    for held in linked:
        share = held.terms.value * covered / assets
        result += [unit._replace(owner=held.owner, weight=-share) for unit in units]
        if covered < 1:
            result.append(held._replace(weight=covered - 1))
    return result
