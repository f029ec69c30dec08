"""One insurer's year in the published_*.csv files, as a workbook of templates or a balance sheet.

for filing in filings(shared).values():
    if filing.has("S.02.01.02", "S.28.01.01"):
        sheet = balance_sheet(filing, ["S.02.01.02", "S.28.01.01"])
"""

import csv
from functools import cache
from typing import NamedTuple

from solvency.readers.balance_sheet import read_book
from solvency.readers.files.grid import Grid
from solvency.readers.files.opening import InputFile

FILES = {
    "S.02.01.02": "balance_sheets",
    "S.23.01.01": "own_funds",
    "S.25.01.21": "scr",
    "S.28.01.01": "mcr",
}
_LINES = (
    "medical_expense income_protection workers_comp motor_liability other_motor "
    "marine_aviation_transport fire_property general_liability credit_suretyship legal_expenses "
    "assistance misc_financial_loss np_health np_casualty np_marine np_property"
)


def _run(names, first, column, prefix=""):
    """Fields that stand on consecutive rows of one column."""
    rows = enumerate(names.split())
    return {prefix + name: (f"R{first + 10 * step:04}", column) for step, name in rows}


_CELLS = {
    "S.25.01.21": _run(
        "market default life health non_life diversification intangible", 10, "C0110"
    )
    | _run("bscr", 100, "C0110")
    | _run("rff_adjustment operational lac_tp lac_dt art4_iorp", 120, "C0100")
    | _run("scr_excl_add_on add_on scr", 200, "C0100"),
    "S.28.01.01": _run("mcr_non_life", 10, "C0010")
    | _run(_LINES, 20, "C0020", "tp_")
    | _run(_LINES, 20, "C0030", "premium_")
    | _run("mcr_life", 200, "C0040")
    | _run("guaranteed discretionary linked other", 210, "C0050", "tp_life_")
    | _run("capital_at_risk", 250, "C0060")
    | _run("linear_mcr scr mcr_cap mcr_floor combined_mcr absolute_floor", 300, "C0070")
    | _run("mcr", 400, "C0070"),
}
_CHARGES = [
    "market",
    "default",
    "life",
    "health",
    "non_life",
    "intangible",
    "operational",
    "lac_tp",
    "lac_dt",
    "add_on",
]
_RENAMED = {"rff_adjustment": "ring_fenced", "art4_iorp": "occupational_pensions"}


class Filing(NamedTuple):
    insurer: str
    date: str
    rows: dict  # by template, its row of the CSV file as text, with the `..._agrees` flags

    def has(self, *templates):
        return all(template in self.rows for template in templates)

    def number(self, template, field):
        """A blank is nil."""
        return float(self.rows[template][field] or 0)


@cache
def filings(shared):
    """Every filing, by insurer and date."""
    found = {}
    for template, name in FILES.items():
        path = shared / "data" / "filings" / f"published_{name}.csv"
        for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
            key = row["insurer"], row["reference_date"]
            found.setdefault(key, Filing(*key, {})).rows[template] = row
    return found


def table(cells):
    """Amounts by row and column code, as rows under a row of column codes."""
    columns = sorted({column for _, column in cells})
    rows = sorted({row for row, _ in cells})
    body = [[row, *(cells.get((row, column), "") for column in columns)] for row in rows]
    return [["", *columns], *body]


def _template(name, row):
    if name in _CELLS:
        return table({cell: float(row[field] or 0) for field, cell in _CELLS[name].items()})
    coded = {field: text for field, text in row.items() if field[1:5].isdigit() and text}
    return table({(field[:5], field[6:] or "C0010"): float(text) for field, text in coded.items()})


def sheets(filing, templates=None, *, charges=False, extra=None):
    """Rows by sheet name: the Company, and these templates or else all that were filed.

    `charges` adds the published modules as a `Charges` sheet. `extra` adds or replaces sheets,
    such as a `Balance sheet` for a filing that has no S.02.01.02.
    """
    about = next(iter(filing.rows.values()))
    company = {"name": filing.insurer, "date": filing.date}
    company |= {"currency": about["currency"], "unit": float(about["unit"])}
    content = {"Company": [["field", "value"], *map(list, company.items())]}
    content |= {name: _template(name, filing.rows[name]) for name in templates or filing.rows}
    if charges:
        fields = (*_CHARGES, *_RENAMED)
        rows = [[_RENAMED.get(name, name), filing.number("S.25.01.21", name)] for name in fields]
        content["Charges"] = [["risk", "amount"], *rows]
    return content | (extra or {})


def read_sheets(content):
    """Rows by sheet name through the real readers, without a file."""

    def cell(value):
        return "" if value is None else float(value) if type(value) is int else value

    def grid(name):
        return Grid(name, [[cell(value) for value in row] for row in content[name]])

    return read_book(InputFile("filing.xlsx", b"", "a workbook", tuple(content), grid))


def balance_sheet(filing, templates=None, **options):
    """Takes the arguments of `sheets`."""
    return read_sheets(sheets(filing, templates, **options))


def write_workbook(path, filing, templates=None, **options):
    """Takes the arguments of `sheets`, and returns the path."""
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets(filing, templates, **options).items():
            page = book.add_worksheet(name)
            for number, row in enumerate(rows):
                page.write_row(number, 0, row)
    return path
