"""What the user is told of how a statement was read."""

from collections.abc import Sequence

from solvency.arrays import grouped
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL
from solvency.problems import counted, joined, quoted
from solvency.readers.cells.numbers import amount_text
from solvency.readers.files.grid import Log
from solvency.readers.statements.choice import name_of
from solvency.readers.statements.columns import AmountColumn
from solvency.readers.statements.headings import SOLVENCY
from solvency.readers.statements.mapping import MAPPED, LabelMap
from solvency.readers.statements.proposals import BY_ARITHMETIC, SMALL, STAND_IN, Proposal
from solvency.readers.statements.sides import Sides
from solvency.readers.statements.subtotals import is_optional

_BY_BASIS = {
    STAND_IN: 'The label hides the make-up, so the type "{}" stands in for {}.',
    BY_ARITHMETIC: "Going by what adds up, these are the owners' {}: {}.",
}
_SAY_ALL = ("other asset", "other liability", "subordinated debt")  # though the label is vague


def note_column(column: AmountColumn, sides: Sides, count: int, is_chosen: bool, log: Log) -> None:
    name = name_of(column)
    noun = "trial balance" if sides.is_ledger else "statement with no types"
    log.tell(f"This is a {noun}. {counted(count, 'row')} were read from {name}.")
    if is_chosen:
        basis = "Solvency II values" if column.key.basis == SOLVENCY else "amounts"
        log.assume(f"The latest {basis} are used, from {name}. Choose others with --amounts.")
    if column.guess:
        log.assume(column.guess)


def note_totals(column: AmountColumn, sides: Sides, log: Log) -> None:
    nodes = (*sides.assets, *sides.owed, *sides.mixed, *sides.equity)
    if totals := [each.entry.label for node in nodes for each in node.walk() if each.parts]:
        log.tell(
            f"These add up other rows, and count only once: {quoted(filter(None, totals), 40)}."
        )
    if sides.sign < 0:
        log.tell("The liabilities are typed as negatives.")
    halves = zip(("assets", "liabilities"), sides.totals, sides.confirmed, strict=True)
    if doubts := [
        f"{side} of {amount_text(total)}" for side, total, is_sure in halves if not is_sure
    ]:
        log.assume(
            f"No total in the file confirms the {joined(doubts)}. Add one to have it checked."
        )
    outside = [node.entry for node in sides.outside if not node.entry.is_total]
    if doubts:
        outside += [entry for entry in column.entries if entry.amount and is_optional(entry)]
    if outside:
        say = log.warn if doubts else log.tell
        say(
            f"These stand outside the totals, and do not count: {quoted(e.label for e in outside)}."
        )


def note_types(found: Sequence[Proposal], mapping: LabelMap, log: Log) -> None:
    for (basis, kind), own in grouped(found, lambda each: (each.basis, each.row.kind)).items():
        items = quoted(each.row.item for each in own)
        if basis == SMALL:
            log.warn(
                f'These labels are not known. Being small, they have the type "{kind}": {items}.'
            )
        elif basis in _BY_BASIS and kind not in _SAY_ALL:
            log.assume(_BY_BASIS[basis].format(kind, items))
    new = [each.row for each in found if each.basis != MAPPED]
    new = [row for row in new if row.kind not in (GOODWILL, ACQUISITION_COSTS, "")]
    if mapping and new:
        items = quoted((row.item for row in new), 12)
        log.warn(f"These rows are new to the mapping, so their labels gave their types: {items}.")
    if new or not mapping:
        log.assume('The rows\' types come from their labels. "solvency check" shows each, and why.')
