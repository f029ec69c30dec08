"""Labels compared with known wordings, whatever their case, accents and small misprints."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache

from rapidfuzz import fuzz, process

from solvency.readers.files.grid import name_key

_FOOTNOTE_MARK = re.compile(r"\s*(?:\(\d\)|\d\)|[¹²³⁴⁵])$")
_NEAR = 85.0  # in percent, the likeness of a label that was mistyped or cut short
_CLEAR_LEAD = 5.0  # over the next likest label


@lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """What is left without letter case, accents, punctuation and a footnote's mark."""
    letters = unicodedata.normalize("NFKD", _FOOTNOTE_MARK.sub("", label.strip()))
    return name_key("".join(each for each in letters if not unicodedata.combining(each)))


def likest(
    label: str, wordings: Mapping[str, Collection[str]], least: float = _NEAR
) -> tuple[str, ...]:
    """The name whose wording is nearest to the label, and any that come close to that one.

    `wordings` holds the keys of each name's labels. There is no answer below `least` percent.
    """
    key = label_key(label)
    scores = {
        name: best[1]
        for name, keys in wordings.items()
        if (best := process.extractOne(key, keys, scorer=fuzz.ratio))
    }
    highest = max(scores.values(), default=0.0)
    if highest < least:
        return ()
    return tuple(name for name, score in scores.items() if score > highest - _CLEAR_LEAD)
