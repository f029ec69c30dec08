"""Market risk: what each position loses under each of the law's shocks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, partial, reduce

import numpy as np

from solvency.arrays import Floats, Mask, grouped, sums
from solvency.inputs.charges import PARTS
from solvency.inputs.shocked_values import EQUITIES, INTEREST, PROPERTY, SPREAD
from solvency.inputs.types import FUND, Category
from solvency.instruments.legs import Contingent, Dated, Indexed, Leg
from solvency.law.rulebook import Rulebook
from solvency.liabilities.own_model import ModelledRow
from solvency.market.states import CurveKey, CurveMove, MarketStates
from solvency.notices import Notice, Notices, assumption
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.concentration import Concentration
from solvency.standard_formula.interest import DIRECTIONS, curve_move
from solvency.standard_formula.offsets import DeductedParticipations, ShortPositions
from solvency.standard_formula.own_model import (
    currency_shock,
    is_modelled,
    rate_move,
    spread_move,
    with_own_values,
)
from solvency.standard_formula.results import NOT_GIVEN, NOTHING, Input, Shocked, Working
from solvency.standard_formula.revaluation import Revaluation, Scenario
from solvency.standard_formula.spread import SpreadRisk
from solvency.standard_formula.symmetric_adjustment import adjustment_notices, equity_fall
from solvency.standard_formula.tree import Tree, Workings
from solvency.valuation.own_model import currency_factor

_DUST = 1e-12  # of the amounts exposed


class MarketCharges:
    """The shocks are worked out once; the charges then follow for any scaling of the holdings."""

    def __init__(self, revaluation: Revaluation, rules: Rulebook) -> None:
        self._revaluation, self._insurer, self._rules = revaluation, revaluation.insurer, rules

    def workings(self, scales: Floats) -> Workings:
        return self._workings(
            lambda shock: -float(shock.change @ scales),
            partial(self._traced, scales),
            lambda: self.concentration.working(scales),
        )

    def mitigation(self, scales: Floats) -> Callable[[list[int]], float]:
        """How much more the market charge would be without some derivatives (Art. 196)."""
        as_held = cache(lambda shock: -float(shock.change @ scales))
        concentration = cache(lambda: self.concentration.working(scales))

        @cache
        def charge(*without: int) -> float:
            def loss(shock: Scenario) -> float:
                return as_held(shock) + float(shock.change[[*without]] @ scales[[*without]])

            def added(shocks: list[Scenario]) -> Working:
                return Working(math.fsum(max(loss(shock), 0.0) for shock in shocks))

            return Tree(self._rules, self._workings(loss, added, concentration), {})[
                "market"
            ].amount

        return lambda indices: max(charge(*indices) - charge(), 0.0)

    def _workings(
        self,
        loss: Callable[[Scenario], float],
        added: Callable[[list[Scenario]], Working],
        concentration: Callable[[], Working],
    ) -> Workings:
        def severity(shock: Scenario) -> tuple[float, float]:
            return max(loss(shock) - shock.cut, 0.0), loss(shock)

        def parts(module: str, shocks: Callable[[], dict[str, list[Scenario]]]) -> Workings:
            def working(key: str) -> Working:
                return added(shocks().get(key.rpartition(".")[2], []))

            return {key: partial(working, key) for key in PARTS[module]}

        return {
            **parts("market.interest", lambda: self._interest),
            **parts("market.equity", lambda: self._equity),
            **parts("market.spread", lambda: self._spread),
            "market.spread.credit_derivatives": lambda: NOT_GIVEN,
            "market.property": lambda: added(self._property),
            "market.concentration": concentration,
            "market.currency": lambda: added(
                [max(pair, key=severity) for pair in self._currencies]
            ),
        }

    def _traced(self, scales: Floats, shocks: list[Scenario]) -> Working:
        """The shocks' charges added up. A gain from one does not offset a loss from another."""
        if not shocks:
            return NOTHING
        exposed = scales * reduce(np.add, (shock.exposed for shock in shocks))
        change = scales * reduce(np.add, (shock.change for shock in shocks))
        dust = _DUST * np.abs(exposed).sum()
        losses = [-float(shock.change @ scales) for shock in shocks]
        is_asset, is_derivative = self._sides
        assets = is_asset & ~(is_derivative & (exposed < 0))
        before = float(exposed[assets].sum()), -float(exposed[~assets].sum())
        after = before[0] + float(change[assets].sum()), before[1] - float(change[~assets].sum())
        inputs = [Input("Assets exposed", before[0]), Input("Liabilities exposed", before[1])]
        inputs += [Input(shock.label, loss) for shock, loss in zip(shocks, losses, strict=True)]
        cut, left = None, 0.0
        if any(shock.shared is not None for shock in shocks):
            hurting = [(s, loss) for s, loss in zip(shocks, losses, strict=True) if loss > dust]
            cut = math.fsum(min(shock.cut, loss) for shock, loss in hurting)
            unshared = (s.change if s.shared is None else s.shared for s, _ in hurting)
            left = math.fsum(max(-float(each @ scales), 0.0) for each in unshared)
            inputs.append(Input("Cut in bonuses, by the shocked values", cut))
        return Working(
            math.fsum(loss for loss in losses if loss > dust),
            tuple(inputs),
            shocked=Shocked(*before, *after),
            losses=sums(self._insurer.owners, -change, len(self._insurer.positions)),
            notices=tuple(notice for shock in shocks for notice in shock.notices),
            participating=left,
            cut=cut,
        )

    @cached_property
    def _sides(self) -> tuple[Mask, Mask]:
        """Whether each holding's position is an asset, and whether it is a derivative."""
        kinds, owners = [each.type for each in self._insurer.positions], self._insurer.owners
        is_asset = np.array([kind.is_asset for kind in kinds], bool)
        return is_asset[owners], np.array([kind.is_derivative for kind in kinds], bool)[owners]

    @cached_property
    def _interest(self) -> dict[str, list[Scenario]]:
        market, legs = self._insurer.market, self._insurer.ledger.legs
        modelled = self._insurer.own_model.following(INTEREST).values()
        keys_of_rows = (market.provisions_key(row.currency) for row in modelled)
        curves = sorted({key for leg in legs for key in _curves_of(leg)}.union(keys_of_rows))
        codes = list(dict.fromkeys(key.currency for key in curves))
        shocks: dict[str, list[Scenario]] = {direction: [] for direction in DIRECTIONS}
        for code, keys in grouped(curves, lambda key: key.currency).items():
            exposed = self._revaluation.exposure(partial(_is_discounted_in, code))
            for direction in DIRECTIONS:
                moves: dict[CurveKey, CurveMove] = {
                    key: partial(
                        curve_move, market.basic(code), market.curves[key], direction, self._rules
                    )
                    for key in keys
                }
                states = MarketStates(1, curves=moves)
                shocks[direction].append(
                    self._revaluation.shock(f"Loss in {code}", exposed, states)
                )
        return {
            direction: with_own_values(
                self._insurer,
                own,
                INTEREST,
                f"{INTEREST} {direction}",
                partial(rate_move, self._insurer, direction, self._rules),
                lambda row: [float(code == row.currency) for code in codes],
            )
            for direction, own in shocks.items()
        }

    @cached_property
    def _priced(self) -> dict[str, list[int]]:
        """The holdings that follow a price, by its class."""
        holdings = self._insurer.holdings
        priced = (index for index, held in enumerate(holdings) if held.driver)
        return grouped(priced, lambda index: self._revaluation.price_class(holdings[index]))

    def _fall(self, falls: dict[str, float], notices: Notices = ()) -> list[Scenario]:
        sizes = " or ".join(f"{100 * fall:.4g}%" for fall in sorted(set(falls.values())))
        states = MarketStates(1, prices={key: np.array([1 - fall]) for key, fall in falls.items()})
        exposed = self._revaluation.exposure(lambda leg: isinstance(leg, Indexed | Contingent))
        reached = [index for key in falls for index in self._priced[key]]
        exposed *= np.isin(np.arange(len(exposed)), reached)
        shock = self._revaluation.shock(f"Loss from a fall of {sizes}", exposed, states)
        shares, kept = self._shorts.shares(shock.change), self._deducted.kept
        notices += (*shock.notices, *self._shorts.notices(shares))
        return [Scenario(shock.label, exposed * kept, shock.change * shares * kept, notices)]

    @cached_property
    def _property(self) -> list[Scenario]:
        def fall() -> float:
            return self._rules["property.shock"]

        shocks = self._fall({classes.PROPERTY: fall()}) if classes.PROPERTY in self._priced else []
        return with_own_values(self._insurer, shocks, PROPERTY, PROPERTY, lambda _: -fall())

    @cached_property
    def _equity(self) -> dict[str, list[Scenario]]:
        keys = [key for key in self._priced if key != classes.PROPERTY]
        notices = *self._equity_notices(keys), *self._deducted.notices
        falls = {k: equity_fall(k.partition(".")[2], self._insurer, self._rules) for k in keys}
        shocks = {
            module: self._fall({key: falls[key] for key in group}, notices)
            for module, group in grouped(keys, lambda key: key.partition(".")[0]).items()
        }

        def move(module: str, _row: ModelledRow) -> float:
            return -equity_fall(module, self._insurer, self._rules)

        return {
            key: with_own_values(self._insurer, shocks.get(key, []), name, name, partial(move, key))
            for key, name in EQUITIES.items()
        }

    def _equity_notices(self, keys: list[str]) -> Iterator[Notice]:
        shares = [self._insurer.holdings[index] for key in keys for index in self._priced[key]]
        shares = [held for held in shares if held.weight > 0 and not held.legal_class]
        for text, items in {
            "participations to be strategic": [
                h.item for h in shares if h.type.category is Category.PARTICIPATION
            ],
            "funds with no make-up to be type 2 equities": [
                h.item for h in shares if h.type is FUND
            ],
        }.items():
            if items:
                yield assumption(f"The standard formula takes {text}: {quoted(items)}.")
        names = [key.partition(".")[2] for key in keys]
        yield from adjustment_notices(names, self._insurer, self._rules)

    @cached_property
    def spread(self) -> SpreadRisk:
        return SpreadRisk(self._insurer, self._rules, self._shorts)

    @cached_property
    def _spread(self) -> dict[str, list[Scenario]]:
        insurer, shocks = self._insurer, self.spread.shocks()
        if not is_modelled(insurer, SPREAD, SPREAD):
            return shocks
        # One value stands for bonds and securitisations, and is split as their losses are.
        parts = [shock for own in shocks.values() for shock in own]
        moves = [spread_move(insurer, [shock]) for shock in parts]
        move, count = math.fsum(moves), max(len(parts), 1)
        shares = [each / move for each in moves] if move else [1 / count] * count
        parts = with_own_values(insurer, parts, SPREAD, SPREAD, lambda _: move, lambda _: shares)
        return {name: [shock] for name, shock in zip(shocks or ["bonds"], parts, strict=True)}

    @cached_property
    def concentration(self) -> Concentration:
        return Concentration(self._insurer, self._rules, self._deducted.kept)

    @cached_property
    def _shorts(self) -> ShortPositions:
        return ShortPositions(self._insurer)

    @cached_property
    def _deducted(self) -> DeductedParticipations:
        return DeductedParticipations(self._insurer)

    @cached_property
    def _currencies(self) -> list[list[Scenario]]:
        """A fall and a rise of each foreign currency."""
        foreign = self._insurer.currencies - {self._insurer.market.currency}
        return [self._currency(code) for code in sorted(foreign)]

    def _currency(self, code: str) -> list[Scenario]:
        size = currency_shock(self._insurer, code, self._rules)
        exposed = self._revaluation.exposure(lambda leg: leg.currency == code)
        shocks = [
            self._revaluation.shock(
                f"Loss if {code} {verb} {100 * size:.4g}%",
                exposed,
                MarketStates(1, exchange_rates={code: np.array([1 + sign * size])}),
            )
            for verb, sign in (("falls", -1), ("rises", 1))
        ]
        kept = self._deducted.kept  # Art. 188(6): what is deducted can only gain
        down, up = (replace(s, change=np.maximum(s.change, s.change * kept)) for s in shocks)
        insurer, factor = self._insurer, currency_factor(code)
        return [
            *with_own_values(insurer, [down], factor, "currency down", lambda _: -size),
            *with_own_values(insurer, [up], factor, "currency up", lambda _: size),
        ]


def _curves_of(leg: Leg) -> tuple[CurveKey, ...]:
    return (leg.curve,) if isinstance(leg, Dated) else getattr(leg, "curves", ())


def _is_discounted_in(currency: str, leg: Leg) -> bool:
    return leg.currency == currency and bool(_curves_of(leg))
