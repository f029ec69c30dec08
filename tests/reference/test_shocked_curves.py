"""The 2016 interest rate shocks against the shocked curves stored in EIOPA's workbooks."""

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from solvency.law.rulebook import rulebooks
from solvency.market.curves.curve_set import currency_of_code
from solvency.readers.curves.eiopa import eiopa_curves
from solvency.readers.files.opening import open_book
from solvency.standard_formula.interest import curve_move

YEARS = np.arange(1.0, 151)
ROUNDING = 0.5e-5 + 1e-12  # EIOPA rounds rates to five decimals
CODES, FIRST_RATE = 2, 10  # rows


@pytest.mark.parametrize("date", ["20181231", "20201231", "20251031"])
def test_every_currency_with_and_without_the_volatility_adjustment(shared, date):
    path = shared / "data" / "eiopa_curves" / f"EIOPA_RFR_{date}_Term_Structures.xlsx"
    curves, book = eiopa_curves(open_book(path)), CalamineWorkbook.from_path(path)
    rules = rulebooks()[0]["2016"]

    def rows(name):
        return book.get_sheet_by_name(name).to_python(skip_empty_area=False)

    codes = enumerate(rows("RFR_spot_no_VA")[CODES])
    columns = {currency_of_code(str(code).split("_")[0], curves.date): i for i, code in codes}
    for kind, group in (("NO", curves.basic), ("WITH", curves.adjusted)):
        assert len(group) > 15
        for direction in ("up", "down"):
            stored = rows(f"Spot_{kind}_VA_shock_{direction.upper()}")[FIRST_RATE:][: len(YEARS)]
            for currency, curve in group.items():
                move = curve_move(curves.basic[currency], curve, direction, rules, YEARS)[:, 0]
                ours = np.expm1(-(curve.log_discount(YEARS) + move) / YEARS)
                theirs = np.array([row[columns[currency]] for row in stored])
                assert np.abs(ours - theirs).max() <= ROUNDING, (currency, kind, direction)
