"""Each line's triangle, as the payments and the blank value of its claims provisions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from solvency.inputs.lines import Line
from solvency.inputs.rows import CashFlows, PositionRow
from solvency.inputs.sheet import BalanceSheet, Reporting
from solvency.inputs.triangles import Triangle
from solvency.inputs.types import BEST_ESTIMATE, RECOVERABLE
from solvency.liabilities.triangles.development import NoEstimate
from solvency.liabilities.triangles.estimate import ClaimsReserve
from solvency.liabilities.triangles.review import reviewed
from solvency.liabilities.triangles.specific import Experience, experience_of
from solvency.liabilities.volumes import Lines
from solvency.market.market import Market
from solvency.notices import Method, Notice, Notices, assumption, refusal, warning
from solvency.problems import quoted

_MISFIT = 0.2  # of the value: more than expenses and judgement usually add or take
_DAYS_APART = 15

Reserves = Mapping[Line, ClaimsReserve]


def reserves_of(sheet: BalanceSheet) -> tuple[Reserves, Notices]:
    found = [(triangle.line, *reviewed(triangle)) for triangle in sheet.triangles]
    reserves = {line: reserve for line, reserve, _ in found if line and reserve}
    return reserves, tuple(notice for _, _, notices in found for notice in notices)


def is_of_claims(row: PositionRow) -> bool:
    return row.type in (BEST_ESTIMATE, RECOVERABLE) and row.legal_class != "premium provision"


def with_patterns(
    rows: Sequence[PositionRow], reserves: Reserves, market: Market
) -> tuple[list[PositionRow], Notices]:
    """A row's own cash flows come first. Recoverables follow the pattern of the claims."""
    found = list(rows)
    notices: list[Notice] = []
    for line, reserve in reserves.items():
        indices = [i for i, row in enumerate(rows) if row.line is line and is_of_claims(row)]
        own = [rows[index] for index in indices]
        ceded = math.fsum(row.value for row in own if row.type is RECOVERABLE)
        for index in indices:
            if _takes_pattern(rows[index]):
                found[index] = _with_pattern(rows[index], reserve, ceded, market)
        changed = [rows[index] for index in indices if found[index] is not rows[index]]
        notices += _of_blanks(own, changed, reserve)
        notices += _of_patterns(changed, reserve.triangle, ceded)
        notices += _of_fit(own, reserve, ceded, market)
    return found, tuple(notices)


def _takes_pattern(row: PositionRow) -> bool:
    return row.cash_flows is None and row.maturity is None and bool(row.value or row.is_blank)


def _worth(reserve: ClaimsReserve, currency: str | None, market: Market) -> float:
    return reserve.payments.value(market.curves[market.provisions_key(currency or market.currency)])


def _with_pattern(
    row: PositionRow, reserve: ClaimsReserve, ceded: float, market: Market
) -> PositionRow:
    worth = _worth(reserve, row.currency, market)
    if worth <= 0 or reserve.amount <= 0:
        return row
    value = row.value
    if row.is_blank:
        value = worth + (ceded if reserve.triangle.selection.is_net else 0.0)
    years, amounts = reserve.payments.scaled(value / worth)
    flows = CashFlows(tuple(years.tolist()), tuple(amounts.tolist()))
    return row._replace(value=value, cash_flows=flows, duration=None)


def _of_blanks(
    rows: Sequence[PositionRow], changed: Sequence[PositionRow], reserve: ClaimsReserve
) -> Iterator[Notice]:
    triangle = reserve.triangle
    blanks = [row for row in rows if row.is_blank and row.cash_flows is None]
    for row in blanks:
        if row is not blanks[0]:
            cause = f'{triangle.title} values only one row, which is "{blanks[0].item}"'
        elif row.maturity is not None:
            cause = f"With a maturity, the row does not follow {triangle.name}"
        elif row not in changed:
            cause = f"{triangle.title} gives a reserve of nil or less"
        else:
            plus = ", plus the recoverables" if triangle.selection.is_net else ""
            yield assumption(
                f'With no value given, "{row.item}" is the discounted reserve of {triangle.name}'
                f"{plus}. Nothing is added for expenses that the triangle does not hold."
            )
            others = (r.item for r in rows if r.type is BEST_ESTIMATE and r not in blanks)
            if items := quoted(others):
                yield warning(
                    f'"{row.item}" takes the whole reserve of {triangle.name}, and {items} comes '
                    "on top. If that is for future claims, give it the class premium provision."
                )
            continue
        yield refusal(row.cell("value"), f"value is missing. {cause}. Give the value.")


def _of_patterns(
    changed: Sequence[PositionRow], triangle: Triangle, ceded: float
) -> Iterator[Notice]:
    if items := quoted(row.item for row in changed if not row.is_blank or row.duration is not None):
        has_durations = any(row.duration is not None for row in changed)
        instead = ", in place of the duration given" if has_durations else ""
        yield assumption(f"The payments of {items} follow {triangle.name}{instead}.")
    if ceded and triangle.selection.is_net is None:
        yield assumption(
            f"{triangle.title} is taken to be gross of reinsurance. If it is net, say so on the "
            "Reserving sheet."
        )
    if ceded and triangle.selection.is_specific and not triangle.selection.is_net:
        yield warning(
            f"Annex XVII asks for claims net of reinsurance, but {triangle.name} is gross. That "
            "gives the same deviation only under a quota share.",
            Method.FORMULA,
        )


def _of_fit(
    rows: Sequence[PositionRow], reserve: ClaimsReserve, ceded: float, market: Market
) -> Iterator[Notice]:
    triangle, owed = reserve.triangle, [row for row in rows if row.type is BEST_ESTIMATE]
    if not owed:
        yield warning(
            f"The balance sheet has no claims best estimate for {triangle.name}, so its reserve of "
            f"{reserve.amount:,.0f} is not added to the liabilities. If it is missing, add a row "
            "for the line, and leave its value blank."
        )
    elif not any(row.is_blank for row in owed):
        is_net = triangle.selection.is_net
        shown = math.fsum(row.value for row in owed) - (ceded if is_net else 0.0)
        worth = _worth(reserve, None, market)
        if abs(worth - shown) > _MISFIT * abs(shown):
            yield warning(
                f"{triangle.title} gives a discounted reserve of {worth:,.0f}, but the balance "
                f"sheet shows {shown:,.0f} {'net' if is_net else 'gross'} of reinsurance. That "
                "value is kept, with the triangle's risk in proportion. Check the unit, the tail, "
                "whether the triangle is net, and that premium provisions have their class."
            )


def with_reserves(lines: Lines, reserves: Reserves, company: Reporting) -> tuple[Lines, Notices]:
    found, notices = dict(lines), []
    for line, reserve in reserves.items():
        triangle = reserve.triangle
        if triangle.date and abs((triangle.date - company.date).days) > _DAYS_APART:
            text = (
                f"The latest diagonal of {triangle.name} ends on {triangle.date}, but the "
                f"valuation date is {company.date}. It is used as if it ended then."
            )
            notices.append(warning(text))
        experience, refusals = asked_experience(triangle)
        notices += refusals
        if line in found:
            found[line] = replace(found[line], reserve=reserve, experience=experience)
    return found, tuple(notices)


def asked_experience(triangle: Triangle) -> tuple[Experience | None, Notices]:
    """None unless the undertaking-specific deviation is asked for."""
    try:
        return (experience_of(triangle) if triangle.selection.is_specific else None), ()
    except NoEstimate as error:
        text = f"Annex XVII gives no undertaking-specific deviation, as {triangle.name} {error}"
        return None, (refusal(triangle.place, text),)
