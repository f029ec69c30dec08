"""The one typeface of the pages, the charts and the web page, and the widths of its text.

It is Matplotlib's own copy of DejaVu Sans, so the machine needs no font. It goes by another name,
so that no installed font of the same name can take its place.
"""

from functools import cache
from pathlib import Path

import matplotlib
from fontTools.ttLib import TTFont

FAMILY = "Solvency Sans"
FILES = {
    "normal": Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"),
    "bold": Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"),
}
POINT = 25.4 / 72  # mm
_KERNING = 1.02  # mostly it narrows a word, but a few pairs of letters are set wider
_MISSING = 1.0  # the width of a letter from another font, such as a Chinese one


def text_width(text: str, size: float = 1.0, *, bold: bool = False) -> float:
    """In mm, on one line, for type of `size` points."""
    advances = _advances(FILES["bold" if bold else "normal"])
    return _KERNING * POINT * size * sum(advances.get(letter, _MISSING) for letter in text)


@cache
def _advances(file: Path) -> dict[str, float]:
    """Each letter's width, as a share of the type size."""
    with TTFont(file, lazy=True) as font:
        metrics, em = font["hmtx"], font["head"].unitsPerEm
        return {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
