"""The terms of a shock that move the insurance business, as they are written."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from solvency.analyses.sizing.life import RISKS
from solvency.analyses.sizing.sizes import is_within
from solvency.analyses.stress import language
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, LINES, Line
from solvency.inputs.types import BEST_ESTIMATE
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted, suggestion
from solvency.standard_formula.business import business_of
from solvency.valuation.insurer import Insurer

FACTORS = ("inflation", "lapse", "mass lapse", "longevity", "mortality", "loss ratio", "premium")
MASS_LAPSE, LAPSE_UP, LAPSE_DOWN = "mass lapse", "lapse up", "lapse down"

_LARGEST_INFLATION, _LARGEST_RISE = 0.25, 10.0
_OPPOSITES = {"mortality": "longevity", "longevity": "mortality"}


@dataclass
class InsuranceTerms:
    """Changes as decimals. In a table by line, None serves the lines that have no key."""

    inflation: dict[float, float] = field(default_factory=dict)  # by the years that it lasts
    scenarios: dict[str, float] = field(default_factory=dict)  # by name in legal.SCENARIOS; above 0
    loss_ratios: dict[Line | None, float] = field(default_factory=dict)
    premiums: dict[Line | None, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        tables = (self.inflation, self.scenarios, self.loss_ratios, self.premiums)
        return any(any(table.values()) for table in tables)

    def add(self, factor: str, part: str, name: str, value: str | float, insurer: Insurer) -> None:
        """`factor` is one of FACTORS, and `part` what follows its dot. Raises ValueError."""
        if factor == "inflation":
            self.inflation[_years(name, part)] = _inflation(name, value)
        elif factor == "loss ratio":
            self.loss_ratios[_line(part, insurer)] = language.change_within(
                name, value, -1.0, _LARGEST_RISE
            )
        elif factor == "premium":
            self.premiums[_line(part, insurer)] = language.change_within(
                name, value, -1.0, _LARGEST_RISE
            )
        elif (factor, language.word(part)) in ((MASS_LAPSE, ""), ("lapse", language.word("mass"))):
            self.scenarios[MASS_LAPSE] = language.change_within(name, value, 0.0, 1.0)
        elif part:
            raise ValueError(f'"{name}" is not a factor. Write {factor}, which moves every line.')
        elif factor == "lapse":
            size = language.change_within(name, value, -1.0, _LARGEST_RISE)
            self.scenarios[LAPSE_UP if size >= 0 else LAPSE_DOWN] = abs(size)
        elif (size := language.proportion(name, value).value) < 0:
            raise ValueError(
                f"{name} cannot be negative: mortality=15% raises death rates by 15%, and "
                f"longevity=20% lowers them by 20%. Did you mean {_OPPOSITES[factor]}?"
            )
        else:
            most = 1.0 if factor == "longevity" else _LARGEST_RISE
            self.scenarios[factor] = language.change_within(name, value, 0.0, most)

    def reaches(self, insurer: Insurer) -> bool:
        if not self:
            return False
        written = [
            line for line, each in insurer.lines.items() if each.premium and not line.is_life
        ]
        claims = any(each.provisions for line, each in insurer.lines.items() if not line.is_life)
        return any(
            (
                any(self.inflation.values()) and (claims or _is_run(insurer, "expense")),
                any(size and _is_run(insurer, name) for name, size in self.scenarios.items()),
                any(
                    of_line(t, line) for t in (self.loss_ratios, self.premiums) for line in written
                ),
            )
        )

    def review(self, insurer: Insurer) -> Iterator[Notice]:
        """Say what stands in for data, and what is left out."""
        names = [name for name, size in self.scenarios.items() if size]
        names += ["expense"] * any(self.inflation.values())
        provisions = [each for each in insurer.positions if each.type is BEST_ESTIMATE]
        if names and (unlined := [p.item for p in provisions if p.value and p.line is None]):
            yield warning(f"It leaves out {quoted(unlined)}, with no line of business.")
        for name in names:
            if _is_entered(insurer, name):
                text = f"The entered charges size the loss under {name}."
                if name in (LAPSE_UP, LAPSE_DOWN) and any(
                    is_within("life.lapse", c.risk) or is_within("health.slt.lapse", c.risk)
                    for c in insurer.charges
                ):
                    text += " One for all lapse risk has no direction, so either move can cost it."
                yield assumption(text)
            elif lines := [line.name for line in _without_flows(insurer, name)]:
                yield assumption(
                    f"With no cash flows under {name}, {_STAND_INS[name]}: {quoted(lines)}."
                )


_STAND_INS = {
    "mortality": "the loss is that of typical business",
    "longevity": "the loss is that of typical business",
    "expense": "future expenses go by last year's, or else by those of typical business",
    MASS_LAPSE: "the loss goes by the expected profit, or by that of typical business",
    LAPSE_UP: "a rise of 50% is taken to cost what the law's mass lapse does",
    LAPSE_DOWN: "fewer lapses are taken to change nothing",
}


def of_line(table: dict[Line | None, float], line: Line) -> float:
    """Life lines have no part in these."""
    return 0.0 if line.is_life else table.get(line, table.get(None, 0.0))


def has_flows(insurer: Insurer, line: Line, scenario: str) -> bool:
    """Or a shocked value in their place."""
    if any(insurer.own_model.life_point(k, scenario) for k in insurer.lines[line].provisions):
        return True
    positions = map(insurer.position, insurer.lines[line].provisions)
    return any(scenario in part.shocked_bases for each in positions for part in each.liabilities)


def _without_flows(insurer: Insurer, scenario: str) -> list[Line]:
    """Of the lines that typically run the risk."""
    typical, risk = insurer.assumptions.insurance.life, RISKS[SCENARIOS[scenario].partition(".")[0]]
    return [
        line
        for line, volumes in insurer.lines.items()
        if line.is_life and volumes.provisions and getattr(typical[line.key], risk.key)
        if not has_flows(insurer, line, scenario)
    ]


def _is_entered(insurer: Insurer, scenario: str) -> bool:
    keys = [f"{module}.{SCENARIOS[scenario]}" for module in ("life", "health.slt")]
    return any(
        each.amount and is_within(key, each.risk) for each in insurer.charges for key in keys
    )


def _is_run(insurer: Insurer, scenario: str) -> bool:
    """Whether anything could give a loss under it."""
    lines = [line for line in insurer.lines if line.is_life and line is not DISCRETIONARY]
    if _is_entered(insurer, scenario) or any(has_flows(insurer, k, scenario) for k in lines):
        return True
    if scenario == LAPSE_UP:
        return _is_run(insurer, MASS_LAPSE)
    business = business_of(insurer.lines)
    if scenario == MASS_LAPSE and any(
        each.given("expected_profit") if line.is_life else each.expected_profit > 0
        for line, each in business.items()
    ):
        return True
    if scenario == MASS_LAPSE and any(
        c.risk.endswith("lapse") and c.amount for c in insurer.charges
    ):
        return True
    if scenario == "expense" and any(business[line].given("expenses") for line in lines):
        return True
    risk = RISKS[SCENARIOS[scenario].partition(".")[0]].key
    owners = (insurer.position(s.owner) for s in insurer.stakes if s.risk.kind == risk)
    bare = (not any(part.shocked_bases for part in each.liabilities) for each in owners)
    return scenario != LAPSE_DOWN and any(bare)


def _inflation(name: str, value: str | float) -> float:
    size = language.rate(name, value)
    if abs(size) > _LARGEST_INFLATION:
        raise ValueError(
            f"{name}={value} adds {abs(size) * 100:g} points to inflation. Give at most "
            f"{_LARGEST_INFLATION:.0%}, as in inflation=+2%."
        )
    return size


def _years(name: str, part: str) -> float:
    if not part:
        return math.inf
    found = re.fullmatch(r"(?i)(\d+(?:\.\d+)?) ?y(?:ears?)?", part)
    if not found or not float(found[1]):
        raise ValueError(f'"{name}" is not a factor. For the next 3 years, write inflation.3y.')
    return float(found[1])


def _line(part: str, insurer: Insurer) -> Line | None:
    if not part:
        return None
    written = [
        line.name for line, each in insurer.lines.items() if each.premium and not line.is_life
    ]
    for name in written:
        if language.word(name) == language.word(part):
            return LINES[name]
    remedy = suggestion(part, written) if written else "There is none."
    raise ValueError(f'"{part}" is not a non-life or health line with a premium here. {remedy}')
