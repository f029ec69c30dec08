"""The positions whose market risk is measured: a file of them, or `--weights`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from solvency.history.risk.holdings import HoldingType, StatedHolding
from solvency.history.series import Series, one_named
from solvency.notices import Notices, assumption, noted, refusal, warning
from solvency.problems import counted, quoted
from solvency.readers.cells import numbers
from solvency.readers.cells.in_view import in_view
from solvency.readers.cells.layout import find_header, find_table
from solvency.readers.cells.numbers import Bounds
from solvency.readers.cells.table import InputTable
from solvency.readers.cells.terms import read_terms
from solvency.readers.cells.total_rows import without_totals
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Log, is_blank, text_of
from solvency.readers.files.opening import open_book
from solvency.readers.workbook.sizes import Sizes

Weights = str | Sequence[float | str] | Mapping[str, float | str]

_SIZES = ("quantity", "value")
_COLUMNS = Names(
    ("item", "type", "series", *_SIZES, "strike", "maturity", "volatility", "expected return"),
    {
        "item": "name; position",
        "series": "ticker; symbol; underlying",
        "quantity": "shares; units; nominal",
        "value": "amount; market value",
        "maturity": "expiry",
        "volatility": "implied volatility",
    },
)
_TYPES = Names(
    HoldingType,
    {
        HoldingType.SHARE: "stock; equity; index",
        HoldingType.CALL: "call",
        HoldingType.PUT: "put",
        HoldingType.BOND: "zero; zero-coupon",  # not "bond", which may have coupons
    },
)
_OPTION_TERMS = ("strike", "maturity", "volatility")
_TERMS = {
    HoldingType.SHARE: ("series", "expected return"),
    HoldingType.CALL: ("series", *_OPTION_TERMS),
    HoldingType.PUT: ("series", *_OPTION_TERMS),
    HoldingType.BOND: ("series", "maturity", "expected return"),
    HoldingType.DEPOSIT: ("series",),
    HoldingType.CASH: (),
}
_MONEYNESS = Bounds(0.01, 10, is_rate=True)
_LONGEST_MATURITY, _MOST_LEVERAGE = 150.0, 20.0


def read_holdings(path: Path, *, needs_sizes: bool = True) -> tuple[list[StatedHolding], Notices]:
    """The rows of the first sheet with a `type` column. Raises InputError."""
    log = Log()
    book = in_view(open_book(path), log)
    grids = [book.grid(sheet) for sheet in book.sheets]
    grid = next((g for g in grids if find_header(g, _COLUMNS, ("type",)) is not None), grids[0])
    table = find_table(grid, _COLUMNS, ("type",), log)
    holdings = _holdings(_without_totals(table), book.data, needs_sizes) if table else []
    if not holdings and not log.problems:
        log.refuse("", "The file has no positions. Give one row for each.")
    log.raise_problems(book.source)
    totals = [assumption(text) for text in log.read_as if "is a total" in text]
    return holdings, tuple(
        each._replace(text=f"{book.source}: {each.text}") for each in (*noted(log), *totals)
    )


def _without_totals(table: InputTable) -> InputTable:
    """A row that has a type is a position whatever its name: Total is also a share."""
    labels = table.without(())
    typed = [index for index, cell in enumerate(table.cells("type")) if not is_blank(cell)]
    for name in ("item", "series"):
        labels.clear(name, typed)
    rest = without_totals(labels, ("item", "type", "series"), dict.fromkeys(_SIZES, numbers.AMOUNT))
    return table if rest is labels else rest


def _holdings(table: InputTable, workbook: bytes, needs_sizes: bool) -> list[StatedHolding]:
    shares = _moneyness(table, workbook)
    columns: dict[str, Sequence[Any]] = {
        "item": table.texts("item"),
        "type": table.parsed("type", lambda cell: HoldingType(_TYPES.parse(cell))),
        "series": table.texts("series"),
        "quantity": table.numbers("quantity"),
        "value": table.numbers("value"),
        "strike": table.numbers("strike", numbers.POSITIVE),
        "moneyness": shares,
        "maturity": read_terms(table, "maturity", _checked_years),
        "volatility": table.numbers("volatility", Bounds(0.001, 3, is_rate=True)),
        "expected return": table.numbers("expected return", Bounds(-0.99, 0.99, is_rate=True)),
    }
    table.require("type", columns["type"], f"Give one of: {', '.join(HoldingType)}.")
    holdings = []
    for index in range(len(table)):
        row = {name: values[index] for name, values in columns.items()}
        if row["type"] is not None:
            _check(row, index, table, needs_sizes)
            terms = {name.replace(" ", "_"): value for name, value in row.items()}
            item, asset = terms.pop("item"), terms.pop("type")
            name = item or f"{row['series'] or ''} {asset}".strip()
            holdings.append(StatedHolding(name, asset, table.place(index, "type"), **terms))
    return holdings


def _moneyness(table: InputTable, workbook: bytes) -> list[float | None]:
    """Take out the strikes that are shares of the price. Excel keeps 95% as a formatted 0.95."""
    sizes, cells = Sizes(table.grid, workbook, Log()), table.cells("strike")
    relative = set()
    for index, (row, cell) in enumerate(zip(table.rows, cells, strict=True)):
        if "%" in table.heading("strike") + text_of(cell):
            relative.add(index)
        elif isinstance(cell, int | float) and cell <= _MONEYNESS.high:
            size = sizes.at(row, table.columns["strike"], "%")
            if size is None:
                message = f"strike {cell:g} could be a price or {100 * cell:g}%. Save it as .xlsx."
                table.refuse(index, "strike", message)
            elif isinstance(size, float):
                relative.add(index)
    own = InputTable(table.grid, table.columns, table.rows, table.log)
    own.clear("strike", set(range(len(table))) - relative)
    table.clear("strike", relative)
    mark = numbers.evident_mark(own.typed("strike"))

    def parse(cell: Cell) -> float:
        share = numbers.number(cell, numbers.ANY_RATE, mark)
        is_bare = not numbers.is_scaled(text_of(cell))  # 95 under a heading in per cent
        return _MONEYNESS.check(share / 100 if is_bare and share > _MONEYNESS.high else share)

    shares = own.parsed("strike", parse)
    for index in relative:
        if own.is_refused(index, "strike"):
            shares[index] = 1.0  # its fault is told, and it is not missing as well
    return shares


def _checked_years(years: float) -> float:
    if not 0 < years <= _LONGEST_MATURITY:
        raise ValueError(f"{years:g} is out of range. Give the years that are left, or a date.")
    return years


def _check(row: Mapping[str, Any], index: int, table: InputTable, needs_sizes: bool) -> None:
    asset: HoldingType = row["type"]
    given = {name for name, value in row.items() if value is not None}
    given |= {"strike"} if "moneyness" in given else set()
    for name in ("series", *_OPTION_TERMS, "expected return"):
        if name in given and name not in _TERMS[asset]:
            table.refuse(index, name, f'{name} does not apply to the type "{asset}". Clear it.')
    if asset.is_option and "strike" not in given:
        table.refuse(index, "strike", "strike is missing. Give a price, or 100% for at the money.")
    if asset.is_option and "maturity" not in given:
        table.refuse(index, "maturity", "maturity is missing. Give years, or a date.")
    if given >= set(_SIZES):
        table.refuse(index, "value", "value and quantity are both given. Keep one.")
    elif needs_sizes and not any(name in given or table.is_refused(index, name) for name in _SIZES):
        name = "quantity" if "quantity" in table.columns else "value"
        table.refuse(index, name, "quantity or value is missing. Give one; below 0 is short.")


def weighted_holdings(
    weights: Weights | None, series: Sequence[Series], value: float
) -> tuple[list[StatedHolding], Notices]:
    """Each series in its share of the value, and the rest as cash."""
    if weights is None:
        shares = dict.fromkeys(series, 1 / len(series))
    else:
        try:
            shares = _shares(weights, series)
        except ValueError as error:
            return [], (refusal("--weights", str(error)),)
    holdings = [
        StatedHolding(
            s.name,
            HoldingType.BOND if s.is_rate else HoldingType.SHARE,
            "",
            s.name,
            value=value * share,
        )
        for s, share in shares.items()
        if share
    ]
    if abs(rest := 1 - sum(shares.values())) <= 1e-9:
        return holdings, ()
    doubt = warning(
        f"The weights add up to {100 * (1 - rest):.6g}%. They are not rescaled: the other "
        f"{100 * rest:.6g}% is cash that earns nothing."
    )
    cash = StatedHolding("Cash", HoldingType.CASH, "--weights", value=value * rest)
    return [*holdings, cash], (doubt,)


def holds_every_series(weights: Weights | None, series: Sequence[Series]) -> bool:
    """Whether the weights name their series, or are as many as the series."""
    terms = [] if weights is None else _terms(weights)
    return len(terms) == len(series) or any(name for name, _ in terms)


def _terms(weights: Weights) -> list[tuple[str, str]]:
    if isinstance(weights, Mapping):
        return [(name, str(share)) for name, share in weights.items()]
    parts = re.split("[,;]", weights) if isinstance(weights, str) else map(str, weights)
    return [(name.strip(), text) for name, _, text in (p.rpartition("=") for p in parts)]


def _shares(weights: Weights, series: Sequence[Series]) -> dict[Series, float]:
    terms = _terms(weights)
    owners = [one_named(series, name) for name, _ in terms if name]
    if not owners and len(terms) != len(series):
        raise ValueError(
            f"has {counted(len(terms), 'weight')} for {quoted(s.name for s in series)}. Give one "
            "for each series in their order, or name them, as in a=60%,b=40%."
        )
    if owners and len(set(owners)) != len(terms):
        raise ValueError("must name each of its series once, or none. Write it as in a=60%,b=40%.")
    shares = [numbers.number(text, numbers.ANY_RATE, numbers.POINT) for _, text in terms]
    if not 0 < sum(map(abs, shares)) <= _MOST_LEVERAGE:
        raise ValueError(
            f"come to {100 * sum(map(abs, shares)):,.6g}% of the value. Write them as in 60%,40% "
            "or 0.6,0.4, or give amounts in a positions file."
        )
    return dict(zip(owners or series, shares, strict=True))
