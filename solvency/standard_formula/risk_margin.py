"""The risk margin by cost of capital (Art. 37-39).

    RM = CoC Σ max(λᵗ, floor) SCR(t) / (1 + r(t + 1))^(t + 1)

SCR(t) is that of a reference undertaking, one for life and one for non-life business, which holds
no market risk and uses no volatility adjustment. Each line's part of it runs off with the present
value of the line's payments.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from solvency.arrays import Floats, sums
from solvency.inputs.lines import UNIT_LINKED, Branch, Line
from solvency.inputs.types import BEST_ESTIMATE, Role
from solvency.liabilities.operational import activity_of
from solvency.standard_formula.calculator import UNDERWRITING, Calculator
from solvency.standard_formula.operational import operational_charge
from solvency.standard_formula.results import Margin
from solvency.standard_formula.tree import Tree
from solvency.valuation.insurer import Insurer
from solvency.valuation.provisions import without_volatility_adjustment

_YEARS = np.arange(152.0)
_HEALTH = {True: Branch.HEALTH_LIFE, False: Branch.HEALTH_NON_LIFE}
_OF_NEW_BUSINESS = (
    "non_life.catastrophe",
    "non_life.lapse",
    "health.catastrophe",
    "health.non_slt.lapse",
)
_NO_NEW_BUSINESS = dict.fromkeys(_OF_NEW_BUSINESS, 0.0)

_Outstanding = dict[Line | None, Floats]


def risk_margin(calculator: Calculator) -> Margin:
    if calculator.insurer.market.has_volatility_adjustment:
        calculator = Calculator(without_volatility_adjustment(calculator.insurer), calculator.rules)
    insurer, rules = calculator.insurer, calculator.rules
    outstanding = _outstanding(insurer)
    curve = insurer.market.basic(insurer.market.currency)
    costs = rules["risk_margin.cost_of_capital"] * curve.discount(_YEARS + 1)
    costs *= np.maximum(rules["risk_margin.decay"] ** _YEARS, rules["risk_margin.decay_floor"])
    first, later = _trees(calculator)
    by_line: dict[Line | None, float] = {}
    total = np.zeros(len(_YEARS))
    for is_life in (True, False):
        lines: _Outstanding = {k: v for k, v in outstanding.items() if k and k.is_life == is_life}
        lines = lines or {None: outstanding.get(None, (_YEARS == 0) * 1.0)}
        lines = _by_risk(calculator, lines)
        run_off = np.sum(list(lines.values()), axis=0)
        capital = run_off / run_off[0] / curve.discount(_YEARS)
        capital[0] = _capital(calculator, first, outstanding, is_life)
        capital[1:] *= _capital(calculator, later, outstanding, is_life, is_later=True)
        total += capital
        for line, amounts in lines.items():
            share = float(amounts.sum() / run_off.sum())
            by_line[line] = by_line.get(line, 0.0) + float(capital @ costs) * share
    years = int(np.flatnonzero(total).max(initial=-1)) + 1
    return Margin(float(total @ costs), by_line, tuple(total[:years].tolist()), first.notices)


def _by_risk(calculator: Calculator, lines: _Outstanding) -> _Outstanding:
    """Each line's run-off, scaled to start at the capital that the line alone would need."""
    if len(lines) == 1:
        return lines
    rules, scaled = calculator.rules, {}
    for line, amounts in lines.items():
        capital = 0.0
        if line in calculator.business:
            each = calculator.business[line]
            alone = {line: each if line.is_life else each.in_run_off()}
            tree = Tree(
                rules, calculator.underwriting(alone), _NO_NEW_BUSINESS, calculator.absorbed
            )
            capital = math.fsum(tree[key].net for key in UNDERWRITING)
            if name := activity_of(line):
                capital += rules[f"operational.{name}_provisions"] * max(each.volumes.gross, 0.0)
        scaled[line] = amounts * (capital / amounts[0])
    return scaled if any(amounts[0] for amounts in scaled.values()) else lines


