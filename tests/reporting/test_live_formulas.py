"""A charge typed into the workbook gives what the product gives with that charge entered."""

import io
from dataclasses import replace
from functools import cache
from importlib.resources import files

import openpyxl
import pytest
from recalculation import Recalculation
from report_cases import document_of

import solvency
from solvency.analyses.assessment import FORMULA, assess
from solvency.analyses.preparation import prepare
from solvency.inputs.legal import FundsItem
from solvency.inputs.sheet import EnteredCharge
from solvency.reporting.capital import formula, legal_funds
from solvency.reporting.capital.key_figures import key_figures
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.content import Table
from solvency.reporting.render.workbook import workbook_bytes
from solvency.standard_formula.calculator import Calculator

EXAMPLES = ("composite.xlsx", "life.xlsx", "non-life.xlsx", "hedged.xlsx", "minimal.csv")
CHARGE_SHEETS = ("Standard formula", "Aggregation", "Matrices")
SUMMARY = {
    "SCR": "scr",
    "Legal MCR": "mcr",
    "Eligible own funds": "eligible_own_funds",
    "Own funds eligible for the MCR": "eligible_for_mcr",
    "SCR ratio": "scr_ratio",
    "Legal MCR ratio": "mcr_ratio",
}


@cache
def sheet_of(name):
    return solvency.load(files("solvency.balance_sheets") / name)


class LegalSheets:
    def __init__(self, sheet, rules):
        self.found = found = assess(prepare(sheet, rules=rules), only=FORMULA)
        terms = Terms.of(found)
        rows = formula.charges(found, terms.money).rows
        self.cells = {row.key: ("Standard formula", f"D{n}") for n, row in enumerate(rows, 5)}
        charges = formula.chapter(found, terms.money)
        live = [b for b in charges.blocks if isinstance(b, Table) and b.sheet in CHARGE_SHEETS]
        chapters = charges._replace(blocks=live), legal_funds.chapter(found, terms.money)
        self.data = workbook_bytes(document_of(key_figures(found, terms), chapters=chapters))
        self.book = openpyxl.load_workbook(io.BytesIO(self.data))
        self.live = Recalculation(self.book)

    def figure(self, sheet, label, column="B"):
        row = next(cell.row for cell in self.book[sheet]["A"] if cell.value == label)
        return self.live.value(sheet, f"{column}{row}")

    def with_entered(self, charges):
        """On the same balance sheet, as the workbook does not restate the risk margin."""
        insurer = self.found.analysis.insurer
        kept = [each for each in insurer.charges if each.risk not in charges]
        entered = (EnteredCharge(key, amount, "Charges") for key, amount in charges.items())
        insurer = replace(insurer, charges=(*kept, *entered))
        revaluation = self.found.analysis.calculator.revaluation
        return Calculator(insurer, self.found.analysis.rules, revaluation).result()

    def check(self, charges):
        self.live.type_over({self.cells[key]: amount for key, amount in charges.items()})
        expected = self.with_entered(charges)
        for label, key in SUMMARY.items():
            assert self.figure("Summary", label) == pytest.approx(expected.to_dict()[key]), charges
        for column, notional in zip("DE", expected.minimum.notional.values(), strict=False):
            assert self.figure("MCR", "SCR", column) == pytest.approx(notional.scr)
            assert self.figure("MCR", "Legal MCR", column) == pytest.approx(notional.mcr)


@cache
def legal_sheets(name, rules):
    return LegalSheets(sheet_of(name), rules)


@pytest.mark.parametrize("rules", ["2016", "2027"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_formulas_give_the_stored_figures_and_follow_a_changed_charge(name, rules):
    sheets = legal_sheets(name, rules)
    sheets.live.type_over({})
    stored = openpyxl.load_workbook(io.BytesIO(sheets.data), data_only=True)
    assert sheets.live.check_against(stored) > 50
    scr = sheets.found.legal.formula.scr
    assert sheets.figure("Summary", "SCR") == pytest.approx(scr)
    sheets.check({"market.property": scr})
    assert sheets.figure("Summary", "SCR") > 1.01 * scr


@pytest.mark.parametrize(
    "multiples",
    [
        {"market.interest.up": 1.0},  # turns the direction, and so the matrix
        {"market.interest.up": 1.0, "market.interest": 0.5},  # a whole counts as a fall
        {"market.equity": 0.7},
        {"market.spread.bonds": 20.0},  # uses up the discretionary benefits
        {"life.lapse.down": 0.6, "life.mortality": 0.3},
        {"health.slt.expense": 0.5, "health.non_slt.lapse": 0.4, "default.type_2": 0.2},
        {"non_life.catastrophe.other": 0.5, "intangible": 0.1, "add_on": 0.3},
        {"operational": 0.4, "adjustment.technical_provisions": -0.1},
        # Small enough for the caps on operational risk, on the MCR and on tiers 2 and 3.
        dict.fromkeys(("market", "default", "life", "health", "non_life"), 0.02),
    ],
    ids=" ".join,
)
def test_each_kind_of_step_follows(multiples):
    sheets = legal_sheets("composite.xlsx", "2016")
    scr = sheets.found.legal.formula.scr
    sheets.check({key: multiple * scr for key, multiple in multiples.items()})
    assert sheets.figure("Summary", "SCR ratio under the 2027 rules") == "n/a"


def test_each_limit_on_own_funds_follows():
    plain = legal_sheets("minimal.csv", "2016").found
    scr, funds = plain.legal.formula.scr, plain.totals.basic_own_funds
    items = (
        FundsItem("preference shares", 0.3 * funds, 1),
        FundsItem("preference shares", 0.2 * scr, 3),
        FundsItem("ancillary", 0.1 * scr, 2),
    )
    sheets = LegalSheets(replace(plain.sheet, own_funds=items), "2016")
    for multiple in (0.0, 0.3, 1.0, 3.0, 10.0):
        sheets.check({"market": multiple * scr})
