"""Units and currencies that headings and signs name, checked against the company's."""

import re
from contextlib import suppress
from dataclasses import replace

from solvency.inputs.sheet import Company
from solvency.readers.cells.scale_words import CURRENCY_WORDS
from solvency.readers.cells.titles import unit_in
from solvency.readers.cells.vocabulary import parse_currency
from solvency.readers.files.grid import Log, shown

_WORDS = re.compile(r"[A-Z]{3}(?=[km]?(?![A-Za-z]))|(?i:eur|usd|gbp|chf)|US\$|Kč|zł|[€$£¥]")
_NOT_CONVERTED = "Amounts are not converted: give them all in one {}, and mend the label."


def with_headlines(company: Company, log: Log) -> Company:
    """Fill a blank unit or currency from the balance sheet's title, or its heading of values."""
    for place, label in log.labels.items():
        unit, currency = meaning(label, company.currency)
        if place in log.headlines and unit and company.unit is None:
            company = replace(company, unit=unit)
            log.adopted["unit"] = f"that of {place}"
            log.tell(f"{place} says {shown(label)}, so the unit is {unit:.0f}.")
        is_sure = "$" not in label.replace("US$", "")
        if place in log.headlines and currency and company.currency is None and is_sure:
            company = replace(company, currency=currency)
            log.adopted["currency"] = f"that of {place}"
            log.tell(f"{place} says {shown(label)}, so the reporting currency is {currency}.")
    return company


def check_labels(company: Company, log: Log) -> None:
    """Refuse `premium (millions)` beside values in thousands, and dollars among euros."""
    unit, currency = company.unit, company.currency
    unit_source = log.adopted.get("unit", "the company's")
    currency_source = log.adopted.get("currency", "the company's")
    for place, label in log.labels.items():
        said_unit, said_currency = meaning(label, currency)
        if said_unit and unit is None:
            unit, unit_source = said_unit, f"that of {place}"
            log.warn(f"{place} says {shown(label)}, but no unit is set. Add --unit {unit:.0f}.")
        elif said_unit and said_unit != unit:
            cause = f"says {shown(label)}, but the unit, {unit_source}, is {unit:.0f}."
            log.refuse(place, f"{cause} {_NOT_CONVERTED.format('unit')}")
        if said_currency and currency is None:
            currency, currency_source = said_currency, f"that of {place}"
            if currency != "EUR":
                remedy = f"Add --currency {currency} if that is the reporting currency."
                log.warn(f"{place} says {shown(label)}, but no currency is set. {remedy}")
        elif said_currency and said_currency != currency:
            cause = f"says {shown(label)}, but the currency, {currency_source}, is {currency}."
            log.refuse(place, f"{cause} {_NOT_CONVERTED.format('currency')}")
    _check_formats(company.currency, log)


def _check_formats(currency: str | None, log: Log) -> None:
    """Only a warning, since spreadsheets offer their own country's sign for any amount."""
    for place, sign in log.formats.items():
        said = meaning(sign, currency)[1] or sign
        is_krone = sign == "kr" and currency in ("DKK", "ISK", "NOK", "SEK")
        if said != (currency or "EUR") and not is_krone:
            log.warn(
                f"{place} is formatted as {sign}, but was read as {currency or 'EUR'}. Amounts "
                "are not converted: mend the amount, its format or the reporting currency."
            )


def meaning(label: str, reporting: str | None) -> tuple[float | None, str | None]:
    """The unit and the currency that a label names."""
    named = (code for words, code in CURRENCY_WORDS.items() if re.search(words, label, re.I))
    currency = next(named, None)
    for word in _WORDS.findall(label):
        with suppress(ValueError):
            currency = parse_currency(word)
        if word == "$":  # the codes of dollars end in D
            currency = reporting if reporting and reporting.endswith("D") else "USD"
    return unit_in(label), currency
