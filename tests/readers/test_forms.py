"""Whole inputs saved again in other forms, at random and damaged: never another figure."""

import datetime
import itertools
import math
import random
from functools import cache

import pytest
import saving
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from saving import WORKBOOKS, Style, text_file, unzipped, zipped
from sheets import EXAMPLES, example

import solvency
from solvency.inputs.types import TYPES

MAIN = "Balance sheet"
DAMAGED_FILES = 60  # of each kind
TABLES = (MAIN, "Cash flows", "Funds", "Underwriting", "Catastrophe", "Own funds", "Charges")
STYLES = {
    "english": Style(".", ",", "({})", date="%d %b %Y"),
    "american": Style(".", ",", date="%m/%d/%Y"),
    "german": Style(",", ".", "{}-", date="%d.%m.%Y"),
    "french": Style(",", "\xa0", "−{}", date="%d/%m/%Y"),
    "swiss": Style(".", "'", date="%d.%m.%y"),
}
TEXT_FORMS = {
    "utf-8": {},
    "byte-order mark": {"encoding": "utf-8-sig", "line_end": "\r\n"},
    "unicode text": {"encoding": "utf-16", "separator": "\t"},
    "code page": {"encoding": "cp1252", "separator": ";"},
    "old mac": {"encoding": "mac_roman", "line_end": "\r"},
    "declared bars": {"separator": "|", "declared": True},
}


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("forms") / "input"

    def loaded(data, **options):
        path.write_bytes(data)
        return solvency.load(path, **options)

    return loaded


@cache
def cells_of(name):
    book = CalamineWorkbook.from_path(str(example(name)))
    names = (sheet for sheet in book.sheet_names if sheet != "Guide")
    return {sheet: book.get_sheet_by_name(sheet).to_python() for sheet in names}


def unplaced(position):
    holdings = tuple(map(unplaced, position.holdings))
    return position._replace(origin=None, row_number=0, holdings=holdings)


def content(sheet):
    """All that the figures depend on."""
    charges = [charge[:2] for charge in sheet.charges]
    parts = sheet.company, sheet.underwriting, sheet.exposures, sheet.own_funds, sheet.curves
    return list(map(unplaced, sheet.positions)), charges, parts


@cache
def clean(name):
    return solvency.load(example(name))


def with_tables(name, change, tables=TABLES):
    sheets = cells_of(name)
    return {own: change(rows) if own in tables else rows for own, rows in sheets.items()}


def untidy(rows):
    """With a title, empty rows and columns, shouted headings and a footnote."""
    body = [[f" {cell.upper()} " for cell in rows[0]], [], *rows[1:]]
    return [["Year end, in EUR thousands"], [], *(["", *row[:1], "", *row[1:]] for row in body),
            [], ["", "* Unaudited"]]  # fmt: skip


@pytest.mark.parametrize("name", EXAMPLES)
class TestAnExampleSavedAgain:
    @pytest.mark.parametrize("kind", WORKBOOKS)
    def test_in_another_format(self, load, name, kind):
        sheet = load(WORKBOOKS[kind](cells_of(name)))
        assert content(sheet) == content(clean(name))
        assert (sheet.mixes, sheet.shocks) == (clean(name).mixes, clean(name).shocks)
        assert (sheet.limits, sheet.warnings) == (clean(name).limits, clean(name).warnings)

    @pytest.mark.parametrize("style", STYLES)
    def test_typed_as_text(self, load, name, style):
        own = STYLES[style]
        data = saving.ods(with_tables(name, lambda rows: [map(own.typed, row) for row in rows]))
        try:
            sheet = load(data)
        except solvency.InputError as error:
            asked = ("--decimal", "--date-order", "more problems from here")
            assert all(any(text in each.message for text in asked) for each in error.problems)
            sheet = load(data, **own.options)
        assert content(sheet) == content(clean(name))

    @pytest.mark.parametrize("form", TEXT_FORMS)
    def test_as_a_text_file(self, load, name, form):
        rows = cells_of(name)[MAIN]
        # Other sheets give a provision that is left blank its value.
        rows = [row for row in rows if row[2] != ""]
        expected = content(load(saving.ods({MAIN: rows})))
        assert content(load(text_file(rows, **TEXT_FORMS[form]))) == expected

    def test_untidy(self, load, name):
        sheets = {own.upper(): rows for own, rows in with_tables(name, untidy).items()}
        assert content(load(saving.xlsb(sheets))) == content(clean(name))

    def test_with_subtotals_and_merged_types(self, load, name):
        rows, merges = [cells_of(name)[MAIN][0]], []
        for _, group in itertools.groupby(cells_of(name)[MAIN][1:], key=lambda row: row[1]):
            first, *rest = own = list(group)
            merges += [(len(rows), 1, len(rows) + len(rest), 1)] * bool(rest)
            rows += [first, *([row[0], "", *row[2:]] for row in rest)]
            rows.append(["Subtotal", "", sum(row[2] or 0 for row in own)])
        assert content(load(saving.xls(cells_of(name) | {MAIN: rows}, merges))) == content(
            clean(name)
        )


