"""The risk margin's move with interest rates."""

import math

import pytest
from sheets import RATE, assessed, legal, row, sheet

from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import ALL, Shock
from solvency.market.states import MarketStates
from solvency.readers.workbook.assumptions import settings_of

ANNUITIES = row("best estimate", 80, item="annuities", line="annuities", maturity=20.0)
CLAIMS = row("best estimate", 50, item="claims", line="motor liability", maturity=2.0)
FALL = Shock("", parallel={ALL: -0.01})
GROWTH = (1 + RATE) / (1 + RATE - 0.01)


def analysis(*rows, assumptions=None, curves=RATE, **options):
    settings = settings_of(assumptions or {}, "assumptions")
    return prepare(sheet(row("cash", 200), *rows), curves=curves, settings=settings, **options)


def growth(*rows, **options):
    before = analysis(*rows, **options)
    return shocked(before, FALL).insurer.totals.risk_margin / before.insurer.totals.risk_margin


@pytest.mark.parametrize("preset", ["history", "formula"])
@pytest.mark.parametrize(
    ("terms", "years"),
    [({"line": "life"}, 21), ({"line": "non-life"}, 3), ({"line": "life", "maturity": 5.0}, 5)],
)
def test_it_follows_its_own_business_or_its_own_term(terms, years, preset):
    margin = row("risk margin", 9, **terms)
    found = growth(ANNUITIES, CLAIMS, margin, assumptions={"preset": preset})
    assert found == pytest.approx(GROWTH**years)


@pytest.mark.parametrize("rules", ["2016", "2027"])
def test_it_grows_as_the_cost_of_capital_does_when_worked_out_again(rules):
    flows = {float(year): 30.0 - year for year in range(1, 30)}

    def worked_out(rate):
        value = math.fsum(amount / (1 + rate) ** year for year, amount in flows.items())
        claims = row("best estimate", value, line="motor liability", flows=flows)
        return analysis(claims, row("risk margin", 0, is_blank=True), curves=rate, rules=rules)

    today, fallen = worked_out(RATE), worked_out(RATE - 0.01)
    moved = shocked(today, FALL).insurer.totals.risk_margin
    assert moved == pytest.approx(fallen.insurer.totals.risk_margin, rel=1e-4)


def test_that_of_unit_linked_business_stays():
    linked = row("unit-linked assets", 100), row("best estimate", 95, line="unit-linked")
    assert growth(ANNUITIES, *linked, row("risk margin", 2, line="unit-linked")) == 1


def test_the_simulation_moves_it_unless_told_not_to_and_the_formula_never_does():
    def rows(*more):
        return sheet(row("cash", 200), ANNUITIES, *more)

    def scr(book, **settings):
        found = assessed(book, settings, only="simulation", scenarios=2048)
        return pytest.approx(found.capital.scr.value, rel=1e-6)

    running, fixed = rows(row("risk margin", 9)), rows(row("other liability", 9))
    assert scr(running) == scr(rows(row("risk margin", 9, maturity=21.0))).expected
    assert scr(running, risk_margin={"simulated": False}) == scr(fixed).expected
    assert legal(running)["scr"] == pytest.approx(legal(fixed)["scr"])


@pytest.mark.parametrize("terms", [{}, {"maturity": 40.0}])
def test_restated_to_other_rules_it_is_worth_its_payments(terms):
    long = ANNUITIES._replace(maturity=45.0)
    found = analysis(long, row("risk margin", 9, **terms), curves=None, rules="2027")
    assert found.engine.equation.loss(found.engine.year_end(MarketStates(1))) == pytest.approx(0)
