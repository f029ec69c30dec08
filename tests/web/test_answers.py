"""The answers and the kept study behind them, without a server."""

from importlib.resources import files

import pytest

import solvency
from solvency.analyses.assessment import Sampling
from solvency.analyses.stress.interactive import InteractiveStudy, Trial
from solvency.api.inputs import gather
from solvency.problems import Problem
from solvency.reporting.render.browser import NoPrinter
from solvency.web import answers, sliders, wording
from solvency.web.messages import OpenRequest, ReportRequest, SliderValues, ViewRequest

EXAMPLES = files("solvency.balance_sheets")


def test_a_kept_study_gives_what_stress_does_whatever_came_before():
    sheet = solvency.load(EXAMPLES / "minimal.csv")
    study = InteractiveStudy(gather(sheet, None, None).prepared(), Sampling(2000))
    held, bought = Trial("equity=30%"), Trial("property=10%, equity=5%")
    for trial in (held, bought, Trial("equity=3%"), bought._replace(shock="property=-20%"), held):
        mixes, shocks = ([text] if text else [] for text in trial)
        stress = solvency.stress(sheet, mixes=mixes, shocks=shocks, scenarios=2000).to_dict()
        expected, found = stress["cases"][-1]["result"], study.outcome(trial)
        assert found.capital.to_dict() == expected["simulation"]
        assert found.formula == expected["standard_formula"]
        assert found.distribution.probabilities.sum() == pytest.approx(0.999, abs=1e-3)


def test_corporate_spreads_leave_governments_alone():
    setting = SliderValues(shock={"spreads": 50, "equity": 0, "rates": -25})
    assert sliders.trial_of(setting).shock == "rates=-25bp, spreads=+50bp, spreads.government=+0bp"


def test_options_lead_to_fields_except_in_the_users_own_text():
    found = wording.pieces('"a --unit b" is unclear. Add --date-order dmy or --date.')
    assert [piece.field for piece in found if piece.field] == ["date-order", "date"]
    assert wording.problem_row(Problem("Odd! name!AB12", "x"), "f") == ("Odd! name", "AB12", "x")
    assert wording.problem_row(Problem("", "x"), "f") == ("f", "", "x")


def test_the_other_rules_give_the_bridges_ratio_and_html_stands_in_for_a_pdf(monkeypatch):
    def no_printer(_):
        raise NoPrinter("none")

    monkeypatch.setattr(answers, "pdf_bytes", no_printer)
    page = answers.Answers()
    handle = page.open(OpenRequest(sheet="non-life", scenarios="1000"))["handle"]
    legal = solvency.assess(EXAMPLES / "non-life.xlsx", only="standard-formula").tables["summary"]
    restated = legal.loc["scr_ratio_2027", "standard_formula"]
    overview = page.view(ViewRequest(handle=handle, rules="2027"))["parts"]["overview"]
    assert f">{restated:.0%}<" in overview
    name, data = page.report(ReportRequest(handle=handle, rules="2016", form="pdf"))
    assert name == "non-life-report.html" and b"Solvency capital report" in data
