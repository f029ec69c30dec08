"""The assumptions on which one balance sheet's simulation rests, for its report."""

from collections.abc import Iterator
from typing import NamedTuple

from pydantic import BaseModel

from solvency.assumptions.overlay import Overlay
from solvency.inputs.countries import MIXED
from solvency.inputs.lines import DISCRETIONARY
from solvency.inputs.types import Credit
from solvency.liabilities.margin import RunningMargin
from solvency.market.risks import Risk
from solvency.scenarios.model import ScenarioModel
from solvency.valuation.insurer import Insurer


class Parameter(NamedTuple):
    """An assumption that this balance sheet's result depends on."""

    topic: str  # "Price indices", "Interest rates", ...
    key: str  # "drivers.equity"
    values: dict[str, float | str]  # {"log_drift": 0.06, "volatility": 0.2}
    set_by_user: bool


def parameters_in_use(
    insurer: Insurer, model: ScenarioModel, overlay: Overlay
) -> Iterator[Parameter]:
    def parameter(topic: str, key: str, section: BaseModel, *left_out: str) -> Parameter:
        values = section.model_dump(exclude=set(left_out))
        path = key.split(".")
        if path[-1].isdigit():  # a list is set as a whole
            path.pop()
        return Parameter(topic, key, values, overlay.is_set(*path))

    assumptions, exposures = overlay.assumptions, model.exposures
    named = {share.driver for share in exposures.shares.values()}
    for name, terms in assumptions.drivers.items():
        if any(terms is used for used in model.indices.values()):
            unset = [*["jumps"] * (not terms.jump_rate), *["own_volatility"] * (name not in named)]
            yield parameter("Price indices", f"drivers.{name}", terms, *unset)
    for code, terms in model.currencies.laws.items():
        if key := model.currencies.key(code):
            cross: dict[str, float | str] = {"pair": f"{code}/{exposures.currency}"}
            cross["volatility"] = round(terms.volatility, 4)
            yield Parameter("Exchange rates", key, cross, overlay.is_set(*key.split(".")))
    if named:
        yield parameter("Single shares", "named_shares", assumptions.named_shares)
    if Risk.VOLATILITY in model.risks:
        yield parameter("Implied volatility", "implied_volatility", assumptions.implied_volatility)
    for number, factor in enumerate(assumptions.rates.factors if exposures.curves else (), 1):
        yield parameter("Interest rates", f"rates.factors.{number}", factor)

    credit, governments = assumptions.credit, assumptions.credit.governments
    rated = {(h.rating, h.type) for h in insurer.holdings if h.rating is not None}
    if exposures.governments:
        states = (h for h in insurer.holdings if h.type.credit is Credit.SOVEREIGN)
        rated |= {(h.issuer.rating, h.type) for h in states if h.issuer.rating is not None}
    debtors = {debt.debtor.rating for debt in exposures.spreads if debt.debtor}
    ratings = {rating for rating, _ in rated} | {debt.rating for debt in exposures.spreads}
    for rating in sorted(ratings | debtors):
        key = f"credit.ratings.{rating.key}"
        yield parameter("Credit ratings", key, credit.ratings[rating.key], "widening_only")
    for rating in sorted(debtors):
        path = ("credit", "transitions", rating.key)
        chances = dict[str, float | str](credit.transitions[rating.key])
        ordered = {key: chances.get(key, "") for key in credit.transitions}
        yield Parameter("Changes of rating", ".".join(path), ordered, overlay.is_set(*path))
    for key in sorted({kind.key for _, kind in rated}):
        yield parameter("Types of debt", f"credit.types.{key}", credit.types[key])
    if rated or exposures.governments:
        tables = ("ratings", "types", "transitions", "governments")
        yield parameter("Credit model", "credit", credit, *tables)
    countries = {debt.country for debt in exposures.governments}
    if countries:
        key = "credit.governments"
        yield parameter("Government credit", key, governments, "at_risk", "countries", "mix")
    mix = governments.mix if MIXED in countries else {}
    for code in sorted((countries | mix.keys()) & governments.countries.keys()):
        key = f"credit.governments.countries.{code}"
        row = governments.countries[code].model_dump() | {"share_of_mix": mix.get(code, 0.0)}
        stated = overlay.is_set(*key.split(".")) or overlay.is_set("credit", "governments", "mix")
        yield Parameter("Governments", key, row, stated)

    insurance = assumptions.insurance
    for line in insurer.lines:
        if not line.is_life:
            key = f"insurance.non_life.{line.key}"
            yield parameter("Non-life and health", key, insurance.non_life[line.key], "duration")
    if any(risk.deviation for risk in exposures.insurance):
        yield parameter("Triangles", "insurance.triangles", insurance.triangles, "usual_deviation")
    yield from _of_claims(insurer, model, overlay)
    for line in insurer.lines:
        if line.is_life and line is not DISCRETIONARY:
            key = f"insurance.life.{line.key}"
            yield parameter("Life", key, insurance.life[line.key], "duration")
    if DISCRETIONARY in insurer.lines:
        share: dict[str, float | str] = {"profit_share": insurance.profit_share}
        stated = overlay.is_set("insurance", "profit_share")
        yield Parameter("Profit sharing", "insurance", share, stated)
        if insurance.absorption.bounded:
            key, bound = "insurance.absorption", insurer.profit_sharing.bound
            if bound and not bound.is_entered:
                yield parameter("Loss absorption", key, insurance.absorption, "bounded")
        sharing, key = insurer.profit_sharing, "insurance.participation"
        parts = {line.key: part for line, part in sharing.lines.items()}
        for name, values in (("lines", parts), ("risks", sharing.risks)):
            stated = overlay.is_set("insurance", "participation", name)
            if values:
                yield Parameter("Participation", f"{key}.{name}", dict(values), stated)
    if Risk.INFLATION in model.risks:
        yield parameter("Inflation", "insurance.inflation", insurance.inflation)
    offsets = {
        "volatility_adjustment": bool(insurer.market.adjustments),
        "risk_margin": any(isinstance(h.instrument, RunningMargin) for h in insurer.holdings),
    }
    for key in filter(offsets.get, offsets):
        answer = "yes" if getattr(assumptions, key).simulated else "no"
        yield Parameter("Offsets", key, {"simulated": answer}, overlay.is_set(key, "simulated"))
    if Risk.OPERATIONAL in model.risks:
        yield parameter("Operational risk", "insurance.operational", insurance.operational)
    unused = () if assumptions.copula.family == "student" else ("degrees_of_freedom", "scope")
    if len(model.drivers) > 1:
        yield parameter("Dependence", "copula", assumptions.copula, *unused)


