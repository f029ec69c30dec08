"""A document as one HTML page that needs no other file."""

import base64
import re
import string
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import count

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup, escape

from solvency.folders import shipped_folder
from solvency.reporting.document import charts
from solvency.reporting.document.charts import Chart
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Document,
    Heading,
    Paragraph,
    Tiles,
    number_at,
)
from solvency.reporting.document.text import long_date, printable, shortened
from solvency.reporting.render import fitting, fonts
from solvency.reporting.render.svg import chart_svg

_PALETTE = ("INK", "MUTED", "RULE", "TINT", "NAVY", "BLUE", "PALE", "AMBER", "RED")
# A line would break within these. A very long one may break.
_COMPOUND = re.compile(
    r"(?<!\S)(?=\S{2,32}(?!\S))\S+=\S+"  # currency.GBP=-7.5%
    r"|(?<![\w-])(?=[\w-]{2,24}(?![\w-]))\w*-[\w-]+(?:\.\d+)?"  # --from, 1-in-200, -7.5
    r"|[A-Za-z]\.\d"  # rates.10y
)


def document_html(
    document: Document, pages: Mapping[str, int] | None = None, *, for_weasyprint: bool = False
) -> str:
    """`pages` numbers the contents, by anchor.

    A browser needs the fonts inside the page, and lends them only to charts that are inline SVG.
    WeasyPrint is much quicker with the fonts as links and the charts as images.
    """
    numbers, letters = count(1), iter(string.ascii_uppercase)
    chapters = {next(letters if each.is_annex else numbers): each for each in document.chapters}
    choices = {"pages": pages or {}, "for_weasyprint": for_weasyprint}
    template = environment().get_template("document.html")
    return template.render(choices, document=document, chapters=chapters)


def fragment_html(title: str, blocks: Sequence[Block]) -> str:
    """Blocks with the report's look, to stand inside another page, whose styles it leaves be."""
    return environment().get_template("fragment.html").render(title=title, blocks=blocks)


@cache
def environment() -> Environment:
    folder = shipped_folder("templates")
    made = Environment(
        loader=FunctionLoader(lambda name: folder.joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update({name: getattr(charts, name) for name in _PALETTE})
    made.globals.update(fitting=fitting, fonts=fonts)
    made.globals.update(
        Heading=Heading, Paragraph=Paragraph, Bullets=Bullets, Tiles=Tiles, Chart=Chart
    )
    made.tests.update(a=isinstance)
    made.filters.update(
        svg=chart_svg,
        base64=lambda data: base64.b64encode(data).decode(),
        css_string=_css_string,
        long_date=long_date,
        shortened=shortened,
        unbroken=_unbroken,
        number_at=number_at,
    )
    return made


def _unbroken(text: str) -> Markup:
    escaped = str(escape(printable(text)))
    return Markup(_COMPOUND.sub(r'<span class="unbroken">\g<0></span>', escaped))


def _css_string(text: str) -> Markup:
    """Text for `content:`, with nothing in it that could end the string or the style element."""
    escaped = (c if c.isalnum() else f"\\{ord(c):06x} " for c in printable(text))
    return Markup(f'"{"".join(escaped)}"')
