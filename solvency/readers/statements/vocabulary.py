"""What the label of a balance sheet's row says: its type on either side, its line, its role.

`wordings.csv` gives the phrases for each item, and `items.csv` what the item is among the assets
and among the liabilities; a question mark there marks a stand-in. `lines.csv` has the lines of
business, and `markers.csv` the words for totals, sides and titles. `phrases.py` explains how they
are written. Of several phrases in a label:

1. one that lies within a longer one is dropped ("bond" in "government bond");
2. the item of the highest rank wins ("accrued interest" over "bond");
3. then the first wins. It is vague if the label names another type of the same rank too.

A list of investments ("cash and equities") is vague, and has the type of the riskiest.

The terms, and nothing else, come from Directive 91/674/EEC, Art. 6, and its national forms
(RechVersV Formblatt 1, the plan comptable des assurances, the Italian stato patrimoniale,
the PCEA, Book 2 of the Burgerlijk Wetboek, Schedule 3 to SI 2008/410), IAS 1, IFRS 4, 9 and 17,
US GAAP, the NAIC annual statement and S.02.01.02. The lists are model-written, and not official.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from solvency.inputs.lines import LINES, UNIT_LINKED, Line
from solvency.inputs.s0201 import TOTAL_ASSETS, template_rows
from solvency.inputs.types import (
    BEST_ESTIMATE,
    CAPITAL,
    RECOVERABLE,
    RISK_MARGIN,
    UNIT_LINKED_ASSETS,
)
from solvency.readers.cells.matching import likest
from solvency.readers.statements.phrases import (
    Phrase,
    PhraseMatch,
    Text,
    covers,
    find,
    outermost,
    phrases_in,
    plain,
    table,
    text_of,
)
from solvency.readers.templates.s0201 import treatments
from solvency.readers.templates.s0201_labels import codes_labelled

# Items of `items.csv`.
CEDED, UNREALISED, MEASUREMENT = "reinsurers' share", "unrealised", "measurement"
REMAINING = "remaining investments"
ANY_INVESTMENTS = ("investments", MEASUREMENT, REMAINING)
ALLOWANCES = ("allowance", UNREALISED)  # they correct the value of some asset
_SAYS_LITTLE = (
    *("other", "other assets", "other liabilities", "reserves", "other reserves", "provisions"),
    *("related undertakings", "balances", "advances", "reinsurance", MEASUREMENT, *ALLOWANCES),
)

_IF_LINE = "item if a line is named"  # "reserves" are capital, but "motor reserves" are not
_BY_RISK = (  # the investments, roughly by their charge where no terms are known
    "cash",
    "government bond",
    "deposit",
    "mortgage",
    "covered bond",
    "loan",
    "corporate bond",
    "participation",
    "property",
    "equity",
    "fund",
    "equity type 2",
    "securitisation",
)
_LOWEST_NAMED_RANK = 3  # below it are words such as "investments"
_ALSO_PAYABLES = ("verbindlichkeiten", "schulden")  # the name of a side, or of one row on it
_AND = re.compile(r"[&+]|\b(?:and|und|et|ed?|y|en)\b(?!\.)", re.IGNORECASE)
_BY_LINE = (BEST_ESTIMATE.name, RISK_MARGIN.name, RECOVERABLE.name)
_WHOLE_BRANCHES = ("non-life", "life", "health")
_PREMIUM_PROVISION = "premium provision"
_MISPRINT = 88.0  # percent: "techincal" is 88.9 like "technical", "properly" 87.5 like "property"
_SHORTEST_MENDED = 7  # letters
_SAME_ROOT = 5  # letters that the forms of one word share
_SMALL_START = r"(?:\W|\d|\b(?:[a-z]{1,2}|[ivx]+)[.)])*"
_PART = re.compile(
    rf"{_SMALL_START}(?:of which|thereof|whereof|o/w|incl(?:uding|\.)|davon(?!:? ab\b)|darunter"
    r"|hiervon|dont|di cui|de l[oa]s (?:cuales|que)|del cual|waarvan|z toho|w tym|varav)(?!\w)",
    re.IGNORECASE,
)
_DEDUCTION = re.compile(
    rf"{_SMALL_START}(?:less(?! than)|minus|deduct|abz(?:ü|ue|u)glich|abzgl|davon:? ab|ab(?=:)"
    r"|moins|[àa] d[ée]duire|meno|menos|af)\b",
    re.IGNORECASE,
)


class Meaning(NamedTuple):
    kind: str  # a key of TYPES, or CAPITAL, GOODWILL or ACQUISITION_COSTS
    wording: str  # the vocabulary's words that matched
    is_vague: bool = False  # the label hides its make-up, and `kind` is a stand-in
    legal_class: str | None = None
    item: str = ""  # in `items.csv`

    @property
    def says_little(self) -> bool:
        """Whether the row above, such as its subtotal, tells its type better."""
        return self.item in _SAYS_LITTLE


class Words(NamedTuple):
    asset: Meaning | None = None  # what the row is if it stands among the assets
    liability: Meaning | None = None  # likewise on the other side, which includes capital
    line: Line | None = None
    names: str = ""  # as a heading or a total: "assets", "liabilities", "both" or "capital"
    is_total: bool = False
    is_part: bool = False  # "of which ..."
    is_deduction: bool = False  # "less ..."
    is_flow: bool = False  # an account of profit and loss, or of cash flow
    is_memo: bool = False  # no amount of the balance sheet, such as a ratio
    is_bare: bool = False  # it only qualifies the row above, as "Gross amount" does
    is_mapped: bool = False  # by the user

    @property
    def is_unknown(self) -> bool:
        return not (self.asset or self.liability or self.line)

    @property
    def is_equity(self) -> bool:
        """Beyond doubt, if it stands on that side."""
        own = self.liability
        return own is not None and own.kind == CAPITAL and not (own.is_vague or own.says_little)

    @property
    def is_provision(self) -> bool:
        return self.liability is not None and self.liability.kind in _BY_LINE

    @property
    def is_ceded(self) -> bool:
        return self.asset is not None and self.asset.kind == RECOVERABLE.name


@lru_cache(maxsize=4096)
def words_of(label: str) -> Words:
    """All that the label says by itself. What the vocabulary does not know is left blank."""
    label = unicodedata.normalize("NFC", label)
    part, deduction = _PART.match(label), _DEDUCTION.match(label)
    opening = part or deduction
    rest = label[opening.end() :] if opening else label
    text = text_of(" ".join(map(_mended, plain(rest).split())))
    markers = find(phrases_in("markers.csv", "marker"), text)
    names = _names(markers, text)
    is_total = bool(outermost(_named(markers, "total"), _named(markers, "no total")))
    words = _with_template(rest, _read(text, markers, _AND.search(rest) is not None))
    if names == CAPITAL:
        is_also_shares = not is_total and words.asset and words.asset.wording == "equity"
        words = Words(words.asset if is_also_shares else None, Meaning(CAPITAL, rest.strip()))
    elif names and (is_total or text.full not in _ALSO_PAYABLES):
        words = Words()
    return words._replace(
        names=names, is_total=is_total, is_part=bool(part), is_deduction=bool(deduction)
    )


def side_named(text: str) -> str:
    """As `Words.names`, for a column of sides. There "liability" is no line of business."""
    return {"asset": "assets", "liability": "liabilities"}.get(text.lower()) or words_of(text).names


def is_balance_sheet_title(text: str) -> bool:
    """Whether a title or a sheet's name speaks of a balance sheet or a trial balance."""
    words = text_of(plain(text))
    markers = find(phrases_in("markers.csv", "marker"), words)
    is_bare = covers(_named(markers, "title", "filler"), words.full)
    titles = outermost(_named(markers, "title"), _named(markers, "no title"))
    return any(is_bare or not title.phrase.is_whole for title in titles)


