"""The law's market scenarios, with the values of the insurer's own model in them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from solvency.inputs.shocked_values import EQUITIES, PROPERTY, SPREAD
from solvency.law.rulebook import Rulebook
from solvency.liabilities.own_model import ModelledRow, Point
from solvency.standard_formula import classes
from solvency.standard_formula.interest import curve_move
from solvency.standard_formula.revaluation import Scenario
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding


def factor_of(listed_drivers: set[str], held: Holding) -> str:
    """As `OwnModel` takes it."""
    if held.driver:
        return EQUITIES.get(classes.price_class(held, listed_drivers).partition(".")[0], PROPERTY)
    return SPREAD if held.type.has_spread and not classes.is_exempt(held) else ""


def rate_move(insurer: Insurer, direction: str, rules: Rulebook, row: ModelledRow) -> float:
    basic = insurer.market.basic(row.currency)
    changes = curve_move(basic, basic, direction, rules, row.payments.years)
    return float(row.rate_move(basic, changes)[0])


def spread_move(insurer: Insurer, shocks: Iterable[Scenario]) -> float:
    """The relative change of the assets that bear the spread charge."""
    bonds = [
        index
        for index, held in enumerate(insurer.holdings)
        if insurer.position(held.owner).type.is_asset and insurer.own_model.reaches(SPREAD, held)
    ]
    value = math.fsum(insurer.holdings[index].value for index in bonds)
    return math.fsum(shock.change[bonds].sum() for shock in shocks) / value if value > 0 else 0.0


def currency_shock(insurer: Insurer, code: str, rules: Rulebook) -> float:
    peg = "currency.peg." + "_".join(sorted((insurer.market.currency, code))).lower()
    return rules[peg if peg in rules else "currency.shock"]


def is_modelled(insurer: Insurer, factor: str, scenario: str) -> bool:
    rows = insurer.own_model.following(factor).values()
    return any(scenario in row.curves[factor].points for row in rows)


def with_own_values(
    insurer: Insurer,
    shocks: Sequence[Scenario],
    factor: str,
    scenario: str,
    move: Callable[[ModelledRow], float],
    shares: Callable[[ModelledRow], Sequence[float]] = lambda _row: (1.0,),
) -> list[Scenario]:
    """`shocks` are the parts of one scenario, among which `shares` split a row's change."""
    if not is_modelled(insurer, factor, scenario):
        return list(shocks)
    shocks = shocks or [Scenario(f"Loss under {scenario}", *np.zeros((2, len(insurer.holdings))))]
    changes, exposed = (np.array([getattr(s, k) for s in shocks]) for k in ("change", "exposed"))
    cuts, cover = np.zeros(len(shocks)), 0.0
    for owner, row in insurer.own_model.following(factor).items():
        curve = row.curves[factor]
        if (point := curve.points.get(scenario)) is None:
            continue
        size, covered = move(row), 1.0
        # Another rulebook's shock, or one after a stress, is read from the curve.
        if curve.moved or not math.isclose(size, point.move, rel_tol=1e-9, abs_tol=1e-12):
            rise, cut, covered = (float(each[0]) for each in curve.response(size))
            point = Point(rise, cut)
        own, parts = np.flatnonzero(insurer.owners == insurer.indices[owner]), np.array(shares(row))
        changes[:, own] *= 1 - covered
        changes[:, own[0]] -= parts * point.rise
        exposed[:, own] = np.outer(parts, [insurer.holdings[index].value for index in own])
        cuts += parts * point.cut
        cover += row.weight * covered
    return [
        replace(s, exposed=exposed[n], change=changes[n], cut=cut, shared=s.change * (1 - cover))
        for n, (s, cut) in enumerate(zip(shocks, cuts.tolist(), strict=True))
    ]
