"""Issuers' names, told from words such as `various`, which would make many debtors one."""

import re
import unicodedata
from functools import lru_cache

from solvency.problems import quoted
from solvency.readers.cells.table import InputTable
from solvency.readers.files.grid import text_of

# Without accents. In English, German, French, Italian, Spanish and Dutch.
_VAGUE = (
    "various|others?|unknown|misc|miscellaneous|sundry|sundries|several|multiple|many|mixed"
    "|diversified|different|remaining|unspecified|unnamed|undisclosed|unassigned|unallocated"
    "|undefined|unidentified|unavailable|missing|blank|empty|nan|nil|tb[acd]|xxx+"
    "|(?:not|no) (?:known|named?|applicable|available|specified|given|stated|disclosed|assigned"
    "|reported|issuer|counterparty|data)|n a"
    "|div|diverse[rsn]?|verschiedene[rs]?|sonstige[rs]?|sonst|andere[rsn]?|(?:ue|u)brige[rs]?"
    "|weitere|mehrere|unbekannte?r?|keine?r?|leer|entfallt|(?:keine|ohne) angaben?|k a"
    "|nicht (?:bekannt|zugeordnet|verfugbar|zutreffend)"
    "|divers|autres?|inconnue?s?|plusieurs|multiples|varie[es]*|aucune?|neant|vide|sans objet"
    "|non (?:renseigne|precise|connu|communique|determine)e?s?|non (?:applicable|disponible)|n [cd]"
    "|vari[ao]?|divers[io]|altr[aeio]|sconosciut[aeio]|ignot[io]|nessuno|vuoto"
    "|non (?:disponibile|applicabile|specificato|noto|definito)"
    "|vari[ao]s|divers[ao]s|otr[ao]s?|resto|desconocid[ao]s?|ninguno|sin (?:especificar|datos)"
    "|no (?:disponible|aplica|aplicable|consta|especificado)"
    "|overige?n?|verschillende|meerdere|onbekende?|geen|leeg|n v t|nvt"
    "|niet (?:bekend|van toepassing)"
)
# What may stand beside such a word, as in "other issuers".
_DEBTORS = (
    "issuers?|counterpart(?:y|ies)|debtors|borrowers|names|banks|reinsurers|companies|corporates"
    "|governments|bonds|equities|holdings|and"
    "|emittent(?:en|[ei])?|aussteller|schuldner|gegenpartei(?:en)?|banken|ruckversicherer|und"
    "|emetteurs?|contreparties?|debiteurs|banques|reassureurs|et"
    "|contropart[ei]|debitori|banche|riassicuratori|e"
    "|emisor(?:es)?|contrapartes?|deudores|bancos|reaseguradores|y"
    "|uitgevers?|uitgevende instellingen|tegenpartij(?:en)?|debiteuren|herverzekeraars|en"
)
_PLACEHOLDER = re.compile(
    rf"[0 ]*|(?:(?:{_DEBTORS}) )*(?:{_VAGUE})(?: (?:{_VAGUE}|{_DEBTORS}))*",
)


@lru_cache(maxsize=4096)
def is_placeholder(name: str) -> bool:
    """Whether it names nobody. A lookup gives 0 for a blank."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    words = re.findall(r"[^\W_]+", letters)
    return len(words) < 6 and _PLACEHOLDER.fullmatch(" ".join(words)) is not None


def issuer_names(table: InputTable, column: str) -> list[str | None]:
    """The column's names, with None for a blank or a placeholder."""
    names = table.parsed(column, text_of)
    vague = [name for name in dict.fromkeys(names) if name and is_placeholder(name)]
    if not vague:
        return names
    rows = [index for index, name in enumerate(names) if name in vague]
    table.log.assume(
        f"{table.places(rows, column)}: {column} {quoted(vague)} names nobody, and is taken as "
        "blank. If these rows have one debtor, give its name."
    )
    return [None if name in vague else name for name in names]
