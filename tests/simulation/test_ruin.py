"""The requirements do what they promise, on scenarios that had no part in finding them."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sheets import EXAMPLES, STANDARD_ERRORS, assessed, example, mixed_sheet, row, sheet

import solvency
from solvency.analyses.preparation import prepare
from solvency.inputs.types import Role

FRESH = 200_000


def with_capital(balance_sheet, capital):
    """The rows edited as a user would: investments scaled until own funds are `capital`."""
    found = prepare(balance_sheet).engine.equation
    scale = 1 + (capital - found.own_funds) / found.investments

    def scaled(position):
        return position._replace(
            value=position.value * scale,
            nominal=position.nominal and position.nominal * scale,
            quantity=position.quantity and position.quantity * scale,
            holdings=tuple(map(scaled, position.holdings)),
        )

    rows = [scaled(p) if p.type.role is Role.INVESTMENT else p for p in balance_sheet.positions]
    return replace(balance_sheet, positions=tuple(rows))


@pytest.mark.study
@pytest.mark.parametrize("name", ["mixed", *EXAMPLES])
def test_holding_the_requirement_ruins_as_often_as_its_level_says(name):
    balance_sheet = mixed_sheet() if name == "mixed" else solvency.load(example(name))
    capital = assessed(balance_sheet, curves=None).capital
    for estimate, chance in ((capital.scr, 0.005), (capital.mcr, 0.15)):
        engine = prepare(with_capital(balance_sheet, estimate.value)).engine
        assert engine.equation.own_funds == pytest.approx(estimate.value)
        normals = np.random.default_rng(7).standard_normal((engine.model.dimension, FRESH))
        ruined = np.mean(engine.equation.loss(engine.run(normals)) > estimate.value)
        assert abs(ruined - chance) < STANDARD_ERRORS * math.sqrt(chance * (1 - chance) / FRESH)


RISKLESS = {
    "cash": [row("cash", 100), row("other liability", 60), row("risk margin", 5)],
    "due within the year": [row("cash", 100), row("best estimate", 60, maturity=0.5)],
    "one payment": [
        row("government bond", 70, country="DE", maturity=12.3),
        row("best estimate", 70, maturity=12.3),
    ],
    "a ladder, beyond the liquid curve": [
        row("government bond", 70, country="DE", maturity=45.0, coupon=0.03),
        row("best estimate", 70, flows=dict.fromkeys(range(1, 45), 3.0) | {45: 103.0}),
    ],
    "in dollars": [
        row("government bond", 70, maturity=7.0, currency="USD", country="US", rating="AA"),
        row("best estimate", 70, maturity=7.0, currency="USD"),
    ],
}


@pytest.mark.parametrize("curves", [0.02, -0.005, None])
@pytest.mark.parametrize("case", RISKLESS)
def test_a_riskless_or_matched_balance_sheet_needs_no_capital(case, curves):
    found = assessed(sheet(*RISKLESS[case]), curves=curves, scenarios=2000, explain=True)
    capital = found.capital
    assert capital.scr == capital.mcr == capital.value_at_risk == (0, 0)
    assert capital.scr_ratio is capital.mcr_ratio is None
    assert capital.ruin_probability == 0


def test_unit_linked_business_leaves_the_market_risk_with_the_policyholder():
    balance_sheet = sheet(
        row("cash", 10), row("unit-linked assets", 90), row("best estimate", 90, line="unit-linked")
    )
    risks = assessed(balance_sheet, scenarios=4000, explain=True).attribution.risks
    assert {risk.module for risk in risks} == {"Life", "Inflation", "Operational"}


def test_an_insolvent_insurer_gets_its_figures_and_a_warning():
    solvent, insolvent = (
        assessed(sheet(row("equity", assets), row("other liability", 80)), explain=True)
        for assets in (100, 50)
    )
    # The SCR depends on the mix and the liabilities, not on the capital held.
    assert insolvent.capital.scr.value == pytest.approx(solvent.capital.scr.value, rel=1e-3)
    assert insolvent.capital.scr_ratio < 0
    assert insolvent.capital.ruin_probability > 0.95
    assert "insolvent" in insolvent.warnings[0]


def test_investments_that_can_be_wiped_out_hold_their_capital_as_cash():
    bank = row("cash", 100, rating="B", issuer="Bank")
    found = assessed(sheet(bank, row("other liability", 80)), explain=True)
    assert found.capital.scr.value == pytest.approx(100)
    assert any("No amount of these investments" in warning for warning in found.warnings)


def test_discretionary_benefits_absorb_their_share_of_a_loss_up_to_their_amount():
    def value_at_risk(benefits, **absorption):
        terms = {"maturity": 1.0}
        rows = (
            row("equity", 100),
            row("best estimate", 80 - benefits, line="with-profit", **terms),
            row("best estimate", benefits, line="discretionary benefits", **terms),
        )
        risks = ("longevity", "mortality", "lapse", "expense", "life_catastrophe")
        insurance = {
            "life": {"with_profit": dict.fromkeys(risks, 0)},
            "operational": {"life_provisions": 0},
        }
        settings = {"insurance": insurance | {"absorption": absorption}}
        return assessed(sheet(*rows), settings).capital.value_at_risk.value

    gross = value_at_risk(0)
    assert value_at_risk(5, bounded=False) == pytest.approx(gross - 5, rel=2e-3)
    assert value_at_risk(50, bounded=False) == pytest.approx(0.2 * gross, rel=2e-3)
    assert value_at_risk(5, limit=0.5) == pytest.approx(gross - 2.5, rel=2e-3)
    due = 0.8 * gross
    assert value_at_risk(60, limit=0.5) == pytest.approx(gross - due + due**2 / 120, rel=2e-3)
