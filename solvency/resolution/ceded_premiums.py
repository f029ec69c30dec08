"""Gross and net premiums of the lines that have treaties.

A net premium is never netted again: the treaties give the gross one from it. A line with only a
gross premium is netted by them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvency.inputs.lines import Line
from solvency.inputs.reinsurance import TreatyRow
from solvency.inputs.sheet import Underwriting
from solvency.liabilities.reinsurance import Programme
from solvency.liabilities.volumes import Lines, Volumes
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import quoted

_STEPS = 200
_SLACK = 0.05  # of a premium
_NET_ALREADY = assumption(
    "Net premiums, recoverables and entered charges are taken to be net of the treaties already. "
    "The treaties net only what is gross: catastrophe exposures, large claims and event losses."
)


def with_treaties(
    lines: Lines, given: Sequence[Underwriting], programme: Programme, rows: Sequence[TreatyRow]
) -> tuple[Lines, Notices]:
    """`given` are the Underwriting sheet's rows, with their blanks."""
    if not programme:
        return lines, ()
    covered = {k: v for k, v in lines.items() if k in programme.lines and (v.premium or 0.0) > 0}
    with_net = {row.line for row in given if _has_net(row)}
    gross_only = {row.line for row in given if row.gross_premium} - with_net
    gross = _gross(covered, gross_only, programme)
    net = programme.premiums(gross)[0]
    found, notices = dict(lines), [_NET_ALREADY]
    for line, volumes in lines.items():
        if line in covered and net[line] <= 0:
            text = f"The treaties cost all the gross premium of {line.name}. Check their premiums."
            notices.append(refusal(_first(rows, programme, line).cell("premium"), text))
        elif line in gross_only and line in covered:
            found[line] = _netted(volumes, net[line] / gross[line])
        elif line in covered:
            stated = gross | {line: volumes.gross_premium}
            left = programme.premiums(stated)[0][line]
            notices += _against_stated(volumes, left, _first(rows, programme, line))
            found[line] = _grossed_up(volumes, gross[line] / net[line])
        if line in programme.lines or volumes.gross_premium <= (volumes.premium or 0.0):
            found[line] = replace(found[line], cover=programme.on(line))
    if names := [line.name for line in covered if line in gross_only]:
        text = f"With only a gross premium for {quoted(names)}, the treaties give the net one."
        notices.append(assumption(text))
    return found, tuple(notices)


def _has_net(row: Underwriting) -> bool:
    return any(each is not None for each in (row.premium, row.last_premium, row.written_premium))


def _gross(lines: Lines, known: set[Line], programme: Programme) -> dict[Line, float]:
    """Lines share a layer's premium by their own, so it is found step by step."""
    given = {line: volumes.premium or 0.0 for line, volumes in lines.items()}
    layers = math.fsum(treaty.premium or 0.0 for treaty in programme)
    kept = {line: programme.kept_share(line) for line in given if line not in known}
    gross = given | {line: (given[line] + layers) / share for line, share in kept.items()}
    for _ in range(_STEPS):
        net = programme.premiums(gross)[0]
        gaps = {line: (given[line] - net[line]) / share for line, share in kept.items()}
        gross |= {line: gross[line] + gap for line, gap in gaps.items()}
        if all(abs(gap) < 1e-13 * gross[line] for line, gap in gaps.items()):
            break
    return gross


def _first(rows: Sequence[TreatyRow], programme: Programme, line: Line) -> TreatyRow:
    return next(row for row, treaty in zip(rows, programme, strict=True) if line in treaty.lines)


def _netted(volumes: Volumes, factor: float) -> Volumes:
    rows = tuple(replace(row, premium=row.premium and row.premium * factor) for row in volumes.rows)
    return replace(volumes, rows=rows, premium=(volumes.premium or 0.0) * factor)


def _grossed_up(volumes: Volumes, factor: float) -> Volumes:
    def filled(row: Underwriting) -> Underwriting:
        net = row.last_premium or row.premium
        return row if row.gross_premium else replace(row, gross_premium=net and net * factor)

    rows = volumes.rows or (Underwriting(volumes.line, volumes.premium),)
    return replace(volumes, rows=tuple(map(filled, rows)))


def _against_stated(volumes: Volumes, left: float, row: TreatyRow) -> Iterator[Notice]:
    """`left` is what the treaties leave of the gross premium that is stated."""
    if not all(each.gross_premium for each in volumes.rows) or not volumes.rows:
        return
    gross, name = volumes.gross_premium, volumes.line.name
    shown, explained = gross - (volumes.premium or 0.0), gross - left
    amounts = (
        f"The treaties cede {explained:,.0f} of the premium of {name}, but its gross and net "
        f"premiums on the Underwriting sheet are {shown:,.0f} apart."
    )
    if explained - shown > _SLACK * gross and shown < explained / 2:
        remedy = "Give the premium net of these treaties, or leave it blank to have it worked out."
        yield refusal(row.cell("name"), f"{amounts} So it is unclear which is net. {remedy}")
    elif abs(explained - shown) > _SLACK * gross:
        yield warning(f"{amounts} Only the treaties that are listed net its losses.")
