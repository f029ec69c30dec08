"""Lay published templates under a balance sheet: their inputs, and their results kept apart."""

import dataclasses
import math
from collections.abc import Mapping, Sequence

from solvency.inputs.lines import Branch
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import Totals
from solvency.inputs.types import Role
from solvency.notices import Method
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Grid, Log
from solvency.readers.templates.published_cells import Template, first, read_templates
from solvency.readers.templates.published_funds import published_funds
from solvency.readers.templates.published_split import net_best_estimate, split_by_line
from solvency.readers.templates.published_volumes import (
    Templates,
    mcr_template,
    mcr_volumes,
    published_volumes,
    under_own_volumes,
)

_MODULES = {
    "market": "R0010",
    "default": "R0020",
    "life": "R0030",
    "health": "R0040",
    "non_life": "R0050",
    "intangible": "R0070",
    "bscr": "R0100",
}
_FURTHER_CHARGES = {
    "ring_fenced": "R0120",
    "operational": "R0130",
    "adjustment.technical_provisions": "R0140",
    "adjustment.deferred_taxes": "R0150",
    "occupational_pensions": "R0160",
    "add_on": "R0210",
}
_OVERALL = "C0070 C0130"  # the one column of the overall MCR, in S.28.01 or S.28.02
_AGREEMENT = 0.01  # of total assets, within which two templates say the same
_UNIT_SLIPS = (1e-6, 1e-3, 1e3, 1e6)


def with_templates(
    sheet: BalanceSheet, grids: Mapping[str, Sequence[Grid]], log: Log
) -> BalanceSheet:
    """`grids` are the sheets by template. What `sheet` states already is kept."""
    templates = read_templates(grids, log)
    if templates["S.28.01"] and templates["S.28.02"]:
        _choose_mcr_template(templates, log)
    _check_against_balance_sheet(sheet, templates, log)
    positions = split_by_line(sheet.positions, templates, log)
    volumes = published_volumes(templates, positions)
    stated = {item.name for item in sheet.own_funds}
    if any(position.type.role is Role.SUBORDINATED and position.tier for position in positions):
        stated.add("subordinated debt")
    funds = [item for item in published_funds(templates["S.23.01"]) if item.name not in stated]
    results, company = _results(templates), sheet.company
    if company.mcr_floor is None:
        floor = _floor(mcr_template(templates), results.get("mcr"), log)
        company = dataclasses.replace(company, mcr_floor=floor)
    return dataclasses.replace(
        sheet,
        positions=tuple(positions),
        company=company,
        underwriting=under_own_volumes(volumes, sheet.underwriting, log),
        own_funds=(*sheet.own_funds, *funds),
        published=results,
    )


def _choose_mcr_template(templates: dict[str, Template], log: Log) -> None:
    """A full set of templates may have the one that does not apply filled with noughts."""
    single, composite = templates["S.28.01"], templates["S.28.02"]
    if not composite.amount("R0010-R0400", "C0010-C0130"):
        templates["S.28.02"] = Template("S.28.02", (), None, log)
    elif single.amount("R0010-R0400", "C0010-C0070"):
        log.refuse("", "S.28.01 and S.28.02 are both filled in. Keep the one that was filed.")


def _floor(template: Template, mcr: float | None, log: Log) -> float | None:
    floor = template.amount("R0350", _OVERALL)
    if floor and floor < 0:
        log.refuse(template.place("R0350"), "The absolute floor is negative. Mend its sign.")
    elif floor and mcr and floor > mcr * (1 + _AGREEMENT):
        text = (
            f"{template.place('R0350')}: the absolute floor, {amount_text(floor)}, is above the "
            f"published MCR, {amount_text(mcr)}. Check that it is in the same unit."
        )
        log.warn(Method.FORMULA.said(text))
    return floor or None


def _results(templates: Templates) -> dict[str, float]:
    scr, funds, mcr = templates["S.25.01"], templates["S.23.01"], mcr_template(templates)
    found = {
        name: first(scr.amount(row, "C0110"), scr.amount(row, "C0040"))
        for name, row in _MODULES.items()
    }
    for name, row in _FURTHER_CHARGES.items():
        amount = scr.amount(row, "C0100")
        found[name] = -abs(amount) if amount and name.startswith("adjustment") else amount
    found |= {
        "scr": first(
            scr.amount("R0220", "C0100"),
            funds.amount("R0580", "C0010"),
            mcr.amount("R0310", _OVERALL),
        ),
        "linear_mcr": mcr.amount("R0300", _OVERALL),
        "mcr": first(mcr.amount("R0400", _OVERALL), funds.amount("R0600", "C0010")),
        "eligible_own_funds": funds.amount("R0540", "C0010"),
        "eligible_for_mcr": funds.amount("R0550", "C0010"),
    }
    for name, row, eligible in (
        ("scr", "R0620", "eligible_own_funds"),
        ("mcr", "R0640", "eligible_for_mcr"),
    ):
        ratio = funds.amount(row, "C0010", is_ratio=True)
        found[f"{name}_ratio"] = ratio and _as_decimal(ratio, found[eligible], found[name])
    return {name: amount for name, amount in found.items() if amount is not None}


def _as_decimal(ratio: float, eligible: float | None, required: float | None) -> float:
    """207% is printed as 2.07 or as 207. Take the reading nearer to what the amounts give."""
    usual = 3.0
    expected = eligible / required if eligible and required else usual
    return ratio / 100 if abs(ratio) > 10 * abs(expected) else ratio


def _check_against_balance_sheet(sheet: BalanceSheet, templates: Templates, log: Log) -> None:
    """Catch templates of another date, insurer or unit."""
    totals = Totals.of(sheet.positions)
    if not sheet.positions or any(position.is_blank for position in sheet.positions):
        return
    funds, mcr = templates["S.23.01"], mcr_template(templates)
    non_life, _, life = mcr_volumes(templates)
    comparisons = (
        (
            funds.place("R0700"),
            "The excess of assets over liabilities",
            funds.amount("R0700", "C0060"),
            totals.assets - totals.liabilities,
        ),
        (
            mcr.name,
            "The net best estimate",
            math.fsum((non_life | life).values()),
            net_best_estimate(sheet.positions, *Branch),
        ),
    )
    for place, what, printed, own in comparisons:
        if not printed or not own:
            continue
        text = f"{what} is {amount_text(printed)}, but {amount_text(own)} on the balance sheet."
        if any(math.isclose(printed / own, slip, rel_tol=0.1) for slip in _UNIT_SLIPS):
            log.refuse(place, f"{text} Give every sheet in the same unit.")
        elif abs(printed - own) > _AGREEMENT * totals.size:
            log.warn(f"{place}: {text} Check that both are of the same date and unit.")
