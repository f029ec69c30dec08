import datetime

import numpy as np
import openpyxl
import pytest
from simulated_markets import series, shares, weekdays, write

from solvency.history.series import aligned, tenor_of
from solvency.notices import texts
from solvency.problems import InputError
from solvency.readers.files.spelling import spelled
from solvency.readers.history.series import read_history

DATES = ["2024-01-12", "2024-01-15", "2024-01-16"]
PRICES, RATES = [1200.5, 1210.25, 1190.0], [0.0425, 0.043, 0.0411]
PRICE_FILES = {
    "Yahoo": "Date,Open,High,Low,Close,Adj Close,Volume\n2024-01-11,null,null,null,null,null,null\n"
    "2024-01-12,1,1,1,2,1200.5,9\n2024-01-15,1,1,1,2,1210.25,9\n2024-01-16,1,1,1,2,1190,9",
    "three header rows": "Price,Close,High,Low,Open,Volume\nTicker,SPY,SPY,SPY,SPY,SPY\nDate,,,,,\n"
    "2024-01-12 00:00:00-05:00,1200.5,1,1,1,9\n2024-01-15,1210.25,1,1,1,9\n2024-01-16,1190,1,1,1,9",
    "Stooq": "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n"
    "2024-01-12,1,1,1,1200.5,9\n2024-01-15,1,1,1,1210.25\n2024-01-16,1,1,1,1190,9",
    "Stooq in bulk": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>\nA.US,D,20240112,000000,1,"
    "1200.5,9\nA.US,D,20240115,000000,1,1210.25,9\nA.US,D,20240116,000000,1,1190,9",
    "Investing.com": '\ufeff"Date","Price","Open","Vol.","Change %"\n'
    '"01/16/2024","1,190.00","1","2.1M","-1%"\n"01/15/2024","1,210.25","1","","1%"\n'
    '"01/12/2024","1,200.50","1","3K","0.1%"',
    "German": "Kurse\n\nDatum;Index\n"
    "12.01.2024;1.200,5\n15.01.2024;1.210,25\n16.01.2024;1.190\n\nEnde",
    "no header": "12/01/24\t1200.5\n15/01/24\t1210.25\n16/01/24\t1190",
    "row numbers": ",Date,Fund\n0,2024-01-12,1200.5\n1,2024-01-15,1210.25\n2,2024-01-16,1190",
    "Excel's counts": "Date,Fund\n45303,1200.5\n45306,1210.25\n45307,1190\n45307,1190",
}
RATE_FILES = {
    "FRED": "DATE,DGS5\n2024-01-11,.\n"
    "2024-01-12,4.25\n2024-01-15,4.30\n2024-01-16,4.11\n2024-01-17,",
    "decimals": "observation_date,DGS5\n2024-01-12,0.0425\n2024-01-15,0.043\n2024-01-16,0.0411",
    "a row of units": "Date,5 yr\n-,%\n2024-01-12,4.25\n2024-01-15,4.3\n2024-01-16,4.11",
    "signs": "Date,5 yr\n2024-01-12,4.25%\n2024-01-15,4.3%\n2024-01-16,4.11 %",
    "basis points": "Date,5y (bp)\n2024-01-12,425\n2024-01-15,430\n2024-01-16,411",
    "ECB": '"DATE","TIME PERIOD","Yield curve spot rate, 5-year maturity"\n'
    '"2024-01-12","12 Jan 2024",'
    '"4.25"\n"2024-01-15","15 Jan 2024","4.30"\n"2024-01-16","16 Jan 2024","4.11"',
    "ECB by its API": "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE,DECIMALS,UNIT,UNIT_MULT\n"
    + "\n".join(
        f"YC.B.U2.SR_5Y,B,SR_5Y,{day},{100 * rate:.2f},6,PCPA,0"
        for day, rate in zip(DATES, RATES, strict=True)
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, name="history.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_history([tmp_path / name], *arguments, **options)

    return read


@pytest.mark.parametrize("layout", PRICE_FILES)
def test_prices(read, layout):
    (found,) = read(PRICE_FILES[layout]).series
    assert (found.kind, list(map(str, found.dates)), list(found.values)) == ("price", DATES, PRICES)


@pytest.mark.parametrize("layout", RATE_FILES)
def test_rates(read, layout):
    (found,) = read(RATE_FILES[layout]).series
    assert (found.kind, found.tenor, list(found.values)) == ("rate", 5, RATES)
    assert list(map(str, found.dates)) == DATES


def test_a_workbook_with_a_sheet_for_each_series(tmp_path):
    book = openpyxl.Workbook()
    for name, values in (("Fund", PRICES), ("Yield", RATES)):
        sheet = book.create_sheet(name)
        for row in (
            ("Date", name),
            *zip(map(datetime.date.fromisoformat, DATES), values, strict=True),
        ):
            sheet.append(row)
    book.save(tmp_path / "market.xlsx")
    found = read_history([tmp_path / "market.xlsx"]).series
    assert {each.name: list(each.values) for each in found} == {"Fund": PRICES, "Yield": RATES}


def test_low_rates_in_per_cent_are_not_taken_for_decimals(read):
    history = read(
        "DATE,DTB1YR\n2013-01-02,0.15\n2013-01-03,0.14\n2013-01-04,0.15\n2013-01-07,0.13"
    )
    assert history.series[0].values[0] == 0.0015
    assert "a rate in per cent" in texts(history.notices, "assumed")[0]


def test_a_small_quote_is_still_a_price(read):
    text = "Date,Close,Adj Close,Volume\n2024-01-12,0.0069,0.0069,0\n2024-01-15,0.007,0.007,0"
    assert read(text, name="yen_10y.csv").series[0].kind == "price"
    assert read(text, name="^TNX.csv").series[0].kind == "rate"


def test_quoted_overrides_the_guess(read):
    text = "Date,a,b\n2024-01-12,4.25,4.25\n2024-01-15,4.3,4.3"
    assert "read as a price" in texts(read(text).notices, "assumed")[0]
    history = read(text, quotes=["b=bp", "per cent"])
    assert [each.values[0] for each in history.series] == [0.0425, 0.000425]
    assert not texts(history.notices, "assumed")


def test_columns_and_dates_select(read):
    text = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n" + "\n".join(
        f"{day},10{n},20{n},30{n},40{n}"
        for n, day in enumerate(["2023-12-29", *DATES, "2024-02-01"])
    )
    assert [(s.name, s.column) for s in read(text).series] == [("A", "Close"), ("B", "Close")]
    (found,) = read(text, ["open", "B"], "2024", "2024-01").series
    assert (found.name, found.column, list(found.values)) == ("B", "Open", [401, 402, 403])


def test_the_order_of_day_and_month(read):
    monthly = read(
        "Date,Fund\n" + "\n".join(f"01/{m:02}/{y},50" for y in (62, 63) for m in range(1, 13))
    )
    assert str(monthly.series[0].dates[1]) == "1962-02-01"
    assert "day first" in texts(monthly.notices, "assumed")[0]
    with pytest.raises(InputError, match="day or the month first"):
        read("Date,Fund\n01/02/2024,50\n01/03/2024,51\n01/04/2024,52")


def test_an_opening_price_of_zero_is_missing(read):
    text = "Date,Open,Close\n2024-01-12,0,50\n2024-01-15,51,0\n2024-01-16,52,52"
    history = read(text, ["Open"])
    assert (
        list(history.series[0].values) == [51, 52]
        and "as missing" in texts(history.notices, "assumed")[0]
    )
    with pytest.raises(InputError, match="zero or less"):
        read(text)


@pytest.mark.parametrize(
    ("row", "options", "problem"),
    [
        ("2024-01-17,abc", {}, 'B5: "abc" is not a number'),
        ("2024-01-17,inf", {}, 'B5: "inf" is not a number'),
        ("2024-01-17,#DIV/0!", {}, "B5: holds the error value"),
        ("2024-02-30,1", {}, 'A5: "2024-02-30" is not a date'),
        (",1", {}, 'A5: "" is not a date'),
        ("2024-01-15,7", {}, "A5: 2024-01-15 is also in row 3"),
        ("2024-01-17,1,200.5", {}, "C5: has no heading"),
        ("", {"columns": ["Fnud"]}, '--column: "Fnud" heads no column'),
        ("", {"start": "2025"}, "has 0 values in the period"),
        ("", {"start": "2024-02", "end": "2024-01"}, "is after --to"),
        ("", {"end": "03/04/2024"}, "not one clear date"),
        ("", {"quotes": ["pips"]}, '--quoted: "pips" is unknown'),
    ],
)
def test_problems_have_a_place(read, row, options, problem):
    text = (
        "Date,Fund\n" + "".join(f"{day},{p}\n" for day, p in zip(DATES, PRICES, strict=True)) + row
    )
    with pytest.raises(InputError) as error:
        read(text, **options)
    assert problem in " ".join(map(str, error.value.problems))


def test_the_problems_of_all_files_come_together(tmp_path):
    (tmp_path / "sheet.csv").write_text("item,type,value\nCash,cash,100\nBonds,loan,200")
    with pytest.raises(InputError) as error:
        read_history([tmp_path / "sheet.csv", tmp_path / "absent.csv"])
    assert [problem.place for problem in error.value.problems] == ["sheet.csv", "absent.csv"]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda values, day: values, None),
        (lambda values, day: np.where(day < 100, values, values / 2), "share split"),
        (lambda values, day: np.where(day < 100, values, values * 0.4), "really did"),
        (lambda values, day: np.where(day == 100, values * 10, values), "back on the next date"),
        (
            lambda values, day: np.where(abs(day - 100) < 8, values[100], values),
            "same for 15 dates",
        ),
        (
            lambda values, day: np.where(abs(day - 100) < 20, np.nan, values),
            "has no values between",
        ),
    ],
)
def test_what_looks_wrong_is_warned_of(tmp_path, change, warning):
    values = change(shares(1, 1), np.arange(260))
    found = texts(read_history([write(tmp_path / "a.csv", Close=values)]).notices, "warning")
    assert [warning in each for each in found] == ([True] if warning else [])


