"""The `Mixes` and `Shocks` sheets, in any of their layouts. `what_if` judges what they say."""

import re
from collections.abc import Sequence

from solvency.analyses.stress.language import INVESTMENTS, word
from solvency.analyses.stress.shocks import shipped_shocks
from solvency.inputs.cases import Case, Term, case_of
from solvency.readers.cells.layout import is_note
from solvency.readers.cells.numbers import DASHES, readings
from solvency.readers.cells.table import not_given
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, fault_in, is_blank, shown, text_of
from solvency.readers.workbook.sizes import Label, Sizes, label_of


def _names(spellings: str) -> Names:
    return Names(spellings.split("; "))


_CASE = "mix; mixes; asset mix; shock; stress; stresses; scenario"
_NAME = _names(f"{_CASE}; name; case; portfolio; mix name; shock name; scenario name; case name")
_KEY = _names("type; asset type; asset class; asset; investment; factor; risk factor; risk; driver")
_SIZE = _names("share; size; weight; value; change; move; allocation; target; amount; shock")
_TEXT = _names(f"{_CASE}; terms; definition; text; description")
_REMARK = _names("description; source")
_TYPES = {*INVESTMENTS, "bond", "listed equity"}
_FACTOR = re.compile(
    r"(?:rate|spread|currency|twist|downgrade|default|reserve|life provision|loss|switch|hedge"
    r"|inflation|(?:mass )?lapse|longevity|mortality|premium"
    r"|duration|swap|interest rate swap|\w{2,3} hedge)(?:s?[. ].*)?"
)
_NOT_IN_PER_CENT = ("duration", "bond duration", "loss")
_WHOLE = ("", "1", "100", "100%")


def read_mixes(grid: Grid, log: Log, *, workbook: bytes) -> tuple[Case, ...]:
    sizes = Sizes(grid, workbook, log)
    mixes = _Reader(grid, sizes, log, is_mixes=True).cases()
    sizes.warn_of_small_shares()
    return mixes


def read_shocks(grid: Grid, log: Log, *, workbook: bytes) -> tuple[Case, ...]:
    return _Reader(grid, Sizes(grid, workbook, log), log, is_mixes=False).cases()


def _is_key(cell: Cell) -> bool:
    """Whether it looks like a type or a factor. Only the layout is told from this."""
    name = word(label_of(cell).text)
    return name in _TYPES or _FACTOR.fullmatch(name) is not None


def _is_shipped(cell: Cell) -> bool:
    names = (name for each in shipped_shocks() for name in (each.key, each.group, each.name))
    return word(text_of(cell)) in map(word, names)


def _is_whole_case(cell: Cell) -> bool:
    text = text_of(cell)
    return "=" in text or bool(re.search(r"% from .+ (?:in)?to ", text)) or _is_shipped(cell)


