"""Gives an insurer its treaties, and the gross claims that they cover."""

from collections.abc import Iterator
from dataclasses import replace

from solvency.arrays import grouped
from solvency.inputs.legal import EXPOSED_LINES
from solvency.inputs.lines import LINES, Line
from solvency.inputs.natural import BEARERS
from solvency.inputs.reinsurance import TreatyKind
from solvency.inputs.sheet import BalanceSheet
from solvency.liabilities.reinsurance import Treaty
from solvency.liabilities.severities import EventTable
from solvency.liabilities.volumes import Lines
from solvency.notices import Notice, Notices, refusal, refusals, warning
from solvency.resolution.ceded_premiums import with_treaties
from solvency.resolution.large_claims import sources_of
from solvency.resolution.treaties import programme_of
from solvency.valuation.insurer import Insurer

_USUAL_SUMS = (20, 50_000)  # over the premium


def with_reinsurance(insurer: Insurer, sheet: BalanceSheet) -> tuple[Insurer, Notices]:
    sources, of_claims = sources_of(sheet.large_claims, insurer.assumptions.insurance)
    tables = {each.peril: EventTable.of(each.rates, each.losses) for each in sheet.event_losses}
    insurer = replace(insurer, large_claims=sources, event_tables=tables)
    programme, of_treaties = programme_of(sheet.treaties, exposed_lines(insurer), insurer.holdings)
    if refusals(of_treaties):
        return insurer, (*of_claims, *of_treaties)
    lines, of_premiums = with_treaties(insurer.lines, sheet.underwriting, programme, sheet.treaties)
    notices = [*of_claims, *of_treaties, *of_premiums, *_of_sums_insured(insurer, lines)]
    retentions = [each.amount for each in sheet.exposures if each.name == "retention"]
    cover = Treaty(TreatyKind.PER_EVENT, retention=sum(retentions)) if retentions else None
    if cover and (layers := [row for row in sheet.treaties if row.kind.is_excess]):
        text = (
            "The retention on the Catastrophe sheet stands for an excess of loss too, so it is "
            "unclear which applies. Remove that retention, and list its cover here."
        )
        notices.append(refusal(layers[0].cell("retention"), text))
    return replace(insurer, lines=lines, programme=programme, event_cover=cover), tuple(notices)


def _of_sums_insured(insurer: Insurer, lines: Lines) -> Iterator[Notice]:
    """Of the most widely covered peril, against the premium."""
    own = lines.get(LINES[BEARERS[0]])
    perils = grouped(insurer.sums_insured, lambda row: row.peril).values()
    insured = max((sum(row.property for row in rows) for rows in perils), default=0.0)
    if insured and own and own.gross_premium > 0:
        times = insured / own.gross_premium
        if not _USUAL_SUMS[0] < times < _USUAL_SUMS[1]:
            yield warning(
                f"The property sums insured on the Natural catastrophe sheet are {times:,.3g} "
                f"times the gross premium of {own.line.name}. Hundreds or thousands of times is "
                "usual. Check their unit, and that every zone is there."
            )


def exposed_lines(insurer: Insurer) -> list[Line]:
    """The non-life and health lines that can have a claim next year."""
    names = {line.name for line, each in insurer.lines.items() if (each.premium or 0.0) > 0}
    names |= {source.name for source in insurer.large_claims}
    if "non-life" not in names:
        names |= {EXPOSED_LINES.get(each.name, "") for each in insurer.exposures}
        names |= set(BEARERS[:1] if insurer.event_tables else ())
        for row in insurer.sums_insured:
            sums = row.property or row.premium, row.motor, row.marine
            names |= {name for name, amount in zip(BEARERS, sums, strict=True) if amount}
    return [line for name, line in LINES.items() if name in names and not line.is_life]
