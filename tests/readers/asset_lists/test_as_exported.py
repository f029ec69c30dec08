"""Lists as custodians write them: in another currency, in sections, and with subtotals."""

import pytest

import solvency
from solvency.inputs.reconciliation import Match

HEAD = "Name,Type,Market Value"
SHEET = "item,type,value\nBonds,securitisation,1000\nClaims,best estimate,500\n"


def held(sheet, kind):
    return {each.item: each.value for each in sheet.positions if each.type.name == kind}


@pytest.mark.parametrize(
    "text",
    [
        f"1 EUR = 1.25 USD\n{HEAD} (USD)\nA,Equity,1125000\n",
        f"Base currency:,USD\n1 USD = 0.8 EUR\n{HEAD}\nA,Equity,1125000\n",
        f"1 EUR = 1.25 USD\n{HEAD}\nA,Equity,$1125000\n",
        f"1 EUR = 1.25 USD\n{HEAD}\nA,Equity,1125\nAll amounts in USD thousands\n",
        f"{HEAD} (USD),Currency,Local Value\nA,Equity,1125000,EUR,900000\n",
        f"{HEAD} (USD),Currency,FX Rate\nA,Equity,1125000,EUR,1.25\n",
        f"{HEAD} (USD),Currency,FX Rate\nA,Equity,1125000,EUR,0.8\n",
    ],
)
def test_a_list_with_its_own_rate_is_converted_and_checked(load, text):
    sheet = load(text)
    assert held(sheet, "equity") == pytest.approx({"A": 1125 / 1.25})
    assert [each.outcome for each in sheet.reconciliation.tallies if each.rows] == [Match.AGREES]


def test_a_small_foreign_list_is_not_blown_up_to_the_whole_type(load):
    sheet = load(f"{HEAD} (DKK)\nA,Equity,746000\n")
    assert held(sheet, "equity") == pytest.approx({"A": 100, "Shares": 800}, rel=0.01)  # the peg
    assert any("rough" in warning for warning in sheet.warnings)
    assert any("the asset is in DKK" in line for line in sheet.assumed)


@pytest.mark.parametrize(
    "rows",
    [
        "A,Equity,600\nB,Equity,300\nSumme,Equity,900\n",
        "A,Equity,600\nB,Equity,300\nGesamt,,900\n",
        "Total shares,Equity,900\nA,Equity,600\nB,Equity,300\n",
        "Equities,Equity,900\nA,Equity,600\nB,Equity,300\n",
    ],
)
def test_subtotals_are_not_counted(listed, rows):
    assert list(listed(f"{HEAD}\n{rows}")) == ["A", "B"]


def test_section_headings_give_the_types(listed):
    found = listed(
        "Name,Maturity,Market Value\nGovernment bonds\nA,2030-01-15,700\nEquities\nB,,400\n"
    )
    assert [each.type.name for each in found.values()] == ["government bond", "equity"]


def test_london_prices_are_in_pence(listed):
    found = listed("Name,Type,Currency,Quantity,Price\nA,Equity,GBp,300,400\n", currency="GBP")
    assert found["A"].value == 300 * 4


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"Holdings as of 30 June 2025\n{HEAD}\nA,Equity,900000\n", "is of 2025-06-30"),
        (f"{HEAD},Lowest agency rating\nA,Equity,900000,BB\n", 'head it "rating"'),
        (f"{HEAD}\nA,Fixed Income,5500000\n", "has government bonds"),
    ],
)
def test_what_would_change_the_result_is_warned_of(load, text, doubt):
    assert any(doubt in warning for warning in load(text).warnings)


@pytest.mark.parametrize(
    ("rules", "legal_class", "counts_as"),
    [("2016", "sts senior", 9), ("2027", "sts senior", 0), ("2027", "non-sts senior", 9)],
)
def test_one_rating_counts_only_for_sts_from_2027(load, rules, legal_class, counts_as):
    def charges(column, rating):
        text = f"Issuer,{HEAD},Duration,Class,{column}\nTrust,A,ABS,1000,4,{legal_class},{rating}\n"
        result = solvency.assess(load(text, sheet=SHEET), only="standard-formula", rules=rules)
        found = result.to_dict()["standard_formula"]["charges"]
        return found["market.spread"], found["market.concentration"]

    assert charges("Fitch", "AAA") == charges("CQS", counts_as)
