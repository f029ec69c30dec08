"""From rows as given to parts with complete terms: funds opened, stand-ins filled in."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvency.assumptions.overlay import key_of
from solvency.assumptions.schema import Assumptions
from solvency.inputs.legal import UNLISTED_AUTHORITY
from solvency.inputs.lines import UNIT_LINKED
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Reporting
from solvency.inputs.types import BEST_ESTIMATE, UNIT_LINKED_ASSETS, Category, Credit, Pricing
from solvency.notices import Method, Notice, Notices, assumption, refusal, warning
from solvency.problems import quoted, suggestion
from solvency.resolution import legal_terms
from solvency.resolution.dates import LONGEST_TERM, spelt, years_between
from solvency.resolution.template_terms import TemplateTerms
from solvency.valuation.insurer import UNIT_LINKED_GAP
from solvency.valuation.positions import PublicStatus

_simulated = Method.SIMULATION.said


class CompletePart(NamedTuple):
    """A row, or a part of one, with a currency, terms in years, and a driver's key if any."""

    owner: int  # the row's index
    weight: float
    terms: PositionRow
    stand_in: bool
    rating: Rating | None = None  # exactly where it carries credit risk
    standing: PublicStatus = PublicStatus.ORDINARY


def parts_of(
    rows: Sequence[PositionRow], company: Reporting, assumptions: Assumptions
) -> tuple[list[CompletePart], Notices]:
    """A swap that stands in for a template's hedges has an owner after the last row."""
    template = TemplateTerms(rows, assumptions)
    completer = _Completer(company, assumptions, template, legal_terms.Reinsurers(rows))
    parts = [part for owner, row in enumerate(rows) for part in completer.open(owner, row)]
    if swap := template.swap([(part.owner, part.terms) for part in parts], company.currency):
        parts.append(CompletePart(len(rows), 1.0, swap, stand_in=True))
    units = [p for p in parts if p.owner < len(rows) and rows[p.owner].type is UNIT_LINKED_ASSETS]
    parts, gaps = _linked(parts, units)
    names = legal_terms.like_names([part.terms for part in parts])
    return parts, (*completer.notices(), *template.notices(), *gaps, *names)


