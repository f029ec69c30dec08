"""EIOPA's workbooks, against their cells as another library reads them."""

import datetime
import zipfile
from functools import cache

import numpy as np
import openpyxl
import pytest

from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.readers.curves.rates import read_curve

DATES = ["20181231", "20201231", "20251031", "20251231", "20260630"]
COUNTRIES = {
    "EUR": "Euro",
    "USD": "United States",
    "GBP": "United Kingdom",
    "CHF": "Switzerland",
    "SEK": "Sweden",
    "DKK": "Denmark",
    "PLN": "Poland",
    "JPY": "Japan",
}


def workbook(shared, date):
    return shared / "data" / "eiopa_curves" / f"EIOPA_RFR_{date}_Term_Structures.xlsx"


@cache
def curves_of(shared, date):
    return read_curve(workbook(shared, date))


@pytest.mark.parametrize("date", DATES)
def test_each_currency_has_the_column_under_its_country(shared, date):
    curves = curves_of(shared, date)
    assert curves.date == datetime.date.fromisoformat(date)
    book = openpyxl.load_workbook(workbook(shared, date), read_only=True, data_only=True)
    for name, found in (("RFR_spot_no_VA", curves.basic), ("RFR_spot_with_VA", curves.adjusted)):
        rows = list(book[name].iter_rows(min_row=2, max_row=160, values_only=True))
        columns = {column[0]: column for column in zip(*rows, strict=True)}
        for currency, country in COUNTRIES.items():
            _, _, _, liquid, convergence, ufr, alpha, _, _, *rates = columns[country]
            rule = found[currency].extrapolation
            assert found[currency].spot(np.arange(1.0, 151)) == pytest.approx(rates, abs=1e-12)
            assert (rule.last_liquid_point, rule.convergence_years) == (liquid, convergence)
            assert (100 * rule.ufr, rule.alpha) == pytest.approx((ufr, alpha))
    book.close()


def test_the_workbook_is_not_taken_for_a_balance_sheet(shared):
    with pytest.raises(InputError, match="Pass it with --curve"):
        read_balance_sheet(workbook(shared, DATES[-1]))


@pytest.mark.parametrize(
    ("date", "case"),
    list(zip(DATES, [str, str.upper, str.lower, str.title, str.swapcase], strict=True)),
)
def test_the_zip_as_downloaded_gives_the_workbooks_curves(shared, tmp_path, date, case):
    path, others = tmp_path / case(f"EIOPA_RFR_{date}.zip"), ("PD_Cod", "VA_portfolios", "Qb_SW")
    with zipfile.ZipFile(path, "w") as archive:
        for name in others:
            archive.writestr(case(f"EIOPA_RFR_{date}_{name}.xlsx"), "other tables")
        archive.write(workbook(shared, date), case(f"{date}/{workbook(shared, date).name}"))
    found, expected = read_curve(path), curves_of(shared, date)
    assert (found.date, found.basic.keys()) == (expected.date, expected.basic.keys())
    years = np.arange(1.0, 151)
    for own, other in ((found.basic, expected.basic), (found.adjusted, expected.adjusted)):
        assert all((own[code].spot(years) == other[code].spot(years)).all() for code in other)
