"""Natural catastrophe risk by zone (Art. 120 to 126). For each peril:

specified loss = factor × √(Σ Cᵢⱼ Wᵢ Sᵢ Wⱼ Sⱼ)        over a country's zones
country        = the larger net loss of scenarios A and B
other          = k × (0.5 DIV + 0.5) × premium, made net    outside Annex XIII
peril          = √(Σ Cᵣₛ countryᵣ countryₛ + other²)
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvency.arrays import Floats
from solvency.inputs.claims import PERILS
from solvency.inputs.lines import LINES, Line
from solvency.inputs.natural import BEARERS, SumsInsured
from solvency.law.natural import (
    ANNEX_XIII,
    FIRST_OUTSIDE_EUROPE,
    ONE_ZONE,
    PREFIX,
    Zones,
    editions,
    region_of,
)
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import joined
from solvency.standard_formula.cover import Cover
from solvency.standard_formula.regions import by_region, diversification
from solvency.standard_formula.results import Charge, Input, Working
from solvency.standard_formula.trace import CountryLoss, PerilLoss, ZoneRow
from solvency.valuation.insurer import Insurer

NATURAL = "non_life.catastrophe.natural"
OTHER = "Other regions"  # outside Annex XIII

_BY_TREATIES = assumption(
    "Each country's natural catastrophe scenario meets the treaties unused, as one or two events "
    "that no excess of loss by risk covers. Its net loss includes premiums for reinstatements."
)
_BY_CEDED_SHARE = assumption(
    "With no Reinsurance sheet, the losses from the Natural catastrophe sheet are reduced only by "
    "the ceded share of each line's premium, read as a quota share. Give any catastrophe cover."
)


class _Gross(NamedTuple):
    """One peril in one country, or in all those outside Annex XIII."""

    country: str
    exposure: float  # the sums insured that count, or the premium
    loss: float  # the specified one
    shares: dict[Line, float]  # of that loss
    scenarios: dict[str, list[float]]  # each event's part of it
    zones: tuple[ZoneRow, ...] = ()
    notices: Notices = ()

    def charge(self, scenario: str) -> float:
        return self.loss * math.fsum(self.scenarios[scenario])


def property_line(insurer: Insurer) -> Line:
    return _bearer(insurer, BEARERS[0])


def gross_perils(insurer: Insurer, rules: Rulebook) -> dict[str, dict[Line, float]]:
    """Each peril's gross charge over all countries, split by line. Nil ones are left out."""
    found: dict[str, dict[Line, float]] = {}
    for peril in PERILS:
        losses = _gross_losses(insurer, rules, peril)
        charges = np.array([max(map(each.charge, each.scenarios)) for each in losses])
        parts = _contributions(rules, peril, [each.country for each in losses], charges)
        for each, part in zip(losses, parts.tolist(), strict=True):
            for line, share in each.shares.items():
                by_line = found.setdefault(peril, {})
                by_line[line] = by_line.get(line, 0.0) + share * part
    return found


class NaturalPerils:
    def __init__(self, insurer: Insurer, rules: Rulebook, cover: Cover) -> None:
        self._insurer, self._rules, self._cover = insurer, rules, cover

    def workings(self) -> dict[str, Callable[[], Working]]:
        given = {row.peril for row in self._insurer.sums_insured}
        return {f"{NATURAL}.{peril}": partial(self._working, peril) for peril in given}

    def trace(self, charges: Mapping[str, Charge]) -> tuple[PerilLoss, ...]:
        """Of the perils among these charges that were worked out."""
        ours = {key for key, charge in charges.items() if charge.source == "computed"}
        found = (self._peril(peril)[0] for peril in PERILS if f"{NATURAL}.{peril}" in ours)
        return tuple(each for each in found if each.countries)

    def _peril(self, peril: str) -> tuple[PerilLoss, Notices]:
        losses = _gross_losses(self._insurer, self._rules, peril)
        rows = tuple(self._netted(peril, each) for each in losses)
        combined = partial(_contributions, self._rules, peril, [row.country for row in rows])
        gross = math.fsum(combined(np.array([row.gross for row in rows])))
        net = math.fsum(combined(np.array([row.net for row in rows])))
        return PerilLoss(peril, rows, gross, net), tuple(n for e in losses for n in e.notices)

    def _working(self, peril: str) -> Working:
        found, notices = self._peril(peril)
        inputs = tuple(
            Input(f"{row.country}: {label}", value)
            for row in found.countries
            for label, value in (("gross loss", row.gross), ("net loss", row.net))
        )
        netting = _BY_TREATIES if self._insurer.programme else _BY_CEDED_SHARE
        return Working(found.net, inputs, notices=notices).noting(
            *_uncharged(self._insurer, self._rules, peril), *([netting] if inputs else [])
        )

    def _netted(self, peril: str, gross: _Gross) -> CountryLoss:
        def net_of(parts: Sequence[float]) -> float:
            events = ({k: p * gross.loss * v for k, v in gross.shares.items()} for p in parts)
            return max(self._cover.events(*events), 0.0)

        net = {name: net_of(parts) for name, parts in gross.scenarios.items()}
        worst = next(name for name in net if math.isclose(net[name], max(net.values())))
        amounts = gross.exposure, gross.loss, gross.charge(worst), net[worst]
        return CountryLoss(peril, gross.country, worst, *amounts, net, gross.zones)


