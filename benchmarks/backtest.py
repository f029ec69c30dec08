"""Ten years of daily backtests, against a plain loop over the windows.

    python benchmarks/backtest.py

Both start from prices in memory and give each day's VaR and ES, which must agree. The loop uses
NumPy within each window, and works out its EWMA only once. Exits with 1 where a target is missed.
"""

import sys
from functools import partial

import numpy as np
from scipy.stats import norm
from side_by_side import at_least, cpu_seconds

from solvency.history.risk.holdings import HoldingType, StatedHolding
from solvency.history.risk.jobs import RiskJob, backtest
from solvency.history.risk.market_history import SEED_DAYS
from solvency.history.risk.portfolio import StatedPortfolio
from solvency.history.risk.settings import RiskSettings
from solvency.history.series import History, Series, SeriesKind

DAYS, WINDOW, LEVEL, DECAY = 2520, 500, 0.99, 0.94
METHODS = ("historical", "gaussian", "filtered")
PORTFOLIOS = {"One share": [1.0], "Two shares": [0.5, 0.5], "Long and short": [1.3, -0.3]}
ROUNDS, LEAST = 9, 10


def product(prices, weights, method):
    dates = np.busday_offset("2000-01-03", np.arange(prices.shape[1]))
    series = tuple(
        Series(str(n), "", "", dates, row, SeriesKind.PRICE) for n, row in enumerate(prices)
    )
    holdings = [
        StatedHolding("", HoldingType.SHARE, "", str(n), value=own) for n, own in enumerate(weights)
    ]
    job = RiskJob(
        "", History(series), StatedPortfolio(holdings), RiskSettings([method], linear=True)
    )
    return np.array(backtest(job, None).main.forecast[2:])


def loop(prices, weights, method):
    moves, score = np.diff(np.log(prices)).T, norm.ppf(LEVEL)
    losses, beyond = -np.expm1(moves) @ weights, norm.pdf(score) / (1 - LEVEL)
    if method == "filtered":
        variances = [(moves[:SEED_DAYS] ** 2).mean(axis=0)]
        for move in moves:
            variances.append(DECAY * variances[-1] + (1 - DECAY) * move**2)
        deviations = np.sqrt(variances)
        scores = moves / deviations[:-1]
    found = np.empty((2, DAYS))
    for day in range(WINDOW, len(moves)):
        past = losses[day - WINDOW : day]
        if method == "gaussian":
            mean, deviation = past.mean(), past.std()
            found[:, day - WINDOW] = mean + score * deviation, mean + beyond * deviation
            continue
        if method == "filtered":
            past = -np.expm1(scores[day - WINDOW : day] * deviations[day]) @ weights
        at_risk = np.quantile(past, LEVEL)
        found[:, day - WINDOW] = at_risk, past[past > at_risk].mean()
    return found


def main():
    random = np.random.default_rng(1)
    prices = np.exp(np.cumsum(0.008 * random.standard_t(4, (2, DAYS + WINDOW + 1)), axis=1))
    met = []
    for name, weights in PORTFOLIOS.items():
        for method in METHODS:
            case = prices[: len(weights)], np.array(weights), method
            np.testing.assert_allclose(product(*case), loop(*case), rtol=1e-9)
            seconds = cpu_seconds({run: partial(run, *case) for run in (product, loop)}, ROUNDS)
            what = f"{name}, {method}, {1e3 * seconds[product]:.1f} ms, times faster"
            met.append(at_least(what, seconds[loop] / seconds[product], LEAST))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
