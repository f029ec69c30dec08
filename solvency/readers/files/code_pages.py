"""Which code page a text file that is not Unicode is in. Only names depend on the guess."""

import re
from contextlib import suppress
from itertools import pairwise

_LATIN = ["cp1252", "cp1250", "cp1257", "cp850", "mac_roman"]
_ALPHABETS = ["cp1251", "cp1253"]
# The accented letters of each language. A wrong code page mixes those of several in one name.
_LANGUAGES = (
    "àâæçéèêëîïôœùûüÿ äöüßé àèéìòóù áéíñóúü áâãàçéêíóôõú àçéèíïóòúü åäöé æøåé áðéíóúýþæö "
    "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž ąčęėįšųūž āčēģīķļņšūž äöõüšž"
)
_SIGNS = "€£¥§°®©™«»“”„‘’´–—…•·×±²³½ºª\xa0"
_SAMPLE = 65_536
# The two-byte codes of each standard's everyday characters, punctuation included. Korean's lie
# within those of Chinese, so it is told by its share of the narrower range.
_EVERYDAY = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]|\xa8[\xa1-\xba]",  # with its accented vowels
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
_LEAST_SHARE, _LEAST_KOREAN = 0.85, 8


def code_page(data: bytes) -> str:
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE]
    sample = sample.rpartition(b"\n")[0] if len(sample) == _SAMPLE else sample
    high = len(re.findall(rb"[\x80-\xff]", sample))
    # Accents stand among plain letters; other scripts fill whole words.
    words = re.findall(rb"(?:[\x80-\xff][\x40-\xff]){2,}[\x80-\xff]?", sample)
    dense = [word for word in words if not re.search(rb"[a-z]", word) or _high_share(word) > 0.6]
    if 2 * len(re.findall(rb"[\x80-\xff]", b"".join(dense))) > high:
        if found := _east_asian(sample):
            return found
        if _high_share(b"".join(dense)) > 0.9:
            return _alphabet(b" ".join(dense), sample)
    # A few accents may fit several code pages, and then the commonest wins.
    return min(
        _fitting(_LATIN, sample), key=lambda name: _oddness(sample.decode(name)), default="latin-1"
    )


def _fitting(encodings: list[str], sample: bytes) -> list[str]:
    return [name for name in encodings if "\ufffd" not in sample.decode(name, "replace")]


def _oddness(text: str) -> int:
    """How many characters stand where no European language would have them."""
    count = 0
    for word in re.findall(r"[A-Za-z\x80-\uffff]+", text):
        letters = {sign for sign in word.lower() if not sign.isascii() and sign not in _SIGNS}
        count += min(len(letters - set(own)) for own in _LANGUAGES.split())
        count += sum(sign in _SIGNS and sign not in "’´–\xa0" for sign in word[1:-1])
        count += sum(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    return count


def _high_share(data: bytes) -> float:
    return sum(byte >= 0x80 for byte in data) / len(data)


def _east_asian(sample: bytes) -> str | None:
    shares = {}
    for encoding, everyday in _EVERYDAY.items():
        with suppress(UnicodeError):
            codes = [sign.encode(encoding) for sign in sample.decode(encoding) if sign > "\x7f"]
            share = sum(bool(re.fullmatch(everyday, code)) for code in codes) / len(codes)
            if encoding == "cp949" and (share < 1 or len(set(codes)) < _LEAST_KOREAN):
                continue
            if share >= _LEAST_SHARE:
                shares[encoding] = share
    return max(shares, key=shares.__getitem__, default=None)


def _alphabet(words: bytes, sample: bytes) -> str:
    from charset_normalizer import from_bytes

    fitting = _fitting(_ALPHABETS, sample)
    best = from_bytes(words, cp_isolation=fitting, threshold=1.0).best() if fitting else None
    return best.encoding if best else "latin-1"