def _bearer(insurer: Insurer, name: str) -> Line:
    """Business that is not split by line bears what has no line of its own."""
    whole = LINES["non-life"]
    return whole if _is_written(insurer, whole) > _is_written(insurer, LINES[name]) else LINES[name]


def _is_written(insurer: Insurer, line: Line) -> bool:
    return line in insurer.lines and insurer.lines[line].gross_premium > 0


def _factor_key(row: SumsInsured) -> str:
    return f"{PREFIX}.{row.peril}.factor.{region_of(row.peril, row.country).lower()}"


def _goes_by_premium(row: SumsInsured, rules: Rulebook) -> bool:
    is_outside = row.country not in ANNEX_XIII and _factor_key(row) not in rules
    return is_outside and f"{PREFIX}.{row.peril}.premium_factor" in rules


def _gross_losses(insurer: Insurer, rules: Rulebook, peril: str) -> list[_Gross]:
    own = [row for row in insurer.sums_insured if row.peril == peril]
    countries: dict[str, list[SumsInsured]] = {}
    for row in own:
        if _factor_key(row) in rules:
            countries.setdefault(region_of(peril, row.country), []).append(row)
    found = [_in_country(insurer, rules, country, rows) for country, rows in countries.items()]
    if outside := [row for row in own if row.premium and _goes_by_premium(row, rules)]:
        found.append(_by_premium(insurer, rules, outside))
    return [each for each in found if each.loss]


def _sum_weights(rules: Rulebook, peril: str) -> Floats:
    """Of property, motor and marine."""
    motor = f"{PREFIX}.{peril}.motor"
    return np.array([1, motor in rules and rules[motor], peril != "subsidence"], np.float64)


def _in_country(
    insurer: Insurer, rules: Rulebook, country: str, rows: Sequence[SumsInsured]
) -> _Gross:
    peril, factor = rows[0].peril, rules[_factor_key(rows[0])]
    zones, notices = _zones_for(rules, country, rows)
    sums = np.array([(r.property, r.motor, r.marine) for r in rows]) * _sum_weights(rules, peril)
    insured, weights = sums.sum(axis=1), np.array(zones.weights)
    places = np.array([zones.rows.get(row.zone, -1) for row in rows])
    is_placed = places >= 0
    placed = weights * np.bincount(places[is_placed], insured[is_placed], len(weights))
    # What each zone would add to the square of the loss, if the rest all lay there.
    rest = weights * insured[~is_placed].sum()
    places[~is_placed] = worst = int(np.argmax(rest * (rest + 2 * zones.correlations @ placed)))
    if rest.any() and zones is not ONE_ZONE:
        first = rows[int(np.argmin(is_placed))]
        text = (
            f"{first.place}: with no zone given, these sums insured against {peril} in {country} "
            f"are taken to lie in zone {zones.labels[worst]}, which gives the largest loss. Its "
            f"weight is {weights[worst]:g}, and the median zone's {np.median(weights):g}."
        )
        notices.append(assumption(text))
    weighted = factor * weights * np.bincount(places, insured, len(weights))
    shares: dict[Line, float] = {}
    for name, part in zip(BEARERS, (factor * weights[places] @ sums).tolist(), strict=True):
        if part:
            line = _bearer(insurer, name)
            shares[line] = shares.get(line, 0.0) + part / float(weighted.sum())
    traced = (
        ZoneRow(zones.labels[at], bool(known), float(amount), factor, zones.weights[at])
        for at, known, amount in zip(places, is_placed | (zones is ONE_ZONE), insured, strict=True)
        if amount
    )
    loss = math.sqrt(weighted @ zones.correlations @ weighted)
    scenarios = _scenarios(rules, peril)
    return _Gross(
        country, float(insured.sum()), loss, shares, scenarios, tuple(traced), tuple(notices)
    )


def _zones_for(
    rules: Rulebook, country: str, rows: Sequence[SumsInsured]
) -> tuple[Zones, list[Notice]]:
    """The rulebook's own edition, unless only another has the zones that are given."""
    peril, key = rows[0].peril, f"{PREFIX}.{rows[0].peril}.zones.{country.lower()}"
    if key not in rules:
        return ONE_ZONE, []
    known, zoned, notices = editions(peril, country), [row for row in rows if row.zone], []
    year = min(
        known, key=lambda y: (any(r.zone not in known[y].rows for r in zoned), y != rules[key])
    )
    zones = known[year]
    if zoned and len({each.labels for each in known.values()}) > 1:
        text = (
            f"{zoned[0].place}: the zones of {country} are drawn anew from {max(known)}, and a "
            f"number may then be another place. For {peril} they are read as those of {year}. The "
            "bridge between the rulebooks cannot follow the sums into the other zones."
        )
        notices.append(warning(text))
    storm = editions(PERILS[0], country).get(min(known))
    if zoned and storm and storm.labels != zones.labels:
        text = (
            f"The zones of {peril} in {country} are read as the law's matrix numbers them, "
            f"{zones.span}. Those of {PERILS[0]} have other numbers."
        )
        notices.append(assumption(text))
    return zones, notices


