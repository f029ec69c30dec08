"""Each line's premiums, with stand-ins where only its provisions are known."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from solvency.arrays import grouped
from solvency.assumptions.schema import Assumptions
from solvency.inputs.sheet import BalanceSheet, Underwriting
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE
from solvency.liabilities.volumes import Lines, Volumes
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import quoted
from solvency.resolution.template_risks import TemplateRisks
from solvency.valuation.insurer import with_provisions
from solvency.valuation.positions import Position

_SLACK, _UNMARKED_SLACK = 0.05, 0.5
_UNSPLIT = ("non-life", "health")  # totals, which may hold other lines too


def lines_of(
    sheet: BalanceSheet, positions: Sequence[Position], assumptions: Assumptions
) -> tuple[Lines, Notices]:
    """`positions` are those of the sheet's rows, in the same order."""
    given = {}
    for line, own in grouped(sheet.underwriting, lambda row: row.line).items():
        rows = tuple(replace(row, premium=_next_premium(row)) for row in own)
        premiums = [row.premium for row in rows if row.premium is not None]
        given[line] = Volumes(line, rows, sum(premiums) if premiums else None)
    template = TemplateRisks(sheet, positions, with_provisions(given, positions), assumptions)
    listed = (each for line, each in template.lines.items() if line not in template.totals)
    return template.lines, (*_gaps(sheet, template), *_mismatches(listed), *template.notices)


def _mismatches(lines: Iterable[Volumes]) -> Iterator[Notice]:
    """Between the `Underwriting` sheet's provisions and the balance sheet's."""
    for each in lines:
        if not each.provisions or each.line.is_life or each.line.name in _UNSPLIT:
            continue
        # With no premium provision marked, the balance sheet's figure may include one.
        slack = _SLACK if each.premium_provision else _UNMARKED_SLACK
        for field, shown, most in (
            ("best_estimate", each.net, _SLACK),
            ("claims_provision", each.net - each.premium_provision, slack),
        ):
            given = [getattr(row, field) for row in each.rows]
            if given and None not in given and abs(sum(given) - shown) > most * abs(shown):
                yield warning(
                    f"The {field.replace('_', ' ')} of {each.line.name} on the Underwriting sheet "
                    f"is {sum(given):,.0f}, but the balance sheet shows {shown:,.0f} net of "
                    "reinsurance. Check both."
                )


def _next_premium(row: Underwriting) -> float | None:
    if row.premium is not None:
        return row.premium
    last = [p for p in (row.last_premium, row.written_premium, row.gross_premium) if p is not None]
    return max(last[0], 0.0) if last else None


def _gaps(sheet: BalanceSheet, template: TemplateRisks) -> Iterator[Notice]:
    if any(
        r.premium is None and _next_premium(r) and not r.line.is_life for r in sheet.underwriting
    ):
        yield assumption("Where next year's premium is not given, it is taken to be last year's.")
    unlined = [row for row in sheet.positions if row.value and row.line is None]
    if items := [row.item for row in unlined if row.type is BEST_ESTIMATE]:
        yield warning(
            f"With no line of business, {quoted(items)} has interest rate risk only: no insurance "
            "or operational risk is counted for it. Fill in the line column."
        )
    if items := [row.item for row in unlined if row.type is RECOVERABLE]:
        yield assumption(f"With no line of business, {quoted(items)} offsets no insurance loss.")
    if without := [
        line.name
        for line, each in template.lines.items()
        if not line.is_life and each.premium is None and each.provisions
        if line not in template.totals
    ]:
        yield warning(
            f"No premium is given for {quoted(without)}, so no premium or catastrophe risk is "
            "counted there. Add it on the Underwriting sheet, or enter 0 for a line in run-off."
        )
