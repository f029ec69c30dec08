"""Balance sheets written in a line or two, and the settings that closed forms need."""

import datetime
from importlib.resources import files

from solvency.analyses.assessment import Sampling, assess
from solvency.analyses.preparation import prepare
from solvency.inputs.lines import LINES
from solvency.inputs.ratings import RATINGS
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.sheet import BalanceSheet, Company, Underwriting
from solvency.inputs.types import TYPES
from solvency.readers.workbook.assumptions import settings_of

YEAR_END = datetime.date(2025, 12, 31)
RATE = 0.02
STANDARD_ERRORS = 4
EXAMPLES = ("life", "non-life", "composite")


def example(name):
    return files("solvency.balance_sheets") / (name if "." in name else f"{name}.xlsx")


def row(kind, value, *, item=None, rating=None, line=None, flows=None, **terms):
    """A position. `flows` maps years to amounts."""
    return PositionRow(
        item or kind,
        TYPES[kind],
        value,
        rating=RATINGS[rating] if rating else None,
        line=LINES[line] if line else None,
        cash_flows=CashFlows(tuple(flows), tuple(flows.values())) if flows else None,
        **terms,
    )


def sheet(*rows, premiums=None, company=None, **parts):
    stated = {"date": YEAR_END, "currency": "EUR", "unit": 1.0} | (company or {})
    if premiums:
        parts["underwriting"] = tuple(Underwriting(LINES[n], v) for n, v in premiums.items())
    return BalanceSheet(tuple(rows), Company(**stated), source="test.xlsx", **parts)


def assessed(
    balance_sheet,
    assumptions=None,
    *,
    curves=RATE,
    rules=None,
    explain=False,
    only=None,
    **sampling,
):
    settings = settings_of(assumptions or {}, "assumptions")
    analysis = prepare(balance_sheet, curves=curves, settings=settings, rules=rules)
    return assess(analysis, Sampling(**sampling), explain=explain, only=only)


def legal(balance_sheet, assumptions=None, **options):
    """The standard formula's part of the JSON result."""
    found = assessed(balance_sheet, assumptions, only="standard-formula", **options)
    return found.to_dict()["standard_formula"]


def assert_within_error(estimate, expected):
    assert abs(estimate.value - expected) <= STANDARD_ERRORS * estimate.standard_error


def mixed_sheet(scale=1.0):
    """A small composite with every kind of risk."""
    rows = [
        row("cash", 40, rating="A", issuer="Bank"),
        row("government bond", 400, maturity=8.0, coupon=0.03, country="DE"),
        row("corporate bond", 250, duration=5.0, rating="BBB"),
        row("corporate bond", 30, item="large", maturity=6.0, rating="BB", issuer="Mill"),
        row("equity", 90),
        row("equity", 30, item="abroad", currency="USD"),
        row("property", 60),
        row("reinsurance recoverable", 40, line="motor liability", rating="A", issuer="Re"),
        row("best estimate", 400, item="annuities", line="annuities", duration=11.0),
        row("best estimate", 250, item="motor", line="motor liability", duration=4.0),
        row("risk margin", 25),
        row("subordinated debt", 30),
    ]
    scaled = [position._replace(value=position.value * scale) for position in rows]
    return sheet(*scaled, premiums={"motor liability": 150 * scale})
