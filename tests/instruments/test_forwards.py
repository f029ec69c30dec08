"""Currency forwards and equity futures, against the positions that they cancel or replicate."""

import math

import pytest
from cases import after, own_funds, stressed
from scipy import stats
from sheets import RATE, assert_within_error, assessed, legal, row, sheet

import solvency
from solvency import InputError

OWED = row("other liability", 60)
DOLLARS = row("cash", 100, currency="USD", legal_class="exempt")
SAFE = {"legal_class": "exempt"}


def forward(nominal, maturity=1.0, currency="USD", **terms):
    return row(
        "currency forward",
        0.0,
        currency=currency,
        nominal=nominal,
        maturity=maturity,
        **SAFE | terms,
    )


def future(nominal, maturity=1.0, **terms):
    return row("equity future", 0.0, nominal=nominal, maturity=maturity, **SAFE | terms)


@pytest.mark.parametrize("terms", [{"maturity": 1.0}, {"maturity": 0.25, "is_rolled": True}])
def test_a_fully_hedged_dollar_holding_has_almost_no_currency_risk(terms):
    bare, hedged = (
        assessed(sheet(DOLLARS, OWED, *more)) for more in ([], [forward(-100.0, **terms)])
    )
    assert bare.legal.formula.charges["market.currency"].amount == pytest.approx(25)
    assert hedged.legal.formula.charges["market.currency"].amount == pytest.approx(0, abs=1e-9)
    assert bare.capital.scr.value > 10
    assert abs(hedged.capital.scr.value) < 1e-6


def test_a_hedge_that_ends_within_the_year_counts_for_its_term():
    found = assessed(sheet(DOLLARS, OWED, forward(-100.0, 0.25)))
    assert found.legal.formula.charges["market.currency"].amount == pytest.approx(25 * 0.75)
    assert any("Art. 209" in text for text in found.assumed)
    # Three quarters of the year's variance are left open.
    bare = assessed(sheet(DOLLARS, OWED)).capital.value_at_risk.value
    assert found.capital.value_at_risk.value == pytest.approx(math.sqrt(0.75) * bare, rel=0.05)


def test_a_short_contract_s_loss_counts_in_full():
    charges = legal(sheet(row("cash", 100), future(50.0, 0.25), forward(40.0, 0.25)))["charges"]
    assert charges["market.equity"] == pytest.approx(0.39 * 50)
    assert charges["market.currency"] == pytest.approx(0.25 * 40)


def test_a_long_future_and_cash_are_shares():
    real, synthetic = (
        assessed(sheet(*assets, OWED))
        for assets in ([row("equity", 100)], [row("cash", 100, **SAFE), future(100.0)])
    )
    assert synthetic.capital.scr.value == pytest.approx(real.capital.scr.value)
    assert synthetic.legal.formula.scr == pytest.approx(real.legal.formula.scr)


def test_a_future_that_is_not_rolled_bears_only_its_own_months():
    found = assessed(sheet(row("cash", 200), future(100.0, 0.25), OWED), {"preset": "formula"})
    worst = math.exp(0.06 * 0.25 + 0.2 * 0.5 * stats.norm.ppf(0.005)) / (1 + RATE) ** 0.25
    assert_within_error(found.capital.value_at_risk, 100 * (1 - worst))


def test_a_future_on_an_emerging_market_is_type_2():
    charges = legal(sheet(row("cash", 100), future(100.0, country="BR")))["charges"]
    assert charges["market.equity.type_2"] == pytest.approx(49)


def test_a_shock_moves_them_by_their_nominal():
    held = sheet(row("cash", 500), future(-80.0, 0.25), forward(200.0, 2.0))
    base, case = after(held, shocks="equity=-30%,USD=+10%")
    assert own_funds(case) - own_funds(base) == pytest.approx(0.3 * 80 + 0.1 * 200)


def test_a_forward_in_the_reporting_currency_is_refused():
    with pytest.raises(InputError, match="the reporting currency"):
        assessed(sheet(row("cash", 100), forward(100.0, currency="EUR")))


def test_a_mix_hedges_a_share_of_what_is_open():
    held = sheet(
        DOLLARS, row("equity", 50, currency="GBP"), row("other liability", 20, currency="USD")
    )
    cases = stressed(held, mixes=["hedge.USD=50%", "currency hedge=100%"])["cases"]
    half, whole = (case["result"]["standard_formula"]["charges"] for case in cases)
    assert half["market.currency"] == pytest.approx(0.25 * (40 + 50))
    assert whole["market.currency"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("mix", ["swap.12y=50%", "swap.12y=500"])
def test_a_mix_adds_the_swap_that_one_would_enter(mix):
    rows = row("cash", 1000), row("best estimate", 800, line="annuities", maturity=12.0)
    terms = {"nominal": 500.0, "maturity": 12.0, "rating": "A", "legal_class": "margined"}
    entered = legal(sheet(*rows, row("interest rate swap", 0.0, coupon=RATE, **terms)))
    base, case = after(sheet(*rows), mixes=mix)
    assert case["standard_formula"]["charges"] == pytest.approx(entered["charges"])
    assert case["simulation"]["scr"]["value"] < 0.8 * base["simulation"]["scr"]["value"]


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ("hedge.JPY=50%", "Use one of: USD"),
        ("swap=15", "no clear unit"),
        ("swap=-50000%", "Give -500% to 500%"),
        ("swap.99y=10%", "Give 1 to 60"),
        ("currency forward=10%", "hedge.USD=50%"),
    ],
)
def test_a_hedge_that_cannot_be_is_refused(mix, message):
    with pytest.raises(InputError, match=message):
        stressed(sheet(DOLLARS, OWED), mixes=mix)


def test_a_short_contract_that_is_closed_out_bears_no_charge():
    pairs = forward(40.0, 0.25), forward(-40.0, 0.25), future(40.0, 0.1), future(-40.0, 0.1)
    assert legal(sheet(row("cash", 100), *pairs))["charges"]["market"] == pytest.approx(0, abs=1e-9)


def test_a_name_that_contradicts_the_sign_is_doubted(tmp_path):
    path = tmp_path / "signs.csv"
    rows = "Cash,cash,100,,,\nUSD sold,currency forward,0,USD,{},1\n"
    for nominal, doubts in ((50, 1), (-50, 0)):
        path.write_text("item,type,value,currency,nominal,maturity\n" + rows.format(nominal))
        assert sum("buys USD" in text for text in solvency.load(path).warnings) == doubts
