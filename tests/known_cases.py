"""Balance sheets whose SCR and MCR can be worked out without simulation."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, stats
from sheets import RATE, assessed, row, sheet
from treaties import CLAIMS_ONLY, cat_layer, compound, events, insurer, layer, pareto, prepared

from solvency.inputs.sheet import BalanceSheet

LIABILITY = 80.0
LOGNORMAL = {"preset": "formula"}  # lognormal prices under a Gaussian copula
LEVELS = {"scr": 0.995, "mcr": 0.85}
# A fine grid for one standard normal input, on which the others are integrated in closed form.
SCORES = np.linspace(-9, 9, 36001)
CHANCES = stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum()


class Known(NamedTuple):
    sheet: BalanceSheet
    assumptions: dict
    capital: Callable[[float], float]  # by level

    def simulated(self, **sampling):
        return assessed(self.sheet, self.assumptions, only="simulation", **sampling).capital

    def scores(self, seeds, **sampling):
        """Each seed's error in the SCR, over the standard error that it gave."""
        true = self.capital(LEVELS["scr"])
        estimates = (self.simulated(seed=seed, **sampling).scr for seed in seeds)
        return np.array([(value - true) / error for value, error in estimates])


def _solved(ruin):
    """From the probability of ruin with investments of a given size."""
    return lambda level: optimize.brentq(lambda a: ruin(a) - (1 - level), 20, 2000) - LIABILITY


def _share_below(growth, drift=0.06, volatility=0.2, rate=0.0, mean=0.0, deviation=0.0):
    """The probability that a share's discounted growth is less than this."""
    jumps = np.arange(40 if rate else 1)[:, None]
    log_return = np.log(np.maximum(np.atleast_1d(growth) * (1 + RATE), 1e-300))
    spread = np.sqrt(volatility**2 + jumps * deviation**2)
    chances = stats.poisson.pmf(jumps[:, 0], rate) if rate else np.ones(1)
    return chances @ stats.norm.cdf(log_return, drift + jumps * mean, spread)


def _driver(volatility, rate=0.0, mean=0.0, deviation=0.0):
    jumps = {"jump_rate": rate, "jump_mean": mean, "jump_volatility": deviation}
    return {"log_drift": 0.06, "volatility": volatility, **jumps}


def shares(volatility=0.2, *jumps):
    """Against a fixed liability. `jumps` are their rate, mean and deviation."""
    return Known(
        sheet(row("equity", 100), row("other liability", LIABILITY)),
        {"drivers": {"equity": _driver(volatility, *jumps)}},
        _solved(lambda assets: _share_below(LIABILITY / assets, 0.06, volatility, *jumps)[0]),
    )


def cir_price(rate, years, mean, speed, volatility):
    root = math.sqrt(speed**2 + 2 * volatility**2)
    divisor = (root + speed) * math.expm1(root * years) + 2 * root
    factor = 2 * root * math.exp((root + speed) * years / 2) / divisor
    slope = 2 * math.expm1(root * years) / divisor
    return factor ** (2 * speed * mean / volatility**2) * math.exp(-slope * rate)


def one_payment(start, mean, speed, volatility):
    """Cash against a payment in ten years, under one CIR factor."""
    years, terms = 10.0, (mean, speed, volatility)
    factor = {"start": start, "mean": mean, "speed": speed, "volatility": volatility}
    scale = volatility**2 * -math.expm1(-speed) / (4 * speed)
    law = stats.ncx2(4 * speed * mean / volatility**2, start * math.exp(-speed) / scale, 0, scale)
    forward_price = cir_price(start, years, *terms) / cir_price(start, 1, *terms)
    return Known(
        sheet(row("cash", 100), row("best estimate", LIABILITY, maturity=years)),
        {"rates": {"factors": [factor]}},
        lambda p: LIABILITY * (cir_price(law.ppf(1 - p), years - 1, *terms) / forward_price - 1),
    )


def vasicek_factor(speed, volatility):
    return {"start": 0.0, "mean": 0.0, "speed": speed, "volatility": volatility, "exponent": 0}


def vasicek_growth(years, fall, speed, volatility):
    """A payment's discounted value in a year over today's, after a fall of so many deviations."""

    def slope(term):
        return -math.expm1(-speed * term) / speed

    def convexity(term):
        variance = (term - slope(term) - speed * slope(term) ** 2 / 2) * (volatility / speed) ** 2
        return variance / 2

    deviation = volatility * math.sqrt(-math.expm1(-2 * speed) / (2 * speed))
    drift = convexity(years - 1) + convexity(1) - convexity(years)
    return np.exp(drift + slope(years - 1) * deviation * fall)


