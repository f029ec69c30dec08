"""Treaties, claims and insurers that bear nothing else."""

import numpy as np
from scipy import stats
from sheets import RATE, STANDARD_ERRORS, row, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.claims import EventLosses, LargeClaims
from solvency.inputs.lines import LINES
from solvency.inputs.ratings import RATINGS
from solvency.inputs.reinsurance import TreatyKind, TreatyRow
from solvency.readers.workbook.assumptions import settings_of

FIRE, MOTOR = LINES["fire and property"], LINES["motor liability"]
# No reinsurer fails, and there is no operational risk.
CLAIMS_ONLY = {
    "credit": {"ratings": {"AAA": {"default_probability": 0.0}}},
    "insurance": {"operational": {"non_life_premium": 0.0, "non_life_provisions": 0.0}},
}


def treaty(kind, *lines, name=None, rating="AAA", **terms):
    cells = tuple((field, f"{name or kind}: {field}") for field in TreatyRow._fields)
    rated = rating and RATINGS[rating]
    return TreatyRow(name or kind, TreatyKind(kind), lines, rating=rated, cells=cells, **terms)


def layer(limit, retention, *lines, kind="excess of loss", **terms):
    terms = {"name": f"{limit} xs {retention}"} | terms
    return treaty(kind, *lines, limit=limit, retention=retention, **terms)


def cat_layer(limit, retention, *lines, **terms):
    return layer(limit, retention, *lines, kind="catastrophe excess of loss", **terms)


def pareto(frequency=0.5, threshold=100.0, tail_index=1.2, maximum=None, line=FIRE):
    return LargeClaims(line, frequency, threshold, tail_index, maximum, place="Large claims!A2")


def events(table, peril="windstorm"):
    """`table` gives each loss's rate."""
    return EventLosses(peril, np.array(list(table.values())), np.array(list(table), float))


def insurer(*treaties, claims=(), tables=(), rows=(), **parts):
    held = row("cash", 100_000, legal_class="exempt"), row("other liability", 50_000), *rows
    given = {"treaties": treaties, "large_claims": tuple(claims), "event_losses": tuple(tables)}
    return sheet(*held, **given, **parts)


def prepared(balance_sheet, assumptions=CLAIMS_ONLY):
    return prepare(balance_sheet, curves=RATE, settings=settings_of(assumptions, "assumptions"))


def simulated_years(analysis, count, seed=1):
    """The gross losses of independent years as the simulation draws them, and their cession."""
    model = analysis.engine.model
    normals = np.random.default_rng(seed).standard_normal((model.dimension, count))
    (pricer,) = (b.pricer for b in analysis.engine.book.blocks if hasattr(b.pricer, "reinsurers"))
    losses = pricer.losses(model.states(model.scores(normals)))
    return losses, pricer.model.programme.cede(losses)


def compound(rate, sizes, step, points=2**17):
    """The chances of 0, step, 2 step, ... as a year's total, of losses as likely as `sizes`."""
    lower, above = np.divmod(np.asarray(sizes) / step, 1)
    lower = lower.astype(int)
    mass = np.bincount(lower, 1 - above, points) + np.bincount(lower + 1, above, points)
    return np.fft.irfft(np.exp(rate * (np.fft.rfft(mass / len(sizes)) - 1)))


def assert_mean(values, expected):
    assert abs(values.mean() - expected) <= STANDARD_ERRORS * stats.sem(values)
