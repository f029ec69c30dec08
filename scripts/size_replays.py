"""Rewrite the replays at the end of solvency/analyses/stress/shocks.toml from daily market history.

    python scripts/size_replays.py FOLDER

docs/stress.md lists the files that the folder must hold, and gives the method.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from fit_credit import government_spreads

SHOCKS = Path(__file__).parents[1] / "solvency" / "analyses" / "stress" / "shocks.toml"
MARK = "# Replays, written by scripts/size_replays.py.\n"

WINDOWS = {
    "2008": ("Financial crisis, autumn 2008", "2008-09-12", "2008-11-21"),
    "2011": ("Euro debt crisis, summer 2011", "2011-07-01", "2011-09-22"),
    "2020": ("Pandemic, March 2020", "2020-02-19", "2020-03-23"),
    "2022": ("Inflation and rate rises, 2022", "2022-01-03", "2022-10-12"),
}
INDICES = {"Euro Stoxx 50": "stoxx50e_yahoo_1986_2018.csv", "S&P 500": "gspc_yahoo.csv"}
TERMS = (1, 2, 5, 10, 20, 30)


def ends(path, column, window, **options):
    """The values on the window's two days, or None where the series lacks either."""
    table = pd.read_csv(path, index_col=0, na_values=".")
    table.index = pd.to_datetime(table.index, **options)
    values = (table[column] if column else table.iloc[:, 0]).reindex(pd.to_datetime(list(window)))
    return None if values.isna().any() else values.to_numpy()


def equities(folder, window):
    for index, name in INDICES.items():
        if (prices := ends(folder / name, "Close", window)) is not None:
            return f"equity={prices[1] / prices[0] - 1:+.1%}", index
    raise SystemExit(f"No equity index covers {window}.")


def rates(folder, window):
    """The ECB compounds continuously, and a shock moves annually compounded rates."""
    for term in TERMS:
        path = folder / "ecb_spot_curve_1y_30y.csv"
        start, end = np.expm1(ends(path, f"{term}yr", window, format="%d/%m/%Y") / 100)
        yield f"rates.{term}y={1e4 * (end - start):+.0f}bp"


def spreads(folder, window):
    """The terms, and the ratings that were interpolated."""

    def widening(name):
        values = ends(folder / f"us_oas_{name}_fred.csv", None, window)
        return None if values is None else round(100 * (values[1] - values[0]))

    aaa, a, bbb, bb, high = map(widening, ("aaa", "a", "bbb", "bb", "high_yield"))
    moves = {
        "AAA": aaa,
        "AA": (aaa + a) / 2,
        "A": a,
        "BBB": bbb,
        "BB": (bbb + high) / 2 if bb is None else bb,
        "B": high,
        "CCC": high,
        "unrated": bbb,
        "government": 0,  # or else rated states would widen as companies do
    }
    terms = [f"spreads.{rating}={move:+.0f}bp" for rating, move in moves.items()]
    return terms, "AA and BB" if bb is None else "AA"


def governments(folder, window):
    """From monthly averages: of the last month whose middle is past, and of the last day's."""
    start, end = map(pd.Timestamp, window)
    months = [day + pd.offsets.MonthEnd(0) for day in (start - pd.Timedelta(days=15), end)]
    moves = government_spreads(folder).loc[months].diff().iloc[-1].dropna()
    return [f"spreads.{code}={round(1e4 * move):+d}bp" for code, move in moves.items()]


def entry(folder, key, name, *window):
    equity, index = equities(folder, window)
    credit, interpolated = spreads(folder, window)
    source = (
        f"From {window[0]} to {window[1]}: {index}, the ECB's AAA euro spot curve, and ICE BofA US "
        f"corporate spreads ({interpolated} interpolated, B and CCC as high yield, unrated as "
        "BBB). Euro governments' spreads are the ECB's monthly 10-year yields over Germany's. "
        "Property, currencies and other governments are left out."
    )
    shock = ", ".join([equity, *rates(folder, window), *credit, *governments(folder, window)])
    return (
        f'\n[[replays]]\nkey = "{key}"\nname = "{name}"\nshock = "{shock}"\nsource = "{source}"\n'
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    entries = "".join(entry(folder, key, *window) for key, window in WINDOWS.items())
    kept = SHOCKS.read_text(encoding="utf-8").partition(MARK)[0].rstrip()
    SHOCKS.write_text(f"{kept}\n\n{MARK}{entries}", encoding="utf-8")
