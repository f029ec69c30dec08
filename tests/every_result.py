"""One result of every kind, each with all its optional parts, through the public functions."""

import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path

from cases import intricate_sheet
from portfolios import MIXED, history_file, positions_file
from triangles import laid_out, simulated, written

import solvency

KINDS = ("assess", "stress", "optimise", "calibrate", "risk", "backtest", "reserve")
LIFE = files("solvency.balance_sheets") / "life.xlsx"
LONG_WORD = "Kraftfahrzeughaftpflichtversicherungsrückstellungen"
# In units of a weak currency, with names that have few places for a line to break.
SHEET = f"""item,type,value
Sichteinlagen,cash,5123456789012345
Staatsanleihen,government bond,55123456789012345
Unternehmensanleihen,corporate bond,25123456789012345
Vermögensverwaltungsgesellschaftsbeteiligungen,equity,15123456789012345
{LONG_WORD},best estimate,80123456789012345
"""
ASSETS = """Name,Type,Market Value
Inhaberschuldverschreibungen der Donaudampfschifffahrtsgesellschaft,corporate bond,25123456789012345
"""


@cache
def result_of(kind):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        history = history_file(folder)
        match kind:
            case "assess":
                (folder / "own.csv").write_text(SHEET, encoding="utf-8")
                (folder / "assets.csv").write_text(ASSETS, encoding="utf-8")
                stated = {"date": "2025-12-31", "company": LONG_WORD}
                sheet = solvency.load(folder / "own.csv", assets=folder / "assets.csv", **stated)
                return solvency.assess(sheet, scenarios=1024)
            case "stress":
                return solvency.stress(
                    intricate_sheet(),
                    mixes=["equity=15%", "equity=5%,corporate bond=40%,property=10%"],
                    shocks=["replays", "equity=-30%,rates=+100bp,spreads=+150bp,property=-25%"],
                    sweep=["equity=0%:40%:20%", "cash=0%:20%:20%"],
                    reverse="40%",
                    curve="2%",
                    scenarios=1024,
                )
            case "optimise":
                return solvency.optimise(LIFE, min_ratio="80%", scenarios=1024)
            case "reserve":
                path = folder / f"{LONG_WORD}.csv"
                written(path, laid_out(simulated(size=1e13)))
                return solvency.reserve(path, tail="fitted", company=LONG_WORD)
            case "calibrate":
                return solvency.calibrate(history, drivers={"alpha": "equity", "beta": "property"})
            case "risk":
                held = positions_file(folder, *MIXED)
                return solvency.risk(history, positions=held, reserve="var", scenarios=256)
            case "backtest":
                options = {"window": 250, "method": ["filtered", "ewma"], "value": 1e15}
                return solvency.backtest(history, columns=["alpha", "beta"], **options)
