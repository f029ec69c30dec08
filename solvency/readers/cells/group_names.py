"""The names that head a group of positions, such as `Fixed income`, with the types under each."""

import re
from collections.abc import Callable

from solvency.inputs.types import (
    BEST_ESTIMATE,
    RISK_MARGIN,
    TYPES,
    Category,
    PositionType,
    Pricing,
    Role,
)
from solvency.readers.cells.vocabulary import Names, find_type

_SHARES = (Category.LISTED_EQUITY, Category.OTHER_EQUITY, Category.PARTICIPATION, Category.FUND)


def _types(test: Callable[[PositionType], bool]) -> frozenset[PositionType]:
    return frozenset(filter(test, TYPES.values()))


def _named(*names: str) -> frozenset[PositionType]:
    return frozenset(TYPES[name] for name in names)


ASSETS = _types(lambda kind: kind.is_asset)
LIABILITIES = _types(lambda kind: not kind.is_asset)
SHARES = _types(lambda kind: kind.category in _SHARES and kind.role is Role.INVESTMENT)
_DEBT = _types(lambda kind: kind.pricing is Pricing.PAYMENTS)
_LIQUID = _named("cash", "deposit")
_PROVISIONS = frozenset((BEST_ESTIMATE, RISK_MARGIN))
FAMILIES = (SHARES, _DEBT, _LIQUID, _PROVISIONS)

_GROUPS = {
    "assets; Aktiva; Aktivseite; Vermögenswerte; actif; attivo; attività; activo; activa": ASSETS,
    "liabilities; Passiva; Passivseite; passif; passivo; passività; pasivo; "
    "verplichtingen": LIABILITIES,
    "investments; financial investments; financial assets; invested assets; investment portfolio; "
    "portfolio; securities; Kapitalanlagen; Wertpapiere; placements; investimenti; inversiones; "
    "beleggingen": _types(lambda kind: kind.role is Role.INVESTMENT),
    "fixed income; fixed interest; fixed income securities; bonds; bond portfolio; debt "
    "securities; debt instruments; Anleihen; Renten; festverzinsliche Wertpapiere; obligations; "
    "obbligazioni; titoli di debito; renta fija; bonos; obligaties; vastrentende waarden": _DEBT,
    "government; governments; sovereigns; govies; gilts; Staatsanleihen; obligations d'État; "
    "emprunts d'État; titoli di Stato; deuda pública; staatsobligaties": _named("government bond"),
    "corporates; credit; Unternehmensanleihen; obligations d'entreprises; obbligazioni societarie; "
    "bonos corporativos; bedrijfsobligaties": _named("corporate bond", "covered bond"),
    "loans; loans and mortgages; Darlehen; Ausleihungen; prêts; prestiti; préstamos; "
    "leningen": _named("loan", "mortgage"),
    "equities; shares; stocks; equity investments; equity securities; equity portfolio; Aktien; "
    "actions; azioni; acciones; renta variable; aandelen": SHARES,
    "Immobilien; Grundstücke; immobilier; immobili; inmuebles; vastgoed; land and "
    "buildings": _named("property"),
    "cash; cash and cash equivalents; cash and deposits; liquidity; liquid assets; liquide Mittel; "
    "flüssige Mittel; trésorerie; liquidità; tesorería; liquide middelen": _LIQUID,
    "debtors; Forderungen; créances; crediti; créditos; vorderingen": _named("receivable"),
    "other assets; sonstige Aktiva; autres actifs; altre attività; otros activos; overige "
    "activa": _types(lambda kind: kind.role is Role.TIED_ASSET) | _LIQUID,
    "technical provisions; gross technical provisions; technical reserves; insurance liabilities; "
    "insurance contract liabilities; provisions; reserves; versicherungstechnische Rückstellungen; "
    "Rückstellungen; provisions techniques; riserve tecniche; provisiones técnicas; technische "
    "voorzieningen": _PROVISIONS,
    "other liabilities; creditors; payables; Verbindlichkeiten; sonstige Passiva; dettes; autres "
    "passifs; debiti; altre passività; deudas; otros pasivos; schulden": LIABILITIES - _PROVISIONS,
}
_AND_CAPITAL = re.compile(
    r"equity|capital|own funds|eigenkapital|capitaux propres|patrimonio nett?o|eigen vermogen|&"
    r"|\b(?:and|und|et|e|y|en)\b",
    re.IGNORECASE,
)
_NAMES = Names((), {spellings: spellings for spellings in _GROUPS})


def types_under(name: str) -> frozenset[PositionType]:
    """What a row of this name would be the total of. Nothing, if it names no group or type."""
    if group := _NAMES.find(name):
        return _GROUPS[group]
    kind = find_type(name)
    return frozenset([kind] if kind else [])


def heads_liabilities(name: str) -> bool:
    """As `Passiva` does, or `Equity and liabilities`."""
    return types_under(_AND_CAPITAL.sub("", name)) == LIABILITIES