def _named(matches: Sequence[PhraseMatch], *names: str) -> list[PhraseMatch]:
    return [match for match in matches if match.phrase.name in names]


@cache
def _items() -> dict[str, dict[str, str]]:
    return {row["item"]: row for row in table("items.csv")}


def _phrases() -> tuple[tuple[Phrase, ...], ...]:
    return (
        phrases_in("wordings.csv", "item"),
        phrases_in("lines.csv", "line"),
        phrases_in("markers.csv", "marker"),
    )


@cache
def _spellings() -> dict[str, dict[str, tuple[str, ...]]]:
    """The vocabulary's words by their first letter, which a misprint is taken to keep."""
    spellings: dict[str, dict[str, tuple[str, ...]]] = defaultdict(dict)
    known = {word.strip("*") for group in _phrases() for phrase in group for word in phrase.words}
    for word in sorted(known):
        spellings[word[0]][word] = (word, word + "s", word + "en", re.sub("y$", "ies", word))
    return dict(spellings)


@lru_cache(maxsize=4096)
def _mended(word: str) -> str:
    """The known word that this one is a misprint of, if it is one."""
    known = _spellings().get(word[0], {})
    if len(word) < _SHORTEST_MENDED or word in known:
        return word
    close = likest(word, known, _MISPRINT)
    is_a_form = any(
        re.fullmatch(f"{name}(?:e?[dnrs]|e|al|ing)|{name[:-1]}(?:h?[aeio]|ies)", word)
        for name in close
    )
    is_clear = len({name[:_SAME_ROOT] for name in close}) == 1
    return close[0] if is_clear and not is_a_form else word


def _names(markers: Sequence[PhraseMatch], text: Text) -> str:
    spare = _named(markers, "total", "filler")
    sides = _named(markers, "assets", "liabilities", "both", CAPITAL)
    whole = [match for match in sides if covers([match, *spare], text.full)]
    return max(whole, key=lambda match: match.size).phrase.name if whole else ""


