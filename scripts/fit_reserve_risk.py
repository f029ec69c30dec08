"""Choose the forecast of a year's reserve loss, and test it on companies that it has not seen.

Run `python scripts/fit_reserve_risk.py FOLDER`, where the folder holds `cas_backtest_cases.csv`:
paid triangles of the Casualty Actuarial Society's Schedule P database, with what the chain ladder's
ultimate did in the next year.

Each form gives the deviation of a lognormal reserve from the Merz-Wüthrich error `e` and the
formula's deviation `s`, both over the reserve. Its parameters minimise the quantile loss at 99.5%.
The companies are dealt into five groups, and each is forecast with the parameters of the rest.
"""

import sys
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

LEVEL, LOWER_LEVEL, GROUPS, DEALS = 0.995, 0.85, 5, 20
SHIPPED, NO_LINE = "k (e + s)", "k (e + 10%)"
_FINE, _COARSE = np.arange(0.5, 4.0, 0.025), np.arange(0.1, 2.6, 0.1)
FORMS: dict[str, tuple[Callable[..., np.ndarray], list[tuple[float, ...]]]] = {
    "e": (lambda e, s: e, [()]),
    "s": (lambda e, s: s, [()]),
    "k s": (lambda e, s, k: k * s, list(product(_FINE))),
    "k e": (lambda e, s, k: k * e, list(product(_FINE))),
    "k max(e, s)": (lambda e, s, k: k * np.maximum(e, s), list(product(_FINE))),
    "k sqrt(e² + s²)": (lambda e, s, k: k * np.hypot(e, s), list(product(_FINE))),
    "k sqrt(e s)": (lambda e, s, k: k * np.sqrt(e * s), list(product(_FINE))),
    SHIPPED: (lambda e, s, k: k * (e + s), list(product(_FINE))),
    NO_LINE: (lambda e, s, k: k * (e + 0.1), list(product(_FINE))),
    "a e + b s": (lambda e, s, a, b: a * e + b * s, list(product(_COARSE, _COARSE))),
}


class Score(NamedTuple):
    """All but the parameters are out of sample, and means over the ways to deal the companies."""

    parameters: tuple[float, ...]  # fitted to every company
    above: float  # the share of losses beyond the 99.5% point
    most_above: float  # in the worst deal
    above_lower: float  # beyond the 85% point
    quantile_loss: float
    median_point: float  # the 99.5% loss over the reserve


def point(deviation: np.ndarray, level: float) -> np.ndarray:
    shape = np.sqrt(np.log1p(deviation**2))
    return np.expm1(shape * ndtri(level) - shape**2 / 2)


def score(cases: pd.DataFrame, name: str) -> Score:
    form, candidates = FORMS[name]
    errors, losses = (cases[key] / cases.reserve for key in ("se_one_year", "loss_one_year"))
    deviations = np.array(
        [form(errors.to_numpy(), cases.sigma_standard.to_numpy(), *each) for each in candidates]
    )
    misses = losses.to_numpy() - point(deviations, LEVEL)
    penalties = misses * (LEVEL - (misses < 0))
    companies = np.unique(cases.company, return_inverse=True)[1]
    every, found = np.arange(len(cases)), []
    for seed in range(DEALS):
        groups = np.random.default_rng(seed).permutation(companies.max() + 1)[companies] % GROUPS
        best = np.array([penalties[:, groups != g].sum(axis=1).argmin() for g in range(GROUPS)])
        chosen = best[groups], every
        found.append(
            (
                np.mean(misses[chosen] > 0),
                np.mean(losses > point(deviations[chosen], LOWER_LEVEL)),
                penalties[chosen].mean(),
                np.median(point(deviations[chosen], LEVEL)),
            )
        )
    above, *others = np.mean(found, axis=0).tolist()
    parameters = tuple(round(float(v), 3) for v in candidates[penalties.sum(axis=1).argmin()])
    return Score(parameters, above, float(np.max(found, axis=0)[0]), *others)


def main(folder: Path) -> None:
    cases = pd.read_csv(folder / "cas_backtest_cases.csv")
    print(f"{len(cases)} cases of {cases.company.nunique()} companies")
    print(f"{'':18}{'fitted':12}{'>99.5%':>8}{'at most':>8}{'>85%':>8}{'loss':>9}{'median':>8}")
    for name in FORMS:
        own = score(cases, name)
        print(
            f"{name:18}{', '.join(map(str, own.parameters)):12}{own.above:8.1%}"
            f"{own.most_above:8.1%}{own.above_lower:8.1%}{own.quantile_loss:9.5f}"
            f"{own.median_point:8.0%}"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
