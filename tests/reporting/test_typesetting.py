"""The pages are the same on any machine, no word is split, and no chart label is clipped."""

import datetime
import io
import os
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path

import pytest
from every_result import KINDS, LONG_WORD, result_of
from fontTools.ttLib import TTFont
from pypdf import PdfReader
from report_cases import document_of, laid_out

from solvency.api.reports import views_of
from solvency.reporting.document import charts
from solvency.reporting.document.content import Column, Paragraph, Row, Table, Tile, Tiles
from solvency.reporting.document.formats import Format
from solvency.reporting.render import browser, fonts, pdf
from solvency.reporting.render.html import document_html

# The letters beyond a to z of the EU's 24 official languages, and its currencies' signs.
ALPHABETS = {
    "Bulgarian": "абвгдежзийклмнопрстуфхцчшщъьюяѝ",
    "Croatian and Slovene": "čćđšž",
    "Czech and Slovak": "áäčďéěíĺľňóôŕřšťúůýž",
    "Danish, Finnish and Swedish": "æøåäöšž",
    "Dutch and English": "ĳéëïöü",
    "Estonian": "õäöüšž",
    "French": "àâæçéèêëîïôœùûüÿ«»",
    "German": "äöüßẞ„“",
    "Greek": "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",
    "Hungarian": "áéíóöőúüű",
    "Irish and Italian": "áéíóúàèìòù",
    "Latvian": "āčēģīķļņšūž",
    "Lithuanian": "ąčęėįšųūž",
    "Maltese": "ċġħżàèìòù",
    "Polish": "ąćęłńóśźż",
    "Portuguese and Spanish": "áâãàçéêíóôõúñüºª¿¡",
    "Romanian": "ăâîșțşţ",
    "Signs": "€£−–×…±",
}
EVERY_LETTER = " ".join(f"{letters} {letters.upper()}" for letters in ALPHABETS.values())
NAMES = [LONG_WORD, f"{LONG_WORD} der Gesellschaft", "W" * 300, "Many Words " * 40]
HUGE, AXIS = 1.2e17, "Loss on a value of 120,000,000,000,000,000"
needs_browser = pytest.mark.skipif(not browser.installed_browsers(), reason="needs a browser")


@cache
def report_of(kind):
    found = result_of(kind)._found
    return views_of(found).document(found)


def awkward_charts():
    common, values = ("Chart", "", AXIS, Format()), [HUGE, -HUGE, HUGE / 2, 1.0]
    series = dict.fromkeys(NAMES[:2], values)
    marks = [charts.Mark("Simulated SCR (99.5%)", HUGE), charts.Mark("Own funds today", 0.0)]
    segments = [charts.Segment("Reinsurance recoverable", value) for value in values]
    dates = [datetime.date(2020 + n, 1, 1) for n in range(4)]
    traces = [charts.Trace(name, [(-HUGE, -HUGE), (HUGE, HUGE)]) for name in NAMES]
    steps = [f"{n}%" for n in range(101)]
    return [
        charts.Waterfall(*common, list(map(charts.Step, NAMES, values, [True] + [False] * 3))),
        charts.Bars(*common, NAMES, series),
        charts.Tornado(*common, NAMES, series),
        charts.Stacks(*common, charts.Stack("Assets", segments), charts.Stack("Funding", segments)),
        charts.Histogram(*common, [-HUGE, 0, HUGE], [0.4, 0.6], marks[::-1], marks),
        charts.Lines(*common, AXIS, Format(), traces),
        charts.Timeline(*common, dates, dict.fromkeys(NAMES, values)),
        charts.HeatMap(*common, AXIS, steps, steps, [[HUGE * n for n in range(101)]] * 101, 1.0),
    ]


def faults_in(document):
    """Each text whose lines hold other words than its source, or are wider than their box."""
    boxes = laid_out(document, slice(None))
    blocks = [box for box in boxes if box.element_tag in ("td", "th", "p", "li", "div", "h2")]
    faults = []
    for box in blocks:
        for line in (each for each in box.all_children() if type(each).__name__ == "LineBox"):
            text = "".join(each.text for each in line.descendants() if hasattr(each, "text"))
            words = "".join(box.element.itertext()).split()
            if not set(text.split()) <= set(words) or line.width > box.width + 0.5:
                faults.append(text)
    assert blocks
    return faults


def fonts_in(data):
    listed = (page["/Resources"]["/Font"].values() for page in PdfReader(io.BytesIO(data)).pages)
    return {font.get_object()["/BaseFont"].partition("+")[2] for each in listed for font in each}


@pytest.fixture(scope="module")
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser.installed_browsers()[0]).new_page()


@pytest.mark.parametrize("weight", fonts.FILES)
def test_the_font_covers_every_eu_language(weight):
    with TTFont(fonts.FILES[weight]) as font:
        assert set(EVERY_LETTER) - set(map(chr, font.getBestCmap())) == set()


def sample():
    chart = charts.Waterfall("Chart", "", "EUR", Format(), [charts.Step("Ασφάλιση ħ ѝ", 1, True)])
    return document_of(Paragraph(EVERY_LETTER), chart)


