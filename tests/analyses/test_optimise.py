"""The optimiser, against a closed form and against brute force."""

import itertools
import math
import re
from dataclasses import replace

import pytest
from cases import intricate_sheet, optimised, shares_and_cash, stressed, template_sheet
from scipy.stats import norm
from sheets import EXAMPLES, example, mixed_sheet, row, sheet

import solvency
from solvency import InputError
from solvency.analyses.optimise import job, search
from solvency.inputs.sheet import EnteredCharge

SHARES = {"drivers": {"equity": {"log_drift": 0.06, "volatility": 0.2}}}
UNLIMITED = {"prudence": {"apply": False}}
FALL = 1 - math.exp(0.06 + 0.2 * norm.ppf(0.005)) / 1.02
RATIOS = {"simulation": ["scr_ratio"], "standard-formula": ["standard_formula_scr_ratio"]}
RATIOS["both"] = [*RATIOS["simulation"], *RATIOS["standard-formula"]]


def test_the_closed_form_share():
    """With a share w that can fall by f, the SCR is L w f / (1 − w f)."""
    scr = 30 / 1.5
    found = optimised(shares_and_cash(), min_ratio="150%", assumptions=SHARES)
    assert found["mix"]["equity"] == pytest.approx(scr / (70 + scr) / FALL, abs=0.005)
    assert found["trades"]["equity"] == pytest.approx(100 * found["mix"]["equity"] - 30)
    assert found["alternatives"]["scr"]["mix"] == {"cash": 1.0}
    assert found["result"]["simulation"]["seed"] == 2


def riskless_cash():
    shares, cash, owed = shares_and_cash().positions
    exempt = cash._replace(legal_class="exempt")
    return sheet(shares, exempt, owed, company={"symmetric_adjustment": 0.0})


def test_the_closed_form_share_under_the_formula():
    found = optimised(riskless_cash(), min_ratio="150%", basis="standard-formula")
    assert found["mix"]["equity"] == pytest.approx(30 / 1.5 / 0.39 / 100, abs=0.005)


@pytest.mark.study
@pytest.mark.parametrize(
    ("name", "basis"), list(zip(EXAMPLES, ("both", "standard-formula", "simulation"), strict=True))
)
def test_no_point_of_a_grid_is_better(name, basis):
    original = replace(solvency.load(example(name)), limits=())
    options = {"curve": None, "scenarios": 16384, "assumptions": UNLIMITED}
    found = optimised(original, min_ratio="130%", basis=basis, **options)
    best, fixed = found["alternatives"], found["today"]["mix"]
    assert found["converged"]
    options_held = {kind: 0.0 for kind, share in fixed.items() if "option" in kind and share > 0}
    coarse = [
        {"equity": e, "property": p, "corporate bond": c, "government bond": g * (1 - e - p - c)}
        for e, p, c, g in itertools.product((0, 0.05, 0.1, 0.2), (0, 0.1), (0, 0.3, 0.6), (0.5, 1))
    ]
    # A fine grid too: two points of the investments from each type to each of a few others.
    near = [
        mix | {source: mix[source] - 0.02, target: mix.get(target, 0.0) + 0.02}
        for mix in (best["return"]["mix"], best["scr"]["mix"])
        for source in mix
        for target in ("cash", "government bond", "corporate bond", "equity", "property")
        if mix[source] > 0.02 and source != target
    ]
    mixes = [options_held | mix for mix in (found["mix"], best["scr"]["mix"], *coarse, *near)]
    # The answers run with the grid, so that they are all compared on the same scenarios.
    cases = stressed(original, mixes=mixes, seed=2, **options)["cases"]
    optimum, safest, *grid = (case["result"] for case in cases)
    parts = [key.removesuffix("scr_ratio").rstrip("_") or "simulation" for key in RATIOS[basis]]

    def ratio(result, errors):
        """The ratio that counts, with the simulated SCR raised by so many standard errors."""
        scr = result["simulation"]["scr"]
        raised = {"simulation": 1 + errors * scr["standard_error"] / scr["value"]}
        return min(result[part]["scr_ratio"] / raised.get(part, 1.0) for part in parts)

    allowed = [each["simulation"]["expected_return"] for each in grid if ratio(each, 1) >= 1.3]
    assert len(allowed) > 5
    assert max(allowed) <= optimum["simulation"]["expected_return"]
    assert max(ratio(each, 1) for each in grid) <= ratio(safest, 0)
    # The optimiser's own figure is from other scenarios, which suit that mix at least as well.
    assert ratio(safest, 4) <= min(best["scr"][key] for key in RATIOS[basis]) * (1 + 1e-9)
    assert ratio(safest, -4) >= min(best["scr"][key] for key in RATIOS[basis]) * (1 - 1e-9)
    assert 1.3 <= ratio(found["result"], 0) < 1.32


