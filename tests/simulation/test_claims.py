"""Large claims, events and treaties in the simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from sheets import assert_within_error, assessed
from treaties import (
    CLAIMS_ONLY,
    FIRE,
    assert_mean,
    cat_layer,
    events,
    insurer,
    layer,
    pareto,
    prepared,
    simulated_years,
    treaty,
)

from solvency.analyses.assessment import Sampling, assess
from solvency.analyses.model_choices import model_choices
from solvency.inputs.claims import PERILS
from solvency.inputs.natural import SumsInsured
from solvency.inputs.sheet import EnteredCharge
from solvency.liabilities.losses import total
from solvency.liabilities.reinsurance import Programme
from solvency.liabilities.severities import Pareto, yearly_quantile
from solvency.notices import texts
from solvency.valuation.reinsuring import Renewal

YEARS = 40_000
STORMS = events({400: 0.6, 1500: 0.05, 9000: 0.01})
PROGRAMME = (
    treaty("quota share", share=0.2, commission=0.3),
    layer(300, 100, reinstatements=1, reinstatement_rate=1.0, premium=60, aggregate_deductible=20),
    cat_layer(4000, 1000, reinstatements=1, reinstatement_rate=1.0, premium=200),
    layer(500, 3000, kind="stop loss", premium=50),
)


def covered(*treaties, **parts):
    given = {"claims": [pareto(3.0, 100, 1.8, 3000)], "tables": [STORMS]}
    return insurer(*treaties, **given | {"premiums": {FIRE.name: 3000}} | parts)


def scr(analysis, scenarios=16384):
    return assess(analysis, Sampling(scenarios), only="simulation", explain=False).capital.scr


@pytest.mark.parametrize("frequency", [0.05, 2.0, 9.0, 60.0])
def test_the_years_total_has_a_compound_poisson_sums_moments(frequency):
    """The higher frequencies pass the number that is drawn one by one."""
    losses, _ = simulated_years(prepared(insurer(claims=[pareto(frequency, 1, 2.5, 4)])), YEARS)
    mean, square = (1 + k / (2.5 - k) * (1 - 4 ** (k - 2.5)) for k in (1, 2))
    assert_mean(total(losses), frequency * mean)
    assert_mean((total(losses) - frequency * mean) ** 2, frequency * square)


def test_each_event_of_a_table_comes_at_its_rate():
    (_, storms, *_), _ = simulated_years(prepared(insurer(tables=[STORMS])), YEARS)
    for loss, rate in ((9000, 0.01), (1500, 0.05)):
        assert_mean((storms.parts[FIRE] == loss).sum(axis=0), rate)


def test_the_quantile_of_a_years_total_is_a_poisson_counts():
    same = Pareto(3.0, 100.0, 2.0, maximum=100.0)
    assert yearly_quantile(same, 0.995) == pytest.approx(
        100 * stats.poisson.ppf(0.995, 3), rel=1e-3
    )


def test_gross_is_net_plus_ceded_and_the_expected_recoveries_are_the_drawn_ones():
    analysis = prepared(covered(*PROGRAMME))
    losses, cession = simulated_years(analysis, YEARS)
    assert total(cession.retained) + sum(cession.recoveries) == pytest.approx(total(losses))
    costs = analysis.sizing.claims.year.costs(analysis.insurer.programme)
    for each, paid, times in zip(costs, cession.recoveries, cession.reinstatements, strict=True):
        assert_mean(paid, each.recoveries)
        if each.reinstatements:
            assert_mean(times * each.premium, each.reinstatements)


def test_todays_programme_breaks_even_and_another_adds_its_cost():
    today = prepared(covered(*PROGRAMME))
    layers = Programme(today.insurer.programme.treaties[1:])
    dearer = Programme(tuple(replace(t, premium=t.premium + 40) for t in layers))
    means = []
    for analysis in (today, today.after(Renewal(layers)), today.after(Renewal(dearer))):
        engine = analysis.engine
        normals = np.random.default_rng(1).standard_normal((engine.model.dimension, YEARS))
        means.append(engine.equation.loss(engine.run(normals)))
    assert_mean(means[0], 0.0)
    gross = today.insurer.lines[FIRE].gross_premium
    ratio = today.insurer.assumptions.insurance.loss_ratio[FIRE.key]
    assert today.sizing.claims.year.costs(today.insurer.programme)[0].cost == pytest.approx(
        0.2 * gross * (1 - 0.3 - ratio)
    )
    times = sum(c.reinstatements / c.premium for c in today.sizing.claims.year.costs(layers))
    assert (means[2] - means[1]).mean() == pytest.approx(3 * 40 + 40 * times, rel=0.02)


def test_a_reinsurer_that_fails_pays_half():
    """The one storm in 200 years costs its retention, or that and half of the rest."""
    shaky = CLAIMS_ONLY | {"credit": {"ratings": {"B": {"default_probability": 0.4}}}}
    cover = cat_layer(9000, 1000, reinstatements=5, reinsurer="Re", rating="B")
    found = prepared(insurer(cover, tables=[events({10_000: 0.03})]), shaky)
    assert scr(found).value == pytest.approx(1000 + 4500 - 0.03 * 1000)


def test_doubling_every_amount_doubles_the_scr():
    def at(k):
        cover = layer(300 * k, 100 * k, reinstatements=1, reinstatement_rate=1.0, premium=60 * k)
        parts = {"claims": [pareto(3.0, 100 * k, 1.8)], "premiums": {FIRE.name: 3000 * k}}
        return scr(prepared(insurer(cover, **parts)), 4096)

    assert at(2).value == pytest.approx(2 * at(1).value, rel=1e-6)


def test_mild_large_claims_are_taken_out_of_the_lines_deviation():
    def deviation(*claims):
        stakes = prepared(insurer(claims=claims, premiums={FIRE.name: 1000}), still).sizing.stakes
        return 0.064 * sum(each.amount for each in stakes if each.risk.kind == "premium")

    still = {"insurance": {"inflation": {"volatility": 0.0}}}
    same_size = pareto(4.0, 20.0, 2.0, maximum=20.0)
    assert deviation(same_size) == pytest.approx(math.sqrt(80**2 - 4 * 20**2), rel=1e-4)
    assert deviation(pareto()) == pytest.approx(deviation())


def test_an_entered_charge_is_not_netted_again():
    charge = (EnteredCharge("non_life.catastrophe", 700, ""),)
    bare = prepared(insurer(charges=charge))
    both = prepared(insurer(cat_layer(4000, 100), tables=[STORMS], charges=charge))
    assert_within_error(scr(both), scr(bare).value)
    assert "no treaty changes it" in " ".join(each.text for each in both.model_notices)


def test_the_risks_add_up_and_none_is_left_to_the_offsets():
    found = assessed(covered(*PROGRAMME), CLAIMS_ONLY, explain=True, scenarios=4096)
    risks = found.simulated.attribution.risks
    assert {"Large claims", "Catastrophe", "Premium"} <= {each.name for each in risks}
    assert not any(each.is_offset for each in risks)
    assert sum(each.contribution for each in risks) == pytest.approx(found.capital.scr.value)


def test_the_formula_preset_names_the_sheets_that_it_leaves_out():
    found = prepared(covered(*PROGRAMME), {"preset": "formula"})
    said = " ".join(each.text for each in found.model_notices)
    assert found.sizing.claims is None
    assert all(
        f"the {name} sheet" in said for name in ("Reinsurance", "Large claims", "Event losses")
    )


@pytest.mark.parametrize("peril", PERILS)
def test_typical_events_meet_the_formulas_gross_loss_at_1_in_200(peril):
    exposed = insurer(sums_insured=(SumsInsured(peril, "FR", "1", property=5e6),))
    found = assessed(exposed, CLAIMS_ONLY, scenarios=32768)
    charge = found.to_dict()["standard_formula"]["charges"][f"non_life.catastrophe.natural.{peril}"]
    assert_within_error(found.capital.scr, charge - found.analysis.sizing.claims.year.gross_mean)


def test_a_model_with_no_expected_return_keeps_the_claims():
    """Cash earns nothing above the risk-free rate anyway."""
    found = assessed(covered(*PROGRAMME), CLAIMS_ONLY, only="simulation", scenarios=4096)
    choice = next(each for each in model_choices(found) if each.key == "no_return")
    assert choice.scr.value == pytest.approx(found.capital.scr.value, rel=1e-3)


@pytest.mark.parametrize(
    ("treaties", "parts", "words"),
    [
        ([cat_layer(4e6, 1e6)], {}, "hardly ever reached"),
        ([layer(0.3, 0.9, kind="stop loss")], {}, "nearly every year"),
        ([layer(48.5, 150, premium=2500)], {}, "over 10 times"),
        ([layer(40, 20)], {}, "starts below"),
        ([], {"tables": [events({0.07: 0.02})]}, "largest of the event losses"),
        ([], {"sums_insured": (SumsInsured("hail", "DE", "70", 1500),)}, "0.5 times"),
        ([], {"sums_insured": (SumsInsured("windstorm", "BE", "1", 2e5),)}, "formula's gross loss"),
    ],
)
def test_amounts_in_another_unit_are_a_warning(treaties, parts, words):
    def warnings(balance_sheet):
        found = prepared(balance_sheet)
        return " ".join(texts((*found.notices, *found.model_notices), "warning"))

    assert words in warnings(covered(*treaties, **parts))
    assert words not in warnings(covered(*PROGRAMME))


def test_where_storms_dominate_dropping_their_cover_raises_both_scrs_alike():
    storms = (SumsInsured("windstorm", "BE", "2", property=1e7),)
    cover = cat_layer(30_000, 500, reinstatements=1, premium=2500, reinsurer="Re", rating="AA")
    today = prepared(insurer(cover, sums_insured=storms, premiums={FIRE.name: 6000}), {})
    bare = today.after(Renewal(Programme()))
    rise = bare.calculator.result().scr - today.calculator.result().scr
    year = today.sizing.claims.year
    paid_for = (
        year.cost(today.insurer.programme) + year.costs(today.insurer.programme)[0].recoveries
    )
    assert scr(bare).value - scr(today).value == pytest.approx(rise - paid_for, rel=0.1)
