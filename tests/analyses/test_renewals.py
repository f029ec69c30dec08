"""Stress tests on other treaties."""

import io
import math

import openpyxl
import pytest
from report_cases import on_terminal
from sheets import RATE, example, row
from treaties import (
    CLAIMS_ONLY,
    FIRE,
    MOTOR,
    cat_layer,
    events,
    insurer,
    pareto,
    prepared,
    treaty,
)

import solvency
from solvency.analyses.gross_to_net import gross_to_net
from solvency.analyses.stress.renewals import renewed
from solvency.analyses.stress.treaty_terms import treaty_case
from solvency.api.reports import views_of
from solvency.inputs.legal import Exposure
from solvency.inputs.sheet import EnteredCharge, Underwriting
from solvency.notices import texts
from solvency.reporting.render.workbook import workbook_bytes

GROSS = tuple(Underwriting(line, None, gross_premium=5000) for line in (FIRE, MOTOR))
STORMS = events({300: 0.1, 1000: 0.02, 4000: 0.006})
LOW = cat_layer(400, 100, name="Cat 1", premium=60, reinstatements=math.inf, reinsurer="North Re")
HIGH = cat_layer(4500, 500, name="Cat 2", premium=70, reinstatements=math.inf, reinsurer="South Re")
SHARE = treaty("quota share", MOTOR, name="Motor QS", share=0.2, commission=0.2)


def covered(*treaties, **parts):
    given = {"tables": [STORMS], "claims": [pareto(tail_index=2.0)], "underwriting": GROSS}
    return insurer(*treaties, exposures=(Exposure("largest fire", 3000),), **given | parts)


def stressed(sheet, **options):
    usual = {"curve": RATE, "scenarios": 2048, "assumptions": CLAIMS_ONLY}
    return solvency.stress(sheet, **usual | options)


@pytest.fixture(scope="module")
def today():
    return prepared(covered(SHARE, LOW, HIGH))


def changed(analysis, text):
    after, notices = renewed(analysis, treaty_case(text, ""))
    said = " ".join((*texts(notices, "assumed"), *texts(notices, "warning")))
    return {each.name: each for each in after.insurer.programme}, said


@pytest.mark.parametrize(
    ("text", "layers"),
    [
        ("cat 1: retention=200", [(200, 300), (500, 4500)]),
        ("Cat 1: retention=-50%", [(50, 450), (500, 4500)]),
        ("Cat 1: retention=200, limit=100", [(200, 100), (500, 4500)]),
        ("Cat 1: retention=900", [(900, 4100)]),
        ("tower Cat 2: limit=900", [(100, 400), (500, 500)]),
        ("cat XL: limit=300", [(100, 300)]),
        ("Cat 2: limit=+500; drop Cat 1", [(500, 5000)]),
        ("Cat 1: share=0%", [(500, 4500)]),
        ("drop tower Cat 1", []),
        ("drop Cat 1, Cat 2", []),
        ("drop Cat 1; add Low: kind=cat, retention=50, limit=450", [(500, 4500), (50, 450)]),
    ],
)
def test_layers_move_as_they_are_told(today, text, layers):
    share, *found = changed(today, text)[0].values()
    assert share.name == "Motor QS"
    assert [(each.retention, each.limit) for each in found] == layers


def test_a_changed_layer_is_repriced_by_its_expected_loss(today):
    found, said = changed(today, "Cat 1: retention=200")
    before, after = 0.1 * 200 + 0.026 * 400, 0.1 * 100 + 0.026 * 300
    assert found["Cat 1"].premium == pytest.approx(60 * after / before)
    assert found["Cat 2"].premium == 70
    assert "leaves the top of the cover at 500" in said
    assert "repriced from 60 to 35.1" in said
    dearer, _ = changed(today, "Cat 1: retention=200, premium=+10%")
    assert dearer["Cat 1"].premium == pytest.approx(1.1 * found["Cat 1"].premium)
    assert changed(today, "Cat 1: retention=200, premium=44")[0]["Cat 1"].premium == 44


