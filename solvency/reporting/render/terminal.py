"""Results on the terminal. Everything goes to Rich as `Text`, so none of it is read as markup."""

import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from solvency.analyses.assessment import Reporting
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import Totals
from solvency.reporting.capital import balance_sheet, positions, reconciliation, statement
from solvency.reporting.capital.terms import money_of, subject_of
from solvency.reporting.document.content import Block, Bullets, Heading, Paragraph, Table
from solvency.reporting.document.text import dated_title, printable, shortened

_POSITIONS = 40
_CELL_LENGTH, _HEADING_WORD = 160, 12
_ROW_STYLES = {"strong": "bold", "subtotal": "bold", "total": "bold", "heading": "bold cyan"}
# A figure copied from the terminal should paste as a number.
_ALWAYS_PLAIN = str.maketrans({"−": "-", "\u00a0": " "})
_PLAIN = {"…": "...", "–": "-", "—": "-", "×": "x", "“": '"', "”": '"', "‘": "'", "’": "'"}


class Summary(NamedTuple):
    title: str
    blocks: Sequence[Block]


def print_summary(summary: Summary, console: Console) -> None:
    console.print(plain_text(summary.title, console, "bold"))
    title = ""
    for block in summary.blocks:
        if isinstance(block, Paragraph):
            text = plain_text(block.text, console, "bold red" if block.style == "alarm" else "")
            # Small print is there to be copied, so no line break goes into it.
            console.print(text, soft_wrap=block.style == "small")
        elif isinstance(block, Heading):
            title = block.text
        elif isinstance(block, Bullets):
            _print_list(title, block.items, "bold", console)
        elif isinstance(block, Table) and block.printed:
            print_table(block, console)


def print_notes(assumed: Sequence[str], warnings: Sequence[str], console: Console) -> None:
    """What was assumed, then the warnings, which so stay nearest the prompt."""
    _print_list("Assumed", assumed, "bold", console)
    _print_list("Warnings", warnings, "bold yellow", console)


def print_reading(
    sheet: BalanceSheet, company: Reporting, totals: Totals, console: Console
) -> None:
    """How a file was read."""
    money = money_of(company, totals)
    title = dated_title(subject_of(company, sheet), company.date)
    console.print(plain_text(title, console, "bold"))
    _print_list("Read as", sheet.read_as, "bold", console)
    if sheet.statement and not sheet.is_published:
        print_table(statement.proposed(sheet.statement, money.label), console)
        print_table(statement.bridge(sheet.statement, totals, money, sheet.restatement), console)
    else:
        print_table(positions.as_read(sheet.positions, money, _POSITIONS), console)
    print_table(balance_sheet.by_type(sheet.positions, money), console)
    if sheet.reconciliation.tallies:
        print_table(reconciliation.by_type(sheet.reconciliation, money), console)


def print_proposals(sheet: BalanceSheet, console: Console) -> None:
    """The rows of a statement that cannot be assessed yet."""
    _print_list("Read as", sheet.read_as, "bold", console)
    if sheet.statement:
        print_table(statement.proposed(sheet.statement, "as in the file"), console)


def print_table(table: Table, console: Console) -> None:
    texts = [[shortened(text, _CELL_LENGTH) for text in table.texts(row)] for row in table.rows]
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    widths = [
        max((len(row[index]) for row in texts if index < len(row)), default=0)
        for index in range(len(table.columns))
    ]
    needed = sum(max(w, len(c.heading)) + 2 for w, c in zip(widths, table.columns, strict=True))
    for column, widest in zip(table.columns, widths, strict=True):
        lines = [column.heading]
        if column.format and needed > console.width:
            word = min(max(map(len, column.heading.split()), default=1), _HEADING_WORD)
            lines = textwrap.wrap(column.heading, max(widest, word))
        # Text gives way in a narrow window, and a figure never does. Rich's ellipsis would hide
        # digits, and is missing from some code pages.
        grid.add_column(
            Text("\n").join(plain_text(line, console) for line in lines),
            justify="right" if column.format else "left",
            overflow="fold",
            min_width=widest if column.format else None,
            no_wrap=column.format is not None,
        )
    for row, cells in zip(table.rows, texts, strict=True):
        grid.add_row(*(plain_text(c, console) for c in cells), style=_ROW_STYLES.get(row.kind))
    title = f"{table.title} ({table.unit})" if table.unit else table.title
    console.print()
    console.print(plain_text(title, console, "bold"))
    console.print(grid)
    for note in table.notes:
        console.print(plain_text(note, console, "dim"))


def plain_text(text: str, console: Console, style: str = "") -> Text:
    """Text that moves no cursor, and holds only what the console's code page can show."""
    text = printable(text).translate(_ALWAYS_PLAIN)
    if not text.isascii():
        text = "".join(_encodable(character, console.encoding) for character in text)
    return Text(text, style)


def _encodable(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return _PLAIN.get(character) or unaccented or "?"
    return character


def _print_list(title: str, items: Sequence[str], style: str, console: Console) -> None:
    if not items:
        return
    console.print()
    console.print(Text(title, style))
    for item in items:
        lines = plain_text(item, console).wrap(console, max(console.width - 4, 10), overflow="fold")
        for number, line in enumerate(lines):
            line.rstrip()
            console.print(Text("    " if number else "  - ") + line)
