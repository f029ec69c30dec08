"""Workbooks with life policies, and the commutation functions to hold them against."""

import numpy as np
from saving import xlsx

import solvency

RATE, LAST_AGE = 0.03, 110
DEATHS = np.append(0.0005 + 0.00003 * np.exp(0.09 * np.arange(LAST_AGE)), 1.0)  # by age
MORTALITY = [["age", "rate"], *([age, rate] for age, rate in enumerate(DEATHS.tolist()))]
TERM = {"product": "term", "age": 40, "term": 20, "elapsed": 5, "sum assured": 1e5, "premium": 600}
ENDOWMENT = TERM | {"product": "endowment", "premium": 4000}
ANNUITY = {"product": "annuity", "age": 65, "annuity": 12_000}


def table(policies):
    rows = [{"item": "Book"} | each for each in policies]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return [names, *([row.get(name) for name in names] for row in rows)]


def workbook(folder, *policies, value=None, unit=1, cash=1e7, line="protection", more=(), **sheets):
    given = {
        "Balance sheet": [
            ["item", "type", "value", "line"],
            ["Cash", "cash", cash / unit],
            ["Book", "best estimate", value, line],
            *more,
        ],
        "Company": [["date", "2025-12-31"], ["currency", "EUR"], ["unit", unit]],
        "Policies": table(policies) if policies else None,
        "Mortality": MORTALITY,
    } | {name.replace("_", " "): rows for name, rows in sheets.items()}
    path = folder / "life.xlsx"
    path.write_bytes(xlsx({name: rows for name, rows in given.items() if rows}))
    return path


def filed(source, **terms):
    options = {"assumptions": {"policies": terms}, "curve": RATE, "only": "standard-formula"}
    return solvency.assess(source, **options).to_dict()


def commutation(deaths=DEATHS, steps=12, rate=RATE):
    """D, N and M by age in steps, with a constant force of mortality within each year."""
    living = np.append(1.0, np.cumprod(np.repeat((1 - deaths) ** (1 / steps), steps)))
    discount = (1 + rate) ** (-np.arange(len(living)) / steps)
    d, c = living * discount, -np.diff(living) * discount[1:]
    return d, np.cumsum(d[::-1])[::-1], np.cumsum(c[::-1])[::-1]