def test_a_new_layer_costs_its_loading_and_goes_before_the_events_cover(today):
    text = "add XL: kind=XL, line=fire and property, retention=200, limit=200, reinsurer=south re"
    found, said = changed(today, text)
    expected = 0.5 * 100**2 * (1 / 200 - 1 / 400)
    assert found["XL"].premium == pytest.approx(1.5 * expected, rel=1e-3)
    assert found["XL"].rating is found["Cat 2"].rating
    assert list(found).index("XL") < list(found).index("Cat 1")
    assert "plus 50%" in said


def test_paid_reinstatements_are_part_of_a_new_layers_price(today):
    terms = "kind=cat, retention=100, limit=400, reinstatements=1, reinstatement rate=100%"
    after, _ = renewed(today, treaty_case(f"drop Cat 1; add New: {terms}", ""))
    new = gross_to_net(after).treaties[-1]
    assert new.reinstatement_premiums > 0
    assert new.cost == pytest.approx(0.5 * new.recoveries)


def test_reinsurers_divide_a_new_share_as_they_do_today():
    rows = (LOW._replace(share=s, premium=60 * s, reinsurer=n) for s, n in ((0.6, "A"), (0.2, "B")))
    after, _ = renewed(prepared(covered(*rows)), treaty_case("Cat 1: share=40%", ""))
    found = [(each.share, each.premium) for each in after.insurer.programme]
    assert found == [pytest.approx((0.3, 18)), pytest.approx((0.1, 6))]


def test_a_layer_whose_losses_another_treaty_takes_is_named(today):
    _, said = changed(today, "add Fire QS: kind=quota share, line=fire and property, share=50%")
    assert '"Cat 2" keeps its price' in said
    assert "expected to cost nothing" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Cat 1", "is not a change to a treaty"),
        ("Cat 3: retention=5", 'Did you mean "Cat'),
        ("Cat 1: retension=5", 'Did you mean "retention"'),
        ("Cat 1: retention=5, Cat 2: limit=9", 'Put ";" between'),
        ("Cat 1: retention=50%", "is a percentage"),
        ("Cat 1: retention=6.000", "point for thousands"),
        ("Cat 1: retention=-500", "cannot be negative"),
        ("Cat 1: share=30", "no clear unit"),
        ("Cat 1: share=120%", "over 100%"),
        ("Cat 1: limit=600", "overlap from 500"),
        ("Cat 1: retention=5000", "not below the top"),
        ("Cat 1: kind=stop loss", "only a new treaty"),
        ("Motor QS: retention=5", "takes no retention"),
        ("Motor QS: share=100%", "must be retained"),
        ("Cat 1: premium=9000", "all the premium"),
        ("add Cat 1: kind=cat, retention=5", "already"),
        ("add X: retention=5", "needs a kind"),
        ("add X: kind=XL", "needs a retention"),
        ("add X: kind=QS, share=5%, line=assistance", "has no premium"),
        ("add X: kind=XL, retention=5, line=motor liability", "Give its premium"),
        ("add X: kind=cat, retention=5000, limit=100", "Give its premium"),
        ("add X: kind=XL, retention=5, reinstatements=1", "needs a limit"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(today, text, cause):
    with pytest.raises(ValueError, match=cause):
        changed(today, text)


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        ("Cat 1.premium=1:2", "cannot be swept"),
        ("Cat 1.retention=2.000:8.000", "point for thousands"),
        ("Cat 1.retention=9:2", "is not a range"),
        (["Cat 1.retention=1:2", "equity=0%:5%"], "separate runs"),
    ],
)
def test_a_sweep_that_cannot_be_run_is_refused(sweep, cause):
    with pytest.raises(solvency.InputError, match=cause):
        stressed(covered(LOW), sweep=sweep)


