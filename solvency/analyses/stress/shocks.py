"""A shock as it is written, and the ones that ship with the package."""

import re
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from solvency.analyses.preparation import Prepared
from solvency.analyses.stress import language
from solvency.arrays import Floats
from solvency.assumptions.overlay import key_of
from solvency.inputs.cases import Case, Term, case_of
from solvency.inputs.ratings import RATINGS, Rating
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import BEST_ESTIMATE, Credit
from solvency.problems import Notes, quoted, suggestion
from solvency.valuation.holdings import has_term
from solvency.valuation.mapping import issuer_key

ALL, GOVERNMENT, LARGEST = "", "government", "largest"
TWIST_TERMS = (1.0, 20.0)

_FACTORS = (
    *("equity", "listed equity", "equity type 2", "participation", "property", "currency"),
    *("rates", "twist", "spreads", "downgrade", "default", "reserves", "life provisions", "loss"),
)
_LARGEST_RATE_MOVE, _LARGEST_RISE = 0.25, 10.0
_STEPS = 6


class Shipped(NamedTuple):
    key: str  # what `--shock` calls it
    group: str  # "sensitivities" or "replays"
    name: str
    shock: str
    source: str = ""  # for a replay: its dates and data


@dataclass
class Shock:
    """Changes as decimals. In each table the key ALL serves whatever has no key of its own."""

    name: str
    place: str = ""
    description: str = ""
    equities: dict[str, float] = field(default_factory=dict)  # by driver, property too
    currencies: dict[str, float] = field(default_factory=dict)
    parallel: dict[str, float] = field(default_factory=dict)  # by currency
    points: dict[float, float] = field(default_factory=dict)  # by term, on top of the parallel move
    twist: float = 0.0
    spreads: dict[str, float] = field(default_factory=dict)  # by rating, or GOVERNMENT
    downgrade: tuple[float, int] = (0.0, 0)  # the share of each holding, and by how many steps
    defaults: list[str] = field(default_factory=list)
    reserves: float = 0.0
    life_provisions: float = 0.0
    unlined: float = 0.0  # the rise in provisions that have no line
    loss: float = 0.0  # an amount
    notes: Notes = field(default_factory=Notes)  # on how its terms were read

    @property
    def moves_rates(self) -> bool:
        return any((*self.parallel.values(), *self.points.values(), self.twist))

    def reaches(self, ready: Prepared) -> bool:
        """Whether the balance sheet holds anything that it moves."""
        portfolio = ready.portfolio
        terms = [held.terms for held in portfolio.holdings]
        drivers = {each.driver for each in terms} - {None}
        lines = {line.is_life for line, volumes in portfolio.lines.items() if volumes.provisions}
        credit = {each.type.credit for each in terms if has_term(each)}
        corporate = any(change for key, change in self.spreads.items() if key != GOVERNMENT)
        return any(
            (
                drivers & self.equities.keys() or (ALL in self.equities and drivers - {"property"}),
                self.currencies and {each.currency for each in terms} - {ready.company.currency},
                self.moves_rates and (portfolio.ledgers or portfolio.options),
                corporate and any(each.rating is not None and has_term(each) for each in terms),
                self.spreads.get(GOVERNMENT) and Credit.SOVEREIGN in credit,
                self.downgrade[0] and {each.rating for each in terms} - {None, Rating.UNRATED},
                self.reserves and False in lines,
                self.life_provisions and True in lines,
                self.defaults or self.loss or self.unlined,
            )
        )

    def rate_change(self, currency: str, years: Floats) -> Floats:
        change = self.parallel.get(currency, self.parallel.get(ALL, 0.0))
        changes = change + np.interp(years, TWIST_TERMS, (-self.twist / 2, self.twist / 2))
        if self.points:
            changes += np.interp(years, *np.array(sorted(self.points.items())).T)
        return np.asarray(changes)


@cache
def shipped_shocks() -> tuple[Shipped, ...]:
    text = files("solvency.analyses.stress").joinpath("shocks.toml").read_text(encoding="utf-8")
    tables = tomllib.loads(text)
    return tuple(Shipped(group=group, **entry) for group in tables for entry in tables[group])


