"""Insurers' balance sheets as they printed them."""

import csv
import math

import pytest
from published import balance_sheet, filings, write_workbook

import solvency
from solvency.inputs.totals import Totals
from solvency.problems import InputError
from solvency.readers.balance_sheet import read_balance_sheet

# R0500 and R0900 of each report.
PRINTED = {
    "athora_belgium_2020_en": (8_980_415.1, 8_491_386.6),
    "axa_belgium_2020_en": (50_150_633_294, 46_425_937_933),
    "kooperativa_2020_cs": (106_479_205, 66_044_360),
    "unicredit_allianz_vita_2024_it": (30_796_864, 29_351_421),
}


@pytest.mark.parametrize("name", PRINTED)
def test_totals_are_as_printed(shared, name):
    sheet = read_balance_sheet(shared / "data" / "filings" / f"as_printed_s0201_{name}.csv")
    totals = Totals.of(sheet.positions)
    assert (totals.assets, totals.liabilities) == PRINTED[name]
    assert not sheet.assumed  # no subtotal stands in for its parts, and no decimal mark is guessed


@pytest.mark.parametrize(
    "name",
    ["kooperativa_2020_s0201_assets_codes_only", "kooperativa_2020_s0201_liabilities_codes_only"],
)
def test_half_a_balance_sheet_gives_no_figure(shared, name):
    with pytest.raises(InputError, match="The template has no rows of"):
        read_balance_sheet(shared / "data" / "filings" / f"{name}.csv")


def totals_of(shared, name, **options):
    totals = Totals.of(solvency.load(shared / "data" / "filings" / name, **options).positions)
    return totals.assets, totals.liabilities


def printed_rows(shared, name):
    return list(csv.reader((shared / "data" / "filings" / name).read_text("utf-8").splitlines()))


def test_two_halves_make_the_printed_whole(shared):
    owed = shared / "data" / "filings" / "kooperativa_2020_s0201_liabilities_codes_only.csv"
    found = totals_of(shared, "kooperativa_2020_s0201_assets_codes_only.csv", liabilities=owed)
    assert found == PRINTED["kooperativa_2020_cs"]


def test_labels_above_other_templates(shared):
    found = totals_of(shared, "generali_cz_2019_all_templates_no_codes.csv")
    assert found == (110_064_484, 80_803_741)


@pytest.mark.parametrize("name", [name for name in PRINTED if not name.endswith("cs")])
def test_labels_alone_give_what_the_codes_give(shared, tmp_path, name):
    path = shared / "data" / "filings" / f"as_printed_s0201_{name}.csv"
    rows = [line.split(";") for line in path.read_text("utf-8").splitlines()]
    bare = tmp_path / "bare.csv"
    bare.write_text("".join(f"{label};{value}\n" for label, _, value in rows), "utf-8")
    coded, labelled = read_balance_sheet(path), read_balance_sheet(bare)
    assert [row[:3] for row in labelled.positions] == [row[:3] for row in coded.positions]
    assert not labelled.assumed


def test_each_insurer_side_by_side(shared):
    name = "italy_2025_s0201_wide.csv"
    rows = {row[0]: row[1:] for row in printed_rows(shared, name)}
    assert len(rows[""]) == 13
    for insurer, *printed in zip(rows[""], rows["R0500"], rows["R0900"], strict=True):
        expected = tuple(float(amount.replace(",", "")) for amount in printed)
        assert totals_of(shared, name, company=insurer) == expected


def test_one_country_and_year_of_a_long_list(shared):
    name = "eiopa_statistics_balance_sheet_by_country_2016_2024.xlsx"
    found = totals_of(shared, name, company="Austria", date="2016-12-31")
    assert found == (138_676.273371, 105_105.231069)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cardif_cz_2020_assets_czech_no_codes.xlsx", "both assets and liabilities"),
        ("eiopa_sample_s0201_one_row_random_values.csv", "G2 +R0070 is 88,754,986.46, but"),
        ("italy_2025_s0201_wide.csv", '13 balance sheets.*--company.*"ATHORA"'),
        ("published_mcr.csv", "No balance sheet was found"),
        ("published_own_funds.csv", "No balance sheet was found"),
        ("published_scr.csv", "No balance sheet was found"),
    ],
)
def test_the_rest_are_refused_with_their_cause(shared, name, words):
    with pytest.raises(InputError, match=words):
        totals_of(shared, name)


def test_published_balance_sheets_run_to_a_finite_scr(shared):
    """Every fortieth, to keep the test short."""
    name = "published_balance_sheets.csv"
    for insurer, date, *_ in printed_rows(shared, name)[1::40]:
        sheet = solvency.load(shared / "data" / "filings" / name, company=insurer, date=date)
        result = solvency.assess(sheet, curve="2%", scenarios=2048).to_dict()
        assert math.isfinite(result["simulation"]["scr"]["value"])
        assert 0 < result["standard_formula"]["scr"] < math.inf


def test_published_templates_keep_their_totals_and_volumes(shared):
    templates = ("S.02.01.02", "S.28.01.01")
    whole = [filing for filing in filings(shared).values() if filing.has(*templates)]
    assert len(whole) > 250
    for filing in whole:
        sheet = balance_sheet(filing)
        totals = Totals.of(sheet.positions)
        printed = [filing.number(templates[0], row) for row in ("R0500", "R0900")]
        assert [totals.assets, totals.liabilities] == pytest.approx(printed, rel=1e-14)
        fields = [name for name in filing.rows[templates[1]] if name.startswith("tp_")]
        assert sum(row.best_estimate for row in sheet.underwriting) == pytest.approx(
            sum(filing.number(templates[1], name) for name in fields)
        )


def test_a_workbook_reads_as_its_rows_do(shared, tmp_path):
    filing = filings(shared)["Ethias", "2020-12-31"]
    saved = read_balance_sheet(write_workbook(tmp_path / "filed.xlsx", filing))
    for name in ("positions", "underwriting", "own_funds", "published", "company"):
        assert getattr(saved, name) == getattr(balance_sheet(filing), name)
