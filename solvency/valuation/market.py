"""Today's market: the valuation date, the reporting currency and a curve for each currency."""

import copy
import datetime
import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from solvency.inputs.sheet import BalanceSheet, CurvePoints
from solvency.law.rulebook import REVISION_DATE, Rulebook
from solvency.market.curves.curve import Curve
from solvency.market.curves.curve_set import CurveSet
from solvency.market.curves.shipped import shipped_curves
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.market.states import CurveKey
from solvency.problems import Notes, joined
from solvency.valuation.extrapolation import extrapolated

# What `--curve` can give: EIOPA's curves, a table of rates, or one flat rate.
CurveChoice = CurveSet | tuple[CurvePoints, ...] | float | None

_DEFAULT_CURRENCY = "EUR"
_STALE_DAYS = 45  # a curve from the month before or after still counts as close
_ALREADY_EXTRAPOLATED = 100  # years; no market quotes rates this long
_WIDEST_GAP = 10  # years between given rates; wider ones are bridged by a constant forward rate


class Reporting(NamedTuple):
    """Whose figures these are, and in what."""

    name: str  # empty where the input gives none
    date: datetime.date
    currency: str
    unit: float


def spelt(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


class Market:
    """Finds each curve when it is first needed, and notes what it had to assume for it."""

    def __init__(self, sheet: BalanceSheet, choice: CurveChoice, notes: Notes) -> None:
        self._notes = notes
        self._choice = (sheet.curves or None) if choice is None else choice
        self._place = "Curve" if choice is None else "--curve"
        self._curves: dict[CurveKey, Curve] = {}
        self._sources: dict[str, list[str]] = {}
        self._rules: Rulebook | None = None
        self._before: tuple[Market, Callable[[Curve, str], Curve]] | None = None
        company = sheet.company
        curve_date = choice.date if isinstance(choice, CurveSet) else None
        self._shipped = shipped_curves(company.date or curve_date)
        date = company.date or curve_date or self._shipped.date
        assert date is not None
        self.company = Reporting(
            company.name or "", date, company.currency or _DEFAULT_CURRENCY, company.unit or 1.0
        )
        self.uses_adjustment = bool(company.volatility_adjustment)
        self._note_gaps(sheet, curve_date)
        self.accrual = 1 / float(self.curve(CurveKey(self.company.currency)).discount(1.0))

    def under(self, rules: Rulebook, notes: Notes) -> "Market":
        """The same market, with its curves extrapolated as a rulebook says."""
        market = copy.copy(self)
        market._rules, market._notes, market._curves, market._sources = rules, notes, {}, {}
        market.curve(CurveKey(self.company.currency))
        return market

    def changed(self, change: Callable[[Curve, str], Curve]) -> "Market":
        """The market after a change of each currency's curves."""
        market = copy.copy(self)
        market._curves, market._before = {}, (self, change)
        market.accrual = 1 / float(market.curve(CurveKey(self.company.currency)).discount(1.0))
        return market

    @property
    def source(self) -> str:
        """Where the curves used so far came from, as a phrase."""
        if len(self._sources) == 1:
            text = next(iter(self._sources))
        else:
            text = "; ".join(f"{name} for {joined(codes)}" for name, codes in self._sources.items())
        if any(key.adjusted for key in self._curves):
            text += ", with the volatility adjustment on technical provisions"
        return text

    @property
    def basic_curves(self) -> dict[str, Curve]:
        return {key.currency: curve for key, curve in self._curves.items() if not key.adjusted}

    def provisions_key(self, currency: str) -> CurveKey:
        """The curve that discounts technical provisions in a currency."""
        if not self.uses_adjustment:
            return CurveKey(currency)
        curves = self._set_for(currency)
        if curves is not None and currency in curves.adjusted:
            return CurveKey(currency, adjusted=True)
        self._notes.warn(
            f"No volatility adjustment is known for the {currency} curve, so none was added. "
            "Give EIOPA's workbook with --curve, or include it in your own rates."
        )
        return CurveKey(currency)

    def curve(self, key: CurveKey) -> Curve:
        if key not in self._curves and self._before:
            before, change = self._before
            self._curves[key] = change(before.curve(key), key.currency)
        if key not in self._curves:
            curves = self._set_for(key.currency)
            if key.adjusted and curves is not None:
                curve = curves.adjusted[key.currency]
            else:
                curve, source = self._find(key.currency)
                self._sources.setdefault(source, []).append(key.currency)
            self._curves[key] = self._by_the_rules(curve, key.currency, curves)
        return self._curves[key]

    def _by_the_rules(self, curve: Curve, currency: str, curves: CurveSet | None) -> Curve:
        points = self._points_for(currency)
        if self._rules is None or not (curves or points):  # flat, or borrowed from the home curve
            return curve
        is_whole = points is None or points.maturities[-1] >= _ALREADY_EXTRAPOLATED
        date = (curves and curves.date) or self.company.date
        is_revised = is_whole and date >= REVISION_DATE
        return extrapolated(curve, currency, self._rules, is_revised=is_revised, notes=self._notes)

    def _note_gaps(self, sheet: BalanceSheet, curve_date: datetime.date | None) -> None:
        company, notes, date = sheet.company, self._notes, spelt(self.company.date)
        if company.date is None:
            whose = "curve's" if curve_date or self._choice is None else "latest shipped curve's"
            notes.assume(f"The valuation date is the {whose}, {date}. Set it with --date.")
        elif curve_date and curve_date != company.date:
            notes.warn(f"The curves are of {spelt(curve_date)}, but the valuation date is {date}.")
        if company.currency is None:
            notes.assume(f"The reporting currency is {_DEFAULT_CURRENCY}. Set it with --currency.")
        if company.unit is None:
            notes.assume("Amounts are in single units of currency. Set multiples with --unit.")
        if sheet.curves and self._choice is not sheet.curves:
            notes.warn("The Curve sheet was not used, since --curve takes its place.")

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

    def _find(self, currency: str) -> tuple[Curve, str]:
        if isinstance(self._choice, float):
            return Curve.flat(self._choice), f"a flat rate of {self._choice * 100:.6g}%"
        if points := self._points_for(currency):
            return self._from_points(points, currency), "the rates given"
        curves = self._set_for(currency)
        if curves is self._shipped:
            self._note_shipped(currency)
        if curves is not None:
            return curves.basic[currency], curves.source
        home = self.company.currency
        if currency == home:
            self._notes.refuse(
                "--curve",
                f"no curve is shipped for {home}. Add a Curve sheet, or give --curve a file or "
                "a flat rate such as 3%.",
            )
            return Curve.flat(0.0), ""
        self._notes.warn(
            f"There is no curve for {currency}, so the {home} curve stands in. Give its rates "
            "on the Curve sheet, with a currency column."
        )
        return self.curve(CurveKey(home)), f"the {home} curve"

    def _note_shipped(self, currency: str) -> None:
        shipped = self._shipped
        assert shipped.date is not None
        adjustment = "" if self.uses_adjustment else ", with no volatility adjustment"
        given = "No curve is given" if self._choice is None else f"No {currency} curve is given"
        self._notes.assume(f"{given}, so {shipped.source} are used{adjustment}.")
        if abs((shipped.date - self.company.date).days) > _STALE_DAYS:
            self._notes.warn(
                f"The nearest shipped curves are of {spelt(shipped.date)}, but the valuation date "
                f"is {spelt(self.company.date)}. Give EIOPA's workbook of that date with --curve."
            )

    def _from_points(self, points: CurvePoints, currency: str) -> Curve:
        published = self._shipped.basic.get(currency)
        rule = published.extrapolation if published else None
        last = points.maturities[-1]
        if rule is None or len(points.maturities) == 1:
            self._notes.assume(
                f"Beyond {last:g} years the {currency} curve keeps its last forward rate."
            )
            return Curve.from_spots(points.maturities, points.rates)
        if last >= _ALREADY_EXTRAPOLATED:
            self._notes.assume(
                f"The {currency} rates given are liquid up to {rule.last_liquid_point:g} years, as "
                "in EIOPA's curve; longer ones move through the extrapolation."
            )
            given = Curve.from_spots(points.maturities, points.rates)
            return replace(given, extrapolation=rule)
        # Across a wide gap Smith-Wilson would sag towards the ultimate rate.
        years = list(points.maturities)
        for start, end in pairwise(points.maturities):
            if end - start > _WIDEST_GAP:
                years += range(math.floor(start) + 2, math.ceil(end) - 1)
        try:
            rates = Curve.from_spots(points.maturities, points.rates).spot(years)
            curve = smith_wilson(years, rates, rule.ufr)
        except ValueError as error:
            self._notes.refuse(self._place, f"the {currency} rates give no sound curve: {error}.")
            return Curve.flat(0.0)
        self._notes.assume(
            f"Beyond {last:g} years the {currency} curve is extrapolated to EIOPA's ultimate "
            f"forward rate of {rule.ufr:.2%}."
        )
        return curve
