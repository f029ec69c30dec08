"""Finds the valuation date, the reporting currency and a curve for each currency."""

import datetime
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from solvency.inputs.lines import UNIT_LINKED
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet, Company, CurvePoints, Reporting
from solvency.inputs.types import BEST_ESTIMATE, Pricing, Role
from solvency.law.rulebook import REVISION_DATE, Rulebook
from solvency.market.curves.curve import Curve
from solvency.market.curves.curve_set import CurveSet
from solvency.market.curves.shipped import shipped_curves, ultimate_rate
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.market.extrapolation import extrapolated, unquoted_years
from solvency.market.market import Market
from solvency.market.states import CurveKey
from solvency.market.symmetric_adjustments import shipped_adjustment
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import joined
from solvency.resolution.dates import spelt

# What `--curve` can give: EIOPA's curves, a table of rates, or one flat rate.
CurveChoice = CurveSet | tuple[CurvePoints, ...] | float | None

_DEFAULT_CURRENCY = "EUR"
_ALREADY_EXTRAPOLATED = 100  # years; no market quotes rates this long
_WIDEST_GAP = 10  # years between given rates; wider ones are bridged by a constant forward rate
_EXTRAPOLATED_AGAIN = assumption(
    "The curves are extrapolated again by the 2027 method, from their liquid rates. The "
    "ultimate forward rate is kept as it was."
)


class _Found(NamedTuple):
    curve: Curve
    source: str
    notices: Notices = ()


