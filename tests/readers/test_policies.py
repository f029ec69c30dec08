"""The sheets of policies and their tables, and a file of policies."""

import numpy as np
import pytest
from commands import results, run
from policy_books import ANNUITY, ENDOWMENT, MORTALITY, TERM, filed, table, workbook
from saving import text_file

import solvency
from solvency.readers.policies import blocks

SHORT = MORTALITY[:52]  # to age 50
IN_PER_MILLE = [MORTALITY[0], *([age, 1000 * rate] for age, rate in MORTALITY[1:])]


@pytest.mark.parametrize(
    ("policies", "sheets", "place", "cause"),
    [
        ([TERM | {"age": 60}] * 3, {"Mortality": SHORT}, "Policies!C2 and 2 more", "past the"),
        ([TERM], {"Mortality": SHORT}, "Policies!D2", "runs past"),
        ([ANNUITY], {"Mortality": MORTALITY[:-1]}, "Mortality!B111", "does not close"),
        ([TERM], {"Mortality": IN_PER_MILLE}, "Mortality!B34 and 78 more", "per mille"),
        ([TERM], {"Mortality": SHORT + MORTALITY[53:]}, "Mortality!A53", "no age 51"),
        ([TERM], {"Mortality": [*MORTALITY, [40, 0.1]]}, "Mortality!A113", "already"),
        ([TERM], {"Mortality": None}, "Policies", "No mortality table is assumed"),
        ([TERM], {"Lapses": [["policy year", "rate"], [1, 8]]}, "Lapses!B2", "per cent"),
        ([TERM, *[TERM | {"elapsed": 60}] * 2], {}, "Policies!D3 and 1 more", "already over"),
        ([TERM | {"elapsed": -1}], {}, "Policies!E2", "future_business"),
        ([TERM | {"item": "Boook"}] * 99, {}, "Policies!A2 and 98 more", 'mean "Book"'),
        ([TERM | {"product": "with-profit"}], {}, "Policies!B2", "Shocked values"),
        ([TERM | {"fund": 10}], {}, "Policies!H2", "Shocked values"),
        ([TERM | {"annuity": 10}], {}, "Policies!H2", "does not apply"),
        (
            [{"premium (thousands)": 0} | ANNUITY],
            {"unit": 1000},
            "Policies!B1",
            "in_reporting_unit",
        ),
        ([TERM], {"line": "motor liability"}, "Policies!A2", "guaranteed life benefits"),
        (
            [TERM],
            {"Cash_flows": [["item", "year", "amount"], ["Book", 1, 5]]},
            "Balance sheet!A3",
            "both policies and Cash flows",
        ),
    ],
)
def test_bad_input_is_named_once_by_its_cell(tmp_path, policies, sheets, place, cause):
    with pytest.raises(solvency.InputError) as error:
        filed(workbook(tmp_path, *policies, **sheets))
    (problem,) = error.value.problems
    assert problem.place.startswith(place)
    assert cause in problem.message


def test_per_cents_below_1_are_doubted(tmp_path):
    rows = [SHORT[0], *([age, 100 * rate] for age, rate in SHORT[1:])]
    sheet = solvency.load(workbook(tmp_path, TERM | {"term": 10}, Mortality=rows))
    assert any(text.startswith("Mortality!B2 and 50 more") for text in sheet.warnings)


def test_a_file_read_in_blocks_gives_the_sheet_s_figures_and_row_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK", 4)
    policies = [each | {"age": age} for age in range(40, 45) for each in (TERM, ANNUITY)]
    expected = filed(workbook(tmp_path, *policies))["policies"]
    file, path = tmp_path / "points.csv", workbook(tmp_path)
    file.write_bytes(text_file(table(policies), ";"))
    (found,) = results(
        "scr", path, "--policies", file, "--curve", "3%", "--only", "standard-formula"
    )
    assert found["policies"] == expected
    file.write_bytes(text_file(table([*policies, *[TERM | {"elapsed": 21}] * 7])))
    with pytest.raises(solvency.InputError, match=r"points\.csv!D12 and 6 more rows"):
        solvency.load(path, policies=file)


def test_init_writes_the_policies_and_their_tables(tmp_path):
    deferred = ANNUITY | {"deferment": 5, "premium": 10, "frequency": "quarterly", "elapsed": 1.25}
    rates = [["policy year", "rate", "product"], [0, 0.1, "term"], [3, 0.02, "term"]]
    path = workbook(tmp_path, TERM, ENDOWMENT | {"premium term": 9}, deferred, Lapses=rates)
    assert run("init", tmp_path / "copy.xlsx", "--from", path).exit_code == 0
    given, copy = (solvency.load(each).policies for each in (path, tmp_path / "copy.xlsx"))
    assert np.array_equal(given.points, copy.points)
    assert (given.mortality.rows, given.lapses.rows) == (copy.mortality.rows, copy.lapses.rows)


@pytest.mark.parametrize(
    ("policies", "sheets", "terms", "words"),
    [
        ([TERM, ANNUITY | {"annuity": 12}], {}, {}, "12.00 on annuity"),
        ([ENDOWMENT | {"premium": 48_000}], {}, {}, "times the sum assured"),
        ([ANNUITY | {"age": 40, "deferment": 65}], {}, {}, "not an age"),
        ([TERM], {"Mortality": [SHORT[0], *([a, q / 1000] for a, q in MORTALITY[1:-1])]}, {}, "2%"),
        ([TERM], {}, {"expenses": {"yearly": 0.05}}, "0.05 a year"),
    ],
)
def test_a_figure_that_no_real_policy_has_is_a_warning(tmp_path, policies, sheets, terms, words):
    assert words in " ".join(filed(workbook(tmp_path, *policies, **sheets), **terms)["warnings"])
    assert words not in " ".join(filed(workbook(tmp_path, TERM, ENDOWMENT, ANNUITY))["warnings"])
