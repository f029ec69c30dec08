"""Fit the stand-ins for published templates, and measure them on insurers left out of the fit.

    python scripts/fit_estimate.py FOLDER [--write]

FOLDER holds data/filings/published_*.csv. `--write` puts the values into defaults.toml.
"""

import argparse
import copy
import re
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from published import balance_sheet, filings
from scipy.optimize import least_squares

from solvency.analyses.preparation import prepare
from solvency.assumptions.overlay import default_tree
from solvency.assumptions.schema import Assumptions
from solvency.resolution.insurer import resolve
from solvency.standard_formula.calculator import PROVISIONS, TAXES, Calculator

DEFAULTS = Path(__file__).parents[1] / "solvency" / "assumptions" / "defaults.toml"
BOTH, ALONE = ("S.02.01.02", "S.28.01.01"), ("S.02.01.02",)
RANGES = {BOTH: "range", ALONE: "range_without_volumes"}
RESULTS = "S.25.01.21"
MODULES = {name: name for name in ("market", "default", "life", "health", "non_life")}
MODULES |= {"lac_tp": PROVISIONS, "lac_dt": TAXES}
FOLDS, STEPS = 5, 3
MODULE_WEIGHT = 0.5  # beside the SCR's 1, so that no term makes up for another's error
TYPICAL_ERROR = 0.1  # beyond it, errors count by their size and not their square
PULL = 0.5  # the error that a move across a term's whole range counts as


class Term(NamedTuple):
    start: float
    low: float
    high: float
    templates: tuple = BOTH  # the input on which it is fitted


TERMS = {
    "non_life_bond_duration": Term(3.5, 1.5, 5.0),
    "life_bond_duration": Term(5.0, 3.5, 6.0),
    "matching": Term(0.9, 0.6, 1.0),
    "margin_weight": Term(0.7, 0.0, 0.9),
    "life_risk_per_margin": Term(1.3, 0.5, 3.0),
    "retention": Term(0.15, 0.0, 0.4),
    "profit_sharing": Term(0.8, 0.4, 1.0),
    "recoverable_tax": Term(0.5, 0.0, 1.0),
    "counterparties": Term(2.0, 1.0, 8.0),
    "fund_growth": Term(0.35, 0.1, 0.7),
    "non_life_premium.risk_margin": Term(20.0, 5.0, 50.0, ALONE),
    "medical_premium.risk_margin": Term(70.0, 20.0, 120.0, ALONE),
}
START, LOW, HIGH = np.array([term[:3] for term in TERMS.values()]).T


def fund_parts(growth):
    """A fund with this share in equity and property, and the rest in debt and cash."""
    parts = [
        {"type": "equity", "share": 0.65 * growth},
        {"type": "equity type 2", "share": 0.15 * growth},
        {"type": "property", "share": 0.2 * growth},
        {"type": "government bond", "share": 0.3 * (1 - growth)},
        {"type": "corporate bond", "rating": "A", "share": 0.3 * (1 - growth)},
        {"type": "corporate bond", "rating": "BBB", "share": 0.3 * (1 - growth)},
        {"type": "deposit", "rating": "A", "share": 0.1 * (1 - growth)},
    ]
    return [part | {"share": round(part["share"], 12)} for part in parts]


def assumptions_with(values):
    tree = copy.deepcopy(default_tree())
    template = tree["stand_ins"]["template"]
    for key, value in zip(TERMS, map(float, values), strict=True):
        table, _, name = key.rpartition(".")
        if key == "fund_growth":
            template["rows"]["R0180"]["parts"] = fund_parts(value)
        else:
            (template[table] if table else template)[name] = value
    return Assumptions.model_validate(tree)


@cache
def sample(folder):
    return [filing for filing in filings(folder).values() if filing.has(*BOTH, RESULTS)]


@cache
def analysis(folder, row, templates):
    return prepare(balance_sheet(sample(folder)[row], templates))


def errors(folder, templates, rows, values):
    """By filing: ln(estimate / published SCR), then each module's error over that SCR."""
    assumptions, found = assumptions_with(values), []
    for row in rows:
        filing, given = sample(folder)[row], analysis(folder, row, templates)
        insurer = resolve(given.sheet, given.curves, assumptions, given.rules).insurer
        ours = Calculator(insurer, given.rules).result().to_dict()
        scr = filing.number(RESULTS, "scr")
        gaps = [
            abs(ours["charges"].get(key, 0.0)) - abs(filing.number(RESULTS, field))
            for field, key in MODULES.items()
        ]
        found.append([np.log(ours["scr"] / scr), *(MODULE_WEIGHT * gap / scr for gap in gaps)])
    return np.array(found)


def slope(folder, index):
    """The errors' change with one term, at the start: the same for every fold."""
    templates, step = list(TERMS.values())[index].templates, 0.05 * (HIGH - LOW)[index]
    moved = START + step * (np.arange(len(START)) == index)
    rows = range(len(sample(folder)))
    return (errors(folder, templates, rows, moved) - opening(folder, templates)) / step


