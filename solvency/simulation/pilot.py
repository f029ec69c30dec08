"""A small pilot run that finds where the large losses lie, and aims the sampler at them."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from scipy.special import ndtri

from solvency.arrays import Floats
from solvency.measures import value_at_risk
from solvency.simulation.sampler import Aim, Sampler, generator, weights_of

Loss = Callable[[Floats], Floats]  # from normals of shape (dimension, scenarios)

_PILOT_STREAM = 1
_FIRST_SIZE, _SECOND_SIZE = 2048, 8192
_WIDENING = 1.5  # of the first normals, so that they reach the tail
_WORST, _PROBED_INPUTS = 128, 2048  # the points at which slopes are measured, and their budget
_MOST_DIRECTIONS = 4
_DECIMALS = 5  # of a direction, so that the last digits of the amounts do not move the scenarios
_NOTHING_NEW = 1e-4  # of a unit vector: far above rounding, and too little to matter
_SAME_DIRECTION = 0.8  # a cosine
# Of the tail, for a direction to be kept. One that is left out is met so seldom that the standard
# error does not show it.
_LEAST_MASS = 1e-4

# The shares of the scenarios. What is left, an eighth or more, is not moved.
_AT_THE_EDGE, _BEYOND_IT, _AT_THE_LOWER_LEVEL, _FOR_ONE_INPUT = 7 / 16, 1 / 8, 3 / 16, 1 / 32
_NARROWEST = 0.25
_EDGE_WINDOW = 0.5  # of the tail's probability, on each side of its edge
_WIDER = 1.25
_NEAR = 1.5  # how far short of an aim's centre its slope is still measured
_CLIPPED = (16, 1 / 256)  # tails, in multiples of the level's, beyond which slopes are not measured
_MILD = (4, 1 / 8)  # likewise about the lower level
_MOST_SINGLE_INPUTS = 4
_WORTH_A_SHARE = 0.96  # the variance must fall to this


def aimed_sampler(loss: Loss, dimension: int, levels: Sequence[float], seed: int) -> Sampler:
    """The first level is the one that matters most. There may be a second."""
    random, unaimed = generator(seed, _PILOT_STREAM), Sampler(np.eye(dimension))
    if not dimension:
        return unaimed
    normals = _WIDENING * random.standard_normal((dimension, _FIRST_SIZE))
    losses = loss(normals)
    stride = min(-(-_WORST * dimension // _PROBED_INPUTS), 4)
    worst = np.argsort(losses, kind="stable")[::-1][:_WORST:stride]
    slopes = _slopes(loss, normals[:, worst], losses[worst])
    if not len(slopes):
        return unaimed
    axes = _main_axes(slopes)
    aims = _clustered(slopes, float(ndtri(levels[0])))
    for size in (_FIRST_SIZE, _SECOND_SIZE if dimension > 2 else _FIRST_SIZE):
        normals, weights = _sampler(axes, aims).draw(random, size)
        losses = loss(normals)
        tail = losses >= value_at_risk(losses, levels[0], weights)
        aims = _refitted(aims, normals[:, tail], weights[tail])
    pilot = normals, weights, losses
    final = _at_the_edge(aims, *pilot, levels[0])
    for level in levels[1:]:
        lower = Aim(_AT_THE_LOWER_LEVEL, _slope_at(level, final[0].direction, *pilot), 0.0)
        final.append(_fitted_to_edge(lower, np.ones(len(losses)), *pilot, level))
    final += _single_inputs(final, normals[:, tail], weights[tail])
    return _sampler(axes, final)


def _slopes(loss: Loss, points: Floats, losses: Floats) -> Floats:
    """The unit direction in which the loss rises at each point, one a row.

    Each slope is a secant back to that input's zero, so it sees a default or a jump too.
    """
    dimension, count = points.shape
    probes = np.repeat(points[:, :, None], dimension, axis=2)
    probes[np.arange(dimension), :, np.arange(dimension)] = 0.0
    effects = losses[:, None] - loss(probes.reshape(dimension, -1)).reshape(count, dimension)
    slopes = effects / points.T
    lengths = np.linalg.norm(slopes, axis=1)
    telling = lengths > 1e-10 * np.abs(losses).max()
    return np.asarray(np.round(slopes[telling] / lengths[telling, None], _DECIMALS))


def _clustered(directions: Floats, distance: float) -> list[Aim]:
    """The few main directions, each with the points that lie near it."""
    found: list[tuple[int, Floats]] = []
    while len(directions) and len(found) < _MOST_DIRECTIONS:
        near = directions @ directions.T > _SAME_DIRECTION
        members = near[near.sum(axis=1).argmax()]
        found.append((int(members.sum()), _unit(directions[members].mean(axis=0))))
        directions = directions[~members]
    shares = _shares(np.array([count for count, _ in found]))
    return [Aim(share, each, distance) for share, (_, each) in zip(shares, found, strict=True)]


def _shares(masses: Floats) -> list[float]:
    """Half of the scenarios, by the root of each direction's mass, so that small ones are seen."""
    return [float(root) for root in np.sqrt(masses) / (2 * np.sqrt(masses).sum())]


def _belonging(aims: Sequence[Aim], normals: Floats) -> Floats:
    """How far each point is each aim's: shape (aims, points)."""
    densities = np.array([aim.density(normals) for aim in aims]) + 1e-300
    return np.asarray(densities / densities.sum(axis=0))


