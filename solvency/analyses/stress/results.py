"""What stress tests and the optimiser find."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from solvency.analyses.assessment import FORMULA, SIMULATION, opening_dict
from solvency.analyses.gross_to_net import GrossToNet
from solvency.analyses.stress.factors import in_words
from solvency.inputs.sheet import BalanceSheet, Reporting
from solvency.inputs.totals import Totals
from solvency.problems import counted
from solvency.simulation.results import Capital, Distribution

BOTH = "both"


@dataclass(frozen=True, eq=False)
class Subject:
    """The balance sheet that was studied, and what was assumed of it."""

    sheet: BalanceSheet
    company: Reporting
    curve_source: str
    assumed: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Outcome:
    """The figures of one case."""

    name: str
    totals: Totals
    shares: dict[str, float]  # of the investments, by type
    capital: Capital
    formula: dict[str, Any]  # as in the JSON result
    mix: str | None = None  # the names of its mix and its shock
    shock: str | None = None
    description: str = ""  # of the shock
    assumed: tuple[str, ...] = ()  # on top of the subject's
    warnings: tuple[str, ...] = ()
    distribution: Distribution | None = None  # only where it was asked for, to be drawn
    # Of its mix, before any shock: what is bought of each type, and what more it earns in a year.
    trades: dict[str, float] | None = None
    added_income: float | None = None
    treaty: str | None = None  # the name of its change to the treaties
    reinsurance: GrossToNet | None = None  # of such a case with no shock, and of today beside it

    def scr(self, basis: str) -> float:
        return self.capital.scr.value if basis == SIMULATION else float(self.formula["scr"])

    def added_cost(self, today: "Outcome") -> float | None:
        """Of its treaties over today's, as expected for a year."""
        own, other = self.reinsurance, today.reinsurance
        return own.added_cost(other) if own and other else None

    def saved_per_cost(self, today: "Outcome", basis: str) -> float | None:
        """The fall in the SCR for each unit of added cost."""
        cost = self.added_cost(today)
        return (today.scr(basis) - self.scr(basis)) / cost if cost else None

    def reinsurance_dict(self, today: "Outcome") -> dict[str, Any] | None:
        if self.reinsurance is None:
            return None
        return {
            "added_cost": self.added_cost(today),
            "saved_per_cost": self.saved_per_cost(today, SIMULATION),
            "standard_formula_saved_per_cost": self.saved_per_cost(today, FORMULA),
            **self.reinsurance.to_dict(),
        }

    def ratio(self, basis: str) -> float | None:
        ratio: float | None = self.formula["scr_ratio"]
        return self.capital.scr_ratio if basis == SIMULATION else ratio

    def to_dict(self, subject: Subject) -> dict[str, Any]:
        return {
            **opening_dict(subject.sheet, subject.company, self.totals),
            "mix": self.shares,
            "simulation": self.capital.to_dict(),
            "standard_formula": self.formula,
            "assumed": list(dict.fromkeys((*subject.assumed, *self.assumed))),
            "warnings": list(dict.fromkeys((*self.warnings, *subject.warnings))),
        }


class Sweep(NamedTuple):
    """One or two shares of the investments, or terms of treaties, each over a range."""

    types: tuple[str, ...]
    steps: tuple[tuple[float, ...], ...]  # for each type
    outcomes: dict[tuple[float, ...], Outcome]  # without the pairs that exceed 100%
    terms: tuple[str, ...] = ()  # where treaties are swept: `retention`, `limit` or `share`


class FactorMove(NamedTuple):
    """One term of a shock."""

    factor: str  # as `--shock` spells it
    size: float | None  # None where no move of this factor alone is enough
    kind: str  # "price", "rate" or "amount"
    # Of this move by itself, in years: infinite beyond a billion, and None where no law gives it.
    return_period: float | None = None
    ratios: dict[str, float | None] | None = None  # the SCR ratios after it alone, by basis
    tried: tuple[float, ...] = ()  # where there is no size: the farthest moves that were tried

    @property
    def label(self) -> str:
        return in_words(self.factor)

    @property
    def text(self) -> str:
        size = self.size or 0.0
        sizes = {"price": f"{100 * size:+.2f}%", "rate": f"{1e4 * size:+.1f}bp"}
        amount = np.format_float_positional(size, 5, fractional=False, trim="-")
        return f"{self.factor}={sizes.get(self.kind, amount)}"

    def to_dict(self) -> dict[str, Any]:
        found = {
            "factor": self.factor,
            "shock": self.size and self.text,
            "return_period": _finite(self.return_period),
        }
        if self.ratios:
            found["scr_ratio"] = self.ratios[SIMULATION]
            found["standard_formula_scr_ratio"] = self.ratios[FORMULA]
        return found


