"""Each day's largest losses under the moves in its window, by the quickest exact route."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import exprel

from solvency.arrays import Floats
from solvency.history.risk.setup import RiskSetup
from solvency.measures.samples import largest, rolling_largest

_BLOCK = 12  # days whose volatilities are alike
_MOST_CELLS = 2**23  # of an array that holds all days at once


def largest_losses(setup: RiskSetup, moves: Floats, sizes: Floats | None, count: int) -> Floats:
    """Shape (days, count), rising. `sizes` multiply the moves, by series and day of forecast."""
    book, span, exposures = setup.book, setup.span(moves), setup.book.exposures(0.0)
    own = None if sizes is None else sizes[:, book.days.start : book.days.stop]
    side = float(np.sign(exposures[0, 0]))
    if book.has_only_shares and book.count == 1 and (np.sign(exposures) == side).all():
        # The loss rises with one move, so only the farthest moves need valuing.
        worst = -side * rolling_largest(-side * span[0], setup.outcomes, count)[None]
        return setup.losses(book, worst if own is None else worst * own[:, :, None])
    if book.is_steady:
        if own is None:
            return rolling_largest(_steady_losses(setup, span), setup.outcomes, count)
        if (found := _screened(setup, span, own, count)) is not None:
            return found
    return setup.from_past(moves, sizes, lambda losses: largest(losses, count).T).T


def _steady_losses(setup: RiskSetup, moves: Floats) -> Floats:
    flat = moves.reshape(len(moves), 1, -1)
    return setup.losses(setup.book.part(slice(1)), flat).reshape(moves.shape[1:])


def _screened(setup: RiskSetup, span: Floats, sizes: Floats, count: int) -> Floats | None:
    """Value only the past moves that could be among the worst on some day of a block.

    The moves of highest ceiling are valued first. A block is done once `count` of them lose, on
    each of its days, at least the ceiling of any other. Gives None where that would not pay.
    """
    (series, days), window = sizes.shape, setup.outcomes
    kept = 2 * count + _BLOCK // 2
    if days < _BLOCK or 2 * kept > window or sizes.size * window > _BLOCK * _MOST_CELLS:
        return None
    padding = (0, 0), (0, -days % _BLOCK)
    span, sizes = np.pad(span, padding), np.pad(sizes, padding, "edge").reshape(series, -1, _BLOCK)
    ceilings = _ceilings(setup, span, sizes)
    found, blocks = np.empty((len(ceilings), _BLOCK, count)), np.arange(len(ceilings))
    while len(blocks):
        if series * len(blocks) * _BLOCK * kept > _MOST_CELLS:
            return None
        order = np.argpartition(ceilings, -kept, axis=1)
        places = order[:, -kept:]
        chosen = span[:, _BLOCK * blocks[:, None] + places]
        losses = _steady_losses(setup, chosen[:, :, None] * sizes[:, blocks, :, None])
        age = places[:, None] - np.arange(_BLOCK)[:, None]
        losses[(age < 0) | (age >= window)] = -np.inf
        losses.sort()
        found[blocks] = losses[..., -count:]
        if kept == order.shape[1]:
            break
        is_open = losses[..., -count].min(axis=1) < ceilings[np.arange(len(blocks)), places[:, 0]]
        blocks, ceilings, kept = blocks[is_open], ceilings[is_open], min(2 * kept, order.shape[1])
    return found.reshape(-1, count)[:days]


def _ceilings(setup: RiskSetup, span: Floats, sizes: Floats) -> Floats:
    """The most that each move in reach of a block loses on any of its days: (blocks, moves).

    A share gains its value × size × move × (eˣ - 1) / x, where x = size × move. The last factor
    rises with x from 1 at 0, so bounds on it and on the size leave a sum that needs no exponential.
    """
    values = setup.book.exposures(0.0)[:, :1]
    reach = span.shape[1] - _BLOCK * (sizes.shape[1] - 1)
    parts = np.concatenate([np.maximum(span, 0.0), np.minimum(span, 0.0)])
    rises, falls = np.split(sliding_window_view(parts, reach, axis=1)[:, ::_BLOCK], 2)
    low, high = sizes.min(axis=2), sizes.max(axis=2)
    most, least = high, low
    if not setup.settings.log and (values < 0).any():
        most, least = (
            high * exprel(high * rises.max(axis=2)),
            low * exprel(high * falls.min(axis=2)),
        )
    on_rises, on_falls = np.where(values < 0, [most, least], [low, high]) * -values
    ceilings: Floats = np.einsum("kb,kbn->bn", on_rises, rises)
    ceilings += np.einsum("kb,kbn->bn", on_falls, falls)
    return ceilings
