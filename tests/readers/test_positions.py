"""The `Balance sheet` table."""

import datetime

import pytest

import solvency
from solvency.inputs.lines import LINES
from solvency.inputs.ratings import Rating
from solvency.inputs.types import TYPES

DATE = datetime.date(2025, 12, 31)
HEADINGS = ["item", "type", "value"]


def one_row(kind="corporate bond", value=100, **cells):
    """A workbook whose row 2 has these cells, from column D."""
    rows = [
        [*HEADINGS, *(name.replace("_", " ") for name in cells)],
        ["It", kind, value, *cells.values()],
        ["Cash", "cash", 500],
        ["Owed", "best estimate", 300],
    ]
    return {"Balance sheet": rows}


@pytest.mark.parametrize("name", TYPES)
def test_every_type_is_read(read, name):
    terms = {"strike": 90, "underlying_price": 100, "maturity": 1, "volatility": 0.2}
    overlay = {"currency": "USD", "nominal": 100, "maturity": 2} if TYPES[name].is_overlay else {}
    sheet = read(one_row(name, **(terms if TYPES[name].is_option else overlay)))
    assert sheet.positions[0][:3] == ("It", TYPES[name], 100)
    assert not sheet.warnings


@pytest.mark.parametrize("name", LINES)
def test_every_line_is_read(read, name):
    assert read(one_row("best estimate", line=name)).positions[0].line is LINES[name]


@pytest.mark.parametrize(
    ("kind", "column", "typed", "meant"),
    [
        ("Equities", "currency", "usd", "USD"),
        ("equity", "driver", "Small caps", "Small caps"),
        ("Corporate Bonds", "duration", "4,5", 4.5),
        ("loan", "maturity", "6 months", 0.5),
        ("loan", "maturity", "10Y", 10),
        ("loan", "maturity", "7.125", 7.125),
        ("loan", "maturity", "30.06.2033", datetime.date(2033, 6, 30)),
        ("loan", "maturity", datetime.datetime(2033, 6, 30), datetime.date(2033, 6, 30)),
        ("loan", "maturity", 47484, datetime.date(2030, 1, 1)),
        ("loan", "coupon", "3.3%", 0.033),
        ("loan", "nominal", 95, 95),
        ("loan", "frequency", "Semi-annual", 2),
        ("loan", "rating", "Baa1", Rating.BBB),
        ("loan", "rating", "AA-", Rating.AA),
        ("loan", "rating", 0, Rating.AAA),
        ("loan", "rating", "NR", Rating.UNRATED),
        ("loan", "rating", "n/a", None),
        ("loan", "issuer", " Acme  AG ", "Acme AG"),
        ("government bond", "country", "Czech Republic", "CZ"),
        ("government bond", "country", "NA", "NA"),
        ("BEL", "line", "Motor vehicle liability insurance", LINES["motor liability"]),
        ("BEL", "line", "Health insurance", LINES["health similar to life"]),
        ("subordinated debt", "tier", "Tier 2", 2),
    ],
)
def test_optional_columns_are_read_as_people_type_them(read, kind, column, typed, meant):
    assert getattr(read(one_row(kind, **{column: typed})).positions[0], column) == meant


def test_an_options_terms_land_in_their_own_fields(read):
    terms = {
        "strike": 90,
        "quantity": -7,
        "underlying_price": 101,
        "volatility": 0.2,
        "maturity": 2,
    }
    option = read(one_row("put", -5, **terms)).positions[0]
    assert {name: getattr(option, name) for name in terms} == terms


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        ({"kind": "goverment bond"}, "B2", 'Did you mean "government bond"?'),
        ({"kind": None}, "B2", "type is missing"),
        ({"value": None}, "C2", "Give the market value, or 0"),
        ({"value": "12 apples"}, "C2", "Type the figure alone"),
        ({"value": "NaN"}, "C2", "is not a number"),
        ({"value": "1e999"}, "C2", "not a finite number"),
        ({"value": "5%"}, "C2", "is not a number"),
        ({"value": "1.330"}, "C2", "could be 1.33 or 1330"),
        ({"value": "$100"}, "C2", "currency sign that other rows lack"),
        ({"value": DATE}, "C2", "Format the cell as a number"),
        ({"value": "=1+1"}, "C2", "formula with no saved result"),
        ({"value": "#REF!"}, "C2", "error value #REF!"),
        ({"kind": "risk margin", "value": -1}, "C2", "Give liabilities as positive"),
        ({"rating": "#N/A"}, "D2", "error value #N/A"),
        ({"rating": "good"}, "D2", "credit quality step"),
        ({"currency": "EUO"}, "D2", "Use an ISO code"),
        ({"country": "Germny"}, "D2", 'Did you mean "Germany"?'),
        ({"coupon": 3.5}, "D2", "write 3.5% or 0.035"),
        ({"duration": -1}, "D2", "at least 0"),
        ({"maturity": 2033}, "D2", "looks like a calendar year"),
        ({"maturity": "03/04/2030"}, "D2", "could be 03 April or 04 March"),
        ({"maturity": "2030-02-30"}, "D2", "not a valid date"),
        ({"maturity": "2024-06-30"}, "D2", "before the valuation date"),
        ({"nominal": 100_000}, "D2", "same sign, currency and unit"),
        ({"frequency": 3}, "D2", "1, 2, 4 or 12"),
    ],
)
def test_a_bad_cell_is_named_with_its_cause(problems, cells, place, words):
    ((found, message),) = problems(one_row(**cells), date=DATE).items()
    assert found == f"Balance sheet!{place}"
    assert words in message


