"""Seeded balance sheets through our whole calculation, against the package solvency2.

That package is also the only source of several 2027 figures, so this checks the arithmetic.
"""

import math
from collections import defaultdict

import pytest
import solvency2
from outside_check import CONTEXTS, WEIGHTS, Case, close
from sheets import RATE, row

from solvency.inputs.legal import ACCIDENT_EVENTS, Exposure
from solvency.inputs.lines import LINES, Branch
from solvency.inputs.sheet import CurvePoints, Underwriting
from solvency.standard_formula.risk_margin import risk_margin

pytestmark = pytest.mark.study

RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
NON_LIFE, HEALTH = (
    [line for line in LINES.values() if line.branch is branch][:-1]
    for branch in (Branch.NON_LIFE, Branch.HEALTH_NON_LIFE)
)
LIFE_RISKS = ("mortality", "longevity", "disability", "expense", "revision")


@pytest.fixture(params=[(rules, seed) for rules in CONTEXTS for seed in range(3)], ids=str)
def case(request):
    return Case(*request.param)


def test_spread(case):
    other = (
        ("other_senior_rated", "other_non_senior_rated")
        if case.is_revised
        else ("other_rated",) * 2
    )
    special, tranche = case.specific_exposure_spread_stress, case.securitisation_spread_stress
    kinds = [
        ("corporate bond", {}, 7, case.bond_spread_stress, "rated"),
        ("loan", {}, 0, case.bond_spread_stress, "unrated_unsecured"),
        (
            "deposit",
            {},
            0,
            case.financial_issuer_spread_stress,
            "unrated_compliant_credit_financial",
        ),
        ("covered bond", {}, 2, special, "covered_bond"),
        ("government bond", {"country": "MX", "currency": "MXN"}, 7, special, "sovereign_rated"),
        ("loan", {"legal_class": "infrastructure"}, 4, special, "infrastructure_rated"),
        ("loan", {"legal_class": "infrastructure"}, 0, special, "infrastructure_unrated"),
        (
            "loan",
            {"legal_class": "infrastructure corporate"},
            4,
            special,
            "infrastructure_corporate_rated",
        ),
        *(
            ("securitisation", {"legal_class": name}, steps, tranche, category)
            for name, steps, category in (
                ("sts senior", 7, "sts_senior_rated"),
                ("sts senior", 0, "sts_senior_unrated"),
                ("sts non-senior", 7, "sts_non_senior_rated"),
                ("non-sts senior", 7, other[0]),
                ("non-sts non-senior", 7, other[1]),
                ("resecuritisation", 7, "resecuritisation_rated"),
            )
        ),
    ]
    rows, loss = [], 0.0
    for kind, terms, steps, stress, category in kinds:
        if kind == "covered bond" and case.is_revised:  # the package has no such table
            continue
        value, years = case.amount(), case.amount(5.5, 0.3) ** 2
        step = case.step(steps) if steps else None
        rating = None if step is None else RATINGS[step]
        rows.append(row(kind, value, duration=years, rating=rating, **terms))
        loss += value * stress(years, category=category, credit_quality_step=rating and str(step))
    unsecured = case.bond_spread_stress(20, category="unrated_unsecured")
    for collateral in (case.amount(60), case.amount(100, 70), 120.0):
        rows.append(row("loan", 100, duration=20.0, collateral=collateral))
        loss += 100 * case.secured_bond_spread_stress(unsecured, 100, collateral)
    assert case.ours(*rows)["market.spread"] == close(loss)


