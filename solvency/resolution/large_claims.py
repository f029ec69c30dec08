"""Each line's law of large claims, as given or fitted to past claims."""

import math
from collections.abc import Sequence

from solvency.assumptions.schema import Insurance
from solvency.inputs.claims import LargeClaims
from solvency.liabilities.claim_sources import ClaimSource
from solvency.liabilities.severities import Lognormal, Pareto, Severity
from solvency.notices import Notice, Notices, assumption, refusal, warning

_FEWEST, _ENOUGH = 3, 20  # past claims


def sources_of(
    rows: Sequence[LargeClaims], terms: Insurance
) -> tuple[tuple[ClaimSource, ...], Notices]:
    sources, notices = [], list[Notice]()
    for row in rows:
        law, said = _fitted(row) if row.history else (_stated(row), ())
        notices += said
        if law and law.rate:
            shares = ((row.line, 1.0),)
            sources.append(ClaimSource(row.line.name, law, shares, False, terms.most_drawn.given))
    return tuple(sources), tuple(notices)


def _stated(row: LargeClaims) -> Severity:
    rate, most = row.frequency or 0.0, row.maximum or math.inf
    if row.mean:
        return Lognormal(rate, row.mean, row.deviation or 0.0, most)
    assert row.threshold
    assert row.tail_index
    return Pareto(rate, row.threshold, row.tail_index, most)


def _fitted(row: LargeClaims) -> tuple[Pareto | None, Notices]:
    """By maximum likelihood. A claim at the maximum is taken to have been cut there."""
    years, most = [year for year, _ in row.history], row.maximum or math.inf
    threshold = row.threshold or min((a for _, a in row.history if a > 0), default=math.inf)
    amounts = [amount for _, amount in row.history if amount >= threshold]
    whole = sum(amount < most for amount in amounts)
    logs = math.fsum(math.log(min(amount, most) / threshold) for amount in amounts)
    name = f"the large claims of {row.line.name}"
    if not row.tail_index and (whole < _FEWEST or logs <= 0):
        text = (
            f"There are too few of {name} to fit: it takes {_FEWEST} of different sizes above the "
            "threshold. Give their frequency, threshold and tail index instead."
        )
        return None, (refusal(row.place, text),)
    span, index = max(years) - min(years) + 1, row.tail_index or whole / logs
    if index <= 1 and not row.maximum:
        text = (
            f"The tail index fitted to {name} is {index:.2f}, at which they have no mean. Give "
            "their maximum, such as the largest policy limit."
        )
        return None, (refusal(row.place, text),)
    law = Pareto(row.frequency or len(amounts) / span, threshold, index, most)
    notices = [
        assumption(
            f"Fitted to {len(amounts)} claims from {min(years)} to {max(years)}, {name} have "
            f"a yearly frequency of {law.rate:.3g} above {threshold:,.12g}, and a tail index of "
            f"{index:.3g}. Past claims are taken to be at today's prices and volume of business."
        )
    ]
    if whole < _ENOUGH and not row.tail_index:
        text = (
            f"With only {whole} claims, the tail index fitted to {name} has a standard error of "
            f"about {index / math.sqrt(whole):.2g}, which the simulation does not allow for."
        )
        notices.append(warning(text))
    return law, tuple(notices)
