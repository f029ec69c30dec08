"""The reports of stress tests and of the optimiser, and the main report's sensitivities."""

import io
import json
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from recalculation import Recalculation
from report_cases import (
    document_of,
    frames,
    notebook_html,
    on_terminal,
    page_texts,
    written,
)

import solvency
from solvency.analyses.stress.job import sensitivities
from solvency.api.reports import views_of
from solvency.reporting.capital import sensitivity, summary
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.charts import HeatMap, Tornado
from solvency.reporting.document.content import Table
from solvency.reporting.optimise.report import frontier_chart
from solvency.reporting.render import pdf
from solvency.reporting.render.workbook import workbook_bytes
from solvency.reporting.stress import sweep
from solvency.reporting.stress.cases import Cases

MIXES = ("equity=30%", "equity=5%")
SHOCKS = ("equity=-30%", "equity=-10%", "rates=+100bp")


@pytest.fixture(scope="module")
def sheet(ordinary, ordinary_folder):
    return solvency.load(ordinary_folder / "insurer.csv", date="2025-12-31")


@pytest.fixture(scope="module")
def stressed(sheet):
    swept = ["equity=0%:80%:40%", "cash=0%:60%:60%"]
    options = {"mixes": MIXES, "shocks": SHOCKS, "sweep": swept, "reverse": True}
    return solvency.stress(sheet, scenarios=1024, **options)._found


@pytest.fixture(scope="module")
def optimum(sheet):
    return solvency.optimise(sheet, min_ratio="120%", scenarios=1024, seed=7)._found


def book_of(found, *, formulas=False):
    data = workbook_bytes(views_of(found).document(found))
    return openpyxl.load_workbook(io.BytesIO(data), data_only=not formulas)


def test_a_shock_shows_the_own_funds_worked_out_by_hand(stressed):
    funds = frames(stressed)["cases"]["basic_own_funds"]
    assert funds["Today"] == pytest.approx(17_000)
    assert funds["equity=-30%"] == pytest.approx(17_000 - 0.3 * 15_000)
    assert funds["equity=30% | equity=-30%"] == pytest.approx(17_000 - 0.3 * 30_000)
    assert frames(stressed)["mixes"].sum(axis=1).to_numpy() == pytest.approx(1)


def test_the_grid_has_each_pair_in_its_place(stressed):
    _, *rows = book_of(stressed)["Grid, simulation"].iter_rows(min_row=4, values_only=True)
    grid = {name: ratios for name, *ratios in rows}
    for case in stressed.cases:
        column = MIXES.index(case.mix) + 1 if case.mix else 0
        assert grid[case.shock or "No shock"][column] == pytest.approx(case.capital.scr_ratio)


def test_the_heat_map_leaves_impossible_mixes_blank(stressed):
    heat, *_ = sweep.charts(stressed.sweep, Cases.of(stressed.subject, stressed.base))
    assert isinstance(heat, HeatMap)
    assert (heat.columns, heat.rows) == (["0%", "40%", "80%"], ["0%", "60%"])
    assert heat.values[0][2] == stressed.sweep.outcomes[0.8, 0.0].capital.scr_ratio
    assert heat.values[1][2] is None


@pytest.mark.parametrize("name", ["stressed", "optimum"])
def test_eighty_columns_lose_no_figure(name, request):
    found = request.getfixturevalue(name)
    text = on_terminal(found, width=80)
    assert all(len(line) <= 80 for line in text.splitlines() if "--shock" not in line)
    assert re.search(r"Today +17,000 +[\d,]+ +\d+% +-?[\d,]+ +\S+ +\d\.\d\d%", text)
    assert "SCR ratio" in notebook_html(found)


def test_the_stress_report_opens_with_the_worst_case(stressed, tmp_path):
    paths = written(stressed, tmp_path)
    assert {path.stem for path in paths.values()} == {"insurer-stress"}
    assert json.loads(paths[".json"].read_text()) == stressed.to_dict()
    first, *others = page_texts(paths[".pdf"].read_bytes())
    assert "“equity=30% | " in first
    assert "not a supervisor-approved" in first  # its last line, so nothing is cut off
    for title in ("What each shock does", "Single moves that", "Share in cash", "SHA-256"):
        assert title in " ".join(others)
    assert "xl/charts/chart2.xml" in zipfile.ZipFile(paths[".xlsx"]).namelist()


def test_the_optimisers_report(optimum, tmp_path):
    paths = written(optimum, tmp_path)
    assert {path.stem for path in paths.values()} == {"insurer-optimise"}
    pages = page_texts(paths[".pdf"].read_bytes())
    for words in ("at least 120%", "Today's mix", "not a supervisor-approved"):
        assert words in pages[0]
    assert "Seed 7" in pages[-1]
    _, today, _ = frontier_chart(optimum)[0].traces
    capital = optimum.today.capital
    assert today.points == [(capital.scr_ratio, capital.expected_return)]


def test_the_trades_pay_for_themselves(optimum):
    trades = frames(optimum)["trades"]
    assert trades.loc["equity", "today"] == pytest.approx(15_000)
    assert trades["trade"].sum() == pytest.approx(0, abs=1e-4)
    stored, formulas = (book_of(optimum, formulas=each) for each in (False, True))
    assert Recalculation(formulas).check_against(stored) > len(trades)


def test_a_sensitivity_is_a_change_applied_to_the_headline(ordinary):
    test = sensitivities(ordinary)

    def with_scr(outcome, value):
        scr = outcome.capital.scr._replace(value=value)
        return replace(outcome, capital=replace(outcome.capital, scr=scr))

    test = replace(test, base=with_scr(test.base, 1000), cases=(with_scr(test.cases[0], 1250),))
    blocks = sensitivity.chapter(ordinary, test).blocks
    table = next(b for b in blocks if isinstance(b, Table) and b.sheet == "Sensitivities")
    scr = ordinary.capital.scr.value
    assert [row.cells[2] for row in table.rows] == pytest.approx([scr, scr + 250])


def test_with_no_ratio_the_tornado_shows_own_funds(stressed):
    def without_scr(outcome):
        capital = replace(outcome.capital, scr=outcome.capital.scr._replace(value=0.0))
        return replace(outcome, capital=capital, formula=outcome.formula | {"scr_ratio": None})

    falls = [case for case in stressed.cases if case.name in SHOCKS[:2]][::-1]
    chart = Cases.of(stressed.subject, without_scr(stressed.base)).tornado(falls, "")
    assert isinstance(chart, Tornado)
    assert chart.series["Basic own funds"] == pytest.approx([-4500, -1500])
    assert "Change in basic own funds" in page_texts(pdf.pdf_bytes(document_of(chart)))[0]


def test_published_totals_prove_no_shortfall(ordinary):
    poor = replace(ordinary.simulation, capital=replace(ordinary.capital, own_funds=1.0))
    short = replace(ordinary, simulation=poor)
    rows = tuple(row._replace(template_row="R0010") for row in short.sheet.positions)
    published = replace(short, sheet=replace(short.sheet, positions=rows))
    own, estimated = (summary.verdicts(a, Terms.of(a))[-1].text for a in (short, published))
    assert "leaving a shortfall" in own
    assert "leaving a shortfall" not in estimated
    assert estimated.startswith("Estimated from published totals")
