"""An insurer with other treaties."""

from dataclasses import replace
from typing import Any, NamedTuple

from solvency.inputs.sheet import Underwriting
from solvency.liabilities.reinsurance import NO_COVER, Programme
from solvency.liabilities.volumes import Volumes, ceded_share
from solvency.valuation.insurer import Insurer

_NET = ("premium", "last_premium", "future_premium", "written_premium")


class Renewal(NamedTuple):
    """The named treaties give way to these. Gross premiums stay, and net ones follow.

    Past premiums are restated too, so the volumes are those of a programme that has run for a
    year. Provisions and their recoverables stay as they are.
    """

    treaties: Programme

    def applied_to(self, insurer: Insurer) -> Insurer:
        """Raises ValueError where a line would be left with no net premium."""
        lines, old = dict(insurer.lines), insurer.programme
        shown = (ceded_share(v, v.premium or 0.0, v.gross_premium) for v in lines.values())
        read = [t for t in shown if t is not NO_COVER and t.lines <= self.treaties.lines]
        unnamed = (*read, *old.only(lambda treaty: not treaty.name))
        new = Programme((*unnamed, *self.treaties.only(lambda treaty: treaty.name)))
        gross = {line: each.gross_premium for line, each in lines.items()}
        before, after = (each.premiums(gross)[0] for each in (Programme((*read, *old)), new))
        for line in lines.keys() & (old.lines | new.lines):
            if gross[line] and after[line] <= 0:
                raise ValueError(f"the treaties would cost all the premium of {line.name}.")
            factor = after[line] / before[line] if gross[line] else 1.0
            lines[line] = _restated(lines[line], factor, new.on(line))
        budgeted = Programme((*read, *(old if insurer.budgeted is None else insurer.budgeted)))
        return replace(insurer, lines=lines, programme=new, budgeted=budgeted)


def _restated(volumes: Volumes, factor: float, cover: Programme) -> Volumes:
    is_same = cover.has_layers == (volumes.cover or Programme()).has_layers

    def restated(row: Underwriting) -> Underwriting:
        amounts: dict[str, Any] = {name: getattr(row, name) for name in _NET}
        return replace(
            row,
            gross_premium=row.gross_premium or row.last_premium or row.premium,
            non_proportional_cover=row.non_proportional_cover if is_same else None,
            **{name: amount and amount * factor for name, amount in amounts.items()},
        )

    rows = volumes.rows or (Underwriting(volumes.line, volumes.premium),) * bool(volumes.premium)
    premium = volumes.premium and volumes.premium * factor
    return replace(volumes, rows=tuple(map(restated, rows)), premium=premium, cover=cover)
