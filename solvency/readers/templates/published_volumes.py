"""Volumes by line of business from S.05.01, S.12.01, S.17.01 and S.28."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from solvency.inputs.lines import LINES, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.s1701 import NON_LIFE_LINES
from solvency.inputs.sheet import Underwriting
from solvency.notices import Method
from solvency.readers.files.grid import Log
from solvency.readers.templates.published_cells import Template, added, codes, first, less
from solvency.readers.workbook.volumes import AMOUNTS

Templates = Mapping[str, Template]
ByLine = dict[Line, float]

UNSPLIT = (LINES["non-life"], LINES["health"])
LIFE = LINES["life"]
_MCR_LIFE = ("with-profit", "discretionary benefits", "unit-linked", "life")
_WITHIN_LIFE = tuple(LINES[name] for name in ("annuities", "protection", "health similar to life"))
_PREMIUM_COLUMNS = {
    "health similar to life": "C0210 C0250 C0270",
    "with-profit": "C0220",
    "unit-linked": "C0230",
    "life": "C0240 C0280",
    "annuities": "C0260",
}
# For S.28.01 and S.28.02: non-life provisions, premiums, life provisions, capital at risk.
_MCR_COLUMNS = {
    "S.28.01": ("C0020", "C0030", "C0050", "C0060"),
    "S.28.02": ("C0030 C0050", "C0040 C0060", "C0090 C0110", "C0100 C0120"),
}


def mcr_template(templates: Templates) -> Template:
    return templates["S.28.02"] or templates["S.28.01"]


def _given(amounts: Mapping[Line, float | None]) -> ByLine:
    """Once any line has an amount, a blank is nil."""
    if all(amount is None for amount in amounts.values()):
        return {}
    return {line: amount or 0.0 for line, amount in amounts.items()}


def mcr_volumes(templates: Templates) -> tuple[ByLine, ByLine, ByLine]:
    """Net non-life provisions, written premiums and net life provisions."""
    template = mcr_template(templates)
    provisions, premiums, life, _ = _MCR_COLUMNS[template.name]

    def read(lines: Sequence[Line], rows: str, columns: str) -> ByLine:
        pairs = zip(lines, codes(rows), strict=True)
        return _given({line: template.amount(row, columns) for line, row in pairs})

    return (
        read(NON_LIFE_LINES, "R0020-R0170", provisions),
        read(NON_LIFE_LINES, "R0020-R0170", premiums),
        read([LINES[name] for name in _MCR_LIFE], "R0210-R0240", life),
    )


def provisions(templates: Templates) -> dict[str, ByLine]:
    """The gross `best estimate`, what is calculated as a `whole`, and the `recoverable`."""
    non_life, life = templates["S.17.01"], templates["S.12.01"]
    gross, whole, ceded = {}, {}, {}
    for line, column in zip(NON_LIFE_LINES, codes("C0020-C0170"), strict=True):
        total, parts, whole[line], all_ceded, parts_ceded = (
            non_life.amount(rows, column)
            for rows in ("R0260", "R0060 R0160", "R0010", "R0330", "R0050 R0140 R0240")
        )
        gross[line], ceded[line] = first(total, parts), first(all_ceded, parts_ceded)
    found = {"best estimate": _given(gross), "whole": _given(whole), "recoverable": _given(ceded)}
    for name, rows in zip(found, (("R0030",), ("R0010",), ("R0020", "R0080")), strict=True):
        # Other life business is printed whole or in two columns, and accepted business joins it.
        other = (first(life.amount(row, "C0060"), life.amount(row, "C0070 C0080")) for row in rows)
        joint = " ".join(rows)
        found[name] |= _given(
            {
                LINES["with-profit"]: life.amount(joint, "C0020"),
                LINES["annuities"]: life.amount(joint, "C0090"),
                LIFE: added(*other, life.amount(joint, "C0100")),
            }
        )
    return found


def _net_provisions(template: Template) -> tuple[ByLine, ByLine]:
    """From S.17.01: all net provisions without the risk margin, and those for claims."""
    net, claims = {}, {}
    for row in ("R0250", "R0260", "R0270"):
        template.check_total(row, "C0180", "C0020-C0170")
    for line, column in zip(NON_LIFE_LINES, codes("C0020-C0170"), strict=True):
        cell = {
            row: template.amount(row, column)
            for row in codes("R0010 R0050 R0060 R0140-R0160 R0240-R0270")
        }
        claims[line] = first(cell["R0250"], less(cell["R0160"], cell["R0240"]))
        premiums = first(cell["R0150"], less(cell["R0060"], cell["R0140"]))
        ceded = added(cell["R0140"], cell["R0240"])
        best_estimate = first(cell["R0270"], added(premiums, claims[line]))
        if best_estimate is None:
            best_estimate = less(cell["R0260"], ceded)
        net[line] = added(best_estimate, less(cell["R0010"], cell["R0050"]))
    return _given(net), _given(claims)


def _premiums(template: Template) -> dict[str, ByLine]:
    non_life = dict(zip(NON_LIFE_LINES, codes("C0010-C0160"), strict=True))
    life = {LINES[name]: columns for name, columns in _PREMIUM_COLUMNS.items()}
    for row in ("R0200", "R0300"):
        template.check_total(row, "C0200", "C0010-C0160")
    for row in ("R1500", "R1600"):
        template.check_total(row, "C0300", "C0210-C0280")

    def read(lines: Mapping[Line, str], row: str, gross: str = "", ceded: str = "") -> ByLine:
        amounts = {}
        for line, columns in lines.items():
            printed = template.amount(row, columns)
            derived = less(template.amount(gross, columns), template.amount(ceded, columns))
            amounts[line] = derived if printed is None else printed
        return _given(amounts)

    return {
        "written_premium": read(non_life, "R0200", "R0110-R0130", "R0140")
        | read(life, "R1500", "R1410", "R1420"),
        "last_premium": read(non_life, "R0300", "R0210-R0230", "R0240")
        | read(life, "R1600", "R1510", "R1520"),
        "gross_premium": read(non_life, "R0210-R0230") | read(life, "R1510"),
        "expenses": read({LINES["unit-linked"]: "C0230"}, "R1900"),
    }


def published_volumes(templates: Templates, positions: Sequence[PositionRow]) -> list[Underwriting]:
    """A row for each line that has a volume or a position."""
    fields = _premiums(templates["S.05.01"])
    net, fields["claims_provision"] = _net_provisions(templates["S.17.01"])
    non_life, premiums, life = mcr_volumes(templates)
    fields["written_premium"] |= premiums
    # The template's lines hold all the business, so the balance sheet's other lines add nothing.
    net = non_life or net
    fields["best_estimate"] = net | life
    fields["best_estimate"] |= dict.fromkeys(UNSPLIT if net else (), 0.0)
    fields["best_estimate"] |= dict.fromkeys(_WITHIN_LIFE if life else (), 0.0)
    mcr = mcr_template(templates)
    at_risk = mcr.amount("R0250", _MCR_COLUMNS[mcr.name][3])
    fields["capital_at_risk"] = _given({LIFE: 0.0 if life and at_risk is None else at_risk})
    held = {position.line for position in positions}
    if any(line and line.is_life for line in held):
        held.add(LIFE)  # it bears the capital at risk of them all
    rows = []
    for line in LINES.values():
        own: dict[str, Any] = {name: by[line] for name, by in fields.items() if line in by}
        if any(own.values()) or (own and line in held):
            rows.append(Underwriting(line, None, **own))
    return rows


def under_own_volumes(
    published: Sequence[Underwriting], own: Sequence[Underwriting], log: Log
) -> tuple[Underwriting, ...]:
    """The `Underwriting` sheet's figures, with the templates' in its blanks."""
    by_line: dict[Line, list[Underwriting]] = defaultdict(list)
    for row in own:
        for part in _by_published_lines(row, published, own, log):
            by_line[part.line].append(part)
    for row in (_less_own_life(row, own) if row.line == LIFE else row for row in published):
        rows = by_line[row.line] or [Underwriting(row.line, None)]
        blanks = {
            name: getattr(row, name)
            for name in AMOUNTS
            if getattr(row, name) is not None and all(getattr(part, name) is None for part in rows)
        }
        if len(rows) > 1 and any(blanks.values()):
            text = "The templates' volumes are spread over a line's regions as its premium is."
            log.assume(Method.FORMULA.said(text))
        by_line[row.line] = [
            dataclasses.replace(part, **{name: share * amount for name, amount in blanks.items()})
            for part, share in zip(rows, _shares(rows), strict=True)
        ]
    return tuple(row for rows in by_line.values() for row in rows)


def _shares(rows: Sequence[Underwriting]) -> list[float]:
    sizes = [max(row.premium or row.last_premium or row.written_premium or 0, 0) for row in rows]
    total = math.fsum(sizes)
    return [size / total if total else 1 / len(rows) for size in sizes]


def _less_own_life(row: Underwriting, own: Sequence[Underwriting]) -> Underwriting:
    """The line `life` holds these figures for other lines too, which must not count twice."""
    within = added(*(part.best_estimate for part in own if part.line in _WITHIN_LIFE))
    at_risk = added(*(part.capital_at_risk for part in own))
    return dataclasses.replace(
        row,
        best_estimate=row.best_estimate and max(row.best_estimate - (within or 0), 0.0),
        capital_at_risk=row.capital_at_risk if at_risk is None else None,
    )


def _by_published_lines(
    row: Underwriting, published: Sequence[Underwriting], own: Sequence[Underwriting], log: Log
) -> list[Underwriting]:
    """A row for a whole branch would otherwise come on top of the templates' lines."""
    taken = {*UNSPLIT, *(part.line for part in own)}
    lines = [
        part for part in published if part.line.branch is row.line.branch and part.line not in taken
    ]
    if row.line not in UNSPLIT or not lines:
        return [row]
    log.assume(
        f'The volumes of "{row.line.name}" are spread over the lines of the templates as their '
        "premiums are."
    )
    amounts = {name: getattr(row, name) for name in AMOUNTS if getattr(row, name) is not None}
    return [
        dataclasses.replace(
            row, line=part.line, **{name: share * amount for name, amount in amounts.items()}
        )
        for part, share in zip(lines, _shares(lines), strict=True)
    ]
