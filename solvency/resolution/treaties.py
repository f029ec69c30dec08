"""The `Reinsurance` sheet's rows as a programme, checked against each other and the business."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate, combinations

from solvency.inputs.lines import LINES, Line
from solvency.inputs.ratings import Rating
from solvency.inputs.reinsurance import TreatyKind, TreatyRow
from solvency.liabilities.reinsurance import Programme, Treaty
from solvency.notices import Notice, Notices, assumption, refusal, warning
from solvency.problems import joined, quoted
from solvency.valuation.positions import Holding, issuer_key

_ROUNDING = 1e-9
_DEAREST = 10  # limits: a working layer can cost several
_NON_LIFE = tuple(line for line in LINES.values() if not line.is_life)
_OF_PROPERTY = (
    *("fire and property", "other motor", "marine aviation transport"),
    *("non-proportional property", "non-life"),
)


def programme_of(
    rows: Sequence[TreatyRow], written: Collection[Line], holdings: Iterable[Holding]
) -> tuple[Programme, Notices]:
    """`written` are the lines that can have a claim next year."""
    rated = {h.issuer.key: h.issuer.rating for h in holdings if h.issuer.rating is not None}
    rated |= {issuer_key(row.reinsurer): row.rating for row in rows if row.rating is not None}
    rated.pop("", None)
    programme = Programme(tuple(_treaty(row, rated.get(issuer_key(row.reinsurer))) for row in rows))
    notices = [notice for row in rows for notice in _faults(row, written)]
    notices += _of_towers(rows, programme)
    return programme, (*notices, *_assumed(rows, programme))


def _suited(kind: TreatyKind) -> tuple[Line, ...]:
    return tuple(LINES[n] for n in _OF_PROPERTY) if kind is TreatyKind.PER_EVENT else _NON_LIFE


def _treaty(row: TreatyRow, known: Rating | None) -> Treaty:
    usual = 0.0 if row.kind is TreatyKind.PER_EVENT else math.inf
    rating = known if row.rating is None else row.rating
    return Treaty(
        kind=row.kind,
        share=1.0 if row.share is None else row.share,
        retention=row.retention or 0.0,
        limit=math.inf if row.limit is None else row.limit,
        lines=frozenset(row.lines or _suited(row.kind)),
        reinstatements=usual if row.reinstatements is None else row.reinstatements,
        reinstatement_rate=row.reinstatement_rate or 0.0,
        aggregate_deductible=row.aggregate_deductible or 0.0,
        premium=row.premium,
        commission=row.commission,
        name=row.name,
        reinsurer=row.reinsurer,
        rating=Rating.UNRATED if rating is None else rating,
    )


def _faults(row: TreatyRow, written: Collection[Line]) -> Iterator[Notice]:
    if life := [line.name for line in row.lines if line.is_life]:
        text = (
            f"{quoted(life)} is life business, whose reinsurance goes by its recoverable on the "
            "balance sheet. Treaties are for non-life and health lines."
        )
        yield refusal(row.cell("lines"), text)
    elif absent := [line.name for line in row.lines if line not in written]:
        remedy = f"Use {quoted(k.name for k in written)}, or" if written else "You can"
        text = (
            f'"{row.name}" covers {quoted(absent)}, which has no premium, large claims or '
            f"catastrophe exposure. {remedy} add it on the Underwriting sheet."
        )
        yield refusal(row.cell("lines"), text)
    elif not row.lines and not any(line in written for line in _suited(row.kind)):
        text = (
            f'"{row.name}" has no business to cover: no line that a {row.kind.value} suits has a '
            "premium, large claims or catastrophe exposure. Name its line, or add the business."
        )
        yield refusal(row.cell("lines"), text)
    cover = (row.share or 1.0) * (row.limit or math.inf)
    if (row.premium or 0.0) > _DEAREST * cover:
        yield warning(
            f'{row.cell("premium")}: the premium of "{row.name}" is over {_DEAREST} times its '
            "share of the limit. Check the unit of both."
        )
    if row.reinstatement_rate and row.premium is None:
        text = f'"{row.name}" has paid reinstatements, so it needs the premium that they go by.'
        yield refusal(row.cell("premium"), text)


def _of_towers(rows: Sequence[TreatyRow], programme: Programme) -> Iterator[Notice]:
    treaties = programme.treaties
    for tower in programme.towers:
        for count, index in enumerate(tower, 1):
            if fault := _overlap([treaties[each] for each in tower[:count]]):
                is_share = treaties[index].kind is TreatyKind.QUOTA_SHARE
                yield refusal(rows[index].cell("share" if is_share else "retention"), fault)
                break
        layers = sorted((treaties[each] for each in tower), key=lambda each: each.retention)
        tops = accumulate((each.retention + each.limit for each in layers), max)
        for top, above in zip(tops, layers[1:], strict=False):
            if above.retention > top * (1 + _ROUNDING):
                yield warning(
                    f'No layer covers from {top:,.12g} up to "{above.name}", which starts at '
                    f"{above.retention:,.12g}."
                )
    for first, second in combinations((treaties[tower[0]] for tower in programme.towers), 2):
        is_layer = first.kind is not TreatyKind.QUOTA_SHARE
        if is_layer and first.kind is second.kind and first.lines & second.lines:
            yield warning(
                f'"{second.name}" covers what "{first.name}" leaves, so its retention counts after '
                "those recoveries. For layers of one tower, give them the same line, and put "
                "nothing between them."
            )


def _overlap(tower: Sequence[Treaty]) -> str | None:
    """Where the last of them takes the cover past the whole loss."""
    last = tower[-1]
    if last.kind is TreatyKind.QUOTA_SHARE:
        ceded = math.fsum(treaty.share for treaty in tower)
        text = f'"{last.name}" cedes {ceded:.0%} in all. Some of the business must be retained.'
        return text if ceded > 1 - _ROUNDING else None
    for point in (treaty.retention for treaty in tower):
        inside = [
            t for t in tower if t.retention <= point < (t.retention + t.limit) * (1 - _ROUNDING)
        ]
        if math.fsum(treaty.share for treaty in inside) > 1 + _ROUNDING:
            layers = joined([f'"{t.name}" ({layer_in_words(t)})' for t in inside])
            return (
                f"The layers {layers} overlap from {point:,.12g}. A limit is the layer's width, "
                "and the shares of one layer add up to 100% at most."
            )
    return None


def layer_in_words(treaty: Treaty) -> str:
    limit = "unlimited" if treaty.limit == math.inf else f"{treaty.limit:,.12g}"
    return f"{limit} xs {treaty.retention:,.12g}"


def _assumed(rows: Sequence[TreatyRow], programme: Programme) -> Iterator[Notice]:
    layers = [row for row in rows if row.kind is not TreatyKind.QUOTA_SHARE]
    limited = [row for row in layers if row.limit not in (None, math.inf)]
    blank = [row for row in limited if row.reinstatements is None]
    found = {
        "With no limit given, the cover of {} is taken to be unlimited.": [
            row.name for row in layers if row.limit is None
        ],
        "With no reinstatements given, any number is allowed on {}.": [
            row.name for row in blank if row.kind is TreatyKind.PER_RISK
        ],
        "With no reinstatements given, none is allowed on {}.": [
            row.name for row in blank if row.kind is TreatyKind.PER_EVENT
        ],
        "With no reinstatement rate given, those of {} are taken to be free.": [
            row.name for row in limited if row.reinstatements and row.reinstatement_rate is None
        ],
        "With no premium given for {}, none is counted between gross and net premiums.": [
            row.name for row in layers if row.premium is None
        ],
        "With no rating given, the reinsurer of {} is taken to be unrated.": [
            treaty.name
            for treaty, row in zip(programme, rows, strict=True)
            if treaty.rating is Rating.UNRATED and row.rating is None
        ],
    }
    for text, names in found.items():
        if names:
            yield assumption(text.format(quoted(dict.fromkeys(names))))
