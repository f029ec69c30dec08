"""Finding a vocabulary's phrases within a label.

A cell of wordings holds phrases, separated by semicolons:

    government/state bond    either word; plurals and other endings come with the language
    *anleihe, steuer*        a part of a compound
    loan ... policy          up to eight other words between
    [reserves]               only as the whole label

Case, accents, numbering, punctuation and small words such as "of" count for nothing. What follows
"excluding", "other than" or "including" is hidden from every phrase that has no such word itself.
"""

import csv
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from solvency.readers.cells.matching import label_key

_GAP = "..."
# Taken as one word, since their single letters, digits and small words do count.
_ONE_WORD = re.compile(
    r"\b(?:(?:pp?|a) ?& ?[ceh]\b|r/i\b|r\.c\.|t[- ]bill|(?:tier|type)[- ][123]\b|with[- ]profit"
    r"|per[- ]share|changes?[- ]in\b|number[- ]of\b|interest[- ]on\b|i[- ]alt\b|unit[- ]linked)"
)
_SPELT_UMLAUT = re.compile(r"(?<=[aou])(?<!qu)e(?=\w\w|r\b)")  # Rueckstellung, fuer
_SMALL_WORDS = re.compile(
    r"[a-z]|\d+|[ivx]{2,4}|and|or|of|the|for|to|from|in|on|at|by|with|as|an|its"
    r"|und|oder|der|die|das|des|den|dem|fur|aus|auf|bei|von|vom|im|am|zu[mr]?|mit|gegenuber"
    r"|et|ou|de|du|la|le|les|au|aux|en|sur|pour|par|dans|envers|aupres"
    r"|ed|di|da|dai|del|dell[aeo]?|dei|degli|il|per|su|al|agli|ai|nei|verso|presso"
    r"|el|los|las|por|para|con|sobre|van|het|voor|uit|op|aan|bij|te|ter|met"
)
_EXCLUDING = (
    r"other than|excl(?:uding|usive|usief|uid[ao]s?|uyendo)?|except(?:o|ing)?|ex|without|net of"
    r"|before|incl(?:uding|usive|usief|us[aeio]|uid[ao]s?)?|ohne|ausser|ausgenommen|exkl\w*|inkl\w*"
    r"|einschl\w*|hors|sauf|sans|autres? que|y compris|net(?:te)?s? des?|non lie\w*|esclus\w*"
    r"|divers[aeio] da\w*|senza|al netto|salvo|sin|distint[ao]s? del?|net[ao]s? de|no vinculad\w*"
    r"|zonder|uitgezonderd|uitzondering|behalve|anders dan"
)
# "Not" hides the rest of its clause, but only one word where it opens the label, as "non" does.
_HIDDEN = re.compile(
    rf"(?:\b(?:{_EXCLUDING})|(?<=[\w(] )(?:not|nicht|niet))\b[^)|]*"
    r"|\b(?:not|nicht|niet|non|no) \w+"
)
_ENDINGS = {
    "de": "(?:e[mnrs]?|n|s)?",
    "en": "(?:e?s)?",
    "es": "(?:e?s)?",
    "fr": "e?[sx]?",
    "nl": "(?:en?|n|s)?",
}
_LAST_LETTERS = {
    "en": ("(?<!equit)y$", "(?:y|ies)"),
    "es": ("o$", "[oa]"),
    "it": ("[aeo]$", "h?[aeio]"),
}
_SHORTEST_INFLECTED = 4  # letters; shorter words are mostly abbreviations


class Phrase(NamedTuple):
    name: str  # what it stands for
    wording: str
    language: str
    words: tuple[str, ...]
    stem: str  # letters that a label must have, to spare most searches
    is_whole: bool
    negates: bool


class Text(NamedTuple):
    full: str
    shown: str  # with # for each letter that the label excludes


class PhraseMatch(NamedTuple):
    phrase: Phrase
    start: int
    end: int

    @property
    def size(self) -> tuple[int, int]:
        """The letters covered, and those of them that the phrase spells out."""
        return self.end - self.start, sum(map(str.isalnum, "".join(self.phrase.words)))

    def lies_in(self, other: "PhraseMatch") -> bool:
        return other.start <= self.start and self.end <= other.end and self.size < other.size


