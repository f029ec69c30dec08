"""Combines sub-modules into modules, gross and net, taking the user's charges where given."""

import math
from collections.abc import Callable, Mapping
from typing import Literal

from solvency.inputs.charges import MODULES, PARTS
from solvency.law.rulebook import Rulebook
from solvency.notices import Notices
from solvency.standard_formula.results import NOT_GIVEN, Charge, Working

# How to work out each charge. One for a module with parts may decline, by giving None.
Workings = Mapping[str, Callable[[], Working | None]]


class Tree:
    """Works out only the charges that are needed, so an entered one prompts no assumptions."""

    def __init__(
        self,
        rules: Rulebook,
        workings: Workings,
        entered: Mapping[str, float],
        absorbed: Callable[[str, Working], float] = lambda _key, _working: 0.0,
        side: str | None = None,
    ) -> None:
        """`side`, "up" or "down", makes that interest rate shock count, whichever is worse."""
        self._rules, self._workings, self._entered = rules, workings, entered
        self._absorbed, self._side = absorbed, side
        self.charges: dict[str, Charge] = {}

    def __getitem__(self, key: str) -> Charge:
        if key not in self.charges:
            working = self._working(key)
            if working is None:
                self.charges[key] = self._combined(key)
            else:
                relief = self._absorbed(key, working)
                self.charges[key] = Charge(working.amount, working.amount - relief, working)
        return self.charges[key]

    @property
    def direction(self) -> Literal["up", "down"]:
        """The interest rate shock with the larger net charge (Art. 165(2))."""
        down, up = (self.charges.get(f"market.interest.{way}") for way in ("down", "up"))
        if down is None or up is None:  # entered as a whole; the fall correlates more prudently
            return "down"
        return "up" if _severity(up) > _severity(down) else "down"

    @property
    def notices(self) -> Notices:
        """Of the charges worked out so far."""
        workings = filter(None, (charge.working for charge in self.charges.values()))
        return tuple(notice for working in workings for notice in working.notices)

    def _working(self, key: str) -> Working | None:
        if key in self._entered:
            return Working(self._entered[key], source="entered")
        if PARTS[key] and any(name.startswith(f"{key}.") for name in self._entered):
            return None
        working = self._workings[key]() if key in self._workings else None
        return working or (None if PARTS[key] else NOT_GIVEN)

    def _combined(self, key: str) -> Charge:
        parts = {part.rpartition(".")[2]: self[part] for part in PARTS[key]}
        combination = MODULES[key].combination
        if combination == "worst":
            side = self._side if key == "market.interest" else None
            worst = parts[side] if side else max(parts.values(), key=_severity)
            return Charge(worst.amount, worst.net, None)

        def total(amounts: dict[str, float]) -> float:
            if combination == "sum":
                return math.fsum(amounts.values())
            if combination == "independent":
                return math.hypot(*amounts.values())
            matrix = f"market_{self._side or self.direction}" if key == "market" else key
            return self._rules.aggregate(matrix, amounts)

        gross = {name: charge.amount for name, charge in parts.items()}
        net = {name: charge.net for name, charge in parts.items()}
        amount = total(gross)
        return Charge(amount, amount if net == gross else total(net), None)


def _severity(charge: Charge) -> tuple[float, float]:
    """The net charge decides between scenarios, and the gross one where all is absorbed."""
    return charge.net, charge.amount