def test_different_holidays_leave_the_common_dates():
    days = weekdays(30)
    here = series("here", np.delete(np.arange(1, 31), 3), dates=np.delete(days, 3))
    there = series("there", np.delete(np.arange(1, 31), 7), dates=np.delete(days, 7))
    shared, notices = aligned([here, there])
    for each in shared:
        assert list(each.values) == list(np.delete(np.arange(1, 31), [3, 7]))
    assert "28 dates" in texts(notices, "assumed")[0]


@pytest.mark.parametrize(
    ("label", "years"),
    [
        ("30yr", 30),
        ("3 Mo", 0.25),
        ("DGS3MO", 0.25),
        ("DTB1YR", 1),
        ("SR_10Y", 10),
        ("10usy.b", 10),
        ("0.5", 0.5),
        ("SP500", None),
        ("BAMLC0A1CAAA", None),
    ],
)
def test_tenors(label, years):
    assert tenor_of(label) == years


@pytest.mark.parametrize(
    ("order", "mark", "last", "value"),
    [("dmy", "comma", "2024-03-04", 1330), ("mdy", "point", "2024-04-03", 1.33)],
)
def test_a_stated_spelling_settles_only_the_files_that_leave_it_open(
    tmp_path, order, mark, last, value
):
    unclear, clear = tmp_path / "unclear.csv", tmp_path / "clear.csv"
    unclear.write_text("Date,Close\n02/01/2024,1.310\n03/02/2024,1.320\n04/03/2024,1.330")
    clear.write_text("Date,Close\n01/12/2024,99.125\n01/16/2024,99.5\n01/17/2024,99.25")
    with spelled("", mark, order):
        first, second = read_history([unclear, clear]).series
    assert (str(first.dates[-1]), first.values[-1]) == (last, value)
    assert (str(second.dates[0]), second.values[0]) == ("2024-01-12", 99.125)