def test_euros_and_thousands_give_the_same_ratios(load):
    """So small an insurer that the MCR is its floor, which the law sets in euros."""
    amounts = {"cash": 900, "government bond": 6000, "equity": 700, "best estimate": 4000}

    def result(title, scale, **options):
        rows = [[kind, kind, amount * scale] for kind, amount in amounts.items()]
        sheet = load(text_file([[title], ["item", "type", "value"], *rows]), **options)
        return assessed(sheet)

    euros = result("", 1000)
    assert euros["standard_formula"]["mcr"] > euros["standard_formula"]["scr"]
    for found in (result("in thousands", 1), result("", 1, unit=1000), result("EURm", 1e-3)):
        assert ratios(found) == pytest.approx(ratios(euros), rel=1e-9)


def assessed(sheet):
    return solvency.assess(sheet, scenarios=2048).to_dict()


def ratios(result):
    parts = ("simulation", "standard_formula")
    return [result[part][ratio] for part in parts for ratio in ("scr_ratio", "mcr_ratio")]


@pytest.mark.study
def test_an_example_in_euros_gives_the_same_ratios(load):
    plain = ("year", "maturity", "coupon", "frequency", "duration", "strike", "quantity",
             "underlying price", "volatility", "tier", "share", "zone", "origin", "development",
             "tail index", "commission", "reinstatements", "reinstatement rate")  # fmt: skip

    def in_euros(rows):
        def scaled(heading, cell, row):
            is_amount = isinstance(cell, float) and heading not in plain
            return 1000 * cell if is_amount and "vehicles" not in str(row[0]) else cell

        return [[scaled(*pair, row) for pair in zip(rows[0], row, strict=True)] for row in rows]

    non_life = "Triangles", "Reinsurance", "Natural catastrophe", "Large claims"
    sheets = with_tables("composite", in_euros, TABLES + non_life)
    changes = {"unit": 1, "mcr floor": 1000 * clean("composite").company.mcr_floor}
    sheets["Company"] = [[row[0], changes.get(row[0], row[1])] for row in sheets["Company"]]
    euros, thousands = assessed(load(saving.ods(sheets))), assessed(clean("composite"))
    assert euros["balance_sheet"]["assets"] == 1000 * thousands["balance_sheet"]["assets"]
    assert ratios(euros) == pytest.approx(ratios(thousands), rel=1e-9)


@st.composite
def styles(draw):
    mark = draw(st.sampled_from(".,"))
    return Style(
        mark,
        draw(st.sampled_from(["", " ", "\xa0", "'", {".": ",", ",": "."}[mark]])),
        draw(st.sampled_from(["-{}", "({})", "{}-", "−{}"])),
        draw(st.sampled_from(["{}", "€{}", "{} €", "EUR {}"])),
        draw(st.sampled_from(["0", "-", "–"])),
        draw(st.sampled_from([style.date for style in (Style(), *STYLES.values())])),
    )


def amounts(least):
    return st.builds(
        lambda whole, decimals: round(whole / 10**decimals, decimals) + 0.0,
        st.integers(least, 999_999) | st.integers(least, 10**11),
        st.integers(0, 3),
    )


NAMES = st.text("abzÄéß€ ,;|\"'&<", min_size=1, max_size=12).map(
    lambda text: " ".join(f"N{text}".split())
)
BONDS = st.tuples(
    NAMES,
    st.sampled_from(["government bond", "corporate bond", "loan"]),
    amounts(1),
    st.dates(datetime.date(2026, 1, 1), datetime.date(2068, 1, 1)),
    st.integers(0, 80).map(lambda eighths: eighths / 8),  # per cent
)
OTHERS = st.tuples(NAMES, st.sampled_from(["equity", "property", "cash"]), amounts(0))
PROVISIONS = st.tuples(NAMES, st.just("best estimate"), amounts(-999_999))


