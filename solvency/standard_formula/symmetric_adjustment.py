"""The equity shocks with their symmetric adjustment (Art. 169 and 172)."""

from collections.abc import Iterable, Iterator

from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption, warning
from solvency.valuation.insurer import Insurer


def equity_fall(name: str, insurer: Insurer, rules: Rulebook) -> float:
    shock, weight = (rules[f"equity.{name}.{k}"] for k in ("shock", "adjustment_weight"))
    if not weight or (stated := insurer.market.symmetric_adjustment) is None:
        return shock
    limit = rules["equity.symmetric_adjustment_limit"]
    return shock + weight * min(max(stated, -limit), limit)


def adjustment_notices(names: Iterable[str], insurer: Insurer, rules: Rulebook) -> Iterator[Notice]:
    """For the shocks of these names."""
    if not any(rules[f"equity.{name}.adjustment_weight"] for name in names):
        return
    if (stated := insurer.market.symmetric_adjustment) is None:
        yield assumption(
            "The symmetric adjustment of the equity shocks is 0. Enter EIOPA's figure for the "
            "month on the Company sheet."
        )
    elif abs(stated) > (limit := rules["equity.symmetric_adjustment_limit"]):
        yield warning(
            f"The symmetric adjustment of {stated:.2%} is held to the {rules.name} "
            f"rules' limit of {limit:.0%}."
        )