def test_the_pdf_is_the_same_on_a_machine_with_no_font(tmp_path):
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>"
    )
    here = Path(__file__).parent
    settings = {
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
        "PYTHONPATH": os.pathsep.join(map(str, (here, here.parent, here.parents[1] / "scripts"))),
    }
    code = "import sys, test_typesetting as t; sys.stdout.buffer.write(t.pdf.pdf_bytes(t.sample()))"
    command = [sys.executable, "-c", code]
    bare = subprocess.run(command, env=os.environ | settings, capture_output=True, check=True)
    assert fonts_in(bare.stdout) == {"Solvency-Sans", "Solvency-Sans-Bold"}
    assert bare.stdout == pdf.pdf_bytes(sample())


@needs_browser
def test_a_browser_prints_in_the_pages_own_font(monkeypatch):
    """With another font's file in its place, no installed DejaVu can pass for it."""
    for weight, file in fonts.FILES.items():
        monkeypatch.setitem(fonts.FILES, weight, file.with_name("STIXGeneral.ttf"))
    chart = charts.Waterfall("Chart", "", "EUR", Format(), [charts.Step("Step", 1)])
    used = fonts_in(browser.print_in_browser(document_of(Paragraph("Words"), chart)))
    assert used == {"STIXGeneral-Regular"}


@pytest.mark.parametrize("kind", KINDS)
def test_no_report_splits_a_word_or_overruns_a_cell(kind):
    assert faults_in(report_of(kind)) == []


def test_a_shocks_terms_and_negative_numbers_stay_whole():
    terms = (f"{'i' * (n % 7)} currency.GBP=-{n}.69%, -{n}.25" for n in range(60))
    assert faults_in(document_of(Paragraph(" ".join(terms)))) == []


@pytest.mark.parametrize("kind", KINDS)
def test_page_one_holds_all_of_the_summary(kind):
    boxes = laid_out(replace(report_of(kind), subject="Long Name " * 30, chapters=[]))
    section = next(box for box in boxes if box.element_tag == "section")
    last = section.children[-1]
    assert last.element is section.element[-1]
    assert last.position_y + last.margin_height() < section.position_y + section.height


def test_the_page_numbers_of_the_contents_stay_within_the_margin():
    boxes = laid_out(document_of(), slice(None))
    nav = next(box for box in boxes if box.element_tag == "nav")
    ends = [box.position_x + box.width for box in nav.descendants() if hasattr(box, "text")]
    assert max(ends) == pytest.approx(nav.position_x + nav.width, abs=0.5)


def test_long_words_and_codes_stay_whole_beside_huge_figures():
    columns = (Column("a", "Item", 60), Column("b", "Row", 2), Column("c", "Contribution", 2))
    columns += tuple(Column(key, "Diversification", 2, Format()) for key in "de")
    table = Table(
        "Table", "", columns, [Row((NAMES[1], "R0500", "Ok", HUGE, 1), "total", indent=3)]
    )
    tiles = Tiles([Tile("Own funds", Format().text(-HUGE), "HUF")] * 4)
    prose = [
        Paragraph(f"{'i' * n} {'use --date-order or rates.10y ' * 9}") for n in range(1, 60, 5)
    ]
    assert faults_in(document_of(table, tiles, *prose)) == []


def test_a_word_longer_than_the_page_gives_way_to_the_figures():
    columns = (Column("a", "Item", 60), Column("b", "Value", 12, Format()))
    faults = faults_in(document_of(Table("Table", "", columns, [Row(("W" * 300, HUGE))])))
    assert "".join(faults) == "W" * 300


@needs_browser
@pytest.mark.parametrize("kind", [*KINDS, "awkward"])
def test_no_chart_label_is_clipped_or_covers_another(page, kind):
    """As a browser measures them, which owes nothing to Matplotlib's layout."""
    blocks = awkward_charts() if kind == "awkward" else report_of(kind).blocks()
    drawn = [block for block in blocks if isinstance(block, charts.Chart)]
    page.set_content(document_html(document_of(*drawn)))
    measured = page.evaluate(
        """async () => {
          await document.fonts.ready;
          const box = each => ({...each.getBoundingClientRect().toJSON(), text: each.textContent});
          return [...document.querySelectorAll("svg")].map(
            svg => [svg, ...svg.querySelectorAll("text")].map(box));
        }"""
    )
    assert len(measured) == len(drawn) > 0
    for frame, *labels in measured:
        assert labels
        for label in labels:
            assert shared(label, frame) == pytest.approx((label["width"], label["height"]), abs=0.5)
        # A text's box is taller than its letters by about two pixels.
        assert not [
            (a["text"], b["text"]) for a, b in combinations(labels, 2) if min(shared(a, b)) > 2
        ]


def shared(one, other):
    """The width and the height of two boxes' overlap, in pixels."""
    sides = (("left", "right"), ("top", "bottom"))
    return tuple(min(one[end], other[end]) - max(one[start], other[start]) for start, end in sides)
