"""Lays the user's settings over the shipped defaults, key by key, and checks the outcome."""

import copy
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from solvency.assumptions.credit import settle_credit
from solvency.assumptions.schema import FORMAT, SHAPE_KEYS, Assumptions
from solvency.inputs.s0201 import template_rows
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, noted
from solvency.problems import Notes, suggestion

Key = tuple[str, ...]
HISTORY_PRESET, FORMULA_PRESET = "history", "formula"
NO_HISTORY = "OTHER"  # the entry of exchange_rates.currencies for those that have none

# Tables to which a user may add names of their own. Every other table is closed.
_BY_CURRENCY: set[Key] = {
    ("pegs",),
    ("exchange_rates", "anchors"),
    ("credit", "governments", "mix"),
    ("formula", "euro"),
    *(("volatility_adjustment", name) for name in ("spread", "sensitivity_ratio", "size")),
}
_UPPER_CASE: set[Key] = {
    *_BY_CURRENCY,
    ("exchange_rates", "currencies"),
    ("credit", "governments", "countries"),
    ("stand_ins", "template", "rows"),
}
_OPEN: set[Key] = {*_UPPER_CASE, ("drivers",), ("correlations",)}


@dataclass(frozen=True)
class Overlay:
    """The assumptions in force, and where the user set each key that they set."""

    assumptions: Assumptions
    places: dict[Key, str]

    def is_set(self, *key: str) -> bool:
        """Whether the user set this key or any below it."""
        return any(stated[: len(key)] == key for stated in self.places)

    def place(self, *key: str) -> str:
        return _place(self.places, key)


def key_of(name: str) -> str:
    """A name as keys spell it: `Equity type 2` is `equity_type_2`."""
    return re.sub(r"[\s-]+", "_", name.strip()).lower()


@cache
def default_tree(preset: str = HISTORY_PRESET) -> dict[str, Any]:
    tree = _shipped("defaults.toml")
    if preset == FORMULA_PRESET:
        own = _shipped("formula_preset.toml")
        tree = _merged(tree, own) | {"preset": preset, "correlations": own["correlations"]}
    return tree


def _shipped(name: str) -> dict[str, Any]:
    return tomllib.loads(files("solvency.assumptions").joinpath(name).read_text(encoding="utf-8"))


