"""Claims triangles for tests, and the files and workbooks that hold them."""

import numpy as np
import openpyxl

import solvency

PATTERN = np.array([0.35, 0.27, 0.16, 0.10, 0.06, 0.035, 0.02, 0.005])
FIRST_YEAR = 2018  # so that the latest diagonal ends with 2025


def simulated(seed=1, pattern=PATTERN, origins=None, lead=1, size=1000.0):
    """Cumulative, with NaN for the future. Each origin is `lead` developments behind the last."""
    origins = origins or len(pattern) // lead
    noise = np.random.default_rng(seed).lognormal(0, 0.2, (origins, len(pattern)))
    amounts = np.round(np.cumsum(size * pattern * noise, axis=1), 2)
    amounts[np.add.outer(lead * np.arange(origins), range(len(pattern))) >= lead * origins] = np.nan
    return amounts


def laid_out(amounts, origins=None, developments=None, corner="origin"):
    origins = origins or range(FIRST_YEAR, FIRST_YEAR + len(amounts))
    rows = [[corner, *(developments or range(1, len(amounts[0]) + 1))]]
    for origin, row in zip(origins, amounts, strict=True):
        rows.append([origin, *(None if np.isnan(each) else float(each) for each in row)])
    return rows


def listed(amounts, *keys, first=FIRST_YEAR):
    cells = np.argwhere(~np.isnan(amounts)).tolist()
    return [[*keys, first + i, j + 1, float(amounts[i, j])] for i, j in cells]


def written(path, rows):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(list(row))
    book.save(path)
    return path


def insurer_file(path, amounts, *rows, choices=None, **sheets):
    """Cash and motor liability. `rows` are item, type, value, line, class and duration."""
    rows = rows or [["Claims", "best estimate", None, "motor liability"]]
    positions = [["item", "type", "value", "line", "class", "duration"], ["Cash", "cash", 9000]]
    own = {
        "Balance sheet": [*positions, *rows],
        "Company": [["date", "2025-12-31"], ["currency", "EUR"], ["unit", 1000]],
        "Underwriting": [["line", "premium"], ["motor liability", 0]],
        "Triangle motor liability": laid_out(amounts),
    }
    if choices:
        own["Reserving"] = [["line", *choices], ["motor liability", *choices.values()]]
    return workbook(path, own | sheets)


def reserved(path, rows, **options):
    return solvency.reserve(written(path / "triangle.csv", rows), **options).to_dict()
