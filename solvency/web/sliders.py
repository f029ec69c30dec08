"""The sliders that a balance sheet gets, and their positions in the words of `solvency stress`."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvency.analyses.stress.interactive import Trial
from solvency.analyses.stress.language import INVESTMENTS
from solvency.analyses.stress.mixes import mix_of
from solvency.analyses.stress.shocks import shocks_of
from solvency.analyses.stress.trades import shares_held
from solvency.inputs.cases import case_of
from solvency.inputs.types import TYPES
from solvency.problems import InputError, Notes, Problem
from solvency.reporting.document.text import capitalised
from solvency.valuation.insurer import Insurer
from solvency.web.messages import SliderValues


class Slider(NamedTuple):
    key: str
    label: str
    unit: str
    low: float
    high: float
    step: float
    start: float = 0.0
    is_main: bool = True  # the others are folded away


_GOVERNMENT = "spreads.government"
_SHOCKS = {
    each.key: each
    for each in (
        Slider("equity", "Equities", "%", -60, 60, 1),
        Slider("property", "Property", "%", -50, 50, 1),
        Slider("rates", "Interest rates", "bp", -300, 300, 5),
        Slider("spreads", "Corporate spreads", "bp", -100, 500, 5),
        Slider(_GOVERNMENT, "Government spreads", "bp", -100, 500, 5),
        Slider("currency", "Foreign currencies", "%", -40, 40, 1),
        Slider("reserves", "Non-life reserves", "%", -30, 30, 1),
        Slider("life provisions", "Life provisions", "%", -15, 15, 0.5),
    )
}
_MAIN_SHOCKS = ("equity", "property", "rates", "spreads")
_MAIN_TYPES = {
    TYPES[name] for name in ("cash", "government bond", "corporate bond", "equity", "property")
}
_MAIN_SHARE = 0.1


def mix_sliders(insurer: Insurer) -> list[Slider]:
    """One for each type that can be bought or sold. An option needs terms, so must be held."""
    today = shares_held(insurer)
    shares = {kind: today.get(kind, 0.0) for kind in INVESTMENTS.values()} if today else {}
    return [
        Slider(
            kind.name,
            capitalised(kind.name),
            *("%", 0, 100, 0.5),
            start=100 * share,
            is_main=kind in _MAIN_TYPES or share >= _MAIN_SHARE,
        )
        for kind, share in shares.items()
        if share > 0 or (share == 0 and not kind.is_option)
    ]


def shock_sliders(insurer: Insurer) -> list[Slider]:
    """Those that reach this balance sheet, and the main ones, which reach what a mix may buy."""

    def reaches(slider: Slider) -> bool:
        case = case_of(f"{slider.key}=+1{slider.unit}", "Shock")
        return any(shock.reaches(insurer) for shock in shocks_of(case, insurer, Notes()))

    return [each for each in _SHOCKS.values() if each.key in _MAIN_SHOCKS or reaches(each)]


def trial_of(setting: SliderValues) -> Trial:
    """The terms come in a fixed order, so that the same positions are the same case."""
    unknown = (setting.mix.keys() - INVESTMENTS.keys()) | (setting.shock.keys() - _SHOCKS.keys())
    problems = [Problem(key, "has no slider.") for key in sorted(unknown)]
    problems += [
        Problem("Mix", f"{key} cannot be below 0%. Give 0% to 100%.")
        for key, share in setting.mix.items()
        if share < 0  # which `stress` would take for a change
    ]
    if problems:
        raise InputError("The case", problems)
    moves = {key: size for key, size in setting.shock.items() if size}
    if "spreads" in moves:
        moves.setdefault(_GOVERNMENT, 0.0)  # or rated governments would widen too
    mix = (f"{key}={_plain(setting.mix[key])}%" for key in INVESTMENTS if key in setting.mix)
    shock = (
        f"{key}={_plain(moves[key], sign=True)}{slider.unit}"
        for key, slider in _SHOCKS.items()
        if key in moves
    )
    return Trial(", ".join(mix), ", ".join(shock))


def positions(insurer: Insurer, trial: Trial) -> dict[str, float]:
    """Where each mix slider stands, before any shock. The mix must be a possible one."""
    shares = shares_held(insurer)
    if trial.mix:
        shares = mix_of(case_of(trial.mix, "Mix"), Notes()).shares(shares)
    return {name: 100 * shares.get(kind, 0.0) for name, kind in INVESTMENTS.items()}


def setting_for(shares: Mapping[str, float], insurer: Insurer) -> dict[str, float]:
    """The sliders for a whole mix. The largest type stays free, to give way to the next move."""
    largest = max(shares, key=shares.__getitem__)
    return {
        each.key: round(100 * max(shares.get(each.key, 0.0), 0.0), 4)
        for each in mix_sliders(insurer)
        if each.key != largest and (each.start or shares.get(each.key))
    }


def _plain(number: float, sign: bool = False) -> str:
    return np.format_float_positional(number + 0.0, 6, trim="-", sign=sign)
