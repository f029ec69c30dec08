"""Projected policies against commutation functions, and the figures that follow from them."""

import numpy as np
import pytest
from cases import after, own_funds
from policy_books import (
    ANNUITY,
    DEATHS,
    ENDOWMENT,
    MORTALITY,
    RATE,
    TERM,
    commutation,
    filed,
    workbook,
)
from pytest import approx

import solvency
from solvency.analyses.preparation import prepare
from solvency.readers.workbook.assumptions import settings_of
from solvency.resolution import policies as resolution

D, N, M = commutation()
NOW, END, ISSUE = 40 * 12, 55 * 12, 35 * 12


def lapses(rate):
    return [["policy year", "rate"], [1, rate]]


@pytest.fixture
def valued(tmp_path):
    def value(*policies, terms=None, **sheets):
        return filed(workbook(tmp_path, *policies, **sheets), **(terms or {}))["policies"][0]

    return value


def term_value(deaths=DEATHS, premium=600):
    d, n, m = commutation(deaths)
    return (1e5 * (m[NOW] - m[END]) - premium / 12 * (n[NOW] - n[END])) / d[NOW]


def test_annuities_match_commutation_functions(valued):
    d, n, _ = commutation(steps=1)
    yearly = ANNUITY | {"frequency": 1}
    due = valued(yearly)
    assert due["best_estimate"] == approx(12_000 * n[65] / d[65], rel=1e-11)
    arrears = valued(yearly, terms={"annuities": "in arrears"})
    assert arrears["best_estimate"] == approx(12_000 * n[66] / d[65], rel=1e-11)
    deferred = valued(
        yearly | {"age": 50, "elapsed": 5, "deferment": 20, "term": 30, "premium": 90}
    )
    expected = (12_000 * (n[65] - n[75]) - 90 * (n[50] - n[65])) / d[50]
    assert deferred["best_estimate"] == approx(expected, rel=1e-11)
    d, n, _ = commutation(np.where(DEATHS < 1, 0.8 * DEATHS, 1), steps=1)
    assert due["losses"]["longevity"] == approx(12_000 * n[65] / d[65] - due["best_estimate"])
    assert due["losses"]["mortality"] == due["capital_at_risk"] == 0


def test_an_endowment_and_a_whole_life_policy_match_commutation_functions(valued):
    benefits, premiums = 1e5 * (M[NOW] - M[END] + D[END]), 4000 / 12 * (N[NOW] - N[END])
    found = valued(ENDOWMENT)
    assert found["best_estimate"] == approx((benefits - premiums) / D[NOW], rel=1e-11)
    assert found["capital_at_risk"] == approx(1e5 - found["best_estimate"])
    whole = valued(ENDOWMENT | {"product": "whole life", "term": None, "premium term": 20})
    assert whole["best_estimate"] == approx((1e5 * M[NOW] - premiums) / D[NOW], rel=1e-11)


def test_lapses_cost_nothing_where_the_reserve_is_paid_on_the_valuation_basis(valued):
    net = 12e5 * (M[ISSUE] - M[END] + D[END]) / (N[ISSUE] - N[END])
    policy, surrender = ENDOWMENT | {"premium": net}, {"interest": RATE}
    reserve = valued(policy)["best_estimate"]
    found = valued(policy, terms={"surrender": surrender}, Lapses=lapses(0.1))
    assert found["best_estimate"] == approx(reserve, rel=1e-10)
    assert found["losses"]["mass_lapse"] == approx(0, abs=1e-6)
    repaid = valued(policy, terms={"surrender": {"rule": "premiums", "charge": 0.01}})
    assert repaid["losses"]["mass_lapse"] == approx(0.4 * max(0.99 * 5 * net - reserve, 0))
    dear = valued(ENDOWMENT | {"premium": 6000}, terms={"surrender": surrender | {"charge": 0.1}})
    assert dear["losses"]["mass_lapse"] == approx(0.4 * (0.9 * reserve - dear["best_estimate"]))


def test_each_shock_counts_only_the_policies_that_lose_by_it(valued):
    found = valued(TERM, TERM | {"premium": 0}, ANNUITY)
    shocked = np.minimum(1.15 * DEATHS, 1)
    rises = [term_value(shocked, each) - term_value(premium=each) for each in (600, 0)]
    assert found["losses"]["mortality"] == approx(sum(rises))
    struck = DEATHS + 0.0015 * (np.arange(len(DEATHS)) == 40)
    rises = [term_value(struck, each) - term_value(premium=each) for each in (600, 0)]
    assert found["losses"]["catastrophe"] == approx(sum(rises))
    assert found["losses"]["longevity"] == approx(valued(ANNUITY)["losses"]["longevity"])
    assert found["expected_profit"] == approx(-term_value())
    assert found["losses"]["mass_lapse"] == approx(-0.4 * term_value())


