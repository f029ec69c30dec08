"""Fit shares, implied volatility, currencies, rates and their dependence to market history.

    python scripts/fit_prices.py FOLDER [--until 2015-12-31] [--output fitted.toml]

It prints the fit as an assumptions file, then checks on figures that are not fitted. With no
--until, the fit is the one in defaults.toml. docs/assumptions.md lists the files in the folder.

Every fit is to moves over twelve months, from each month's end, as a year is the SCR's horizon.
"""

import argparse
import json
import math
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

ONE_IN_200 = special.ndtri(0.995)
EQUITY_LEVELS = np.array([0.002, 0.005, 0.01, 0.025, 0.05, 0.15, 0.5, 0.85, 0.95])
JUMP_SPREAD = 0.5  # of a jump's mean: yearly returns cannot tell it apart from the jumps' rate
TYPE_2_SCALE = math.log(1 - 0.49) / math.log(1 - 0.39)  # the shocks of Art. 169
HIGH_INFLATION = 0.2  # beyond it, a year's nominal return says little about shares
NAMED_SHARES = ("aapl", "ba", "dis", "ibm")
TERMS = np.array([1, 2, 5, 10, 20])
SLOW_SPEED, FAST_LEVEL = 0.01, 0.05  # twenty years of history cannot tell these
CURRENCY_FACTORS = 4
FEWEST_MONTHS = 60
PEGGED = ("BGN", "DKK", "HKD")
REPLACED = ("CYP", "EEK", "LTL", "LVL", "MTL", "ROL", "SIT", "SKK", "TRL")
ADVANCED = ("AUD", "CAD", "CHF", "CZK", "GBP", "HRK", "JPY", "NOK", "NZD", "SEK", "SGD", "USD")


class History:
    """Series by month, up to a date. Prices are logarithms, and rates are decimals."""

    def __init__(self, folder, until=None):
        self.folder, self.until = Path(folder), pd.Timestamp(until or "2200-01-01")

    def monthly(self, name, column=None, date_format="ISO8601"):
        table = pd.read_csv(self.folder / f"{name}.csv", index_col=0, na_values=".")
        table.index = pd.to_datetime(table.index, format=date_format)
        table = table.sort_index()[: self.until]
        return (table[column] if column else table).resample("ME").last()

    @cached_property
    def euro_shares(self):
        """Twelve-month returns between month ends, or else between monthly averages."""
        ends = np.log(self.monthly("stoxx50e_yahoo_1986_2018", "Close")).diff(12)
        averages = np.log(self.monthly("ecb_eurostoxx50_monthly", "value")).diff(12)
        return ends.combine_first(averages).dropna()

    @cached_property
    def countries(self):
        path = self.folder / "jst_macrohistory_r6.xlsx"
        table = pd.read_excel(path, engine="calamine")
        inflation = table.cpi / table.groupby("iso").cpi.shift() - 1
        is_over = pd.to_datetime(table.year.astype(str) + "-12-31") <= self.until
        return table[(inflation.abs() < HIGH_INFLATION) & is_over]

    @cached_property
    def curve(self):
        return self.monthly("ecb_spot_curve_1y_30y", date_format="%d/%m/%Y") / 100

    @cached_property
    def currencies(self):
        """Twelve-month changes in what each is worth in euros."""
        rates = self.monthly("ecb_eurofxref_hist").drop(columns=list(REPLACED))
        moves = -np.log(rates).diff(12)
        return moves.loc[:, moves.count() >= FEWEST_MONTHS].sort_index(axis=1)

    def surprises(self, term):
        """A spot rate, less the forward rate of a year before."""
        curve = self.curve
        forward = ((term + 1) * curve[f"{term + 1}yr"] - curve["1yr"]) / term
        return (curve[f"{term}yr"] - forward.shift(12)).dropna()


def centred(moves):
    return (moves - moves.mean()).dropna()


def jump_quantiles(volatility, rate, mean, levels):
    """Of Merton's yearly log return, less its mean."""
    counts, grid = np.arange(20)[:, None], np.linspace(-3, 2, 2001)
    deviations = np.sqrt(volatility**2 + counts * (JUMP_SPREAD * mean) ** 2)
    below = special.ndtr((grid - (counts - rate) * mean) / deviations)
    return np.interp(levels, stats.poisson.pmf(counts[:, 0], rate) @ below, grid)


