"""What the law reads into a row: its debtor's standing, its currency and its term."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from solvency.inputs.countries import UNION, currency_of, eea_currencies, in_eea, is_domestic
from solvency.inputs.legal import (
    EQUIPMENT,
    EXEMPT,
    FOREIGN_CURRENCY,
    REINSURER,
    TYPE_1_EQUITY,
    UNLISTED_AUTHORITY,
)
from solvency.inputs.rows import PositionRow, is_short_of_term
from solvency.inputs.sheet import Reporting
from solvency.inputs.types import OTHER_EQUITY, RECOVERABLE, Category, Credit, names_in
from solvency.notices import Method, Notice, warning
from solvency.problems import quoted
from solvency.valuation.positions import PublicStatus, issuer_key

# A row, and what was assumed of it, with a place for the items' names.
Reading = tuple[PositionRow, str]

_SHARES = (Category.LISTED_EQUITY, Category.OTHER_EQUITY, Category.PARTICIPATION)
# Under Art. 227 of the Directive. From memory: the Commission's decisions were not at hand.
_EQUIVALENT = ("AU", "BM", "BR", "CA", "CH", "JP", "MX", "US")
_PASSED_ON = (TYPE_1_EQUITY, "long-term")  # by a fund to its shares (Art. 168(6), 171a(2))
_LEGAL_FORM = re.compile(
    r"(?: (?:ag|se|s ?a|s ?p ?a|[nb] ?v|plc|ltd|limited|inc|corp|gmbh|ab|asa|oyj|group))+$"
)


def standing_of(row: PositionRow, company: Reporting) -> tuple[PublicStatus, str]:
    """For a row with its currency, and what was assumed of it (Art. 180(2) to (3b))."""
    country, date = row.country, company.date
    if row.legal_class == EXEMPT:
        return PublicStatus.EXEMPT, ""
    if row.legal_class == UNLISTED_AUTHORITY:
        if country is None:
            return PublicStatus.AUTHORITY, "With no country, taken to be in the EEA: {}."
        return PublicStatus.AUTHORITY if in_eea(country, date) else PublicStatus.ORDINARY, ""
    if row.type.credit is not Credit.SOVEREIGN or row.legal_class == FOREIGN_CURRENCY:
        return PublicStatus.ORDINARY, ""
    if country is None:
        return _with_no_country(row, company)
    if country != UNION and not is_domestic(row.currency, country, date):
        return PublicStatus.ORDINARY, "A state's debt in another currency is not exempt: {}."
    return PublicStatus.EXEMPT if in_eea(country, date) else PublicStatus.OWN_CURRENCY, ""


def _with_no_country(row: PositionRow, company: Reporting) -> tuple[PublicStatus, str]:
    start = "With no country, taken to be"
    if row.currency in eea_currencies(company.date):
        return (
            PublicStatus.EXEMPT,
            f"{start} of EEA states and free of the formula's credit charges: {{}}.",
        )
    if row.currency != company.currency:
        return PublicStatus.ORDINARY, f"{start} in a currency that is not the issuer's own: {{}}."
    start += f" of the state whose currency is {row.currency}"
    if row.rating is None:
        return PublicStatus.EXEMPT, f"{start}, and rated AA or better: {{}}."
    return PublicStatus.OWN_CURRENCY, f"{start}: {{}}."


def in_local_currency(row: PositionRow, usual: str, company: Reporting) -> Reading:
    """Art. 188(1): a building's currency is that of its country, as a share's is unless given."""
    category, given = row.type.category, row.currency or usual
    is_building = category is Category.PROPERTY and row.legal_class != EQUIPMENT
    is_local = is_building or (category in _SHARES and row.currency is None)
    local = currency_of(row.country, company.date) if is_local else None
    if local in (None, given):
        return row._replace(currency=given), ""
    text = "Taken to be exposed to the currency of their country (Art. 188(1)): {}."
    return row._replace(currency=local), text


def with_lawful_ratio(row: PositionRow, company: Reporting) -> Reading:
    """Only an EEA insurer goes by its own solvency ratio (Art. 180(4), (7); 199(3), (6))."""
    ratio = row.solvency_ratio
    if ratio is None or row.country is None or in_eea(row.country, company.date):
        return row, ""
    if row.country in _EQUIVALENT and ratio >= 1:
        text = (
            "An insurer under an equivalent regime counts as having a solvency ratio of 100%: {}."
        )
        return row._replace(solvency_ratio=1.0), Method.FORMULA.said(text)
    text = "Outside the EEA this solvency ratio does not count, so taken to be unrated: {}."
    return row._replace(solvency_ratio=None), text


def as_classed(part: PositionRow, whole: PositionRow) -> PositionRow:
    """`whole` is the fund that holds it, or the row itself."""
    if part.legal_class == EQUIPMENT:
        return part._replace(type=OTHER_EQUITY, issuer=None, country=None)
    is_open = whole.legal_class in names_in(part.type.classes) and part.legal_class is None
    if is_open and whole.legal_class in _PASSED_ON:
        return part._replace(legal_class=whole.legal_class)
    return part


def as_floating(row: PositionRow) -> Reading:
    """A duration far short of the term is a floating rate's time to its next fixing."""
    years = max(row.cash_flows.years, default=0.0) if row.cash_flows else row.maturity
    if not row.type.has_spread or row.next_fixing is not None:
        return row, ""
    if not isinstance(years, float | int) or not is_short_of_term(row.duration, years):
        return row, ""
    if not row.type.uses("next fixing"):
        text = "A duration far short of the maturity is not used, as spread risk runs to the end"
        return row._replace(duration=None), f"{text}: {{}}."
    text = (
        "With a duration far short of the maturity, taken to have a floating rate, whose spread "
        "risk runs to maturity (Art. 176(2)): {}."
    )
    return row._replace(next_fixing=row.duration, duration=None), text


class Reinsurers:
    """What a reinsurer owes as a debtor belongs with its recoverables (Art. 192(2)(a))."""

    def __init__(self, rows: Sequence[PositionRow]) -> None:
        self._rows = {issuer_key(r.issuer): r for r in rows if r.type is RECOVERABLE and r.issuer}

    def as_debtor(self, row: PositionRow) -> Reading:
        is_plain = row.type.category is Category.RECEIVABLE and row.legal_class is None
        treaty = self._rows.get(issuer_key(row.issuer)) if is_plain and row.issuer else None
        if treaty is None:
            return row, ""
        if row.rating is None and row.solvency_ratio is None:
            row = row._replace(rating=treaty.rating, solvency_ratio=treaty.solvency_ratio)
            row = row._replace(country=row.country or treaty.country)
        own = treaty.legal_class if treaty.legal_class in (EXEMPT, "encumbered") else REINSURER
        text = "Owed by a reinsurer, and so counted with its recoverables (Art. 192(2)): {}."
        return row._replace(legal_class=own), Method.FORMULA.said(text)


def like_names(rows: Sequence[PositionRow]) -> Iterator[Notice]:
    """Names that differ only in their legal form or punctuation may be of one group."""
    spellings: dict[str, dict[str, str]] = defaultdict(dict)
    for name in dict.fromkeys(row.issuer for row in rows if row.issuer):
        key = issuer_key(name)
        spellings[_LEGAL_FORM.sub("", " ".join(re.findall(r"\w+", key)))][key] = name
    if alike := [name for each in spellings.values() if len(each) > 1 for name in each.values()]:
        yield warning(
            f"The issuers {quoted(alike)} count as separate names. Give the members of a group "
            "one name (Art. 182(1))."
        )
