"""The rows of a panel, cut wherever new headings or a title with a date begin."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from solvency.readers.cells.front_matter import period_in_title
from solvency.readers.cells.numbers import CURRENCY
from solvency.readers.cells.periods import NamedPeriod
from solvency.readers.cells.titles import in_title
from solvency.readers.files.grid import Cell, Grid, fault_in, is_blank, text_of
from solvency.readers.statements.headings import ASIDE, ColumnHeading, heading_of
from solvency.readers.statements.panels import Panel, is_label, is_nil, is_number
from solvency.readers.statements.vocabulary import Words

Describe = Callable[[str, str], Words]  # from a label and an account number

_YEARS = {str(year) for year in range(2000, 2041)}


@dataclass
class HeadedRows:
    headings: dict[int, ColumnHeading]
    period: NamedPeriod | None  # by its titles
    titles: dict[str, Cell] = field(default_factory=dict)  # by place
    heading_cells: dict[int, dict[str, Cell]] = field(default_factory=dict)  # by column and place
    rows: list[int] = field(default_factory=list)
    data_rows: set[int] = field(default_factory=set)
    title_rows: set[int] = field(default_factory=set)  # and those of the columns' headings


class PanelRows:
    def __init__(self, grid: Grid, panel: Panel, describe: Describe) -> None:
        self.grid, self.panel, self._describe = grid, panel, describe

    def label(self, row: int) -> tuple[str, int]:
        """With its column."""
        cells = ((self.grid.cell(row, column), column) for column in self.panel.labels)
        found = ((text_of(cell), column) for cell, column in cells if is_label(cell))
        return next(found, ("", self.panel.labels[0]))

    def code(self, row: int) -> str:
        """The account number: in a column before the label, or at the label's start."""
        columns = sorted((*self.panel.codes, *self.panel.labels))
        starts = (text_of(self.grid.cell(row, column)).partition(" ")[0] for column in columns)
        return next((text for text in starts if sum(map(str.isdigit, text)) > 1), "")

    def words(self, row: int) -> Words:
        return self._describe(self.label(row)[0], self.code(row))

    def filled(self, row: int) -> list[int]:
        return [
            column for column in self.panel.amounts if not is_blank(self.grid.cell(row, column))
        ]

    def sections(self) -> Iterator[HeadedRows]:
        section = HeadedRows(dict.fromkeys(self.panel.amounts, ColumnHeading()), None)
        stack: list[int] = []
        for row in range(len(self.grid.rows)):
            is_heading = self._is_heading(row, section)
            is_data = bool(self.filled(row)) and not is_heading
            words = Words() if is_data else self.words(row)
            is_title = not (is_data or words.asset or words.liability) or bool(words.names)
            period = self._period(row) if is_title and not is_data else None
            if section.data_rows and (is_heading or period):
                yield section
                section = HeadedRows(dict(section.headings), section.period)
            section.period = finer(period, section.period)
            stack = [*stack, row] if is_heading else []
            self._head(section, stack)
            if is_heading:
                section.title_rows.update(section.rows)
            if is_title and (is_heading or period):
                section.title_rows.add(row)
            if is_data:
                section.data_rows.add(row)
            elif is_title and not section.data_rows:
                columns = (*self.panel.codes, *self.panel.labels)
                section.titles |= {self.grid.place(row, c): self.grid.cell(row, c) for c in columns}
            section.rows.append(row)
        if section.data_rows:
            yield section

    def _period(self, row: int) -> NamedPeriod | None:
        """A title may start above the account numbers."""
        cells = (self.grid.cell(row, column) for column in self.panel.codes)
        return period_in_title(self.label(row)[0] or next(filter(is_label, cells), ""))

    def _is_heading(self, row: int, section: HeadedRows) -> bool:
        cells = {column: self.grid.cell(row, column) for column in self.filled(row)}
        texts = {column: text_of(cell) for column, cell in cells.items()}
        bare = {column: CURRENCY.sub("", text).strip(" ()") for column, text in texts.items()}
        if not cells or any(
            (is_number(cell) and bare[column] not in _YEARS and not in_title(texts[column]))
            or is_nil(cell)
            or fault_in(cell)
            for column, cell in cells.items()
        ):
            return False
        years = [int(text) for text in bare.values() if text in _YEARS]
        words = self.words(row)
        is_plain = not (words.asset or words.liability or words.is_total)
        if len(set(years)) > 1 and max(years) - min(years) < len(years):
            # Loans of 2017, and of 2016 the year before, are amounts under any other years.
            headed = {h.period.end.year for h in section.headings.values() if h.period}
            is_amid_rows = row - 1 in section.data_rows
            is_other = headed.isdisjoint(years) if headed else is_amid_rows
            return is_plain or bool(words.names and not words.is_total) or not is_other
        for column, text in texts.items():
            heading = heading_of([cells[column]])
            is_telling = in_title(text) or (
                heading.says_much and (is_plain or heading.basis != ASIDE)
            )
            if (is_telling and bare[column] not in _YEARS) or text == section.headings[column].text:
                return True
        is_apart = not section.data_rows or not (self.filled(row - 1) and self.label(row)[0])
        return is_plain and (is_apart or bool(words.names and not years))

    def _head(self, section: HeadedRows, stack: list[int]) -> None:
        """An upper heading reaches over the blanks to its right. What is not said again holds."""
        above: dict[int, int] = {}
        for column in self.panel.amounts if stack else ():
            above |= {row: column for row in stack if column in self.filled(row)}
            if above.get(stack[-1]) != column:
                continue
            spots = [(row, above[row]) for row in stack if row in above]
            cells = {self.grid.place(*spot): self.grid.cell(*spot) for spot in spots}
            new, old = heading_of(list(cells.values())), section.headings[column]
            if section.heading_cells.get(column, {}).keys() - cells.keys():
                section.titles |= section.heading_cells[column]  # it was a title, set to the right
                section.period, old = section.period or old.period, ColumnHeading()
            section.heading_cells[column] = cells
            section.headings[column] = (
                new._replace(period=new.period or old.period, basis=new.basis or old.basis)
                if new.says_much or not old.says_much
                else old
            )


def finer(new: NamedPeriod | None, old: NamedPeriod | None) -> NamedPeriod | None:
    """A bare year gives way to a day in it."""
    is_coarser = new and old and new.year and new.end.year == old.end.year
    return old if is_coarser or new is None else new
