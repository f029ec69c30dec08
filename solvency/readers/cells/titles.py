"""What a title, heading or footnote says that amounts are in, such as `in thousands of EUR`."""

import re

from solvency.readers.cells.numbers import CURRENCY_CODES

_UNITS = {
    1e3: r"thousands?|['’]?000s?|tsd|tausend|milliers|migliaia|miles|duizend(?:en)?|tis|tys",
    1e6: r"millions?|millionen|milioni|millones|miljoen(?:en)?|mio|mln|mn",
    1e9: r"billions?|bn|milliarden|milliards|mrd",
}
_WORD = f"(?:{'|'.join(_UNITS.values())})"
CURRENCY_WORDS = {
    "euros?": "EUR",
    "(?:pounds )?sterling|pounds": "GBP",
    "swiss francs": "CHF",
    "US dollars": "USD",
}
_SIGN = rf"(?:[€$£]|{CURRENCY_CODES}|{'|'.join(CURRENCY_WORDS)}|Kč|zł|kr\b)"
_OF = r"\.? ?(?:of |d['’]|di |de |van )?"
_THOUSAND = r"1[.,' ]?000(?![.,' ]?\d)"
_PHRASE = re.compile(
    rf"(?<![^\W_])(?<!\d[.,'’])(?:"
    rf"(?:in|en) (?:{_SIGN} ?)?{_WORD}(?:{_OF}{_SIGN})?"
    rf"|(?:in |x ?)(?:{_SIGN} ?)?{_THOUSAND}(?: ?{_SIGN})?"
    rf"|{_SIGN} ?x ?{_THOUSAND}|(?:^|(?<=\()){_SIGN} ?{_THOUSAND}(?=\)|$)"
    rf"|in (?-i:[A-Z]{{3}}) {_WORD}|^{_WORD}$|(?<=: ){_WORD}$"
    rf"|(?:in )?{_SIGN}[,/]? ?(?:{_WORD}|[km])"
    rf"|(?:in )?(?:{_WORD}{_OF}|[ktm] ?){_SIGN}"
    rf"|(?<=[(\[]){_WORD}(?=[)\]])|['’]000s?"
    rf")(?![^\W_])",
    re.IGNORECASE,
)
_CURRENCY_ALONE = re.compile(
    rf"\bin {_SIGN}(?!\w| ?\d|[ -](?:bonds|equit|shares|assets|denominated))|(?<=\(){_SIGN}(?=\))",
    re.IGNORECASE,
)
_AFTER_AMOUNT = re.compile(r"(?<!\d)(?!(?:19|20)\d\d ?$)\d+ ?$")  # 5 million, but not a year
_ABOUT_AMOUNTS = re.compile(r"\W*(?:notes?\W+)?(?:all )?(?:amounts|figures|values)\b", re.I)
_LAST_WORD = re.compile(rf"(?<=[ _])(?:in )?{_SIGN}$", re.IGNORECASE)


def in_title(text: str) -> str | None:
    """The words of a title that give a unit or a currency."""
    return " ".join(phrases(text)) or None


def phrases(text: str) -> list[str]:
    """The two may stand apart, as in `in GBP (thousands)`."""
    units = (
        found[0]
        for found in _PHRASE.finditer(text)
        if found[0].lower().startswith(("in ", "en ", "x"))
        or not _AFTER_AMOUNT.search(text[: found.start()])
    )
    unit = next(units, "")
    has_currency = re.search(_SIGN, unit, re.IGNORECASE)
    alone = None if has_currency else _CURRENCY_ALONE.search(text)
    return [words for words in (alone and alone[0], unit) if words]


def in_footnote(text: str) -> str | None:
    """Likewise, if the note is about all amounts: `Bonds in USD` only heads a section."""
    is_general = _ABOUT_AMOUNTS.match(text) or _PHRASE.fullmatch(text.strip("*()[]. "))
    return in_title(text) if is_general else None


def split_heading(text: str) -> tuple[str, str]:
    """`Value in EUR m` is `Value` and `in EUR m`."""
    found = _PHRASE.search(text) or _LAST_WORD.search(text)
    if found is None or text[found.end() :].strip(")]. "):
        return text, ""
    return text[: found.start()], found[0]


def unit_in(label: str) -> float | None:
    """The multiple that such words name."""
    rest = re.sub(rf"{_SIGN}(?![a-z]{{2}})", " ", label, flags=re.IGNORECASE)
    letters = {1e3: f"[kt]|{_THOUSAND}", 1e6: "m"}
    for unit, words in _UNITS.items():
        spellings = "|".join(filter(None, (words, letters.get(unit))))
        if re.search(rf"(?<![a-wyz\d])(?:{spellings})(?![^\W_])", rest, re.IGNORECASE):
            return unit
    return None