class _Reader:
    def __init__(self, grid: Grid, sizes: Sizes, log: Log, *, is_mixes: bool) -> None:
        self.grid, self.sizes, self.log, self.is_mixes = grid, sizes, log, is_mixes
        self.filled = {
            row: columns
            for row, cells in enumerate(grid.rows)
            if (columns := [column for column, cell in enumerate(cells) if not is_blank(cell)])
        }
        self.header = -1
        self.rows = list(self.filled)
        self.found: dict[str, tuple[str, str, list[Term]]] = {}  # name, place and terms

    def cases(self) -> tuple[Case, ...]:
        if not self.filled:
            return ()
        columns = self._find_columns()
        faults = [
            (self.grid.place(row, column), fault.message)
            for row in self.filled
            for column in columns
            if row >= self.header and (fault := fault_in(self.grid.cell(row, column)))
        ]
        for place, message in faults:
            self.log.refuse(place, message)
        self._read(columns)
        cases = []
        for name, place, terms in self.found.values():
            if terms:
                cases.append(Case(name, tuple(terms)))
            elif _is_whole_case(name):
                cases.append(case_of(name, place))
            else:
                self.log.warn(f"{place}: {shown(name)} has no figures and was left out.")
        return tuple(cases)

    def _find_columns(self) -> list[int]:
        """Find the row of headings too, if there is one. Notes and totals are no columns."""
        wide = [row for row, columns in self.filled.items() if len(columns) > 1]
        top = wide[0] if wide else self.rows[0]
        first, *others = self.filled[top]
        corner = label_of(self.grid.cell(top, first)).text
        left = min((self.filled[row][0] for row in wide), default=first)
        if _NAME.find(corner) or _KEY.find(corner) or first > left:
            self.header = top
        elif others and self.filled.get(top - 1) == others:  # one case, under a blank corner
            self.header = top - 1
        elif others:
            beside = self.grid.cell(top, others[0])
            if not (_is_whole_case(beside) or readings(text_of(beside))):
                self.header = top
        if self.header >= 0:
            self.rows = [row for row in self.rows if row > self.header]
        used = {column for row in (self.header, *self.rows) for column in self.filled.get(row, ())}
        return [
            column
            for column in sorted(used)
            if not is_note(self._heading(column).text) and not self._heading(column).is_total
        ]

    def _heading(self, column: int) -> Label:
        return label_of(self.grid.cell(self.header, column) if self.header >= 0 else "")

    def _headed(self, names: Names, columns: Sequence[int]) -> list[int]:
        return [column for column in columns if names.find(self._heading(column).text)]

    def _read(self, columns: list[int]) -> None:
        if len(columns) > 2:
            remarks = self._headed(_REMARK, columns)
            columns = [column for column in columns if column not in remarks]
        if not columns or not self.rows:
            return
        if keys := self._headed(_KEY, columns):
            others = [column for column in columns if column != keys[0]]
            names = self._headed(_NAME, others)
            rest = [column for column in others if column not in names[:1]]
            sizes = self._headed(_SIZE, rest)
            if names and (names[0] < keys[0] or sizes):
                self._long(names[0], keys[0], sizes or rest, rest)
            else:
                self._down(keys[0], others)
            return
        first, *others = columns
        down = sum(_is_key(self.grid.cell(row, first)) for row in self.rows) / len(self.rows)
        across = sum(_is_key(self._heading(column).text) for column in others) / max(len(others), 1)
        cells = (self.grid.cell(row, column) for row in self.rows for column in others)
        has_texts = any(map(_is_whole_case, cells))
        if self.header < 0 and others and not has_texts:
            message = 'No row of headings was found. Put "name", "{}" and "{}" above the columns.'
            words = ("type", "share") if self.is_mixes else ("factor", "size")
            self.log.refuse(self.grid.name, message.format(*words))
        elif others and down > across and not (has_texts and len(others) == 1):
            self._down(first, others)
        else:
            self._across(first, others)

    def _long(self, names: int, keys: int, sizes: list[int], rest: list[int]) -> None:
        """A row for each term."""
        if len(sizes) != 1:
            wanted = "share" if self.is_mixes else "size"
            message = f'needs just one column "{wanted}" beside it. Add it, or rename the others.'
            self.log.refuse(self.grid.place(self.header, keys), message)
            return
        for column in rest:
            if column != sizes[0]:
                place = self.grid.place(self.header, column)
                self.log.warn(f"{place}: the column is unknown and was not read.")
        # Rows that all bear their name may come in any order.
        is_any_order = all(names in self.filled[row] for row in self.rows)
        current, terms = "", None
        for row in self.rows:
            name, key = text_of(self.grid.cell(row, names)), label_of(self.grid.cell(row, keys))
            is_sum = not key.text and re.search(r"(?i)^total\b|\btotal$", name)
            if key.is_total or is_sum or self._is_bare_total(row, [names, keys], sizes):
                continue
            if name and name.casefold() != current:
                current = name.casefold()
                is_resumed = is_any_order and current in self.found
                terms = self.found[current][2] if is_resumed else self._open(name, row, names)
            if terms is None:
                terms = self._open("", row, names)
            unit = self._heading(sizes[0]).unit
            if key.text and is_blank(self.grid.cell(row, sizes[0])):
                terms += case_of(key.text, self.grid.place(row, keys)).terms
            else:
                terms += self._term(key, unit, row, sizes[0], self.grid.place(row, keys))

    def _down(self, keys: int, columns: list[int]) -> None:
        """A column for each case."""
        if not columns:
            message = "has no column of figures beside it. Add one for each case, under its name."
            self.log.refuse(self.grid.place(self.header, keys), message)
        for column in columns:
            name, unit = self._heading(column)
            if len(columns) == 1 and (not name or _SIZE.find(name)):
                name = self.grid.name
            terms = self._open(name, self.header, column)
            for row in self.rows:
                key = label_of(self.grid.cell(row, keys))
                if not key.is_total and not self._is_bare_total(row, [keys], columns):
                    inherited = unit or self._heading(keys).unit
                    terms += self._term(key, inherited, row, column, self.grid.place(row, keys))

    def _across(self, names: int, columns: list[int]) -> None:
        """A row for each case: its sizes under their types or factors, or else its text."""
        texts = [c for c in columns if self.header < 0 or _TEXT.find(self._heading(c).text)]
        for row in self.rows:
            cell = self.grid.cell(row, names)
            if label_of(cell).is_total:
                continue
            terms: list[Term] = []
            name = text_of(cell)
            for column in columns:
                given, key = self.grid.cell(row, column), self._heading(column)
                if column in texts or "=" in text_of(given):
                    if not not_given(given) and not fault_in(given):
                        terms += case_of(text_of(given), self.grid.place(row, column)).terms
                        name = name or text_of(given)
                else:
                    key_place = self.grid.place(self.header, column)
                    terms += self._term(key, self._heading(names).unit, row, column, key_place)
            if name or terms:
                self._open(name, row, names).extend(terms)

    def _is_bare_total(self, row: int, labels: list[int], sizes: list[int]) -> bool:
        """Whether the row has no label, and nothing but the sum of a mix's shares."""
        sums = _WHOLE if self.is_mixes else ("",)
        return all(is_blank(self.grid.cell(row, column)) for column in labels) and all(
            text_of(self.grid.cell(row, column)) in sums for column in sizes
        )

    def _open(self, name: str, row: int, column: int) -> list[Term]:
        """Start a case, and return the list for its terms."""
        place = self.grid.place(row, column)
        terms: list[Term] = []
        if fault_in(self.grid.cell(row, column)):
            return terms
        if not name:
            self.log.refuse(place, "name is missing. Give the case a name.")
        elif first := self.found.get(name.casefold()):
            self.log.refuse(place, f"{shown(name)} is already the name in {first[1]}. Rename one.")
        else:
            self.found[name.casefold()] = name, place, terms
        return terms

    def _term(self, key: Label, unit: str, row: int, column: int, key_place: str) -> list[Term]:
        """One term or none. The key's own unit comes before `unit`, that of a heading."""
        name = word(key.text)
        size = self.sizes.at(row, column, key.unit or ("" if name in _NOT_IN_PER_CENT else unit))
        if self.is_mixes and name in _TYPES and text_of(self.grid.cell(row, column)) in DASHES:
            size = 0.0
        if size is None:
            return []
        if not key.text:
            what = "type" if self.is_mixes else "factor"
            self.log.refuse(key_place, f"{what} is missing. Give it, or remove its figures.")
            return []
        return [Term(key.text, size, self.grid.place(row, column))]
