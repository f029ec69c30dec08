import datetime

import pytest
from listing import rows_of, text_of

import solvency
from solvency.inputs.ratings import Rating

BOND = "Name,Asset Class,Maturity,Coupon,"


@pytest.mark.parametrize(
    ("ratings", "expected"),
    [
        ("AA-,,", Rating.AA),
        ("AA-,A1,", Rating.A),
        ("AAA,A1,BBB+", Rating.A),
        ("AA,Aa2,BB", Rating.AA),
        ("NR,Baa3 *-,WD", Rating.BBB),
        ("A+u,(P)A2,BBB /*+", Rating.A),
        ("NR,,", Rating.UNRATED),
        (",,", None),
    ],
)
def test_the_second_best_rating_governs(listed, ratings, expected):
    text = f"Name,Type,Market Value,S&P,Moody's,Fitch\nA,corporate bond,900,{ratings}\n"
    assert listed(text)["A"].rating is expected


def test_a_step_goes_first_and_a_securitisation_with_one_rating_is_marked(listed):
    found = listed(
        "Name,Type,Market Value,CQS,S&P Rating,Fitch Rating,Rating\n"
        "Step,bond,300,3,A-1+,,\nOne,ABS,300,,AAA,,\nTwo,ABS,300,,AAA,AA,\nCell,bond,300,,,,A/Aa1/BB\n"
    )
    expected = [Rating.BBB, Rating.AAA, Rating.AA, Rating.A]
    assert [each.rating for each in found.values()] == expected
    assert [item for item, each in found.items() if each.is_rated_once] == ["One"]


@pytest.mark.parametrize(
    "coupons", [("4.25", "0.125"), ("0.0425", "0.00125"), ("4.25%", "0.125%"), ("4.25", "0.125%")]
)
def test_coupons_are_in_per_cent_or_decimals(listed, coupons):
    rows = "".join(f"{n},Bond,2030-06-30,{coupon},500\n" for n, coupon in enumerate(coupons))
    found = listed(f"{BOND}Market Value\n{rows}")
    assert [each.coupon for each in found.values()] == [0.0425, 0.00125]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Market Value,Accrued Interest,Nominal,Price", "980,20,1000,98"),
        ("Market Value,Accrued Interest,Nominal,Price", "1000,20,1000,98"),
        ("Market Value,Accrued Interest,Nominal", "980,20,1000"),
        ("Clean Value,Accrued,Quantity", "980,20,1000"),
        ("Dirty Value,Accrued,Par Value", "1000,20,1000"),
        ("Market Value,Clean Value,Nominal", "1000,980,1000"),
        ("Nominal,Price,Accrued Interest", "1000,98,20"),
        ("Market Value,Par Value,Price", "1000,1000,98"),
    ],
)
def test_accrued_interest_counts_once(listed, columns, cells):
    bond = listed(f"{BOND}{columns}\nA,Bond,2030-06-30,4,{cells}\n")["A"]
    assert (bond.value, bond.nominal) == (1000, 1000)


def test_accrued_interest_may_be_quoted_like_a_price(load):
    text = f"{BOND}Nominal,Price,Accrued\nA,Bond,2030-06-30,4,2500000,98,2\n"
    assert load(text).positions[0].value == 2500


def test_a_clean_value_alone_does_not_fix_the_spread(listed):
    bond = listed(f"{BOND}Market Value,Nominal,Price\nA,Bond,2030-06-30,4,980,1000,98\n")["A"]
    assert (bond.value, bond.nominal) == (980, None)


def test_a_foreign_nominal_is_converted_or_not_used(listed):
    found = listed(
        f"{BOND}Currency,Nominal,Market Value (USD),Market Value (EUR),Local Value\n"
        "A,Bond,2030-06-30,4,USD,1000,1100,880,1100\nB,Bond,2030-06-30,4,JPY,16000,125,100,\n"
    )
    assert (found["A"].value, found["A"].nominal, found["A"].frequency) == (880, 800, 2)
    assert (found["B"].value, found["B"].nominal) == (100, None)


def test_prices_in_another_currency_are_refused(refused):
    problems = refused("Name,Type,Quantity,Price,Currency\nA,Equity,10,5,USD\n")
    assert "market values in EUR" in problems["list1.csv!E2"]


def test_fixed_income_is_told_apart_by_sector(listed):
    rows = "".join(f"{s},{s},Fixed Income,400\n" for s in ("Treasury", "Covered", "CMBS", "Energy"))
    found = listed(f"Name,Sector,Asset Class,Market Value\n{rows}")
    expected = ["government bond", "covered bond", "securitisation", "corporate bond"]
    assert [each.type.name for each in found.values()] == expected


