"""Treaties, which turn gross losses into net ones.

With X the year's losses to a layer, A its aggregate deductible and K its reinstatements,

    recovery              = share × min(max(X − A, 0), (K + 1) × limit)
    reinstatement premium = rate × premium × min(max(X − A, 0), K × limit) / limit
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.lines import Line
from solvency.inputs.ratings import Rating
from solvency.inputs.reinsurance import TreatyKind
from solvency.liabilities.losses import Claims, Losses, total

Loss = TypeVar("Loss", float, Floats)  # one scenario's, or those of a batch


@dataclass(frozen=True)
class Treaty:
    """A share of a layer. A quota share's layer is the whole loss."""

    kind: TreatyKind
    share: float = 1.0
    retention: float = 0.0
    limit: float = math.inf
    lines: frozenset[Line] = frozenset()
    reinstatements: float = math.inf
    reinstatement_rate: float = 0.0
    aggregate_deductible: float = 0.0
    premium: float | None = None  # of a layer; None where it is not known
    commission: float | None = None
    name: str = ""  # empty for one that is read from net and gross figures
    reinsurer: str = ""
    rating: Rating = Rating.UNRATED

    def layer(self, gross: Loss) -> Loss:
        """The part of one loss that lies in its layer."""
        if self.kind is TreatyKind.QUOTA_SHARE:
            return gross
        if isinstance(gross, np.ndarray):
            return np.clip(gross - self.retention, 0.0, self.limit)
        return min(max(gross - self.retention, 0.0), self.limit)

    def recovery(self, gross: Loss) -> Loss:
        """Of one loss by itself, with no regard to the rest of the year."""
        return self.share * self.layer(gross)

    def net(self, gross: Loss) -> Loss:
        return gross - self.recovery(gross)

    def covers(self, claims: Claims) -> bool:
        by_kind = {
            TreatyKind.PER_RISK: claims.is_one_risk,
            TreatyKind.PER_EVENT: claims.is_one_event,
        }
        return by_kind.get(self.kind, True) and not self.lines.isdisjoint(claims.parts)

    def over_the_year(self, in_layer: Floats) -> tuple[Floats, Floats]:
        """Its recovery, and the reinstatement premium in multiples of its premium."""
        due = np.maximum(in_layer - self.aggregate_deductible, 0.0)
        if self.limit == math.inf:
            return self.share * due, np.zeros(1)
        reinstated = np.minimum(due / self.limit, self.reinstatements)
        paid = np.minimum(due, (self.reinstatements + 1) * self.limit)
        return self.share * paid, self.reinstatement_rate * reinstated


def quota_share(ceded: float, *lines: Line) -> Treaty:
    return Treaty(TreatyKind.QUOTA_SHARE, ceded, lines=frozenset(lines))


NO_COVER = quota_share(0.0)


class Cession(NamedTuple):
    """A year after reinsurance. The lists have an entry for each treaty."""

    retained: Losses
    recoveries: list[Floats]
    reinstatements: list[Floats]  # the premiums for them, in multiples of the treaty's own