def shocked(case, rates, years, direction):
    """Their spot rates before and after a shock. Only a fall is extrapolated by the package."""
    if not case.is_revised:
        base = [rates[str(year)] for year in years]
        return base, [case.interest_stress(rates[str(t)], t, direction) for t in years]
    ufr = 0.033
    later = WEIGHTS if "50" in rates else None

    def spots(quotes, ufr, **stress):
        terms = {"instrument_kind": "zero_coupon", "average_notionals": later, "phase_in": False}
        terms |= {"qualification_reference": "test", "context": CONTEXTS[case.rules]} | stress
        found = solvency2.rfr_curve_spot_2027(
            quotes, 20, 1, ufr=ufr, output_maturities=years, **terms
        )
        return [node["annual_spot"] for node in found.details["curve"]]

    if direction == "down":
        return spots(rates, ufr), spots(rates, ufr, interest_stress="down")
    risen = {
        year: rate * (1 + case.interest_relative_factor_2027(int(year), "up"))
        + case.interest_additive_shift_2027(int(year), "up")
        for year, rate in rates.items()
    }
    return spots(rates, ufr), spots(risen, case.interest_ufr_stress_2027(ufr, "up"))


@pytest.mark.parametrize("direction", ["up", "down"])
def test_interest_with_the_extrapolation(case, direction):
    maturities = [*range(1, 21), *([25, 30, 40, 50] if case.step(2) else [])]
    level, slope = case.amount(0.03, -0.008), case.amount(0.012, 0.0)
    rates = {str(year): level + slope * math.log(year) / 3 for year in maturities}
    curve = (CurvePoints(None, tuple(map(float, maturities)), tuple(rates.values())),)
    years = [1, 7, 15, 20, 27, 55, 75, 110] if case.is_revised else maturities[::2]
    flows = {float(year): case.amount() for year in years}
    before, after = (
        sum(amount / (1 + r) ** t for (t, amount), r in zip(flows.items(), spots, strict=True))
        for spots in shocked(case, rates, years, direction)
    )
    kind = "government bond" if direction == "up" else "best estimate"
    found = case.ours(row(kind, before, flows=flows), curve=curve)
    assert found[f"market.interest.{direction}"] == close(abs(after - before))
    owed = case.analysis(row("best estimate", 0, flows=flows, is_blank=True), curve=curve)
    assert owed.insurer.totals.best_estimate == close(before)


def test_equity_property_currency_and_the_module(case):
    adjustment = case.amount(0.1, -0.1)
    kinds = [
        ("equity", None, "type1", "type1"),
        ("equity", "long-term", "long_term", "type1"),
        ("equity type 2", None, "type2", "type2"),
        ("participation", None, "strategic", "type2"),
        ("equity", "infrastructure", "infrastructure", "infrastructure"),
        ("fund", "infrastructure corporate", *["infrastructure_corporate"] * 2),
    ]
    rows, equity = [], defaultdict(float)
    for kind, legal_class, category, module in kinds:
        rows.append(row(kind, case.amount(), legal_class=legal_class))
        equity[module] += rows[-1].value * case.equity_shock(category, adjustment)
    homes, dollars, crowns, owed = (case.amount() for _ in range(4))
    rows += [row("property", homes), row("cash", dollars, currency="USD")]
    rows += [row("cash", crowns, currency="DKK"), row("other liability", owed, currency="GBP")]
    rows += [row("corporate bond", 200, maturity=5.0, rating="A")]
    rows += [row("best estimate", 200, maturity=2.0 if (rises := case.step(2)) else 12.0)]
    ours = case.ours(*rows, company={"symmetric_adjustment": adjustment})
    parts = {
        "equity": case.aggregate_risk(dict(equity), "equity"),
        "property": homes - case.property_value_stress(homes),
        "currency": (case.currency_rate_stress(1, direction="up") - 1) * (dollars + owed)
        + Case("2016", 0).currency_peg_factor("DKK") * crowns,
    }
    assert {name: ours[f"market.{name}"] for name in parts} == close(parts)
    parts |= {name: ours[f"market.{name}"] for name in ("interest", "spread", "concentration")}
    assert ours["market"] == close(
        case.aggregate_risk(parts, f"market_{'up' if rises else 'down'}")
    )


