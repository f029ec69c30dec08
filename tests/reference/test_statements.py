"""Real insurers' statements, against the totals that they print."""

import csv

import pytest

import solvency
from solvency.inputs.totals import Totals

EUROPEAN = ("hannover_re_2021", "hannover_re_2014", "ethias", "vig_re", "groupama", "axa", "csob")
OTHERS = ("chubb", "hdfc", "medibank", "aflac", "acko")
CZECH = """\
label,type
"Nemovitý majetek, zařízení a vybavení pro vlastní potřebu",property
Účasti v přidružených podnicích,participation
Dluhopisy,government bond
Subjekty kolektivního investování,fund
Vklady jiné než peněžní ekvivalenty,deposit
Aktiva držená pro účely smluv s plněním vázaným na index nebo na hodnotu investičního fondu,unit-linked assets
Hotovost a peněžní ekvivalenty,cash
Deriváty,other asset
Deriváty,other liability
Ostatní,other asset
Ostatní,other liability
Technické pojištění,best estimate
Technické pojištění (vyjma pojištění s plněním vázaným na index a na hodnotu investičního fondu),best estimate
Technické rezervy – pojištění s plněním vázaným na index a na hodnotu investičního fondu,best estimate
"""  # noqa: E501


def truth_of(shared, name):
    folder = shared / "data" / "statements"
    rows = csv.DictReader((folder / "truth.csv").read_text(encoding="utf-8").splitlines())
    (row,) = (row for row in rows if row["file"].startswith(name))
    return folder / row["file"], row


def assert_totals(sheet, truth):
    totals = sheet.statement.totals if sheet.statement else Totals.of(sheet.positions)
    found = {"total_assets": totals.assets, "total_liabilities": totals.liabilities}
    if truth["technical_provisions"]:
        found["technical_provisions"] = totals.best_estimate + totals.risk_margin
    assert found == pytest.approx({key: float(truth[key]) for key in found}, abs=2)


@pytest.mark.parametrize("name", EUROPEAN)
def test_a_european_statement_reads_to_its_totals(shared, name, tmp_path):
    path, truth = truth_of(shared, name)
    mapping = tmp_path / "czech.csv"
    mapping.write_text(CZECH, encoding="utf-8")
    sheet = solvency.load(path, mapping=mapping if name == "csob" else None)
    assert_totals(sheet, truth)
    if name != "groupama":  # whose table states none of these
        assert sheet.company.date.isoformat() == truth["date"]
        assert (sheet.company.unit, sheet.company.currency) == (
            float(truth["unit"]),
            truth["currency"],
        )


@pytest.mark.parametrize("name", OTHERS)
def test_any_other_is_read_right_or_refused_with_a_way_forward(shared, name):
    path, truth = truth_of(shared, name)
    try:
        assert_totals(solvency.load(path), truth)
    except solvency.InputError as error:
        assert "--mapping" in str(error) or "Open the file in Excel" in str(error)
