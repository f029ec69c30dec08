"""Market risk: what each position loses under each of the law's shocks."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.charges import PARTS
from solvency.inputs.lines import DISCRETIONARY
from solvency.law.rulebook import Rulebook
from solvency.market.states import CurveKey, CurveMove, MarketStates
from solvency.problems import Notes, quoted
from solvency.standard_formula import classes
from solvency.standard_formula.concentration import Concentration
from solvency.standard_formula.interest import DIRECTIONS, curve_move
from solvency.standard_formula.results import NOTHING, Input, Shocked, Working
from solvency.standard_formula.spread import spread_losses
from solvency.standard_formula.tree import Workings
from solvency.valuation.holdings import Holding
from solvency.valuation.mapping import grouped, map_to_today
from solvency.valuation.portfolio import Portfolio

# Art. 83(1): no scenario changes these, nor the discretionary benefits.
_HELD_FIXED = ("risk margin", "deferred tax asset", "deferred tax liability")
_DUST = 1e-12  # of the amounts exposed


class Scenario(NamedTuple):
    """One scenario. Arrays have an entry for each position; liabilities are negative."""

    label: str
    exposed: Floats
    change: Floats


class Revaluation:
    """A portfolio on the one valuation, with its prices keyed by the law's classes."""

    def __init__(self, portfolio: Portfolio) -> None:
        positions = portfolio.sheet.positions
        listed = {str(h.terms.driver) for h in portfolio.indexed if h.terms.type.name == "equity"}
        listed.add("equity")

        def classed(held: Holding) -> Holding:
            driver = classes.price_class(held.terms, listed)
            return held._replace(terms=held.terms._replace(driver=driver))

        self.portfolio = replace(
            portfolio,
            indexed=[classed(held) for held in portfolio.indexed],
            options=[(classed(held), option) for held, option in portfolio.options],
        )
        self.book = map_to_today(self.portfolio)
        self.is_asset = np.array([position.type.is_asset for position in positions], bool)
        self._moves = np.array(
            [p.type.name not in _HELD_FIXED and p.line is not DISCRETIONARY for p in positions],
            bool,
        )
        self._opening = self._values(MarketStates(1))

    def shock(self, label: str, exposed: Iterable[Holding], states: MarketStates) -> Scenario:
        change = np.where(self._moves, self._values(states) - self._opening, 0.0)
        return Scenario(
            label, self._moves * self.by_position((h, h.value) for h in exposed), change
        )

    def by_position(self, amounts: Iterable[tuple[Holding, float]]) -> Floats:
        pairs = list(amounts)
        owners = np.array([held.owner for held, _ in pairs], np.intp)
        return sums(owners, [amount for _, amount in pairs], len(self.is_asset))

    def _values(self, states: MarketStates) -> Floats:
        return self.book.mean_values(states, np.ones(1))[: len(self.is_asset)]