def test_terms_that_are_no_plain_maturity(listed):
    found = listed(
        f"{BOND}Duration,Market Value\n"
        "Endless,Bond,9999-12-31,5,,300\nCallable,Bond,31.12.9999,5,6,300\n"
        'Plain,Bond,"Feb 01, 2046",5,12,300\nUnknown coupon,Bond,2030-01-01,,3.5,300\n'
    )
    assert [(each.maturity, each.duration) for each in found.values()] == [
        (50, None),
        (None, 6),
        (datetime.date(2046, 2, 1), 12),
        (None, 3.5),
    ]


GROUPED = """Custody statement
Name,Asset Class,Market Value
Shares
A,Equity,100
TOTAL SA,Equity,250
Total shares,Equity,350
B,Cash,400
C,Cash,50
Subtotal,,450
Total,,{}
Prices are indicative.
"""


def test_totals_are_checked_and_not_counted(listed, refused):
    assert list(listed(GROUPED.format(800))) == ["A", "TOTAL SA", "B", "C"]
    assert "not the sum" in refused(GROUPED.format(900))["list1.csv!C10"]


def test_weights_show_a_list_that_is_not_whole(load):
    sheet = load("Name,Type,Market Value,Weight (%)\nA,Equity,900,62.5\n")
    assert any("62.5%" in warning for warning in sheet.warnings)


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("ISIN,Maturity,Price\nXS1,2030-01-01,99\n", "list1.csv", "how much is held"),
        ("Colour,Shape\nred,round\n", "list1.csv", "No list of assets"),
        ("Name,Type,Market Value\n", "list1.csv", "no assets under"),
        ("Name,Type,Market Value\nA,Equity,#REF!\n", "list1.csv!C2", "#REF!"),
        ("Name,Type,Market Value\nA,Equity,5\nB,Equity,\n", "list1.csv!C3", "missing"),
        ("Name,Type,Market Value\nA,best estimate,5\n", "list1.csv!B2", "liability"),
        ("Name,Type,Market Value\nA,Equity,1,200\n", "list1.csv row 2", "quotation marks"),
        ("Name,ISIN,Market Value\nA,DE1,5\n", "list1.csv row 2", "type is missing"),
        (f"{BOND}Market Value\nA,Bond,2020-01-01,4,5\n", "list1.csv!C2", "before the valuation"),
    ],
)
def test_refusals_name_the_place_and_the_cause(refused, text, place, cause):
    assert cause in refused(text)[place]


def test_a_missing_file_and_a_list_in_place_of_the_balance_sheet(write, refused, tmp_path):
    with pytest.raises(solvency.InputError, match=r"gone\.csv +There is no file"):
        solvency.load(write("item,type,value\nA,cash,1\n"), assets=tmp_path / "gone.csv")
    assert "--assets" in refused(sheet="Name,ISIN,Asset Class,Market Value\nA,X1,Stock,5\n")[""]


def test_the_balance_sheets_own_columns_read_as_they_do_there(load):
    rows = rows_of(
        "item,type,value,currency,maturity,coupon,nominal,rating,issuer,class,strike,quantity,"
        "underlying price,line,duration\n"
        "Note,corporate bond,2000,USD,2031-03-15,4.5%,1950,A-,Acme,infrastructure,,,,,\n"
        "Shares,equity,900,,,,,,,long-term,,,,,\n"
        "Hedge,put option,30,,1,,,,,,90,9000,100,,\n"
        "Claims,best estimate,2000,,,,,,,,,,,motor liability,3\n"
    )
    totals = [["Bonds", "corporate bond", 2000], ["Shares", "equity", 900], rows[3]]
    book = {"Balance sheet": [rows[0], *totals, rows[-1]], "Assets": rows[:-1]}
    one, other = (
        [each._replace(origin=None, row_number=0) for each in sheet.positions]
        for sheet in (load(sheet=book), load(sheet=text_of(rows)))
    )
    assert one == other


def test_values_left_in_local_currency_are_found_out(load, refused):
    text = "Name,Type,Quantity,Price,Currency,Market Value\nA,Equity,100,7,USD,700\n"
    assert any("USD" in warning for warning in load(text).warnings)
    assert "own currency" in refused(text + "B,Equity,100,2,EUR,200\n")["list1.csv!F2"]


def test_numbered_headings_do_not_make_a_tripartite_template(listed):
    text = "Name,Type,Value,1 Year,3 Year,12 Month Yield\nA,Equity,900,1,2,3\nTotal,,900,1,2,3\n"
    assert [each.type.name for each in listed(text).values()] == ["equity"]