@dataclass(frozen=True)
class Programme:
    """Treaties in their order: each covers what those before it leave."""

    treaties: tuple[Treaty, ...] = ()

    def __iter__(self) -> Iterator[Treaty]:
        return iter(self.treaties)

    def __len__(self) -> int:
        return len(self.treaties)

    def only(self, is_kept: Callable[[Treaty], object]) -> "Programme":
        return Programme(tuple(filter(is_kept, self.treaties)))

    def on(self, line: Line) -> "Programme":
        return self.only(lambda treaty: line in treaty.lines)

    @property
    def has_layers(self) -> bool:
        """Whether any treaty is an excess of loss."""
        return any(treaty.kind.is_excess for treaty in self)

    @cached_property
    def lines(self) -> frozenset[Line]:
        return frozenset(line for treaty in self for line in treaty.lines)

    @cached_property
    def stop_loss_lines(self) -> frozenset[Line]:
        return self.only(lambda treaty: treaty.kind is TreatyKind.STOP_LOSS).lines

    @cached_property
    def towers(self) -> list[list[int]]:
        """The treaties that cover the same loss side by side, by their indices.

        They are layers of one kind on the same lines, or the reinsurers of one quota share, with
        nothing between them that touches those lines.
        """
        towers: list[list[int]] = []
        for index, treaty in enumerate(self):
            before = (t for t in reversed(towers) if self.treaties[t[0]].lines & treaty.lines)
            last = next(before, None)
            if last and _is_beside(self.treaties[last[0]], treaty):
                last.append(index)
            else:
                towers.append([index])
        return towers

    def cede(self, losses: Losses) -> Cession:
        recoveries, reinstatements = ([np.zeros(1)] * len(self) for _ in range(2))
        for tower in self.towers:
            treaties = [self.treaties[index] for index in tower]
            apply = _by_loss if treaties[0].kind.is_excess else _by_year
            losses, paid, reinstated = apply(treaties, losses)
            for index, recovery, further in zip(tower, paid, reinstated, strict=True):
                recoveries[index], reinstatements[index] = recovery, further
        return Cession(losses, recoveries, reinstatements)

    def cost(self, cession: Cession) -> Floats:
        """What the insurer bears: its retained losses, and the premiums for reinstatements."""
        owed = zip(self, cession.reinstatements, strict=True)
        return sum((t.premium * times for t, times in owed if t.premium), total(cession.retained))

    def premiums(self, gross: Mapping[Line, float]) -> tuple[dict[Line, float], list[float]]:
        """Each line's net premium, and each treaty's. Lines share a layer's by their own."""
        net, ceded = dict(gross), [0.0] * len(self)
        for tower in self.towers:
            lines = self.treaties[tower[0]].lines & net.keys()
            subject = math.fsum(net[line] for line in lines)
            for index in tower:
                treaty = self.treaties[index]
                is_proportional = treaty.kind is TreatyKind.QUOTA_SHARE
                ceded[index] = treaty.share * subject if is_proportional else treaty.premium or 0.0
            kept = subject and 1 - math.fsum(ceded[index] for index in tower) / subject
            net |= {line: net[line] * kept for line in lines}
        return net, ceded

    def kept_share(self, line: Line) -> float:
        """Of a small claim."""
        shares = self.only(lambda treaty: treaty.kind is TreatyKind.QUOTA_SHARE)
        return shares.premiums({line: 1.0})[0][line]

    def without_annual_terms(self) -> "Programme":
        """What it pays for each loss then does not depend on the others."""
        plain = (
            replace(treaty, share=0.0)
            if treaty.kind is TreatyKind.STOP_LOSS
            else replace(treaty, reinstatements=math.inf, aggregate_deductible=0.0)
            for treaty in self
        )
        return Programme(tuple(plain))


def _is_beside(first: Treaty, second: Treaty) -> bool:
    is_alike = (first.kind, first.lines) == (second.kind, second.lines)
    return is_alike and (first.kind is not TreatyKind.QUOTA_SHARE or first.name == second.name)


_Applied = tuple[Losses, Sequence[Floats], Sequence[Floats]]


def _by_year(tower: Sequence[Treaty], losses: Losses) -> _Applied:
    """Quota shares and stop losses, which take the same part of every loss in a year."""
    lines = tower[0].lines
    subject = total(losses, lines)
    paid = [treaty.recovery(subject) for treaty in tower]
    kept: float | Floats = 1 - math.fsum(treaty.share for treaty in tower)
    if tower[0].kind is TreatyKind.STOP_LOSS:
        kept = 1 - _over(sum(paid[1:], paid[0]), subject)
    return tuple(each.scaled(lines, kept) for each in losses), paid, [np.zeros(1)] * len(tower)


def _by_loss(tower: Sequence[Treaty], losses: Losses) -> _Applied:
    """Where annual terms cut a layer's recovery, its losses share the cut pro rata."""
    lines = tower[0].lines
    covered = ((i, each.on(lines)) for i, each in enumerate(losses) if tower[0].covers(each))
    subjects = {index: subject for index, subject in covered if subject is not None}
    left, paid, reinstated = dict(subjects), [], []
    for treaty in tower:
        layers = {index: treaty.layer(subject) for index, subject in subjects.items()}
        in_layer = sum((losses[i].summed(layer) for i, layer in layers.items()), np.zeros(1))
        recovery, further = treaty.over_the_year(in_layer)
        part = _over(recovery, in_layer)
        left = {index: left[index] - part * layer for index, layer in layers.items()}
        paid.append(recovery)
        reinstated.append(further)
    retained = (
        each.scaled(lines, _over(left[index], subjects[index])) if index in left else each
        for index, each in enumerate(losses)
    )
    return tuple(retained), paid, reinstated


def _over(part: Floats, whole: Floats) -> Floats:
    """Nil where there is no whole."""
    return np.asarray(part / np.maximum(whole, np.finfo(np.float64).tiny))