def test_shocked_lapse_rates_keep_to_their_caps(valued):
    def worth(rate, premium):
        return valued(TERM | {"premium": premium}, Lapses=lapses(rate))["best_estimate"]

    losses = valued(TERM, TERM | {"premium": 0}, Lapses=lapses(0.8))["losses"]
    assert losses["lapse_up"] == approx(worth(1.0, 600) - worth(0.8, 600))
    assert losses["lapse_down"] == approx(worth(0.6, 0) - worth(0.8, 0))


def test_death_rates_go_by_sex_and_policy_year_and_improve(valued):
    rows = [["age", "rate", "sex", "policy year", "improvement"]]
    for age, rate in MORTALITY[1:]:
        rows += [[age, rate, "M"], [age, rate / 2, "F", None, 0.02], [age, rate / 4, "F", 6, 0.02]]
    found = valued(TERM | {"sex": "F"}, terms={"table_year": 2023}, Mortality=rows)
    ages = np.arange(len(DEATHS))
    hers = np.minimum(DEATHS / np.where(ages == 40, 4, 2) * 0.98 ** (ages - 40 + 3), 1)
    assert found["best_estimate"] == approx(term_value(hers))
    assert valued(TERM | {"sex": "male"}, Mortality=rows)["best_estimate"] == approx(term_value())


def test_expenses_and_commission_are_annuities(valued):
    expenses = {"yearly": 120.0, "inflation": 0.02}
    found = valued(TERM, terms={"expenses": expenses, "commission": {"renewal": 0.05}})

    def annuity(growth):
        d, n, _ = commutation(rate=(1 + RATE) / (1 + growth) - 1)
        return (n[NOW] - n[END]) / d[NOW]

    assert found["present_values"]["expenses"] == approx(10 * annuity(0.02))
    assert found["present_values"]["commission"] == approx(2.5 * annuity(0))
    assert found["losses"]["expense"] == approx(11 * annuity(0.03) - 10 * annuity(0.02))


def test_the_formula_and_the_stresses_follow_one_projection(tmp_path, monkeypatch):
    calls, project = [], resolution.project
    monkeypatch.setattr(resolution, "project", lambda *a: calls.append(a) or project(*a))
    policies = (each | {"count": 100} for each in (TERM, ANNUITY))
    margin = [["Margin", "risk margin"]]
    sheet = solvency.load(workbook(tmp_path, *policies, cash=3e7, unit=1000, more=margin))
    analysis = prepare(sheet, curves=RATE)
    (own,), tree = analysis.insurer.policies, analysis.calculator.tree(np.ones(3))
    assert analysis.sheet.total("best estimate") == approx(own.best_estimate)
    assert analysis.sheet.total("risk margin") > 0
    for key in ("mortality", "longevity", "catastrophe"):
        assert tree[f"life.{key}"].amount == approx(own.losses[key])
    assert tree["life.lapse"].amount == approx(-0.4 * term_value() / 10)
    (volumes,) = (row for each in analysis.insurer.lines.values() for row in each.rows)
    assert volumes.capital_at_risk == approx((1e5 - term_value()) / 10)
    stakes = [s.amount for s in analysis.sizing.stakes if s.risk.kind == "longevity"]
    assert sum(stakes) == approx(own.losses["longevity"])
    before, shocked = map(
        own_funds, after(sheet, shocks="longevity=20%", curve=RATE, scenarios=1024)
    )
    assert before - shocked == approx(own.losses["longevity"])
    prepare(sheet, curves=RATE, rules="2027")
    assert len(calls) == 1


def test_a_value_given_is_used_and_its_gap_changes_no_shock(tmp_path):
    blank, given = (filed(workbook(tmp_path, TERM, value=value)) for value in (None, 5000))
    assert given["balance_sheet"]["liabilities"] == approx(5000)
    assert given["policies"][0]["gap"] == approx(5000 - term_value())
    assert any("The value is used" in text for text in given["warnings"])
    life = [each["standard_formula"]["charges"]["life"] for each in (blank, given)]
    assert life[1] == approx(life[0])


def test_the_formula_preset_names_the_shocks_as_unused(tmp_path):
    sheet = solvency.load(workbook(tmp_path, TERM))
    analysis = prepare(sheet, curves=RATE, settings=settings_of({"preset": "formula"}, "preset"))
    assert any("of the Policies sheet" in each.text for each in analysis.model_notices)


def test_amounts_are_in_single_units_and_another_unit_is_doubted(tmp_path):
    path = workbook(tmp_path, TERM | {"sum assured": 100, "premium": 0.6}, unit=1000)
    assert any("in_reporting_unit to true" in text for text in filed(path)["warnings"])
    found = filed(path, in_reporting_unit=True)
    assert found["policies"][0]["best_estimate"] == approx(term_value() / 1000)
    assert not any("in_reporting_unit" in text for text in found["warnings"])
