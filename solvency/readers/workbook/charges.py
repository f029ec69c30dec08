"""The `Charges` sheet."""

import re
from difflib import get_close_matches

from solvency.inputs.charges import MODULES, PARTS
from solvency.inputs.sheet import EnteredCharge
from solvency.problems import joined
from solvency.readers.cells.layout import find_table
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Cell, Grid, Log, shown, text_of

_COLUMNS = Names(("risk", "amount"), {"risk": "module", "amount": "value; charge"})
_EITHER_SIGN = ("adjustment.technical_provisions", "adjustment.deferred_taxes", "ring_fenced")

# Other spellings of one part of a key.
_SYNONYMS = {
    "default": ("counterparty", "counterparty default"),
    "interest": ("interest rate",),
    "non_slt": ("nslt", "similar to non-life"),
    "slt": ("similar to life",),
    "catastrophe": ("cat",),
    "natural": ("nat",),
    "premium_reserve": ("premium and reserve",),
    "disability": ("morbidity", "disability morbidity", "disability and morbidity"),
    "currency": ("fx",),
    "intangible": ("intangible asset",),
    "add_on": ("capital add-on",),
    "ring_fenced": ("rff", "ring-fenced funds"),
    "technical_provisions": ("tp",),
    "deferred_taxes": ("dt", "deferred tax"),
    "adjustment": ("lac", "loss absorbency of", "loss-absorbing capacity of"),
}
_FILLER = re.compile(r"(?<![a-z])(?:risk|underwriting|module)(?![a-z])", re.IGNORECASE)


def _spellings(key: str) -> list[str]:
    parent, _, part = key.rpartition(".")
    starts = _spellings(parent) if parent else [""]
    return [f"{start} {end}" for start in starts for end in (part, *_SYNONYMS.get(part, ()))]


_RISKS = Names(MODULES, {key: ";".join(_spellings(key)) for key in MODULES})


def read_charges(grid: Grid, log: Log) -> tuple[EnteredCharge, ...]:
    table = find_table(grid, _COLUMNS, ("risk", "amount"), log)
    if table is None:
        return ()
    risks, amounts = table.parsed("risk", _risk), table.numbers("amount", dash_is_nil=True)
    table.require("risk", risks, 'Name the module, such as "market" or "life.lapse".')
    table.require("amount", amounts, "Give the charge, or remove the row.")
    charges: dict[str, EnteredCharge] = {}
    for index, (risk, amount) in enumerate(zip(risks, amounts, strict=True)):
        if risk is None or amount is None:
            continue
        if risk in charges:
            message = f'risk "{risk}" is already given in {charges[risk].place}. Remove one row.'
            table.refuse(index, "risk", message)
        elif amount < 0 and risk not in _EITHER_SIGN:
            table.refuse(index, "amount", "amount is negative. Give a charge as a positive figure.")
        else:
            charges[risk] = EnteredCharge(risk, amount, table.place(index, "risk"))
    return tuple(charges.values())


def _risk(cell: Cell) -> str:
    text = _FILLER.sub("", text_of(cell))
    if key := _RISKS.find(text):
        return key
    # A sub-module may come without its parents, or without those in between.
    fitting = [key for key in MODULES if _abridged(key).find(text)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        names = joined([f'"{key}"' for key in fitting], "or")
        raise ValueError(f"{shown(cell)} could be {names}. Give the whole name.")
    raise ValueError(f"{shown(cell)} is unknown. {_remedy(text)}")


def _abridged(key: str) -> Names:
    parts = key.split(".")
    ends = [".".join(parts[start:]) for start in range(1, len(parts))]
    keys = (*ends, *(f"{parts[0]}.{end}" for end in ends))
    return Names(
        (), {key: ";".join(text for own in keys for text in _spellings(own))} if keys else {}
    )


def _remedy(text: str) -> str:
    if close := get_close_matches(text.lower(), MODULES, n=1, cutoff=0.8):
        return f'Did you mean "{close[0]}"?'
    parent = _RISKS.find(text.rpartition(".")[0]) or ""
    tops = (key for key in MODULES if key.rpartition(".")[0] not in MODULES)
    return f"Use one of: {', '.join(PARTS.get(parent) or tops)}."
