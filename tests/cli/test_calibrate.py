import io
import tomllib
from importlib.resources import files

import numpy as np
import openpyxl
import pytest
from commands import QUICK, results, run
from pypdf import PdfReader
from simulated_markets import factor, shares, write

import solvency
from solvency.analyses.assessment import Sampling, assess
from solvency.api.inputs import gather
from solvency.reporting.capital.report import capital_report
from solvency.reporting.render.html import document_html
from solvency.reporting.render.workbook import workbook_bytes

SHEET = files("solvency.balance_sheets") / "minimal.csv"
NORMALS = np.random.default_rng(1).normal(size=(3, 2608))
SLOW, FAST = factor(NORMALS[0], 0.04, 0.05, 0.007, 0), factor(NORMALS[1], 0, 0.6, 0.01, 0)
YIELDS = {f"{n}y": np.round(100 * (SLOW + FAST / n), 4) for n in (1, 5, 10)}
SPREAD = np.round(2 * np.exp(factor(NORMALS[2], 0, 0.5, 0.3, 0)), 4)


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    columns = {"index": shares(1, jump_rate=2, jump_mean=-0.1), **YIELDS, "BBB spread": SPREAD}
    return write(tmp_path_factory.mktemp("market") / "market.csv", **columns)


@pytest.fixture(scope="module")
def fitted(market):
    path = market.with_name("fitted.toml")
    return path, solvency.calibrate(market, path, drivers={"index": "equity"})


def test_the_command_writes_what_python_does_and_says_it_in_json(market, fitted, tmp_path):
    (found,) = results("calibrate", market, "--driver", "index=equity", "-o", tmp_path / "a.toml")
    assert found == fitted[1].to_dict()
    assert (tmp_path / "a.toml").read_bytes() == fitted[0].read_bytes()
    written = tomllib.loads(fitted[0].read_text(encoding="utf-8"))
    assert written.pop("calibration")["format"] == 1
    assert written == found["assumptions"]
    assert [each["column"] for each in found["series"]] == ["index", *YIELDS, "BBB spread"]
    parameters = fitted[1].tables["parameters"]
    assert parameters["standard_error"].dropna().to_dict() == found["standard_errors"]


def test_the_file_is_taken_as_it_is_and_its_record_changes_no_figure(fitted):
    path, result = fitted
    (from_file,) = results("scr", SHEET, "--assumptions", path, *QUICK)
    (default,) = results("scr", SHEET, *QUICK)
    bare = solvency.assess(SHEET, assumptions=result.to_dict()["assumptions"], scenarios=4096)
    assert from_file["simulation"] == bare.to_dict()["simulation"] != default["simulation"]
    for warning in result.to_dict()["warnings"]:
        assert f"From the calibration: {warning}" in from_file["warnings"]


def edited(fitted, tmp_path, old, new):
    path, text = tmp_path / "edited.toml", fitted[0].read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return path


def test_the_capital_report_shows_the_fit_and_what_was_changed_since(fitted, tmp_path):
    path = edited(fitted, tmp_path, "\nvolatility = ", "\nvolatility = 0.31 # ")
    found = assess(gather(SHEET, path, None).prepared(), Sampling.of(scenarios=4096))
    assert any('value of "drivers.equity.volatility"' in each for each in found.warnings)
    document = capital_report(found, None)
    assert "Validation" in [chapter.title for chapter in document.chapters]
    rows = openpyxl.load_workbook(io.BytesIO(workbook_bytes(document)))["Fit"].values
    assert [(row[0], row[3]) for row in rows if isinstance(row[3], float)] == [("volatility", 0.31)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[calibration]\nformat = 1", "[calibration]\nformat = 2", "Upgrade solvency"),
        ("plots = [", "charts = [", 'damaged in "plots"'),
    ],
)
def test_a_record_that_cannot_be_read_is_refused(fitted, tmp_path, old, new, cause):
    outcome = run("scr", SHEET, "--assumptions", edited(fitted, tmp_path, old, new))
    assert outcome.exit_code == 2 and cause in outcome.stderr


@pytest.mark.parametrize("columns", [["1y"], list(YIELDS), ["BBB spread"]])
def test_per_cent_decimals_and_basis_points_give_the_same_fit(tmp_path, columns):
    per_cent = {name: (YIELDS | {"BBB spread": SPREAD})[name] for name in columns}
    fits = []
    for scale, quoted in ((1, ()), (0.01, ()), (100, "bp")):
        path = write(tmp_path / "a.csv", **{name: v * scale for name, v in per_cent.items()})
        fits.append(solvency.calibrate(path, quoted=quoted).to_dict()["assumptions"])
    assert fits[0] == fits[1] == fits[2]


def test_the_reports_are_written_and_names_stay_text(tmp_path):
    name = "=<b>Å'\\x"
    path = write(tmp_path / "two.csv", a=shares(1, 4), **{name: shares(2, 4)})
    outcome = run("calibrate", path, "-o", tmp_path / "a.toml", "--report", tmp_path)
    assert outcome.exit_code == 0 and name in outcome.stdout
    text = "".join(page.extract_text() for page in PdfReader(tmp_path / "two-calibrate.pdf").pages)
    assert all(part in text for part in ("QQ plot", "Law's fall", "Standard error", name))
    book = openpyxl.load_workbook(tmp_path / "two-calibrate.xlsx")
    assert (book["History"]["B6"].value, book["History"]["B6"].data_type) == (name, "s")
    analysis = gather(SHEET, tmp_path / "a.toml", None).prepared()
    assert analysis.calibration.series[1].name == name
    assert "<b>Å" not in document_html(
        capital_report(assess(analysis, Sampling.of(scenarios=4096)), None)
    )


def test_every_bad_option_is_named_and_nothing_is_written(market, tmp_path):
    options = ["--jumps=box", "--exponent=hull", "--decay=0.9", "--dividends=3", "--rules=1999"]
    options += ["--factors=1.5", "--driver=nothing=equity"]
    (found,) = results("calibrate", market, *options, "-o", tmp_path / "a.toml", status=2)
    assert {e.partition(":")[0] for e in found["errors"]} == {o.partition("=")[0] for o in options}
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_replaced(tmp_path):
    path = write(tmp_path / "prices.toml", index=shares(1, 1))
    before = path.read_bytes()
    assert "one of the inputs" in run("calibrate", path, "-o", path).stderr
    assert "must end in .toml" in run("calibrate", path, "-o", tmp_path / "reports").stderr
    assert path.read_bytes() == before
