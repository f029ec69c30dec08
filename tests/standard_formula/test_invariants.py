import datetime
from dataclasses import replace

import pytest
from sheets import RATE, assessed, legal, mixed_sheet, row, sheet

from solvency.inputs.sheet import CurvePoints
from solvency.market.curves.shipped import shipped_curves

KEYS = ("bscr", "scr", "linear_mcr", "mcr", "eligible_own_funds", "risk_margin")
LONG = {float(year): 10.0 for year in range(1, 70, 4)}
YEARS = tuple(map(float, range(1, 151)))
CURVES = {
    "shipped": None,
    "flat": RATE,
    "liquid": (CurvePoints(None, (1.0, 10.0, 20.0, 30.0), (0.02, 0.025, 0.026, 0.022)),),
    "whole": (CurvePoints(None, YEARS, tuple(shipped_curves(None).basic["EUR"].spot(YEARS))),),
}


def figures(balance_sheet, scale=1.0, **options):
    found = legal(balance_sheet, **options)
    return {k: scale * v for k, v in (found["charges"] | {k: found[k] for k in KEYS}).items()}


def margins(*rows, **parts):
    found = assessed(sheet(*rows, **parts), only="standard-formula")
    return [each.value for each in found.sheet.positions if each.type.name == "risk margin"], found


def blank_margin(line=None):
    return row("risk margin", 0, line=line, is_blank=True)


@pytest.mark.parametrize("rules", ["2016", "2027"])
def test_euros_against_thousands(rules):
    euros, thousands = mixed_sheet(1e4), mixed_sheet(10)
    thousands = replace(thousands, company=replace(thousands.company, unit=1000.0))
    assert figures(thousands, 1000, rules=rules) == pytest.approx(figures(euros, rules=rules))


def test_looking_through_a_fund_equals_holding_its_parts():
    direct = mixed_sheet()
    parts, rest = direct.positions[:7], direct.positions[7:]
    fund = row("fund", sum(part.value for part in parts), holdings=parts)
    assert figures(replace(direct, positions=(fund, *rest))) == pytest.approx(figures(direct))


def test_halving_every_row_changes_nothing():
    whole = mixed_sheet()
    halves = tuple(each._replace(value=each.value / 2) for each in whole.positions) * 2
    assert figures(replace(whole, positions=halves)) == pytest.approx(figures(whole))


def test_published_results_never_feed_ours():
    keys = (*KEYS, "market", "life", "operational", "adjustment.deferred_taxes")
    assert legal(replace(mixed_sheet(), published=dict.fromkeys(keys, 7.0))) == legal(mixed_sheet())


@pytest.mark.parametrize("year", [2025, 2027])
@pytest.mark.parametrize(
    ("curve", "adjusted"), [*((name, False) for name in CURVES), ("shipped", True)]
)
def test_with_blank_values_the_bridge_ends_at_separate_runs(year, curve, adjusted):
    rows = [*mixed_sheet().positions[:8], blank_margin(), row("subordinated debt", 90)]
    rows += [row("best estimate", 0, line="annuities", flows=LONG, is_blank=True)]
    company = {"date": datetime.date(year, 12, 31), "volatility_adjustment": adjusted}
    runs = [
        legal(sheet(*rows, company=company), curves=CURVES[curve], rules=rules)
        for rules in ("2016", "2027")
    ]
    for run in runs:
        ends = [run["bridge"][end][key] for end in (0, -1) for key in ("own_funds", "scr")]
        assert ends == pytest.approx([r[k] for r in runs for k in ("eligible_own_funds", "scr")])


def test_each_step_of_the_bridge_holds_only_its_own_cause():
    held = mixed_sheet()
    held = replace(
        held, positions=tuple(p for p in held.positions if p.type.name != "subordinated debt")
    )
    found = legal(held, curves=None)
    start, curve, margin, shocks, correlation = found["bridge"]
    assert (start["own_funds"], start["scr"]) == (found["eligible_own_funds"], found["scr"])
    assert curve["own_funds"] != start["own_funds"]
    assert margin["scr"] == curve["scr"] < shocks["scr"]
    assert margin["own_funds"] > curve["own_funds"]
    assert correlation["scr"] < shocks["scr"]


def test_a_margin_with_a_value_is_restated_as_ours_changes():
    rows = row("cash", 200), row("best estimate", 100, line="other motor", maturity=1.0)
    steps = legal(sheet(*rows, row("risk margin", 6)))["bridge"]
    assert steps[2]["own_funds"] - steps[1]["own_funds"] == pytest.approx(6 - 4.75)


def test_the_reference_undertaking_holds_no_investments():
    owed = row("best estimate", 100, line="annuities")
    assert legal(sheet(owed, row("equity", 90), row("cash", 90)))["risk_margin"] == pytest.approx(
        legal(sheet(owed))["risk_margin"]
    )


def test_a_composites_activities_do_not_diversify_and_each_row_takes_its_own():
    owed = [row("best estimate", 100, line=line) for line in ("annuities", "general liability")]
    alone = [legal(sheet(each))["risk_margin"] for each in owed]
    found, _ = margins(*owed, blank_margin("life"), blank_margin("non-life"))
    assert found == pytest.approx(alone)


def test_a_line_with_no_row_goes_to_the_row_with_no_line():
    owed = [row("best estimate", 100, line=line) for line in ("assistance", "general liability")]
    found, whole = margins(*owed, row("risk margin", 3, line="assistance"), blank_margin())
    by_line = {line.name: value for line, value in whole.legal.margin.by_line.items() if line}
    assert found == pytest.approx([3, by_line["general liability"]])


def test_the_margin_is_shared_by_risk_and_not_by_provisions():
    lines = {"legal expenses": 3 * 0.055 + 0.03, "assistance": 3 * 0.22 + 0.03}
    owed = [row("best estimate", 100, line=line, maturity=3.0) for line in lines]
    (low, high), _ = margins(*owed, *map(blank_margin, lines))
    assert high / low == pytest.approx(lines["assistance"] / lines["legal expenses"])


def test_a_blank_margin_beside_one_for_the_same_business_is_warned_of():
    _, found = margins(row("best estimate", 9, line="life"), row("risk margin", 1), blank_margin())
    assert "comes on top" in " ".join(found.warnings)
