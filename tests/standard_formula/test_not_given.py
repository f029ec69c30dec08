"""A charge with no data is marked so, and is named where the business is exposed to it."""

import pytest
from sheets import assessed, row, sheet

from solvency.inputs.legal import Exposure
from solvency.inputs.rows import CashFlows
from solvency.inputs.sheet import EnteredCharge

NATURAL, MAN_MADE = "non_life.catastrophe.natural", "non_life.catastrophe.man_made"
STORM = (EnteredCharge(f"{NATURAL}.windstorm", 10, "Charges!A2"),)


def result(*rows, **parts):
    book = sheet(row("cash", 1e7), *rows, **parts)
    found = assessed(book, only="standard-formula").to_dict()
    said = " ".join(each for each in found["assumed"] if "No data is given" in each)
    return found["standard_formula"], said, " ".join(found["warnings"])


def shocked(line, value, scenario):
    """Worth nil at 2%, and 500 more under the scenario."""
    flows = ((scenario, CashFlows((1.0, 2.0), (410.0, 102.0))),)
    return row("best estimate", value, line=line, flows={1.0: -100, 2.0: 102}, shocked_flows=flows)


@pytest.mark.parametrize(
    ("line", "named", "unnamed"),
    [
        ("fire and property", f"{NATURAL}.earthquake", f"{MAN_MADE}.aviation"),
        ("other motor", f"{NATURAL}.hail", f"{NATURAL}.earthquake"),
        ("marine aviation transport", f"{MAN_MADE}.aviation", f"{NATURAL}.subsidence"),
        ("non-life", f"{MAN_MADE}.fire", "life.lapse.up"),
    ],
)
def test_a_missing_peril_is_named_only_where_the_business_runs_it(line, named, unnamed):
    formula, said, _ = result(premiums={line: 100}, charges=STORM)
    assert {named, unnamed, "market.spread.credit_derivatives"} <= set(formula["not_given"])
    assert f"{NATURAL}.windstorm" not in formula["not_given"]
    assert named in said
    assert unnamed not in said


def test_a_nil_that_is_given_is_computed():
    exposures = (Exposure("largest aircraft", 0.0), Exposure("hospital costs", 0.0))
    premiums = {"marine aviation transport": 100, "medical expense": 100}
    formula, said, _ = result(premiums=premiums, exposures=exposures)
    assert not {f"{MAN_MADE}.aviation", "health.catastrophe.pandemic"} & set(formula["not_given"])
    assert "health.catastrophe.mass_accident" in said


def test_one_lapse_scenario_does_not_stand_for_the_others():
    formula, said, _ = result(shocked("protection", 1e-9, "lapse up"))
    assert "life.lapse.up" not in formula["not_given"]
    assert "life.lapse.mass" in said


def test_a_best_estimate_of_nil_still_loses_under_its_shocks():
    formula, _, _ = result(shocked("protection", 0.0, "catastrophe"))
    assert formula["charges"]["life.catastrophe"] == pytest.approx(500)


@pytest.mark.parametrize(
    ("line", "scenario"),
    [("discretionary benefits", "mortality"), ("health similar to life", "catastrophe")],
)
def test_shocked_cash_flows_that_no_charge_reads_get_a_warning(line, scenario):
    assert "are not used" in result(shocked(line, 1e-9, scenario))[2]