@dataclass(frozen=True)
class CurveSource:
    """The curves that an input names, and those that stand in where it names none."""

    stated: Company
    option: CurveChoice  # it takes the place of the sheet's rates
    sheet_rates: tuple[CurvePoints, ...]
    is_adjustment_assumed: bool = False

    @classmethod
    def of(cls, sheet: BalanceSheet, option: CurveChoice) -> "CurveSource":
        source = cls(sheet.company, option, sheet.curves)
        curves = source._set_for(source.company.currency)
        is_known = curves is not None and source.company.currency in curves.adjusted
        if sheet.company.volatility_adjustment is None and is_known and _is_life_template(sheet):
            stated = replace(sheet.company, volatility_adjustment=True)
            return replace(source, stated=stated, is_adjustment_assumed=True)
        return source

    @property
    def company(self) -> Reporting:
        stated = self.stated
        date = stated.date or self._curve_date or self._shipped.date
        assert date is not None
        currency = stated.currency or _DEFAULT_CURRENCY
        return Reporting(stated.name or "", date, currency, stated.unit or 1.0)

    def market(self, rows: Iterable[PositionRow], rules: Rulebook) -> tuple[Market, Notices]:
        """With the curves that these rows need, extrapolated as a rulebook says.

        Any volatility adjustment is the published one, which is the same for every insurer.
        """
        home, notices = self.company.currency, list(self._gaps())
        curves: dict[CurveKey, Curve] = {}
        sources: dict[str, str] = {}
        for code, is_adjusted in dict.fromkeys([CurveKey(home), *_needs(rows, home)]):
            if code not in sources:
                found = self._basic(code, rules)
                curves[CurveKey(code)], sources[code] = found.curve, found.source
                notices += found.notices
            if not (is_adjusted and self.stated.volatility_adjustment):
                continue
            if (published := self._set_for(code)) and code in published.adjusted:
                found = self._by_the_rules(_Found(published.adjusted[code], ""), code, rules)
                curves[CurveKey(code, adjusted=True)] = found.curve
        stated, shipped = self.stated.symmetric_adjustment, shipped_adjustment(self.company.date)
        if stated is None and shipped:
            market = Market(home, curves, sources, shipped.value, shipped.source)
        else:
            market = Market(home, curves, sources, stated)
        return market, tuple(notices)

    def has_revised_adjustment(self, currency: str) -> bool:
        """Whether a currency's published volatility adjustment is of the 2027 kind."""
        curves = self._set_for(currency)
        return bool(curves and (curves.date or self.company.date) >= REVISION_DATE)

    @property
    def _choice(self) -> CurveChoice:
        return (self.sheet_rates or None) if self.option is None else self.option

    @property
    def _curve_date(self) -> datetime.date | None:
        return self.option.date if isinstance(self.option, CurveSet) else None

    @property
    def _shipped(self) -> CurveSet:
        return shipped_curves(self.stated.date or self._curve_date)

    def _gaps(self) -> Iterator[Notice]:
        stated, curve_date, date = self.stated, self._curve_date, spelt(self.company.date)
        if stated.date is None:
            whose = "curve's" if curve_date or self._choice is None else "latest shipped curve's"
            yield assumption(f"The valuation date is the {whose}, {date}. Set it with --date.")
        elif curve_date and curve_date != stated.date:
            yield warning(
                f"The curves are of {spelt(curve_date)}, but the valuation date is {date}."
            )
        if stated.currency is None:
            yield assumption(
                f"The reporting currency is {_DEFAULT_CURRENCY}. Set it with --currency."
            )
        if stated.unit is None:
            yield assumption("Amounts are in single units of currency. Set multiples with --unit.")
        if self.is_adjustment_assumed:
            yield assumption(
                "These published provisions are mostly for life business with guarantees, and are "
                "taken to include the volatility adjustment, as most do. If not, pass --no-va."
            )
        if self.sheet_rates and self.option is not None:
            yield warning("The Curve sheet was not used, since --curve takes its place.")

    def _points_for(self, currency: str) -> CurvePoints | None:
        tables = self._choice if isinstance(self._choice, tuple) else ()
        home = self.company.currency
        return next((table for table in tables if (table.currency or home) == currency), None)

    def _set_for(self, currency: str) -> CurveSet | None:
        """The published curves that serve a currency; None where the user's own rates do."""
        if isinstance(self._choice, float) or self._points_for(currency):
            return None
        given = [self._choice] if isinstance(self._choice, CurveSet) else []
        return next((found for found in (*given, self._shipped) if currency in found.basic), None)

    def _basic(self, currency: str, rules: Rulebook) -> _Found:
        if isinstance(self._choice, float):
            return _Found(Curve.flat(self._choice), f"a flat rate of {self._choice * 100:.6g}%")
        if points := self._points_for(currency):
            return self._by_the_rules(self._from_points(points, currency, rules), currency, rules)
        if curves := self._set_for(currency):
            notices = tuple(self._of_shipped(currency)) if curves is self._shipped else ()
            found = _Found(curves.basic[currency], curves.source, notices)
            return self._by_the_rules(found, currency, rules)
        home = self.company.currency
        if currency == home:
            text = (
                f"no curve is shipped for {home}. Add a Curve sheet, or give --curve a file or "
                "a flat rate such as 3%."
            )
            return _Found(Curve.flat(0.0), "", (refusal("--curve", text),))
        text = (
            f"There is no curve for {currency}, so the {home} curve stands in. Give its rates "
            "on the Curve sheet, with a currency column."
        )
        return _Found(self._basic(home, rules).curve, f"the {home} curve", (warning(text),))

    def _by_the_rules(self, found: _Found, currency: str, rules: Rulebook) -> _Found:
        points, curves = self._points_for(currency), self._set_for(currency)
        is_whole = points is None or points.maturities[-1] >= _ALREADY_EXTRAPOLATED
        date = (curves and curves.date) or self.company.date
        is_revised = is_whole and date >= REVISION_DATE
        curve = extrapolated(found.curve, currency, rules, is_revised=is_revised)
        is_redone = curve.extrapolation and curve.extrapolation.is_smoothed and not is_revised
        notices = found.notices + (_EXTRAPOLATED_AGAIN,) * bool(is_redone)
        if years := unquoted_years(curve, currency, rules):
            text = (
                f"The {currency} curve has no liquid rate at {joined([f'{y:g}' for y in years])} "
                "years, so extrapolation.weight is not used there. Give the liquid rates on a "
                "Curve sheet."
            )
            notices += (warning(text),)
        return _Found(curve, found.source, notices)

    def _of_shipped(self, currency: str) -> Iterator[Notice]:
        shipped, date = self._shipped, self.company.date
        assert shipped.date is not None
        adjustment = "" if self.stated.volatility_adjustment else ", with no volatility adjustment"
        given = "No curve is given" if self._choice is None else f"No {currency} curve is given"
        yield assumption(f"{given}, so {shipped.source} are used{adjustment}.")
        if shipped.date != date:
            yield warning(
                f"The nearest shipped curves are of {spelt(shipped.date)}, but the valuation date "
                f"is {spelt(date)}. Give EIOPA's workbook of that date with --curve."
            )

    def _from_points(self, points: CurvePoints, currency: str, rules: Rulebook) -> _Found:
        published = self._shipped.basic.get(currency)
        rule = published.extrapolation if published else None
        if rule:
            rule = replace(rule, ufr=ultimate_rate(currency, self.company.date.year) or rule.ufr)
        curve, last = Curve.from_spots(points.maturities, points.rates), points.maturities[-1]
        if rule is None or len(points.maturities) == 1:
            text = f"Beyond {last:g} years the {currency} curve keeps its last forward rate."
        elif last >= _ALREADY_EXTRAPOLATED:
            curve = replace(curve, extrapolation=rule)
            text = (
                f"The {currency} rates given are liquid up to {rule.last_liquid_point:g} years, as "
                "in EIOPA's curve; longer ones move through the extrapolation."
            )
        else:
            # Across a wide gap Smith-Wilson would sag towards the ultimate rate.
            years = list(points.maturities)
            for start, end in pairwise(points.maturities):
                if end - start > _WIDEST_GAP:
                    years += range(math.floor(start) + 2, math.ceil(end) - 1)
            try:
                curve = smith_wilson(years, curve.spot(years), rule.ufr)
            except ValueError as error:
                place = "Curve" if self.option is None else "--curve"
                text = f"the {currency} rates give no sound curve: {error}."
                return _Found(Curve.flat(0.0), "", (refusal(place, text),))
            if "extrapolation" in rules.revised:  # forward rates are constant between liquid ones
                liquid = Curve.from_spots(points.maturities, points.rates)
                curve = replace(liquid, extrapolation=curve.extrapolation)
            text = (
                f"Beyond {last:g} years the {currency} curve is extrapolated to EIOPA's ultimate "
                f"forward rate of {rule.ufr:.2%}."
            )
        return _Found(curve, "the rates given", (assumption(text),))


def _is_life_template(sheet: BalanceSheet) -> bool:
    """Whether its life provisions, unit-linked ones apart, exceed its non-life ones."""
    owed = [row for row in sheet.positions if row.type is BEST_ESTIMATE and row.template_row]
    lined = [(row.line, row.value) for row in owed if row.line and row.line is not UNIT_LINKED]
    return sum(value if line.is_life else -value for line, value in lined) > 0


def _needs(rows: Iterable[PositionRow], currency: str) -> Iterator[CurveKey]:
    """A provision asks for the adjusted curve."""
    for row in rows:
        kind, code = row.type, row.currency or currency
        if row.holdings:
            yield from _needs(row.holdings, code)
        elif row.is_held and kind.role is not Role.SUBORDINATED:
            is_fixed = kind.pricing is Pricing.FIXED and not row.has_term
            if kind.pricing is not Pricing.DRIVER and not is_fixed:
                yield CurveKey(code, adjusted=kind.pricing is Pricing.PROVISION)
