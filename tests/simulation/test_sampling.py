"""The precise sampler against the plain one, its error bars, and running to a precision."""

import math

import numpy as np
import pytest
from known_cases import CASES, LEVELS, shares
from sheets import (
    EXAMPLES,
    STANDARD_ERRORS,
    assert_within_error,
    assessed,
    example,
    mixed_sheet,
    row,
    sheet,
)

import solvency
from solvency.simulation.sampling import DEFAULT_SCENARIOS

SEEDS = range(1, 61)  # tests/error_bars.py runs 200


@pytest.fixture(scope="module")
def scores():
    return {name: case.scores(SEEDS) for name, case in CASES.items()}


@pytest.mark.study
def test_the_95_per_cent_interval_covers_the_true_scr(scores):
    assert 0.90 <= np.mean(np.abs(np.concatenate(list(scores.values()))) < 1.96) <= 0.99


@pytest.mark.study
@pytest.mark.parametrize("name", CASES)
def test_no_case_has_a_bias_or_a_missed_loss_that_its_error_hides(scores, name):
    assert abs(scores[name].mean()) < STANDARD_ERRORS / math.sqrt(len(SEEDS))
    assert 0.5 < scores[name].std(ddof=1) < 1.7


@pytest.mark.study
def test_a_rare_second_direction_is_always_found():
    """It holds a fiftieth of the tail, which scenarios without an aim at it meet three times."""
    scores = CASES["Two-sided, one side rare"].scores(range(30, 70), scenarios=32768)
    assert np.abs(scores).max() < 6


@pytest.mark.parametrize("name", CASES)
def test_the_plain_sampler_finds_the_true_capital(name):
    capital = CASES[name].simulated(sampler="plain")
    assert capital.sampler == "plain"
    for figure, level in LEVELS.items():
        assert_within_error(getattr(capital, figure), CASES[name].capital(level))


def test_the_two_samplers_agree_on_every_kind_of_risk():
    precise, plain = (assessed(mixed_sheet(), sampler=s).capital for s in ("precise", "plain"))
    for name in ("scr", "mcr", "value_at_risk", "expected_shortfall"):
        (one, error), (other, wider) = getattr(precise, name), getattr(plain, name)
        assert abs(one - other) < STANDARD_ERRORS * math.hypot(error, wider)


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.study
def test_the_examples_are_precise_at_default_settings(name):
    capital = assessed(solvency.load(example(name)), curves=None, only="simulation").capital
    assert capital.scr.standard_error <= 0.001 * capital.scr.value
    assert capital.mcr.standard_error <= 0.0025 * capital.mcr.value


@pytest.mark.parametrize("precision", ["0.4%", 0.004])
def test_a_run_grows_to_its_precision_and_its_count_gives_it_again(precision):
    found = shares().simulated(sampler="plain", precision=precision)
    assert found.scenarios > DEFAULT_SCENARIOS
    assert found.scr.standard_error <= 0.004 * found.scr.value
    assert shares().simulated(sampler="plain", scenarios=found.scenarios) == found


def test_a_run_stops_at_its_cap_and_says_so():
    case = shares()
    found = assessed(case.sheet, sampler="plain", precision="0.01%", scenarios=200_000)
    assert found.capital.scenarios == 200_000
    assert any("cap of 200,000" in text and "0.01% asked" in text for text in found.warnings)


def test_no_risk_is_precise_at_once():
    riskless = sheet(row("cash", 100), row("other liability", 80))
    found = assessed(riskless, precision="0.01%", only="simulation")
    assert found.capital.scenarios == DEFAULT_SCENARIOS
    assert not found.warnings


def test_stress_and_optimise_reach_the_precision_too():
    options = {"curve": "2%", "sampler": "plain", "precision": "0.5%"}
    balance_sheet = sheet(row("equity", 30), row("cash", 70), row("other liability", 70))
    stress = solvency.stress(balance_sheet, mixes="equity=40%", **options).to_dict()
    best = solvency.optimise(balance_sheet, min_ratio="150%", **options).to_dict()
    for result in (stress["base"], best["result"]):
        scr = result["simulation"]["scr"]
        assert scr["standard_error"] <= 0.005 * scr["value"]
    counts = {r["simulation"]["scenarios"] for r in (stress["base"], stress["cases"][0]["result"])}
    assert len(counts) == 1


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("precision", "0.05"),
        ("precision", "0%"),
        ("precision", "-1%"),
        ("precision", "fine"),
        ("sampler", "sobol"),
        ("scenarios", 1000.5),
        ("scenarios", 0),
        ("seed", 1.5),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(solvency.InputError, match=f"--{option}"):
        shares().simulated(**{option: value})
