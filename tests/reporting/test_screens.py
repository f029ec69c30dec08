"""The terminal, pandas and the notebook."""

import re
from dataclasses import replace

import pytest
from report_cases import (
    HOSTILE_COMPANY,
    HOSTILE_NAMES,
    ORDINARY_ROWS,
    frames,
    notebook_html,
    on_terminal,
)

from solvency.api.reports import write_reports


def test_the_terminal_shows_the_figures_and_every_note(ordinary):
    text = on_terminal(ordinary)
    assert re.search(r"Basic own funds +17,000", text)
    assert re.search(r"SCR ratio +\d+% +\d+% *\n", text)
    assert re.search(r"SCR ratio under the 2027 rules +\d+%", text)
    assert all(note in " ".join(text.split()) for note in ordinary.assumed + ordinary.warnings)


def test_text_stays_text_on_the_terminal(hostile):
    text = on_terminal(hostile, width=500)
    assert all(name in text for name in (HOSTILE_COMPANY, *HOSTILE_NAMES[:3], r"\x1b[31mred"))
    assert "\x1b" not in text


def test_a_narrow_ascii_terminal_loses_no_digit(ordinary):
    foreign = replace(ordinary, company=ordinary.company._replace(name="Pojišťovna 保险"))
    text = on_terminal(foreign, width=44, encoding="ascii")
    assert "Pojistovna ??" in text
    assert "100,000" in text


def test_pandas_columns_add_up(ordinary):
    tables, scr = frames(ordinary), ordinary.capital.scr.value
    assert tables["summary"].loc["basic_own_funds", "simulation"] == 17_000
    assert tables["summary"].loc["scr", "simulation"] == scr
    sides = tables["balance_sheet"].groupby("side")["value"].sum()
    assert sides.to_dict() == {"asset": 100_000, "liability": 86_000}
    assert tables["risks"]["contribution"].sum() == pytest.approx(scr)
    assert tables["positions"]["contribution"].sum() == pytest.approx(scr)
    assert set(tables["positions"].index) >= {item for item, *_ in ORDINARY_ROWS}
    assert set(tables["tail"]["kind"]) == {"price", "rate", "loss"}


def test_a_formula_alone_gives_what_there_is(ordinary, tmp_path):
    legal = replace(ordinary, simulation=None)
    full, bare = frames(ordinary), frames(legal)
    for name in ("risks", "positions", "tail"):
        assert bare[name].empty
        assert list(bare[name].columns) == list(full[name].columns)
    assert bare["charges"].equals(full["charges"])
    for text in (on_terminal(legal), notebook_html(legal)):
        assert "Legal MCR ratio" in text
        assert "Simulated" not in text
    with pytest.raises(ValueError, match="without `only`"):
        write_reports(legal, tmp_path)


def test_a_simulation_alone_gives_what_there_is(ordinary, tmp_path):
    simulated = replace(ordinary, filing=None)
    assert list(frames(simulated)["summary"].columns) == ["simulation", "standard_error"]
    for text in (on_terminal(simulated), notebook_html(simulated)):
        assert "not the legal MCR" in text
        assert "Eligible" not in text
    with pytest.raises(ValueError, match="without `only`"):
        write_reports(simulated, tmp_path)


def test_the_notebook_view_is_escaped_and_styles_only_itself(hostile):
    html = notebook_html(hostile)
    assert "Key figures" in html
    assert "&lt;img" in html
    assert "<img" not in html
    css = re.sub(r"/\*.*?\*/", "", html.split("</style>")[0].split("<style>")[1], flags=re.DOTALL)
    selectors = ",".join(re.findall(r"([^{}]+)\{", css)).split(",")
    assert all(selector.strip().startswith(".solvency") for selector in selectors)
