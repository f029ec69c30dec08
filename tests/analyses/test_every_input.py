"""Every input that moves a charge of the formula moves the simulation, or is named as unused.

The inputs are listed from the product's own tables, so a new one fails here until it has a case.
"""

from dataclasses import fields, replace
from datetime import date
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import pytest
from sheets import RATE, row, sheet
from treaties import cat_layer

from solvency.analyses.completion import completed
from solvency.analyses.preparation import prepare
from solvency.analyses.sizing.unused import unused_inputs
from solvency.inputs.charges import MODULES
from solvency.inputs.legal import CLASSES, EXPOSURES, OWN_FUNDS, SCENARIOS, Exposure, FundsItem
from solvency.inputs.lines import LINES
from solvency.inputs.natural import SumsInsured
from solvency.inputs.ratings import RATINGS
from solvency.inputs.reinsurance import TreatyKind, TreatyRow
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.sheet import Company, EnteredCharge, Underwriting
from solvency.inputs.types import TYPES, names_in
from solvency.law.rulebook import in_force
from solvency.readers.workbook.assumptions import settings_of
from solvency.resolution.curves import CurveSource
from solvency.standard_formula.operational import tax_relief


class Change(NamedTuple):
    name: str  # as a notice must give it
    where: str
    before: object
    after: object
    rules: str | None = None


@cache
def prepared(preset):
    settings = settings_of({"preset": preset}, "assumptions")
    return prepare(sheet(row("cash", 1)), curves=RATE, settings=settings)


class Figures:
    """Of one balance sheet, each worked out only if it is asked for."""

    def __init__(self, balance_sheet, rules, preset):
        usual, curves = prepared(preset), CurveSource.of(balance_sheet, RATE)
        book = usual.books[rules or in_force(curves.company.date)]
        insurer, whole, _ = completed(balance_sheet, curves, usual.overlay.assumptions, book)
        self.analysis = replace(usual, insurer=insurer, sheet=whole, rules=book)

    @cached_property
    def charges(self):
        charges = self.analysis.calculator.result().charges
        return {key: round(each.amount, 8) for key, each in charges.items() if each.amount}

    @cached_property
    def simulated(self):
        """The debtors, the tax relief, and the values in a few wild years."""
        engine = self.analysis.engine
        years = engine.run(
            3 * np.random.default_rng(0).standard_normal((engine.model.dimension, 24))
        )
        values = np.concatenate([years.investments, years.rest, years.shared_loss])
        relief = tax_relief(1000.0, self.analysis.insurer).amount
        return engine.model.exposures.obligors, relief, values.round(7).tolist()

    @cached_property
    def unused(self):
        notices = unused_inputs(self.analysis.insurer, self.analysis.sheet)
        return " ".join(each.text for each in notices)


def check(changes, *, preset="history", idle=()):
    """Gives the names of those that leave the simulation as it is, though they move a charge.

    So that no case passes for nothing, all but the `idle` inputs must move a charge somewhere.
    """
    known, silent, named, moving = {}, [], set(), set()
    changes = list(changes)
    for name, where, *sheets, rules in changes:
        if (key := (id(sheets[0]), rules)) not in known:
            known[key] = Figures(sheets[0], rules, preset)
        before, after = known[key], Figures(sheets[1], rules, preset)
        is_simulated = before.simulated != after.simulated
        if (name in moving and is_simulated) or before.charges == after.charges:
            continue
        moving.add(name)
        if not is_simulated:
            named.add(name)
            silent += [] if name in before.unused + after.unused else [(name, where)]
    assert not silent
    assert {change.name for change in changes} - moving == set(idle)
    return named


# The balance sheet

OTHERS = (
    row("cash", 900, item="Other cash"),
    row("best estimate", 300, item="Claims", line="motor liability", duration=3.0),
)
TERMS = {"maturity": 6.0, "rating": RATINGS["BBB"], "issuer": "Mill", "country": "IT"}
NEEDED = {"nominal": 400.0, "strike": 90.0, "underlying_price": 100.0, "currency": "USD"}
COLUMNS = {
    "value": 300.0,
    "currency": "GBP",
    "driver": "equity_type_2",
    "duration": 2.0,
    "maturity": 0.5,
    "coupon": 0.04,
    "nominal": 220.0,
    "frequency": 4,
    "next_fixing": 0.25,
    "rating": RATINGS["B"],
    "issuer": None,
    "solvency_ratio": 1.9,
    "country": "BR",
    "line": LINES["annuities"],
    "strike": 110.0,
    "quantity": 9.0,
    "underlying_price": 80.0,
    "volatility": 0.5,
    "tier": 3,
    "collateral": 150.0,
}
# These have tests of their own below, or only say where a row was read.
NOT_COLUMNS = {
    *("item", "type", "legal_class", "is_rolled", "is_blank", "cash_flows", "shocked_flows"),
    *("holdings", "template_row", "origin", "row_number", "issuer_aliases", "is_rated_once"),
}
# What must be blank, or given, for a column to count.
BESIDE = {
    "solvency_ratio": {"rating": None},
    "collateral": {"rating": None},
    "frequency": {"coupon": 0.03},
}


