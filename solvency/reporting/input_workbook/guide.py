"""The `Guide` sheet of an input workbook. Its lists also feed the longer drop-downs."""

from collections.abc import Sequence
from typing import Any

from solvency.inputs.charges import MODULES
from solvency.inputs.legal import CLASSES, EXPOSURES, OWN_FUNDS
from solvency.inputs.lines import LINES, Branch
from solvency.inputs.types import LEFT_OUT, TYPES
from solvency.problems import joined
from solvency.reporting.document.charts import MUTED, NAVY, RULE
from solvency.reporting.input_workbook.sheets import (
    CLASS_NAMES,
    EXPOSURE_NAMES,
    FACTORS,
    FUNDS_NAMES,
    LINE_NAMES,
    MIX_TERMS,
    RISK_NAMES,
    ROW_TYPE_NAMES,
    SHEETS,
    TREATY_KINDS,
    TYPE_NAMES,
)
from solvency.reporting.render.workbook_cells import Styles

GUIDE = "Guide"

_STEPS = (
    ("1. List the positions", "On Balance sheet, give each an item, a type and a value."),
    ("2. Name the company", "On Company, give the valuation date, the currency and the unit."),
    ("3. Check the file", "Save it and run: solvency check FILE.xlsx"),
    ("4. Get the report", "Run: solvency report FILE.xlsx"),
    ("5. Add detail", "The report lists what was assumed. Fill in the columns that it names."),
    ("Headings", "Dark ones are required, pale ones optional. Point at one to see its note."),
)
_BRANCHES = {
    Branch.NON_LIFE: "Non-life",
    Branch.HEALTH_NON_LIFE: "Health, similar to non-life",
    Branch.HEALTH_LIFE: "Health, similar to life",
    Branch.LIFE: "Life",
    Branch.UNIT_LINKED: "Life: moves with the unit-linked assets",
}
_REMARKS = {
    "non-life": ", not split by line",
    "health": ", not split by line",
    "life": ": other business, or not split by line",
    "with-profit": ": the guaranteed benefits",
    "discretionary benefits": ": future bonuses, which can be cut to absorb losses",
}


def write_guide(sheet: Any, styles: Styles) -> dict[tuple[str, ...], str]:
    """Returns the range that holds each list of choices."""
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 48)
    sheet.set_column(1, 1, 80)
    sheet.set_row(0, 26)
    title = styles.get(bold=True, font_size=16, font_color=NAVY)
    sheet.write_string(0, 0, "How to fill in this workbook", title)
    sheet.write_string(1, 0, "This sheet is not read.", styles.get(font_color=MUTED))
    row = 3

    def section(heading: str, entries: Sequence[tuple[str, str]]) -> str:
        nonlocal row
        look = styles.get(bold=True, font_color="white", bg_color=NAVY)
        sheet.write_row(row, 0, (heading, ""), look)
        first = row + 1
        for number, entry in enumerate(entries, first):
            sheet.write_row(number, 0, entry, styles.get(bottom=1, bottom_color=RULE))
        row = first + len(entries) + 1
        return _names_below(first - 1, len(entries))

    section("Steps", _STEPS)
    section("Sheets", [(entry.name, entry.purpose) for entry in SHEETS])
    lines = [
        (name, _BRANCHES[line.branch] + _REMARKS.get(name, "")) for name, line in LINES.items()
    ]
    types = [(name, kind.guide) for name, kind in TYPES.items()]
    return {
        TYPE_NAMES: _names_below(row, len(types)),
        ROW_TYPE_NAMES: section("Types", [*types, *LEFT_OUT.items()]),
        LINE_NAMES: section("Lines of business", lines),
        CLASS_NAMES: section("Classes", list(CLASSES.items())),
        EXPOSURE_NAMES: section("Catastrophe exposures", list(EXPOSURES.items())),
        tuple(TREATY_KINDS): section("Kinds of treaty", list(TREATY_KINDS.items())),
        FUNDS_NAMES: section("Own funds", [(name, _tiers(name)) for name in FUNDS_NAMES]),
        RISK_NAMES: section("Charges", [(name, MODULES[name].label) for name in RISK_NAMES]),
        tuple(MIX_TERMS): section("Terms of a mix", list(MIX_TERMS.items())),
        tuple(FACTORS): section("Factors of a shock", list(FACTORS.items())),
    }


def _names_below(heading_row: int, count: int) -> str:
    return f"={GUIDE}!$A${heading_row + 2}:$A${heading_row + 1 + count}"


def _tiers(name: str) -> str:
    kind = OWN_FUNDS[name]
    usual, *others = map(str, kind.tiers)
    choice = f", unless you give {joined(others, 'or')}" if others else ""
    return f"Row {kind.row} of S.23.01.01. Tier {usual}{choice}."
