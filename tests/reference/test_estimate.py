"""The shipped estimate against published SCRs. scripts/fit_estimate.py leaves insurers out."""

import numpy as np
import pytest
from published import Filing, balance_sheet, filings

import solvency
from solvency.analyses.filing import filing as legal_figures
from solvency.analyses.preparation import prepare

BOTH, ALONE = ["S.02.01.02", "S.28.01.01"], ["S.02.01.02"]
RESULTS = "S.25.01.21"
LARGEST_MEDIAN_ERROR = 0.18


def sample(shared):
    return [filing for filing in filings(shared).values() if filing.has(*BOTH, RESULTS)]


def estimate(filing, templates):
    return prepare(balance_sheet(filing, templates)).calculator.result().scr


def range_over_scr(filing, templates):
    analysis = prepare(balance_sheet(filing, templates))
    found = legal_figures(analysis)
    return np.array(found.scr_range) / found.formula.scr


@pytest.mark.parametrize("templates", [BOTH, ALONE])
def test_the_estimate_is_near_and_its_range_covers_four_in_five(shared, templates):
    cases = sample(shared)
    assert len(cases) > 200
    ratios = np.array([case.number(RESULTS, "scr") / estimate(case, templates) for case in cases])
    low, high = range_over_scr(cases[0], templates)
    assert 0.7 <= np.mean((low <= ratios) & (ratios <= high)) <= 0.9
    if templates == BOTH:
        assert np.median(np.abs(1 / ratios - 1)) <= LARGEST_MEDIAN_ERROR


def test_the_range_is_wider_without_volumes(shared):
    both, alone = (range_over_scr(sample(shared)[0], templates) for templates in (BOTH, ALONE))
    assert alone[1] / alone[0] > both[1] / both[0]


def test_neither_the_name_nor_a_published_result_moves_the_estimate(shared):
    results = "mcr_non_life mcr_life linear_mcr scr mcr_cap mcr_floor combined_mcr mcr"
    for case in sample(shared)[::12]:
        tripled = {key: str(3 * case.number(BOTH[1], key)) for key in results.split()}
        other = Filing("Another", case.date, case.rows | {BOTH[1]: case.rows[BOTH[1]] | tripled})
        assert estimate(other, [*BOTH, RESULTS]) == estimate(case, BOTH)


@pytest.mark.parametrize("name", ["athora", "axa"])
def test_the_simulation_of_a_printed_balance_sheet_is_near_the_estimate(shared, name):
    path = shared / "data" / "filings" / f"as_printed_s0201_{name}_belgium_2020_en.csv"
    result = solvency.assess(solvency.load(path)).to_dict()
    formula = result["standard_formula"]
    before_tax = formula["scr"] - formula["charges"]["adjustment.deferred_taxes"]
    assert result["simulation"]["scr"]["value"] == pytest.approx(before_tax, rel=0.2)