def position(kind, **terms):
    own = {k: v for k, v in TERMS.items() if kind.uses(k)}
    own |= {k: v for k, v in NEEDED.items() if k.replace("_", " ") in names_in(kind.required)}
    own |= {"line": LINES["motor liability"]} if kind.uses("line") else {}
    own |= {"volatility": 0.25} if kind.is_option else {}
    return PositionRow("Held", kind, 200.0, **own)._replace(**terms)


@cache
def holding(held):
    return sheet(held, *OTHERS[: 1 + held.type.uses("line")])


def kinds():
    """One of each set of types that both methods treat alike."""
    return {
        (k.category, k.pricing, k.credit, k.role, k.columns): k for k in TYPES.values()
    }.values()


def test_every_column_of_the_balance_sheet():
    assert set(PositionRow._fields) == {*COLUMNS, *NOT_COLUMNS}

    def changes():
        for kind in kinds():
            for field, value in COLUMNS.items():
                name = field.replace("_", " ")
                if field == "value" or kind.uses(name):
                    beside = {k: v for k, v in BESIDE.get(field, {}).items() if kind.uses(k)}
                    held = position(kind, **beside)
                    new = held._replace(**{field: value})
                    yield Change(name, kind.name, holding(held), holding(new))

    check(changes(), idle={"tier"})


def test_every_class():
    def changes():
        for kind in TYPES.values():
            for name in names_in(kind.classes):
                terms = {"value": -50.0} if name in ("hedge", "set-off") else {}
                terms |= {"maturity": 0.25, "value": 9.0} if name == "rolled" else {}
                held = position(kind, **terms)
                held = held._replace(nominal=-400.0) if kind.is_overlay else held
                new = {"is_rolled": True} if name == "rolled" else {"legal_class": name}
                held = held._replace(legal_class="sts senior") if "non-s" in name else held
                rest = position(kind, item="Rest", issuer=None if name == "hedge" else held.issuer)
                rest = row("equity", 900) if name == "rolled" else rest
                before, after = (
                    sheet(each, rest, *OTHERS[: 1 + kind.uses("line")])
                    for each in (held, held._replace(**new))
                )
                rules = "2027" if name in ("defaulted",) else None
                yield Change(name, kind.name, before, after, rules)

    every = list(changes())
    assert {change.name for change in every} == set(CLASSES)
    named = check(every)
    assert {"strategic", "sts senior", "long-term"} <= named


def test_a_single_rating_and_own_funds():
    bond, bank = position(TYPES["securitisation"]), position(TYPES["participation"])
    before = sheet(bond, bank, *OTHERS)
    changes = [
        Change("one rating", "", before, sheet(bond._replace(is_rated_once=True), bank, *OTHERS))
    ]
    changes += [
        Change(name, "", before, replace(before, own_funds=(FundsItem(name, 50.0),)))
        for name in OWN_FUNDS
    ]
    check(changes, idle={name for name in OWN_FUNDS if "participations" not in name})


def test_every_field_of_the_company():
    before = sheet(
        position(TYPES["equity"]),
        row("deferred tax liability", 500),
        *OTHERS,
        premiums={"motor liability": 200.0},
        exposures=(Exposure("vehicles", 1000.0),),
        company={"unit": 1e6},
    )
    values = {
        "name": "Other",
        "date": date(2027, 12, 31),
        "currency": "SEK",
        "unit": 1000.0,
        "mcr_floor": 5.0,
        "tax_rate": 0.1,
        "symmetric_adjustment": -0.05,
        "volatility_adjustment": True,
        "book_values": True,
    }
    assert set(values) == {each.name for each in fields(Company)}
    changes = [
        Change(
            k.replace("_", " "),
            "",
            before,
            replace(before, company=replace(before.company, **{k: v})),
        )
        for k, v in values.items()
    ]
    assert check(changes, idle={"name", "mcr floor", "book values", "volatility adjustment"}) == {
        "symmetric adjustment"
    }


# The business

FLOWS = {1.0: 60.0, 5.0: 60.0}
VOLUMES = {
    "premium": 700.0,
    "last_premium": 600.0,
    "future_premium": 50.0,
    "written_premium": 900.0,
    "gross_premium": 900.0,
    "prior_gross_premium": 100.0,
    "best_estimate": 150.0,
    "claims_provision": 80.0,
    "expected_profit": 90.0,
    "capital_at_risk": 90_000.0,
    "expenses": 7.0,
    "non_proportional_cover": False,
}


def writing(*names, **parts):
    rows = [row("best estimate", 100, item=name, line=name, duration=4.0) for name in names]
    return sheet(row("equity", 3000), *rows, premiums=dict.fromkeys(names, 400.0), **parts)


