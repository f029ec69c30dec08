"""The items of own funds in S.23.01. Its totals and eligible amounts are results, not inputs."""

from solvency.inputs.legal import OWN_FUNDS, FundsItem
from solvency.notices import Method
from solvency.readers.cells.numbers import amount_text
from solvency.readers.templates.published_cells import Template, first

# Each column's tier, and whether it is restricted.
_TIERS = {"C0020": (1, False), "C0030": (1, True), "C0040": (2, False), "C0050": (3, False)}
_DEDUCTIONS = ("R0220", "R0230", "R0710", "R0720", "R0740")
_IN_PLACE_OF_POSITIONS = ("subordinated debt", "net deferred tax assets")
_ANCILLARY_PARTS = "R0300-R0390"


def published_funds(template: Template) -> list[FundsItem]:
    items = []
    for row in dict.fromkeys(kind.row for kind in OWN_FUNDS.values()):
        names = [name for name, kind in OWN_FUNDS.items() if kind.row == row]
        for name, amount, tier in _row(template, row, names):
            if amount < 0 and row not in _DEDUCTIONS:
                template.log.warn(
                    f"{template.place(row)}: {row} is {amount_text(amount)}, but an item of own "
                    "funds is never negative. It was left in the reconciliation reserve."
                )
            else:
                items.append(FundsItem(name, abs(amount), tier))
    # A whole template that shows none of these overrules what the balance sheet would imply.
    is_whole = template.amount("R0130 R0290", "C0010-C0050") is not None
    for name in _IN_PLACE_OF_POSITIONS:
        is_stated = is_whole or template.amount(OWN_FUNDS[name].row, "C0010-C0050") is not None
        if is_stated and all(item.name != name for item in items):
            items.append(FundsItem(name, 0.0, OWN_FUNDS[name].tiers[0]))
    return items


def _row(template: Template, row: str, names: list[str]) -> list[FundsItem]:
    """`names` are the kinds that share the row, the usual one first."""

    def amount(column: str) -> float | None:
        parts = template.amount(_ANCILLARY_PARTS, column) if row == "R0400" else None
        return first(template.amount(row, column), parts)

    items = []
    for column, (tier, restricted) in _TIERS.items():
        if not (value := amount(column)):
            continue
        fitting = [name for name in names if tier in OWN_FUNDS[name].tiers]
        exact = [name for name in fitting if OWN_FUNDS[name].restricted == restricted]
        if fitting and (exact or tier > 1):
            items.append(FundsItem((exact or fitting)[0], value, tier))
        else:
            message = f"{row} ({names[0]}) cannot be in column {column}. Move it to its tier."
            template.log.refuse(template.place(row), message)
    if items:
        if template.amount(row, "C0020-C0050"):
            template.check_total(row, "C0010", "C0020-C0050")
    elif total := amount("C0010 C0060"):
        tiers = OWN_FUNDS[names[0]].tiers
        if len(tiers) > 1:
            template.log.assume(
                Method.FORMULA.said(
                    f"{row} ({names[0]}) of S.23.01 has no tier, and is tier {tiers[0]}."
                )
            )
        items.append(FundsItem(names[0], total, tiers[0]))
    return items
