"""Rewrite the shipped curve figures from a folder of EIOPA's term-structure workbooks.

    python scripts/ship_curves.py FOLDER

The folder must hold every date that is to ship, not only a new one.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from solvency.market.curves.curve_set import CurveSet
from solvency.market.curves.shipped import BASIS_POINT, FIGURES
from solvency.readers.curves.eiopa import eiopa_curves
from solvency.readers.files.opening import open_book

EEA = ("EUR", "BGN", "CHF", "CZK", "DKK", "HRK", "HUF", "ISK", "NOK", "PLN", "RON", "SEK")
OTHERS = ("AUD", "CAD", "CNY", "GBP", "HKD", "JPY", "USD")
NOTE = """\
# Source: EIOPA, monthly risk-free interest rate term structures. Made by scripts/ship_curves.py.
# rates: annually compounded spot rates without the volatility adjustment, in basis points, for
# each year to the last liquid point. va: that adjustment in basis points, blank if there is none.
"""
PUBLISHED_PRECISION = 0.1  # basis points


def figures(curves: CurveSet, currency: str) -> dict[str, object]:
    """One row of the file."""
    basic = curves.basic[currency]
    rule = basic.extrapolation
    if rule is None:
        raise SystemExit(f"{curves.source}: {currency} has no extrapolation parameters")
    years = np.arange(1.0, rule.last_liquid_point + 1)
    rates = basic.spot(years) / BASIS_POINT
    va = va_alpha = None
    adjusted = curves.adjusted.get(currency)
    if adjusted is not None and adjusted.extrapolation is not None:
        gaps = adjusted.spot(years) / BASIS_POINT - rates
        va, va_alpha = round(gaps.mean()), f"{adjusted.extrapolation.alpha:.6f}"
        if np.abs(gaps - va).max() > 1.5 * PUBLISHED_PRECISION:
            raise SystemExit(f"{curves.source}: {currency}'s adjustment varies with maturity")
    return {
        "date": curves.date,
        "currency": currency,
        "ufr": f"{rule.ufr:g}",
        "convergence_years": f"{rule.convergence_years:g}",
        "alpha": f"{rule.alpha:.6f}",
        "va": va or None,
        "va_alpha": va_alpha if va else None,
        "rates": " ".join(f"{rate:.1f}" for rate in rates),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Rewrite the shipped curve figures.")
    parser.add_argument("folder", type=Path, help="holds EIOPA_RFR_*_Term_Structures.xlsx")
    default = Path(__file__).parents[1] / "solvency" / "market" / "curves" / FIGURES
    parser.add_argument("-o", "--output", type=Path, default=default)
    arguments = parser.parse_args()
    workbooks = sorted(arguments.folder.glob("EIOPA_RFR_*_Term_Structures.xlsx"))
    if not workbooks:
        parser.error(f"{arguments.folder} holds no EIOPA_RFR_*_Term_Structures.xlsx")
    rows = [
        figures(curves, currency)
        for curves in map(eiopa_curves, map(open_book, workbooks))
        for currency in EEA + OTHERS
        if currency in curves.basic
    ]
    with arguments.output.open("w", encoding="utf-8", newline="") as file:
        file.write(NOTE)
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    print(f"Wrote {len(rows)} curves of {len(workbooks)} dates to {arguments.output}")


if __name__ == "__main__":
    main()
