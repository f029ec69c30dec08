"""What the simulated claims assume, and where their amounts do not fit each other."""

import math
from collections.abc import Iterator

from solvency.analyses.sizing.charges import Charges
from solvency.analyses.sizing.claims import LAW_LEVEL, drawn_means
from solvency.inputs.reinsurance import TreatyKind
from solvency.liabilities.severities import Pareto, yearly_quantile
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.natural import gross_perils, property_line
from solvency.valuation.claims import ClaimsModel

_FAR_APART = 10.0
_SLIGHT_LOSS = 0.002  # of the premium, at 1 in 200
_HARDLY_EVER, _NEARLY_ALWAYS = 1e-4, 0.95  # of a layer, for its expected loss
_CHECK = "Check its amounts and their unit."


def review(charges: Charges, model: ClaimsModel | None) -> Iterator[Notice]:
    insurer, business, sources = charges.insurer, charges.business, charges.sources
    terms, perils = insurer.assumptions.insurance, sources.perils
    if sources.overruled:
        yield warning(
            f"An entered charge sizes the risk in place of the simulated losses of "
            f"{quoted(sources.overruled)}. It is net already, so no treaty changes it."
        )
    if by_zone := [peril for peril in perils if peril not in insurer.event_tables]:
        yield assumption(
            f"With no event losses for {joined(by_zone)}, events have a typical frequency and tail "
            "(insurance.perils), and meet the formula's gross loss at 1 in 200. Each strikes the "
            "whole portfolio, whatever its countries."
        )
    if insurer.event_tables.keys() & perils:
        yield assumption(f"The only natural perils that are drawn are {quoted(perils, 9)}.")
    for line, mean in drawn_means(sources).items():
        premium = business[line].gross_premium if line in business else 0.0
        if mean > max(terms.loss_ratio[line.key], 1.0) * premium:
            yield warning(
                f"Large claims and events on {line.name} are expected to cost {mean:,.0f} a year, "
                f"against a gross premium of {premium:,.0f}. The simulation takes that cost to be "
                "paid for, and counts only what exceeds it. Check the amounts and their unit."
            )
    idle = {TreatyKind.PER_RISK: list[str](), TreatyKind.PER_EVENT: []}
    for treaty in insurer.programme.only(lambda treaty: treaty.kind.is_excess):
        if not any(treaty.covers(source.usual_year) for source in sources.drawn):
            idle[treaty.kind].append(treaty.name)
    sheets = "Large claims", "Natural catastrophe or Event losses"
    for names, sheet in zip(idle.values(), sheets, strict=True):
        if names:
            yield warning(
                f"No loss is drawn for {quoted(dict.fromkeys(names))} to cover, so it lowers only "
                f"the man-made catastrophes that exposures give. Fill in the {sheet} sheet."
            )
    by_year = insurer.programme.only(lambda treaty: treaty.name and not treaty.kind.is_excess)
    written = [
        line for line, each in business.items() if line in by_year.lines and each.premium > 0
    ]
    if written:
        ratios = joined([f"{terms.loss_ratio[line.key]:.0%} on {line.name}" for line in written])
        yield assumption(
            f"The expected recoveries of {quoted(each.name for each in by_year)} go by gross loss "
            f"ratios of {ratios}. They decide what that cover costs, so set your own under "
            "insurance.loss_ratio."
        )
    yield from _of_event_tables(charges)
    yield from _of_layers(model) if model else ()


def _of_event_tables(charges: Charges) -> Iterator[Notice]:
    insurer, legal = charges.insurer, gross_perils(charges.insurer, charges.rules)
    tables = {k: v for k, v in insurer.event_tables.items() if k in charges.sources.perils}
    losses = {peril: yearly_quantile(table, LAW_LEVEL) for peril, table in tables.items()}
    for peril in filter(legal.get, losses):
        loss, gross = losses[peril], math.fsum(legal[peril].values())
        text = (
            f"The event losses of {peril} cost {loss:,.0f} at 1 in 200, against the formula's "
            f"gross loss of {gross:,.0f}."
        )
        is_near = gross / _FAR_APART < loss < gross * _FAR_APART
        yield assumption(text) if is_near else warning(f"{text} Check the unit of both sheets.")
    line = charges.business.get(property_line(insurer))
    largest = max((float(table.bins.sizes[0]) for table in tables.values()), default=math.inf)
    if line and largest < _SLIGHT_LOSS * line.gross_premium:
        yield warning(
            f"The largest of the event losses is {largest:,.3g}, against a gross premium of "
            f"{line.gross_premium:,.0f} on {line.line.name}. Check their unit."
        )


def _of_layers(model: ClaimsModel) -> Iterator[Notice]:
    for each in model.year.costs(model.programme):
        treaty = each.treaty
        covered = [source for source in model.year.sources if treaty.covers(source.usual_year)]
        if treaty.kind is TreatyKind.QUOTA_SHARE or (treaty.kind.is_excess and not covered):
            continue
        paid, name = each.recoveries / treaty.share, f'"{treaty.name}"'
        limits = treaty.reinstatements + 1 if treaty.kind.is_excess else 1
        if paid < _HARDLY_EVER * min(treaty.limit, treaty.retention):
            yield warning(f"{name} is hardly ever reached by the losses that are drawn. {_CHECK}")
        elif paid > _NEARLY_ALWAYS * limits * treaty.limit:
            yield warning(f"{name} is used up in nearly every year. {_CHECK}")
        for source in covered:
            least = source.law.threshold if isinstance(source.law, Pareto) else 0.0
            if not source.is_event and treaty.retention < least:
                yield warning(
                    f"{name} starts below the large claims of {source.name}, at "
                    f"{least:,.12g}. It recovers nothing of the smaller claims, which are not "
                    "drawn one by one. Lower that threshold."
                )
