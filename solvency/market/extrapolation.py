"""Puts a curve on the extrapolation that a rulebook prescribes."""

from dataclasses import replace

import numpy as np

from solvency.law.rulebook import Rulebook
from solvency.market.curves.curve import Curve, Extrapolation, Quote
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.market.curves.smoothing import smoothed

_EURO_POINT = "extrapolation.first_smoothing_point.eur"
_ON_EURO_SWAPS = ("eur", "dkk")  # the krone's curve is derived from the euro's


def extrapolated(curve: Curve, currency: str, rules: Rulebook, *, is_revised: bool) -> Curve:
    """`is_revised` says that the curve's long rates already follow the 2027 method."""
    old = curve.extrapolation
    if old is None:
        return curve
    if "extrapolation" not in rules.revised:
        if not is_revised:
            return curve
        liquid = np.arange(1.0, old.last_liquid_point + 1)
        years = old.convergence_years
        return smith_wilson(liquid, curve.spot(liquid), old.ufr, convergence_years=years)
    rule = _rule(curve, old, currency.lower(), rules)
    if is_revised:
        return replace(curve, extrapolation=rule)
    return smoothed(curve, rule)


def unquoted_years(curve: Curve, currency: str, rules: Rulebook) -> list[float]:
    """The maturities that have a weight in the last liquid forward rate, but no liquid rate."""
    rule = curve.extrapolation
    if not (rule and rule.is_smoothed and currency.lower() in _ON_EURO_SWAPS):
        return []
    years, weights = rules.table("extrapolation.weight")
    last = rule.quotes[-1].maturity if rule.quotes else rules[_EURO_POINT]
    return [float(year) for year in years[(weights > 0) & (years > last)]]


def _rule(curve: Curve, old: Extrapolation, currency: str, rules: Rulebook) -> Extrapolation:
    key = f"extrapolation.first_smoothing_point.{currency}"
    stated = rules[key if key in rules else "extrapolation.first_smoothing_point.other"]
    point = min(stated or old.last_liquid_point, old.last_liquid_point)
    quotes: tuple[Quote, ...] = ()
    before = rules["extrapolation.point_before.eur"] if currency in _ON_EURO_SWAPS else point
    if point < old.last_liquid_point and currency in _ON_EURO_SWAPS:
        years, weights = rules.table("extrapolation.weight")
        weights = np.where(years <= old.last_liquid_point, weights, 0.0)
        quotes = tuple(
            Quote(year, float(curve.spot(year)), weight / weights.sum())
            for year, weight in zip(years.tolist(), weights.tolist(), strict=True)
            if weight and year > point
        )
    return replace(
        old,
        last_liquid_point=point,
        ufr=old.ufr + rules["extrapolation.ufr_change"],
        alpha=rules["extrapolation.alpha_sek" if currency == "sek" else "extrapolation.alpha"],
        is_smoothed=True,
        quotes=quotes,
        point_before=before if before < point else None,
    )
