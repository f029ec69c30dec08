"""Products and sexes as people type them. Each parser gives an index, or raises ValueError."""

from solvency.inputs.policies import PRODUCTS, SEXES
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, shown

OWN_MODEL = (
    "Take these policies out, and give their row of the balance sheet its Cash flows or its "
    "Shocked values."
)

_NAMES = [product.name for product in PRODUCTS]
_PRODUCTS = Names(
    _NAMES,
    {
        "term": "term assurance; term insurance; term life",
        "whole life": "whole of life",
        "annuity": "life annuity; pension",
    },
)
_NOT_PROJECTED = Names(("unit-linked", "with-profit"))
_SEXES = Names(SEXES[1:], {"male": "M; man; men", "female": "F; W; woman; women"})
_EITHER = Names(("unisex", "U", "both", "all"))


def parse_product(cell: Cell) -> int:
    if _NOT_PROJECTED.find(cell):
        raise ValueError(f"{shown(cell)} depends on markets, and is not projected. {OWN_MODEL}")
    return _NAMES.index(_PRODUCTS.parse(cell))


def parse_sex(cell: Cell) -> int:
    return 0 if _EITHER.find(cell) else SEXES.index(_SEXES.parse(cell))
