"""The codes and fields of a list that select a treatment in law."""

import pytest

import solvency

S0602 = "C0040,C0190,C0200,C0210,C0240,C0250,C0270,C0280,C0290,C0294,C0340,C0360,C0170\n"
FUND = "1_Portfolio_id,4_Portfolio_currency,12_CIC,21_Currency,24_Value,59_Step,90_Duration"


@pytest.fixture
def assessed(tmp_path):
    def run(rows, *lists):
        (tmp_path / "sheet.csv").write_text(f"item,type,value,issuer\n{rows}\nOwed,payables,5,\n")
        paths = [tmp_path / f"list{number}.csv" for number in range(len(lists))]
        for path, text in zip(paths, lists, strict=True):
            path.write_text(text)
        sheet = solvency.load(tmp_path / "sheet.csv", assets=paths, date="2026-06-30")
        return solvency.assess(sheet, curve="2%", only="standard-formula")

    return run


def charge(result, key):
    return result.to_dict()["standard_formula"]["charges"][key]


@pytest.mark.parametrize(
    ("country", "currency", "cic", "listed", "loss"),
    [
        ("DE", "EUR", "DE13", "", 0),
        ("DE", "USD", "DE13", "", 12.5),
        ("IT", "EUR", "IT13", "", 5.5),
        ("PT", "EUR", "PT13", "", 0),
        ("PT", "EUR", "PT14", "", 5.5),
        ("FR", "EUR", "FR14", "2 - Not listed", 5.5),
        ("IT", "EUR", "IT14", "1", 0),
        ("CH", "CHF", "CH13", "1", 12.5),
        ("US", "EUR", "LU12", "9", 0),
        ("", "EUR", "LU18", "", 12.5),
    ],
)
def test_public_issuers(assessed, country, currency, cic, listed, loss):
    listing = f"{S0602}X,Bond,Issuer,,,,{country},{currency},{cic},{listed},3,5,100\n"
    result = assessed("Bonds,government bond,100,", listing)
    assert charge(result, "market.spread") == pytest.approx(loss)


@pytest.mark.parametrize(
    ("cic", "fields", "cells", "key", "loss"),
    [
        ("IE54", "56_Securitisation", "f", "spread.securitisations", 4 * 1.6),
        ("IE54", "56_Securitisation", "a", "spread.bonds", 4 * 1.4),
        ("IE64", "56_Securitisation", "a", "spread.securitisations", 4 * 16.6),
        ("IE64", "56_Securitisation", "j", "spread.bonds", 4 * 1.4),
        ("IE64", "56_Securitisation,57_Guarantee,52_Country", "e,Y,IE", "spread", 4 * 16.6),
        ("DE21", "57_Guarantee,52_Country", "Y,DE", "spread", 0),
        ("DE21", "57_Guarantee,52_Country", "Y,PL", "spread", 4 * 1.4),
        ("XV11", "53_Area", "3", "spread", 4 * 1.4),
    ],
)
def test_tripartite_fields(assessed, cic, fields, cells, key, loss):
    result = assessed("Fund,fund,100,", f"{FUND},{fields}\nF,EUR,{cic},EUR,100,2,4,{cells}\n")
    assert charge(result, f"market.{key}") == pytest.approx(loss)


def test_eligible_collateral_is_held_in_proportion_to_the_fund(assessed):
    loans = "F,EUR,XT85,EUR,5000,9,4,1,5000\nF,EUR,XT85,EUR,5000,9,4,4,5000\n"
    result = assessed("Fund,fund,100,", f"{FUND},138_Eligibility,139_Collateral\n{loans}")
    assert charge(result, "market.spread") == pytest.approx(50 * 0.06 + 50 * 0.12)


def test_a_group_is_joined_across_lists_and_the_balance_sheet(assessed):
    parent, child = "5299000000000000AA11", "5299000000000000BB22"
    direct = (
        f"{S0602}A,Note,NB Finance,LEI/{child},Nordbank,LEI/{parent},NL,EUR,DE21,,2,5,50\n"
        "B,Note,Other plc,None,,00000000000000000000,NL,EUR,DE21,,2,5,30\n"
        "C,Note,Third,None,,00000000000000000000,NL,EUR,DE21,,2,5,20\n"
        "F,Fund,,,,,LU,EUR,LU42,,,,100\n"
    )
    fund = f"{FUND},46_Issuer,47_Code\nF,EUR,DE21,EUR,100,2,4,NORDBANK AKTIENGES.,{parent}\n"
    rows = "Bonds,corporate bond,100,\nFund,fund,100,\nTerm,deposit,10,NB Finance"
    exposures = assessed(rows, direct, fund).tables["concentration"].exposure
    assert sorted(exposures) == pytest.approx([20, 30, 160])
