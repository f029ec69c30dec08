"""Geographical diversification goes by the regions of Annex III, whatever they are called."""

import pytest
from sheets import assessed, row, sheet

from solvency.inputs.lines import LINES
from solvency.inputs.sheet import Underwriting
from solvency.readers.cells.regions import regions_of

CHARGE = "non_life.premium_reserve"


@pytest.mark.parametrize(
    ("labels", "regions"),
    [
        ("2; 02; 2.0; Region 2; western europe; West Europe; 2 - Western Europe", (2,)),
        ("DE; deu; Germany; Switzerland", (2,)),
        ("UK; United Kingdom; Ireland", (1,)),
        ("South Africa; Southern Africa; Namibia; Réunion", (10,)),
        ("Canada; Northern America excluding the United States of America", (11,)),
        (
            "South-east United States of America; Southeastern US; Florida; 16. South-east USA",
            (16,),
        ),
        ("US; USA; United States", (15, 16, 17, 18)),
        ("Georgia", (5, 16)),
        ("; 0; 19; 2024; 3 Western Europe; 1-4; North; Bavaria; Europe; NA; North America", ()),
    ],
)
def test_a_label_is_placed(labels, regions):
    for label in labels.split(";"):
        assert regions_of(label.strip()) == regions, label


def result(premiums, line="other motor", settings=None, **more):
    rows = tuple(
        Underwriting(LINES[line], premium, label, annex_regions=regions_of(label), **more)
        for label, premium in premiums.items()
    )
    found = assessed(
        sheet(row("cash", 1e7), underwriting=rows), settings, only="standard-formula"
    ).to_dict()
    return found["standard_formula"]["charges"], " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("premiums", "div", "is_warned"),
    [
        ({"DE": 50, "France": 30, "2": 20}, 1, False),
        ({"DE": 30, "AT": 30, "Italy": 40}, 0.6**2 + 0.4**2, False),
        ({"North": 50, "South": 50}, 1, True),
        ({"Other": 50, "DE": 20, "IT": 30}, 0.8**2 + 0.2**2, True),
        ({"": 50, "DE": 50}, 1, True),
        ({"US": 20, "Texas": 10, "DE": 70}, 0.7**2 + 0.3**2, False),
        ({"Home": 100}, 1, False),
    ],
)
def test_only_regions_of_the_annex_diversify(premiums, div, is_warned):
    charges, warnings = result(premiums)
    assert charges[CHARGE] == pytest.approx(3 * 0.08 * 100 * (0.75 + 0.25 * div))
    assert ("Annex III" in warnings) == is_warned


@pytest.mark.parametrize("risk", ["premium", "reserve"])
def test_an_undertaking_specific_deviation_ends_it(risk):
    own = {"law": {f"premium_reserve.other_motor.{risk}": 0.06}}
    split, whole = (result(each, settings=own)[0] for each in ({"1": 50, "2": 50}, {"1": 100}))
    assert split[CHARGE] == pytest.approx(whole[CHARGE])


@pytest.mark.parametrize("line", ["credit and suretyship", "non-proportional marine", "non-life"])
def test_some_lines_never_diversify(line):
    split, whole = (result(each, line)[0] for each in ({"1": 50, "2": 50}, {"1": 100}))
    assert split[CHARGE] == pytest.approx(whole[CHARGE])


def test_non_proportional_property_goes_by_gross_premium_in_each_region():
    charges, _ = result(
        {"DE": 10, "FR": 10, "JP": 30}, "non-proportional property", gross_premium=40
    )
    div = (2 / 3) ** 2 + (1 / 3) ** 2
    found = charges["non_life.catastrophe.non_proportional_property"]
    assert found == pytest.approx(2.5 * (0.5 + 0.5 * div) * 50)
