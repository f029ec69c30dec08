"""Names the inputs that move a charge of the standard formula, and not the simulation."""

from collections.abc import Callable, Iterator

from solvency.analyses.sizing.reserves import unused_triangles
from solvency.inputs.charges import MODULES
from solvency.inputs.legal import (
    CLASSES,
    EQUIPMENT,
    EXEMPT,
    FOREIGN_CURRENCY,
    MARGINED,
    ROLLED,
    UNLISTED_AUTHORITY,
)
from solvency.inputs.rows import PositionRow
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.types import Category, Credit, Pricing
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.calculator import PROVISIONS, UNDERWRITING
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding

_MATERIAL = 0.02  # of the own funds
_POSITIONS = ("market", "default")
# The columns of the Underwriting sheet that only the formula's workings read.
_COLUMNS = (
    *("last_premium", "future_premium", "written_premium", "gross_premium", "prior_gross_premium"),
    *("best_estimate", "claims_provision", "expected_profit", "capital_at_risk", "expenses"),
    *("non_proportional_cover", "region"),
)


def unused_inputs(insurer: Insurer, sheet: BalanceSheet) -> Iterator[Notice]:
    entered = [each.risk for each in insurer.charges]
    if keys := [key for key in entered if key.startswith(_POSITIONS)]:
        yield warning(
            f"The simulation does not use the entered {joined(keys)}: it draws market and credit "
            "risks on the positions themselves."
        )
    yield from _of_intangibles(insurer)
    yield from unused_triangles(insurer)
    simulated: tuple[str, ...] = (*_POSITIONS, *UNDERWRITING, "operational")
    if insurer.profit_sharing.share and insurer.assumptions.insurance.absorption.bounded:
        simulated += (PROVISIONS,)
    if keys := [key for key in MODULES if key in entered and not key.startswith(simulated)]:
        yield assumption(f"The simulation does not use the entered {joined(keys)}.")
    if unused := [*_of_assets(insurer, sheet), *_of_company(insurer, sheet)]:
        yield assumption(
            f"The simulation does not use what only the law reads: {'; '.join(unused)}."
        )
    if not insurer.assumptions.insurance.own_data:
        yield from _of_business(insurer)


def _of_intangibles(insurer: Insurer) -> Iterator[Notice]:
    held = [p for p in insurer.positions if p.type.category is Category.INTANGIBLE and p.value > 0]
    if held:
        is_large = sum(each.value for each in held) > _MATERIAL * insurer.totals.basic_own_funds
        yield (warning if is_large else assumption)(
            f"The simulation draws no loss on the intangible assets {quoted(p.item for p in held)}"
            ", though they count in own funds and the formula charges them."
        )


def _of_assets(insurer: Insurer, sheet: BalanceSheet) -> Iterator[str]:
    rows = [each for row in sheet.positions for each in (row, *row.holdings)]
    classes = [
        row.legal_class for row in rows if row.legal_class and not _is_simulated(row, insurer)
    ]
    renewed = (Pricing.FORWARD, Pricing.FUTURE)
    classes += [ROLLED for row in rows if row.is_rolled and row.type.pricing not in renewed]
    if names := [name for name in CLASSES if name in classes]:
        yield f"the class {quoted(names, len(names))}"
    tests: dict[str, Callable[[PositionRow], object]] = {
        "the duration beside the payments of": lambda row: (
            row.type.has_spread
            and row.duration is not None
            and (row.maturity is not None or row.cash_flows is not None)
        ),
        "the collateral of": lambda row: (
            row.collateral
            and (
                row.type.category is Category.MORTGAGE
                or (row.type.credit is Credit.IF_RATED and row.rating is None)
            )
        ),
        "the solvency ratio of": lambda row: row.solvency_ratio is not None,
        "the country of": lambda row: row.country and row.type.is_derivative and row.type.driver,
        "that there is only one rating for": lambda row: row.is_rated_once,
    }
    for text, test in tests.items():
        if items := [row.item for row in rows if test(row)]:
            yield f"{text} {quoted(items)}"
    named = (h for h in insurer.holdings if h.issuer.name and h.driver and h.weight > 0)
    if items := [held.item for held in named if _follows_only_its_index(held, insurer)]:
        yield f"the issuer of {quoted(items)}"


def _follows_only_its_index(held: Holding, insurer: Insurer) -> bool:
    if held.type.is_derivative:  # its issuer is the counterparty
        return False
    own = insurer.assumptions.drivers[str(held.driver)].own_volatility
    return held.type.category in (Category.PROPERTY, Category.FUND) or not own


def _is_simulated(row: PositionRow, insurer: Insurer) -> bool:
    """Whether the simulation reads its class."""
    if row.legal_class == FOREIGN_CURRENCY:  # a euro government bears its own risk anyway
        governments = insurer.assumptions.credit.governments
        is_euro = (row.currency or insurer.company.currency) == "EUR"
        return not (governments.at_risk and is_euro and row.country != governments.benchmark)
    if row.legal_class == UNLISTED_AUTHORITY:
        return row.type.credit is Credit.SOVEREIGN
    return row.legal_class in (EXEMPT, EQUIPMENT, *MARGINED, "premium provision")


def _of_company(insurer: Insurer, sheet: BalanceSheet) -> Iterator[str]:
    if sheet.company.symmetric_adjustment and any(held.driver for held in insurer.holdings):
        yield "the symmetric adjustment"
    if names := [item.name for item in insurer.own_funds if "participations" in item.name]:
        yield f"the deduction of {quoted(names)} from own funds"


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
        *(["the Natural catastrophe sheet"] if insurer.sums_insured else []),
        *(["the Reinsurance sheet"] if insurer.programme else []),
        *(["the Large claims sheet"] if insurer.large_claims else []),
        *(["the Shocked values sheet"] if insurer.own_model else []),
        *(["the Event losses sheet"] if insurer.event_tables else []),
        *(["the life shocks of the Policies sheet"] if insurer.policies else []),
        *(["the shocked cash flows"] if any(part.shocked_bases for part in liabilities) else []),
    ]
    if unused:
        yield warning(
            'With insurance.own_data off, as under the preset "formula", the simulation sizes '
            "insurance risks on next year's premiums and the provisions alone. It does not use "
            f"{'; '.join(unused)}."
        )