@pytest.mark.parametrize("basis", RATIOS)
@pytest.mark.study
def test_each_answer_keeps_the_limits_and_wins_on_its_own_objective(basis):
    limits = ["equity=2%:15%", "bonds>=50%", "mortgage<=5%"]
    found = optimised(intricate_sheet(), min_ratio=1.1, limits=limits, turnover="20%", basis=basis)
    answers, today = found["alternatives"], found["today"]["mix"]
    assert found["converged"]
    for answer in answers.values():
        mix = answer["mix"]
        assert sum(mix.values()) == pytest.approx(1)
        assert 0.02 - 1e-9 <= mix["equity"] <= 0.15 + 1e-9
        assert mix.get("mortgage", 0) <= 0.05 + 1e-9
        assert sum(share for kind, share in mix.items() if "bond" in kind) >= 0.5 - 1e-6
        assert sum(max(s - today.get(kind, 0), 0) for kind, s in mix.items()) <= 0.2 + 1e-5
        assert all(answer[key] >= 1.1 for key in RATIOS[basis])
    keys = {"return": "expected_return", "sharpe": "sharpe_ratio"}
    for name, key in (keys | {"return-on-capital": "return_on_capital"}).items():
        assert answers[name][key] >= 0.995 * max(each[key] for each in answers.values())
    returns = [point["expected_return"] for point in found["frontier"]]
    assert returns == sorted(returns)


@pytest.mark.study
def test_a_looser_target_never_earns_less_across_the_formulas_step(monkeypatch):
    """Near these targets the best mix stands where falling rates would next cost the more."""
    monkeypatch.setattr(job, "_FRONTIER_POINTS", 2)  # quicker, and leaves poorer starts
    composite = solvency.load(example("composite"))
    options = {"curve": None, "scenarios": 1024, "assumptions": {"preset": "formula"}}
    found = [
        optimised(composite, min_ratio=ratio, basis="standard-formula", **options)
        for ratio in (1.55, 1.6, 1.65)
    ]
    assert found[0]["expected_return"] > found[1]["expected_return"] > found[2]["expected_return"]
    for each in found:
        assert each["converged"]
        ratio = each["result"]["standard_formula"]["scr_ratio"]
        assert each["min_ratio"] <= ratio < each["min_ratio"] + 1e-3
    assert any("Art. 164(3)" in text for each in found for text in each["binding"])


def test_targets_that_do_not_bind_earn_the_same():
    found = [optimised(shares_and_cash(30, 10), min_ratio=r, scenarios=1024) for r in (1.0, 1.1)]
    assert found[0]["expected_return"] == found[1]["expected_return"]


def test_a_search_that_fails_says_so_and_keeps_the_ratio(monkeypatch):
    monkeypatch.setattr(search, "_ITERATIONS", 1)
    monkeypatch.setattr(search, "_ATTEMPTS", 1)
    found = optimised(intricate_sheet(), min_ratio="150%", scenarios=1024)
    assert not found["converged"]
    assert any("search did not converge for" in text for text in found["result"]["warnings"])
    assert found["result"]["simulation"]["scr_ratio"] >= 1.5


def test_a_legal_ratio_under_the_target_is_warned_of():
    def said(basis):
        options = {"assumptions": {"drivers": {"equity": {"log_drift": 0.06, "volatility": 0.1}}}}
        found = optimised(riskless_cash(), min_ratio=1.5, basis=basis, scenarios=1024, **options)
        warned = any("under the target of 150%" in text for text in found["result"]["warnings"])
        return found["result"]["standard_formula"]["scr_ratio"] < 1.5, warned

    assert said("simulation") == (True, True)
    assert said("both") == (False, False)


def test_with_no_ratio_given_todays_is_kept():
    found = optimised(template_sheet())
    assert found["min_ratio"] == found["today"]["scr_ratio"]
    assert found["result"]["simulation"]["scr_ratio"] >= found["min_ratio"]
    assert found["expected_return"] >= found["today"]["expected_return"]


def test_with_no_trading_allowed_today_is_best():
    found = optimised(mixed_sheet(), turnover="0%")
    assert found["mix"] == pytest.approx(found["today"]["mix"])
    assert found["trades"] == {}


def test_a_ratio_out_of_reach_is_named_with_the_best():
    with pytest.raises(InputError, match="400% is out of reach") as caught:
        optimised(shares_and_cash(), min_ratio="400%", limits="equity>=40%", assumptions=SHARES)
    best = float(re.search(r"is ([\d.]+)%, with", str(caught.value))[1]) / 100
    assert best == pytest.approx(30 / (70 * 0.4 * FALL / (1 - 0.4 * FALL)), abs=0.005)


def test_an_insolvent_insurer_can_still_seek_the_least_scr():
    assert optimised(shares_and_cash(30, 110), objective="scr")["mix"] == {"cash": 1.0}


@pytest.mark.parametrize(
    ("original", "options", "words"),
    [
        (shares_and_cash(30, 110), {"min_ratio": 1.5}, "no own funds"),
        (sheet(row("cash", 9)), {}, "no positive SCR ratio"),
        (sheet(row("receivable", 9)), {}, "no investments"),
        (shares_and_cash(), {"limits": "equity<=10%", "turnover": "5%"}, "turnover of 20.0%"),
        (shares_and_cash(), {"objective": "sharp"}, 'Did you mean "sharpe"'),
        (
            replace(mixed_sheet(), charges=(EnteredCharge("market", 50.0, "Charges!B2"),)),
            {"basis": "standard-formula"},
            "market charge is entered",
        ),
    ],
)
def test_what_cannot_be_done_is_refused(original, options, words):
    with pytest.raises(InputError, match=words):
        optimised(original, **options)