def _merged(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    return under | {
        key: _merged(under.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in over.items()
    }


def lay_over(layers: Sequence[Sequence[Setting]]) -> tuple[Overlay, Notices]:
    """Apply each layer of settings in turn. With any refusal, the defaults are returned."""
    presets = [
        s.value for layer in layers for s in layer if tuple(map(key_of, s.key)) == ("preset",)
    ]
    tree = copy.deepcopy(default_tree(*map(str, presets[-1:])))
    places: dict[Key, str] = {}
    notes = Notes()
    for layer in layers:
        _apply(layer, tree, places, notes)
    settle_credit(tree["credit"], places, notes)
    _keep_own_laws(tree, places)
    if tree["format"] != FORMAT:
        notes.refuse(
            _place(places, ("format",)),
            f"is {tree['format']}, but this version reads format {FORMAT}. Upgrade solvency.",
        )
    try:
        overlay = Overlay(Assumptions.model_validate(tree), places)
    except ValidationError as error:
        for detail in error.errors():
            _explain(detail, places, notes)
    else:
        for code in overlay.assumptions.stand_ins.template.rows.keys() - template_rows().keys():
            place = overlay.place("stand_ins", "template", "rows", code)
            notes.refuse(place, f'"{code}" is not a row of S.02.01.02. Use a code such as R0150.')
        if not notes.problems:
            return overlay, noted(notes)
    return Overlay(Assumptions.model_validate(default_tree()), {}), noted(notes)


def _keep_own_laws(tree: dict[str, Any], places: dict[Key, str]) -> None:
    """A law that the user states gets none of the fitted parts, unless they ask for them."""
    plain = default_tree(FORMULA_PRESET)
    for name, terms in plain["drivers"].items():
        stated = {key[-1] for key in places if key[:2] == ("drivers", name)}
        if stated.intersection(SHAPE_KEYS) and "jumps" not in stated:
            tree["drivers"][name] |= {key: terms[key] for key in terms.keys() - stated}
    currencies = tree["exchange_rates"]["currencies"]
    currencies |= {code: currencies[NO_HISTORY] | terms for code, terms in currencies.items()}
    stated = {key[-1] for key in places if key[0] == "copula"}
    if "family" in stated and "scope" not in stated:
        tree["copula"] |= {key: plain["copula"][key] for key in plain["copula"].keys() - stated}


def _apply(
    layer: Sequence[Setting], tree: dict[str, Any], places: dict[Key, str], notes: Notes
) -> None:
    seen: dict[Key, Setting] = {}
    lists: dict[Key, dict[int, dict[str, object]]] = {}
    for setting in layer:
        key = _spelt(setting, tree, notes)
        if key is None:
            continue
        identity = (key[0], *sorted(key[1:])) if key[0] == "correlations" else key
        if (earlier := seen.setdefault(identity, setting)).value != setting.value:
            notes.refuse(setting.place, f"contradicts {earlier.place}. Keep one of the two.")
        places[key] = setting.place
        if len(key) > 2 and key[-2].isdigit():  # rates.factors.1.speed, as a sheet spells a list
            lists.setdefault(key[:-2], {}).setdefault(int(key[-2]), {})[key[-1]] = setting.value
            continue
        if key[0] == "correlations" and len(key) == 3:
            tree["correlations"].get(key[2], {}).pop(key[1], None)
        _store(tree, key, setting.value)
    for key, items in lists.items():
        if sorted(items) != list(range(1, len(items) + 1)):
            notes.refuse(_place(places, key), "has a gap in its numbers. Count from 1 upwards.")
        _store(tree, key, [items[number] for number in sorted(items)])


def _store(tree: dict[str, Any], key: Key, value: object) -> None:
    for part in key[:-1]:
        tree = tree.setdefault(part, {})
    whole = isinstance(value, float) and value.is_integer()  # a spreadsheet has no integers
    tree[key[-1]] = int(value) if whole and isinstance(value, float) else value


def _spelt(setting: Setting, tree: dict[str, Any], notes: Notes) -> Key | None:
    """The setting's key as the defaults spell it, or None where it is not a key."""
    key: Key = ()
    node: object = tree
    for given in setting.key:
        part = key_of(given).upper() if key in _UPPER_CASE else key_of(given)
        if isinstance(node, dict):
            spelt = {name.lower(): name for name in (*node, *_fields_at(key))}
            if part.lower() in spelt:
                part = spelt[part.lower()]
            elif key not in _OPEN and key[:1] != ("correlations",):
                remedy = suggestion(part, spelt.values())
                notes.refuse(setting.place, f'"{given}" is not a key here. {remedy}')
                return None
            node = node.get(part)
        elif isinstance(node, list) and part.isdigit() and len(setting.key) == len(key) + 2:
            node = None
        elif node is not None:
            remedy = (
                f"Number its entries, as in {'.'.join(key)}.1.{given}."
                if isinstance(node, list)
                else "It takes a value, not further keys."
            )
            notes.refuse(setting.place, f'"{given}" is not a key of {".".join(key)}. {remedy}')
            return None
        key = (*key, part)
    if isinstance(node, dict) or key[:-1] in _OPEN - _BY_CURRENCY:
        notes.refuse(setting.place, "is a table, not a value. Set the keys within it.")
        return None
    return key


def _fields_at(key: Sequence[str]) -> list[str]:
    """The fields that the schema has under a key."""
    kind: Any = Assumptions
    for part in key:
        if isinstance(kind, type) and issubclass(kind, BaseModel):
            field = kind.model_fields.get(part)
            kind = field.annotation if field else None
        else:
            kind = (get_args(kind) or (None,))[-1]
    is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
    return list(kind.model_fields) if is_model else []


def _place(places: dict[Key, str], key: Key) -> str:
    """Where the user set this key, or the one that shares the most with it."""
    for length in range(len(key), 0, -1):
        for stated, place in places.items():
            if stated[:length] == key[:length]:
                return place
    return ".".join(key)


def _explain(detail: ErrorDetails, places: dict[Key, str], notes: Notes) -> None:
    key = tuple(str(part + 1) if isinstance(part, int) else part for part in detail["loc"])
    given, limits = detail["input"], detail.get("ctx", {})
    match detail["type"]:
        case "missing":
            cause = "is missing. A new driver or list entry needs it."
        case "extra_forbidden":
            cause = f"is not a key. {suggestion(key[-1], _fields_at(key[:-1]))}"
        case "value_error":
            cause = str(limits["error"])
        case "less_than_equal" | "less_than":
            (limit,) = limits.values()
            hint = f" Write {given:g}% as {given / 100:g}." if 1 < given <= 100 * limit else ""
            relation = "below" if detail["type"] == "less_than" else "at most"
            cause = f"is {given:g}, but must be {relation} {limit:g}.{hint}"
        case "greater_than_equal":
            cause = f"is {given:g}, but must be at least {limits['ge']:g}."
        case _:
            cause = f"is {given!r}, but {detail['msg'].removeprefix('Input ').lower()}."
    place, name = _place(places, key), ".".join(key)
    notes.refuse(place, cause if place.endswith(name) else f"{name} {cause}")