def shocks_of(case: Case, ready: Prepared, notes: Notes) -> list[Shock]:
    """One shock, or several where the case only names a shipped group of them."""
    place = case.terms[0].place if case.terms else "--shock"
    if len(case.terms) == 1 and case.terms[0].value == "":
        wanted = language.word(case.terms[0].key)
        found = [
            each
            for each in shipped_shocks()
            if wanted in map(language.word, (each.key, each.group, each.name))
        ]
        if found:
            return [_shipped(each, place, ready) for each in found]
    shock = Shock(case.name, place)
    if not case.terms:
        notes.refuse(place, 'is empty. Write it as in "equity=-30%,rates=+100bp".')
    seen = set()
    for term in case.terms:
        try:
            if (key := language.word(term.key)) in seen and key != "default":
                raise ValueError(f'"{term.key}" is given twice. Keep one of the two.')
            seen.add(key)
            _add(shock, term, ready)
        except ValueError as error:
            notes.refuse(term.place, str(error))
    shock.description = ", ".join(f"{term.key}={_shown(term)}" for term in case.terms)
    _review(shock, ready)
    return [shock]


def _review(shock: Shock, ready: Prepared) -> None:
    """Say where a shock does other than it seems to."""
    provisions = [row for row in ready.sheet.positions if row.type is BEST_ESTIMATE and row.value]
    unlined = [row.item for row in provisions if row.line is None]
    if unlined and (rise := shock.reserves or shock.life_provisions):
        if len(unlined) == len(provisions):
            shock.unlined = rise
            kind = "reserves" if shock.reserves else "life provisions"
            shock.notes.assume(f"With no line given, a shock to {kind} moves {quoted(unlined)}.")
        else:
            shock.notes.warn(f"It leaves out {quoted(unlined)}, with no line of business.")
    if len(shock.points) == 1:
        shock.notes.warn(
            "A move at just one term reaches every term. To confine it, hold the terms around it, "
            "as in rates.1y=0,rates.2y=+100bp,rates.5y=0."
        )
    if not shock.reaches(ready):
        shock.notes.warn("It moves nothing on this balance sheet.")


def lost_in_default(terms: PositionRow, ready: Prepared) -> float:
    """The share of a holding that goes when its issuer fails."""
    types = ready.overlay.assumptions.credit.types
    if terms.value <= 0 or terms.type.name == "property" or not terms.type.is_asset:
        return 0.0
    return types[terms.type.key].loss_given_default if terms.type.key in types else 1.0


def _shown(term: Term) -> str:
    if isinstance(term.value, str):
        return term.value
    return f"{term.value:g}" if abs(term.value) >= 1 else f"{100 * term.value:+.6g}%"


def _shipped(entry: Shipped, place: str, ready: Prepared) -> Shock:
    shock = Shock(entry.name, place, f"{entry.shock}. {entry.source}".strip().removesuffix("."))
    for term in case_of(entry.shock, place).terms:
        _add(shock, term, ready)
    return shock


def _add(shock: Shock, term: Term, ready: Prepared) -> None:
    name, value = term.key, term.value
    head, _, tail = name.partition(".")
    if not tail and (found := re.fullmatch(r"(?i)(rates?|spreads?|currency)[ _]+(.+)", name)):
        head, tail = found[1], found[2]
    factor, tail = language.word(head), tail.strip()
    held = {str(h.terms.currency) for h in ready.portfolio.holdings}
    drivers = {language.word(key): key for key in ready.overlay.assumptions.drivers}
    if factor == "currency" or (not tail and head.upper() in held):
        code = _currency(tail if factor == "currency" else head, held - {ready.company.currency})
        shock.currencies[code] = _return(name, value)
    elif factor == "rate":
        if years := re.fullmatch(r"(?i)(\d+(?:\.\d+)?) ?y(?:ears?)?", tail):
            shock.points[float(years[1])] = _rate(name, value)
        else:
            shock.parallel[_currency(tail, held)] = _rate(name, value)
    elif factor == "spread":
        shock.spreads[_rating(tail)] = _rate(name, value)
    elif tail:
        raise ValueError(f'"{name}" is not a factor. Only rates, spreads and currency have parts.')
    elif factor == "equity":
        shock.equities[ALL] = _return(name, value)
    elif factor == "listed equity" or factor in drivers:
        shock.equities[drivers.get(factor, "equity")] = _return(name, value)
    elif factor == "twist":
        shock.twist = _rate(name, value)
    elif factor == "downgrade":
        shock.downgrade = _downgrade(value)
    elif factor == "default":
        issuer = _issuer(str(value), ready)
        shock.defaults.append(issuer_key(issuer))
        if issuer_key(issuer) != issuer_key(str(value)):
            shock.notes.assume(f'The issuer whose failure costs most is "{issuer}".')
    elif factor in ("reserve", "life provision"):
        setattr(shock, key_of(f"{factor}s"), _return(name, value))
    elif factor == "loss":
        shock.loss = language.plain(name, value, "5000").value
    else:
        known = [*_FACTORS, *(each.key for each in shipped_shocks() if not value)]
        raise ValueError(f'"{name}" is not a factor. {suggestion(name, known)}')


