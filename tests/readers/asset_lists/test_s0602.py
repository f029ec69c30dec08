import pytest
from listing import ASSETS, POSITIONS, TOTALS, TYPED, rows_of, text_of

import solvency
from solvency.inputs.reconciliation import Match

LABELS = {
    "C0040": "Asset ID Code and Type of code",
    "C0090": "Asset held in unit linked and index linked contracts",
    "C0140": "Par amount",
    "C0170": "Total Solvency II amount",
    "C0190": "Item Title",
    "C0200": "Issuer Name",
    "C0240": "Issuer Group",
    "C0270": "Issuer Country",
    "C0280": "Currency",
    "C0290": "CIC",
    "C0310": "Holdings in related undertakings, including participations",
    "C0320": "External rating",
    "C0340": "Credit quality step",
    "C0360": "Duration",
    "C0390": "Maturity date",
}
HELD, DESCRIBED = rows_of(POSITIONS), rows_of(ASSETS)
JOINED = [row + next(own[1:] for own in DESCRIBED if own[0] == row[0]) for row in HELD]


def terms(sheet):
    def bare(position):
        return position._replace(origin=None, holdings=tuple(map(bare, position.holdings)))[:-1]

    return [
        (*bare(each._replace(holdings=())), [part.type for part in each.holdings])
        for each in sheet.positions
    ]


def labels(rows):
    return [LABELS[code] for code in rows[0]]


def test_a_listed_portfolio_has_the_figures_of_the_same_positions_typed(load):
    make_up = [
        ["item", "type", "share", "issuer", "country"],
        ["Units held", "equity", 1, "Widget", "US"],
    ]
    typed = rows_of(TYPED.replace("Widget,unit-linked", "Units held,unit-linked"))
    one, other = (
        solvency.assess(sheet, scenarios=4096).to_dict()
        for sheet in (
            load(POSITIONS, ASSETS),
            load(sheet={"Balance sheet": typed, "Funds": make_up}),
        )
    )
    assert one["balance_sheet"] == other["balance_sheet"]
    assert one["simulation"] == other["simulation"]
    assert one["standard_formula"] == other["standard_formula"]


def test_types_that_the_balance_sheet_does_not_tell_apart_are_compared_as_one(load):
    tallies = {each.types: each for each in load(POSITIONS, ASSETS).reconciliation.tallies}
    assert tallies["corporate bond", "covered bond"].listed == 2500
    assert tallies["equity", "equity type 2"].listed == 900
    assert {each.outcome for each in tallies.values()} == {Match.AGREES}


@pytest.mark.parametrize(
    "lists",
    [
        [DESCRIBED, HELD],
        [JOINED],
        [[labels(JOINED), *JOINED[1:]]],
        [[["S.06.02.01"], labels(JOINED), *JOINED]],
        [[JOINED[0], labels(JOINED), *JOINED[1:]]],
        [[[f"S.06.02.01.01,{code}" for code in HELD[0]], *HELD[1:]], DESCRIBED],
        [[["Positions"], labels(HELD), *HELD, [], ["Assets"], labels(DESCRIBED), *DESCRIBED]],
        [[a + b for a, b in zip(HELD, [*DESCRIBED, [""] * 12, [""] * 12], strict=True)]],
        [[*HELD, ["Total", "", "", "8600000"]], DESCRIBED],
    ],
    ids=[
        "reversed",
        "joined",
        "labels",
        "both",
        "codes-first",
        "prefixed",
        "stacked",
        "side-by-side",
        "total",
    ],
)
def test_every_layout_reads_alike(load, lists):
    assert terms(load(*map(text_of, lists))) == terms(load(POSITIONS, ASSETS))


def test_the_tables_may_be_sheets_of_the_workbook(load):
    book = {"S.06.02.01.01": HELD, "Balance sheet": rows_of(TOTALS), "S.06.02.01.02": DESCRIBED}
    assert terms(load(sheet=book)) == terms(load(POSITIONS, ASSETS))


@pytest.mark.parametrize(
    ("cic", "kind"),
    [
        ("DE13", "government bond"),
        ("DE26", "corporate bond"),
        ("XV31", "equity"),
        ("XT34", "equity type 2"),
        ("XL52", "corporate bond"),
        ("IE64", "securitisation"),
        ("XT71", "cash"),
        ("XT74", "deposit"),
        ("XT84", "loan"),
        ("XT88", "mortgage"),
        ("XT93", "property"),
        ("XL09", "equity type 2"),
    ],
)
def test_the_cic_code_gives_the_type(listed, cic, kind):
    assert listed(f"C0040,C0170,C0290\nA,1500,{cic}\n")["A"].type.name == kind


def test_countries_and_classes(listed):
    found = listed(
        "C0040,C0170,C0290,C0270,C0300,C0145\n"
        "EIB,300,LU12,XA,1,\n"
        "ISIN/US0000000001,300,LU11,,1,\n"
        "Gilt,300,GB11,UNITED KINGDOM (AFTER BREXIT),1,\n"
        "Miner,300,ZA31,DE,1,1 - Yes\n"
        "Port,300,XL21,DE,19 - Infrastructure qualifying: Other,\n"
        "Road,300,XL21,DE,9 - Infrastructure non-qualifying: Other,\n"
    )
    assert [(each.country, each.legal_class) for each in found.values()] == [
        (None, "exempt"),
        ("US", None),
        ("GB", None),
        ("ZA", "long-term"),
        ("DE", "infrastructure"),
        ("DE", None),
    ]


def test_policy_loans_and_deposits_to_cedants_stay_as_the_balance_sheet_has_them(load):
    sheet = load(POSITIONS + "P,2,,50000\n", ASSETS + "P,Policy loans,,,,EUR,XT86,1,,,,\n")
    assert terms(sheet) == terms(load(POSITIONS, ASSETS))
    assert any("worth 50" in note and "Policy loans" in note for note in sheet.assumed)


def test_a_table_alone_is_refused(refused):
    assert "C0290" in refused(POSITIONS)["list1.csv"]
    assert "C0170" in refused(ASSETS)["list1.csv"]


def test_every_problem_has_its_file_and_cell(refused):
    problems = refused(
        POSITIONS.replace("CAU/INST/6,2,,200000", "CAU/INST/66,2,,200000").replace(",300000", ","),
        ASSETS.replace("LU44", "fund") + "ISIN/IT0000000002,BTP,Italy,,IT,EUR,LU11,1,,2,4.2,\n",
    )
    assert "not in the table of assets" in problems["list1.csv!A9"]
    assert "missing" in problems["list1.csv!D12"]
    assert "not a CIC code" in problems["list2.csv!G9"]
    assert "described otherwise" in problems["list2.csv!A11"]


def test_two_dates_in_one_list_are_refused(refused):
    text = "period,C0040,C0170,C0290\n2025-12-31,A,1,DE11\n2024-12-31,A,1,DE11\n"
    assert "one date" in refused(text)["list1.csv!A3"]


def test_a_type_that_the_template_lacks_is_warned_of(load):
    sheet = load(POSITIONS.lower(), ASSETS, sheet=TOTALS + "Office,property,250,,\n")
    assert ['none of type "property"' in warning for warning in sheet.warnings] == [True]