def test_concentration(case):
    names = {name: [(case.amount(), case.step()) for _ in range(2)] for name in "ABCDEF"}
    rows = [
        row("corporate bond", value, duration=3.0, rating=RATINGS[step], issuer=name)
        for name, bonds in names.items()
        for value, step in bonds
    ]
    rows += [row("property", 400, issuer="Tower"), row("government bond", 2000, issuer="State")]
    assets = sum(each.value for each in rows)

    def charge(exposure, category, **step):
        threshold = case.concentration_threshold(category, **step)
        excess = case.concentration_excess(exposure, assets, threshold)
        return excess * case.concentration_factor(category, **step)

    charges = {"Tower": charge(400, "property")}
    for name, bonds in names.items():
        size = sum(value for value, _ in bonds)
        step = math.ceil(round(sum(value * step for value, step in bonds) / size, 9))
        charges[name] = charge(size, "standard", credit_quality_step=str(step))
    found = case.ours(*rows, row("cash", 500, issuer="A"))
    assert found["market.concentration"] == close(case.concentration_risk(charges))


def test_default(case):
    rows, names = [], []
    for name in "ABCDEF"[: 1 + case.step(6)]:
        cash, ceded, pledged = case.amount(), case.amount(), case.amount(20)
        steps = case.step(), case.step()
        rows += [
            row("cash", cash, rating=RATINGS[steps[0]], issuer=name),
            row(
                "reinsurance recoverable",
                ceded + 20,
                rating=RATINGS[steps[1]],
                issuer=name,
                collateral=pledged,
            ),
        ]
        terms = {"counterparty_is_insurer": True, "collateral_ignored_in_estate_share": False}
        lost = case.default_reinsurance_lgd(
            ceded + 20, 0, pledged, encumbered_asset_fraction=0, **terms
        )
        chances = [case.default_probability("rated", credit_quality_step=str(s)) for s in steps]
        parts = {"cash": {"pd": chances[0], "lgd": cash}, "ceded": {"pd": chances[1], "lgd": lost}}
        names.append({"id": name, "pd": case.default_single_name_pd(parts), "lgd": cash + lost})
    due, late, homes = case.amount(), case.amount(), case.amount(200, 80)
    rows += [row("receivable", due), row("receivable", late, legal_class="overdue")]
    rows += [row("mortgage", 100, collateral=homes)]
    due += case.default_mortgage_lgd(100, case.property_value_stress(homes), 0)
    if case.is_revised:
        rows += [row("loan", 100, legal_class="defaulted", collateral=homes / 2)]
        second = case.default_type2_shock_2027(
            late, case.default_defaulted_loan_lgd_2027(100, homes / 2), due
        )
    else:
        second = case.default_type2_shock(late, due)
    parts = {"type1": case.default_type1(names), "type2": second}
    assert case.ours(*rows)["default"] == close(case.aggregate_risk(parts, "default"))


@pytest.mark.parametrize(("kind", "lines"), [("nonlife", NON_LIFE), ("health_nslt", HEALTH)])
def test_premium_and_reserve(case, kind, lines):
    volumes, segments, covers = [], {}, {}
    for number, line in enumerate(lines, 1):
        covers[key := str(number)] = bool(case.step(2))
        regions = {str(n): {"premium_volume": 0, "reserve_volume": 0} for n in range(1, 19)}
        for region in "123"[: 1 + case.step(3)]:
            premium, future, claims = case.amount(), case.amount(10), case.amount()
            regions[region] = {"premium_volume": premium + future, "reserve_volume": claims}
            terms = {"claims_provision": claims, "non_proportional_cover": covers[key]}
            terms["annex_regions"] = (int(region),)
            volumes.append(Underwriting(line, premium, region, 0.9 * premium, future, **terms))
        segments[key] = {
            name: sum(each[name] for each in regions.values()) for name in regions["1"]
        }
        segments[key]["geographic_diversification"] = case.premium_reserve_diversification(
            risk_type=kind,
            segment=key,
            method="calculated",
            uses_usp=False,
            regional_volumes=regions,
        )
    terms = {"reserve_adjustments": dict.fromkeys(covers, 1), "adjustment_reference": "test"}
    ours = case.ours(row("cash", 1), underwriting=tuple(volumes))
    if kind == "nonlife":
        terms |= {"premium_nonproportional_cover": covers, "uses_usp": False}
        theirs = case.premium_reserve_risk(segments, **(terms if case.is_revised else {}))
        assert ours["non_life.premium_reserve"] == close(theirs)
    else:
        terms = (terms if case.is_revised else {}) | {"uses_usp": False, "uses_hres": False}
        assert ours["health.non_slt"] == close(case.health_premium_reserve_risk(segments, **terms))