def _read(text: Text, markers: Sequence[PhraseMatch], is_list: bool) -> Words:
    spare = _named(markers, "total", "filler", "qualifier")
    lines = find(phrases_in("lines.csv", "line"), text)
    # A word such as "property" names a line only by itself, or beside a technical provision.
    sure_lines = [match for match in lines if not match.phrase.is_whole]
    is_line_alone = covers([*lines, *spare], text.shown)
    found = find(phrases_in("wordings.csv", "item"), text)
    whole = text.full if any(match.phrase.negates for match in found) else text.shown
    found = [
        match
        for match in found
        if not match.phrase.is_whole
        or covers([match, *spare, *(lines if _item(match)[_IF_LINE] else sure_lines)], whole)
    ]
    found = outermost(found, sure_lines)
    if not found:
        is_bare = bool(_named(markers, "qualifier")) and covers(spare, text.full)
        return Words(line=_line(lines if is_line_alone else sure_lines), is_bare=is_bare)
    best = min(found, key=lambda match: (-_rank(match), match.start))
    beside = [m for m in lines if m in sure_lines or m.end <= best.start or best.end <= m.start]
    item = _item(best)
    if beside and item[_IF_LINE]:
        item = _items()[item[_IF_LINE]]
    asset, liability = (_meaning(item, side, best, found) for side in ("asset", "liability"))
    if is_list and asset and asset.kind in _BY_RISK:
        asset = _riskiest(found) or asset
    if asset and not liability and _named(found, UNREALISED):  # the asset's, or else a reserve
        asset = asset._replace(item=UNREALISED, is_vague=False)
        liability = Meaning(CAPITAL, "unrealised", is_vague=True, item=UNREALISED)
    line = LINES.get(item["line"])
    if any(side and side.kind in _BY_LINE for side in (asset, liability)):
        line = _line(beside) if beside else line
    elif is_line_alone:
        line = _line(lines)
    elif asset and asset.kind in _BY_RISK and _line(sure_lines) is UNIT_LINKED:
        asset, line = Meaning(UNIT_LINKED_ASSETS.name, f"{asset.wording}, unit-linked"), UNIT_LINKED
    return Words(asset, liability, line, is_flow=item["is"] == "flow", is_memo=item["is"] == "memo")


def _meaning(
    item: dict[str, str], side: str, best: PhraseMatch, found: Sequence[PhraseMatch]
) -> Meaning | None:
    kind = item[side].removesuffix("?")
    if not kind:
        return None
    rivals = [match for match in found if match is not best and _rank(match) == _rank(best)]
    is_mixed = any(_item(match)[side].removesuffix("?") not in ("", kind) for match in rivals)
    is_unearned = {_item(match)["is"] for match in found} - {"", "flow"} == {_PREMIUM_PROVISION}
    has_class = is_unearned and kind in (BEST_ESTIMATE.name, RECOVERABLE.name)
    legal_class = _PREMIUM_PROVISION if has_class else None
    wording = best.phrase.wording.replace("*", "")
    return Meaning(kind, wording, is_mixed or kind != item[side], legal_class, item["item"])


def _riskiest(found: Sequence[PhraseMatch]) -> Meaning | None:
    """The stand-in for several investments in one row, such as "cash and equities"."""
    wordings = {
        kind: match.phrase.wording
        for match in found
        if (kind := _item(match)["asset"].removesuffix("?")) in _BY_RISK
        and _rank(match) >= _LOWEST_NAMED_RANK
    }
    if len(wordings) < 2:
        return None
    return Meaning(max(wordings, key=_BY_RISK.index), ", ".join(wordings.values()), is_vague=True)


def _item(match: PhraseMatch) -> dict[str, str]:
    return _items()[match.phrase.name]


def _rank(match: PhraseMatch) -> int:
    return int(_item(match)["rank"])


def _line(matches: Sequence[PhraseMatch]) -> Line | None:
    """The one line named, or the branch that holds them all: none for "life and non-life"."""
    lines = {LINES[match.phrase.name] for match in outermost(matches)}
    if len({line.is_life for line in lines}) != 1:
        return None
    narrow = {line for line in lines if line.name not in _WHOLE_BRANCHES} or lines
    if len(narrow) == 1:
        return narrow.pop()
    return LINES["life" if narrow.pop().is_life else "non-life"]


def _with_template(label: str, words: Words) -> Words:
    """A whole label of S.02.01.02 has the template's type, unless that is a subtotal's stand-in."""
    codes = [code for code in codes_labelled(label) if code in treatments()]
    if len(codes) != 1:
        return words
    treatment, row = treatments()[codes[0]], template_rows()[codes[0]]
    kind, line = treatment["type"], LINES.get(treatment["line"])
    if kind == RECOVERABLE.name and line:
        return Words(line=line)  # these rows bear the name of a line alone
    side = "asset" if row.code < TOTAL_ASSETS else "liability"
    found: Meaning | None = getattr(words, side)
    if found and (found.kind == kind or row.children):
        return words._replace(line=line or words.line)
    meaning = Meaning(kind, row.label, bool(row.children))
    return Words(meaning, None, line) if side == "asset" else Words(None, meaning, line)
