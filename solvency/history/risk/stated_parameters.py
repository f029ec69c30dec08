"""The model parameters that an assumptions file states for the series. The rest are estimated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from solvency.assumptions.overlay import Overlay, key_of, lay_over
from solvency.assumptions.schema import Factor
from solvency.history.calibration.record import Record, carried, is_record
from solvency.history.calibration.yields import LONGEST_BILL, loadings
from solvency.history.series import Series, named
from solvency.inputs.sheet import Setting
from solvency.notices import Notices, assumption, refusals, warning
from solvency.problems import joined, quoted
from solvency.scenarios.drivers import factor_name

Parameters = dict[str, float]

_FACTORS = ("rates", "factors")
# Stand in for what the history will give, so that a file may leave them out and still be checked.
_OPEN_FACTOR = {"start": 0.0, "mean": 0.0, "speed": 0.0, "volatility": 0.0}
_OPEN_DRIVER = ("log_drift", "volatility")


@dataclass(frozen=True)
class StatedParameters:
    """By the index of each series."""

    terms: dict[int, Parameters] = field(default_factory=dict)
    correlations: dict[tuple[int, int], float] = field(default_factory=dict)


def stated_in(
    settings: Sequence[Setting], series: Sequence[Series]
) -> tuple[StatedParameters, Notices]:
    """A price takes the driver that was fitted to it or bears its name, and a lone one `equity`.

    Rates take the one factor.
    """
    if not settings:
        return StatedParameters(), ()
    given, settings = settings, [each for each in settings if not is_record(each)]
    overlay, of_keys = lay_over(_completed(settings))
    record, of_record = carried(given, overlay.assumptions)
    notices = [*of_keys, *of_record]
    if refusals(notices):
        return StatedParameters(), tuple(notices)
    keys = {tuple(map(key_of, setting.key)): setting.value for setting in settings}
    drivers: dict[str, Parameters] = {}
    for key in keys:
        if key[0] == "drivers" and key[2] in (law := overlay.assumptions.drivers[key[1]].merton):
            drivers.setdefault(key[1], {})[key[2]] = law[key[2]]
    names = _driver_names(list(drivers), series, record)
    terms = {index: drivers[name] for index, name in names.items()}
    rates = [index for index, each in enumerate(series) if each.is_rate]
    factors = overlay.assumptions.rates.factors if rates and overlay.is_set(*_FACTORS) else []
    if len(factors) > 1:
        text = (
            f"The {len(factors)} rate factors of the assumptions describe a whole curve, and are "
            "not used. Give one factor, which each rate then follows."
        )
        notices.append(warning(text))
    elif factors:
        factor = _stated_terms(factors[0], keys.get(_FACTORS))
        is_fitted = record is not None and "rates" in record.assumptions()
        terms |= {at: _of_term(factor, series[at]) if is_fitted else factor for at in rates}
        names |= {rates[0]: factor_name(0)} if len(rates) == 1 else {}
    for index, own in terms.items():
        notices.append(
            assumption(f'The assumptions give "{series[index].name}" its {joined(list(own))}.')
        )
    if unused := [name for name in drivers if name not in names.values()]:
        text = (
            f"The assumptions of {quoted(unused)} are not used, as no price has that name. The "
            f"series are {quoted((key_of(each.name) for each in series), 8)}."
        )
        notices.append(warning(text))
    return StatedParameters(terms, _correlations(overlay, names)), tuple(notices)


def _completed(settings: Sequence[Setting]) -> list[list[Setting]]:
    blanks, own = [], []
    for setting in settings:
        key, value = tuple(map(key_of, setting.key)), setting.value
        if key[0] == "drivers" and len(key) == 3:
            blanks += [Setting((*key[:2], name), 0.0, setting.place) for name in _OPEN_DRIVER]
        elif key == _FACTORS and isinstance(value, list):
            value = [_OPEN_FACTOR | dict(v) if isinstance(v, Mapping) else v for v in value]
        own.append(setting._replace(value=value))
    return [blanks, own]


def _driver_names(
    drivers: Sequence[str], series: Sequence[Series], record: Record | None
) -> dict[int, str]:
    prices = [each for each in series if not each.is_rate]
    fitted_to = {each.driver: each.name for each in record.series} if record else {}
    names = {}
    for name in drivers:
        try:
            found = named(prices, fitted_to.get(name, name))
        except ValueError:
            continue
        if len(found) == 1:
            names[series.index(found[0])] = name
    if not names and len(prices) == 1 and "equity" in drivers and "equity" not in fitted_to:
        names[series.index(prices[0])] = "equity"
    return names


def _stated_terms(factor: Factor, given: object) -> Parameters:
    terms: Parameters = factor.model_dump()
    if isinstance(given, list):
        terms = {name: terms[name] for name in terms if name in given[0] or name == "exponent"}
    return terms


def _of_term(factor: Parameters, rate: Series) -> Parameters:
    """A calibrated factor is the short rate, and a longer yield moves by only a share of it."""
    if (rate.tenor or 0.0) <= LONGEST_BILL or factor.keys() < Factor.model_fields.keys():
        return factor
    start, speed, power = factor["start"], factor["speed"], factor["exponent"]
    share = float(loadings(np.array([rate.tenor]), speed, start, factor["volatility"], power)[0])
    powers = {"start": 1, "mean": 1, "volatility": 1 - power}
    return {name: value * share ** powers.get(name, 0) for name, value in factor.items()}


def _correlations(overlay: Overlay, names: Mapping[int, str]) -> dict[tuple[int, int], float]:
    return {
        (first, second): overlay.assumptions.correlations[one][other]
        for first, second in combinations(names, 2)
        for one, other in ((names[first], names[second]), (names[second], names[first]))
        if overlay.is_set("correlations", one, other)
    }
