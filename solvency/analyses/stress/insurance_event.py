"""A shock to the insurance business, booked in the provisions and the volumes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solvency.analyses.sizing.charges import Charges
from solvency.analyses.stress.events import Addition
from solvency.analyses.stress.insurance_losses import OwnerLoss, losses_under, price_level
from solvency.analyses.stress.insurance_terms import MASS_LAPSE, InsuranceTerms, has_flows, of_line
from solvency.arrays import grouped, sums
from solvency.assumptions.overlay import Overlay
from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Underwriting
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, TYPES
from solvency.instruments.legs import Payments
from solvency.law.rulebook import Rulebook
from solvency.liabilities.liability import BEST_ESTIMATE_BASIS, Provision
from solvency.market.market import Market
from solvency.standard_formula.business import UNSPLIT, business_of
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, Position
from solvency.valuation.provisions import with_stated_provisions

_IN_FORCE = ("capital_at_risk", "expected_profit")  # these leave with the policies


class InsuranceShock(NamedTuple):
    """Every term is sized on the business before any of them, so their losses add up."""

    terms: InsuranceTerms
    rules: Rulebook
    overlay: Overlay

    def shared_loss(self, insurer: Insurer) -> float:
        """What it costs participating business."""
        return math.fsum(loss.amount * loss.shared for loss in self._losses(insurer))

    def cut(self, insurer: Insurer) -> float:
        """Of bonuses, by shocked values."""
        found = self._losses(insurer) if insurer.own_model else ()
        return math.fsum(max(loss.amount * loss.cut, 0.0) for loss in found)

    def applied_to(self, insurer: Insurer) -> Insurer:
        terms, found = self.terms, self._losses(insurer)
        leaving = terms.scenarios.get(MASS_LAPSE, 0.0)
        staying = {line: 1 - leaving * _can_lapse(insurer, line) for line in insurer.lines}
        held = grouped((b for b in found if b.owner in insurer.indices), lambda b: b.owner)

        def struck(position: Position) -> Position:
            if position.line and not position.line.is_life:
                return _inflated(position, terms.inflation, insurer.market)
            if position.line not in staying or position.type not in (BEST_ESTIMATE, RECOVERABLE):
                return position
            own = held.get(position.id, [])
            return _after(position, own, staying[position.line], insurer.market)

        after = with_stated_provisions(
            insurer, insurer.with_positions(map(struck, insurer.positions))
        )
        after = _with_stand_ins_kept(insurer, after, terms, staying)
        modelled = {
            owner: insurer.own_model.rows[owner].scaled(staying[line])
            for line, volumes in insurer.lines.items()
            for owner in volumes.provisions
            if owner in insurer.own_model.rows
        }
        after = replace(after, own_model=replace(after.own_model, rows=modelled))
        for line, each in business_of(insurer.lines).items():
            growth = of_line(terms.premiums, line)
            lost = math.fsum(b.amount for b in found if b.line is line and b.owner not in held)
            profit = 0.0 if line.is_life else max(each.given("expected_profit") or 0.0, 0.0)
            after = _with_volumes(after, line, growth, staying[line])
            after = _booked(after, line, lost - growth * profit * staying[line], is_claim=False)
            claims = of_line(terms.loss_ratios, line) * max(each.premium, 0.0) * (1 + growth)
            after = _booked(after, line, claims, is_claim=True)
        return _booked(
            after, None, math.fsum(b.amount for b in found if b.line is None), is_claim=False
        )

    def _losses(self, insurer: Insurer) -> list[OwnerLoss]:
        if not (self.terms.scenarios or self.terms.inflation):
            return []
        return list(losses_under(Charges(insurer, self.rules, self.overlay), self.terms))


def _can_lapse(insurer: Insurer, line: Line) -> bool:
    """Annuities in payment cannot, unless the insurer's own data says so."""
    if not line.is_life or insurer.assumptions.insurance.life[line.key].lapse:
        return True
    rows = insurer.lines[line].rows
    return has_flows(insurer, line, MASS_LAPSE) or any(row.expected_profit for row in rows)


def _total(parts: Sequence[Payments]) -> Payments:
    years, index = np.unique(np.concatenate([part.years for part in parts]), return_inverse=True)
    return Payments(
        years, sums(index, np.concatenate([part.amounts for part in parts]), len(years))
    )


def _repaid(held: Holding, more: Sequence[Payments], growth: float, market: Market) -> Holding:
    """With further payments. What a shocked basis adds to the best estimate grows by a factor."""
    old = held.instrument
    assert isinstance(old, Provision)
    base = old.cash_flows()
    flows = {
        name: _total([base.scaled(1 - growth), each.scaled(growth), *more])
        for name, each in old.flows.items()
    }
    new = replace(old, flows=flows | {BEST_ESTIMATE_BASIS: _total([base, *more])})
    return held._replace(instrument=new, mark=held.mark + new.value(market) - old.value(market))


def _inflated(position: Position, inflation: Mapping[float, float], market: Market) -> Position:
    """A negative payment is future profit, which shrinks."""
    if not (inflation and position.liabilities):
        return position

    def risen(held: Holding) -> Holding:
        assert isinstance(held.instrument, Provision)
        years, amounts = held.instrument.cash_flows()
        more = Payments(years, np.abs(amounts) * (price_level(inflation, years) - 1))
        return _repaid(held, [more], 1.0, market)

    return position.made_of(map(risen, position.holdings))