@pytest.fixture(scope="module")
def decision():
    return stressed(
        covered(SHARE, LOW, HIGH),
        treaties=["Cat 2: premium=+100", "drop Cat 2", "drop all"],
        shocks="default=South Re",
        sweep="Motor QS.share=0%:40%:20%",
    )


def cases_of(result):
    found = result.to_dict()
    return {"Today": {"result": found["base"]}} | {each["name"]: each for each in found["cases"]}


def scrs(case):
    result = case["result"]
    return result["simulation"]["scr"]["value"], result["standard_formula"]["scr"]


def test_a_case_has_the_formula_of_the_insurer_that_was_given_so(decision):
    options = {"curve": RATE, "assumptions": CLAIMS_ONLY, "only": "standard-formula"}
    for name, rows in (("drop Cat 2", (SHARE, LOW)), ("Motor QS.share=0%", (LOW, HIGH))):
        given = solvency.assess(covered(*rows), **options).to_dict()["standard_formula"]["scr"]
        assert scrs(cases_of(decision)[name])[1] == pytest.approx(given)


def test_the_cost_and_the_capital_saved_follow_from_the_events(decision):
    cases = cases_of(decision)
    cover = cases["drop Cat 2"]["reinsurance"]
    saved = 70 - (0.02 * 500 + 0.006 * 3500)
    assert cover["added_cost"] == pytest.approx(-saved)
    rises = [
        new - old for new, old in zip(scrs(cases["drop Cat 2"]), scrs(cases["Today"]), strict=True)
    ]
    found = cover["saved_per_cost"], cover["standard_formula_saved_per_cost"]
    assert found == pytest.approx([rise / saved for rise in rises])
    mean = cover["claims"][0]
    assert mean["ceded"] == pytest.approx(sum(each["recoveries"] for each in cover["treaties"]))
    assert {each["ceded"] for each in cases["drop all"]["reinsurance"]["claims"]} == {0}
    assert cases["Cat 2: premium=+100"]["reinsurance"]["added_cost"] == pytest.approx(100)
    assert scrs(cases["Motor QS.share=20%"]) == scrs(cases["Today"])


def test_a_reinsurers_default_ends_its_treaties(decision):
    cases = cases_of(decision)
    assert scrs(cases["default=South Re"]) == scrs(cases["drop Cat 2"])
    assert scrs(cases["drop all | default=South Re"]) == scrs(cases["drop all"])
    assert any('"Cat 2" ends' in text for text in cases["default=South Re"]["result"]["assumed"])


def test_the_tables_hold_every_case(decision):
    tables = decision.tables
    assert len(tables["reinsurance"]) == 7
    assert tables["reinsurance"].loc["Cat 2: premium=+100", "added_cost"] == pytest.approx(100)
    assert len(tables["claims_gross_to_net"]) == 7 * 7


def test_the_workbook_has_the_decision_and_the_terminal_names_each_case(decision):
    found = decision._found
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(views_of(found).document(found))))
    rows = {cells[0]: cells[1:] for cells in book["Reinsurance"].iter_rows(values_only=True)}
    assert rows["Cat 2: premium=+100"][1] == pytest.approx(100)
    assert {"Treaties", "Claims gross to net", "Treaty grid, simulation"} < set(book.sheetnames)
    assert "Treaties: “drop Cat 2”" in on_terminal(found)


def test_a_case_with_another_tail_gets_scenarios_of_its_own():
    """Today the shares decide the SCR. Without the cover, one rare event does."""
    whole = cat_layer(40_000, 0, name="Cat", premium=0)
    sheet = insurer(
        whole,
        tables=[events(dict.fromkeys(range(300, 30_001, 300), 1e-4))],
        rows=[row("equity", 3000)],
    )
    case = cases_of(stressed(sheet, treaties="drop Cat", scenarios=8192))["drop Cat"]["result"]
    assert any("aimed at its own" in text for text in case["assumed"])
    scr = case["simulation"]["scr"]
    assert scr["standard_error"] < 0.005 * scr["value"]


