"""What a row's name says of whether it is the insurer's own capital, in six languages."""

import re
import unicodedata
from enum import Enum, auto


class Named(Enum):
    CAPITAL = auto()  # and nothing else, as "Retained earnings"
    RESERVE = auto()  # capital, unless it is a provision, as "Reserves" may be
    EQUITY = auto()  # the bare word, which is capital or shares held
    LIKE_CAPITAL = auto()  # has a word of capital among others, as "Capital Group" has too
    HOLDING = auto()
    DEBT = auto()
    OTHERWISE = auto()


_OWNERS = r"(?:(?:share|stock) ?holder|member|owner|partner)s?(?: s)?"
_CAPITAL = re.compile(
    rf"(?:total )?(?:{_OWNERS} (?:equity|funds?|capital|surplus|reserves?)"
    r"|(?:called up |issued |ordinary |paid (?:in|up) |subscribed )*(?:share )?capital"
    r"(?: and (?:reserves|surplus))?|share premium(?: account)?|surplus|initial funds?"
    r"|(?:retained|accumulated) (?:earnings|profits?|surplus|losses)|reconciliation reserve"
    r"|(?:net )?(?:profit|result) (?:for|of) the (?:financial )?(?:year|period)"
    r"|profit and loss account|(?:revaluation|capital|revenue|legal) reserves?"
    r"|eigenkapital|eigenmittel|(?:gezeichnetes |grund|stamm|aktien)kapital|grundungsstock"
    r"|(?:kapital|gewinn|verlust)rucklagen?|bilanzgewinn|jahresuberschuss|gewinnvortrag"
    r"|(?:capitaux|fonds) propres|capital social|report a nouveau|resultat de l exercice"
    r"|fonds d etablissement|patrimonio nett?o|capitale sociale|utile (?:d|dell) esercizio"
    r"|fondos propios|fondo mutual|prima de emision|resultado del ejercicio"
    r"|eigen vermogen|aandelenkapitaal|geplaatst kapitaal|agioreserve|onverdeelde winst)"
)
_RESERVE = re.compile(
    r"(?:(?:other|general|free|statutory|autres|altre|otras|overige|algemene|andere) )?"
    r"(?:reserves?|reserven|rucklagen?|riserve|reservas)"
)
_LIKE_CAPITAL = re.compile(
    r"[ck]apitaa?l|reserv|riserv|rucklage|surplus|retained|earnings|profit|\bresult|\bown funds"
    rf"|{_OWNERS} |net (?:assets|worth)|minorit|non controlling|(?:own|treasury) shares|gewinn"
    r"|uberschuss|propres|patrimoni|\butil[ei]\b|vermogen\b|winst|agio|comprehensive income"
)
_HOLDING = re.compile(
    r"\b(?:shares?|stocks?|equities|listed|unlisted|quoted|unquoted|private|venture|portfolio"
    r"|holdings?|investments?|participations?|subsidiar\w+|etf|index|actions|azioni|acciones"
    r"|aandelen|plc|ltd|inc|ag|se|sa|nv|spa|gmbh|other assets?)\b|aktien|beteiligung|\w equity"
    r"|equity \w|^funds?$"
)
_DEBT = re.compile(
    r"liabilit|payable|creditor|\bowed|\bdue\b|debt|loan|borrow|overdraft|accru|deferred|\btax"
    r"|provision|deposit|lease|pension|claim|unearned|technical|reinsur|subordinat|tier|bond"
    r"|notes?\b|dividend|sharing|bonus|verbindlich|ruckstell|steuer|nachrang|darlehen|abgrenz"
    r"|passi[fv]|pasivo|dette|emprunt|impot|depot|subord|debit[io]|impost|tecnic|techni|deuda"
    r"|acreedor|impuesto|schuld|voorziening|belasting|crediteur|lening|verplichting|achtergesteld"
)
_NUMBERING = re.compile(r"^(?:(?:[a-h]|[ivx]+|\d+) )+")


def named(item: str) -> Named:
    plain = "".join(c for c in unicodedata.normalize("NFKD", item) if not unicodedata.combining(c))
    words = re.sub(r"[\W_]+", " ", plain.casefold().replace("&", " and ")).strip()
    words = _NUMBERING.sub("", words)
    if _CAPITAL.fullmatch(words):
        return Named.CAPITAL
    if _RESERVE.fullmatch(words):
        return Named.RESERVE
    if words in ("equity", "total equity", "other equity"):
        return Named.EQUITY
    if _DEBT.search(words):
        return Named.DEBT
    if _LIKE_CAPITAL.search(words):
        return Named.LIKE_CAPITAL
    return Named.HOLDING if _HOLDING.search(words) else Named.OTHERWISE