def _trees(calculator: Calculator) -> tuple[Tree, Tree]:
    """The charges in the first year, and later on, when only claims are left of non-life."""
    positions = calculator.insurer.positions
    first = calculator.tree(
        np.array([float(p.type.role is not Role.INVESTMENT) for p in positions])
    )
    run_off = {
        line: each.in_run_off() if not line.is_life else each
        for line, each in calculator.business.items()
    }
    entered = {k: v for k, v in calculator.entered.items() if not k.startswith(_OF_NEW_BUSINESS)}
    # The Catastrophe sheet's exposures lapse with the policies.
    entered |= _NO_NEW_BUSINESS
    entered["default"] = first["default"].amount
    workings = calculator.underwriting(run_off)
    return first, Tree(calculator.rules, workings, entered, calculator.absorbed)


def _capital(
    calculator: Calculator,
    tree: Tree,
    outstanding: _Outstanding,
    is_life: bool,
    *,
    is_later: bool = False,
) -> float:
    """One reference undertaking's SCR, with today's volumes."""

    def share(lines: Iterable[Line | None]) -> float:
        sizes = {line: outstanding[line][0] for line in lines if line in outstanding and line}
        if not sizes:  # with nothing to go by, it falls to the activity that has a charge
            return float(is_life == (tree["life"].amount > 0))
        return math.fsum(v for k, v in sizes.items() if k.is_life == is_life) / math.fsum(
            sizes.values()
        )

    health = share(line for line in outstanding if line and line.branch in _HEALTH.values())
    if tree["health"].working is None:
        parts = (
            tree["health.slt"].amount,
            tree["health.non_slt"].amount + tree["health.catastrophe"].amount,
        )
        health = parts[not is_life] / sum(parts) if sum(parts) else 0.0
    own = share(outstanding)
    shares = {
        "life": float(is_life),
        "health": health,
        "non_life": float(not is_life),
        "default": own,
    }
    rules = calculator.rules
    gross = rules.aggregate("bscr", {key: tree[key].amount * part for key, part in shares.items()})
    net = rules.aggregate("bscr", {key: tree[key].net * part for key, part in shares.items()})
    net = max(net, gross - calculator.benefits)  # Art. 206(1)
    if "operational" in calculator.entered:
        return net + own * calculator.entered["operational"]
    business = {
        line: each if line.is_life or not is_later else each.in_run_off()
        for line, each in calculator.business.items()
        if line.is_life == is_life
    }
    return net + operational_charge(gross, business, calculator.insurer, rules).amount


def _outstanding(insurer: Insurer) -> _Outstanding:
    """Today's value of each line's payments after each year, income and outgo alike."""
    by_year: _Outstanding = defaultdict(lambda: np.zeros(len(_YEARS)))
    positions = [each for each in insurer.positions if each.type is BEST_ESTIMATE]
    for position in positions:
        for liability in position.liabilities if position.line is not UNIT_LINKED else ():
            years = np.clip(np.ceil(liability.cash_flows().years - 1e-9) - 1, 0, len(_YEARS) - 1)
            values = np.abs(liability.present_values(insurer.market))
            by_year[position.line] += sums(years.astype(np.intp), values, len(_YEARS))
    outstanding = {line: np.cumsum(due[::-1])[::-1] for line, due in by_year.items() if due.any()}
    for position in positions:
        if position.line is UNIT_LINKED and position.value:
            # It follows its assets and has no payments, so the stand-in run-off serves.
            usual = insurer.assumptions.insurance.life[UNIT_LINKED.key].duration
            left = np.maximum(1 - _YEARS / max(3 * (position.duration or usual), 1.0), 0.0) ** 2
            outstanding[UNIT_LINKED] = (
                outstanding.get(UNIT_LINKED, 0.0) + abs(position.value) * left
            )
    return outstanding
