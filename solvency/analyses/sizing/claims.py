"""The large claims and events that the simulation draws, and the small claims beside them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from solvency.analyses.sizing.sizes import is_within
from solvency.assumptions.schema import Insurance
from solvency.inputs.lines import LINES, Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.claim_sources import ClaimSource
from solvency.liabilities.insurance_risk import Stake, next_year
from solvency.liabilities.next_year import NextYear, SmallClaims
from solvency.liabilities.severities import Pareto, yearly_quantile
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.standard_formula.business import Business
from solvency.standard_formula.cover import whole_programme
from solvency.standard_formula.natural import NATURAL, gross_perils, property_line
from solvency.standard_formula.non_life import BRANCHES, LineRisk
from solvency.valuation.claims import ClaimsModel
from solvency.valuation.insurer import Insurer

LAW_LEVEL = 0.995  # the level of the formula's losses
_LEAST_SMALL = 0.8  # of a line's deviation: what Art. 117(3) leaves once large claims are ceded
_MODULES = {branch: module for module, branch in BRANCHES.items()}
_SMALL_RISKS = (Risk.PREMIUM.key, Risk.INFLATION.key)


class Sources(NamedTuple):
    drawn: tuple[ClaimSource, ...] = ()
    overruled: tuple[str, ...] = ()  # the names of those whose place an entered charge takes

    @property
    def perils(self) -> list[str]:
        return [each.name for each in self.drawn if each.is_event]


def sources_of(insurer: Insurer, rules: Rulebook, entered: Mapping[str, float]) -> Sources:
    keys = {
        each: f"{_MODULES[LINES[each.name].branch]}.premium_reserve"
        for each in insurer.large_claims
    }
    keys |= {each: f"{NATURAL}.{each.name}" for each in _events(insurer, rules)}
    overruled = [each for each, key in keys.items() if any(is_within(key, k) for k in entered)]
    drawn = tuple(each for each in keys if each not in overruled)
    return Sources(drawn, tuple(each.name for each in overruled))


def _events(insurer: Insurer, rules: Rulebook) -> Iterator[ClaimSource]:
    """An event table comes before sums insured, which then only split it among the lines."""
    terms, gross = insurer.assumptions.insurance, gross_perils(insurer, rules)
    for peril in dict.fromkeys([*gross, *insurer.event_tables]):
        parts = {line: loss for line, loss in gross.get(peril, {}).items() if loss > 0}
        whole = math.fsum(parts.values())
        shares = tuple((line, loss / whole) for line, loss in parts.items())
        shares = shares or ((property_line(insurer), 1.0),)
        if (table := insurer.event_tables.get(peril)) and table.rate:
            yield ClaimSource(peril, table, shares, True, terms.most_drawn.given)
        elif whole:
            law = _meeting(whole, peril, terms)
            yield ClaimSource(peril, law, shares, True, terms.most_drawn.typical)


def _meeting(loss: float, peril: str, terms: Insurance) -> Pareto:
    """The law of events whose yearly total exceeds the loss once in 200 years."""
    own = terms.perils[peril]
    largest = (own.frequency * own.largest) ** (1 / own.tail_index)
    unit = Pareto(own.frequency, 1.0, own.tail_index, largest)
    return unit.scaled(loss / yearly_quantile(unit, LAW_LEVEL))


def without_large_claims(risk: LineRisk, insurer: Insurer, rules: Rulebook) -> LineRisk:
    """The premium risk of the small claims alone. The law's gross deviation holds them all."""
    each, line = risk.business, risk.line
    source = next((s for s in insurer.large_claims if s.name == line.name), None)
    if source is None or each.premium <= 0:
        return risk
    key = f"premium_reserve.{line.key}.premium"
    gross = rules[key] if key in rules and not each.volumes.deviations else risk.premium
    left = 1 - source.law.bins.variance / (gross * each.gross_premium) ** 2 if gross else 0.0
    kept = whole_programme({line: each}, insurer.programme).kept_share(line)
    deviation = gross * math.sqrt(max(left, _LEAST_SMALL**2))
    return risk._replace(premium=deviation * kept * each.gross_premium / each.premium)


def claims_model(
    insurer: Insurer, business: Mapping[Line, Business], sources: Sources, stakes: Sequence[Stake]
) -> ClaimsModel | None:
    if not (sources.drawn or insurer.programme or insurer.budgeted):
        return None
    programme, terms = whole_programme(business, insurer.programme), insurer.assumptions.insurance
    lines = {next_year(k): k for k, each in business.items() if each.premium > 0 and not k.is_life}
    gross: dict[Line, dict[InsuranceRisk, float]] = {k: defaultdict(float) for k in lines.values()}
    for stake in stakes:
        if stake.owner in lines and stake.risk.kind in _SMALL_RISKS:
            line = lines[stake.owner]
            gross[line][stake.risk] += stake.amount / programme.kept_share(line)
    drawn, small = drawn_means(sources), []
    for line, own in gross.items():
        premium = business[line].gross_premium
        mean = max(terms.loss_ratio[line.key] * premium - drawn.get(line, 0.0), 0.0)
        deviation = math.hypot(*(size * _deviation(risk, terms) for risk, size in own.items()))
        small.append(SmallClaims(line, premium, mean, deviation))
    correlation = max(insurer.assumptions.correlations["lines"]["lines"], 0.0)
    year = NextYear(sources.drawn, tuple(small), correlation, terms.reinsurance.loading)
    added = 0.0
    if insurer.budgeted is not None:
        added = year.cost(programme) - year.cost(whole_programme(business, insurer.budgeted))
    ceded = {line: dict(own) for line, own in gross.items() if line in insurer.programme.lines}
    return ClaimsModel(year, programme, ceded, added)


def _deviation(risk: InsuranceRisk, terms: Insurance) -> float:
    return terms.non_life[risk.line].premium if risk.line else terms.inflation.volatility


def drawn_means(sources: Sources) -> dict[Line, float]:
    means: dict[Line, float] = defaultdict(float)
    for source in sources.drawn:
        for line, share in source.shares:
            means[line] += share * source.law.bins.mean
    return means