def test_an_assessment_has_the_tables_only_with_treaties():
    options = {"curve": RATE, "assumptions": CLAIMS_ONLY, "scenarios": 256}
    ceded, bare = (solvency.assess(covered(*rows), **options).tables for rows in ((HIGH,), ()))
    assert ceded["treaties"].loc["Cat 2", "recoveries"] == pytest.approx(0.02 * 500 + 0.006 * 3500)
    assert "treaties" not in bare


def test_the_years_claims_have_the_quantiles_of_their_events():
    storms = events({1000: 0.015})
    cover = gross_to_net(prepared(insurer(LOW, tables=[storms])))
    assert cover.claims[None] == pytest.approx((15, 15 - 0.015 * 400))
    assert [tuple(cover.claims[k]) for k in (50, 100)] == [(0, 0), pytest.approx((1000, 600))]


def test_scenarios_stay_common_when_a_reinsurer_goes():
    """Nothing reaches the layer, so only the reinsurer's own input leaves the model."""
    idle = cat_layer(10, 9000, name="Idle", premium=0, reinsurer="Ames Re", rating="A")
    sheet = covered(LOW, idle, rows=[row("equity", 3000)])
    found = cases_of(stressed(sheet, treaties="drop Idle", assumptions={}))
    assert scrs(found["drop Idle"])[0] == pytest.approx(scrs(found["Today"])[0], rel=1e-9)


def test_what_a_treaty_cannot_move_is_said():
    charge = EnteredCharge("non_life.catastrophe.natural", 500.0, "Charges!A2")
    sheet, options = covered(LOW, HIGH, charges=(charge,)), {"assumptions": {"preset": "formula"}}
    (case,) = stressed(sheet, treaties="drop Cat 1", scenarios=256, **options).to_dict()["cases"]
    said = " ".join(case["result"]["warnings"])
    assert "stay as they are under any treaty" in said
    assert "estimated from net premiums (non_life.catastrophe.man_made.motor)" in said
    assert "only through the net premiums" in said
    assert case["reinsurance"]["expected_cost"] is None
    assert case["reinsurance"]["catastrophe_charges"][charge.risk]["gross"] is None
    with pytest.raises(solvency.InputError, match="Give its premium"):
        stressed(sheet, treaties="Cat 1: retention=200", **options)


def test_a_new_layer_with_no_line_joins_the_only_tower():
    named = prepared(covered(LOW._replace(lines=(FIRE,))))
    after, _ = renewed(named, treaty_case("add Cat 2: kind=cat, retention=500, limit=900", ""))
    assert after.insurer.programme.towers == [[0, 1]]


def test_a_gap_in_a_tower_is_a_warning(today):
    _, notices = renewed(today, treaty_case("Cat 1: limit=300", ""))
    assert 'from 400 up to "Cat 2"' in " ".join(texts(notices, "warning"))


def test_a_quota_shares_loss_ratio_and_a_change_within_the_noise_are_named():
    found = stressed(covered(SHARE), treaties="Motor QS: share=20.01%").to_dict()
    assert "75% on motor liability" in " ".join(found["base"]["assumed"])
    assert "is rough" in " ".join(found["cases"][0]["result"]["warnings"])


@pytest.mark.study
def test_dropping_the_examples_catastrophe_cover_raises_both_scrs():
    cases = cases_of(solvency.stress(example("non-life"), treaties="drop cat"))
    pairs = zip(scrs(cases["drop cat"]), scrs(cases["Today"]), strict=True)
    simulated, legal = (new - old for new, old in pairs)
    assert 0 < legal / 2 < simulated < legal
    for case, most in ((cases["Today"], 0.001), (cases["drop cat"], 0.002)):
        scr = case["result"]["simulation"]["scr"]
        assert scr["standard_error"] <= most * scr["value"]
        assert not case["result"]["warnings"]
