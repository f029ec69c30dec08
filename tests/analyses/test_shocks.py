"""Own funds after each kind of shock, against a calculation by hand."""

import math

import pytest
from cases import after, assert_same_figures, intricate_sheet, own_funds, stressed, template_sheet
from scipy.stats import norm
from sheets import example, legal, row, sheet

import solvency
from solvency.analyses.preparation import prepare
from solvency.analyses.stress.shocked_insurer import shocked
from solvency.analyses.stress.shocks import Shock

BOND = row("government bond", 100, maturity=10.0, country="DE")
ITALIAN, BLANK = BOND._replace(country="IT"), BOND._replace(country=None)
CREDIT = row("corporate bond", 100, maturity=5.0, rating="A", issuer="Mill")
ANNUITIES = row("best estimate", 80, line="annuities", maturity=20.0)
SAVINGS = row("best estimate", 80, line="with-profit", maturity=20.0)
CLAIMS = row("best estimate", 80, line="motor liability", maturity=2.0)
BONUSES = row("best estimate", 10, line="discretionary benefits", maturity=5.0)
SETTINGS = {
    "insurance": {"profit_share": 0.5},
    "credit": {
        "ratings": {"A": {"spread": 0.01}, "BBB": {"spread": 0.02}},
        "types": {"corporate_bond": {"loss_given_default": 0.6}},
    },
}


def change(shock, *rows):
    base, case = after(sheet(row("cash", 500), *rows), shocks=shock, assumptions=SETTINGS)
    return own_funds(case) - own_funds(base)


def repriced(value, years, move):
    return value * ((1.02 / (1.02 + move)) ** years - 1)


@pytest.mark.parametrize(
    ("shock", "rows", "expected"),
    [
        ("equity=-30%", [row("equity", 100), row("equity type 2", 50), row("property", 9)], -45),
        ("listed equity=-30%", [row("equity", 100), row("equity type 2", 50)], -30),
        ("property=-25%", [row("equity", 100), row("property", 40)], -10),
        ("equity=-100%", [row("equity", 100)], -100),
        ("equity=-30%,USD=-10%", [row("equity", 100, currency="USD")], -37),
        ("currency=+10%", [row("other liability", 50, currency="GBP"), row("equity", 9)], -5),
        ("currency=-100%", [row("loan", 9, flows={1.0: 10.0}, currency="USD")], -9),
        ("rates=+100bp", [BOND, ANNUITIES], repriced(100, 10, 0.01) - repriced(80, 20, 0.01)),
        ("twist=+100bp", [ANNUITIES], -repriced(80, 20, 0.005)),
        ("rates.5y=0bp,rates.15y=-1%", [BOND], repriced(100, 10, -0.005)),
        ("spreads.A=+100bp", [CREDIT, BOND], 100 * math.expm1(-0.05)),
        ("spreads.BBB=+100bp", [CREDIT], 0),
        ("spreads.government=+50bp", [CREDIT, BOND], 100 * math.expm1(-0.05)),
        ("spreads.IT=+200bp", [CREDIT, BOND, ITALIAN], 100 * math.expm1(-0.2)),
        ("spreads=+100bp", [ITALIAN, BLANK], 0),
        (
            "spreads.it=+1%,spreads.government=+50bp",
            [BOND, ITALIAN],
            100 * (math.expm1(-0.05) + math.expm1(-0.1)),
        ),
        ("spreads.IT=+200bp", [BLANK], 100 * math.expm1(-0.22 * 0.2)),
        ("spreads.IT=+2%,spreads.government=+1%", [BLANK], 100 * math.expm1(-0.1 - 0.22 * 0.1)),
        ("spreads.IT=+2%,spreads.mixed=+1%", [BLANK], 100 * math.expm1(-0.1)),
        ("downgrade=20%", [CREDIT, BOND], 20 * math.expm1(-0.05)),
        ("default=Mill", [CREDIT, row("equity", 10, issuer="Mill")], -70),
        ("default=largest", [CREDIT, CREDIT._replace(issuer="Other", value=50)], -60),
        ("reserves=+10%", [CLAIMS, row("reinsurance recoverable", 30, line="motor liability")], -5),
        ("life provisions=+5%", [CLAIMS, ANNUITIES], -4),
        ("loss=12.5", [], -12.5),
        ("equity=-10%", [row("equity", 100), SAVINGS, BONUSES], -10 + 5 - 5**2 / (4 * 6.1)),
        ("equity=-50%", [row("equity", 100), SAVINGS, BONUSES], -50 + 6.1),
        ("reserves=+10%", [CLAIMS, SAVINGS, BONUSES], -8),
        ("equity=-30%", [row("fund", 50, holdings=(row("equity", 20), row("cash", 30)))], -6),
        (
            "equity=-30%",
            [row("unit-linked assets", 100), row("best estimate", 90, line="unit-linked")],
            -3,
        ),
    ],
)
def test_own_funds_by_hand(shock, rows, expected):
    assert change(shock, *rows) == pytest.approx(expected, abs=1e-6)