def _of_claims(insurer: Insurer, model: ScenarioModel, overlay: Overlay) -> Iterator[Parameter]:
    terms = overlay.assumptions.insurance
    for source in model.exposures.claims:
        if source.is_event and source.name not in insurer.event_tables:
            key = f"insurance.perils.{source.name}"
            values = terms.perils[source.name].model_dump()
            yield Parameter("Natural events", key, values, overlay.is_set(*key.split(".")))
    stopped = insurer.programme.stop_loss_lines
    if ratios := {k.key: terms.loss_ratio[k.key] for k in insurer.lines if k in stopped}:
        stated = overlay.is_set("insurance", "loss_ratio")
        yield Parameter("Expected loss ratios", "insurance.loss_ratio", dict(ratios), stated)


def main_correlations(model: ScenarioModel) -> dict[str, dict[str, float]]:
    """The correlations of the market and credit drivers. One stands for all that are alike."""
    home, rows, seen = model.exposures.currency, {}, set()
    ranked = sorted(enumerate(model.drivers), key=lambda entry: entry[1].member not in ("", home))
    for row, driver in ranked:
        is_main = driver.risk.module in ("Market", "Credit") and not driver.name.startswith(
            "rates_"
        )
        if driver.risk is Risk.CURRENCY and model.currencies.gives_correlations:
            rows[row] = driver.label
        elif is_main and driver.name not in seen:
            seen.add(driver.name)
            families = {Risk.CURRENCY: "Currencies", Risk.GOVERNMENT: Risk.GOVERNMENT.label}
            rows[row] = families.get(driver.risk, driver.label)
    order = sorted(rows, key=lambda row: (rows[row] in model.exposures.currencies, row))
    return {
        rows[row]: {rows[column]: float(model.correlation[row, column]) for column in order}
        for row in order
    }
