"""Replay each twelve-month window since 2005 on five plain portfolios, against the model.

    python scripts/replay_windows.py FOLDER [ASSUMPTIONS.toml ...]

FOLDER holds the market history. Each window's loss is worked out from the data alone, and the model
says how often it expects a year that bad. docs/validation.md has the results.
"""

import argparse
import datetime
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from solvency.analyses.preparation import prepare
from solvency.inputs.ratings import RATINGS
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet, Company
from solvency.inputs.types import TYPES
from solvency.readers.workbook.assumptions import settings_of
from solvency.simulation.sampling import Sampling

DIVIDENDS = 0.03  # the Euro Stoxx 50 series is a price index
TERMS = {
    "shares": {"type": "equity"},
    "German": {"type": "government bond", "country": "DE"},
    "Italian": {"type": "government bond", "country": "IT"},
    "A": {"type": "corporate bond", "rating": RATINGS["A"]},
    "BBB": {"type": "corporate bond", "rating": RATINGS["BBB"]},
    "owed": {"type": "best estimate"},
}
# Each holding's kind, value, and years to its one payment.
PORTFOLIOS = {
    "Shares": [("shares", 100, None)],
    "German 10-year bonds": [("German", 100, 10)],
    "Balanced": [("shares", 30, None), ("German", 30, 7), ("A", 25, 5), ("BBB", 15, 5)],
    "3-year bonds against a 15-year liability": [("German", 100, 3), ("owed", 90, 15)],
    "Matched life mix": [
        *(("German", 35, 10), ("Italian", 25, 10), ("A", 20, 7), ("BBB", 15, 5)),
        *(("shares", 5, None), ("owed", 60, 10), ("owed", 20, 7), ("owed", 15, 5)),
    ],
}


class Replay(NamedTuple):
    chances: pd.Series  # of a loss as large as each window's, by the month in which it ends

    def share_beyond(self, level):
        return float((self.chances < 1 - level).mean())


def monthly(path, **options):
    table = pd.read_csv(path, index_col=0, na_values=".")
    table.index = pd.to_datetime(table.index, **options)
    return table.groupby(table.index.to_period("M")).last()


def history(folder):
    """The AAA curve, each kind's spread over it, and share prices, in the months that have all."""
    curve = monthly(folder / "ecb_spot_curve_1y_30y.csv", format="%d/%m/%Y") / 100
    yields = monthly(folder / "ecb_10y_yields_by_country_monthly.csv")
    italy, germany = (yields.filter(like=f"IRS.M.{code}.").iloc[:, 0] for code in ("IT", "DE"))
    others = {
        "Italian": np.log1p(italy / 100) - np.log1p(germany / 100),
        "A": monthly(folder / "us_oas_a_fred.csv").iloc[:, 0] / 100,
        "BBB": monthly(folder / "us_oas_bbb_fred.csv").iloc[:, 0] / 100,
        "shares": monthly(folder / "ecb_eurostoxx50_monthly.csv").iloc[:, 0],
    }
    return curve.assign(**others).dropna()


def replayed_losses(portfolio, table):
    """If yields and prices moved as in each twelve months. Bonds earn their latest spread."""
    start, losses = table.shift(12), 0.0
    moves = table - start
    for kind, value, years in portfolio:
        if years is None:
            growth = np.log(table.shares / start.shares) + DIVIDENDS - start["1yr"]
        else:
            earned = table.iloc[-1].get(kind, 0.0)
            growth = earned - (years - 1) * (moves[f"{years - 1}yr"] + moves.get(kind, 0.0))
        losses += (value if kind == "owed" else -value) * np.expm1(growth)
    return losses.dropna()


def balance_sheet(portfolio):
    rows = []
    for kind, value, years in portfolio:
        terms = TERMS[kind] | {"type": TYPES[TERMS[kind]["type"]], "maturity": years}
        rows.append(PositionRow(kind, value=float(value), **terms))
    return BalanceSheet(tuple(rows), Company(date=datetime.date(2025, 12, 31), currency="EUR"))


def replay(portfolio, table, settings=(), scenarios=131_072):
    engine = prepare(balance_sheet(portfolio), settings=settings).engine
    outcomes = Sampling(scenarios).solve(engine)[1].outcomes
    order = np.argsort(outcomes.losses)
    beyond = 1 - np.cumsum(outcomes.sample.weights[order]) / outcomes.sample.weights.sum()
    losses = replayed_losses(portfolio, table)
    return Replay(pd.Series(np.interp(losses, outcomes.losses[order], beyond), losses.index))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("assumptions", type=Path, nargs="*")
    parser.add_argument("--since", help="the first window's start, as 2016-01")
    given = parser.parse_args()
    table = history(given.folder).loc[given.since :]
    trees = ((tomllib.loads(path.read_text("utf-8")), path.name) for path in given.assumptions)
    settings = [setting for tree in trees for setting in settings_of(*tree)]
    print("| Portfolio | Windows | Beyond 85% | Beyond 99.5% | Rarest | Which ends in |")
    print("|---|--:|--:|--:|--:|---|")
    for name, portfolio in PORTFOLIOS.items():
        found = replay(portfolio, table, settings)
        chances = found.chances
        print(
            f"| {name} | {len(chances)} | {found.share_beyond(0.85):.0%} "
            f"| {(chances < 0.005).sum()} | 1 in {1 / max(chances.min(), 1e-6):,.0f} "
            f"| {chances.idxmin().strftime('%B %Y')} |"
        )


if __name__ == "__main__":
    main()
