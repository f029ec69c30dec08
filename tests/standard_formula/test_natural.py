"""Natural catastrophes by zone: three worked cases, the package solvency2, and invariants."""

import re
from dataclasses import replace

import pytest
from outside_check import Case, close
from published import read_sheets
from sheets import RATE, assessed

from solvency.analyses.preparation import prepare
from solvency.inputs.claims import PERILS
from solvency.inputs.lines import LINES
from solvency.inputs.reinsurance import TreatyKind
from solvency.law.natural import PREFIX, editions
from solvency.law.rulebook import RULEBOOKS, _shipped
from solvency.liabilities.reinsurance import Programme, Treaty, quota_share
from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet
from solvency.reporting.capital.report import tables
from solvency.reporting.input_workbook.filled import filled_workbook
from solvency.standard_formula.calculator import Calculator
from solvency.standard_formula.natural import NATURAL, OTHER, gross_perils, property_line

FIRE, MOTOR = LINES["fire and property"], LINES["other motor"]
HAIL = [
    ["hail", "DE", 70, 400e6, 20e6],
    ["hail", "Germany", 71, 250e6, 30e6],
    ["hail", "DE", "079", 100e6, 10e6],
]
STORM = [
    ["windstorm", country, zone, millions * 1e6]
    for country, zones in {
        "BE": {1: 400, 2: 250, 9: 100},
        "NL": {10: 900, 30: 600},
        "DE": {1: 500, 21: 700},
    }.items()
    for zone, millions in zones.items()
]
ABROAD = [["windstorm", where, "", "", "", "", p] for where, p in (("JP", 6e5), ("Texas", 4e5))]


def read(rows, lines=(FIRE.name, MOTOR.name), **others):
    headings = ["peril", "country", "zone", "property", "motor", "marine", "premium"]
    return read_sheets(
        {
            "Balance sheet": [["item", "type", "value"], ["Bank", "cash", 5e7]],
            "Underwriting": [["line", "premium"], *([line, 5e6] for line in lines)],
            "Natural catastrophe": [headings, *([*row, *[""] * (7 - len(row))] for row in rows)],
            **others,
        }
    )


def analysed(rows, rules="2016", **others):
    return prepare(read(rows, **others), curves=RATE, rules=rules)


def charge(rows, rules="2016", treaties=()):
    analysis = analysed(rows, rules)
    insurer = replace(analysis.insurer, programme=Programme(treaties))
    return Calculator(insurer, analysis.rules).result().charges[NATURAL].amount


def euros(amount):
    return pytest.approx(amount, abs=0.5)


@pytest.mark.parametrize(
    ("rules", "hail", "both"), [("2016", 2_138_215, 5_442_500), ("2027", 4_210_680, 6_540_541)]
)
def test_the_worked_gross_cases(rules, hail, both):
    assert charge(HAIL, rules) == euros(hail)
    assert charge(STORM, rules) == euros(4_824_929)
    assert charge(STORM + ABROAD, rules) == euros(5_004_882)
    assert charge(STORM + ABROAD + HAIL, rules) == euros(both)


def test_each_country_takes_its_own_worse_scenario():
    layer = Treaty(TreatyKind.PER_EVENT, 1, 5e5, 1.5e6, frozenset({FIRE}), 1, premium=2e5)
    assert charge(STORM, treaties=(layer,)) == euros(2_822_041)
    assert charge(STORM, treaties=(replace(layer, reinstatement_rate=1),)) == euros(3_087_466)


def test_the_reinsurance_sheet_nets_the_worked_case():
    headings = [
        "treaty",
        "kind",
        "retention",
        "limit",
        "reinstatements",
        "reinstatement rate",
        "premium",
    ]
    treaties = [headings, ["Storm", "cat XL", 5e5, 1.5e6, 1, "100%", 2e5]]
    charges = analysed(STORM, Reinsurance=treaties).calculator.result().charges
    assert charges[NATURAL].amount == euros(3_087_466)


def test_lines_share_the_loss_by_their_weighted_sums():
    rows = [["hail", "DE", 70, 300e6, 20e6]]  # motor counts five times, so it is a quarter
    gross, analysis = 1.2 * 0.0002 * 8 * 400e6, analysed(rows)
    by_line = gross_perils(analysis.insurer, analysis.rules)
    assert by_line == {"hail": {FIRE: close(0.75 * gross), MOTOR: close(0.25 * gross)}}
    assert charge(rows, treaties=(quota_share(0.4, MOTOR),)) == close(0.9 * gross)
    unsplit = analysed(STORM + ABROAD, lines=["non-life"])
    assert property_line(unsplit.insurer) is LINES["non-life"]
    by_line = gross_perils(unsplit.insurer, unsplit.rules)
    assert by_line == {"windstorm": {LINES["non-life"]: euros(5_004_882)}}


@pytest.mark.parametrize("peril", PERILS)
def test_no_zone_is_worse_than_the_one_assumed(peril):
    analysis = analysed([[peril, "BE", 2, 900], [peril, "BE", "", 100]], "2027")
    known, rest = analysis.insurer.sums_insured

    def gross(zone):
        insurer = replace(analysis.insurer, sums_insured=(known, rest._replace(zone=zone)))
        return gross_perils(insurer, analysis.rules)[peril][FIRE]

    assert gross("") == close(max(gross(str(zone)) for zone in range(1, 10)))