def test_catastrophes_by_factor(case):
    premiums = {line.name: case.amount() for line in NON_LIFE}
    given = {
        f"{name} liability premium": case.amount(0.3, 0)
        for name in ("professional", "employers", "directors")
    }
    given |= {
        f"non-proportional {name} premium": case.amount(1, 0) for name in ("liability", "credit")
    }
    groups = [*list(given.values())[:3], 0, given["non-proportional liability premium"]]
    groups[3] = premiums["general liability"] - sum(groups[:3])
    given |= {"vehicles": case.step(90_000), "high-limit vehicles": case.step(90_000)}
    benefits = {event: case.amount(1e5) for event in ACCIDENT_EVENTS}
    exposures = [Exposure(*pair) for pair in given.items()]
    exposures += [Exposure(f"{event} benefits", v, "IE") for event, v in benefits.items()]
    ours = case.ours(row("cash", 1), premiums=premiums, exposures=tuple(exposures))
    credit = given["non-proportional credit premium"]
    others = [
        premiums[name]
        for name in ("marine aviation transport", "non-proportional marine", "miscellaneous")
    ]
    others += [premiums["non-proportional casualty"] - groups[4], credit]
    losses = {str(n): case.liability_cat_loss(str(n), size) for n, size in enumerate(groups, 1)}
    theirs = {
        "man_made.liability": case.aggregate_risk(losses, "liability_cat"),
        "other": case.other_nonlife_cat_loss({str(n): size for n, size in enumerate(others, 1)}),
        "non_proportional_property": case.nonprop_property_cat_loss(
            premiums["non-proportional property"] - credit, 1
        ),
    }
    if not case.is_revised:  # no source has the 2027 amounts
        theirs["man_made.motor"] = case.motor_cat_loss(
            given["high-limit vehicles"], given["vehicles"]
        )
    assert {key: ours[f"non_life.catastrophe.{key}"] for key in theirs} == close(theirs)
    events = {name.replace(" ", "_").replace("-", "_"): v for name, v in benefits.items()}
    assert ours["health.catastrophe"] == close(case.health_mass_accident_loss("IE", events))


@pytest.mark.parametrize(
    ("line", "key", "matrix"),
    [("life", "life", "life"), ("health similar to life", "health.slt", "health_slt")],
)
def test_life_from_shocked_cash_flows(case, line, key, matrix):
    names = (*LIFE_RISKS, "lapse up", "lapse down", "mass lapse", "catastrophe")
    rises = {name: case.amount(20, -5) for name in names}
    flows = tuple(
        (name, row("cash", 0, flows={5.0: 100 + v}).cash_flows) for name, v in rises.items()
    )
    owed = row("best estimate", 0, line=line, flows={5.0: 100}, is_blank=True, shocked_flows=flows)
    losses = {name: max(rise, 0) / (1 + RATE) ** 5 for name, rise in rises.items()}
    parts = {name: losses[name] for name in (*LIFE_RISKS, *["catastrophe"] * (key == "life"))}
    parts["lapse"] = max(loss for name, loss in losses.items() if "lapse" in name)
    assert case.ours(owed)[key] == close(case.aggregate_risk(parts, matrix))