def test_an_option_is_repriced():
    def put(spot):
        strike = 90 / 1.02
        d = math.log(spot / strike) / 0.25 + 0.125
        return strike * norm.cdf(0.25 - d) - spot * norm.cdf(-d)

    terms = {"strike": 90.0, "underlying_price": 100.0, "maturity": 1.0, "volatility": 0.25}
    held = row("put option", put(100), **terms)
    assert change("equity=-30%", held) == pytest.approx(put(70) - put(100))


def test_the_requirements_are_those_of_the_sheet_that_is_left():
    case = after(sheet(row("equity", 100), BOND, ANNUITIES), shocks="equity=-30%,rates=+1%")[1]
    left = sheet(
        row("equity", 70),
        BOND._replace(value=100 + repriced(100, 10, 0.01)),
        ANNUITIES._replace(value=80 + repriced(80, 20, 0.01)),
    )
    fresh = legal(left, curves=0.03)
    assert case["standard_formula"]["charges"] == pytest.approx(fresh["charges"])


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (intricate_sheet, {}),
        (template_sheet, {}),
        (lambda: solvency.load(example("composite")), {"curve": None, "rules": "2027"}),
        (lambda: solvency.load(example("life"), volatility_adjustment=True), {"curve": None}),
    ],
)
def test_a_shock_of_next_to_nothing_gives_the_base(make, options):
    shocks = ["equity=0%,rates=0bp,spreads=0bp,reserves=0%,currency=0%", "rates=+0.000001bp"]
    found = stressed(make(), shocks=shocks, **options)
    for case in found["cases"]:
        assert_same_figures(found["base"], case["result"], tolerance=1e-5)


def test_everything_may_be_lost():
    case = after(intricate_sheet(), shocks="equity=-100%,property=-100%,currency=-100%")[1]
    assert not {"equity", "property", "put option"} & case["mix"].keys()


def test_a_templates_swap_has_no_government_spread():
    def fall(matching):
        settings = {"stand_ins": {"template": {"matching": matching}}}
        base, case = after(template_sheet(), shocks="spreads.government=50bp", assumptions=settings)
        return own_funds(base) - own_funds(case)

    assert fall(0.5) == pytest.approx(fall(1.0))
    assert fall(1.0) > 0


def test_collateral_is_kept_in_a_default():
    secured = CREDIT._replace(collateral=40.0)
    assert change("default=Mill", secured) == pytest.approx(-0.6 * 60)


@pytest.mark.parametrize("fall", [0.05, 0.2, 0.5])
def test_a_shock_uses_up_the_room_that_the_next_loss_would_have_had(fall):
    """Two losses in turn are absorbed as their sum is."""
    owed = row("best estimate", 50, line="with-profit", maturity=5.0)
    today = prepare(sheet(row("property", 100), owed, BONUSES), curves=0.02)
    hit = shocked(today, Shock("", equities={"property": -fall})).insurer
    cut = BONUSES.value - hit.position(hit.profit_sharing.owners[0]).value
    further = hit.profit_sharing.absorbed(4.0, BONUSES.value - cut)
    at_once = today.insurer.profit_sharing.absorbed(100 * fall + 4.0, BONUSES.value)
    assert cut + further == pytest.approx(at_once)


@pytest.mark.parametrize(("shock", "is_warned"), [("USD=-20%", True), ("currency=-20%", False)])
def test_a_peg_that_a_shock_breaks_is_named(shock, is_warned):
    held = [row("cash", 50, currency=code) for code in ("USD", "HKD")]
    _, result = after(sheet(*held, row("other liability", 10)), shocks=[shock], scenarios=256)
    assert ("HKD is pegged to USD" in " ".join(result["warnings"])) == is_warned
