"""Insurers' published results, from their published charges, volumes and items of own funds."""

from dataclasses import replace

import pytest
from published import balance_sheet, filings
from sheets import RATE

from solvency.analyses.preparation import prepare
from solvency.law.rulebook import rulebooks
from solvency.standard_formula.minimum import corridor

SCR, MCR, FUNDS = "S.25.01.21", "S.28.01.01", "S.23.01.01"
TOLERANCE = {"abs": 5, "rel": 2e-6}  # by which the files mark a row as agreeing
PARTS = ("default", "life", "health", "non_life", "operational", "lac_tp", "lac_dt")
# What the excess of assets over liabilities is made of. A few filers' R0700 is not their sum.
EXCESS = [f"R{row:04}_C0010" for row in (10, 30, 40, 50, 70, 90, 110, 130, 160, 180)]
EXCESS += [f"R0{row}_C0060" for row in (710, 720, 740)]


def agreeing(shared, template, *flags):
    found = [each for each in filings(shared).values() if each.has(template)]
    found = [each for each in found if "True" in map(each.rows[template].get, flags)]
    assert len(found) > 100
    return found


def formula(filing, template, *, scr=None, excess=1.0, mcr=None):
    """Only this template, on a balance sheet of cash. `scr` fixes the SCR, and `mcr` the MCR."""
    about = filing.rows[template]
    company = [["field", "value"], ["date", filing.date], ["currency", about["currency"]]]
    extra = {
        "Company": [*company, ["unit", float(about["unit"])], *[["mcr floor", mcr]] * bool(mcr)],
        "Balance sheet": [
            ["item", "type", "value"],
            ["Cash", "cash", abs(excess) + excess + 1],
            ["Creditors", "other liability", abs(excess) + 1],
        ],
    }
    if scr is not None:
        extra["Charges"] = [["risk", "amount"], ["market", scr], *([key, 0] for key in PARTS)]
    settings = [["key", "value"], ["law.mcr.corridor.floor", 0], ["law.mcr.corridor.cap", 0]]
    extra |= {"Assumptions": settings} if mcr else {}
    read = balance_sheet(filing, [template], charges=scr is None, extra=extra)
    return prepare(read, curves=RATE).calculator.result()


def compare(filing, template, flag, ours):
    if filing.rows[template][flag] == "True":
        theirs = {field: filing.number(template, field) for field in ours}
        assert ours == pytest.approx(theirs, **TOLERANCE), filing[:2]


def test_bscr_and_scr(shared):
    for filing in agreeing(shared, SCR, "bscr_agrees", "scr_agrees"):
        about = filing.rows[SCR]
        if about["bscr_agrees"] != "True":  # so its BSCR stands in for the modules
            about = (
                about | dict.fromkeys((*PARTS[:4], "intangible"), "") | {"market": about["bscr"]}
            )
        found = formula(filing._replace(rows={SCR: about}), SCR)
        compare(filing, SCR, "bscr_agrees", {"bscr": found.bscr})
        compare(filing, SCR, "scr_agrees", {"scr": found.scr})


def test_linear_and_legal_mcr(shared):
    rules = rulebooks()[0]["2016"]
    for filing in agreeing(shared, MCR, "linear_agrees", "corridor_agrees"):
        scr = filing.number(MCR, "scr")
        minimum = formula(filing, MCR, scr=scr).minimum
        compare(filing, MCR, "linear_agrees", {"linear_mcr": minimum.linear})
        if filing.rows[MCR]["linear_agrees"] != "True":  # so its own linear MCR stands in
            combined = corridor(filing.number(MCR, "linear_mcr"), scr, rules)[2]
            minimum = replace(minimum, combined=combined)
        if not filing.number(MCR, "absolute_floor"):  # we would supply today's
            minimum = replace(minimum, absolute_floor=0.0)
        compare(filing, MCR, "corridor_agrees", {"mcr": minimum.mcr})


def test_eligible_own_funds(shared):
    for filing in agreeing(shared, FUNDS, "eligible_scr_agrees", "eligible_mcr_agrees"):
        scr, mcr, tax = (filing.number(FUNDS, f"R0{row}_C0010") for row in (580, 600, 160))
        excess = sum(filing.number(FUNDS, cell) for cell in EXCESS)
        funds = formula(filing, FUNDS, scr=scr, excess=excess, mcr=mcr).own_funds
        compare(filing, FUNDS, "eligible_scr_agrees", {"R0540_C0010": funds.for_scr.total})
        # One filer has a negative tier 3, which we refuse to count as tier 1 that covers the MCR.
        for_mcr = funds.for_mcr.total - min(tax, 0.0)
        compare(filing, FUNDS, "eligible_mcr_agrees", {"R0550_C0010": for_mcr})