def _return(name: str, value: str | float) -> float:
    size = language.proportion(name, value).value
    if not -1 <= size <= _LARGEST_RISE:
        raise ValueError(f"{name} is {size:+.0%}. Give -100% to {_LARGEST_RISE:+.0%}.")
    return size


def _rate(name: str, value: str | float) -> float:
    size = language.rate(name, value)
    if abs(size) > _LARGEST_RATE_MOVE:
        raise ValueError(
            f"{name}={value} is a move of {abs(size) * 100:g} points. Moves are absolute, as in "
            "+1% or +100bp."
        )
    return size


def _currency(code: str, held: set[str]) -> str:
    if code and code.upper() not in held:
        remedy = f"Use one of: {', '.join(sorted(held))}." if held else "There is none."
        raise ValueError(f'"{code}" is not a currency that this shock can move here. {remedy}')
    return code.upper()


def _rating(text: str) -> str:
    known = {name.lower(): name for name in (ALL, *RATINGS, GOVERNMENT)} | {"sovereign": GOVERNMENT}
    if text.lower() not in known:
        raise ValueError(
            f'"{text}" is not a rating. Use one of: {", ".join([*RATINGS, GOVERNMENT])}.'
        )
    return known[text.lower()]


def _downgrade(value: str | float) -> tuple[float, int]:
    is_share = language.has_unit(value)
    size = (
        language.proportion("downgrade", value)
        if is_share
        else language.plain("downgrade", value, "1")
    )
    if 0 <= size.value <= 1:
        return size.value, 1
    if not is_share and size.value in range(_STEPS + 1):
        return 1.0, int(size.value)
    raise ValueError(
        f"downgrade={value} is unclear. Give the share that falls by one letter, as in 20%, or the "
        f"letters by which everything falls, 1 to {_STEPS}."
    )


def _largest(ready: Prepared) -> str:
    """By what its failure would cost, in debt that has credit risk and in shares."""
    losses: dict[str, float] = defaultdict(float)
    for held in ready.portfolio.holdings:
        terms = held.terms
        if terms.issuer and (terms.rating is not None or terms.driver):
            losses[issuer_key(terms.issuer)] += held.value * lost_in_default(terms, ready)
    if not any(loss > 0 for loss in losses.values()):
        raise ValueError("no issuer with credit risk is named, so there is no largest to fail.")
    return max(losses, key=losses.__getitem__)


def _issuer(name: str, ready: Prepared) -> str:
    issuers = {
        issuer_key(h.terms.issuer): str(h.terms.issuer)
        for h in ready.portfolio.holdings
        if h.terms.issuer
    }
    if issuer_key(name) in issuers:
        return name
    if name.lower() == LARGEST:
        return issuers[_largest(ready)]
    if not issuers:
        raise ValueError(f'"{name}" is not an issuer. Name issuers in the issuer column.')
    remedy = suggestion(name, [*issuers, LARGEST])
    remedy = remedy if len(remedy) < 200 else f"Give a name from the issuer column, or {LARGEST}."
    raise ValueError(f'"{name}" is not an issuer. {remedy}')
