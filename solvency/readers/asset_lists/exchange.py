"""The exchange rates that a list states, and rough ones for a list that states none."""

import math
import re
from collections import defaultdict
from statistics import median

from solvency.assumptions.overlay import default_tree
from solvency.readers.asset_lists.blocks import VALUES, ListBlock
from solvency.readers.asset_lists.issuers import parse_currency
from solvency.readers.cells.numbers import readings

_QUOTE = re.compile(r"\b1 ?([A-Z]{3}) ?= ?(\d+(?:[.,]\d+)?) ?([A-Z]{3})\b")
_NEAR_PAR = 0.1


def rough_rate(of: str, to: str) -> float | None:
    """The worth of one `of` in `to`, by the rates shipped for the law's amounts in euros."""
    euro = default_tree()["formula"]["euro"]
    return float(euro[to] / euro[of]) if of in euro and to in euro else None


def rates_in(block: ListBlock, own: str | None) -> dict[str, float]:
    """The worth of the list's own currency in others: by a title, or else by their rows."""
    if own is None:
        return {}
    rates = _of_rows(block, own)
    for base, typed, quoted in _QUOTE.findall(" ".join(block.title)):
        rate = min(readings(typed).values())  # 1.039 is never over a thousand
        if rate and own in (base, quoted):
            rates |= {quoted: rate} if base == own else {base: 1 / rate}
    return rates


def _of_rows(block: ListBlock, own: str) -> dict[str, float]:
    table = block.table
    rows = zip(
        table.parsed("currency", parse_currency),
        table.numbers(next(filter(block.has, VALUES), ""), dash_is_nil=True),
        table.numbers("local value"),
        table.numbers("exchange rate"),
        strict=True,
    )
    found = defaultdict(list)
    for currency, value, local, rate in rows:
        if currency is None or currency == own:
            continue
        if value and local and local / value > 0:
            found[currency].append(local / value)
        elif rate and rate > 0 and rate != 1:
            # Custodians quote a rate either way round. Near par, nothing tells which.
            rough = rough_rate(own, currency) or 1.0
            if abs(math.log(rough)) > _NEAR_PAR:
                found[currency].append(rate if (rate > 1) == (rough > 1) else 1 / rate)
    return {currency: median(rates) for currency, rates in found.items()}
