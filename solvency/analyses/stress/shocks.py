"""A shock as it is written, and the ones that ship with the package."""

import math
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from solvency.analyses.stress import insurance_terms, language
from solvency.analyses.stress.events import losses_in_default
from solvency.arrays import Floats
from solvency.assumptions.overlay import key_of
from solvency.inputs.cases import Case, Term, case_of
from solvency.inputs.countries import MIXED, is_country
from solvency.inputs.ratings import RATINGS, Rating
from solvency.inputs.types import BEST_ESTIMATE
from solvency.instruments.legs import Contingent, Dated
from solvency.market.market import VolatilityChange
from solvency.market.states import Grade
from solvency.notices import Notice, assumption, warning
from solvency.problems import Notes, joined, quoted, suggestion
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import issuer_key

ALL, GOVERNMENT, LARGEST = "", "government", "largest"
TWIST_TERMS = (1.0, 20.0)

_FACTORS = (
    *("equity", "listed equity", "equity type 2", "participation", "property", "currency"),
    "volatility",
    *("rates", "twist", "spreads", "downgrade", "default", "reserves", "life provisions", "loss"),
    *insurance_terms.FACTORS,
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
    volatility: VolatilityChange | None = None
    spreads: dict[str, float] = field(default_factory=dict)  # by rating, or GOVERNMENT
    countries: dict[str, float] = field(default_factory=dict)  # their governments' spreads
    mix: Mapping[str, float] = field(default_factory=dict)  # the countries behind MIXED
    downgrade: tuple[float, int] = (0.0, 0)  # the share of each holding, and by how many steps
    defaults: list[str] = field(default_factory=list)
    reserves: float = 0.0
    life_provisions: float = 0.0
    unlined: float = 0.0  # the rise in provisions that have no line
    loss: float = 0.0  # an amount
    insurance: insurance_terms.InsuranceTerms = field(
        default_factory=insurance_terms.InsuranceTerms
    )
    notices: list[Notice] = field(default_factory=list)  # on how its terms were read

    @property
    def moves_rates(self) -> bool:
        return any((*self.parallel.values(), *self.points.values(), self.twist))

    def reaches(self, insurer: Insurer) -> bool:
        """Whether the insurer holds anything that it moves."""
        drivers, legs = insurer.price_risks.keys(), insurer.ledger.legs
        lines = {line.is_life for line, volumes in insurer.lines.items() if volumes.provisions}
        grades = {leg.grade for leg in legs if isinstance(leg, Dated)}
        grades |= {b.grade for each in insurer.market.adjustments.values() for b in each.bonds}
        ratings = {held.rating for held in insurer.holdings}
        return any(
            (
                drivers & self.equities.keys() or (ALL in self.equities and drivers - {"property"}),
                self.currencies and insurer.currencies - {insurer.market.currency},
                self.moves_rates and any(isinstance(leg, Dated | Contingent) for leg in legs),
                any(self.widening(grade) for grade in grades if grade),
                self.volatility
                and any(isinstance(g, Contingent) and g.has_volatility for g in legs),
                self.downgrade[0] and ratings - {None, Rating.UNRATED},
                self.reserves and False in lines,
                self.life_provisions and True in lines,
                self.insurance.reaches(insurer),
                self.defaults or self.loss or self.unlined,
            )
        )

    def widenings(self) -> dict[Grade, float]:
        """For a `MarketChange`."""
        countries = ["", *self.countries, *([MIXED] if self.countries else [])]
        kinds = [(False, ""), *((True, country) for country in countries)]
        grades = (Grade(state, r, country) for state, country in kinds for r in (None, *Rating))
        return {grade: self.widening(grade) for grade in grades}

    def widening(self, grade: Grade) -> float:
        if grade.country in self.countries:
            return self.countries[grade.country]
        if grade.country == MIXED and self.countries:
            parts = ((grade._replace(country=code), share) for code, share in self.mix.items())
            return math.fsum(share * self.widening(part) for part, share in parts)
        if grade.is_government and GOVERNMENT in self.spreads:
            return self.spreads[GOVERNMENT]
        usual = self.spreads.get(ALL, 0.0)
        return 0.0 if grade.rating is None else self.spreads.get(grade.rating.key, usual)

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


def shocks_of(case: Case, insurer: Insurer, notes: Notes) -> list[Shock]:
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
            return [_shipped(each, place, insurer) for each in found]
    shock = Shock(case.name, place)
    if not case.terms:
        notes.refuse(place, 'is empty. Write it as in "equity=-30%,rates=+100bp".')
    seen = set()
    for term in case.terms:
        try:
            if (key := language.word(term.key)) in seen and key != "default":
                raise ValueError(f'"{term.key}" is given twice. Keep one of the two.')
            seen.add(key)
            _add(shock, term, insurer)
        except ValueError as error:
            notes.refuse(term.place, str(error))
    shock.description = ", ".join(f"{term.key}={_shown(term)}" for term in case.terms)
    shock.notices += _review(shock, insurer)
    return [shock]


def _review(shock: Shock, insurer: Insurer) -> Iterator[Notice]:
    """Say where a shock does other than it seems to."""
    provisions = [row for row in insurer.positions if row.type is BEST_ESTIMATE and row.value]
    unlined = [row.item for row in provisions if row.line is None]
    if unlined and (rise := shock.reserves or shock.life_provisions):
        if len(unlined) == len(provisions):
            shock.unlined = rise
            kind = "reserves" if shock.reserves else "life provisions"
            yield assumption(f"With no line given, a shock to {kind} moves {quoted(unlined)}.")
        else:
            yield warning(f"It leaves out {quoted(unlined)}, with no line of business.")
    if MIXED not in shock.countries and (named := [c for c in shock.countries if shock.mix.get(c)]):
        grades = (getattr(held.instrument, "grade", None) for held in insurer.holdings)
        if any(grade and grade.country == MIXED for grade in grades):
            parts = joined([f"{shock.mix[code]:.0%} {code}" for code in named])
            yield assumption(f"Government bonds in euros with no country are taken to be {parts}.")
    for code, anchor in insurer.assumptions.exchange_rates.anchors.items():
        is_held = code in insurer.currencies - {insurer.market.currency}
        if is_held and anchor in shock.currencies and not {code, ALL} & shock.currencies.keys():
            yield warning(
                f"{code} is pegged to {anchor}, but stays as it is. To move it too, add "
                f"{code}={100 * shock.currencies[anchor]:+.4g}%."
            )
    yield from shock.insurance.review(insurer)
    if len(shock.points) == 1:
        yield warning(
            "A move at just one term reaches every term. To confine it, hold the terms around it, "
            "as in rates.1y=0,rates.2y=+100bp,rates.5y=0."
        )
    if not shock.reaches(insurer):
        yield warning("It moves nothing on this balance sheet.")


def _shown(term: Term) -> str:
    if isinstance(term.value, str):
        return term.value
    return f"{term.value:g}" if abs(term.value) >= 1 else f"{100 * term.value:+.6g}%"


def _shipped(entry: Shipped, place: str, insurer: Insurer) -> Shock:
    shock = Shock(entry.name, place, f"{entry.shock}. {entry.source}".strip().removesuffix("."))
    for term in case_of(entry.shock, place).terms:
        _add(shock, term, insurer)
    shock.notices += shock.insurance.review(insurer)
    return shock


def _add(shock: Shock, term: Term, insurer: Insurer) -> None:
    name, value = term.key, term.value
    head, _, tail = name.partition(".")
    if not tail and (found := re.fullmatch(r"(?i)(rates?|spreads?|currency)[ _]+(.+)", name)):
        head, tail = found[1], found[2]
    factor, tail = language.word(head), tail.strip()
    held = insurer.currencies
    drivers = {language.word(key): key for key in insurer.assumptions.drivers}
    if factor == "currency" or (not tail and head.upper() in held):
        code = _currency(tail if factor == "currency" else head, held - {insurer.company.currency})
        shock.currencies[code] = _return(name, value)
    elif factor == "rate":
        if years := re.fullmatch(r"(?i)(\d+(?:\.\d+)?) ?y(?:ears?)?", tail):
            shock.points[float(years[1])] = _rate(name, value)
        else:
            shock.parallel[_currency(tail, held)] = _rate(name, value)
    elif factor == "spread" and (country := _country(tail)):
        shock.countries[country] = _rate(name, value)
        shock.mix = insurer.assumptions.credit.governments.mix
    elif factor == "spread":
        shock.spreads[_rating(tail)] = _rate(name, value)
    elif factor in insurance_terms.FACTORS and factor not in drivers:
        shock.insurance.add(factor, tail, name, value, insurer)
    elif tail:
        raise ValueError(f'"{name}" is not a factor: {head} has no parts.')
    elif factor == "equity":
        shock.equities[ALL] = _return(name, value)
    elif factor == "listed equity" or factor in drivers:
        shock.equities[drivers.get(factor, "equity")] = _return(name, value)
    elif factor == "volatility":
        _add_volatility(shock, name, value)
    elif factor == "twist":
        shock.twist = _rate(name, value)
    elif factor == "downgrade":
        shock.downgrade = _downgrade(value)
    elif factor == "default":
        issuer = _issuer(str(value), insurer)
        shock.defaults.append(issuer_key(issuer))
        if issuer_key(issuer) != issuer_key(str(value)):
            shock.notices.append(assumption(f'The issuer whose failure costs most is "{issuer}".'))
    elif factor in ("reserve", "life provision"):
        setattr(shock, key_of(f"{factor}s"), _return(name, value))
    elif factor == "loss":
        shock.loss = language.plain(name, value, "5000").value
    else:
        known = [*_FACTORS, *(each.key for each in shipped_shocks() if not value)]
        raise ValueError(f'"{name}" is not a factor. {suggestion(name, known)}')


def _add_volatility(shock: Shock, name: str, value: str | float) -> None:
    if str(value).strip().lower().endswith(("pp", "bp", "bps")):
        shock.volatility = VolatilityChange(points=_return(name, value))
        return
    shock.volatility = VolatilityChange(factor=1 + (size := _return(name, value)))
    text = (
        f"Implied volatilities move in proportion, so that 20% becomes {0.2 * (1 + size):.1%}. "
        f"For a move in points, write volatility={100 * size:+.4g}pp."
    )
    shock.notices.append(assumption(text))


def _return(name: str, value: str | float) -> float:
    return language.change_within(name, value, -1.0, _LARGEST_RISE)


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


def _country(text: str) -> str | None:
    """BB is the rating, and not Barbados."""
    if text.lower() == MIXED:
        return MIXED
    code = {"UK": "GB", "EL": "GR"}.get(text.upper(), text.upper())
    return code if code not in RATINGS and is_country(code) else None


def _rating(text: str) -> str:
    known = {name.lower(): name for name in (ALL, *RATINGS, GOVERNMENT)} | {"sovereign": GOVERNMENT}
    if text.lower() not in known:
        raise ValueError(
            f'"{text}" is not a rating. Use one of: {", ".join([*RATINGS, GOVERNMENT])}, '
            "or a country's code such as IT."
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


def _largest(insurer: Insurer) -> str:
    """By what its failure would cost, in debt that has credit risk, derivatives and shares."""
    losses: dict[str, float] = defaultdict(float)
    for held, lost in zip(insurer.holdings, losses_in_default(insurer), strict=True):
        if held.issuer.name and (held.rating is not None or held.driver or held.type.is_derivative):
            losses[held.issuer.key] += held.weight * lost
    if not any(loss > 0 for loss in losses.values()):
        raise ValueError("no named issuer's failure would cost anything today. Give a name.")
    return max(losses, key=losses.__getitem__)


def _issuer(name: str, insurer: Insurer) -> str:
    issuers = {held.issuer.key: held.issuer.name for held in insurer.holdings if held.issuer.name}
    issuers = {
        issuer_key(t.reinsurer): t.reinsurer for t in insurer.programme if t.reinsurer
    } | issuers
    if issuer_key(name) in issuers:
        return name
    if name.lower() == LARGEST:
        return issuers[_largest(insurer)]
    if not issuers:
        raise ValueError(f'"{name}" is not an issuer. Name issuers in the issuer column.')
    remedy = suggestion(name, [*issuers, LARGEST])
    remedy = remedy if len(remedy) < 200 else f"Give a name from the issuer column, or {LARGEST}."
    raise ValueError(f'"{name}" is not an issuer. {remedy}')
