"""Swaps, forwards, futures, floating rates and deposits to cedants, as lists give them."""

import datetime

import pytest
from listing import text_of

from solvency.inputs.ratings import Rating
from solvency.inputs.reconciliation import Match

FIELDS = {
    "cic": 12,
    "id": 14,
    "group": 16,
    "name": 17,
    "quantity": 18,
    "nominal": 19,
    "size": 20,
    "currency": 21,
    "local": 22,
    "value": 24,
    "weight": 26,
    "local_exposure": 27,
    "exposure": 28,
    "second": 29,
    "exposure_weight": 30,
    "rate": 32,
    "coupon": 33,
    "frequency": 38,
    "maturity": 39,
    "issuer": 46,
    "step": 59,
    "start": 63,
    "rolled": 65,
    "underlying": 67,
    "other": 71,
    "price": 72,
    "duration": 90,
    "spread": 92,
}
END = datetime.date(2030, 12, 31)
LINE = {"name": "Deal", "currency": "EUR", "value": 0, "issuer": "Bank", "maturity": END}
CASH = {"cic": "XT72", "name": "Cash", "maturity": ""}
SWAP, FORWARD, FUTURE, NOTE = ({"cic": cic} for cic in ("XLD1", "XLE2", "DEA1", "DE21"))
FIXED = SWAP | {"rate": "Fixed", "coupon": 2.5, "frequency": 1}
FLOATING = SWAP | {"rate": "Floating", "coupon": 1.9, "frequency": 2}
DOLLARS = FORWARD | {"currency": "USD"}
HOLDER = "item,type,value\nPool,fund,100\nClaims,best estimate,50\n"
S0602 = "C0040,C0190,C0200,C0290,C0280,C0090,C0140,C0170,C0360,C0390\n"
BUND = "B,Bund,Germany,DE11,EUR,2,,1000,5,\n"
TOTALS = "item,type,value\nBonds,government bond,1000\nClaims,best estimate,500\n"


def tripartite(*lines, base="EUR"):
    """A fund worth 1,000, with cash for what the lines leave of that."""
    lines = [LINE | line for line in lines]
    lines.append(LINE | CASH | {"value": 1000 - sum(line["value"] or 0 for line in lines)})
    header = ["3_name", "4_currency", "5_net", *(f"{n}_{name}" for name, n in FIELDS.items())]
    rows = [["Pool", base, 1000, *(line.get(name, "") for name in FIELDS)] for line in lines]
    return text_of([header, *rows])


@pytest.fixture
def fund(load):
    """A tenth of such a fund: its holdings but the cash, and the balance sheet."""

    def opened(*lines, base="EUR", **options):
        sheet = load(tripartite(*lines, base=base), sheet=HOLDER, unit=1, **options)
        assert sum(part.value for part in sheet.positions[0].holdings) == pytest.approx(100)
        return sheet.positions[0].holdings[:-1], sheet

    return opened


def nominals(rows):
    return {row.currency: pytest.approx(row.nominal) for row in rows}


def by_item(sheet):
    return {row.item: row for row in sheet.positions}


def own_funds(sheet):
    return sum(row.value if row.type.is_asset else -row.value for row in sheet.positions)


def said(notices, *words):
    return any(all(word in text for word in words) for text in notices)


@pytest.mark.parametrize(
    "lines",
    [
        [DOLLARS | {"exposure": -400}],
        [DOLLARS | {"exposure": -400, "value": ""}],
        [DOLLARS | {"exposure": 400, "nominal": -500}],
        [DOLLARS | {"exposure_weight": -0.4}],
        [DOLLARS | {"exposure": -400, "id": "W"}, FORWARD | {"exposure": 400, "id": "W"}],
        [FORWARD | {"exposure": 400, "group": "W"}, DOLLARS | {"exposure": -400, "group": "W"}],
        [DOLLARS | {"exposure": -400, "id": "Wa"}, FORWARD | {"exposure": 400, "id": "Wb"}],
        [DOLLARS | {"nominal": -500}, FORWARD | {"nominal": 400}],
        [DOLLARS | {"value": -400, "exposure": -400}, FORWARD | {"value": 400, "exposure": 400}],
        [DOLLARS | {"nominal": 500, "local": -500, "value": -400}, FORWARD | {"value": 400}],
        [FORWARD | {"exposure": 400, "other": "USD", "second": -500}],
    ],
)
def test_a_forward_sale_of_dollars_is_one_position_however_it_is_listed(fund, lines):
    (row,), sheet = fund(*lines)
    assert (row.type.name, row.currency, row.maturity) == ("currency forward", "USD", END)
    assert (row.nominal, row.value, row.issuer) == (pytest.approx(-40), 0, "Bank")
    assert not sheet.warnings