def two_sided(long_share=0.4):
    """A bullet bond and a few shares against a barbell: rates up and rates down both hurt."""
    terms = 0.02, 0.015
    bullet, long = (vasicek_growth(years, SCORES, *terms) for years in (15.0, 40.0))
    owed = LIABILITY * (1 - long_share + long_share * long)
    return Known(
        sheet(
            row("government bond", 98, maturity=15.0),
            row("equity", 2),
            row("best estimate", long_share * LIABILITY, maturity=40.0),
            row("other liability", (1 - long_share) * LIABILITY),
        ),
        LOGNORMAL
        | {
            "rates": {"factors": [vasicek_factor(*terms)]},
            "correlations": {"equity": {"rates": 0}},
        },
        _solved(lambda assets: CHANCES @ _share_below((owed / assets - 0.98 * bullet) / 0.02)),
    )


def jump_heavy():
    """Calm shares that crash one year in thirty, beside property."""
    jumps = 1 / 30, -0.5, 0.2
    buildings = np.exp(0.04 + 0.127 * SCORES[::20]) / (1 + RATE)

    def ruin(assets):
        below = _share_below(2 * LIABILITY / assets - buildings, 0.06, 0.05, *jumps)
        return CHANCES[::20] @ below / CHANCES[::20].sum()

    return Known(
        sheet(row("equity", 50), row("property", 50), row("other liability", LIABILITY)),
        LOGNORMAL
        | {
            "drivers": {"equity": _driver(0.05, *jumps)},
            "correlations": {"equity": {"property": 0}},
        },
        _solved(ruin),
    )


def one_large_bond():
    """Its default and a fall in shares each make about half of the tail."""
    chance, recovery, repaid = 0.0024, 0.45, 0.52 / (1 + RATE)
    bond = row("corporate bond", 50, maturity=1.0, nominal=52.0, rating="BBB", issuer="Mill")

    def ruin(assets):
        failed, sound = _share_below((LIABILITY / assets - repaid * np.array([recovery, 1])) / 0.5)
        return chance * failed + (1 - chance) * sound

    return Known(
        sheet(bond, row("equity", 50), row("other liability", LIABILITY)),
        LOGNORMAL | {"correlations": {"default": {"equity": 0}}},
        _solved(ruin),
    )


def reinsured(stop_loss=None):
    """Large claims and storms, each under a layer with paid reinstatements, as one Poisson sum."""
    chances = (np.arange(400_000) + 0.5) / 400_000
    storms = np.geomspace(200, 40_000, 2000)  # as likely as each other
    covers = [layer(1500, 300, premium=90, reinstatement_rate=0.5)]
    covers += [
        cat_layer(30_000, 2000, premium=900, reinstatement_rate=1.0, reinstatements=math.inf)
    ]

    def retained(cover, gross):
        recovered = np.clip(gross - cover.retention, 0, cover.limit)
        further = 0.0 if stop_loss else cover.reinstatement_rate * cover.premium / cover.limit
        return gross - recovered * (1 - further)

    claims = retained(covers[0], np.minimum(100 * chances ** (-1 / 1.5), 5000))
    sizes = np.concatenate([claims, np.tile(retained(covers[1], storms), 10)])
    totals, step = np.arange(2**17) * 0.5, 0.5
    below = np.cumsum(compound(4.2, sizes, step))
    if stop_loss:
        covers = [each._replace(reinstatement_rate=None) for each in covers]
        covers.append(layer(*stop_loss, kind="stop loss", share=0.7))
        totals -= 0.7 * np.clip(totals - stop_loss[1], 0, stop_loss[0])
    given = {
        "claims": [pareto(4.0, 100, 1.5, 5000)],
        "tables": [events(dict.fromkeys(storms, 1e-4))],
    }
    balance_sheet = insurer(*covers, **given)
    # What the premium pays for is a term of the model, and has a test of its own.
    model = prepared(balance_sheet).sizing.claims
    mean = model.year.net_mean(model.programme)
    assert abs(mean / (np.diff(below, prepend=0) @ totals) - 1) < 0.001

    def capital(level):
        return np.interp(level, np.maximum.accumulate(below), totals) + step / 2 - mean

    return Known(balance_sheet, CLAIMS_ONLY, capital)


CASES = {
    "Lognormal shares": shares(),
    "Shares with jumps": shares(0.15, 0.5, -0.1, 0.15),
    "CIR, Feller holds": one_payment(0.03, 0.035, 0.3, 0.06),
    "CIR, Feller broken": one_payment(0.05, 0.02, 0.05, 0.12),
    "Two-sided": two_sided(0.38),
    "Two-sided, one side rare": two_sided(0.40),
    "Jump-heavy": jump_heavy(),
    "One large bond": one_large_bond(),
    "Layers": reinsured(),
    "Layers and a stop loss": reinsured((4000, 4000)),
}
