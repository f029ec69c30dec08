"""Each kind of asset that the law treats apart, against its article's own figures."""

import datetime
import math

import pytest
from sheets import assessed, example, legal, row, sheet

import solvency
from solvency.inputs.legal import Exposure, FundsItem
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import Underwriting

BUND = row("government bond", 900, duration=5.0, country="DE")
BBB_BOND, BBB_STATE, STEP_2_STATE = 12.5, 7.0, 5.5  # on 100 at a duration of 5


def charges(*rows, company=None, rules=None, **parts):
    company = {"symmetric_adjustment": 0.0} | (company or {})
    return legal(sheet(*rows, company=company, **parts), rules=rules)["charges"]


def one_name(loss, chance):
    return 3 * math.sqrt(chance * (1 - chance)) * loss


@pytest.mark.parametrize(
    ("country", "currency", "year", "legal_class", "charge"),
    [
        ("HR", "EUR", 2022, None, BBB_BOND),
        ("HR", "EUR", 2023, None, 0),
        ("BG", "BGN", 2025, None, 0),
        ("BG", "EUR", 2026, None, 0),
        ("GB", "GBP", 2020, None, 0),
        ("GB", "GBP", 2021, None, BBB_STATE),
        ("PL", "EUR", 2025, None, BBB_BOND),
        ("EC", "USD", 2025, None, BBB_BOND),
        ("EU", "USD", 2025, None, 0),
        (None, "SEK", 2025, None, 0),
        (None, "CHF", 2025, None, BBB_BOND),
        ("IT", "EUR", 2025, "foreign currency", BBB_BOND),
        ("IT", "EUR", 2025, "unlisted authority", STEP_2_STATE),
        ("US", "USD", 2025, "unlisted authority", BBB_BOND),
    ],
)
def test_public_debt_by_date_currency_and_level(country, currency, year, legal_class, charge):
    terms = {"country": country, "currency": currency, "legal_class": legal_class}
    bond = row("government bond", 100, rating="BBB", duration=5.0, **terms)
    balance = sheet(bond, company={"date": datetime.date(year, 12, 31)})
    found = assessed(balance, only="standard-formula")
    assert found.legal.formula.charges["market.spread"].amount == pytest.approx(charge)
    assert (found.analysis.insurer.holdings[0].rating is None) == (charge == 0)


def test_a_state_is_one_name_without_an_issuer():
    bond = row("government bond", 50, rating="BB", duration=5.0, country="TR")
    assert charges(BUND, bond, bond)["market.concentration"] == pytest.approx(0.73 * (100 - 15))


def test_a_short_duration_beside_a_maturity_is_a_floating_rate_in_both_modules():
    terms = {"rating": "BBB", "maturity": 5.0, "coupon": 0.03}
    by_duration = charges(row("corporate bond", 100, duration=0.25, **terms))
    assert by_duration == charges(row("corporate bond", 100, next_fixing=0.25, **terms))
    assert by_duration["market.interest"] == pytest.approx(100 * (1 - (1.02 / 1.034) ** 0.25))


def test_a_floating_deposit_has_spread_risk_to_its_end():
    deposit = row("deposit", 100, rating="BBB", maturity=5.0)
    assert charges(deposit._replace(duration=0.25)) == charges(deposit)


@pytest.mark.parametrize(
    ("rules", "second", "is_large"),
    [("2016", 400, False), ("2016", 500, True), ("2027", 500, False), ("2027", 800, True)],
)
def test_the_mortgage_limit_is_for_all_that_a_borrower_owes(rules, second, is_large):
    loans = [row("mortgage", v, duration=5.0, issuer="B", collateral=2 * v) for v in (600, second)]
    found = charges(*loans, company={"unit": 1000.0}, rules=rules)
    assert found["market.spread"] == pytest.approx(is_large * 0.075 * (600 + second))


@pytest.mark.parametrize(
    ("short", "loss"),
    [
        ({"value": -40, "issuer": "A"}, 0.39 * 60),
        ({"value": -140, "issuer": "A"}, 0),
        ({"value": -40}, 39),
        ({"value": -40, "issuer": "B", "legal_class": "hedge"}, 0.39 * 60),
    ],
)
def test_a_short_share_offsets_its_own_issuer_or_as_a_hedge(short, loss):
    rows = (
        BUND,
        row("equity", 100, issuer="A"),
        row("equity", 10, issuer="C"),
        row("equity", **short),
    )
    assert charges(*rows)["market.equity"] == pytest.approx(loss + 3.9)


