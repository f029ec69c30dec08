"""Puts a curve on the extrapolation that a rulebook prescribes."""

from dataclasses import replace

import numpy as np

from solvency.law.rulebook import Rulebook
from solvency.market.curves.curve import Curve, Extrapolation, Quote
from solvency.market.curves.smith_wilson import smith_wilson
from solvency.market.curves.smoothing import smoothed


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


def _rule(curve: Curve, old: Extrapolation, currency: str, rules: Rulebook) -> Extrapolation:
    key = f"extrapolation.first_smoothing_point.{currency}"
    stated = rules[key if key in rules else "extrapolation.first_smoothing_point.other"]
    point = min(stated or old.last_liquid_point, old.last_liquid_point)
    quotes: tuple[Quote, ...] = ()
    if point < old.last_liquid_point and currency == "eur":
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
    )
