"""What a catastrophe scenario costs after reinsurance."""

from collections.abc import Mapping

import numpy as np

from solvency.inputs.lines import Line
from solvency.liabilities.losses import Claims
from solvency.liabilities.reinsurance import NO_COVER, Programme
from solvency.standard_formula.business import Business
from solvency.valuation.insurer import Insurer


def whole_programme(business: Mapping[Line, Business], treaties: Programme) -> Programme:
    """With the quota shares that the premiums of the other lines show."""
    read = (each.treaty for each in business.values())
    return Programme((*(treaty for treaty in read if treaty is not NO_COVER), *treaties))


class Cover:
    """Each scenario meets the whole programme unused, in a year that is otherwise as expected.

    Net losses include the premiums for reinstatements.
    """

    def __init__(
        self, insurer: Insurer, business: Mapping[Line, Business], *, has_cover: bool = True
    ) -> None:
        self.treaties = insurer.programme if has_cover else Programme()
        self.retention = insurer.event_cover if has_cover else None
        self._programme = whole_programme(business, self.treaties)
        stopped = self.treaties.stop_loss_lines
        ratios = insurer.assumptions.insurance.loss_ratio
        usual = {
            line: np.full((1, 1), ratios[line.key] * each.gross_premium)
            for line, each in business.items()
            if line in stopped
        }
        self._usual = Claims(usual)

    def events(self, *events: Mapping[Line, float]) -> float:
        """Natural events in one year, each given by what it costs each line."""
        lines = dict.fromkeys(line for event in events for line in event)
        parts = {line: np.array([[event.get(line, 0.0)] for event in events]) for line in lines}
        return self._net(Claims(parts, is_one_event=True))

    def claims(self, line: Line, *losses: float) -> float:
        """Man-made losses in one year, each of them one claim and one event."""
        if self.retention and line not in self.treaties.lines:
            return sum(map(self.retention.net, losses))
        parts = {line: np.array(losses)[:, None]}
        net = self._net(Claims(parts, is_one_risk=True, is_one_event=True))
        return min(net, sum(map(self.retention.net, losses))) if self.retention else net

    def many_claims(self, line: Line, loss: float) -> float:
        """A loss that no single claim or event makes up, such as a recession's."""
        return self._net(Claims({line: np.full((1, 1), loss)}))

    def _net(self, claims: Claims) -> float:
        programme = self._programme.only(lambda t: t.lines & {*claims.parts, *self._usual.parts})
        hit = programme.cost(programme.cede((self._usual, claims)))
        calm = programme.cost(programme.cede((self._usual,))) if self._usual.parts else np.zeros(1)
        return float(hit[0] - calm[0])