@dataclass(frozen=True, eq=False)
class Reverse:
    """What takes the SCR ratio down to a target."""

    target: float
    basis: str  # SIMULATION or FORMULA
    moves: tuple[FactorMove, ...]  # the most likely joint move; empty where none was found
    return_period: float | None
    outcome: Outcome | None  # after that move
    single: tuple[FactorMove, ...]
    obstacle: str = ""  # why nothing was searched for

    @property
    def shock(self) -> str:
        """As `--shock` takes it."""
        return ",".join(move.text for move in self.moves)

    def to_dict(self, subject: Subject) -> dict[str, Any]:
        return {
            "target": self.target,
            "basis": self.basis,
            "shock": self.shock or None,
            "return_period": _finite(self.return_period),
            "result": self.outcome and self.outcome.to_dict(subject),
            "single_factor": [move.to_dict() for move in self.single],
        }


@dataclass(frozen=True, eq=False)
class StressTest:
    subject: Subject
    base: Outcome
    cases: tuple[Outcome, ...]  # mixes, shocks, their pairs; then treaties, and their pairs
    sweep: Sweep | None = None
    reverses: tuple[Reverse, ...] = ()  # for both ratios, the one that was asked for first

    @property
    def assumed(self) -> tuple[str, ...]:
        """The subject's, then the terms of the cases."""
        return tuple(dict.fromkeys(chain(self.subject.assumed, *(c.assumed for c in self._all))))

    @property
    def warnings(self) -> tuple[str, ...]:
        cases = self._all if self.sweep and self.sweep.terms else self.cases
        named = (f"{case.name}: {text}" for case in cases for text in case.warnings)
        return (*self.subject.warnings, *self.base.warnings, *named)

    @property
    def _all(self) -> tuple[Outcome, ...]:
        return (*self.cases, *(self.sweep.outcomes.values() if self.sweep else ()))

    @property
    def headline(self) -> str:
        return f"{self.subject.sheet.source!r}: stress test of {counted(len(self._all), 'case')}"

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {
            "base": self.base.to_dict(self.subject),
            "cases": [
                {
                    "name": case.name,
                    "mix": case.mix,
                    "shock": case.shock,
                    "treaty": case.treaty,
                    "reinsurance": case.reinsurance_dict(self.base),
                    "trades": case.trades,
                    "added_income": case.added_income,
                    "result": case.to_dict(self.subject),
                }
                for case in self._all
            ],
        }
        if self.base.reinsurance:
            found["reinsurance"] = self.base.reinsurance.to_dict()
        if self.reverses:
            asked, other = (each.to_dict(self.subject) for each in self.reverses)
            found["reverse"] = asked | {"other_basis": other}
        return found


def _finite(period: float | None) -> float | None:
    return None if period == np.inf else period


class Trade(NamedTuple):
    type: str
    before: float  # amounts
    after: float
    minimum: float  # the bounds on its share
    maximum: float


@dataclass(frozen=True, eq=False)
class Optimum:
    """Every outcome here is on fresh scenarios, not on those of the search."""

    subject: Subject
    objective: str  # a key of `answers`
    basis: str
    min_ratio: float | None
    turnover_limit: float | None
    today: Outcome
    answers: dict[str, Outcome]  # by objective: return, scr, sharpe, return-on-capital
    sharpe_ratios: dict[str, float | None]  # likewise, and "today"
    returns_on_capital: dict[str, float | None]
    frontier: tuple[Outcome, ...]  # by rising expected return, whatever the ratio
    trades: tuple[Trade, ...]  # to the best mix
    binding: tuple[str, ...]  # the limits that hold the best mix back, in words
    doubts: tuple[str, ...]  # those of the warnings that are about the answer itself
    is_settled: bool  # whether every search converged

    @property
    def assumed(self) -> tuple[str, ...]:
        return (*self.subject.assumed, *self.best.assumed)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.subject.warnings, *self.best.warnings)

    @property
    def best(self) -> Outcome:
        return self.answers[self.objective]

    @property
    def headline(self) -> str:
        mix = ", ".join(f"{name} {share:.0%}" for name, share in self.best.shares.items())
        return f"{self.subject.sheet.source!r}: best mix {mix}"

    @property
    def turnover(self) -> float:
        total = sum(trade.before for trade in self.trades)
        return sum(max(trade.after - trade.before, 0.0) for trade in self.trades) / total

    def to_dict(self) -> dict[str, Any]:
        def brief(outcome: Outcome) -> dict[str, Any]:
            return {
                "mix": outcome.shares,
                "expected_return": outcome.capital.expected_return,
                "scr_ratio": outcome.ratio(SIMULATION),
                "standard_formula_scr_ratio": outcome.ratio(FORMULA),
            }

        def full(name: str, outcome: Outcome) -> dict[str, Any]:
            measures = self.sharpe_ratios[name], self.returns_on_capital[name]
            return brief(outcome) | dict(
                zip(("sharpe_ratio", "return_on_capital"), measures, strict=True)
            )

        return {
            "mix": self.best.shares,
            "expected_return": self.best.capital.expected_return,
            "result": self.best.to_dict(self.subject),
            "objective": self.objective,
            "basis": self.basis,
            "min_ratio": self.min_ratio,
            "binding": list(self.binding),
            "converged": self.is_settled,
            "trades": self.best.trades,
            "added_income": self.best.added_income,
            "today": full("today", self.today),
            "alternatives": {name: full(name, found) for name, found in self.answers.items()},
            "frontier": [brief(outcome) for outcome in self.frontier],
        }