@cache
def opening(folder, templates):
    return errors(folder, templates, range(len(sample(folder))), START)


def improved(values, free, now, slopes):
    """One robust Gauss-Newton step within the bounds."""
    pull = np.diag(PULL / (HIGH - LOW)[free])
    matrix = np.vstack([slopes.reshape(len(free), -1).T, pull])
    offset = np.concatenate([now.ravel(), pull @ (values - START)[free]]) - matrix @ values[free]
    best = least_squares(
        lambda x: matrix @ x + offset,
        values[free],
        lambda _: matrix.copy(),
        bounds=(LOW[free], HIGH[free]),
        loss="soft_l1",
        f_scale=TYPICAL_ERROR,
        x_scale=(HIGH - LOW)[free],
    )
    values = values.copy()
    values[free] = best.x.round(2)
    return values


def fit(folder, slopes, rows):
    """From these filings only: the values, and by input the range and every filing's ratio."""
    values, found = START, {}
    for templates in RANGES:
        free = [i for i, term in enumerate(TERMS.values()) if term.templates == templates]
        for _ in range(STEPS):
            is_first = values is START
            now = (
                opening(folder, BOTH)[rows] if is_first else errors(folder, templates, rows, values)
            )
            values = improved(values, free, now, slopes[free][:, rows])
        ratios = np.exp(-errors(folder, templates, range(len(sample(folder))), values)[:, 0])
        found[templates] = np.quantile(ratios[rows], [0.1, 0.9]).round(2), ratios
    return values, found


def kind(filing):
    """The largest of the published underwriting modules: for the report only."""
    return max(("life", "non_life", "health"), key=partial(filing.number, RESULTS))


def report(cases, folds, fits):
    kinds = np.array([kind(filing) for filing in cases])
    abroad = np.array([filing.rows[RESULTS]["country"] != "NL" for filing in cases])
    groups = {"all": folds >= 0, **{name: kinds == name for name in sorted(set(kinds))}}
    for templates in RANGES:
        ratios = np.array([fits[fold][1][templates][1][row] for row, fold in enumerate(folds)])
        low, high = np.array([fits[fold][1][templates][0] for fold in folds]).T
        error, covered = np.abs(1 / ratios - 1), (low <= ratios) & (ratios <= high)
        print(f"\nFrom {' and '.join(templates)}, on left-out insurers")
        for name, chosen in (groups | {"not Dutch": abroad}).items():
            print(
                f"  {name:10}{chosen.sum():4} filings, median error {np.median(error[chosen]):.1%},"
                f" {covered[chosen].mean():.1%} in range"
            )
        limits, ratios = fits[-1][1][templates]
        print(f"  Fitted to all: error {np.median(np.abs(1 / ratios - 1)):.1%}, range {limits}")
    print()
    for key, values in zip(TERMS, np.array([values for values, _ in fits]).T, strict=True):
        print(f"{key:30}{values[-1]:7g}   folds {values[:-1].min():g} to {values[:-1].max():g}")


def write(values, found):
    text, settings = DEFAULTS.read_text(encoding="utf-8"), dict(zip(TERMS, values, strict=True))
    for templates, name in RANGES.items():
        settings[f"{name}.low"], settings[f"{name}.high"] = found[templates][0]
    parts = ", ".join(
        "{ " + ", ".join(f"{key} = {value!r}" for key, value in part.items()) + " }"
        for part in fund_parts(float(settings.pop("fund_growth")))
    ).replace("'", '"')
    text = re.sub(r"(?m)^R0180 = .*", f"R0180 = {{ parts = [{parts}] }}", text)
    for key, value in settings.items():
        table, _, name = f"stand_ins.template.{key}".rpartition(".")
        pattern = rf"(?ms)(^\[{re.escape(table)}\].*?^{name} = )\S+"
        text = re.sub(pattern, rf"\g<1>{float(value)}", text, count=1)
    DEFAULTS.write_text(text, encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    cases = sample(options.folder)
    insurers = sorted({filing.insurer for filing in cases})
    order = np.random.default_rng(0).permutation(len(insurers))
    folds = np.array([order[insurers.index(filing.insurer)] % FOLDS for filing in cases])
    training = [np.flatnonzero(folds != fold) for fold in range(FOLDS)] + [np.arange(len(cases))]
    with ProcessPoolExecutor(2) as pool:
        slopes = np.array(list(pool.map(partial(slope, options.folder), range(len(TERMS)))))
        fits = list(pool.map(partial(fit, options.folder, slopes), training))
    print(f"{len(cases)} filings of {len(insurers)} insurers")
    report(cases, folds, fits)
    if options.write:
        write(*fits[-1])


if __name__ == "__main__":
    main()
