"""Names the inputs that move a charge of the standard formula, and not the simulation."""

from collections.abc import Iterator

from solvency.inputs.charges import MODULES
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.calculator import UNDERWRITING
from solvency.valuation.insurer import Insurer

_POSITIONS = ("market", "default")
# The columns of the Underwriting sheet that only the formula's workings read.
_COLUMNS = (
    *("last_premium", "future_premium", "written_premium", "gross_premium", "prior_gross_premium"),
    *("best_estimate", "claims_provision", "expected_profit", "capital_at_risk", "expenses"),
    *("non_proportional_cover", "region"),
)


def unused_inputs(insurer: Insurer) -> Iterator[Notice]:
    entered = [each.risk for each in insurer.charges]
    if keys := [key for key in entered if key.startswith(_POSITIONS)]:
        yield warning(
            f"The simulation does not use the entered {joined(keys)}: it draws market and credit "
            "risks on the positions themselves."
        )
    simulated = (*_POSITIONS, *UNDERWRITING, "operational")
    if keys := [key for key in MODULES if key in entered and not key.startswith(simulated)]:
        yield assumption(f"The simulation does not use the entered {joined(keys)}.")
    if not insurer.assumptions.insurance.own_data:
        yield from _of_business(insurer)


def _of_business(insurer: Insurer) -> Iterator[Notice]:
    rows = [row for volumes in insurer.lines.values() for row in volumes.rows]
    columns = [
        name.replace("_", " ").replace("non ", "non-")
        for name in _COLUMNS
        if any(getattr(row, name) not in (None, "") for row in rows)
    ]
    keys = [c.risk for c in insurer.charges if c.risk.startswith((*UNDERWRITING, "operational"))]
    liabilities = (part for each in insurer.positions for part in each.liabilities)
    unused = [
        *([f"the entered {joined(keys)}"] if keys else []),
        *([f"{quoted(columns, len(columns))} on the Underwriting sheet"] if columns else []),
        *(["the Catastrophe sheet"] if insurer.exposures else []),
        *(["the shocked cash flows"] if any(part.shocked_bases for part in liabilities) else []),
    ]
    if unused:
        yield warning(
            'With insurance.own_data off, as under the preset "formula", the simulation sizes '
            "insurance risks on next year's premiums and the provisions alone. It does not use "
            f"{'; '.join(unused)}."
        )