def equities(history):
    """The quantiles of three histories, pooled with equal weights, by least squares."""
    countries = history.countries
    samples = [
        centred(np.log(history.monthly("shiller_sp500_monthly", "SP500")).diff(12)),
        centred(np.log1p(countries.eq_tr) - np.log1p(countries.bill_rate)),
        centred(history.euro_shares),
    ]
    weights = np.concatenate([np.full(len(each), 1 / len(each)) for each in samples])
    seen = np.quantile(
        np.concatenate(samples), EQUITY_LEVELS, weights=weights, method="inverted_cdf"
    )
    volatility, rate, mean = optimize.least_squares(
        lambda at: jump_quantiles(*at, EQUITY_LEVELS) - seen,
        [0.15, 0.3, -0.2],
        bounds=([0.01, 0.01, -1], [1, 1, 0]),
    ).x
    own = own_volatility(history)
    return {
        name: {
            "volatility": round(scale * volatility, 3),
            "jumps": "joint",
            "jump_rate": round(rate, 2),
            "jump_mean": round(scale * mean, 3),
            "jump_volatility": round(-scale * mean * JUMP_SPREAD, 3),
            "own_volatility": round(own, 2),
        }
        for name, scale in (("equity", 1.0), ("equity_type_2", TYPE_2_SCALE))
    }


def own_volatility(history):
    """Of single shares' returns less the index's: the root of their mean variance."""
    index = history.monthly("gspc_yahoo", "Close")
    prices = (history.monthly(f"{name}_yahoo", "Close") for name in NAMED_SHARES)
    return math.sqrt(np.mean([np.log(each / index).diff(12).var() for each in prices]))


def implied_volatility(history):
    level = np.log(history.monthly("vstoxx_monthly", "vstoxx"))
    # The index is a monthly average, so it is set against the shares' monthly average.
    shares = np.log(history.monthly("ecb_eurostoxx50_monthly", "value"))
    return {
        "volatility": round(level.diff(12).std(), 2),
        "reversion": round(-math.log(level.autocorr(12)), 2),
        "correlation": round(level.diff(12).corr(shares.diff(12)), 2),
    }


def tail_volatility(moves):
    """The standard deviation or, if larger, that of a normal law with the same 1-in-200 range."""
    low, high = moves.quantile([0.005, 0.995])
    return max(moves.std(), (high - low) / (2 * ONE_IN_200))


def currencies(history):
    """Each one's volatility against the euro, and its loadings on shares and common factors."""
    moves = history.currencies.drop(columns=list(PEGGED))
    shares = moves.corrwith(history.euro_shares).to_numpy()
    left = np.nan_to_num(moves.corr().to_numpy() - np.outer(shares, shares))  # some never overlap
    room = 1 - shares**2
    for _ in range(50):  # principal axis factoring
        values, vectors = np.linalg.eigh(left)
        loadings = (vectors * np.sqrt(np.abs(values)))[:, : -CURRENCY_FACTORS - 1 : -1]
        common = (loadings**2).sum(axis=1)
        loadings *= np.sqrt(np.minimum(0.97 * room / common, 1))[:, None]
        np.fill_diagonal(left, (loadings**2).sum(axis=1))
    loadings *= np.sign(loadings[moves.columns.get_loc("USD")])
    table = pd.DataFrame(np.column_stack([shares, loadings]), moves.columns)
    sizes = moves.apply(tail_volatility)
    others = ~moves.columns.isin(ADVANCED)
    table.loc["OTHER"], sizes["OTHER"] = table[others].mean(), sizes[others].quantile(0.75)
    table.columns = ["shares", *(f"factor_{n + 1}" for n in range(CURRENCY_FACTORS))]
    rows = {
        code: {"volatility": round(sizes[code], 3), **(row.round(2) + 0.0)}
        for code, row in table.iterrows()
    }
    peg = tail_volatility(history.currencies.HKD - history.currencies.USD)
    return {"peg_volatility": round(peg, 4), "currencies": rows}


def rate_quantiles(factors):
    """Each term's 1-in-200 fall and rise, from the CIR factors' cumulants (Cornish and Fisher)."""
    variance = third = 0.0
    for level, speed, volatility in factors:
        root = math.hypot(speed, math.sqrt(2) * volatility)
        loading = 2 / (speed + root / np.tanh(root * TERMS / 2)) / TERMS
        kept = math.exp(-speed)
        scale = volatility**2 * (1 - kept) / (4 * speed)
        variance += loading**2 * 2 * scale * level * (1 + kept)
        third += loading**3 * 8 * scale**2 * level * (1 + 2 * kept)
    skew = (ONE_IN_200**2 - 1) * third / (6 * variance)
    return skew + ONE_IN_200 * np.sqrt(variance) * np.array([[-1], [1]])


