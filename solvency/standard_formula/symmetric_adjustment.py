"""The equity shocks with their symmetric adjustment (Art. 169 and 172)."""

from collections.abc import Iterable, Iterator

from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption, warning
from solvency.valuation.insurer import Insurer

LIMIT = "equity.symmetric_adjustment_limit"


def equity_fall(name: str, insurer: Insurer, rules: Rulebook) -> float:
    shock, weight = (rules[f"equity.{name}.{k}"] for k in ("shock", "adjustment_weight"))
    if not weight or (stated := insurer.market.symmetric_adjustment) is None:
        return shock
    limit = rules[LIMIT]
    return shock + weight * min(max(stated, -limit), limit)


def at_limits(rules: Rulebook) -> Iterator[Rulebook]:
    """With the least and then the greatest adjustment built into the shocks applied so far."""
    for limit in (-rules[LIMIT], rules[LIMIT]):
        yield rules.with_values(
            {
                f"equity.{name}.shock": rules[f"equity.{name}.shock"] + weight * limit
                for name, weight in _weights_read(rules).items()
            }
        )


def _weights_read(rules: Rulebook) -> dict[str, float]:
    """By the name of each shock that has been applied."""
    read = (figure for figure in rules.used if figure.key.endswith(".adjustment_weight"))
    return {figure.key.split(".")[1]: figure.value for figure in read}


def adjustment_notices(names: Iterable[str], insurer: Insurer, rules: Rulebook) -> Iterator[Notice]:
    """For the shocks of these names."""
    if not any(rules[f"equity.{name}.adjustment_weight"] for name in names):
        return
    if (stated := insurer.market.symmetric_adjustment) is None:
        return  # the filing warns of that, with the range of the SCR
    if source := insurer.market.symmetric_source:
        yield assumption(
            f"The symmetric adjustment of the equity shocks is {stated:.2%}, EIOPA's figure for "
            f"the valuation date as quoted in {source}. Enter another on the Company sheet."
        )
    if abs(stated) > (limit := rules[LIMIT]):
        yield warning(
            f"The symmetric adjustment of {stated:.2%} is held to the {rules.name} "
            f"rules' limit of {limit:.0%}."
        )
