"""The rows of a `Policies` table, as columns of model points."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from solvency.arrays import Floats, Indices, Mask
from solvency.inputs.policies import (
    ANNUITY,
    FOR_LIFE,
    FREQUENCIES,
    OLDEST,
    PRODUCTS,
    WHOLE_LIFE,
    Points,
)
from solvency.readers.cells.numbers import NOT_NEGATIVE, Bounds, number
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Log, is_blank, shown, text_of
from solvency.readers.policies.names import OWN_MODEL, parse_product, parse_sex

REQUIRED = ("item", "product", "age")
_YEARS = Bounds(0, OLDEST)
_NUMBERS = {
    "count": NOT_NEGATIVE,
    "age": _YEARS,
    "term": _YEARS,
    "elapsed": Bounds(-OLDEST, 999),  # so that months given in its place are told as such
    "premium term": _YEARS,
    "deferment": _YEARS,
    "sum assured": NOT_NEGATIVE,
    "premium": NOT_NEGATIVE,
    "annuity": NOT_NEGATIVE,
}
_OF_GUARANTEES = ("fund", "guaranteed amount", "guaranteed rate", "participation", "volatility")
COLUMNS = Names(
    ("item", "product", "sex", "frequency", "policy", *_NUMBERS, *_OF_GUARANTEES),
    {
        "count": "policy count; number of policies",
        "age": "attained age; current age",
        "sex": "gender",
        "term": "policy term",
        "elapsed": "years in force; years since issue",
        "sum assured": "sum insured; face amount",
        "premium": "annual premium; yearly premium",
        "annuity": "annual annuity; yearly annuity",
        "policy": "policy id; policy number; id; model point",  # the user's own label
    },
)
_FREQUENCIES = {"yearly": 1, "annual": 1, "half-yearly": 2, "quarterly": 4, "monthly": 12}
_BLANKS = {
    "count": "a row stands for one policy",
    "elapsed": "the policy is taken to start today",
    "premium": "no further premium is due",
    "frequency": "premiums and annuities are paid monthly",
}


class _Findings:
    """Each finding once, by its first cell and the number of rows, over all blocks of a file."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[str, int]] = {}

    def add(self, table: InputTable, column: str, rows: Mask, text: str) -> None:
        if rows.any():
            place, count = self._found.get(text) or (table.place(int(rows.argmax()), column), 0)
            self._found[text] = place, count + int(rows.sum())

    def told(self) -> Iterable[tuple[str, str]]:
        for text, (place, count) in self._found.items():
            more = f" and {count - 1:,} more row{'s' * (count > 2)}" if count > 1 else ""
            yield place + more, text


def read_points(
    blocks: Iterable[InputTable], owner_of: Callable[[Cell], int], log: Log
) -> Points | None:
    """`owner` holds what `owner_of` gives. None where a row is refused."""
    problems = len(log.problems)
    refused, blank = _Findings(), _Findings()
    parts = []
    for table in blocks:
        parts.append(_points(table, owner_of, refused, blank))
        if len(log.problems) > problems:
            break  # the later blocks would only repeat it
    for place, text in refused.told():
        log.refuse(place, text)
    for place, text in blank.told():
        log.assume(f"{place}: {text}")
    if len(log.problems) > problems:
        return None
    return Points._make(map(np.concatenate, zip(*parts, strict=True)))