def test_the_result_traces_the_countries_and_says_what_it_left_out():
    rows = [*HAIL, *STORM, ["windstorm", "Monaco", "", 1e6, 5], ["earthquake", "NL", 10, 1e6]]
    entered = [["risk", "amount"], ["non_life.catastrophe.natural.flood", 7]]
    found = assessed(read([*rows, ["flood", "DE", 1, 1]], Charges=entered), only="standard-formula")
    said = " ".join([*found.assumed, *found.warnings])
    for words in (
        "No data is given for non_life.catastrophe.natural.subsidence",
        "windstorm in FR are taken to lie in zone",
        "earthquake in NL, the 2016 rulebook has no factor",
        "leaves out motor",
        "does not set the charge for flood",
    ):
        assert words in said
    assert found.legal.formula.charges[f"{NATURAL}.flood"].amount == 7
    traced = [row.cells for row in tables(found)["natural_catastrophe"].rows]
    assert [cells[2:4] for cells in traced if cells[0] == "DE"] == [
        (euros(1_027_380), euros(1_232_856)),
        (euros(1_781_846), euros(2_138_215)),
    ]
    steps = {step.cause: index for index, step in enumerate(found.legal.bridge)}
    index = steps["Natural catastrophe factors and zones"]
    assert found.legal.bridge[index].scr > found.legal.bridge[index - 1].scr


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["hail", "DE", 5, 1]], r'C2 +zone "5" is unknown for hail in DE.* 1 to 4, 6 to 10'),
        ([["flood", "RO", 9, 1], ["flood", "RO", 92, 1]], r'C3 +zone "92" is unknown'),
        ([["hail", "Germny", 1, 1]], 'B2 .*Did you mean "Germany"'),
        ([["hail", "US", "", 1]], "B2 .*outside Annex XIII"),
        ([["earthquake", "CR", 1, 1]], "B2 .*write HR"),
        ([["fire", "DE", 1, 1]], 'A2 +peril "fire" is unknown'),
        ([["hail", "DE", 1]], "D2 +property is missing"),
    ],
)
def test_a_bad_cell_is_named(rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)


def test_the_sheet_survives_being_written_as_a_workbook(tmp_path):
    first, path = read([*HAIL, *ABROAD, ["flood", "UK", "ab", 5, 0, 3]]), tmp_path / "again.xlsx"
    path.write_bytes(filled_workbook(first))
    assert read_balance_sheet(path).sums_insured == first.sums_insured


THEIR_CODES = {"GB": "UK", "GR": "HE", "HR": "CR", "GP": "GU", "MQ": "MA", "MF": "SM"}


def keys_wanted(function, *names):
    """The package takes every zone or country, and names those that are left out."""
    with pytest.raises(Exception, match="missing keys") as caught:
        function(*names)
    return re.findall(r"'(\w+)'", str(caught.value))


def their_country(case, peril, country, zones):
    """Random rows, and the package's gross charge for them."""
    code, aggregate = THEIR_CODES.get(country, country), case.catastrophe_zone_aggregation
    labels = {key.lstrip("0") or "0": key for key in keys_wanted(aggregate, peril, code, {})}
    rows, weighted = [], dict.fromkeys(labels.values(), 0.0)
    wanted = keys_wanted(case.natural_cat_insured_sum, peril, {})
    for at in case.random.permutation(len(labels))[:5].tolist():
        fire, motor, marine = (case.amount(1e8) for _ in range(3))
        rows.append([peril, country, zones.labels[at], fire, motor, marine])
        sums = {"motor": motor, "onshore_property": marine}
        insured = case.natural_cat_insured_sum(peril, {k: sums.get(k, fire) for k in wanted})
        own = case.catastrophe_weighted_sum(peril, code, at + 1, insured)
        weighted[labels[zones.labels[at]]] = own
    loss = aggregate(peril, code, weighted)
    if peril in ("earthquake", "subsidence"):
        return rows, loss
    return rows, sum(case.natural_cat_event_loss(loss, peril, "A", event) for event in (1, 2))


@pytest.mark.study
@pytest.mark.parametrize("rules", RULEBOOKS)
@pytest.mark.parametrize("peril", PERILS)
def test_random_sums_in_every_country_against_solvency2(rules, peril):
    """It has no weights for a country of one zone, and no matrix for Irish flood."""
    case, start = Case(rules, PERILS.index(peril)), f"{PREFIX}.{peril}.zones."
    rows, theirs = [], {}
    for key, edition, _, evidence in _shipped(rules).values():
        if key.startswith(start) and evidence != "missing":
            country = key.removeprefix(start).upper()
            zones = editions(peril, country)[int(edition)]
            own, theirs[country] = their_country(case, peril, country, zones)
            rows += own
    other = 0.0
    if peril != "subsidence":
        premiums = {str(region): case.amount(1e5) for region in range(5, 19)}
        rows += [[peril, f"Region {key}", "", "", "", "", p] for key, p in premiums.items()]
        spread = case.natural_cat_other_diversification(peril, premiums)
        other = case.natural_cat_other_loss(peril, sum(premiums.values()), spread)
    (ours,) = assessed(read(rows), rules=rules, only="standard-formula").legal.perils
    expected = theirs | ({OTHER: other} if other else {})
    assert {each.country: each.gross for each in ours.countries} == close(expected)
    if peril in ("windstorm", "flood", "hail"):  # it declines to combine earthquakes
        aggregate = case.catastrophe_region_aggregation
        charges = dict.fromkeys(keys_wanted(aggregate, peril, {}, 0.0), 0.0)
        charges |= {THEIR_CODES.get(country, country): v for country, v in theirs.items()}
        assert ours.net == close(aggregate(peril, charges, other))
