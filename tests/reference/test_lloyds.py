"""Lloyd's standard formula template for 2020, with the sample inputs of solvency2sf."""

import math

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from sheets import RATE, row, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.lines import LINES
from solvency.inputs.s1701 import NON_LIFE_LINES
from solvency.inputs.sheet import EnteredCharge, Underwriting
from solvency.standard_formula.counterparty import CounterpartyRisk

VOLUMES, DEFAULT, RESULTS = "Non-Life & NSLT Health P&R", "Counterparty Default", "Overall Results"
OPERATIONAL, MCR, CATASTROPHE = "Operational Risk", "MCR Calculation", "NL Cat Risk Total"
# Each line's row within a block of the template, which has the health lines first.
OFFSETS = dict(
    zip(
        (*NON_LIFE_LINES[:3], NON_LIFE_LINES[12], *NON_LIFE_LINES[3:12], *NON_LIFE_LINES[13:]),
        (*range(4), *range(5, 17)),
        strict=True,
    )
)
REGIONS = "EFGHIJKLMNOPQRSTUV"


@pytest.fixture(scope="module")
def cell(shared):
    path = shared / "data" / "worked" / "lloyds_2020ye_standard_formula_values.xlsx"
    book = CalamineWorkbook.from_path(path)
    names = (VOLUMES, DEFAULT, RESULTS, OPERATIONAL, MCR, CATASTROPHE)
    pages = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    return lambda name, code: pages[name][int(code[1:]) - 1][ord(code[0]) - ord("A")] or 0.0


def volumes(cell):
    for line, offset in OFFSETS.items():
        for region in REGIONS:
            premium, claims = (cell(VOLUMES, f"{region}{top + offset}") for top in (185, 211))
            is_first = region == REGIONS[0]
            is_top = is_first and not offset  # the template has gross premiums only in total
            yield Underwriting(
                line,
                premium,
                region,
                annex_regions=(REGIONS.index(region) + 1,),
                claims_provision=claims,
                written_premium=is_first * cell(MCR, f"F{17 + offset}"),
                best_estimate=is_first * cell(MCR, f"H{17 + offset}"),
                gross_premium=is_top * cell(OPERATIONAL, "C10"),
                prior_gross_premium=is_top * cell(OPERATIONAL, "D10"),
            )
    earned, before = (cell(OPERATIONAL, f"{c}9") - cell(OPERATIONAL, f"{c}11") for c in "CD")
    yield Underwriting(
        LINES["life"],
        0.0,
        gross_premium=earned,
        prior_gross_premium=before,
        capital_at_risk=cell(MCR, "D50"),
    )
    yield Underwriting(LINES["unit-linked"], 0.0, expenses=cell(OPERATIONAL, "C14"))


def syndicate(cell, **charges):
    """The template has no market or life inputs, and its catastrophe charges are by zone."""
    lines = {"with-profit": 42, "unit-linked": 44, "life": 45, "annuities": 46}
    rows = [
        # It takes 90% as the reinsurer's loss rate unless told that its assets are not pledged.
        row(
            "reinsurance recoverable", cell(DEFAULT, "D27"), rating="AAA", legal_class="encumbered"
        ),
        *(
            row("cash", cell(DEFAULT, f"D{number}"), rating=rating)
            for number, rating in ((28, "AAA"), (29, "BBB"), (30, "CCC"))
        ),
        row("receivable", cell(DEFAULT, "D12")),
        row("receivable", cell(DEFAULT, "D13"), legal_class="overdue"),
        row("best estimate", cell(OPERATIONAL, "F10"), line="non-life"),
        *(row("best estimate", cell(MCR, f"D{n}"), line=line) for line, n in lines.items()),
    ]
    entered = {"market": 0.0, "life": 0.0, "health.catastrophe": 0.0}
    entered |= {"non_life.catastrophe": cell(RESULTS, "E11")} | charges
    return sheet(
        *rows,
        underwriting=tuple(volumes(cell)),
        charges=tuple(EnteredCharge(risk, amount, risk) for risk, amount in entered.items()),
        company={"currency": "GBP", "unit": 1000.0, "mcr_floor": cell(MCR, "C10")},
    )


def calculator(balance_sheet):
    return prepare(balance_sheet, curves=RATE).calculator


@pytest.mark.parametrize(
    ("key", "code"),
    [
        ("non_life.premium_reserve", "E10"),
        ("non_life", "E15"),
        ("health", "E21"),
        ("default.type_2", "E42"),
    ],
)
def test_charges_from_its_inputs(cell, key, code):
    found = calculator(syndicate(cell)).result().charges[key]
    assert found.amount == pytest.approx(cell(RESULTS, code), rel=1e-9)


def test_type_1_default_with_its_risk_mitigating_effect(cell):
    ours = calculator(syndicate(cell))
    risk = CounterpartyRisk(
        ours.insurer, lambda: cell(DEFAULT, "C21"), ours.rules, float, lambda _: 0.0
    )
    found = risk.type_1(np.ones(len(ours.insurer.holdings)), lambda _: 0.0)
    assert found.amount == pytest.approx(cell(RESULTS, "E41"), rel=1e-9)


def test_that_effect_comes_from_its_gross_catastrophe_charge(cell):
    """Art. 196. We are given only the net charge. Its gross case has reserve risk alone."""

    def underwriting(balance_sheet):
        charges = calculator(balance_sheet).result().charges
        return math.hypot(charges["non_life"].amount, charges["health"].amount)

    charges = {"non_life.catastrophe": cell(CATASTROPHE, "K15"), "health": cell(VOLUMES, "T5")}
    gross = syndicate(cell, **charges, **{"non_life.premium_reserve": cell(VOLUMES, "S5")})
    effect = underwriting(gross) - underwriting(syndicate(cell))
    assert effect == pytest.approx(cell(DEFAULT, "C21"), rel=1e-9)


def test_results_with_its_type_1_charge(cell):
    found = calculator(syndicate(cell, **{"default.type_1": cell(RESULTS, "E41")})).result()
    operational = found.charges["operational"]
    on_premiums = {each.label: each.value for each in operational.working.inputs}["On premiums"]
    assert on_premiums == pytest.approx(cell(OPERATIONAL, "C17"))
    ours = {"E45": found.charges["default"].amount, "E48": found.bscr, "E49": operational.amount}
    ours |= {"E51": found.scr, "E60": found.minimum.linear, "E61": found.minimum.mcr}
    assert ours == pytest.approx({code: cell(RESULTS, code) for code in ours}, rel=1e-9)