def test_a_short_bond_does_not_cancel_another_issuers_spread_risk():
    bonds = (
        row("corporate bond", v, rating="BBB", duration=5.0, issuer=str(v)) for v in (100, -100)
    )
    assert charges(BUND, *bonds)["market.spread"] == pytest.approx(BBB_BOND)


def test_a_partly_deducted_participation_loses_only_on_the_rest():
    stake = row("participation", 200, issuer="Bank", currency="USD")
    found = charges(BUND, stake, own_funds=(FundsItem("participations", 50),))
    assert found["market.equity"] == pytest.approx(0.22 * 150)
    assert found["market.currency"] == pytest.approx(0.25 * 150)
    assert found["market.concentration"] == pytest.approx(0.73 * (150 - 0.015 * 1050))


@pytest.mark.parametrize(
    ("kind", "terms", "loss"),
    [
        ("property", {"country": "CH", "currency": "EUR"}, 25),
        ("property", {"country": "TH"}, 25),
        ("property", {"country": "DK"}, 0.39),
        ("equity", {"country": "US"}, 25),
        ("equity", {"country": "US", "currency": "EUR"}, 0),
        ("fund", {"country": "GB"}, 0),
    ],
)
def test_the_currency_of_a_building_or_a_share(kind, terms, loss):
    assert charges(row(kind, 100, **terms))["market.currency"] == pytest.approx(loss)


def test_an_eltifs_shares_are_type_1():
    fund = row("fund", 100, legal_class="type 1", holdings=(row("equity type 2", 100),))
    assert charges(fund)["market.equity.type_1"] == pytest.approx(39)


@pytest.mark.parametrize(("legal_class", "loss"), [(None, 1000), ("set-off", 400)])
def test_an_overdraft_is_netted_only_with_a_right_of_set_off(legal_class, loss):
    bank = {"issuer": "Bank", "rating": "A"}
    rows = row("cash", 1000, **bank), row("cash", -600, legal_class=legal_class, **bank)
    found = assessed(sheet(*rows), only="standard-formula")
    assert found.legal.formula.charges["default.type_1"].amount == pytest.approx(
        one_name(loss, 0.0005)
    )
    assert any("set-off" in text for text in found.warnings)


def test_a_negative_premium_provision_belongs_to_its_treaty():
    terms = {"issuer": "Re", "rating": "A", "line": "fire and property", "duration": 1.0}
    claims = row("reinsurance recoverable", 1000, **terms)
    unearned = row("reinsurance recoverable", -600, legal_class="premium provision", **terms)
    trace = assessed(sheet(claims, unearned), only="standard-formula", explain=True).legal.trace
    assert [each.value for each in trace.counterparties[0].exposures] == [400]


def test_a_reinsurers_debt_takes_its_rating():
    treaty = row("reinsurance recoverable", 200, issuer="Re", rating="AA", duration=1.0)
    found = charges(treaty, row("receivable", 800, issuer="RE"))
    assert found["default"] == pytest.approx(one_name(500, 0.0001))


def test_a_reinsurer_who_owes_nothing_answers_for_the_event_cover():
    owing, waiting = (
        row("reinsurance recoverable", value, issuer=name, rating="A", duration=1.0)
        for name, value in (("Quota", 10), ("Excess", 0))
    )
    exposures = Exposure("largest fire", 5000), Exposure("retention", 100)
    balance = sheet(BUND, owing, waiting, exposures=exposures)
    trace = assessed(balance, only="standard-formula", explain=True).legal.trace
    losses = {each.name: each.loss for each in trace.counterparties}
    assert losses == pytest.approx({"Quota": 5, "Excess": 0.25 * 4900})


@pytest.mark.parametrize(("count", "type_2"), [(15, 0), (16, 0.15 * 160)])
def test_deposits_with_over_15_cedants_are_type_2(count, type_2):
    found = charges(*(row("deposits to cedants", 10, issuer=f"C{n}") for n in range(count)))
    assert found["default.type_2"] == pytest.approx(type_2)
    assert bool(found["default.type_1"]) != bool(type_2)


def test_an_unrated_insurer_goes_by_its_solvency_ratio():
    loan = row("loan", 100, duration=5.0, issuer="Sister", solvency_ratio=1.485)  # step 2.5
    treaty = row("reinsurance recoverable", 100, duration=1.0, solvency_ratio=1.625)
    found = charges(BUND, loan, treaty)
    assert found["market.spread"] == pytest.approx((7.0 + 12.5) / 2)
    assert found["market.concentration"] == pytest.approx(0.27 * (100 - 15))
    assert found["default.type_1"] == pytest.approx(one_name(50, 0.00075))