def table(name: str) -> list[dict[str, str]]:
    text = files(__package__).joinpath(name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def plain(label: str) -> str:
    """Lower-case words without accents, with brackets, and with | for a dash or a colon."""
    text = unicodedata.normalize("NFKC", re.sub("[¹²³⁴⁵⁶⁷⁸⁹]", " ", label)).casefold()
    text = _ONE_WORD.sub(lambda match: re.sub(r"\W", "", match[0]), text)
    pieces = re.findall(r"(?:tier|type)[123]|[^\W\d_]+|[()]|\s[-–—]\s|[:;]", text)
    words = (piece if piece in "()" else label_key(piece) or "|" for piece in pieces)
    return _SPELT_UMLAUT.sub("", " ".join(words))


def _counts(word: str) -> bool:
    return word not in "()|" and not _SMALL_WORDS.fullmatch(word)


def text_of(words: str) -> Text:
    """The words of a plain label that count."""
    hidden = _HIDDEN.sub(lambda match: re.sub(r"\w", "#", match[0]), words)
    pairs = [pair for pair in zip(words.split(), hidden.split(), strict=True) if _counts(pair[0])]
    return Text(" ".join(full for full, _ in pairs), " ".join(shown for _, shown in pairs))


@cache
def _words_in(choice: str) -> tuple[str, ...]:
    if choice == _GAP:
        return (_GAP,)
    words = " ".join(filter(_counts, plain(choice).split()))
    return tuple(f"{'*' * choice.startswith('*')}{words}{'*' * choice.endswith('*')}".split())


@cache
def phrases_in(file: str, column: str) -> tuple[Phrase, ...]:
    """Every phrase of a table, named by one of its columns."""
    phrases = []
    for row in table(file):
        for entry in map(str.strip, row["wording"].split(";")):
            negates = _HIDDEN.search(plain(entry)) is not None
            for choice in product(*(word.split("/") for word in entry.strip("[]").split())):
                words = tuple(word for part in choice for word in _words_in(part))
                stem = max((word.strip("*.") for word in words), key=len)
                stem = stem[:-1] if len(stem) >= _SHORTEST_INFLECTED else stem
                wording, is_whole = " ".join(choice), entry.startswith("[")
                phrases.append(
                    Phrase(row[column], wording, row["language"], words, stem, is_whole, negates)
                )
    return tuple(phrases)


def _inflected(word: str, language: str) -> str:
    if word == _GAP:
        return r"(?: \w+){0,8}? "
    if len(word) >= _SHORTEST_INFLECTED and not word.endswith("*"):
        if language in _LAST_LETTERS:
            word = re.sub(*_LAST_LETTERS[language], word)
        word += _ENDINGS.get(language, "")
    return word.replace("*", r"\w*")


@cache
def _pattern(words: tuple[str, ...], language: str) -> re.Pattern[str]:
    return re.compile(rf"\b{' ?'.join(_inflected(word, language) for word in words)}\b")


def find(phrases: Iterable[Phrase], text: Text) -> list[PhraseMatch]:
    """Every place where one of the phrases stands."""
    return [
        PhraseMatch(phrase, *match.span())
        for phrase in phrases
        if phrase.stem in text.full
        for match in _pattern(phrase.words, phrase.language).finditer(
            text.full if phrase.negates else text.shown
        )
    ]


def outermost(
    matches: Sequence[PhraseMatch], others: Sequence[PhraseMatch] = ()
) -> list[PhraseMatch]:
    """Without those that lie in a longer one, as "life" does in "non-life"."""
    return [match for match in matches if not any(map(match.lies_in, (*matches, *others)))]


def covers(matches: Sequence[PhraseMatch], words: str) -> bool:
    """Whether the matches leave no word over."""
    return all(
        any(match.start <= word.start() < match.end for match in matches)
        for word in re.finditer(r"\w+", words)
    )
