import math

import pytest
import QuantLib as ql
from scipy import stats
from sheets import RATE, assert_within_error, assessed, row, sheet

from solvency import InputError
from solvency.analyses.preparation import prepare
from solvency.instruments.option import black_scholes

STILL_RATES = {"rates": {"factors": []}}


def price(kind, spot, strike, years, volatility):
    growth = (1 + RATE) ** years
    sign = ql.Option.Call if kind == "call option" else ql.Option.Put
    return ql.blackFormula(sign, strike, spot * growth, volatility * math.sqrt(years), 1 / growth)


def option(kind, strike, years, quantity=1.0, **changes):
    terms = {"strike": strike, "maturity": years, "underlying_price": 100.0}
    terms |= {"quantity": quantity, "volatility": 0.25} | changes
    return row(kind, (quantity or 1.0) * price(kind, 100, strike, years, 0.25), **terms)


@pytest.mark.parametrize(("kind", "sign"), [("call option", 1), ("put option", -1)])
@pytest.mark.parametrize("strike", [60, 100, 150])
def test_prices_agree_with_quantlib(kind, sign, strike):
    ours = black_scholes(sign, 100, strike / (1 + RATE) ** 3, 0.25 * math.sqrt(3))
    assert ours == pytest.approx(price(kind, 100, strike, 3, 0.25), rel=1e-12)


def test_a_blank_volatility_or_quantity_follows_from_the_value():
    def solved(position):
        return prepare(sheet(position), curves=RATE).insurer.holdings[0].instrument

    assert solved(option("put option", 90, 2.0, volatility=None)).volatility == pytest.approx(0.25)
    assert solved(option("put option", 90, 2.0, quantity=None)).quantity == pytest.approx(1)


def test_a_put_at_the_year_end_is_a_floor_under_the_shares():
    put = option("put option", 90, 1.0)
    found = assessed(sheet(row("equity", 100), put, row("other liability", 50)))
    assert found.capital.value_at_risk.value == pytest.approx(100 + put.value - 90 / (1 + RATE))


@pytest.mark.parametrize("years", [0.25, 3.0])
def test_a_written_call_loses_what_its_shares_gain(years):
    call = option("call option", 105, years, quantity=-1.0)
    lognormal = STILL_RATES | {"preset": "formula"}
    found = assessed(sheet(row("cash", 200), call, row("other liability", 50)), lognormal)
    held = min(years, 1.0)
    spot = 100 * math.exp(0.06 * held + 0.2 * math.sqrt(held) * stats.norm.ppf(0.995))
    owed = price("call option", spot, 105, years - held, 0.25) / (1 + RATE) ** held
    assert_within_error(found.capital.value_at_risk, owed + call.value)


def test_a_value_that_the_terms_cannot_give_is_refused():
    slipped = option("put option", 100, 1.0, quantity=1000.0)._replace(value=9.0)
    with pytest.raises(InputError, match="quantity × price / unit"):
        assessed(sheet(row("cash", 100), slipped))


def test_a_value_that_implies_no_volatility_is_doubted():
    free = option("put option", 100, 1.0, volatility=None)._replace(value=0.0)
    warnings = assessed(sheet(row("equity", 100), free), only="standard-formula").warnings
    assert any("implies a volatility of 0.0%" in text for text in warnings)