def test_from_the_modules_to_the_scr_and_mcr(case):
    entered = {name: case.amount(300) for name in ("market", "default", "life")}
    health = {name: case.amount() for name in ("non_slt", "slt", "catastrophe")}
    non_life = {name: case.amount(200) for name in ("premium_reserve", "catastrophe", "lapse")}
    modules = entered | {
        "health": case.aggregate_risk(
            {k.replace("non_", "n"): v for k, v in health.items()}, "health"
        ),
        "nonlife": case.aggregate_risk(non_life, "nonlife"),
    }
    entered |= {f"health.{name}": value for name, value in health.items()}
    entered |= {f"non_life.{name}": value for name, value in non_life.items()}
    parts = {"guaranteed": "with-profit", "discretionary": "discretionary benefits"}
    parts |= {"unit_linked": "unit-linked", "other": "life"}
    life = {part: case.amount(3000 if part != "discretionary" else 200) for part in parts}
    rows = [row("best estimate", life[part], line=line) for part, line in parts.items()]
    segments, volumes = {}, []
    for number, line in enumerate([*HEALTH[:3], *NON_LIFE, HEALTH[3]], 1):
        owed, written = case.amount(100, -20), case.amount(100, -20)
        segments[str(number)] = {"technical_provisions": owed, "written_premiums": written}
        rows.append(row("best estimate", owed, line=line.name))
        gross = {"gross_premium": case.amount(200), "prior_gross_premium": case.amount(130)}
        volumes.append(Underwriting(line, 0.0, written_premium=written, **gross))
    earned, before, expenses, at_risk = (
        case.amount(500),
        case.amount(500),
        case.amount(),
        case.amount(1e4),
    )
    gross = {"gross_premium": earned, "prior_gross_premium": before, "capital_at_risk": at_risk}
    more = (
        Underwriting(LINES["life"], None, **gross),
        Underwriting(LINES["unit-linked"], None, expenses=expenses),
    )
    formula = case.analysis(
        *rows,
        row("intangible", 10),
        entered=entered,
        underwriting=(*volumes, *more),
        company={"unit": 1e4},
    ).calculator.result()

    bscr = case.basic_scr(modules, case.intangible_risk(10))
    operational = case.operational_risk(
        bscr=bscr,
        earned_life=earned,
        earned_life_ul=0,
        earned_nonlife=sum(each.gross_premium for each in volumes),
        previous_life=before,
        previous_life_ul=0,
        previous_nonlife=sum(each.prior_gross_premium for each in volumes),
        tp_life=sum(life.values()),
        tp_life_ul=life["unit_linked"],
        tp_nonlife=sum(each["technical_provisions"] for each in segments.values()),
        expenses_ul=expenses,
    )
    absorbed = case.lac_tp(bscr, formula.net_bscr, life["discretionary"])
    scr = case.scr_standard_formula(bscr, operational, absorbed, 0)
    linear = case.mcr_linear(
        case.mcr_nonlife(segments), case.mcr_life(life | {"capital_at_risk": at_risk})
    )
    minimum = formula.minimum
    assert (formula.bscr, formula.scr, minimum.linear) == close((bscr, scr, linear))
    assert minimum.mcr == close(case.mcr_combined(linear, scr, 800))


def test_risk_margin(case):
    """Claims that are paid at once need the same capital, grown with interest, until then."""
    years, claims = 5 + case.step(30), case.amount()
    rows = row("best estimate", claims, line="general liability", maturity=float(years))
    calculator = case.analysis(rows, premiums={"general liability": 0.0}).calculator
    capital = [claims * (3 * 0.11 + 0.03) * (1 + RATE) ** year for year in range(years)]
    assert risk_margin(calculator).computed == close(
        case.risk_margin(capital, [RATE] * years, True)
    )