class MarketCharges:
    """The shocks are worked out once; the charges then follow for any scaling of the positions."""

    def __init__(self, revaluation: Revaluation, rules: Rulebook, notes: Notes) -> None:
        self._revaluation, self._portfolio = revaluation, revaluation.portfolio
        self._rules, self._notes = rules, notes

    def workings(self, scales: Floats, *, traced: bool = True) -> Workings:
        added = self._working if traced else _untraced

        def parts(module: str, shocks: Callable[[], dict[str, list[Scenario]]]) -> Workings:
            def working(key: str) -> Working:
                return added(shocks().get(key.rpartition(".")[2], []), scales)

            return {key: partial(working, key) for key in PARTS[module]}

        return {
            **parts("market.interest", lambda: self._interest),
            **parts("market.equity", lambda: self._equity),
            **parts("market.spread", lambda: self._spread),
            "market.property": lambda: added(self._property, scales),
            "market.concentration": lambda: self._concentration.working(scales),
            "market.currency": lambda: added(
                [min(pair, key=lambda shock: shock.change @ scales) for pair in self._currencies],
                scales,
            ),
        }

    def _working(self, shocks: list[Scenario], scales: Floats) -> Working:
        """The shocks' charges added up. A gain from one does not offset a loss from another."""
        if not shocks:
            return NOTHING
        exposed = scales * reduce(np.add, (shock.exposed for shock in shocks))
        change = scales * reduce(np.add, (shock.change for shock in shocks))
        dust = _DUST * np.abs(exposed).sum()
        losses = [-float(shock.change @ scales) for shock in shocks]
        assets = self._revaluation.is_asset
        before = float(exposed[assets].sum()), -float(exposed[~assets].sum())
        after = before[0] + float(change[assets].sum()), before[1] - float(change[~assets].sum())
        inputs = [Input("Assets exposed", before[0]), Input("Liabilities exposed", before[1])]
        inputs += [Input(shock.label, loss) for shock, loss in zip(shocks, losses, strict=True)]
        amount = math.fsum(loss for loss in losses if loss > dust)
        return Working(amount, tuple(inputs), shocked=Shocked(*before, *after), losses=-change)

    @cached_property
    def _interest(self) -> dict[str, list[Scenario]]:
        market, curves = self._portfolio.market, self._revaluation.book.exposures.curves
        dated = [held for ledger in self._portfolio.ledgers.values() for held in ledger.holdings]
        dated += [held for held, _ in self._portfolio.options]
        shocks: dict[str, list[Scenario]] = {direction: [] for direction in DIRECTIONS}
        for currency, keys in grouped(curves, lambda key: key.currency).items():
            basic = market.curve(CurveKey(currency))
            exposed = [held for held in dated if held.terms.currency == currency]
            for direction in DIRECTIONS:
                moves: dict[CurveKey, CurveMove] = {
                    key: partial(curve_move, basic, curves[key], direction, self._rules)
                    for key in keys
                }
                states = MarketStates(1, curves=moves)
                shocks[direction].append(
                    self._revaluation.shock(f"Loss in {currency}", exposed, states)
                )
        return shocks

    @cached_property
    def _priced(self) -> dict[str, list[Holding]]:
        priced = [*self._portfolio.indexed, *(held for held, _ in self._portfolio.options)]
        return grouped(priced, lambda held: str(held.terms.driver))

    def _fall(self, falls: dict[str, float]) -> list[Scenario]:
        sizes = " or ".join(f"{100 * fall:.4g}%" for fall in sorted(set(falls.values())))
        states = MarketStates(1, prices={key: np.array([1 - fall]) for key, fall in falls.items()})
        exposed = [held for key in falls for held in self._priced[key]]
        return [self._revaluation.shock(f"Loss from a fall of {sizes}", exposed, states)]

    @cached_property
    def _property(self) -> list[Scenario]:
        if classes.PROPERTY not in self._priced:
            return []
        return self._fall({classes.PROPERTY: self._rules["property.shock"]})

    @cached_property
    def _equity(self) -> dict[str, list[Scenario]]:
        keys = [key for key in self._priced if key != classes.PROPERTY]
        shares = [held.terms for key in keys for held in self._priced[key] if held.weight > 0]
        for kind, text in (
            ("participation", "takes participations to be strategic"),
            ("fund", "takes funds with no make-up to be type 2 equities"),
        ):
            if items := [t.item for t in shares if t.type.name == kind and not t.legal_class]:
                self._notes.assume(f"The standard formula {text}: {quoted(items)}.")
        return {
            module: self._fall({key: self._equity_fall(key.partition(".")[2]) for key in group})
            for module, group in grouped(keys, lambda key: key.partition(".")[0]).items()
        }

    def _equity_fall(self, name: str) -> float:
        weight = self._rules[f"equity.{name}.adjustment_weight"]
        return self._rules[f"equity.{name}.shock"] + (weight and weight * self._adjustment)

    @cached_property
    def _adjustment(self) -> float:
        stated = self._portfolio.sheet.company.symmetric_adjustment
        if stated is None:
            self._notes.assume(
                "The symmetric adjustment of the equity shocks is 0. Enter EIOPA's figure for the "
                "month on the Company sheet."
            )
            return 0.0
        limit = self._rules["equity.symmetric_adjustment_limit"]
        if abs(stated) > limit:
            self._notes.warn(
                f"The symmetric adjustment of {stated:.2%} is held to the {self._rules.name} "
                f"rules' limit of {limit:.0%}."
            )
        return min(max(stated, -limit), limit)

    @cached_property
    def _spread(self) -> dict[str, list[Scenario]]:
        rows = spread_losses(self._portfolio, self._rules, self._notes)
        total = self._revaluation.by_position
        return {
            name: [
                Scenario(
                    "Loss by rating and duration",
                    total((held, held.value) for held, _ in group),
                    total((held, -factor * held.value) for held, factor in group),
                )
            ]
            for name, group in rows.items()
            if group
        }

    @cached_property
    def _concentration(self) -> Concentration:
        return Concentration(self._portfolio, self._rules, self._notes)

    @cached_property
    def _currencies(self) -> list[list[Scenario]]:
        """A rise and a fall of each foreign currency."""
        home, pairs = self._portfolio.market.company.currency, []
        by_currency = grouped(self._portfolio.holdings, lambda held: str(held.terms.currency))
        for currency in sorted(by_currency.keys() - {home}):
            peg = "currency.peg." + "_".join(sorted((home.lower(), currency.lower())))
            size = self._rules[peg if peg in self._rules else "currency.shock"]
            pairs.append(
                [
                    self._revaluation.shock(
                        f"Loss if {currency} {verb} {100 * size:.4g}%",
                        by_currency[currency],
                        MarketStates(1, exchange_rates={currency: np.array([1 + sign * size])}),
                    )
                    for verb, sign in (("falls", -1), ("rises", 1))
                ]
            )
        return pairs


def _untraced(shocks: list[Scenario], scales: Floats) -> Working:
    return Working(math.fsum(max(-float(shock.change @ scales), 0.0) for shock in shocks))
