"""The bounds within which the optimiser looks, from the `Limits` sheet and the options."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from solvency.analyses.stress import language
from solvency.analyses.stress.language import Group
from solvency.analyses.stress.mixes import Shares
from solvency.inputs.cases import Limit, case_of
from solvency.inputs.types import PositionType
from solvency.problems import Notes

_TURNOVER, _RATIO = "turnover", ("scr ratio", "ratio", "min ratio")
ISSUER, SUB_INVESTMENT_GRADE = "issuer", "sub-investment grade"
_CEILINGS = {
    **dict.fromkeys(("issuer", "single issuer"), ISSUER),
    **dict.fromkeys(("sub investment grade", "high yield"), SUB_INVESTMENT_GRADE),
}


@dataclass
class Limits:
    bounds: dict[Group, tuple[float, float]] = field(default_factory=dict)
    places: dict[Group, str] = field(default_factory=dict)
    stated: dict[Group, set[str]] = field(default_factory=dict)  # "minimum", "maximum" or both
    ceilings: dict[str, tuple[float, str]] = field(default_factory=dict)  # with their places
    turnover: float | None = None  # what is bought, over the investments
    ratio: float | None = None
    ratio_place: str = "--min-ratio"
    buyable: list[PositionType] = field(default_factory=list)  # the types that are not held yet


def limit_of(text: str) -> list[Limit]:
    """From `equity=5%:30%`, `equity=5%-30%`, `equity<=30%` or `equity>5%`."""
    limits = []
    for key, value, place in case_of(re.sub(r"([<>])(?!=)", r"\1=", text), "--limit").terms:
        low, mark, high = re.sub(r"\.\.|(?<=[\d%])\s*[-–]", ":", str(value)).partition(":")
        if key.endswith("<"):
            low, high = "", low
        elif not mark and not key.endswith(">"):
            high = low
        limits.append(Limit(key.rstrip("<> "), low.strip() or None, high.strip() or None, place))
    return limits


def limits_of(layers: Sequence[Sequence[Limit]], today: Shares, notes: Notes) -> Limits:
    """A later layer replaces an earlier one's limit on the same thing."""
    limits = Limits()
    for layer in layers:
        seen: set[object] = set()
        for limit in layer:
            try:
                _add(limits, limit, seen)
            except ValueError as error:
                notes.refuse(limit.place, str(error))
    for kind, share in today.items():
        # Free to grow, options would turn the search into one for leverage.
        if kind.is_option and (kind,) not in limits.bounds:
            limits.bounds[kind,] = min(share, 0.0), max(share, 0.0)
    for group, (low, high) in limits.bounds.items():
        if not today.keys() & group and (high if len(group) == 1 else low) > 0:
            limits.buyable += [group[0]] if group[0] not in limits.buyable else []
    _review(limits, today, notes)
    return limits


def _add(limits: Limits, limit: Limit, seen: set[object]) -> None:
    key, minimum, maximum, place = limit
    name = language.word(key)
    if minimum is None and maximum is None:
        raise ValueError(f"{key} has no bound. Write it as in {key}=0%:30%.")
    if name == _TURNOVER:
        if maximum is None:
            raise ValueError("turnover needs a maximum.")
        limits.turnover = _share(key, maximum)
    elif name in _RATIO:
        if minimum is None:
            raise ValueError("the SCR ratio needs a minimum.")
        limits.ratio, limits.ratio_place = language.ratio("the ratio", minimum), place
    elif name in _CEILINGS:
        if maximum is None or (minimum is not None and _share(key, minimum)):
            raise ValueError(f"{key} takes only a maximum. Write it as in {key}<=5%.")
        limits.ceilings[_CEILINGS[name]] = _share(key, maximum), place
    else:
        group = language.types_named(key, (_TURNOVER, _RATIO[0], ISSUER, SUB_INVESTMENT_GRADE))
        low = None if minimum is None else _share(key, minimum)
        high = None if maximum is None else _share(key, maximum)
        before = limits.bounds[group] if group in seen else (0.0, 1.0)
        bounds = max(before[0], low or 0.0), min(before[1], 1.0 if high is None else high)
        if bounds[0] > bounds[1]:
            raise ValueError(f"the minimum of {key}, {bounds[0]:.1%}, is above its maximum.")
        limits.bounds[group], limits.places[group] = bounds, place
        sides = {side for side, x in (("minimum", low), ("maximum", high)) if x is not None}
        limits.stated[group] = sides | (limits.stated[group] if group in seen else set())
        seen.add(group)


def _share(name: str, given: str | float) -> float:
    share = language.proportion(name, given).value
    if not 0 <= share <= 1:
        raise ValueError(f"{name} has a bound of {share:.0%}. Give 0% to 100%.")
    return share


def _review(limits: Limits, today: Shares, notes: Notes) -> None:
    """The plain contradictions, by name. The optimiser finds any others."""
    single = {group[0]: bounds for group, bounds in limits.bounds.items() if len(group) == 1}
    place = next(iter(limits.places.values()), "--limit")

    def listed(side: int) -> str:
        return ", ".join(f"{k.name} {100 * b[side]:.4g}%" for k, b in single.items() if b[side] > 0)

    least = math.fsum(low for low, _ in single.values())
    most = math.fsum(single.get(kind, (0.0, 1.0))[1] for kind in {*today, *limits.buyable})
    if least > 1 + 1e-9:
        notes.refuse(place, f"the minimums add up to {100 * least:.4g}%: {listed(0)}. Lower some.")
    if today and most < 1 - 1e-9:
        notes.refuse(
            place, f"the maximums add up to only {100 * most:.4g}%: {listed(1)}. Raise some."
        )
    for kind, (_, high) in single.items():
        if kind.is_option and kind not in today and high > 0:
            notes.refuse(
                limits.places[kind,],
                f"no {kind.name} is held, and one cannot be bought without terms.",
            )
