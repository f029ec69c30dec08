"""What a workbook's values do not show, in each format: faults, merges and size."""

import datetime
import re

import pytest
import saving
from saving import REF, UNSAVED, WORKBOOKS, unzipped, with_cells, zipped

from solvency.readers.files import capacity
from solvency.readers.files.opening import open_book

ROWS = [
    ["item", "type", "value", "maturity", "coupon"],
    ["A", "loan", 60.5, datetime.date(2030, 3, 4), 0.02],
    ["B", "loan", 40, datetime.date(2031, 6, 30), 0.03],
    ["Owed", "best estimate", 70],
]
SHEET = "xl/worksheets/sheet1.xml"
CSV = "item,type,value\nA,cash,60.5\nB,cash,40\nOwed,best estimate,70\n"


@pytest.fixture(params=WORKBOOKS)
def save(request):
    return lambda cells=(), merges=(): WORKBOOKS[request.param](
        {"Sheet": with_cells(ROWS, dict(cells))}, merges
    )


def values(sheet):
    return [position.value for position in sheet.positions]


def edited(edit, part=SHEET, cells=()):
    parts = unzipped(saving.xlsx({"Sheet": with_cells(ROWS, dict(cells))}))
    return zipped(parts | {part: edit(parts[part])})


def test_cells_keep_their_kind(read, save):
    sheet = read(save())
    first = sheet.positions[0]
    assert [first.item, first.type.name, first.value, first.maturity, first.coupon] == ROWS[1]
    assert not sheet.warnings


@pytest.mark.parametrize(("cell", "words"), [(REF, "error value #REF!"), (UNSAVED, "no saved")])
def test_a_fault_is_named_where_a_blank_would_pass(problems, save, cell, words):
    found = problems(save({(1, 4): cell, (3, 2): cell}))
    assert set(found) == {"Sheet!E2", "Sheet!C4"}
    assert all(words in message for message in found.values())


def test_a_merged_cell_holds_for_its_own_rows_alone(read, problems, save):
    cells = dict.fromkeys([(2, 1), (2, 3), (2, 4)])
    merges = [(1, column, 2, column) for column in (1, 3, 4)]
    _, second, third = read(save(cells, merges)).positions
    assert (second.type.name, second.maturity, second.coupon) == ("loan", ROWS[1][3], 0.02)
    assert (third.maturity, third.coupon) == (None, None)
    assert list(problems(save(cells | {(3, 1): None}, merges))) == ["Sheet!B4"]


def test_a_merged_amount_is_not_counted_twice(problems, save):
    assert "is merged" in problems(save({(2, 2): None}, [(1, 2, 2, 2)]))["Sheet!C3"]


def test_a_stray_cell_takes_no_room_and_is_warned_of(read, write, save):
    data = save({(65_000, 255): "x"})
    assert [len(row) for row in open_book(write(data)).grid("Sheet").rows] == [5] * len(ROWS)
    assert read(data).warnings == ("Sheet!IV65001: far beyond all other cells, and not read.",)


def test_a_position_far_below_the_others_is_read(read, save):
    far = {(9000, column): cell for column, cell in enumerate(["Far", "cash", 5])}
    assert values(read(save(far))) == [60.5, 40, 70, 5]


def test_formatting_to_the_last_cell_is_passed_over(read):
    rows = b"".join(
        b'<row r="%d"><c r="XFD%d" s="1"/></row>' % (row, row) for row in range(9, 1_048_577, 100)
    )
    data = edited(lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))
    sheet = read(data)
    assert values(sheet) == [60.5, 40, 70]
    assert not sheet.warnings
    assert values(read(CSV + ",,\n" * (capacity.MOST_ROWS + 1))) == [60.5, 40, 70]


def test_cells_need_not_say_where_they_stand(read, problems):
    def unplaced(xml):
        return re.sub(rb' r="\w+"', b"", xml)

    assert values(read(edited(unplaced))) == [60.5, 40, 70]
    assert list(problems(edited(unplaced, cells={(3, 2): REF}))) == ["Sheet!C4"]


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "ods"])
def test_a_sheet_past_the_limit_of_cells_is_refused(problems, kind):
    far = {(1_000_000, column): 1 for column in (0, 1, 150)}
    found = problems(WORKBOOKS[kind]({"Sheet": with_cells(ROWS, far)}))
    assert "limit of 30,000,000 cells" in found["Sheet"]


def test_text_past_the_limit_of_rows_is_refused(problems):
    assert "limit of 1,048,576 rows" in problems(CSV + "x\n" * capacity.MOST_ROWS)[""]


def test_a_file_past_the_limit_of_bytes_is_refused(problems, monkeypatch):
    monkeypatch.setattr(capacity, "MOST_BYTES", len(CSV) - 1)
    assert "larger than the limit" in problems(CSV)[""]


def test_a_file_that_unpacks_out_of_all_proportion_is_refused(problems):
    assert "would unpack to 30 MB" in problems(edited(lambda xml: xml + b" " * 30_000_000))[""]


def test_a_part_that_understates_its_size_is_not_unpacked(problems):
    data = bytearray(zipped({"a.csv": CSV * 1000}))
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = len(CSV).to_bytes(4, "little")
    assert "damaged" in problems(bytes(data))[""]


def test_repeated_values_are_bounded(problems):
    parts = unzipped(saving.ods({"Sheet": ROWS}))
    filled = b'"16384" office:value-type="float" office:value="1"'
    data = zipped(parts | {"content.xml": parts["content.xml"].replace(b'"16384"', filled)})
    assert "repeats values past the limit" in problems(data)[""]


def test_a_file_cut_short_is_refused(problems, save):
    data = save()
    assert "cut short" in problems(data[: len(data) // 2])[""]


def test_a_password_is_named(problems):
    manifest = {"META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": "?"}
    locked = bytearray(zipped({"a.csv": CSV}))
    locked[locked.rindex(b"PK\x01\x02") + 8] |= 1
    # The record after the first becomes FILEPASS, as in a protected xls file.
    old = saving.xls({"Sheet": ROWS}).replace(b"\xe1\0\x02\0\xb0\x04", b"\x2f\0\x02\0\0\0")
    for data in (zipped(manifest), bytes(locked), old):
        assert "password" in problems(data)[""]


def test_an_archive_of_one_table_is_read_as_that_table(read, save):
    data = zipped({"Q4/OURS.XLS": save(), "__MACOSX/Q4/._OURS.XLS": "x", "read me.pdf": "x"})
    assert values(read(data)) == [60.5, 40, 70]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"a.csv": CSV, "b.csv": CSV}, 'holds "a.csv" and "b.csv"'),
        ({"a.pdf": "x"}, "no workbook or CSV"),
        ({"a.xlsx": zipped({"a.csv": CSV})}, "within another"),
        ({"a.xlsx": CSV}, "named .xlsx but is not a workbook"),
        ({"[Content_Types].xml": "", "word/document.xml": ""}, "a document"),
        ({"Index/Document.iwa": ""}, "Numbers"),
        ({"xl/styles.xml": ""}, "damaged"),
    ],
)
def test_any_other_archive_is_refused_for_what_it_is(problems, parts, words):
    assert words in problems(zipped(parts))[""]
