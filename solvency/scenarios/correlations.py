"""The drivers' correlation matrix, from the pairs that the assumptions name."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from solvency.arrays import Floats, Mask
from solvency.assumptions.overlay import Overlay, default_tree
from solvency.market.risks import LIFE_RISKS, NON_LIFE_RISKS, Risk
from solvency.notices import Notice, Notices, refusal, warning
from solvency.problems import joined, quoted, suggestion
from solvency.scenarios.currencies import Currencies
from solvency.scenarios.drivers import Driver, factor_name

Pair = frozenset[str]

_ROUNDING = 1e-9  # an eigenvalue this far below zero is zero
_REPAIR_TOLERANCE = 2e-3  # how far a repair may leave a correlation that the user set
_REPAIR_STEPS = 3000
_SHARES = Driver(Risk.EQUITY, "equity")
_FACTORS = tuple(factor_name(index) for index in range(5))
_FAMILIES = {
    "currency",
    "government",
    "lines",
    "life",
    *_FACTORS,
}  # with itself: between its members


class Correlations:
    def __init__(self, overlay: Overlay) -> None:
        self._overlay = overlay
        self._values = {
            frozenset((first, second)): value
            for first, row in overlay.assumptions.correlations.items()
            for second, value in row.items()
        }
        self._places = {
            frozenset(key[1:]): place
            for key, place in overlay.places.items()
            if key[0] == "correlations"
        }

    def faults(self) -> Iterator[Notice]:
        """Unknown names, and pairs that contradict each other whatever the rest are."""
        assumptions = self._overlay.assumptions
        lines = {*assumptions.insurance.non_life, "lines"}
        risks = (Risk.SPREAD, Risk.DEFAULT, *LIFE_RISKS, *NON_LIFE_RISKS, Risk.OPERATIONAL)
        drivers = [*assumptions.drivers, *_FACTORS, *(risk.key for risk in risks)]
        drivers += [Risk.GOVERNMENT.key, "life", "non_life"]
        for pair, place in self._places.items():
            if unknown := sorted(pair - {*drivers, *lines}):
                remedy = suggestion(unknown[0], [*drivers, *sorted(lines)])
                yield refusal(place, f'"{unknown[0]}" is not a driver. {remedy}')
            elif not (pair <= lines or pair <= set(drivers)):
                yield refusal(
                    place,
                    "pairs a line of business with a driver. Lines pair with lines; for all "
                    "lines against a driver, use non_life.",
                )
            elif len(pair) == 1 and not pair <= _FAMILIES and self._values[pair] != 1:
                yield refusal(place, "pairs a driver with itself, which is always 1. Remove it.")
        names = sorted({name for pair in self._places for name in pair})
        for group in (*combinations(names, 3), names):
            pairs = [frozenset(pair) for pair in combinations(group, 2)]
            if pairs and all(pair in self._places for pair in pairs):
                matrix = [[self._named(a, b) for b in group] for a in group]
                if not _is_valid(np.array(matrix)):
                    yield self._contradiction(pairs)
                    return

    def matrix(
        self, drivers: Sequence[Driver], currencies: Currencies, parts: Mapping[Driver, float]
    ) -> tuple[Floats, Notices]:
        """The matrix. Where the user's pairs do not fit the default ones, the defaults yield.

        A driver in `parts` has only that part of each correlation that is named for it.
        """
        matrix = np.eye(len(drivers))
        stated = np.eye(len(drivers), dtype=bool)
        used: dict[Pair, None] = {}
        fitted = currencies.gives_correlations
        for (row, first), (column, second) in combinations(enumerate(drivers), 2):
            pairs = self._pairs(first, second)
            own = [pair for pair in pairs if pair in self._places]
            value = self._product(pairs)
            if Risk.CURRENCY in (first.risk, second.risk) and fitted and not own:
                value = self._of_currency(first, second, currencies)
            value *= parts.get(first, 1.0) * parts.get(second, 1.0)
            matrix[row, column] = matrix[column, row] = value
            stated[row, column] = stated[column, row] = bool(own)
            used |= dict.fromkeys(own)
        named = [each for each in drivers if not (fitted and each.risk is Risk.CURRENCY)]
        notices = tuple(self._independent(named))
        if _is_valid(matrix):
            return matrix, notices
        repaired = _nearest_valid(matrix, stated)
        change = np.abs(repaired - matrix)
        if change[stated].max() > _REPAIR_TOLERANCE:
            return np.eye(len(drivers)), (self._contradiction(list(used)),)
        row, column = divmod(int(change.argmax()), len(drivers))
        moved = warning(
            "The correlations that you set cannot hold beside the default ones, so the defaults "
            f"were moved as little as possible. The largest change is between {drivers[row].label}"
            f" and {drivers[column].label}, from {matrix[row, column]:.2f} to "
            f"{repaired[row, column]:.2f}."
        )
        return repaired, (*notices, moved)

    def _product(self, pairs: Sequence[Pair]) -> float:
        return math.prod(self._values[pair] for pair in pairs) if pairs else 0.0

    def _of_currency(self, first: Driver, second: Driver, currencies: Currencies) -> float:
        """A currency goes with other risks only through shares, which keeps the matrix valid."""
        if first.risk is second.risk:
            return currencies.correlation(first.member, second.member)
        currency, other = (first, second) if first.risk is Risk.CURRENCY else (second, first)
        link = 1.0 if other.name == _SHARES.name else self._product(self._pairs(_SHARES, other))
        return currencies.with_shares(currency.member) * link

    def _named(self, first: str, second: str) -> float:
        return 1.0 if first == second else self._values[frozenset((first, second))]

    def _pairs(self, first: Driver, second: Driver) -> list[Pair]:
        """The named pairs whose product is the two drivers' correlation; none where it is 0."""
        if {first.risk, second.risk} <= {Risk.PREMIUM, Risk.RESERVE}:
            pairs = []
            if first.name != second.name:
                pairs.append(frozenset((first.name, second.name)))
            if first.member != second.member:
                lines = frozenset((first.member, second.member))
                pairs.append(lines if lines in self._values else frozenset(("lines",)))
            return pairs
        candidates = [frozenset((a, b)) for a in first.aliases for b in second.aliases]
        named = [pair for pair in candidates if pair in self._values]
        return sorted(named, key=lambda pair: pair not in self._places)[:1]

    def _independent(self, drivers: Sequence[Driver]) -> Iterator[Notice]:
        markets = [driver for driver in drivers if driver.risk.module in ("Market", "Credit")]
        for driver in markets:
            if driver.risk in (Risk.EQUITY, Risk.PROPERTY) and (
                driver.name not in default_tree()["drivers"]
            ):
                loose = [
                    other.name
                    for other in markets
                    if other != driver
                    and other.name not in _FACTORS[1:]
                    and not self._pairs(driver, other)
                ]
                if loose:
                    yield warning(
                        f'Driver "{driver.name}" has no correlation with {quoted(loose, 6)}, so '
                        "it moves independently of them, which lowers the SCR. Set "
                        f"correlations.{driver.name}.{loose[0]} and the others."
                    )

    def _contradiction(self, pairs: Sequence[Pair]) -> Notice:
        listed = [f"{min(pair)}.{max(pair)} = {self._values[pair]:g}" for pair in pairs]
        return refusal(
            self._places[pairs[0]] if pairs else "correlations",
            f"the correlations {joined(listed)} cannot all hold: no random variables are "
            "related in that way. Move one or more of them towards zero.",
        )


def square_root(matrix: Floats) -> Floats:
    """The symmetric root. Unlike Cholesky's, it exists where a correlation is exactly 1."""
    values, vectors = np.linalg.eigh(matrix)
    root: Floats = (vectors * np.sqrt(np.where(values > _ROUNDING, values, 0.0))) @ vectors.T
    return root


def _is_valid(matrix: Floats) -> bool:
    return not len(matrix) or bool(np.linalg.eigvalsh(matrix)[0] >= -_ROUNDING)


def _nearest_valid(matrix: Floats, fixed: Mask) -> Floats:
    """The nearest correlation matrix that keeps the fixed entries, by Higham's projections."""
    current, correction = matrix.copy(), np.zeros_like(matrix)
    for _ in range(_REPAIR_STEPS):
        values, vectors = np.linalg.eigh(current - correction)
        valid = (vectors * np.maximum(values, 0)) @ vectors.T
        correction += valid - current
        current = np.where(fixed, matrix, valid)
        if np.abs(current - valid).max() < 1e-7:
            break
    scale = np.sqrt(np.diag(valid))
    repaired: Floats = valid / np.outer(scale, scale)
    return repaired
