"""A mix as it is written, and the shares of the investments that it comes to."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from solvency.analyses.stress import language
from solvency.analyses.stress.language import Group, Size
from solvency.inputs.cases import Case, Term
from solvency.inputs.types import PositionType
from solvency.problems import Notes

Shares = dict[PositionType, float]

_ROUNDING = 5e-4  # shares typed to a tenth of a point may miss 100% by this much each
_OTHER_TERMS = ("switch", "duration", "hedge", "hedge strike", "currency hedge", "swap")
_LONGEST_DURATION = 40.0
_SWAP = re.compile(r"(?:interest rate )?swap(?:[. ]([\d.]+) ?y(?:ear)?)?")
_CURRENCY_HEDGE = re.compile(
    r"(?:currency|fx) hedge|(?:currency |fx )?hedge[. ](\w{3})|(\w{3}) hedge"
)
_SWAP_YEARS, _LONGEST_SWAP = 10, 60
_LARGEST_SWAP = 5.0  # times the investments
_LEAST_AMOUNT = 100  # a bare number up to this may be meant as a per cent


class Switch(NamedTuple):
    share: float
    source: Group
    target: Group


class NewSwap(NamedTuple):
    years: int
    size: float  # positive to receive the fixed rate
    is_share: bool  # of the investments; if not, the size is an amount


@dataclass
class Mix:
    name: str
    place: str
    targets: dict[Group, Size] = field(default_factory=dict)  # a signed size is a change
    switches: list[Switch] = field(default_factory=list)
    duration: Size | None = None  # of the bonds
    hedge: float = 0.0  # the share of listed equities under a put
    strike: float = 0.9  # of today's price
    swaps: list[NewSwap] = field(default_factory=list)
    currency_hedges: dict[str, float] = field(default_factory=dict)  # "" serves all the others

    @property
    def is_reweighting(self) -> bool:
        """Whether it changes nothing but how much there is of each type."""
        return self.duration is None and not (self.hedge or self.swaps or self.currency_hedges)

    def shares(self, today: Mapping[PositionType, float]) -> Shares:
        """Raises ValueError where the shares cannot hold."""
        shares: Shares = {}
        for group, size in self.targets.items():
            share = size.value + size.is_signed * _held(group, today)
            if not -1e-12 <= share <= 1 + 1e-12 and share != _held(group, today):
                raise ValueError(
                    f"{_name(group)} would be {share:.1%} of the investments. Give 0% to 100%."
                )
            shares |= _spread(share, group, today)
        named = math.fsum(shares.values())
        others = {kind: share for kind, share in today.items() if kind not in shares}
        rest = math.fsum(others.values())
        if shares and abs(named - 1) <= _ROUNDING * len(self.targets) and (named > 1 or rest <= 0):
            shares, named = {kind: share / named for kind, share in shares.items()}, 1.0
        if named > 1 + 1e-12:
            raise ValueError(f"the shares add up to {100 * named:.4g}%. Make them 100% or less.")
        if rest <= 0 and named < 1 - 1e-12:
            raise ValueError(
                f"the shares add up to {100 * named:.4g}%, and no other type is held to take the "
                "rest. Make them add up to 100%."
            )
        left = max(1 - named, 0.0) / rest if rest > 0 else 0.0
        shares |= {kind: share * left for kind, share in others.items()}
        for share, source, target in self.switches:
            held = _held(source, shares)
            if share > held + 1e-12:
                raise ValueError(
                    f"{share:.1%} cannot be taken from {_name(source)}, which is {held:.1%}."
                )
            shares |= _spread(max(held - share, 0.0), source, shares)
            shares |= _spread(_held(target, shares) + share, target, shares)
        return shares


def mix_of(case: Case, notes: Notes) -> Mix:
    mix = Mix(case.name, case.terms[0].place if case.terms else "--mix")
    if not case.terms:
        notes.refuse(mix.place, 'is empty. Write it as in "equity=30%,cash=10%".')
    for term in case.terms:
        try:
            _add(mix, term)
        except ValueError as error:
            notes.refuse(term.place, str(error))
    return mix


def _add(mix: Mix, term: Term) -> None:
    key, value = language.word(term.key), term.value
    if key == "switch" or (not value and " from " in key):
        mix.switches.append(_switch(str(value or term.key)))
    elif key in ("duration", "bond duration"):
        mix.duration = language.plain("duration", value, "+2")
        if abs(mix.duration.value) > _LONGEST_DURATION:
            raise ValueError(f"duration={value} is over {_LONGEST_DURATION:g} years.")
    elif key in ("hedge", "put", "put hedge"):
        mix.hedge = _within("hedge", value, 0.0, 1.0)
    elif key in ("hedge strike", "strike"):
        mix.strike = _within("hedge strike", value, 0.5, 1.2)
    elif found := _SWAP.fullmatch(key):
        mix.swaps.append(_swap(term, found[1] or str(_SWAP_YEARS)))
    elif found := _CURRENCY_HEDGE.fullmatch(term.key.lower().replace("_", " ")):
        mix.currency_hedges[(found[1] or found[2] or "").upper()] = _within(
            term.key, value, 0.0, 1.0
        )
    else:
        group = language.types_named(term.key, _OTHER_TERMS)
        if any(set(group) & set(other) for other in mix.targets):
            raise ValueError(f'"{term.key}" is given twice. Keep one of the two.')
        mix.targets[group] = language.proportion(term.key, value)


def _within(name: str, value: str | float, least: float, most: float) -> float:
    size = language.proportion(name, value).value
    if not least <= size <= most:
        raise ValueError(f"{name} is {size:.0%}. Give {least:.0%} to {most:.0%}.")
    return size


def _swap(term: Term, years: str) -> NewSwap:
    if not (years.isdigit() and 1 <= int(years) <= _LONGEST_SWAP):
        raise ValueError(
            f"{term.key} runs for {years} years. Give 1 to {_LONGEST_SWAP} whole ones."
        )
    if not language.has_unit(term.value):
        amount = language.plain(term.key, term.value, "50000").value
        if abs(amount) > _LEAST_AMOUNT:
            return NewSwap(int(years), amount, is_share=False)
    return NewSwap(int(years), _within(term.key, term.value, -_LARGEST_SWAP, _LARGEST_SWAP), True)


def _switch(text: str) -> Switch:
    found = re.fullmatch(r"\s*(.+?)\s+from\s+(.+?)\s+(?:to|into)\s+(.+?)\s*", text, re.IGNORECASE)
    if found is None:
        raise ValueError(f'"{text}" is not a switch. Write it as in "5% from bonds to property".')
    share = _within("the switch", found[1], 0.0, 1.0)
    return Switch(share, language.types_named(found[2]), language.types_named(found[3]))


def _held(group: Group, shares: Mapping[PositionType, float]) -> float:
    return math.fsum(shares.get(kind, 0.0) for kind in group)


def _spread(share: float, group: Group, today: Mapping[PositionType, float]) -> Shares:
    """Over the group pro rata, or all to its first type where none of it is held."""
    held = _held(group, today)
    if not held:
        return {kind: share * (kind is group[0]) for kind in group}
    return {kind: share * today.get(kind, 0.0) / held for kind in group}


def _name(group: Group) -> str:
    return group[0].name if len(group) == 1 else "bonds"
