"""Histories drawn from known parameters, and the files and fits made from them."""

import numpy as np

from solvency.api.calibration import fitted
from solvency.history.series import History, Series, SeriesKind

DAYS_A_YEAR = 365.25 * 5 / 7  # of weekdays
STEP = 1 / DAYS_A_YEAR


def weekdays(count, first="1980-01-01"):
    return np.busday_offset(first, np.arange(count), roll="forward")


def series(name, values, kind=SeriesKind.PRICE, tenor=None, dates=None):
    dates = weekdays(len(values)) if dates is None else dates
    return Series(name, f"{name}.csv", "Close", dates, np.asarray(values, float), kind, tenor)


def rate(name, values, tenor=None):
    return series(name, values, SeriesKind.RATE, tenor)


def prices(rng, normals, log_drift, volatility, jump_rate=0, jump_mean=0, jump_volatility=0):
    counts = rng.poisson(jump_rate * STEP, len(normals))
    jumps = counts * jump_mean + np.sqrt(counts) * jump_volatility * rng.normal(size=len(normals))
    return 100 * np.exp(np.cumsum(log_drift * STEP + volatility * STEP**0.5 * normals + jumps))


def shares(seed, years=10, log_drift=0.06, volatility=0.2, **jumps):
    rng = np.random.default_rng(seed)
    return prices(rng, rng.normal(size=int(years * DAYS_A_YEAR)), log_drift, volatility, **jumps)


def factor(normals, mean, speed, volatility, exponent):
    """By Euler's steps, which a day is short enough for."""
    path = [mean]
    for shock in (volatility * STEP**0.5 * normals).tolist():
        last = path[-1]
        path.append(last + speed * (mean - last) * STEP + abs(last) ** exponent * shock)
    return np.array(path[1:])


def fit(*every, drivers=(), dividends=(), **stated):
    return fitted(History(every), None, drivers, dividends, stated, None).record


def misses(record, table, **known):
    """How many standard errors each estimate is from the truth."""
    found = {each.name: each for each in record.estimates if each.table == table}
    return {key: abs(found[key].value - known[key]) / found[key].standard_error for key in known}


def write(path, **columns):
    rows = zip(weekdays(len(next(iter(columns.values())))), *columns.values(), strict=True)
    lines = [",".join(["Date", *columns]), *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
