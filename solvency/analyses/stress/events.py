"""What can happen to an insurer, beside a change of the market. Each is an `Event`."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from solvency.inputs.legal import MARGINED
from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Underwriting
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE, TYPES, Category, PositionType
from solvency.instruments.bond import Bond
from solvency.instruments.cash import Cash
from solvency.resolution.positions import positions_of
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, Position, issuer_key, spread_class
from solvency.valuation.reinsuring import Renewal


def is_traded(position: Position) -> bool:
    """Whether it follows its type's share of a mix."""
    return position.type.is_traded and position.value != 0


class Resizing(NamedTuple):
    factors: Mapping[PositionType, float]

    def applied_to(self, insurer: Insurer) -> Insurer:
        return insurer.with_positions(
            each.scaled(self.factors.get(each.type, 1.0)) if is_traded(each) else each
            for each in insurer.positions
        )


class Addition(NamedTuple):
    """New positions. All but cash in the reporting currency must come before any shock."""

    rows: Sequence[PositionRow]

    def applied_to(self, insurer: Insurer) -> Insurer:
        terms = insurer.company, insurer.market, insurer.assumptions
        added, _ = positions_of(self.rows, *terms, taken=insurer.indices)
        return insurer.with_positions([*insurer.positions, *added])


class Downgrade(NamedTuple):
    """A share of each rated holding falls by some letters, and takes on their wider spread."""

    share: float
    steps: int

    def applied_to(self, insurer: Insurer) -> Insurer:
        credit = insurer.assumptions.credit

        def split(held: Holding) -> Iterator[Holding]:
            if held.rating is None or held.rating >= Rating.CCC:
                yield held
                return
            if self.share < 1:
                yield held.scaled(1 - self.share)
            part, lower = held.scaled(self.share), Rating(min(held.rating + self.steps, Rating.CCC))
            if isinstance(part.instrument, Bond):
                debt = spread_class(held.type, held.rating, credit)
                gap = credit.ratings[lower.key].spread - credit.ratings[held.rating.key].spread
                widening = debt.scale * max(gap, 0.0) if debt else 0.0
                part = part._replace(instrument=part.instrument.downgraded(lower, widening))
            yield part._replace(rating=lower, issuer=held.issuer._replace(rating=lower))

        return insurer.with_holdings(split).on(insurer.market)


class Failure(NamedTuple):
    """What is recovered turns to cash. Shares are lost, and derivatives and treaties end."""

    issuers: Collection[str]  # their keys

    def applied_to(self, insurer: Insurer) -> Insurer:
        losses, market = iter(losses_in_default(insurer)), insurer.market

        def settled(held: Holding) -> list[Holding]:
            lost, is_contract = next(losses), held.type.is_derivative
            if held.issuer.key not in self.issuers or not (lost or is_contract or held.collateral):
                return [held]
            left, code = (
                held.mark - lost,
                market.currency if is_contract else held.instrument.currency,
            )
            cash = TYPES["cash"], Cash(code, left / market.exchange_rate(code)), left
            return [Holding(held.owner, held.item, *cash, held.weight, legal_class="exempt")]

        after = insurer.with_holdings(settled)
        left = insurer.programme.only(lambda t: issuer_key(t.reinsurer) not in self.issuers)
        return after if left == insurer.programme else after.after(Renewal(left))


def losses_in_default(insurer: Insurer) -> list[float]:
    """By how much each holding's mark falls if its issuer fails."""
    types, holdings = insurer.assumptions.credit.types, insurer.holdings

    def lost(held: Holding, owed: float) -> float:
        key = held.type.key
        return max(owed, 0.0) * (types[key].loss_given_default if key in types else 1.0)

    spared = (Category.PROPERTY, Category.DERIVATIVE)
    owed = (h.mark * insurer.unsecured_share(h) * (h.type.category not in spared) for h in holdings)
    losses = [
        lost(h, amount) if h.type.is_asset else 0.0
        for h, amount in zip(holdings, owed, strict=True)
    ]
    for each in insurer.netting_sets:
        contracts = [holdings[index] for index in each]
        if contracts[0].legal_class not in MARGINED:
            net = math.fsum(held.mark - (insurer.collateral(held) or 0.0) for held in contracts)
            losses[each[0]] = lost(contracts[0], net)
    return losses


class ProvisionsRise(NamedTuple):
    """With their recoverables. A negative best estimate is future profit, which shrinks."""

    rise: Callable[[Line | None], float]

    def applied_to(self, insurer: Insurer) -> Insurer:
        def risen(each: Position) -> Position:
            rise = self.rise(each.line) if each.type in (BEST_ESTIMATE, RECOVERABLE) else 0.0
            return each.scaled(1 + (-rise if each.value < 0 else rise))

        def restated(row: Underwriting) -> Underwriting:
            whole, claims, factor = row.best_estimate, row.claims_provision, 1 + self.rise(row.line)
            return replace(
                row,
                best_estimate=whole and whole * factor,
                claims_provision=claims and claims * factor,
            )

        lines = {k: replace(v, rows=tuple(map(restated, v.rows))) for k, v in insurer.lines.items()}
        return replace(insurer, lines=lines).with_positions(map(risen, insurer.positions))


class BenefitCut(NamedTuple):
    """Discretionary benefits take their share of a shock's loss on participating business."""

    before: Insurer  # what has been lost since is a market or default loss
    coming: ProvisionsRise  # the underwriting loss, which is yet to be applied
    further: Callable[[Insurer], float]  # any other such loss on participating business
    cut: Callable[[Insurer], float]  # what shocked values take off them, before any bound
    covered: float  # of the loss so far, that whose sharing those values have allowed for

    def applied_to(self, insurer: Insurer) -> Insurer:
        sharing = self.before.profit_sharing
        benefits = math.fsum(insurer.position(owner).value for owner in sharing.owners)
        if benefits <= 0:
            return insurer
        funds = insurer.totals.basic_own_funds
        shared = ProvisionsRise(lambda line: self.coming.rise(line) * sharing.part(line))
        loss = sharing.investments * (self.before.totals.basic_own_funds - funds - self.covered)
        loss += funds - insurer.after(shared).totals.basic_own_funds + self.further(insurer)
        model, positions = insurer.own_model, insurer.positions
        most = float(model.most_absorbed(sharing.bound, benefits))
        cut = min(self.cut(insurer), most)
        absorbed = cut + float(sharing.absorbed(loss, most - cut))
        model = replace(model, largest_cut=max(model.largest_cut - absorbed, 0.0))
        bound = sharing.bound and sharing.bound.after(absorbed, benefits)
        return replace(insurer, bound_left=bound, own_model=model).with_positions(
            p.scaled(1 - absorbed / benefits) if p.id in sharing.owners else p for p in positions
        )
