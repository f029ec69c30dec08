"""Sums insured, treaties, claims and events that were read, as the rows of their sheets."""

import math
from collections.abc import Iterator
from typing import Any

from solvency.inputs.claims import LargeClaims
from solvency.inputs.natural import SumsInsured
from solvency.inputs.reinsurance import TreatyRow
from solvency.inputs.sheet import BalanceSheet
from solvency.law.natural import ANNEX_XIII
from solvency.reporting.input_workbook.triangles import choices_row, claims_rows


def non_life_rows(sheet: BalanceSheet) -> dict[str, list[dict[str, Any]]]:
    """By sheet. A row may hold blanks, and fields that have no column."""
    return {
        "Natural catastrophe": list(map(_sums_insured, sheet.sums_insured)),
        "Triangles": [row for each in sheet.triangles for row in claims_rows(each)],
        "Reserving": list(map(choices_row, sheet.triangles)),
        "Reinsurance": list(map(_treaty, sheet.treaties)),
        "Large claims": [row for each in sheet.large_claims for row in _claims(each)],
        "Event losses": [
            {"peril": each.peril, "rate": rate, "loss": loss}
            for each in sheet.event_losses
            for rate, loss in zip(each.rates.tolist(), each.losses.tolist(), strict=True)
        ],
    }


def _sums_insured(row: SumsInsured) -> dict[str, Any]:
    """A blank premium is refused outside Annex XIII, and a row with no amount anywhere."""
    zone = int(row.zone) if row.zone.isdecimal() else row.zone
    premium = row.premium or (None if row.country in ANNEX_XIII else 0.0)
    blanks = {"motor": row.motor or None, "marine": row.marine or None}
    return row._asdict() | blanks | {"zone": zone, "premium": premium}


def _treaty(row: TreatyRow) -> dict[str, Any]:
    terms = {name: "unlimited" if v == math.inf else v for name, v in row._asdict().items()}
    lines = "; ".join(line.name for line in row.lines)
    return terms | {"treaty": row.name, "kind": row.kind.value, "line": lines}


def _claims(claims: LargeClaims) -> Iterator[dict[str, Any]]:
    if claims.frequency or claims.threshold or claims.maximum:
        yield claims._asdict() | {"standard deviation": claims.deviation}
    for year, amount in claims.history:
        yield {"line": claims.line, "year": year, "amount": amount}