def test_a_foreign_nominal_is_converted_at_the_rate_of_other_rows(fund):
    share = {"cic": "US31", "currency": "USD", "local": 500, "value": 400}
    (_, hedge), _ = fund(share, DOLLARS | {"nominal": -250})
    assert hedge.nominal == pytest.approx(-20)


def test_legs_with_no_code_are_paired_by_their_size(fund):
    sold = [DOLLARS | {"value": -size, "local": -size, "nominal": -size} for size in (400, 100)]
    bought = [FORWARD | {"value": size, "nominal": size} for size in (410, 90)]
    rows, _ = fund(*sold, *bought)
    assert [(row.nominal, row.value) for row in rows] == [(-40, 1), (-10, -1)]


def test_a_forward_between_two_foreign_currencies_is_two_against_ours(fund):
    pounds = FORWARD | {"currency": "GBP", "exposure": 410, "value": 10}
    rows, _ = fund(DOLLARS | {"exposure": -400}, pounds)
    assert nominals(rows) == {"USD": -40, "GBP": 41}


def test_a_dollar_fund_hedges_into_dollars(fund):
    rows, _ = fund(FORWARD | {"currency": "JPY", "exposure": -300}, base="USD")
    assert nominals(rows) == {"JPY": -30, "USD": 30}
    rows, _ = fund(FORWARD | {"exposure": 300}, base="USD")
    assert nominals(rows) == {"USD": -30}


@pytest.mark.parametrize(("flag", "is_rolled"), [("Y", True), ("N", False), ("EPM", False)])
def test_field_65_marks_a_rolled_hedge(fund, flag, is_rolled):
    (row,), _ = fund(DOLLARS | {"exposure": -400, "rolled": flag, "step": 2})
    assert (row.is_rolled, row.rating) == (is_rolled, Rating.A)


@pytest.mark.parametrize(
    ("lines", "nominal"),
    [
        ([FIXED | {"nominal": 600}], 60),
        ([FIXED | {"nominal": -600}], -60),
        ([FIXED | {"nominal": 600, "exposure": -3}], 60),
        ([FIXED | {"nominal": 600, "exposure": -600}], -60),
        ([FIXED | {"nominal": 600, "duration": -4.6}], -60),
        ([FIXED | {"nominal": 600, "name": "IRS pay fixed"}], -60),
        ([FIXED | {"nominal": 600}, FLOATING | {"nominal": -600}], 60),
        ([FLOATING | {"nominal": 600, "group": 1}, FIXED | {"nominal": -600, "group": 1}], -60),
        ([FIXED | {"nominal": 600, "rate": ""}, SWAP | {"nominal": -600}], 60),
        ([FIXED | {"nominal": 600, "value": -590}, FLOATING | {"nominal": 600, "value": 590}], -60),
    ],
)
def test_a_swap_has_the_sign_and_the_coupon_of_its_fixed_leg(fund, lines, nominal):
    (row,), sheet = fund(*lines)
    assert (row.type.name, row.nominal, row.value) == ("interest rate swap", nominal, 0)
    assert (row.coupon, row.frequency, row.maturity, row.duration) == (0.025, 1, END, None)
    assert not sheet.warnings


def test_legs_that_nothing_joins_do_not_make_two_swaps(fund):
    rows, sheet = fund(FIXED | {"nominal": 600}, FLOATING | {"nominal": -600, "issuer": "Other"})
    assert [row.nominal for row in rows] == [60, None]
    assert said(sheet.warnings, "not revalued")


@pytest.mark.parametrize(
    ("terms", "nominal"),
    [
        ({"exposure": 500}, 50),
        ({"exposure": 500, "quantity": -2}, -50),
        ({"local_exposure": -500}, -50),
        ({"nominal": 500}, 50),
        ({"cic": "DEA9", "underlying": "DE31", "exposure": 500}, 50),
        # The example in the template's notes to field 27.
        ({"quantity": 79, "size": 10, "price": 3145}, 248_455),
    ],
)
def test_a_future_worth_nil_is_held_for_its_exposure(fund, terms, nominal):
    (row,), _ = fund(FUTURE | terms)
    assert (row.type.name, row.nominal, row.value) == ("equity future", nominal, 0)


