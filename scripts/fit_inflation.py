"""Fit the inflation driver to the euro area's history, and print it as an assumptions file.

    python scripts/fit_inflation.py FOLDER [--until 2015-12-31] [-o FILE]

The folder must hold hicp_euro_area_fred.csv, jst_macrohistory_r6.xlsx and
ecb_portal_aaa_spot_10y.csv. docs/method.md gives the model.
"""

import argparse
import math
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.stats import skew

FIRST_YEAR = 1953  # after the price controls of the war, and the Korean boom
MEMBERS = ["BEL", "DEU", "ESP", "FIN", "FRA", "IRL", "ITA", "NLD", "PRT"]
FEWEST_YEARS = 20


def members(folder):
    """Yearly inflation and the change in the long rate, weighted by population."""
    columns = ["year", "iso", "pop", "cpi", "ltrate"]
    table = pd.read_excel(folder / "jst_macrohistory_r6.xlsx", usecols=columns, engine="calamine")
    table = table[table["iso"].isin(MEMBERS)].pivot(index="year", columns="iso")

    def mean(changes):
        return (changes * table["pop"]).sum(axis=1) / table["pop"].where(changes.notna()).sum(
            axis=1
        )

    return mean(np.log(table["cpi"]).diff()), mean(table["ltrate"].diff() / 100)


def decembers(path):
    """The last value of each December."""
    table = pd.read_csv(path, index_col=0, parse_dates=True)
    values = table.iloc[:, -1][table.index.month == 12].dropna()
    return values.groupby(values.index.year).last()


def history(folder):
    """The euro area's own series, and its members' for the years before them."""
    inflation, rates = members(folder)
    prices = np.log(decembers(folder / "hicp_euro_area_fred.csv")).diff().dropna()
    yields = decembers(folder / "ecb_portal_aaa_spot_10y.csv").diff().dropna() / 100
    found = {"inflation": prices.combine_first(inflation), "rates": yields.combine_first(rates)}
    return pd.DataFrame(found).loc[FIRST_YEAR:].dropna()


def log_deviation(skewness):
    """Of the lognormal law that has this skewness."""

    def gap(s):
        return (math.exp(s * s) + 2) * math.sqrt(math.expm1(s * s)) - skewness

    return brentq(gap, 0.0, 2.0) if skewness > 0 else 0.0


def fit(years):
    """A first-order autoregression, whose residuals are the years' surprises."""
    earlier, later = years["inflation"].to_numpy()[:-1], years["inflation"].to_numpy()[1:]
    persistence, constant = np.polyfit(earlier, later, 1)
    surprises = later - constant - persistence * earlier
    return {
        "volatility": round(float(surprises.std(ddof=2)), 4),
        "skew": round(log_deviation(skew(surprises)), 2),
        "persistence": round(float(persistence), 2),
        "rates": round(float(np.corrcoef(surprises, years["rates"].to_numpy()[1:])[0, 1]), 2),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--until", type=pd.Timestamp, help="use only the years ended by this date")
    parser.add_argument("-o", "--output", type=Path, help="write the assumptions file here")
    options = parser.parse_args()
    years = history(options.folder)
    if options.until is not None:
        years = years.loc[: (options.until + pd.Timedelta(days=1)).year - 1]
    if len(years) < FEWEST_YEARS:
        parser.error(f"--until leaves {len(years)} years, and the fit needs {FEWEST_YEARS}.")
    found = fit(years)
    rates = found.pop("rates")
    lines = [f"# Euro area inflation, {years.index[0]} to {years.index[-1]}."]
    lines += ["[insurance.inflation]", *(f"{key} = {value}" for key, value in found.items())]
    text = "\n".join([*lines, "", "[correlations]", f"inflation.rates = {rates}", ""])
    if options.output:
        options.output.write_text(text, encoding="utf-8")
    else:
        print(text, end="")


if __name__ == "__main__":
    main()
