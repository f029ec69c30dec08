"""Fit the spreads of companies and governments, and rating migration, to market history.

    python scripts/fit_credit.py FOLDER [--until 2015-12-31] [-o credit.toml]

The result is an assumptions file. docs/assumptions.md lists the files that the folder must hold.
Every change is one over twelve months, between month ends, in continuously compounded spreads.
A country with too short a history is left out, and so keeps its shipped figures.
"""

import argparse
import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import exprel, ndtri

from solvency.assumptions.overlay import default_tree
from solvency.history.calibration.spreads import INDEX_DURATION

CREDIT = default_tree()["credit"]
RATED = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
INDICES = {"AAA": "aaa", "A": "a", "BBB": "bbb", "BB": "bb", "B": "high_yield"}
LEVELS = (0.85, 0.995)  # of the MCR and the SCR: the law passes through history's two quantiles
GOVERNMENT_TERM = 10.0
LEAST_WINDOWS = 72
# Before it had the euro, a country's yield over Germany's held the risk of its currency too.
EURO_SINCE = {"GR": 2001, "SI": 2007, "CY": 2008, "MT": 2008, "SK": 2009, "EE": 2011}
EURO_SINCE |= {"LV": 2014, "LT": 2015, "HR": 2023, "BG": 2026}


def series(path, column=None, **options):
    table = pd.read_csv(path, index_col=0, parse_dates=True, na_values=".", **options)
    return (table[column] if column else table.iloc[:, -1]).resample("ME").last()


def corporate_spreads(folder):
    """By rating. The indices are quoted in per cent, compounded twice a year."""
    found = {key: series(folder / f"us_oas_{name}_fred.csv") for key, name in INDICES.items()}
    found["AA"] = series(folder / "fred_euro_high_yield_oas_daily.tsv", "BAMLC0A2CAA", sep="\t")
    return 2 * np.log1p(pd.DataFrame(found) / 200)


def government_yields(folder):
    """Monthly averages at ten years in per cent, by country."""
    path = folder / "ecb_10y_yields_by_country_monthly.csv"
    table = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 1:]
    table.columns = [re.search(r"IRS\.M\.(\w+)", title)[1] for title in table]
    table = table[[code for code in table if code.isalpha()]]
    # A yield that stays the same for half a year is not a market's.
    return table.mask(table.diff().abs().rolling(6).sum() < 1e-9)


def government_spreads(folder):
    """Over the benchmark, for as long as each country has had the euro."""
    yields = np.log1p(government_yields(folder) / 100)
    spreads = yields.sub(yields.pop(CREDIT["governments"]["benchmark"]), axis=0)
    return spreads.apply(lambda own: own[str(EURO_SINCE.get(own.name, 1999)) :])


def fade(term):
    """What the model leaves of a widening in the yield of that term."""
    return float(exprel(-CREDIT["spread_reversion"] * term))


def skew_of(changes):
    """The one that gives the two quantiles the ratio that they have in the median series."""
    low, high = (changes.quantile(level) for level in LEVELS)

    def gap(skew):
        near, far = np.expm1(skew * ndtri(LEVELS) - skew**2 / 2)
        return near / far - (low / high).median()

    return brentq(gap, 0.01, 2.0)


def transitions(folder):
    """The yearly chances of each rating and of default, for issuers that stay rated."""
    path = folder / "sp_rating_transitions_1981_2016.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=2, max_rows=7, usecols=range(8))
    return table / table.sum(axis=1, keepdims=True)


def companies(spreads, chances):
    changes, usual = spreads.diff(12), {k: v["spread"] for k, v in CREDIT["ratings"].items()}
    widening = changes.quantile(LEVELS[1]) / fade(INDEX_DURATION)
    power = np.polyfit(np.log(spreads.median()), np.log(widening), 1)[0]
    widening["CCC"] = widening["B"] * (usual["CCC"] / usual["B"]) ** power
    widening["unrated"] = np.interp(usual["unrated"], [usual[k] for k in RATED], widening[[*RATED]])
    ratings = {k: {"widening": round(widening[k], 4), "widening_only": False} for k in usual}
    ratings["CCC"]["default_probability"] = round(chances[-1, -1], 3)
    return {
        "credit": {"spread_skew": round(skew_of(changes), 2)},
        "credit.ratings": ratings,
        "credit.transitions": {
            start: {end: round(p, 5) for end, p in zip(RATED, row, strict=False) if end != start}
            for start, row in zip(RATED, chances, strict=True)
        },
    }


def governments(spreads):
    spreads = spreads.loc[:, spreads.diff(12).count() >= LEAST_WINDOWS]
    changes, usual = spreads.diff(12), spreads.median()
    widening = changes.quantile(LEVELS[1]) / fade(GOVERNMENT_TERM)
    return {
        "credit.governments": {
            "skew": round(skew_of(changes), 2),
            "widening_per_spread": round((widening / usual).median(), 2),
            "largest_widening": round(widening.max(), 4),
        },
        "credit.governments.countries": {
            code: {"spread": round(usual[code], 4), "widening": round(widening[code], 4)}
            for code in spreads
        },
    }


def correlations(spreads, others):
    """Of normal scores, from Spearman's, averaged with the weights of the mix of countries."""
    weights = pd.Series(CREDIT["governments"]["mix"]).reindex(spreads.columns).dropna()
    codes = weights.index
    ranks = pd.concat([spreads[codes], others], axis=1, sort=True).diff(12).corr("spearman")
    matrix = 2 * np.sin(np.pi * ranks / 6)
    pairs = np.outer(weights, weights) * (1 - np.eye(len(codes)))
    row = {"government": np.average(matrix.loc[codes, codes], weights=pairs)}
    row |= {name: np.average(matrix.loc[codes, name], weights=weights) for name in others}
    return {"correlations": {"government": {name: round(r, 2) for name, r in row.items()}}}


def fit(folder, until=None):
    """The keys of each table of the assumptions."""
    corporate, states = corporate_spreads(folder)[:until], government_spreads(folder)[:until]
    if (count := corporate.diff(12).count()).min() < LEAST_WINDOWS:
        raise SystemExit(
            f"The {count.idxmin()} index has {count.min()} changes over twelve months by then, "
            f"and a fit needs {LEAST_WINDOWS}. Give a later date with --until."
        )
    others = {
        "spread": corporate["BBB"],
        "equity": np.log(series(folder / "ecb_eurostoxx50_monthly.csv")),
        "rates": government_yields(folder)[CREDIT["governments"]["benchmark"]],
    }
    return (
        companies(corporate, transitions(folder))
        | governments(states)
        | correlations(states, pd.DataFrame(others)[:until])
    )


def written(value):
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {written(each)}' for key, each in value.items())} }}"
    return str(value).lower() if isinstance(value, bool) else repr(float(value))


def as_toml(tables):
    return "\n".join(
        f"[{name}]\n" + "".join(f"{key} = {written(value)}\n" for key, value in table.items())
        for name, table in tables.items()
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--until", type=pd.Timestamp, help="the last day of history to use")
    parser.add_argument("-o", "--output", type=Path, help="the assumptions file to write")
    arguments = parser.parse_args()
    text = as_toml(fit(arguments.folder, arguments.until))
    if arguments.output:
        arguments.output.write_text(text, encoding="utf-8")
    else:
        print(text, end="")