def _after(
    position: Position, own: Sequence[OwnerLoss], staying: float, market: Market
) -> Position:
    """A life provision or recoverable with its losses."""
    sign = -1.0 if position.type.is_asset else 1.0
    rise = sign * math.fsum(loss.amount for loss in own)
    held = position.holdings[0]
    if position.line is UNIT_LINKED and position.value:  # it goes on following its assets
        return position.scaled(1 + rise / position.value)
    if not isinstance(provision := held.instrument, Provision) or not (own or staying < 1):
        return position
    more = [_paid(provision, loss.scenario, sign * loss.amount, market) for loss in own]
    size = float(np.abs(provision.present_values(market)).sum())
    longer = sign * math.fsum(loss.amount for loss in own if loss.scenario == "longevity")
    growth = staying * (1 + (size and min(max(longer / size, -1.0), 1.0)))
    return position.made_of([_repaid(held, more, growth, market), *position.holdings[1:]])


def _paid(provision: Provision, scenario: str, amount: float, market: Market) -> Payments:
    """Payments worth the amount: timed as the scenario's own, or else as the best estimate's."""
    base = provision.cash_flows()
    patterns = [Payments(base.years, np.abs(base.amounts))] if scenario != MASS_LAPSE else []
    if scenario in provision.shocked_bases:
        patterns.insert(0, _total([provision.cash_flows(scenario), base.scaled(-1.0)]))
    for pattern in patterns:
        worth = Provision(provision.currency, {BEST_ESTIMATE_BASIS: pattern}).value(market)
        if worth * amount > 0 or (worth and scenario not in provision.shocked_bases):
            return pattern.scaled(amount / worth)
    return Payments.of(0.0, amount / market.exchange_rate(provision.currency))


def _with_stand_ins_kept(
    before: Insurer, after: Insurer, terms: InsuranceTerms, staying: Mapping[Line, float]
) -> Insurer:
    """Default sizes go by provisions, but a loss that is added to those brings no new policies."""
    growth = 1 + sum(terms.scenarios.get(k, 0.0) for k in ("mortality", "longevity"))
    lines = dict(after.lines)
    for line, volumes in after.lines.items():
        most = staying[line] * growth
        old, new = (math.fsum(map(abs, k.lines[line].provisions.values())) for k in (before, after))
        if line.is_life and line not in (UNIT_LINKED, DISCRETIONARY) and new > most * old:
            lines[line] = replace(volumes, life_scale=volumes.life_scale * most * old / new)
    return replace(after, lines=lines)


def _with_volumes(insurer: Insurer, line: Line, growth: float, staying: float) -> Insurer:
    def changed(row: Underwriting) -> Underwriting:
        grown = ["premium", "future_premium", "expected_profit"]
        # With no last premium, the ceded share is read from the gross one and next year's.
        grown += [] if row.last_premium else ["gross_premium"]
        for names, factor in ((grown, 1 + growth), (_IN_FORCE, staying)):
            amounts: dict[str, Any] = {name: getattr(row, name) for name in names}
            row = replace(row, **{k: v and v * factor for k, v in amounts.items()})
        return row

    volumes = insurer.lines[line]
    premium = volumes.premium and volumes.premium * (1 + growth)
    volumes = replace(volumes, rows=tuple(map(changed, volumes.rows)), premium=premium)
    return replace(insurer, lines={**insurer.lines, line: volumes})


def _booked(insurer: Insurer, line: Line | None, amount: float, *, is_claim: bool) -> Insurer:
    """A net loss that no position bears: in a non-life line's provisions, or else as a debt."""
    if not amount:
        return insurer
    if line is None or line.is_life:
        return insurer.after(Addition([PositionRow("Loss", TYPES["other liability"], amount)]))
    lines, shown = dict(insurer.lines), line
    if not lines[line].provisions:  # the balance sheet may show it only within a total
        totals = (
            k for k in UNSPLIT if k.branch is line.branch and k in lines and lines[k].provisions
        )
        shown = next(totals, line)
    # Where only the Underwriting sheet has the line's best estimate, a row would take its place.
    is_stated = not lines[shown].provisions and any(r.best_estimate for r in lines[line].rows)
    for each in {line, shown} if is_claim else set() if is_stated else {shown}:
        rows = lines[each].rows
        for name in ("best_estimate", "claims_provision") if is_claim else ("best_estimate",):
            rows = _stated_with(rows, name, amount)
        lines[each] = replace(lines[each], rows=rows)
    row = PositionRow(
        f"{'Further claims' if is_claim else 'Change in expected profit'}: {line.name}",
        BEST_ESTIMATE,
        amount,
        duration=insurer.assumptions.insurance.non_life[line.key].duration,
        line=None if is_stated else shown,
        legal_class=None if is_claim else "premium provision",
    )
    return replace(insurer, lines=lines).after(Addition([row]))


def _stated_with(
    rows: tuple[Underwriting, ...], name: str, amount: float
) -> tuple[Underwriting, ...]:
    """The rows that state this provision share the amount by premium."""
    sizes = [max(row.premium or 0.0, 0.0) for row in rows]
    whole = math.fsum(sizes)
    found = []
    for row, size in zip(rows, sizes, strict=True):
        stated, share = getattr(row, name), size / whole if whole else 1 / len(rows)
        found.append(row if stated is None else replace(row, **{name: stated + share * amount}))
    return tuple(found)