def _refitted(aims: Sequence[Aim], tail: Floats, weights: Floats) -> list[Aim]:
    """A step of the cross-entropy method: each aim moves to the mean of its part of the tail."""
    parts = _belonging(aims, tail) * weights
    parts = parts[parts.sum(axis=1) > _LEAST_MASS * weights.sum()]
    parts = parts[np.argsort(-parts.sum(axis=1), kind="stable")]
    means = parts @ tail.T / parts.sum(axis=1, keepdims=True)
    return [
        Aim(share, _unit(mean), float(np.linalg.norm(mean)))
        for share, mean in zip(_shares(parts.sum(axis=1)), means, strict=True)
    ]


def _at_the_edge(
    aims: Sequence[Aim], normals: Floats, weights: Floats, losses: Floats, level: float
) -> list[Aim]:
    """For each direction, scenarios where the tail begins, and some beyond for its mean."""
    low, high = (
        value_at_risk(losses, max(1 - (1 - level) * far, 0.01), weights) for far in _CLIPPED
    )
    edges, beyond = [], []
    for aim, own in zip(aims, _belonging(aims, normals), strict=True):
        direction = _regressed(aim, own, normals, np.clip(losses, low, high))
        edge = Aim(2 * aim.share * _AT_THE_EDGE, direction, aim.centre)
        edges.append(_fitted_to_edge(edge, own, normals, weights, losses, level))
        beyond.append(Aim(2 * aim.share * _BEYOND_IT, direction, aim.centre))
    return edges + beyond


def _regressed(aim: Aim, own: Floats, normals: Floats, losses: Floats) -> Floats:
    """The loss's mean slope about an aim, which is far less noisy than the mean of the tail."""
    near = own * (aim.direction @ normals > aim.centre - _NEAR)
    if near.sum() < 10 * len(normals):
        return aim.direction
    centred = normals - (normals @ near / near.sum())[:, None]
    slope = np.linalg.lstsq((centred * near) @ centred.T, centred @ (near * losses), rcond=None)[0]
    return (
        _unit(np.round(_unit(slope), _DECIMALS))
        if slope @ aim.direction > _SAME_DIRECTION * np.linalg.norm(slope)
        else aim.direction
    )


def _slope_at(
    level: float, main: Floats, normals: Floats, weights: Floats, losses: Floats
) -> Floats:
    """The loss's mean slope about a mild quantile, where storms and catastrophes count less."""
    low, high = (value_at_risk(losses, max(1 - (1 - level) * far, 0.01), weights) for far in _MILD)
    if not 0 < high - low < np.inf:
        return main
    centred = normals - (normals @ weights / weights.sum())[:, None]
    weighted = centred * weights
    slope = np.linalg.lstsq(weighted @ centred.T, weighted @ np.clip(losses, low, high), None)[0]
    return _unit(np.round(_unit(slope), _DECIMALS)) if slope @ main > 0 else main


def _fitted_to_edge(
    aim: Aim, own: Floats, normals: Floats, weights: Floats, losses: Floats, level: float
) -> Aim:
    """Centred where its direction crosses a quantile of the loss, and as wide as that edge is."""
    window = _EDGE_WINDOW * (1 - level)
    low, high = (value_at_risk(losses, level + side, weights) for side in (-window, window))
    near = own * weights * ((losses >= low) & (losses <= high))
    if not near.any():
        return aim
    along = aim.direction @ normals
    centre = float(np.average(along, weights=near))
    width = _WIDER * float(np.sqrt(np.average((along - centre) ** 2, weights=near)))
    return aim._replace(centre=centre, width=min(max(width, _NARROWEST), 1.0))


def _single_inputs(aims: list[Aim], tail: Floats, weights: Floats) -> list[Aim]:
    """Aims at inputs that can cause a loss almost alone, such as a catastrophe or a default."""
    main, added = aims[0], list[Aim]()
    shifts = [
        main.centre / 2 * main.direction + sign * main.centre * axis
        for axis in np.eye(len(tail))
        for sign in (1, -1)
    ]
    choices = [Aim(_FOR_ONE_INPUT, _unit(s), float(np.linalg.norm(s))) for s in shifts]
    densities = np.array([choice.density(tail) for choice in choices])
    while len(added) < _MOST_SINGLE_INPUTS:
        now = 1 / weights_of([*aims, *added], tail)
        variances = (1 / (now - _FOR_ONE_INPUT + densities)) @ weights
        if variances.min() > _WORTH_A_SHARE * (weights @ (1 / now)):
            break
        added.append(choices[int(variances.argmin())])
    return added


def _unit(vector: Floats) -> Floats:
    length = float(np.linalg.norm(vector))
    return vector / length if length else np.eye(len(vector))[0]


def _main_axes(slopes: Floats) -> Floats:
    """The directions that the slopes span, one a row, the most telling first."""
    _, sizes, axes = np.linalg.svd(slopes, full_matrices=False)
    axes = axes[sizes > _NOTHING_NEW * sizes[0]]
    signs = np.sign(axes @ np.sqrt(np.arange(1, axes.shape[1] + 1)))  # any uneven vector would do
    return np.asarray(axes * signs[:, None])


def _orthonormal(basis: Floats, candidates: Iterable[Floats]) -> Floats:
    """The rows of `basis`, then what is new in each candidate in turn.

    A QR decomposition would let rounding choose an axis wherever a candidate adds nothing, and
    rounding differs between machines.
    """
    for candidate in candidates:
        new = candidate - basis @ candidate @ basis
        if np.linalg.norm(new) > _NOTHING_NEW:
            basis = np.vstack([basis, _unit(new - basis @ new @ basis)])
    return basis


def _sampler(axes: Floats, aims: Sequence[Aim]) -> Sampler:
    leading = _orthonormal(axes[:0], (aim.direction for aim in aims))
    basis = _orthonormal(leading, (*axes, *np.eye(axes.shape[1])))
    turned = (aim._replace(direction=_unit(leading @ aim.direction)) for aim in aims)
    return Sampler(basis.T, tuple(turned))