@st.composite
def saved(draw, rows):
    kind = draw(st.sampled_from(["text", *WORKBOOKS]) | st.just("text"))
    if kind != "text":
        return WORKBOOKS[kind]({draw(st.sampled_from(["Sheet1", "BALANCE_SHEET"])): rows})
    return text_file(
        rows,
        draw(st.sampled_from(",;\t|")),
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])),
        declared=draw(st.booleans()),
    )


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    st.lists(BONDS, min_size=1, max_size=4),
    st.lists(OTHERS | PROVISIONS, max_size=4),
    styles(),
    st.data(),
)
def test_a_random_balance_sheet_in_a_random_style_reads_back_equal(load, bonds, rest, style, data):
    rest = [*rest, ("Margin", "risk margin", 5.0)]
    case = data.draw(st.sampled_from([str.lower, str.upper, str.title]))
    rows = [[case(name) for name in ("item", "type", "market value", "maturity", "coupon")]]
    for item, kind, value, *terms in (*bonds, *rest):
        typed = [style.typed(terms[0]), f"{style.number(terms[1])}%"] if terms else ["", ""]
        rows.append([item, case(kind), style.amount(value), *typed])
    if data.draw(st.booleans()):
        total = round(sum(bond[2] for bond in bonds), 3)
        rows.insert(len(bonds) + 1, ["Total", "", style.amount(total), "", ""])
    order = data.draw(st.permutations(range(5)))
    rows = [[row[column] for column in order] for row in rows]
    file = data.draw(saved(untidy(rows) if data.draw(st.booleans()) else rows))
    try:
        sheet = load(file)
        is_asked = any("--decimal" in text for text in sheet.assumed)
    except solvency.InputError as error:
        is_asked = "--decimal" in str(error) or "--date-order" in str(error)
        assert is_asked, error
    if is_asked:
        sheet = load(file, **style.options)
    found = [(row.item, row.type, row.value, row.maturity, row.coupon) for row in sheet.positions]
    assert found == [
        *((item, TYPES[kind], value, day, rate / 100) for item, kind, value, day, rate in bonds),
        *((item, TYPES[kind], value, None, None) for item, kind, value in rest),
    ]


def damaged(data, draw):
    data = bytearray(data)
    for _ in range(draw.randint(1, 4)):
        start = draw.randrange(len(data) + 1)
        end = start + draw.choice([1, 1, 1, 4, 40, len(data)])
        filling = draw.choice([b"\0", b"\xff", b"9", b'"', b"Z", draw.randbytes(1)])
        size = len(data[start:end])
        data[start:end] = draw.choice(
            [filling * size] * 3 + [b"", filling * 9, data[start:end] * 2]
        )
    return bytes(data)


@pytest.mark.parametrize("kind", ["csv", "utf-16", *WORKBOOKS])
def test_a_damaged_file_gives_a_result_or_an_input_error(load, kind):
    """Most damage is done inside the archive, where no checksum shows it."""
    sheets = {name: rows[:12] for name, rows in cells_of("non-life").items() if name in TABLES}
    sheets = {name: sheets[name] for name in (MAIN, "Underwriting")}
    if kind in WORKBOOKS:
        whole = WORKBOOKS[kind](sheets, [(13, 1, 14, 1)])
    else:
        whole = text_file(sheets[MAIN], encoding="utf-8" if kind == "csv" else kind)
    parts = unzipped(whole) if whole.startswith(b"PK") else {}
    names = [name for name in parts if any(word in name for word in ("work", "shared", "content"))]
    draw, refusals = random.Random(kind), 0
    for _ in range(DAMAGED_FILES):
        name = draw.choice([*names, None])
        data = zipped(parts | {name: damaged(parts[name], draw)}) if name else damaged(whole, draw)
        try:
            assert all(math.isfinite(position.value) for position in load(data).positions)
        except solvency.InputError as error:
            assert error.problems and all(problem.message for problem in error.problems)
            refusals += 1
    assert 0 < refusals < DAMAGED_FILES