class _Completer:
    def __init__(
        self,
        company: Reporting,
        assumptions: Assumptions,
        template: TemplateTerms,
        reinsurers: legal_terms.Reinsurers,
    ) -> None:
        self._reinsurers = reinsurers
        self._company, self._assumptions, self._template = company, assumptions, template
        self._assumed: dict[str, list[str]] = defaultdict(list)  # the items, by what was assumed
        self._refusals: list[Notice] = []

    def open(self, owner: int, row: PositionRow) -> Iterator[CompletePart]:
        weight = 1.0 if row.type.is_asset else -1.0
        made_up = not row.holdings and self._template.parts(row)
        for part in row.holdings or made_up or (row,):
            currency = row.currency or self._company.currency
            is_blank = part.is_blank and part is row  # a fund's parts add up to its value
            terms = legal_terms.as_classed(part._replace(holdings=(), is_blank=is_blank), row)
            terms = self._noted(legal_terms.in_local_currency(terms, currency, self._company))
            terms, stand_in = self._complete(self._noted(self._reinsurers.as_debtor(terms)))
            terms = self._noted(legal_terms.with_lawful_ratio(terms, self._company))
            standing, text = legal_terms.standing_of(terms, self._company)
            rating = self._rating(self._noted((terms, text)), standing)
            stand_in |= bool(made_up) or rating not in (None, terms.rating)
            yield CompletePart(owner, weight, terms, stand_in, rating, standing)

    def notices(self) -> Iterator[Notice]:
        yield from self._refusals
        yield from (assumption(text.format(quoted(items))) for text, items in self._assumed.items())

    def _noted(self, reading: legal_terms.Reading) -> PositionRow:
        row, text = reading
        if text:
            self._assume(text, row)
        return row

    def _complete(self, row: PositionRow) -> tuple[PositionRow, bool]:
        if isinstance(row.maturity, datetime.date):
            row = row._replace(maturity=self._years_to(row, "maturity", row.maturity))
        row = self._noted(legal_terms.as_floating(row))
        if row.next_fixing is not None:
            row = self._with_fixing(row, row.next_fixing)
        if row.type.is_derivative and isinstance(row.maturity, float | int) and row.maturity < 1:
            is_renewed = row.is_rolled and row.type.pricing in (Pricing.FORWARD, Pricing.FUTURE)
            if not is_renewed:
                self._assume(_simulated("These end within the year and are not renewed: {}."), row)
        if row.type.driver or row.driver:
            return self._with_driver(row)
        if row.type.pricing in (Pricing.PAYMENTS, Pricing.PROVISION) and not row.has_term:
            return row._replace(duration=self._stand_in_duration(row)), True
        return row, False

    def _years_to(self, row: PositionRow, column: str, date: datetime.date) -> float:
        today = self._company.date
        years = years_between(today, date)
        if date < today or years > LONGEST_TERM:
            relation = "before" if years < LONGEST_TERM else f"over {LONGEST_TERM:g} years after"
            text = (
                f"{column} {spelt(date)} is {relation} the valuation date, {spelt(today)}. "
                "Correct it, or set the valuation date with --date."
            )
            self._refusals.append(refusal(row.cell(column), text))
        return min(max(years, 0.0), LONGEST_TERM)

    def _with_fixing(self, row: PositionRow, fixing: float | datetime.date) -> PositionRow:
        if isinstance(fixing, datetime.date):
            fixing = self._years_to(row, "next fixing", fixing)
        if isinstance(row.maturity, float | int) and fixing > row.maturity + 1e-9:
            text = f"next fixing is in {fixing:.3g} years, after maturity. Mend one of them."
            self._refusals.append(refusal(row.cell("next fixing"), text))
        return row._replace(next_fixing=fixing)

    def _with_driver(self, row: PositionRow) -> tuple[PositionRow, bool]:
        drivers = self._assumptions.drivers
        driver = key_of(row.driver or row.type.driver or "")
        if driver not in drivers:
            text = (
                f'driver "{row.driver}" is not defined. {suggestion(driver, drivers)} '
                f"For a new one, set drivers.{driver}.log_drift and .volatility."
            )
            self._refusals.append(refusal(row.cell("driver"), text))
        stand_in = row.driver is None and row.type.category is Category.FUND
        if stand_in:
            self._assume(
                _simulated(f"With no make-up on a Funds sheet, the driver {driver} moves {{}}."),
                row,
            )
        return row._replace(driver=driver), stand_in

    def _stand_in_duration(self, row: PositionRow) -> float:
        line, insurance = row.line, self._assumptions.insurance
        if line is None:
            duration = self._assumptions.stand_ins.durations[row.type.key]
        else:
            duration = (insurance.life if line.is_life else insurance.non_life)[line.key].duration
        if row.template_row:
            return self._template.duration(row, duration)
        if line is not UNIT_LINKED:
            self._assume(f"With no term given, a duration of {duration:g} stands in for {{}}.", row)
        return duration

    def _rating(self, row: PositionRow, standing: PublicStatus) -> Rating | None:
        """The rating that sets the credit risk; None where there is no such risk."""
        credit, rating = row.type.credit, row.rating
        if credit is Credit.NONE or standing is PublicStatus.EXEMPT:
            return None
        if credit is Credit.IF_RATED:
            if rating is None and row.type.is_derivative:
                self._assume(_simulated("With no rating, the counterparty never fails: {}."), row)
            elif rating is None:
                self._assume(_simulated("Cash with no rating has no credit risk: {}."), row)
            return rating
        is_state = credit is Credit.SOVEREIGN and row.legal_class != UNLISTED_AUTHORITY
        if is_state and rating in (Rating.AAA, Rating.AA):
            return None  # as in Art. 180(3)
        if rating is None and row.solvency_ratio is not None:
            self._assume(
                _simulated("The solvency ratio is not used, so these are unrated: {}."), row
            )
            return Rating.UNRATED
        if rating is None:
            self._assume("With no rating given, taken to be unrated: {}.", row)
            return Rating.UNRATED
        return rating

    def _assume(self, text: str, row: PositionRow) -> None:
        # A template's ratings and durations are told together, in far fewer words.
        if row.is_held and (row.type.driver or not row.template_row):
            self._assumed[text].append(row.item)


def _linked(
    parts: list[CompletePart], units: list[CompletePart]
) -> tuple[list[CompletePart], Notices]:
    """Let unit-linked best estimates follow their assets, as far as there are assets."""

    def is_linked(part: CompletePart) -> bool:
        terms = part.terms
        return terms.type is BEST_ESTIMATE and terms.line is UNIT_LINKED and terms.value > 0

    linked = [part for part in parts if is_linked(part)]
    assets, owed = (math.fsum(part.terms.value for part in each) for each in (units, linked))
    gaps: Notices = ()
    if abs(assets - owed) > UNIT_LINKED_GAP * max(assets, owed):
        effect = "The insurer bears the risks of the excess"
        if owed > assets:
            effect = "The part that assets do not cover is treated as fixed payments"
        text = f"Unit-linked assets are {assets:,.0f}, but best estimates with the line unit-linked"
        gaps = (warning(f"{text} are {owed:,.0f}. {effect}."),)
    if assets <= 0 or not linked:
        return parts, gaps
    covered = min(assets / owed, 1.0)
    result = [part for part in parts if not is_linked(part)]
    for part in linked:
        share = part.terms.value * covered / assets
        result += [unit._replace(owner=part.owner, weight=-share) for unit in units]
        if covered < 1 or part.terms.shocked_flows:
            result.append(part._replace(weight=covered - 1))
    return result, gaps
