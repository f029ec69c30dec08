"""The limits that the optimiser keeps where the user sets none, on investments of 1,000."""

import pytest
from cases import optimised
from sheets import row, sheet

from solvency import InputError


def bond(value, rating, **terms):
    return row("corporate bond", value, rating=rating, duration=1.0, **terms)


def best(*rows, cash=100.0, **options):
    """With so much capital that only the limits hold the return back."""
    rest = 1000 - cash - sum(each.value for each in rows)
    held = row("cash", cash), row("covered bond", rest, rating="AAA", duration=1.0), *rows
    whole = sheet(*held, row("other liability", 100))
    return optimised(whole, **{"min_ratio": "100%", "scenarios": 1024} | options)


def said(found, kind="assumed"):
    return " ".join(found["result"][kind])


def loans(value=50):
    return row("loan", value, rating="BBB", duration=1.0)


@pytest.mark.parametrize(("rating", "threshold"), [("A", 0.03), ("BBB", 0.015)])
def test_a_named_issuer_is_bought_up_to_its_threshold(rating, threshold):
    """Art. 185, on a base that leaves out the cash (Art. 184)."""
    found = best(bond(4, rating, issuer="Acme"), bond(1, rating, issuer="Other", item="b"))
    base = 1 - found["mix"]["cash"]
    assert 0.8 * found["mix"]["corporate bond"] == pytest.approx(threshold * base, rel=1e-4)
    assert found["result"]["standard_formula"]["charges"]["market.concentration"] < 1e-3
    assert "no named issuer is bought above" in said(found)
    assert any('"Acme"' in text for text in found["binding"])


def test_what_is_past_a_limit_today_may_stay_but_not_grow():
    found = best(bond(50, "BBB", issuer="Acme"), loans(300), cash=5.0)
    assert found["trades"] == {}
    assert "at most today's 30% in loan" in said(found)


def test_loans_are_capped_and_cash_has_a_floor():
    found = best(loans())
    assert found["mix"] == pytest.approx({"loan": 0.1, "cash": 0.02, "covered bond": 0.88})
    assert "at least 2% in cash; at most 10% in loan" in said(found)


@pytest.mark.parametrize("rating", ["BB", "unrated"])
def test_weak_credit_is_counted_through_funds(rating):
    fund = row("fund", 40, holdings=(bond(10, rating), bond(30, "A")))
    assert best(fund)["mix"]["fund"] == pytest.approx(0.1 / 0.25)


def test_a_distressed_price_makes_weak_credit():
    cheap = row("corporate bond", 50, rating="BBB", maturity=2.0, coupon=0.02, nominal=56.0)
    assert best(cheap)["mix"]["corporate bond"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("options", "loan"),
    [
        ({"limits": "loan<=30%"}, 0.3),
        ({"limits": "loan>=1%"}, 0.1),  # a minimum is not a limit of that kind
        ({"limits": ["loan<=100%", "cash>=0%"]}, 1.0),
        ({"assumptions": {"prudence": {"maximum": {"loan": 1.0}}}}, 0.98),
        ({"assumptions": {"prudence": {"apply": False}}}, 1.0),
    ],
)
def test_the_users_limit_of_that_kind_replaces_it(options, loan):
    assert best(loans(), **options)["mix"]["loan"] == pytest.approx(loan)


@pytest.mark.parametrize("limit", ["issuer<=4%", "sub-investment grade<=4%"])
def test_the_users_own_ceiling_forces_a_sale(limit):
    found = best(bond(50, "BB", issuer="Acme"), limits=limit)
    assert found["trades"]["corporate bond"] == pytest.approx(-10)


def test_a_prudent_limit_gives_way_to_the_users_and_says_so():
    found = best(bond(5, "A", issuer="Acme"), loans(), limits="corporate bond>=20%")
    assert found["mix"]["corporate bond"] == pytest.approx(0.2, abs=1e-5)
    assert found["mix"]["loan"] == pytest.approx(0.1)
    assert "go past the concentration threshold of 3%" in said(found, "warnings")


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        (["issuer<=1%", "corporate bond>=20%"], 'keeps the maximum of 1% in "Acme"'),
        (["issuer>=1%"], "takes only a maximum"),
    ],
)
def test_ceilings_that_cannot_hold_are_refused(limits, words):
    with pytest.raises(InputError, match=words):
        best(bond(5, "A", issuer="Acme"), limits=limits)


@pytest.mark.parametrize(("issuer", "is_warned"), [("Bank", True), (None, False)])
def test_cash_that_piles_up_at_one_bank_is_a_warning(issuer, is_warned):
    held = row("cash", 10, issuer=issuer, rating="AA"), row("equity", 90)
    found = optimised(sheet(*held, row("other liability", 50)), objective="scr", scenarios=1024)
    assert ('as cash at "Bank", against 20% today' in said(found, "warnings")) == is_warned