def test_names_that_differ_in_their_legal_form_get_a_warning():
    rows = (row("cash", 10, issuer=name) for name in ("Nordbank", "Nordbank AG", "Südbank AG"))
    warnings = " ".join(assessed(sheet(*rows), only="standard-formula").warnings)
    assert '"Nordbank AG"' in warnings and "Südbank" not in warnings


@pytest.mark.parametrize("name", ["composite", "hedged"])
def test_the_trace_adds_up_to_the_charges(name):
    result = solvency.assess(example(name), only="standard-formula")
    tables, found = result.tables, result.to_dict()["standard_formula"]["charges"]
    assert tables["spread"].charge.sum() == pytest.approx(found["market.spread"])
    assert math.hypot(*tables["concentration"].charge) == pytest.approx(
        found["market.concentration"]
    )
    debts = tables["type_2_exposures"].charge.sum() if "type_2_exposures" in tables else 0
    assert debts == pytest.approx(found["default.type_2"])
    loss, chance = (tables["counterparties"][c] for c in ("loss_given_default", "probability"))
    assert tables["type_1_exposures"].loss_given_default.sum() == pytest.approx(loss.sum())
    names = list(zip(loss, chance, strict=True))
    variance = sum(1.5 * p * (1 - p) / (2.5 - p) * x**2 for x, p in names) + sum(
        p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * x * y
        for x, p in names
        for y, q in names
    )
    assert 3 * math.sqrt(variance) == pytest.approx(found["default.type_1"])


@pytest.mark.parametrize(("country", "chance"), [("FR", 0.0001), ("US", 0.005), ("KY", 0.042)])
def test_a_solvency_ratio_counts_in_full_only_in_the_eea(country, chance):
    treaty = row("reinsurance recoverable", 100, duration=1.0, country=country, solvency_ratio=2.5)
    trace = assessed(sheet(treaty), only="standard-formula", explain=True).legal.trace
    assert trace.counterparties[0].probability == pytest.approx(chance)


def test_shares_in_an_unrated_insurer_go_by_its_solvency_ratio():
    shares = row("equity", 100, issuer="Sister", solvency_ratio=2.0)
    assert charges(BUND, shares)["market.concentration"] == pytest.approx(0.12 * (100 - 30))


def test_a_state_is_one_name_where_only_some_rows_spell_it():
    bond = row("government bond", 50, rating="BB", duration=5.0, country="TR")
    found = charges(BUND, bond, bond._replace(issuer="Türkiye"))
    assert found["market.concentration"] == pytest.approx(0.73 * (100 - 15))


def test_a_negative_receivable_is_set_off_against_the_reinsurer():
    treaty = row("reinsurance recoverable", 1000, issuer="Re", rating="A", duration=1.0)
    owed = row("receivable", -400, issuer="Re", legal_class="set-off")
    assert charges(treaty, owed)["default"] == pytest.approx(one_name(300, 0.0005))


def test_surplus_unit_linked_assets_are_charged_as_if_held_directly():
    def parts(size):
        terms = {"rating": "B", "issuer": "One"}
        return row("cash", size, **terms), row("corporate bond", size, duration=3.0, **terms)

    owed = row("best estimate", 100, line="unit-linked")
    linked = charges(BUND, row("unit-linked assets", 200, holdings=parts(100)), owed)
    direct = charges(BUND, row("unit-linked assets", 100, holdings=parts(50)), owed, *parts(50))
    for key in ("market.concentration", "default"):
        assert linked[key] == pytest.approx(direct[key]) and direct[key]


def test_a_perpetual_floater_has_a_long_spread_duration(tmp_path):
    def spread(maturity):
        path = tmp_path / "sheet.csv"
        head = "item,type,value,rating,maturity,duration\n"
        path.write_text(f"{head}Note,corporate bond,100,BBB,{maturity},0.25\nOwed,payables,5,,,\n")
        found = solvency.assess(path, only="standard-formula").to_dict()
        return found["standard_formula"]["charges"]["market.spread"]

    assert spread("perpetual") == spread(50) > 25


@pytest.mark.parametrize("column", ["best_estimate", "claims_provision"])
def test_a_provision_that_contradicts_the_balance_sheet_is_a_warning(column):
    claims = row("best estimate", 300, line="motor liability", duration=3.0)
    given = Underwriting(LINES["motor liability"], 0.0, **{column: 0.3})
    found = assessed(sheet(BUND, claims, underwriting=(given,)), only="standard-formula")
    assert any("Check both" in text for text in found.warnings)
    volume = 300 if column == "best_estimate" else 0.3
    charge = found.legal.formula.charges["non_life.premium_reserve"].amount
    assert charge == pytest.approx(3 * 0.09 * volume)
