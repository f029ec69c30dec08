"""Messages speak of the command line's options. On the page, they name its fields instead."""

import re
from typing import NamedTuple

from solvency.problems import Problem

FIELDS = {
    "curve": "Curve",
    "rate": "Flat rate",
    "assets": "Asset lists",
    "liabilities": "Liabilities",
    "mapping": "Mapping",
    "amounts": "Amounts",
    "assumptions": "Assumptions",
    "company": "Company",
    "date": "Valuation date",
    "currency": "Currency",
    "unit": "Unit",
    "va": "Volatility adjustment",
    "decimal": "Decimal mark",
    "date-order": "Date order",
    "encoding": "Encoding",
    "scenarios": "Scenarios",
}
_PHRASES = {
    "Leave the ratio out, and use --objective scr.": "Move the sliders to look for a lower SCR.",
    "use --basis simulation": "aim at the simulated ratio",
    "Set your own with --limit": "Set your own on the workbook's Limits sheet",
    'The basis "both" holds both ratios at the target.': "To hold both at the target, aim at both.",
    "Set --limit.": "Set them on the workbook's Limits sheet.",
}
# What stands in quotes is the user's own text, and is passed over.
_OPTION = re.compile(rf'"[^"]*"|(?<![\w-])--({"|".join(FIELDS)})(?![\w-])')
_CELL = re.compile(r"(?:(.*)[! ])?([A-Z]{1,3}\d+(?::[A-Z]{1,3}\d+)?)")


class Piece(NamedTuple):
    text: str
    field: str = ""  # that it leads to


class ProblemRow(NamedTuple):
    where: str  # a sheet, a file, or a setting
    cell: str
    message: str


def pieces(message: str) -> list[Piece]:
    for phrase, other in _PHRASES.items():
        message = message.replace(phrase, other)
    found, end = [], 0
    for match in _OPTION.finditer(message):
        if option := match[1]:
            found += [Piece(message[end : match.start()]), Piece(FIELDS[option], option)]
            end = match.end()
    return [*found, Piece(message[end:])]


def problem_row(problem: Problem, source: str) -> ProblemRow:
    if cell := _CELL.fullmatch(problem.place):
        return ProblemRow(cell[1] or source, cell[2], problem.message)
    return ProblemRow(problem.place or source, "", problem.message)