def test_a_future_has_the_country_of_its_shares_and_a_usual_term(fund):
    (row,), sheet = fund(FUTURE | {"exposure": 500, "underlying": "BR31", "maturity": ""})
    assert (row.country, row.maturity) == ("BR", 0.25)
    assert said(sheet.assumed, "ends in 3 months")


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        *(
            ([{"cic": f"XL{cic}", "exposure": 500}], "no plain")
            for cic in ("A2", "A3", "A9", "B1", "C1", "D2", "D3", "D4", "E1", "F1")
        ),
        ([FUTURE | {"exposure": 500, "underlying": "DE11"}], "no plain"),
        ([FUTURE | {"exposure": 500, "name": "Deal on VSTOXX"}], "no plain"),
        ([FIXED | {"nominal": 600, "rate": "Inflation_linked"}], "no plain"),
        ([FIXED | {"nominal": 600}, FLOATING | {"exposure": -600, "currency": "USD"}], "no plain"),
        ([FIXED | {"nominal": 600}, FLOATING | {"nominal": 600}], "do not offset"),
        ([FLOATING | {"nominal": size, "id": "S"} for size in (600, -600)], "one at a fixed"),
        ([FIXED | {"nominal": 600, "start": "2027-01-01"}], "yet to start"),
        ([FIXED | {"nominal": 600, "maturity": ""}], "no maturity"),
        ([FIXED | {"nominal": -600, "name": "Deal, receiver"}], "disagree"),
        ([FUTURE], "no exposure"),
        ([DOLLARS | {"nominal": -500}], "exchange rate"),
        ([DOLLARS | {"exposure": 400}, FORWARD | {"exposure": 400}], "do not offset"),
        ([FORWARD | {"exposure": 400}], "another currency"),
        ([FORWARD | {"exposure": 400, "other": "USD"}], "which of the two"),
    ],
)
def test_any_other_derivative_keeps_its_value_and_is_named(fund, lines, cause):
    rows, sheet = fund(*(line | {"value": 10} for line in lines))
    assert [(row.type.name, row.value) for row in rows] == [("other asset", 1)] * len(lines)
    (warning,) = sheet.warnings
    assert said([warning], "Deal", cause)


def test_every_derivative_that_is_not_revalued_is_named(fund):
    names = [f"Option {number}" for number in range(30)]
    _, sheet = fund(*({"cic": "XLB1", "name": name} for name in names))
    assert said(sheet.warnings, *(f'"{name}"' for name in names))


def test_a_hedge_in_a_fund_of_funds_is_scaled_twice(load):
    inner = tripartite(DOLLARS | {"exposure": -400}).replace("Pool", "Inner")
    outer = tripartite({"cic": "LU41", "name": "Inner", "value": 500})
    sheet = load(outer, inner, sheet=HOLDER, unit=1)
    assert sheet.positions[0].holdings[0].nominal == pytest.approx(-400 * 0.5 * 0.1)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"rate": "Floating", "duration": 0.2, "spread": 4.6}, (0.2, None, 4.6)),
        ({"rate": "Floating", "duration": 0.2, "spread": 0.2}, (0.2, END, None)),
        ({"rate": "Floating", "duration": 4.6, "frequency": 2}, (0.5, END, None)),
        ({"rate": "Floating", "duration": 4.6, "maturity": ""}, (0.25, None, 4.6)),
        ({"name": "Bank FRN"}, (0.25, END, None)),
        ({"duration": 0.2}, (0.2, END, None)),
        ({"rate": "Fixed", "duration": 0.2}, (None, END, 0.2)),
        ({"name": "Float Glass", "duration": 4.6}, (None, END, 4.6)),
    ],
)
def test_a_floating_rate_has_one_term_for_rates_and_one_for_spreads(fund, terms, expected):
    (row,), _ = fund(NOTE | {"value": 500, "coupon": 3} | terms)
    assert (row.next_fixing, row.maturity, row.duration) == expected


def test_no_fixing_comes_after_maturity(fund):
    (row,), _ = fund(NOTE | {"value": 500, "rate": "Floating", "maturity": "2026-01-31"})
    assert row.next_fixing == row.maturity == datetime.date(2026, 1, 31)


def test_a_floating_rate_with_no_term_for_its_spread_is_warned_of(fund):
    _, sheet = fund(NOTE | {"value": 500, "rate": "Floating", "duration": 0.2, "maturity": ""})
    assert said(sheet.warnings, "spread risk of a floating rate")


@pytest.mark.parametrize("date", ["2025-12-31", None])
def test_s0602_shows_a_floating_rate_by_its_duration(listed, date):
    row = listed(S0602 + "N,Note,Bank,DE21,EUR,2,,1000,0.25,2040-12-31\n", date=date)["Note"]
    assert (row.next_fixing, row.maturity.year, row.duration) == (0.25, 2040, None)