def volume_changes(*lines):
    for name in lines:
        before = writing(name)
        (volumes,) = before.underwriting
        for field, value in VOLUMES.items():
            after = replace(before, underwriting=(replace(volumes, **{field: value}),))
            label = field.replace("_", " ").replace("non ", "non-")
            yield Change(label, name, before, after, "2027" if value is False else None)
    unsplit = writing("non-life")
    within = Underwriting(LINES["assistance"], 50.0)
    before, after = (
        replace(unsplit, underwriting=(each,))
        for each in (within, replace(within, best_estimate=60.0))
    )
    yield Change("best estimate", "within a total", before, after)
    half = Underwriting(LINES["other motor"], 200.0, "1", annex_regions=(1,))
    one, two = (
        replace(writing("other motor"), underwriting=(half, other))
        for other in (half, replace(half, region="2", annex_regions=(2,)))
    )
    yield Change("region", "", one, two)


def exposure_changes():
    before = writing(
        *("motor liability", "marine aviation transport", "fire and property", "general liability"),
        *("credit and suretyship", "non-proportional casualty", "non-proportional property"),
        *("medical expense", "income protection"),
    )
    for name in EXPOSURES:
        after = replace(before, exposures=(Exposure(name, 150.0, "DE"),))
        yield Change(name, "", before, after)


def scenario_changes():
    for line in ("protection", "health similar to life"):
        given = row("best estimate", 113.17, line=line, flows=FLOWS)
        for name in SCENARIOS:
            before, after = (
                sheet(
                    row("cash", 500),
                    given._replace(shocked_flows=((name, CashFlows((1.0, 5.0), (60.0, later))),)),
                )
                for later in (65.0, 70.0)
            )
            yield Change(name, line, before, after)


def charge_changes(*lines):
    before = writing(*lines)
    for key in MODULES:
        amount = 0.001 if key.startswith("adjustment") else 777.0
        after = replace(before, charges=(EnteredCharge(key, amount, "Charges!A2"),))
        yield Change(key, ", ".join(lines), before, after)


BUSINESS = ("fire and property", "medical expense", "protection", "health similar to life")


def test_every_column_of_the_underwriting_sheet_moves_the_simulation():
    assert {each.name for each in fields(Underwriting)} == {
        *VOLUMES,
        "line",
        "region",
        "annex_regions",
    }
    assert not check(
        volume_changes("general liability", "medical expense", "protection", "unit-linked")
    )


def test_every_catastrophe_exposure_moves_the_simulation():
    assert not check(exposure_changes())


def test_every_shocked_scenario_moves_the_simulation():
    assert not check(scenario_changes())


@pytest.mark.parametrize("lines", [BUSINESS, ()])
def test_every_entered_insurance_charge_moves_the_simulation_and_the_others_are_named(lines):
    simulated = ("life", "health", "non_life", "operational")
    assert check(charge_changes(*lines)) == {k for k in MODULES if not k.startswith(simulated)}


def test_the_formula_preset_names_the_data_that_it_leaves_unused():
    changes = [
        *volume_changes("general liability", "protection"),
        *islice(charge_changes(*BUSINESS), 21, None, 12),
        next(exposure_changes())._replace(name="the Catastrophe sheet"),
        next(scenario_changes())._replace(name="shocked cash flows"),
    ]
    used = {change.name for change in changes} - check(changes, preset="formula")
    assert used == {"premium"}


def test_every_term_of_a_treaty_that_moves_a_charge_moves_the_simulation():
    terms = {"reinstatements": 1, "reinstatement_rate": 1.0, "premium": 30.0, "reinsurer": "Re"}
    today = cat_layer(900.0, 200.0, rating="A", **terms)
    zone = SumsInsured("windstorm", "BE", "1", 1e6)

    def insured(cover=today, sums=zone):
        premiums = {"fire and property": 900.0, "other motor": 90.0}
        return sheet(*OTHERS, premiums=premiums, treaties=(cover,), sums_insured=(sums,))

    others = {
        **{"kind": TreatyKind.PER_RISK, "lines": (LINES["other motor"],), "share": 0.5},
        **{"retention": 100.0, "limit": 500.0, "reinstatements": 0, "reinstatement_rate": 0.5},
        **{"aggregate_deductible": 50.0, "premium": 60.0, "rating": RATINGS["BB"]},
    }
    assert set(TreatyRow._fields) - others.keys() == {"name", "commission", "reinsurer", "cells"}
    sums = {"peril": "hail", "country": "NL", "zone": "2", "property": 2e6, "marine": 1e5}
    after = {k: insured(today._replace(**{k: v})) for k, v in others.items()}
    after |= {k: insured(sums=zone._replace(**{k: v})) for k, v in sums.items()}
    assert not check(Change(name, "", insured(), each) for name, each in after.items())
