"""What keeps one insurer behind every figure: no calculation goes by a name or by a file's form."""

import ast
import re
from collections import Counter
from dataclasses import FrozenInstanceError, replace
from pathlib import Path

import pytest
from cases import after, intricate_sheet, own_funds, stressed, template_sheet
from sheets import RATE, example, row, sheet

import solvency
from solvency.analyses.preparation import prepare
from solvency.analyses.stress.events import Addition, Downgrade
from solvency.market.market import MarketChange

SOURCE = Path(solvency.__file__).parent
CALCULATING = (
    "analyses instruments liabilities market scenarios simulation standard_formula valuation"
)


def nodes(*packages):
    for package in packages:
        for path in (SOURCE / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                yield path.name, node


def test_no_calculation_asks_where_a_position_came_from():
    used = {
        (file, n.attr) for file, n in nodes(*CALCULATING.split()) if isinstance(n, ast.Attribute)
    }
    assert len(used) > 1000
    origins = {"template_row", "is_published", "is_total", "origin", "row_number"}
    assert not {pair for pair in used if pair[1] in origins}


def test_nothing_compares_a_type_s_name():
    tests = (ast.unparse(n.left) for _, n in nodes(".") if isinstance(n, ast.Compare))
    assert not [text for text in tests if re.search(r"(type|kind)\.name$", text)]


def test_no_class_name_is_used_twice():
    names = Counter(n.name for _, n in nodes(".") if isinstance(n, ast.ClassDef))
    assert not [name for name, count in names.items() if count > 1]


def figures(value):
    """A result without its words."""
    if isinstance(value, dict):
        return {
            key: figures(each) for key, each in value.items() if key not in ("assumed", "warnings")
        }
    return [figures(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize("name", ["Stand-in swap", "Operations"])
@pytest.mark.parametrize(
    "made", [intricate_sheet, template_sheet, lambda: solvency.load(example("hedged"))]
)
def test_renaming_the_rows_changes_no_figure(made, name):
    original = made()
    renamed = replace(original, positions=tuple(p._replace(item=name) for p in original.positions))
    cases = {
        "mixes": "duration=+1,cash=5%",
        "shocks": "spreads.government=+100bp,rates=-1%",
        "scenarios": 1024,
    }
    assert figures(stressed(renamed, **cases)) == figures(stressed(original, **cases))


def test_a_bond_named_like_the_stand_in_swap_loses_as_any_other():
    bond = row("government bond", 100, item="Stand-in swap", maturity=10.0, country="DE")
    base, case = after(sheet(bond), shocks="spreads.government=+100bp")
    assert own_funds(case) / own_funds(base) == pytest.approx(2.718281828**-0.1)


def test_a_change_of_the_market_leaves_the_insurer_and_its_instruments_as_they_are():
    before = prepare(intricate_sheet(), curves=RATE).insurer
    funds = before.totals.basic_own_funds
    down = before.after(MarketChange(prices={"equity": 0.5}, exchange_rates={"USD": 0.8}))
    assert down.totals.basic_own_funds < funds == before.totals.basic_own_funds
    assert all(
        a.instrument is b.instrument for a, b in zip(before.holdings, down.holdings, strict=True)
    )
    back = down.after(MarketChange(prices={"equity": 2.0}, exchange_rates={"USD": 1.25}))
    assert back.totals.basic_own_funds == pytest.approx(funds)
    for frozen, field in ((before, "market"), (before.market, "curves")):
        with pytest.raises(FrozenInstanceError):
            setattr(frozen, field, None)


def test_ids_last_through_changes_and_through_another_order_of_the_rows():
    original = intricate_sheet()
    before = prepare(original, curves=RATE).insurer
    values = {position.id: position.value for position in before.positions}
    assert len(values) == len(original.positions)
    turned = prepare(replace(original, positions=original.positions[::-1]), curves=RATE).insurer
    assert {position.id: position.value for position in turned.positions} == values
    later = before.after(Downgrade(0.5, 1), Addition([row("cash", 1), row("cash", 2)]))
    assert list(later.indices)[:-2] == list(values)
    assert len(later.indices) == len(values) + 2
