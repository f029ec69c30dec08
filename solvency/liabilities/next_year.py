"""Next year's gross claims, and what a programme is expected to recover of them and to cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from solvency.arrays import Floats
from solvency.inputs.lines import Line
from solvency.inputs.reinsurance import TreatyKind
from solvency.liabilities.claim_sources import ClaimSource
from solvency.liabilities.losses import Claims, Losses, total
from solvency.liabilities.reinsurance import Programme, Treaty

_POWER = 14  # of 2: the years over which annual terms are averaged


class SmallClaims(NamedTuple):
    """A line's claims that are not drawn one by one. All amounts are gross."""

    line: Line
    premium: float
    mean: float
    deviation: float


class TreatyCost(NamedTuple):
    """Expected amounts over the next 12 months."""

    treaty: Treaty
    premium: float
    reinstatements: float  # their premiums
    commission: float
    recoveries: float

    @property
    def cost(self) -> float:
        return self.premium + self.reinstatements - self.commission - self.recoveries


@dataclass(frozen=True)
class NextYear:
    sources: tuple[ClaimSource, ...]
    small: tuple[SmallClaims, ...]
    correlation: float  # between the small claims of any two lines
    loading: float  # on the expected loss of a layer with no premium

    @property
    def usual_small(self) -> Claims:
        return Claims({each.line: np.full((1, 1), each.mean) for each in self.small})

    @property
    def gross_mean(self) -> float:
        return float(total(self._every_size)[0])

    def costs(self, programme: Programme) -> list[TreatyCost]:
        """A quota share with no commission gets the one at which it costs nothing."""
        premiums = programme.premiums({each.line: each.premium for each in self.small})[1]
        found = []
        for treaty, stated, (recoveries, times) in zip(
            programme, premiums, _expected(self, programme), strict=True
        ):
            is_proportional = treaty.kind is TreatyKind.QUOTA_SHARE
            premium = stated
            if treaty.premium is None and not is_proportional:
                premium = (1 + self.loading) * recoveries / (1 + times)
            commission = (treaty.commission or 0.0) * premium
            if treaty.commission is None and is_proportional:
                commission = premium - recoveries
            found.append(TreatyCost(treaty, premium, times * premium, commission, recoveries))
        return found

    def cost(self, programme: Programme) -> float:
        return math.fsum(each.cost for each in self.costs(programme))

    def net_mean(self, programme: Programme) -> float:
        """Of what `Programme.cost` gives."""
        expected = zip(programme, _expected(self, programme), strict=True)
        gains = (paid - (treaty.premium or 0.0) * times for treaty, (paid, times) in expected)
        return self.gross_mean - math.fsum(gains)

    def years(self, power: int = _POWER) -> Losses:
        """An even sample of 2^power years, always the same."""
        from scipy.stats import qmc  # slow to import

        counts = [*(each.inputs for each in self.sources), 1 + len(self.small)]
        # The first axes are the most even, and go to each source's largest loss.
        ranks = np.concatenate([np.arange(count) for count in counts])
        points = qmc.Sobol(len(ranks), rng=0).random_base2(power).T + 2.0**-31
        scores = ndtri(points)[np.argsort(np.argsort(ranks, kind="stable"))]
        *own, of_lines = np.split(scores, np.cumsum(counts)[:-1])
        drawn = (source.draw(rows) for source, rows in zip(self.sources, own, strict=True))
        return Claims(dict(self._small_claims(of_lines))), *(c for each in drawn for c in each)

    @property
    def _every_size(self) -> Losses:
        return self.usual_small, *(each.every_size for each in self.sources)

    def _small_claims(self, scores: Floats) -> Iterator[tuple[Line, Floats]]:
        common = math.sqrt(self.correlation) * scores[:1]
        for each, own in zip(self.small, scores[1:], strict=True):
            spread = math.sqrt(math.log1p((each.premium and each.deviation / each.premium) ** 2))
            score = common + math.sqrt(1 - self.correlation) * own
            yield each.line, each.mean + each.premium * np.expm1(spread * score - spread**2 / 2)


def _expected(year: NextYear, programme: Programme) -> list[tuple[float, float]]:
    """Each treaty's recoveries, and its reinstatement premiums in multiples of its own."""
    stopped = programme.stop_loss_lines
    # Shocks move the deviations, and only a stop loss depends on them.
    small = (each if each.line in stopped else each._replace(deviation=0.0) for each in year.small)
    return _averaged(replace(year, small=tuple(small)), programme)


@lru_cache(maxsize=32)
def _averaged(year: NextYear, programme: Programme) -> list[tuple[float, float]]:
    """Exact loss by loss. What annual terms change of that is averaged over a sample."""
    plain = programme.without_annual_terms()
    exact = [float(each[0]) for each in plain.cede(year._every_size).recoveries]
    if plain == programme and not any(treaty.reinstatement_rate for treaty in programme):
        return [(paid, 0.0) for paid in exact]
    years = year.years()
    whole, apart = programme.cede(years), plain.cede(years)
    parts = zip(exact, whole.recoveries, apart.recoveries, whole.reinstatements, strict=True)
    return [
        (max(paid + float(np.mean(limited - free)), 0.0), float(np.mean(times)))
        for paid, limited, free, times in parts
    ]