def test_contracts_in_s0602_take_the_place_of_the_totals_on_both_sides(load):
    contracts = (
        "S,Swap,Bank,XLD1,EUR,2,600000,30000,,2030-12-31\n"
        "W,Hedge,Bank,XLE2,USD,2,-400000,-20000,,2030-12-31\n"
        "F,Future,Exchange,DEA1,EUR,2,-100000,0,,2030-12-31\n"
    )
    template = "code,value\nR0140,1000\nR0190,30\nR0500,1030\nR0540,500\nR0790,20\nR0900,520\n"
    sheet = load(S0602 + BUND.replace("1000", "1000000") + contracts, sheet=template)
    held = {row.item: (row.value, row.nominal) for row in sheet.positions if not row.template_row}
    assert held.pop("Bund") == (1000, None)
    assert held == {"Swap": (30, 600), "Hedge": (-20, -400), "Future": (0, -100)}
    assert {row.template_row for row in sheet.positions} == {None, "R0540"}
    assert {tally.outcome for tally in sheet.reconciliation.tallies} == {Match.AGREES}
    assert not said(sheet.warnings, "fixed value")
    assert said(sheet.warnings, "positive amount")  # the template signs no par amount


@pytest.mark.parametrize("value", [30, -30, 0])
@pytest.mark.parametrize("total", ["", "Derivatives,other asset,50\n"])
def test_a_listed_contract_is_never_scaled_and_leaves_own_funds_alone(load, value, total):
    swap = f"S,Swap,Bank,XLD1,EUR,2,-600,{value},,2030-12-31\n"
    sheet = load(S0602 + BUND + swap, sheet=TOTALS + total, unit=1)
    assert (by_item(sheet)["Swap"].value, by_item(sheet)["Swap"].nominal) == (value, -600)
    assert own_funds(sheet) == (550 if total else 500)
    assert said(sheet.warnings, "keeps the difference") == bool(value or total)


def test_a_contract_on_the_balance_sheet_is_not_counted_again(load):
    typed = "item,type,value,nominal,maturity\nBonds,government bond,1000,,\nOurs,IRS,0,-600,5\n"
    swap = "S,Swap,Bank,XLD1,EUR,2,-600,0,,2030-12-31\n"
    sheet = load(S0602 + BUND + swap, sheet=typed, unit=1)
    assert set(by_item(sheet)) == {"Bund", "Ours"}
    assert said(sheet.assumed, '"Swap"', "gave way")


def test_a_share_of_a_mandate_has_that_share_of_its_hedges(load):
    sheet = load(
        tripartite(DOLLARS | {"exposure": -400}), sheet=HOLDER.replace("fund", "cash"), unit=1
    )
    assert by_item(sheet)["Deal"].nominal == pytest.approx(-40)


def test_a_unit_linked_contract_worth_nil_stays_with_the_linked_assets(load):
    linked = "E,Share,Firm,US31,USD,1,,200,,\nW,Hedge,Bank,XLE2,USD,1,-200,0,,2030-12-31\n"
    sheet = load(S0602 + BUND + linked, sheet=TOTALS + "Units,unit-linked assets,200\n", unit=1)
    hedge = by_item(sheet)["Hedge"]
    assert (hedge.type.name, hedge.holdings[0].nominal) == ("unit-linked assets", -200)


def test_a_list_with_the_balance_sheets_headings_has_its_conventions(load):
    text = (
        "item,type,value,currency,nominal,maturity,coupon,next fixing,class\n"
        "Bonds,government bond,1000,EUR,1000,5,3%,0.5,\n"
        "Swap,interest rate swap,0,EUR,-600,10,2%,0.25,cleared\n"
        "Hedge,currency forward,0,USD,-400,0.25,,,margined; rolled\n"
        "Future,equity future,0,EUR,100,0.25,,,\n"
    )
    typed, listed = (
        {row._replace(origin=None) for row in sheet.positions if row.type.is_asset}
        for sheet in (load(sheet=text, unit=1), load(text, sheet=TOTALS, unit=1))
    )
    assert listed == typed


def test_a_derivative_in_a_custodians_export_is_named(load):
    text = "Name,Type,Market Value,Nominal\nBund,Treasury,1000,\nHedge,FX forward,0,400\n"
    sheet = load(text, sheet=TOTALS, unit=1)
    assert "Hedge" not in by_item(sheet)
    assert said(sheet.warnings, '"Hedge"', "Enter it on the balance sheet")


def test_a_list_of_contracts_alone_says_which_unit_it_takes(load):
    sheet = load(S0602 + "S,Swap,Bank,XLD1,EUR,2,-600,0,,2030-12-31\n", sheet=TOTALS)
    assert by_item(sheet)["Swap"].nominal == -600
    assert said(sheet.warnings, "Nothing shows the unit", "thousands")


@pytest.mark.parametrize(
    "sheet", ["item,type,value\nClaims,best estimate,500\n", TOTALS + "All,deposits to cedants,300"]
)
def test_cic_75_is_a_deposit_with_its_cedant(load, sheet):
    read = load(S0602 + BUND + "D,Withheld,Cedant,XT75,EUR,2,,300,,\n", sheet=sheet, unit=1)
    row = by_item(read)["Withheld"]
    assert (row.type.name, row.value, row.issuer) == ("deposits to cedants", 300, "Cedant")
    assert own_funds(read) == 800
