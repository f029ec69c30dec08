"""Which losses future discretionary benefits share in, and how much of them they absorb.

    loss on participating business = investments × market and default losses
                                     + Σ part(line, risk) × underwriting loss

Non-life, health catastrophe and operational losses are never part of it. Of the policyholders'
share y of that loss, a charge of the formula passes on all that the benefits cover (Art. 206).

In the simulation and the stresses, guarantees bite in one fund after another. With the funds' room
spread evenly from nil to twice its mean C, the benefits absorb

    y − y² / 4C    up to y = 2C, and C from there on
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvency.arrays import Floats
from solvency.assumptions.schema import Insurance
from solvency.inputs.lines import DISCRETIONARY, LINES, UNIT_LINKED, WITH_PROFIT, Line
from solvency.liabilities.volumes import Lines
from solvency.market.risks import LIFE_RISKS
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined

_LIFE = LINES["life"]


class Bound(NamedTuple):
    """How far guarantees let the benefits be cut."""

    share: float  # the policyholders', of the first unit of loss
    most: float  # an amount
    is_entered: bool = False  # whether it is the insurer's own adjustment for loss absorbency

    def after(self, absorbed: float, benefits: float) -> "Bound":
        """Funds that have used their room absorb no more, and the others have less of it left."""
        room = min(self.most, benefits)
        left = max(room - absorbed, 0.0)
        return self._replace(share=self.share * math.sqrt(room and left / room), most=left)


@dataclass(frozen=True)
class ProfitSharing:
    """Risks go by their keys under `insurance.participation.risks`."""

    share: float = 0.0  # the policyholders', of a loss on participating business
    owners: tuple[str, ...] = ()  # the ids of the positions that hold the benefits
    investments: float = 0.0  # the part of market and default losses that falls on that business
    lines: Mapping[Line, float] = field(default_factory=dict)  # the part of each that participates
    risks: Mapping[str, float] = field(default_factory=dict)  # the part of each that is shared
    exposures: Mapping[Line, Collection[str]] = field(default_factory=dict)  # each line's risks
    entered: float | None = None  # the part of an entered life charge, where the user gives it
    bound: Bound | None = None  # with none, the simulation and stresses absorb as a charge does

    @classmethod
    def of(
        cls, lines: Lines, terms: Insurance, unlined: float = 0.0, adjustment: float | None = None
    ) -> "ProfitSharing":
        """`unlined` is the best estimate with no line; `adjustment` an entered one of Art. 206."""
        benefits, chosen = lines.get(DISCRETIONARY), terms.participation
        if benefits is None or benefits.gross <= 0:
            return cls()
        parts = _participating(lines, terms)
        sizes = {k: max(each.gross, 0.0) for k, each in lines.items() if k is not UNIT_LINKED}
        backing = chosen.investments
        if backing is None:
            backed = math.fsum(parts.get(line, 0.0) * size for line, size in sizes.items())
            backing = (benefits.gross + backed) / math.fsum([*sizes.values(), max(unlined, 0.0)])
        most = terms.absorption.limit * benefits.gross if adjustment is None else abs(adjustment)
        # A template's scale on the share stands in for the same guarantees, so it is left out.
        bound = Bound(terms.profit_share, min(most, benefits.gross), adjustment is not None)
        return cls(
            share=terms.profit_share * benefits.sharing_scale,
            owners=tuple(benefits.provisions),
            investments=backing * chosen.risks["market"],
            lines=parts,
            risks=chosen.risks,
            exposures={
                line: [risk.key for risk in LIFE_RISKS if getattr(terms.life[line.key], risk.key)]
                for line in parts
            },
            entered=chosen.entered,
            bound=bound if terms.absorption.bounded else None,
        )

    def part(self, line: Line | None, risk: str | None = None) -> float:
        """Of a line's underwriting loss. One of no known risk counts as the least shared of its."""
        if line is None or line not in self.lines:
            return 0.0
        risks = [risk] if risk else self.exposures[line] or self.risks
        return self.lines[line] * min(self.risks.get(each, 0.0) for each in risks)

    def least_part(self, lines: Collection[Line], risk: str | None = None) -> float:
        """Of a loss that is not split by line, and may all fall on any that runs the risk."""
        exposed = [line for line in lines if risk in self.exposures.get(line, ())] or lines
        return min((self.part(line, risk) for line in exposed), default=0.0)

    def absorbed_in_charge(self, loss: ArrayLike, benefits: ArrayLike) -> Floats:
        """Of a loss on participating business, up to the benefits' value. A gain is not shared."""
        return np.asarray(np.minimum(np.maximum(np.multiply(self.share, loss), 0.0), benefits))

    def absorbed(
        self, loss: ArrayLike, benefits: ArrayLike, feedback: float | Floats = 0.0
    ) -> Floats:
        """Of a loss in a scenario or a stress, in which the benefits are worth `benefits`.

        With `feedback`, each unit absorbed takes that much off the loss itself. It exceeds −1.
        """
        if self.bound is None:
            return self.absorbed_in_charge(np.divide(loss, 1 + self.share * feedback), benefits)
        room = np.maximum(np.minimum(self.bound.most, benefits), np.finfo(np.float64).tiny)
        slope = self.bound.share * feedback
        # In units of the room, y = due − slope (y − y² / 4). This root is exact as slope nears 0.
        due = np.clip(np.multiply(self.bound.share, loss), 0.0, (2 + slope) * room) / room
        shared = 2 * due / (1 + slope + np.sqrt(np.maximum((1 + slope) ** 2 - slope * due, 0.0)))
        return np.asarray(np.minimum(room * shared * (1 - shared / 4), benefits))

    def notices(self) -> Iterator[Notice]:
        if not self.share:
            return
        lines = [_with_part(line.name, part) for line, part in self.lines.items() if part]
        text = (
            f"Discretionary benefits absorb {self.share * self.investments:.0%} of market and "
            "default losses"
        )
        if lines:
            text += f", and {self.share:.0%} of the underwriting losses of {joined(lines)} business"
            risks = {key.replace("_", " "): v for key, v in self.risks.items() if key != "market"}
            if less := [f"{part:.0%} of {risk}" for risk, part in risks.items() if part < 1]:
                text += f" (counting {joined(less)} losses)"
        yield assumption(
            f"{text}, up to their amount (insurance.profit_share, insurance.participation)."
        )
        if self.bound:
            source = "insurance.absorption.limit"
            if self.bound.is_entered:
                source = "the entered adjustment.technical_provisions"
            yield assumption(
                "In the simulation and in stresses, guarantees limit what discretionary benefits "
                f"absorb: {self.bound.share:.0%} of the first loss that they share in, then less "
                f"and less, and at most {round(self.bound.most, 2):,.15g} ({source}). "
                "The standard formula's net charges are not limited in this way."
            )
        if not lines:
            yield warning(
                "There are discretionary benefits, but no line of business takes part in them. "
                "Give their policies the line with-profit, or set insurance.participation.lines."
            )


def _participating(lines: Lines, terms: Insurance) -> dict[Line, float]:
    """Benefits that no other line can own are taken to be those of unsplit life business."""
    stated = terms.participation.lines.model_dump()
    own = [line for line in lines if line.is_life and line is not DISCRETIONARY]
    parts: dict[Line, float] = {line: stated[line.key] or 0.0 for line in own}
    is_owned = any(lines[k].gross and (part or k is WITH_PROFIT) for k, part in parts.items())
    if _LIFE in parts and stated[_LIFE.key] is None and not is_owned:
        parts[_LIFE] = 1.0
    return parts


def _with_part(name: str, part: float) -> str:
    return name if part == 1 else f"{part:.0%} of {name}"
