"""Fit insurance.absorption.limit to the loss absorbency that life insurers have filed.

    python scripts/fit_absorption.py FILINGS [--until DATE] [-o FILE.toml]

FILINGS holds published_scr.csv and published_mcr.csv. A filing counts where its benefits are over
a third of its basic SCR, since smaller ones belong to a side fund, and its life business is mainly
guaranteed savings. The basic SCR stands for the loss, and the fit is by least squares on the share
of the benefits that is absorbed.
"""

import argparse
from pathlib import Path

import pandas as pd
from scipy.optimize import minimize_scalar

from solvency.assumptions.overlay import default_tree
from solvency.liabilities.profit_sharing import Bound, ProfitSharing

_MOST_LOSS = 3.0  # the basic SCR over the benefits


def filings(folder: Path, until: str | None = None) -> pd.DataFrame:
    """Each one's `loss` and what is `absorbed` of it, both over its discretionary benefits."""
    scr, mcr = (pd.read_csv(folder / f"published_{name}.csv") for name in ("scr", "mcr"))
    both = scr.merge(mcr, on=["insurer", "reference_date"], suffixes=("", "_mcr"))
    both = both[(both.tp_life_discretionary > 0) & (both.reference_date <= (until or "9999"))]
    both = both[both.tp_life_guaranteed > 5 * both.tp_life_discretionary]
    benefits = both.tp_life_discretionary * both.unit_mcr / both.unit
    both = both.assign(loss=both.bscr / benefits, absorbed=-both.lac_tp / benefits)
    return both[(both.loss < _MOST_LOSS) & (both.absorbed > 0)]


def fitted_limit(found: pd.DataFrame) -> float:
    share = default_tree()["insurance"]["profit_share"]

    def misfit(limit: float) -> float:
        rule = ProfitSharing(share, bound=Bound(share, limit))
        return float(((rule.absorbed(found.loss.to_numpy(), 1.0) - found.absorbed) ** 2).sum())

    return round(float(minimize_scalar(misfit, bounds=(0, 1)).x), 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("filings", type=Path)
    parser.add_argument("--until", help="the last reference date, as 2024-12-31")
    parser.add_argument("-o", "--output", type=Path, help="an assumptions file to write")
    options = parser.parse_args()
    found = filings(options.filings, options.until)
    if found.empty:
        parser.error("no filing up to that date shows discretionary benefits absorbing a loss")
    print(found[["insurer", "reference_date", "loss", "absorbed"]].round(2).to_string(index=False))
    text = f"[insurance.absorption]\nlimit = {fitted_limit(found)}\n"
    print(text)
    if options.output:
        options.output.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
