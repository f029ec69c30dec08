"""The cases that were pinned on the web page, each a mix, a shock, or both."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.analyses.stress.results import Outcome
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
)
from solvency.reporting.stress.cases import NAME_LENGTH, Cases, breakable

_TITLE = "Pinned cases"


def chapter(pinned: Sequence[Outcome], cases: Cases) -> Chapter:
    text = (
        f"Each case is worked out on the same {cases.today.capital.scenarios:,} scenarios as the "
        "headline figures. Its mix is bought first, at market value and without dealing costs, "
        "and its shock then strikes that mix."
    )
    blocks: list[Block] = [
        Paragraph(text),
        *cases.by_basis(_TITLE, pinned),
        cases.in_full(_TITLE, pinned, _TITLE),
        _terms(pinned),
        *shares(pinned, cases),
        replace(cases.shares(pinned, "Pinned shares"), unit=_when(pinned)),
        *notes(pinned),
    ]
    return Chapter(_TITLE, blocks)


def shares(pinned: Sequence[Outcome], cases: Cases) -> list[Table]:
    mixed = [case for case in pinned if case.mix]
    return [replace(table, unit=_when(mixed)) for table in cases.shares_across(mixed)]


def _when(pinned: Sequence[Outcome]) -> str:
    return "after any shock" if any(case.shock for case in pinned) else ""


def notes(pinned: Sequence[Outcome]) -> list[Bullets]:
    """What the cases add to today's warnings and assumptions, each said once."""
    doubted: dict[str, list[str]] = {}
    for case in pinned:
        for text in case.warnings:
            doubted.setdefault(text, []).append(case.name)
    warnings = [f"{', '.join(names)}: {text}" for text, names in doubted.items()]
    assumed = list(dict.fromkeys(text for case in pinned for text in case.assumed))
    return [each for each in (Bullets(warnings, "warning"), Bullets(assumed)) if each.items]


def _terms(pinned: Sequence[Outcome]) -> Table:
    columns = (Column("case", "Case", 34), Column("mix", "Mix", 45), Column("shock", "Shock", 45))
    rows = [
        Row((breakable(case.name, NAME_LENGTH), case.mix or "Today's", case.shock or "None"))
        for case in pinned
    ]
    return Table("What each case does", "", columns, rows, sheet="Pinned terms", dense=True)
