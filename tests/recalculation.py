"""Works a workbook's formulas out again, from its constants alone, as a spreadsheet program does.

It knows only functions that Excel and LibreOffice both have, so any other fails a test.
"""

import math
import re

import numpy as np
import pytest
from openpyxl.utils import rows_from_range

_TOKEN = re.compile(r""""[^"]*"|(?:'([^']+)'!)?\b([A-Z]{1,2}\d+(?::[A-Z]{1,2}\d+)?)\b|(?<![<>])=""")


def _numbers(arguments):
    flat = (each for argument in arguments for each in np.ravel(np.array(argument, object)))
    return [each for each in flat if not isinstance(each, str)]


_FUNCTIONS = {
    "ABS": abs,
    "AND": lambda *tests: all(tests),
    "IF": lambda test, yes, no: yes if test else no,
    "MAX": lambda *each: max(_numbers(each)),
    "MIN": lambda *each: min(_numbers(each)),
    "MMULT": np.matmul,
    "SQRT": math.sqrt,
    "SUM": lambda *each: sum(_numbers(each)),
    "SUMPRODUCT": lambda first, second: np.multiply(first, second).sum(),
    "SUMSQ": lambda *each: sum(number**2 for number in _numbers(each)),
}


class Recalculation:
    def __init__(self, book):
        """`book` is openpyxl's, with its formulas."""
        self._cells = {
            (sheet.title, cell.coordinate): (cell.data_type == "f", cell.value)
            for sheet in book
            for row in sheet.iter_rows()
            for cell in row
            if cell.value is not None
        }
        self._code, self._typed, self._known = {}, {}, {}

    def type_over(self, typed):
        """Put numbers in cells, by sheet and address, in place of any typed before."""
        self._typed, self._known = typed, dict(typed)

    def value(self, sheet, address):
        key = sheet, address
        if key not in self._known:
            is_formula, value = self._cells.get(key, (False, 0.0))
            if is_formula:
                names = {"cell": self.value, "area": self._area, "is_formula": self._is_formula}
                with np.errstate(all="ignore"):  # in the branch of an IF that is not taken
                    value = eval(self._compiled(key, value), {**_FUNCTIONS, **names})
            self._known[key] = value if isinstance(value, str) else np.float64(value)
        return self._known[key]

    def check_against(self, stored):
        """Asserts that each formula gives its stored value, and returns how many there are."""
        formulas = [key for key, (is_formula, _) in self._cells.items() if is_formula]
        for sheet, address in formulas:
            expected = stored[sheet][address].value
            if not isinstance(expected, str):
                expected = pytest.approx(expected, rel=1e-9, abs=1e-6)
            assert self.value(sheet, address) == expected, (sheet, address)
        return len(formulas)

    def _is_formula(self, *key):
        return key not in self._typed and self._cells[key][0]

    def _area(self, sheet, area):
        return [[self.value(sheet, each) for each in row] for row in rows_from_range(area)]

    def _compiled(self, key, formula):
        def python(token):
            sheet, cells = token.groups()
            if cells:
                return f"{'area' if ':' in cells else 'cell'}({sheet or key[0]!r},{cells!r})"
            return "==" if token[0] == "=" else token[0]

        if key not in self._code:
            code = _TOKEN.sub(python, formula[1:]).replace("_xlfn.ISFORMULA(cell", "(is_formula")
            self._code[key] = compile(code, formula, "eval")
        return self._code[key]
