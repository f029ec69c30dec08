"""The forms in which positions come. The first recogniser that knows the form reads it."""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import Company
from solvency.inputs.statement import Statement
from solvency.inputs.totals import Totals
from solvency.readers.cells.layout import find_table
from solvency.readers.files.grid import Grid, Log, text_of
from solvency.readers.files.opening import InputFile
from solvency.readers.statements.choice import preferred, statement_columns
from solvency.readers.statements.columns import AmountColumn
from solvency.readers.statements.headings import BOOK
from solvency.readers.statements.mapping import LabelMap
from solvency.readers.statements.statement import read_statement
from solvency.readers.statements.vocabulary import side_named
from solvency.readers.templates.s0201 import read_template
from solvency.readers.templates.s0201_pages import Page
from solvency.readers.workbook import forms
from solvency.readers.workbook.positions import HEADINGS, REQUIRED, read_positions

_WHAT_IS_READ = (
    "Give a statement with labels and amounts of both assets and liabilities; or list the "
    'positions under the headings "item", "type" and "value"; or give the template S.02.01.02 '
    "with a column of its row codes, R0030 to R1000."
)


class Candidates:
    """The sheets that may hold the positions, and the options that bear on reading them."""

    def __init__(
        self,
        grids: Sequence[Grid],
        others: Sequence[Grid],
        liabilities: InputFile | None,
        mapping: LabelMap,
        amounts: str | None,
    ) -> None:
        self.grids, self.others = grids, others
        self.liabilities, self.mapping, self.amounts = liabilities, mapping, amounts
        self.wants_statement = bool(mapping) or amounts is not None

    @cached_property
    def pages(self) -> list[list[Page]]:
        return [forms.template_pages(grid) for grid in self.grids]

    @cached_property
    def columns(self) -> list[AmountColumn]:
        return statement_columns([*self.grids, *self.others], self.mapping.words)


class Recognised(NamedTuple):
    positions: list[PositionRow]
    company: Company  # as the titles complete it
    unread: frozenset[str] = frozenset()  # the items that were refused
    statement: Statement | None = None
    sheets: tuple[str, ...] = ()  # those that a statement stands on


Recogniser = Callable[[Candidates, Company, Log], Recognised | None]


def recognised(given: Candidates, company: Company, log: Log) -> Recognised:
    for recogniser in RECOGNISERS:
        if found := recogniser(given, company, log):
            if given.wants_statement and not found.sheets and not log.problems:
                option = "--mapping" if given.mapping else "--amounts"
                log.refuse(
                    option, "This is for a statement with no types or row codes. Leave it out."
                )
            return found
    for grid, pages in zip(given.grids, given.pages, strict=True):
        if not pages:
            log.refuse(grid.name, f"{forms.why_unread(grid)} {_WHAT_IS_READ}")
    return Recognised([], company)


def _template(given: Candidates, company: Company, log: Log) -> Recognised | None:
    """S.02.01.02. A statement can borrow its labels, so with no codes both are tried."""
    if not all(given.pages):
        return None
    pages = [page for own in given.pages for page in own]
    if given.liabilities and not forms.add_liabilities(pages, given.liabilities, log):
        return Recognised([], company)
    if given.liabilities or not all(page.is_labelled for page in pages):
        return Recognised(*read_template(pages, company, log))
    as_template, as_statement = copy.deepcopy(log), copy.deepcopy(log)
    found = Recognised(*read_template(pages, company, as_template))
    is_worth_trying = as_template.problems or any(c.key.basis == BOOK for c in given.columns)
    other = _statement(given, company, as_statement) if is_worth_trying else None
    statement = other.statement if other else None
    is_book = any(each.key.basis == BOOK for each in preferred(given.columns, None, company.date))
    has_both_bases = statement is not None and bool(statement.book_rows)
    # Nearly the whole template with a fault in it is better mended than read as something else.
    is_other = as_template.problems and (has_both_bases or not forms.is_full(pages))
    if given.wants_statement or (other and is_other) or (statement and is_book):
        return None
    if (
        statement
        and has_both_bases
        and round(statement.totals.assets) == round(Totals.of(found.positions).assets)
    ):
        found = found._replace(statement=statement)  # for its reconciliation
    vars(log).update(vars(as_template))
    return found


def _position_list(given: Candidates, company: Company, log: Log) -> Recognised | None:
    if (
        not all(map(forms.lists_positions, given.grids))
        or given.mapping
        or _types_are_sides(given.grids[0])
    ):
        return None
    return _as_list(given, company, log)


def _statement(given: Candidates, company: Company, log: Log) -> Recognised | None:
    if not given.columns:
        return None
    grids = [*given.grids, *given.others]
    positions, company, statement, sheets = read_statement(
        given.columns, grids, company, given.amounts, given.mapping, log
    )
    if given.liabilities:
        log.refuse("--liabilities", "The first file has liabilities already. Leave the option out.")
    return Recognised(positions, company, statement=statement, sheets=sheets)


def _incomplete_list(given: Candidates, company: Company, log: Log) -> Recognised | None:
    """It has some of the headings, and its reader says which are missing."""
    if len(given.grids) > 1 or not forms.list_headings(given.grids[0]):
        return None
    return _as_list(given, company, log)


RECOGNISERS: tuple[Recogniser, ...] = (_template, _position_list, _statement, _incomplete_list)


def _as_list(given: Candidates, company: Company, log: Log) -> Recognised:
    if given.liabilities:
        log.refuse(
            "--liabilities",
            "This goes with the assets of S.02.01.02. Add the liabilities to the list of "
            "positions instead.",
        )
    for grid in given.grids:
        company = forms.as_titled(grid, company, log)
    positions, unread = read_positions(given.grids, company.date, log)
    return Recognised(positions, company, frozenset(unread))


def _types_are_sides(grid: Grid) -> bool:
    """Whether its type column only says "asset", "liability" and the like."""
    table = find_table(grid, HEADINGS, REQUIRED, Log())
    types = set(map(text_of, table.typed("type"))) - {""} if table else set()
    sides = set(map(side_named, types)) if len(types) < 6 else set()
    return sides >= {"assets", "liabilities"}
