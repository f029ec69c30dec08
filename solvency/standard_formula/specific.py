"""The undertaking-specific deviation of reserve risk (Art. 218-220; Annex XVII, parts D and G)."""

from solvency.inputs.lines import Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.triangles.specific import Experience
from solvency.notices import Method, Notice, warning

_SLOW_TO_TRUST = ("motor liability", "general liability", "credit and suretyship")  # 1, 5 and 6


def credibility(line: Line, years: int, rules: Rulebook) -> float:
    group = "segments_1_5_6" if line.name in _SLOW_TO_TRUST else "others"
    keys = (f"premium_reserve.credibility.{group}.{length}" for length in range(years, 0, -1))
    return rules[next(key for key in keys if key in rules)]


def specific_deviation(line: Line, experience: Experience, rules: Rulebook) -> float:
    """c √MSEP / reserve + (1 − c) σ."""
    weight = credibility(line, experience.years, rules)
    return (
        weight * experience.deviation + (1 - weight) * rules[f"premium_reserve.{line.key}.reserve"]
    )


def specific_notice(line: Line, experience: Experience, rules: Rulebook) -> Notice:
    return warning(
        f"The reserve deviation of {line.name} is undertaking-specific, as you asked: "
        f"{specific_deviation(line, experience, rules):.2%}, with a credibility of "
        f"{credibility(line, experience.years, rules):.0%} for {experience.years} years (Annex "
        "XVII). It may be filed only with the supervisor's approval.",
        Method.FORMULA,
    )
