import math

import pytest
from cases import after, own_funds
from sheets import legal, row, sheet


def test_a_put_s_loss_given_default_includes_the_market_risk_that_it_takes_away():
    terms = {"strike": 100.0, "maturity": 1.0, "underlying_price": 100.0, "quantity": 1.0}
    put = row("put option", 7.0, rating="A", issuer="Bank", **terms)
    bare, hedged = (legal(sheet(row("equity", 100), *more))["charges"] for more in ([], [put]))
    assert hedged["market"] < bare["market"] / 2
    loss_given_default = 0.9 * (7 + bare["market"] - hedged["market"])
    assert hedged["default.type_1"] == pytest.approx(3 * deviation(loss_given_default))


def deviation(loss_given_default):
    """Of one counterparty rated A."""
    return math.sqrt(0.0005 * 0.9995) * loss_given_default


def forward(value, nominal, issuer="Bank", **terms):
    terms = {"currency": "USD", "maturity": 1.0, "rating": "A"} | terms
    return row("currency forward", value, nominal=nominal, issuer=issuer, **terms)


def test_a_forward_worth_nil_has_a_loss_given_default():
    dollars = row("cash", 100, currency="USD", legal_class="exempt")
    charges = legal(sheet(dollars, forward(0.0, -100.0)))["charges"]
    assert charges["default.type_1"] == pytest.approx(3 * deviation(0.9 * (25 - charges["market"])))


def test_contracts_net_with_each_other_and_with_nothing_else():
    cash = row("cash", 100, rating="A", issuer="Bank")
    for values, owed in (((12.0, -5.0), 7.0), ((5.0, -12.0), 0.0)):
        pair = forward(values[0], 100.0), forward(values[1], -100.0)
        charges = legal(sheet(cash, *pair), curves=0.0)["charges"]
        assert charges["default.type_1"] == pytest.approx(3 * deviation(100 + 0.9 * owed))


def test_a_hedge_inside_a_fund_counts_as_one_held_directly():
    parts = row("equity", 100, currency="USD"), forward(0.0, -100.0, maturity=0.5)
    direct, within = (legal(sheet(*rows)) for rows in (parts, [row("fund", 100, holdings=parts)]))
    assert within["charges"] == pytest.approx(direct["charges"])


def test_a_failed_counterparty_takes_what_it_owes_beyond_the_collateral():
    held = sheet(row("cash", 100), forward(30.0, 100.0, collateral=10.0))
    settings = {"credit": {"types": {"derivative": {"loss_given_default": 0.5}}}}
    base, case = after(held, shocks="default=Bank,USD=+20%", assumptions=settings)
    assert own_funds(case) - own_funds(base) == pytest.approx(20 - 0.5 * (50 - 12))
    assert case["standard_formula"]["charges"]["market.currency"] == 0


def test_deposits_to_cedants_are_type_1():
    charges = legal(sheet(row("deposits to cedants", 100, rating="A", issuer="Cedant")))["charges"]
    assert charges["default"] == charges["default.type_1"] == pytest.approx(3 * deviation(100))
