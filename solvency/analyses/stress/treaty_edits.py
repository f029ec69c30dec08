"""Changes, adds and drops the rows of a programme. What cannot be done raises ValueError."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from solvency.analyses.stress.treaty_terms import ADD, DROP, KINDS, Edit, TreatySize, plain
from solvency.arrays import grouped
from solvency.inputs.ratings import Rating
from solvency.inputs.reinsurance import TreatyKind, TreatyRow
from solvency.liabilities.reinsurance import Programme, Treaty
from solvency.problems import quoted, suggestion
from solvency.resolution.treaties import programme_of
from solvency.valuation.positions import issuer_key

_ALL, _TOWER = "all", "tower "
_LAYERS = frozenset(TreatyKind) - {TreatyKind.QUOTA_SHARE}
_EXCESS = frozenset(kind for kind in TreatyKind if kind.is_excess)
_SUITED = {
    **dict.fromkeys(("retention", "limit", "premium"), _LAYERS),
    **dict.fromkeys(("reinstatements", "reinstatement_rate", "aggregate_deductible"), _EXCESS),
}
_USUAL_ORDER = (
    *(TreatyKind.PER_RISK, TreatyKind.QUOTA_SHARE),
    *(TreatyKind.PER_EVENT, TreatyKind.STOP_LOSS),
)


@dataclass(eq=False)
class DraftRow:
    row: TreatyRow
    today: Treaty | None = None  # None for a new one
    is_quoted: bool = False  # whether the case gives its premium
    price_factor: float = 1.0  # on the premium that it would have otherwise

    def set(self, **terms: Any) -> None:
        self.row = self.row._replace(**terms)

    @property
    def share(self) -> float:
        return 1.0 if self.row.share is None else self.row.share

    @property
    def bottom(self) -> float:
        return self.row.retention or 0.0

    @property
    def top(self) -> float:
        return math.inf if self.row.limit is None else self.bottom + self.row.limit


class Draft:
    """A programme while a case's changes are made to it, one after the other."""

    def __init__(self, rows: Sequence[TreatyRow], today: Programme) -> None:
        self.entries = [DraftRow(row, treaty) for row, treaty in zip(rows, today, strict=True)]
        self.assumed: list[str] = []
        # A reinsurer keeps its rating though the row that gave it goes.
        rated = today.only(lambda treaty: treaty.reinsurer and treaty.rating is not Rating.UNRATED)
        self._ratings = {issuer_key(treaty.reinsurer): treaty.rating for treaty in rated}
        for entry in self.entries:
            if entry.row.rating is None:
                entry.set(rating=self._ratings.get(issuer_key(entry.row.reinsurer)))

    def apply(self, edit: Edit) -> None:
        if edit.verb == ADD:
            self._add(edit.target, dict(edit.terms))
        elif edit.verb == DROP:
            is_one = "," not in edit.target or self._named(edit.target)
            for target in [edit.target] if is_one else edit.target.split(","):
                self._remove(self._chosen(target.strip()))
        else:
            self._change(edit.target, self._chosen(edit.target), edit.terms)

    def _named(self, name: str) -> list[DraftRow]:
        return [each for each in self.entries if plain(each.row.name) == plain(name)]

    def _chosen(self, target: str) -> list[DraftRow]:
        """A treaty's own name comes before any other meaning of the words."""
        key = plain(target)
        if not self.entries:
            raise ValueError(
                f'there is no treaty, so "{target}" cannot be changed or dropped. List the '
                'treaties on the Reinsurance sheet, or write "add NAME: kind=...".'
            )
        if found := self._named(target):
            return found
        if key == _ALL:
            return list(self.entries)
        if key.startswith(_TOWER):
            return self._tower(self._chosen(target.split(maxsplit=1)[1]))
        if found := [each for each in self.entries if each.row.kind is KINDS.get(key)]:
            return found
        names = {plain(each.row.name): each.row.name for each in self.entries}
        remedy = f"Use {quoted(names.values(), 12)}, a kind, tower NAME or all."
        if (near := suggestion(key, names)).startswith("Did") and key not in KINDS:
            remedy = f'Did you mean "{names[near[len("Did you mean ") + 1 : -2]]}"?'
        raise ValueError(f'there is no treaty "{target}". {remedy}')

    def _programme(self, entries: Sequence[DraftRow]) -> Programme:
        return programme_of([each.row for each in entries], (), ())[0]

    def _towers(self, chosen: Sequence[DraftRow]) -> list[list[DraftRow]]:
        every = ([self.entries[i] for i in each] for each in self._programme(self.entries).towers)
        return [tower for tower in every if any(each in chosen for each in tower)]

    def _tower(self, chosen: Sequence[DraftRow]) -> list[DraftRow]:
        return [each for tower in self._towers(chosen) for each in tower]

    def _remove(self, chosen: Sequence[DraftRow]) -> None:
        self.entries = [each for each in self.entries if each not in chosen]

    def _add(self, name: str, terms: dict[str, Any]) -> None:
        if self._named(name):
            raise ValueError(f'there is a treaty "{name}" already. Give the new one another name.')
        if (kind := terms.pop("kind", None)) is None:
            kinds = ", ".join(each.value for each in TreatyKind)
            raise ValueError(f'"{name}" needs a kind. Give kind= and one of: {kinds}.')
        needed = "retention" if kind in _LAYERS else "share"
        if needed not in terms:
            raise ValueError(f'"{name}" is a {kind.value}, so it needs a {needed}.')
        for field, size in terms.items():
            if isinstance(size, TreatySize):
                size.of(field.replace("_", " "), None)
        alike = {each.row.lines for each in self.entries if each.row.kind is kind}
        if kind.is_excess and "lines" not in terms and len(alike) == 1 and any(alike):
            (terms["lines"],) = alike
            self.assumed.append(
                f'"{name}" joins the tower on {quoted(line.name for line in terms["lines"])}. '
                "Give line= for other lines, or line=all."
            )
        entry = DraftRow(TreatyRow(name, kind, terms.get("lines", ())))
        before = terms.pop("before", None)
        at = self.entries.index(self._chosen(before)[0]) if before else self._usual_place(entry)
        if not before and (later := self._sharing_lines(entry, self.entries[at:])):
            self.assumed.append(
                f'"{name}" applies before {quoted(each.row.name for each in later)}. Give '
                "before=NAME for another order."
            )
        self.entries.insert(at, entry)
        self._change(name, [entry], terms)

    def _sharing_lines(self, new: DraftRow, others: Sequence[DraftRow]) -> list[DraftRow]:
        own, *rest = self._programme([new, *others])
        return [each for each, t in zip(others, rest, strict=True) if t.lines & own.lines]

    def _usual_place(self, new: DraftRow) -> int:
        """In its tower, or else after the last treaty on its lines that usually comes before."""
        near = self._sharing_lines(new, self.entries)
        own, *treaties = self._programme([new, *near])
        pairs = list(zip(near, treaties, strict=True))
        rank = _USUAL_ORDER.index
        earlier = [each for each, t in pairs if (t.kind, t.lines) == (own.kind, own.lines)]
        earlier = earlier or [each for each, t in pairs if rank(t.kind) <= rank(own.kind)]
        return self.entries.index(earlier[-1]) + 1 if earlier else 0

    def _change(self, target: str, chosen: list[DraftRow], terms: dict[str, Any]) -> None:
        def suited(field: str) -> list[DraftRow]:
            kinds = _SUITED.get(field, TreatyKind)
            return [each for each in chosen if each.row.kind in kinds]

        for field in terms:
            if not suited(field):
                kind, name = chosen[0].row.kind.value, field.replace("_", " ")
                raise ValueError(f'"{target}" is a {kind}, which takes no {name}.')
        if "reinsurer" in terms:
            terms = {"rating": self._ratings.get(issuer_key(terms["reinsurer"]))} | terms
        for field, size in terms.items():
            for entry in suited(field) if not isinstance(size, TreatySize) else ():
                entry.set(**{field: size})
        if size := terms.get("aggregate_deductible"):
            for entry in suited("aggregate_deductible"):
                today = entry.row.aggregate_deductible or 0.0
                entry.set(aggregate_deductible=size.of("aggregate deductible", today))
        if terms.keys() & {"retention", "limit"}:
            self._move(target, suited("retention"), terms.get("retention"), terms.get("limit"))
        if size := terms.get("share"):
            self._place(target, chosen, size)
        if size := terms.get("premium"):
            self._quote(target, suited("premium"), size)
        for row in (each.row for each in chosen if each in self.entries):
            is_counted = row.reinstatements not in (None, math.inf) and row.limit is None
            is_paid = terms.get("reinstatement_rate") and row.limit in (None, math.inf)
            if is_counted or is_paid:
                raise ValueError(f'"{row.name}" has reinstatements, so it needs a limit.')

    def _move(
        self,
        target: str,
        layers: list[DraftRow],
        retention: TreatySize | None,
        limit: TreatySize | None,
    ) -> None:
        """The layers count as one, from their lowest retention to their top."""
        tower, *others = self._towers(layers)
        if others:
            raise ValueError(
                f'"{target}" has several towers, which have no one retention or limit. Name one '
                f'treaty, or "tower {tower[0].row.name}".'
            )
        bottom, top = min(each.bottom for each in layers), max(each.top for each in layers)
        start = retention.of("retention", bottom) if retention else bottom
        if not limit and start >= top and bottom == min(each.bottom for each in tower):
            layers, top = tower, max(each.top for each in tower)
        end = start + limit.of("limit", top - bottom) if limit else top
        if not limit and start >= top:
            raise ValueError(
                f"a retention of {start:,.12g} is not below the top of the cover, {top:,.12g}. "
                f'Give "{target}" a limit too, or drop it.'
            )
        if not limit and start != bottom and top < math.inf:
            self.assumed.append(
                f'A new retention of "{target}" leaves the top of the cover at {top:,.12g}, so the '
                "limit follows. Give a limit too to move the top."
            )
        spans = [
            (
                start if each.bottom == bottom else max(each.bottom, start),
                end if each.top == top else min(each.top, end),
            )
            for each in layers
        ]
        for entry, (low, high) in zip(layers, spans, strict=True):
            if high <= low:
                self._drop_empty([entry])
            elif (low, high) != (entry.bottom, entry.top) or entry.today is None:
                is_blank = high == math.inf and entry.row.limit is None and not limit
                entry.set(retention=low, limit=None if is_blank else high - low)

    def _drop_empty(self, entries: Sequence[DraftRow]) -> None:
        self._remove(entries)
        names = quoted(each.row.name for each in entries)
        self.assumed.append(f"Where nothing is left of {names}, it is dropped.")

    def _place(self, target: str, chosen: Sequence[DraftRow], size: TreatySize) -> None:
        """A share is that of a whole layer, which its reinsurers divide as they do today."""

        def layer(entry: DraftRow) -> object:
            row = entry.row
            own = (entry.bottom, entry.top) if row.kind in _LAYERS else row.name
            return row.kind, frozenset(row.lines), own

        for entries in grouped((each for each in chosen if each in self.entries), layer).values():
            today = math.fsum(each.share for each in entries)
            if (share := round(size.of("share", today), 12)) > 1:
                raise ValueError(f'the share of "{target}" would be {share:.0%}, over 100%.')
            for entry in entries:
                entry.set(share=entry.share / today * share)
            if not share:
                self._drop_empty(entries)

    def _quote(self, target: str, layers: Sequence[DraftRow], size: TreatySize) -> None:
        """An amount is for all the rows together."""
        left = [each for each in layers if each in self.entries]
        premiums = [each.row.premium for each in layers]
        today = None if None in premiums else math.fsum(filter(None, premiums))
        amount = size.of("premium", today)
        if size.is_relative:
            for entry in left:
                entry.price_factor *= 1 + size.value
            return
        is_known = all(each.row.premium for each in left)
        weights = [(is_known and each.row.premium) or each.share for each in left]
        for entry, weight in zip(left, weights, strict=True):
            entry.set(premium=amount * weight / math.fsum(weights))
            entry.is_quoted, entry.price_factor = True, 1.0
        if len({(each.bottom, each.top) for each in left}) > 1:
            basis = "today's premiums" if is_known else "their shares"
            self.assumed.append(f'The layers of "{target}" divide its premium by {basis}.')
