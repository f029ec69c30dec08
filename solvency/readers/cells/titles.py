"""What a title, heading or footnote says that amounts are in, such as `in thousands of EUR`."""

import re
from collections.abc import Iterable

from solvency.readers.cells.numbers import CURRENCY_CODES
from solvency.readers.cells.scale_words import (
    AMOUNTS,
    CURRENCY_WORDS,
    IN,
    INFLECTED,
    KRONER,
    OF,
    UNITS,
)

_WORD = f"(?:{'|'.join(UNITS.values())})"
_SIGN = rf"(?:US\$|[€$£]|{'|'.join(CURRENCY_WORDS)}|{CURRENCY_CODES}|Kč|zł|{KRONER})"
_OF = rf"\.? ?(?:{OF})?"
_THOUSAND = r"1[.,' ]?000(?![.,' ]?\d)"
# Where "1 000 EUR" is a unit and no amount: standing apart, after a date, or after such a label.
_APART = r"^|(?<=[(\[])|(?<=[,;–-] )|(?<=20\d\d )|(?:unit|einheit|enhe[dt]|yksikkö): "
_PHRASE = re.compile(
    rf"(?<![^\W_])(?<!\d[.,'’])(?:"
    rf"(?:{IN}) (?:{_SIGN} ?)?{_WORD}(?:{_OF}{_SIGN})?|(?:{INFLECTED})(?: {_SIGN})?"
    rf"|(?:{IN}) (?:{_THOUSAND} ?{_SIGN}|{_SIGN} ?{_THOUSAND})|{_THOUSAND} euroa"
    rf"|(?:{_APART}){_THOUSAND} ?{_SIGN}(?=\.?(?:[)\]]|$))"
    rf"|(?:in |x ?)(?:{_SIGN} ?)?{_THOUSAND}(?: ?{_SIGN})?"
    rf"|{_SIGN} ?x ?{_THOUSAND}|(?:^|(?<=\()){_SIGN} ?{_THOUSAND}(?=\)|$)"
    rf"|in (?-i:[A-Z]{{3}}) {_WORD}|^{_WORD}$|(?<=: ){_WORD}$"
    rf"|(?:in )?{_SIGN}[,/]? ?(?:{_WORD}|[km])"
    rf"|(?:in )?(?:{_WORD}{_OF}|[ktm]\.? ?){_SIGN}|e ?(?-i:Ft)(?:-ban)?"
    rf"|(?<=[(\[]){_WORD}(?=[)\]])|['’‘]000s?"
    rf")(?![^\W_])",
    re.IGNORECASE,
)
_CURRENCY_ALONE = re.compile(
    rf"\b(?:in|en|em) {_SIGN}(?!\w| ?\d|[ -](?:bonds|equit|shares|assets|denominated))"
    rf"|(?<=\(){_SIGN}(?=\))",
    re.IGNORECASE,
)
_AFTER_AMOUNT = re.compile(r"(?<!\d)(?!(?:19|20)\d\d ?$)\d+ ?$")  # 5 million, but not a year
_LEADS = re.compile(rf"(?:{IN}) |x", re.IGNORECASE)
_ABOUT_AMOUNTS = re.compile(rf"\W*(?:notes?\W+)?(?:the )?(?:{AMOUNTS})\b", re.IGNORECASE)
_ROUNDED = re.compile(r"round|nearest|gerundet|arrond|arrotond|redonde|afgerond", re.IGNORECASE)
_LAST_WORD = re.compile(rf"(?<=[ _])(?:in )?{_SIGN}$", re.IGNORECASE)


def in_title(text: str) -> str | None:
    """The words of a title that give a unit or a currency."""
    return " ".join(phrases(text)) or None


def phrases(text: str) -> list[str]:
    """The two may stand apart, as in `in GBP (thousands)`."""
    units = (
        found[0]
        for found in _PHRASE.finditer(text)
        if _LEADS.match(found[0]) or not _AFTER_AMOUNT.search(text[: found.start()])
    )
    unit = next(units, "")
    has_currency = re.search(_SIGN, unit, re.IGNORECASE)
    alone = None if has_currency else _CURRENCY_ALONE.search(text)
    return [words for words in (alone and alone[0], unit) if words]


def in_footnote(text: str) -> str | None:
    """Likewise, if the note is about all amounts: `Bonds in USD` only heads a section."""
    is_general = _ABOUT_AMOUNTS.match(text) or _PHRASE.fullmatch(text.strip("*()[]. "))
    return in_title(text) if is_general else None


def is_only_rounding(text: str, amounts: Iterable[float]) -> bool:
    """Amounts "rounded to the nearest thousand" may be in thousands, or else end in 000."""
    unit = unit_in(in_title(text) or "") if _ROUNDED.search(text) else None
    return unit is not None and all(amount % unit == 0 for amount in amounts)


def split_heading(text: str) -> tuple[str, str]:
    """`Value in EUR m` is `Value` and `in EUR m`."""
    found = _PHRASE.search(text) or _LAST_WORD.search(text)
    if found is None or text[found.end() :].strip(")]. "):
        return text, ""
    return text[: found.start()], found[0]


def unit_in(label: str) -> float | None:
    """The multiple that such words name."""
    rest = re.sub(rf"{_SIGN}(?![a-z]{{2}})", " ", label, flags=re.IGNORECASE)
    letters = {1e3: f"[kt]|^e|{_THOUSAND}", 1e6: "m"}
    for unit, words in UNITS.items():
        spellings = "|".join(filter(None, (words, letters.get(unit))))
        pattern = re.compile(rf"(?<![a-wyz\d])(?:{spellings})(?![^\W_])", re.IGNORECASE)
        if pattern.search(rest) or pattern.search(label):  # "mil" depends on what follows it
            return unit
    return None
