"""Write the reference portfolios by which the volatility adjustment moves with spreads.

    python scripts/ship_reference_portfolios.py VA_PORTFOLIOS.xlsx PD_COD.xlsx

Both are workbooks of one of EIOPA's monthly releases. The first gives the weights and durations,
and the second the long-term average spreads. Financial and other companies of a rating are merged.
Companies take the euro's average spreads where their currency has none of its own.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import openpyxl

from solvency.inputs.ratings import Rating

OUTPUT = Path(__file__).parents[1] / "solvency" / "market" / "reference_portfolios.csv"
_HEADER_ROW = 10
_SECTORS = {"Finan": "Financials", "Nonfinan": "Non-Financials"}

Table = dict[str, list[float]]


def _rows(book: openpyxl.Workbook, sheet: str) -> tuple[list[str], Table]:
    """The headings, and the figures beside each label of the second column."""
    headings, *rows = book[sheet].iter_rows(min_row=_HEADER_ROW, min_col=2, values_only=True)
    figures = {
        str(row[0]): [each if isinstance(each, int | float) else 0.0 for each in row[1:]]
        for row in rows
        if row[0]
    }
    return [str(each) for each in headings[1:]], figures


def _holdings(book: openpyxl.Workbook, kind: str) -> dict[str, list[tuple[str, float, float]]]:
    """By currency: each issuer, its share and its duration."""
    issuers, shares = _rows(book, f"VA_C_{kind}_Comp")
    durations = _rows(book, f"VA_C_{kind}_Dur")[1]
    return {
        code: [each for each in zip(issuers, own, durations[code], strict=False) if each[1]]
        for code, own in shares.items()
    }


def lines(portfolios: Path, spreads: Path) -> Iterator[str]:
    book, averages = (
        openpyxl.load_workbook(path, read_only=True, data_only=True)
        for path in (portfolios, spreads)
    )
    usual = _rows(averages, "LTAS_Govts")[1] | _rows(averages, "LTAS_Corps")[1]
    held = _holdings(book, "Govts"), _holdings(book, "Corps")
    yield f"# From EIOPA's {portfolios.name} and {spreads.name},"
    yield "# by scripts/ship_reference_portfolios.py. The weight is a share of all the assets."
    yield "currency,country,rating,weight,duration,average_spread"
    for code, weights in _rows(book, "VA_Currency_Weights")[1].items():
        for weight, holdings in zip(weights, held, strict=False):
            total, merged = sum(share for _, share, _ in holdings[code]), defaultdict(list)
            for issuer, share, duration in holdings[code]:
                sector, _, step = issuer.partition("_")
                key, curve = f"{issuer.replace('UK', 'GB')},", usual.get(issuer)
                if step:
                    name = f"_{_SECTORS[sector]}_{step}"
                    key = f",{Rating(int(step)).key}"
                    curve = usual.get(code + name) or usual["EUR" + name]
                assert curve, f"no average spread for {issuer}"
                average = np.interp(duration, np.arange(1, 31), curve[:30]) / 100
                merged[key].append((weight * share / total, duration, average))
            for key, parts in merged.items():
                shares, years, levels = np.array(parts).T
                duration = np.average(years, weights=shares)
                level = np.average(levels, weights=shares * years)
                yield f"{code},{key},{shares.sum():.5f},{duration:.2f},{level:.5f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("portfolios", type=Path)
    parser.add_argument("spreads", type=Path)
    options = parser.parse_args()
    text = "".join(f"{line}\n" for line in lines(options.portfolios, options.spreads))
    OUTPUT.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