def rates(history):
    """To each term's 1-in-200 fall and rise against its forward rate."""
    seen = np.array([history.surprises(term).quantile([0.005, 0.995]) for term in TERMS]).T

    def factors(at):
        return (at[0], SLOW_SPEED, at[1] / math.sqrt(at[0])), (FAST_LEVEL, at[2], at[3])

    found = optimize.least_squares(
        lambda at: 100 * (rate_quantiles(factors(at)) - seen).ravel(),
        [0.07, 0.008, 0.5, 0.05],
        bounds=([0.04, 0, 0.1, 0], [0.2, 0.1, 2, 0.5]),
    ).x
    return [
        {
            "start": round(level, 2),
            "mean": round(level, 2),
            "speed": round(speed, 2),
            "volatility": round(volatility * math.sqrt(level / round(level, 2)), 3),
            "exponent": 0.5,
        }
        for level, speed, volatility in factors(found)
    ]


def degrees_of_freedom(history):
    """The likeliest Student copula of shares, the 10-year rate, BBB spreads and the dollar.

    It is fitted to monthly moves: twenty years hold too few joint extremes of a year's length.
    """
    levels = {
        "shares": np.log(history.monthly("gspc_yahoo", "Close")),
        "rate": history.curve["10yr"],
        "spread": np.log(history.monthly("us_oas_bbb_fred").iloc[:, 0]),
        "dollar": np.log(history.monthly("ecb_eurofxref_hist", "USD")),
    }
    moves = pd.DataFrame(levels).diff().dropna()
    ranks = moves.rank().to_numpy() / (len(moves) + 1)
    shape = np.sin(np.pi / 2 * moves.corr("kendall").to_numpy())

    def likelihood(degrees):
        scores = stats.t.ppf(ranks, degrees)
        joint = stats.multivariate_t.logpdf(scores, shape=shape, df=degrees)
        return joint.sum() - stats.t.logpdf(scores, degrees).sum()

    return float(max(range(3, 31), key=likelihood))


def fit(history):
    """As nested assumptions."""
    return {
        "drivers": equities(history),
        "implied_volatility": implied_volatility(history),
        "exchange_rates": currencies(history),
        "rates": {"factors": rates(history)},
        "copula": {"degrees_of_freedom": degrees_of_freedom(history)},
    }


def checks(history):
    """What history says of the figures that stay as the law has them."""
    path = history.folder / "bis_residential_property_nominal.csv"
    homes = pd.read_csv(path, parse_dates=["date"]).pivot_table("price", "date", "country_code")
    homes = np.log(homes["1970" : history.until].drop(columns=["XM", "XW", "4T", "5R"])).diff(4)
    countries, shares = history.countries, history.euro_shares
    modern = countries[countries.year >= 1970]
    dollar = history.monthly("dgs5_fred").iloc[:, 0].diff(12)
    euro = history.curve.diff(12)
    return {
        "1-in-200 change in house prices, BIS": np.expm1(homes.stack().quantile(0.005)),
        "1-in-200 change in house prices, JST": countries.housing_capgain.quantile(0.005),
        "correlation of shares and housing, JST": modern.eq_tr.corr(modern.housing_tr),
        "correlation of shares and the 5-year rate": shares.corr(euro["5yr"]),
        "correlation of shares and the 10-year rate": shares.corr(euro["10yr"]),
        "correlation of euro and dollar 5-year rates": dollar.corr(euro["5yr"]),
    }


def toml_lines(tree, path=()):
    def is_table(value):
        return isinstance(value, dict) and "shares" not in value

    def spelt(value):
        if isinstance(value, dict):
            return f"{{ {', '.join(f'{key} = {spelt(each)}' for key, each in value.items())} }}"
        if isinstance(value, list):
            return f"[{', '.join(map(spelt, value))}]"
        return json.dumps(value)

    if own := [f"{key} = {spelt(value)}" for key, value in tree.items() if not is_table(value)]:
        yield from (f"[{'.'.join(path)}]", *own, "")
    for key, value in tree.items():
        if is_table(value):
            yield from toml_lines(value, (*path, key))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--until", metavar="DATE", help="leave out what came later")
    parser.add_argument("-o", "--output", type=Path, help="write the fit to this assumptions file")
    options = parser.parse_args()
    known = History(options.folder, options.until)
    text = "\n".join(toml_lines(fit(known)))
    if options.output:
        options.output.write_text(text, encoding="utf-8")
    print(text, *(f"# {name}: {value:.2f}" for name, value in checks(known).items()), sep="\n")
