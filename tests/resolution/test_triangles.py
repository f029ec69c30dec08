"""A triangle in a workbook: its payments, its value, and the risk that both methods take."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import lognorm
from sheets import assert_within_error, assessed, legal
from triangles import insurer_file, laid_out, listed, simulated

import solvency
from solvency.analyses.preparation import prepare
from solvency.analyses.sizing.reserves import _charge_of
from solvency.inputs.lines import LINES, Branch
from solvency.inputs.types import TYPES
from solvency.readers.workbook.assumptions import settings_of
from solvency.reporting.input_workbook.filled import filled_workbook

AMOUNTS, MOTOR = simulated(), "motor liability"
CEDED = ["Ceded", "reinsurance recoverable", 500, MOTOR]
NO_OPERATIONS = {"insurance": {"operational": {"non_life_provisions": 0.0}}}


def future_payments(amounts):
    """By calendar year, from the triangle filled in cell by cell."""
    full, size = amounts.copy(), len(amounts)
    payments = np.zeros(size - 1)
    for j in range(size - 1):
        factor = amounts[: size - j - 1, j + 1].sum() / amounts[: size - j - 1, j].sum()
        for i in range(size - j - 1, size):
            full[i, j + 1] = full[i, j] * factor
            payments[i + j + 1 - size] += full[i, j + 1] - full[i, j]
    return payments


PAYMENTS = future_payments(AMOUNTS)
WORTH = PAYMENTS @ 1.02 ** -(np.arange(7) + 0.5)


@pytest.fixture
def loaded(tmp_path):
    def load(*rows, amounts=AMOUNTS, **parts):
        return solvency.load(insurer_file(tmp_path / "insurer.xlsx", amounts, *rows, **parts))

    return load


def prepared(sheet, assumptions=None, rate=0.02):
    return prepare(sheet, curves=rate, settings=settings_of(assumptions or {}, "assumptions"))


def said(analysis):
    return " ".join(notice.text for notice in (*analysis.notices, *analysis.model_notices))


def flows(analysis, index):
    return analysis.insurer.positions[index].liabilities[0].cash_flows()


def test_a_blank_best_estimate_is_the_discounted_run_off(loaded):
    analysis = prepared(loaded())
    assert analysis.insurer.positions[1].value == pytest.approx(WORTH)
    assert flows(analysis, 1).amounts == pytest.approx(PAYMENTS)
    assert "is the discounted reserve" in said(analysis)
    assert "latest diagonal" not in said(analysis)


def test_a_value_is_kept_and_only_claims_follow_the_pattern(loaded):
    claims = ["Claims", "best estimate", 1.1 * WORTH, MOTOR, None, 9]
    unearned = ["Unearned", "best estimate", 300, MOTOR, "premium provision", 1]
    analysis = prepared(loaded(claims, CEDED, unearned))
    assert flows(analysis, 1).amounts == pytest.approx(1.1 * PAYMENTS)
    assert flows(analysis, 2).amounts == pytest.approx(500 / WORTH * PAYMENTS)
    assert analysis.sheet.positions[3].cash_flows is None
    assert "in place of the duration" in said(analysis)
    assert "taken to be gross" in said(analysis)
    assert "balance sheet shows" not in said(analysis)


def test_a_row_s_own_cash_flows_come_first(loaded):
    own = {"Cash flows": [["item", "year", "amount"], ["Claims", 1, 1020]]}
    assert prepared(loaded(**own)).insurer.positions[1].value == pytest.approx(1000)


def test_a_net_triangle_gives_the_best_estimate_less_the_recoverables(loaded):
    sheet = loaded(["Claims", "best estimate", None, MOTOR], CEDED, choices={"reinsurance": "net"})
    assert prepared(sheet).insurer.lines[LINES[MOTOR]].net == pytest.approx(WORTH)


def test_a_triangle_that_does_not_fit_the_balance_sheet_or_its_date_is_doubted(loaded):
    stale = {f"Triangle {MOTOR}": laid_out(AMOUNTS, range(2017, 2025))}
    text = said(prepared(loaded(["Claims", "best estimate", 2 * WORTH, MOTOR], **stale)))
    assert "balance sheet shows" in text
    assert "ends on 2024-12-31" in text
    elsewhere = loaded(["Claims", "best estimate", 100, "other motor"])
    assert "is not added to the liabilities" in said(prepared(elsewhere))


def test_blanks_that_no_triangle_values_are_refused(loaded):
    with pytest.raises(solvency.InputError, match=r"C3 +value is missing"):
        loaded(["Claims", "best estimate", None, "other motor"])
    two = [[name, "best estimate", None, MOTOR] for name in ("Large", "Small")]
    with pytest.raises(solvency.InputError, match=r"C4 .* values only one row"):
        prepared(loaded(*two))


def own_law(analysis):
    reserve = analysis.insurer.lines[LINES[MOTOR]].reserve
    deviation = 0.9 * (reserve.one_year_errors.total / reserve.amount + 0.09)
    shape = math.sqrt(math.log1p(deviation**2))
    return lognorm(shape, -reserve.amount, reserve.amount * math.exp(-(shape**2) / 2))


def test_the_simulated_line_has_the_triangle_s_own_lognormal_law(loaded):
    sheet = loaded(amounts=simulated(3))
    riskless = sheet.positions[0]._replace(type=TYPES["other asset"])
    sheet = replace(sheet, positions=(riskless, sheet.positions[1]))
    calm = NO_OPERATIONS | {"rates": {"factors": []}}
    found = assessed(sheet, calm, curves=0.0, only="simulation", scenarios=8192)
    law = own_law(found.analysis)
    assert_within_error(found.capital.scr, law.ppf(0.995))
    assert_within_error(found.capital.mcr, law.ppf(0.85))


def test_inflation_is_taken_out_of_the_other_risks_and_leaves_their_joint_size(loaded):
    sheet = loaded(Underwriting=[["line", "premium"], [MOTOR, 2000]])
    no_inflation = {"insurance": {"inflation": {"volatility": 0.0}}}
    before, after = (prepared(sheet, each).sizing for each in (no_inflation, None))

    def of(sizing, kind):
        return [stake for stake in sizing.stakes if stake.risk.kind == kind]

    assert of(after, "reserve") == of(before, "reserve")
    (inflation,) = of(after, "inflation")
    assert inflation.owner == of(after, "premium")[0].owner
    charges = after.charges
    charge = _charge_of(charges.insurer, charges.lines_of(Branch.NON_LIFE), charges.rules)

    def square(sizing):
        own, catastrophe = charge(sizing.stakes), sum(s.amount for s in of(sizing, "catastrophe"))
        return own**2 + 2 * 0.25 * own * catastrophe

    assert square(after) + (3 * 0.0159 * inflation.amount) ** 2 == pytest.approx(square(before))


@pytest.mark.parametrize(
    "assumptions",
    [
        {"preset": "formula"},
        {"insurance": {"non_life": {"motor_liability": {"reserve": 0.2}}}},
        {"law": {"premium_reserve": {"motor_liability": {"reserve": 0.2}}}},
    ],
)
def test_a_triangle_that_does_not_size_the_risk_is_named(loaded, assumptions):
    analysis = prepared(loaded(), assumptions)
    assert not any(stake.risk.deviation for stake in analysis.sizing.stakes)
    assert "Reserve risk does not follow the triangle" in said(analysis)


def test_the_formula_takes_the_specific_deviation_only_on_request(loaded):
    def charge(sheet):
        return prepared(sheet).sizing.charges.tree["non_life.premium_reserve"].amount

    assert charge(loaded()) == pytest.approx(3 * 0.09 * WORTH)
    asked = loaded(choices={"undertaking-specific": "yes"})
    reserve = prepared(asked).insurer.lines[LINES[MOTOR]].reserve
    own = reserve.one_year_errors.total / PAYMENTS.sum()
    assert charge(asked) == pytest.approx(3 * (0.59 * own + 0.41 * 0.09) * WORTH)  # eight years
    assert legal(asked)["scr"] != legal(loaded())["scr"]
    short = loaded(amounts=AMOUNTS[4:, :4], choices={"undertaking-specific": "yes"})
    with pytest.raises(solvency.InputError, match="under 5 years"):
        prepared(short)


def test_the_capital_result_shows_the_command_s_law_on_the_net_provision(loaded):
    sheet = loaded(["Claims", "best estimate", None, MOTOR], CEDED)
    result = solvency.assess(pickle.loads(pickle.dumps(sheet)), curve=0.02, only="standard-formula")
    (ours,), alone = result.to_dict()["reserves"], solvency.reserve(sheet.path).to_dict()
    expected = alone["one_year_loss"]["scr"] * (WORTH - 500) / PAYMENTS.sum()
    assert ours["one_year_loss"]["scr"] == pytest.approx(expected)
    assert result.tables["reserve_risk"].loss[MOTOR] == pytest.approx(expected)


def test_triangles_and_choices_survive_a_new_workbook(loaded, tmp_path):
    choices = {
        "tail": "fitted",
        "exclude": "2019:2; diagonal 2021",
        "factors": "6=1.02; 2020:3=1.1",
    }
    fire = [["line", "origin", "development", "paid"], *listed(simulated(2), "fire and property")]
    sheet = loaded(choices=choices | {"reinsurance": "net"}, Triangles=fire)
    (tmp_path / "again.xlsx").write_bytes(filled_workbook(sheet))
    again = solvency.load(tmp_path / "again.xlsx")
    assert len(again.triangles) == 2
    assert again.triangles == tuple(replace(each, place="Triangles") for each in sheet.triangles)