def _points(
    table: InputTable, owner_of: Callable[[Cell], int], refused: _Findings, blank: _Findings
) -> Points:
    def named(column: str, parse: Callable[[Cell], int]) -> Floats:
        """NaN for a blank, as in the columns of numbers."""
        faults: dict[Cell, str] = {}

        def lenient(cell: Cell) -> float:
            try:
                return parse(cell)
            except ValueError as error:
                faults[cell] = f"{column} {error}"
                return -1

        found = _array(table.parsed(column, lenient, is_blank if column == "item" else None))
        cells = np.array(table.cells(column), object) if faults else found
        for cell, text in list(faults.items())[:10]:
            refused.add(table, column, np.asarray(cells == cell), text)
        return found

    given = {name: _array(table.numbers(name, bounds)) for name, bounds in _NUMBERS.items()}
    parsers = {
        "item": owner_of,
        "product": parse_product,
        "sex": parse_sex,
        "frequency": _frequency,
    }
    given |= {name: named(name, parse) for name, parse in parsers.items()}
    is_annuity = given["product"] == PRODUCTS.index(ANNUITY)
    if table.is_sound:
        for column, rows, text in _faults(table, given):
            refused.add(table, column, rows, f"{column} {text}")
    for column, text in _BLANKS.items():
        # An annuity in payment has no premium to miss.
        matters = ~is_annuity | (given["deferment"] > 0) | (column != "premium")
        blank.add(table, column, np.isnan(given[column]) & matters, f"with no {column}, {text}.")

    def whole(values: Floats, default: int) -> Indices:
        return np.rint(np.nan_to_num(values, nan=default)).astype(np.intp)

    term, deferment = whole(12 * given["term"], FOR_LIFE), whole(12 * given["deferment"], 0)
    paying = whole(12 * given["premium term"], FOR_LIFE)
    return Points(
        owner=whole(given["item"], 0),
        product=whole(given["product"], 0),
        sex=whole(given["sex"], 0),
        # Rounded down, so that nobody passes a birthday early; 47.083 is still 47 and a month.
        age=whole(np.floor(12 * given["age"] + 0.1), 0),
        elapsed=whole(12 * given["elapsed"], 0),
        term=term,
        premium_term=np.minimum(paying, np.where(is_annuity, deferment, term)),
        deferment=deferment,
        interval=whole(12 / given["frequency"], 1),
        number=np.nan_to_num(given["count"], nan=1.0),
        benefit=np.nan_to_num(np.where(is_annuity, given["annuity"], given["sum assured"])),
        premium=np.nan_to_num(given["premium"]),
        row=np.array(table.rows, np.intp) + 1,
    )


def _faults(table: InputTable, given: dict[str, Floats]) -> Iterable[tuple[str, Mask, str]]:
    """A column, the rows in which it is wrong, and why."""
    for column in REQUIRED:
        yield column, np.isnan(given[column]), "is missing. Give it in every row."
    for code, product in enumerate(PRODUCTS):
        own, kind = given["product"] == code, f'the product "{product.name}"'
        for column in (product.benefit, *["term"] * product.needs_term):
            yield column, own & np.isnan(given[column]), f"is missing, and {kind} needs it."
        unused = ["sum assured"] if product is ANNUITY else ["annuity", "deferment"]
        for column in (*unused, *["term"] * (product is WHOLE_LIFE)):
            text = f"does not apply to {kind}. Leave it blank, or change the product."
            yield column, own & (given[column] > 0), text
    for column in (name for name in _OF_GUARANTEES if name in table.columns):
        filled = np.array([not (not_given(c) or text_of(c) == "0") for c in table.cells(column)])
        text = f"is for unit-linked and with-profit policies, which are not projected. {OWN_MODEL}"
        yield column, filled, text
    term, elapsed = given["term"], given["elapsed"]
    yield "term", term == 0, "is nil. Give the years from issue, or leave it blank for life."
    text = (
        "is already over, as elapsed is longer. Give both in years from issue, or remove the row."
    )
    yield "term", (term > 0) & (np.rint(12 * elapsed) > np.rint(12 * term)), text
    text = "is longer than the age. Give the years since issue, and today's age."
    yield "elapsed", (elapsed > given["age"] + 1) & ~(elapsed > term), text
    yield "premium term", given["premium term"] > term, "is longer than the term. Mend one of them."
    yield "deferment", given["deferment"] >= term, "lasts the whole term, which counts from issue."
    is_bought = (given["product"] == PRODUCTS.index(ANNUITY)) & ~(given["deferment"] > 0)
    text = "is given for an annuity with no deferment. Leave out a single premium that was paid."
    yield "premium", is_bought & (given["premium"] > 0), text


def _array(values: Sequence[float | None]) -> Floats:
    return np.array(values, np.float64)


def _frequency(cell: Cell) -> int:
    word = text_of(cell).lower()
    times = _FREQUENCIES.get(word, 0) if word[:1].isalpha() else number(cell)
    if times not in FREQUENCIES:
        raise ValueError(f"{shown(cell)} is not 1, 2, 4 or 12. Give the payments in a year.")
    return int(times)