def test_true_never_passes_for_one(problems):
    rows = [HEADINGS, ["A", "cash", 1], ["B", "cash", True], ["C", "best estimate", 1]]
    assert list(problems({"Balance sheet": rows})) == ["Balance sheet!C3"]


def test_an_option_needs_its_terms(problems):
    found = problems(one_row("call option", strike=None, maturity=1, quantity=None))
    assert set(found) == {"Balance sheet!D2", "Balance sheet!F2", "Balance sheet row 2"}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"kind": "equity", "rating": "A"}, "rating was ignored"),
        ({"durration": 5}, 'Did you mean "duration"?'),
        ({"coupon": 0.25, "maturity": 5}, "missing % sign"),
        ({"coupon": 0.02}, "no effect without a maturity"),
        ({"value": -10}, "short position"),
    ],
)
def test_what_is_doubtful_or_unread_is_warned_of(read, cells, words):
    (warning,) = read(one_row(**cells)).warnings
    assert words in warning


def test_a_per_cent_heading_is_followed_or_its_neglect_is_listed(read):
    assert read(one_row(**{"coupon (%)": 3.5})).positions[0].coupon == 0.035
    sheet = read(one_row(**{"coupon (%)": 0.125}))
    assert sheet.positions[0].coupon == 0.125
    assert "holds decimals" in sheet.assumed[0]


def test_one_clear_date_settles_the_order_of_the_column(read):
    sheet = read("item,type,value,maturity\nA,loan,1,03/04/2030\nB,loan,1,06/30/2031\n")
    assert sheet.positions[0].maturity == datetime.date(2030, 3, 4)


TOTALS = "item,type,value\nA,cash,60\nB,equity,40\nTotal assets,{},{}\nC,best estimate,70\n"


def test_a_total_is_checked_and_never_counted(read, problems):
    assert [position.value for position in read(TOTALS.format("", 100)).positions] == [60, 40, 70]
    assert "is not the sum" in problems(TOTALS.format("", 110))["C4"]
    assert "would count twice" in problems(TOTALS.format("other asset", 100))["B4"]


def test_the_other_cells_of_a_total_are_not_terms(read):
    sheet = read("item,type,value,duration\nA,loan,6,40\nB,loan,4,40\nTotal,,10,80\n")
    assert len(sheet.positions) == 2


def test_a_negative_best_estimate_may_be_the_only_liability(tmp_path):
    path = tmp_path / "protection.csv"
    path.write_text("item,type,value\nA,cash,100\nB,best estimate,-20\n")
    (warning,) = solvency.load(path).warnings
    assert "negative in total" in warning


def test_liabilities_with_reversed_signs_are_turned_with_a_warning(read):
    sheet = read("item,type,value\nA,cash,60\nB,best estimate,-40\nC,other liability,-5\n")
    assert [position.value for position in sheet.positions] == [60, 40, 5]
    (warning,) = sheet.warnings
    assert warning.startswith("C3 and 1 more row: the liabilities are written as negative")


def test_a_negative_best_estimate_is_legitimate(read):
    sheet = read(one_row("best estimate", -20))
    assert sheet.positions[0].value == -20
    assert not sheet.warnings


def test_a_missing_or_doubled_column_is_refused(problems):
    assert 'Did you mean "value"?' in problems("item,type,valeu\nA,cash,1\n")["C1"]
    assert 'second "value" column' in problems("item,type,value,amount\nA,cash,1,2\n")["D1"]


def test_an_unquoted_thousands_comma_is_refused(problems):
    assert "4 cells under 3 headings" in problems("item,type,value\nA,cash,1,234\n")["row 2"]


def test_a_flood_of_problems_is_cut_short_and_hides_no_other_column(problems):
    found = problems("item,type,value\n" + "A,cassh,1\n" * 500 + "B,cash,x\n")
    assert len(found) == 52
    assert "more problems from here down" in found["B52"]
    assert "C502" in found