def _scenarios(rules: Rulebook, peril: str) -> dict[str, list[float]]:
    """A peril of one event has one scenario, with no name."""
    start = f"{PREFIX}.{peril}.scenario_"
    if f"{start}b.event_1" not in rules:
        return {"": [rules[f"{start}a.event_1"]]}
    return {name.upper(): [rules[f"{start}{name}.event_{n}"] for n in (1, 2)] for name in "ab"}


def _by_premium(insurer: Insurer, rules: Rulebook, rows: Sequence[SumsInsured]) -> _Gross:
    """All the premium is charged, but only that outside Europe diversifies."""
    start, premium = f"{PREFIX}.{rows[0].peril}", math.fsum(row.premium for row in rows)
    far = [row for row in rows if max(row.annex_regions, default=0) >= FIRST_OUTSIDE_EUROPE]
    groups = by_region(far, [row.premium for row in far])
    spread = diversification(math.fsum(far[index].premium for index in group) for group in groups)
    factor = rules[f"{start}.premium_factor"] * (
        1 - rules[f"{start}.regional_share"] * (1 - spread)
    )
    notices = tuple(
        assumption(
            f'{row.place}: Annex III has several regions for "{row.country}", so its premium '
            "counts with the largest of them. Give the region's number or name."
        )
        for row in far
        if len(row.annex_regions) > 1
    )
    shares = {property_line(insurer): 1.0}
    return _Gross(OTHER, premium, factor * premium, shares, {"": [1.0]}, (), notices)


def _contributions(
    rules: Rulebook, peril: str, countries: Sequence[str], charges: Floats
) -> Floats:
    """Each country's part of the peril's charge. A pair that the law leaves out is independent."""
    matrix = np.eye(len(countries))
    for row, column in combinations(range(len(countries)), 2):
        pair = ".".join(sorted((countries[row], countries[column]))).lower()
        if (key := f"{PREFIX}.{peril}.correlation.{pair}") in rules:
            matrix[row, column] = matrix[column, row] = rules[key]
    squares = charges * (matrix @ charges)
    return squares / math.sqrt(squares.sum()) if squares.any() else squares


def _uncharged(insurer: Insurer, rules: Rulebook, peril: str) -> Iterator[Notice]:
    """The cells that the law has no use for."""
    found: dict[str, dict[str, str]] = {}
    _, motor, marine = _sum_weights(rules, peril)
    for row in (each for each in insurer.sums_insured if each.peril == peril):
        has_factor, has_sums = _factor_key(row) in rules, row.property or row.motor or row.marine
        is_by_premium = _goes_by_premium(row, rules)
        causes: Mapping[str, object] = {
            "has no factor for it, so nothing is charged there": not has_factor
            and (has_sums or row.premium)
            and not (is_by_premium and row.premium),
            "charges the sums insured, so the premium is not used": has_factor and row.premium,
            "leaves out motor, so those sums are not used": has_factor and row.motor and not motor,
            "leaves out marine, so those sums are not used": has_factor
            and row.marine
            and not marine,
        }
        for cause in filter(causes.__getitem__, causes):
            found.setdefault(cause, {}).setdefault(row.country, row.place)
    for cause, places in found.items():
        where = f"{next(iter(places.values()))}: for {peril} in {joined(list(places))}"
        yield warning(f"{where}, the {rules.name} rulebook {cause}.")


def beside_the_business(insurer: Insurer) -> Iterator[Notice]:
    """Where the sheet and the rest of the input do not meet."""
    rows = insurer.sums_insured
    for risk, _, place in insurer.charges:
        perils = (r.peril for r in rows if f"{NATURAL}.{r.peril}.".startswith(f"{risk}."))
        if replaced := list(dict.fromkeys(perils)):
            yield warning(
                f"{place}: {risk} is entered, so the Natural catastrophe sheet does not set the "
                f"charge for {joined(replaced)}."
            )
    lines = [_bearer(insurer, name) for name in BEARERS]
    for line, column in zip(lines, ("property", "motor", "marine"), strict=True):
        first = next((row for row in rows if getattr(row, column)), None)
        if first and not _is_written(insurer, line):
            yield warning(
                f'{first.place}: the {column} sums insured fall on "{line.name}", which has no '
                "premium on the Underwriting sheet. They are charged all the same."
            )
    abroad = (
        row.region
        for line in lines
        if line in insurer.lines
        for row in insurer.lines[line].rows
        if row.premium and min(row.annex_regions, default=0) >= FIRST_OUTSIDE_EUROPE
    )
    is_left_out = rows and not any(row.premium for row in rows)
    if is_left_out and (regions := list(dict.fromkeys(abroad))):
        yield warning(
            f"The Underwriting sheet has business in {joined(regions)}, but the Natural "
            "catastrophe sheet has no premium outside Annex XIII, so none is charged there."
        )
