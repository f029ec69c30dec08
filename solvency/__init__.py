"""Solvency II capital from an insurer's balance sheet spreadsheet.

    >>> import solvency
    >>> result = solvency.assess(solvency.load("life.xlsx"), curve="2%")
    >>> result.to_dict()["simulation"]["scr"]

Only the names in `__all__` here and in `solvency.measures` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from solvency.problems import InputError
from solvency.version import VERSION

if TYPE_CHECKING:
    from solvency import measures
    from solvency.api.calibration import calibrate
    from solvency.api.capital import assess, report
    from solvency.api.inputs import load
    from solvency.api.market_risk import backtest, risk
    from solvency.api.reserves import reserve
    from solvency.api.result import Result
    from solvency.api.what_if import optimise, stress

__version__ = VERSION
__all__ = [
    "InputError",
    "Result",
    "__version__",
    "assess",
    "backtest",
    "calibrate",
    "load",
    "measures",
    "optimise",
    "report",
    "reserve",
    "risk",
    "stress",
]
_API_MODULES = {
    "Result": "result",
    "assess": "capital",
    "backtest": "market_risk",
    "calibrate": "calibration",
    "load": "inputs",
    "optimise": "what_if",
    "report": "capital",
    "reserve": "reserves",
    "risk": "market_risk",
    "stress": "what_if",
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that `solvency --help` loads no numerical library.
    if name == "measures":
        return import_module("solvency.measures")
    if name in _API_MODULES:
        return getattr(import_module(f"solvency.api.{_API_MODULES[name]}"), name)
    raise AttributeError(f"module 'solvency' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
