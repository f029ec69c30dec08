"""Names the sub-modules that are nil for want of data, where the insurer's business runs them."""

from collections.abc import Iterator, Mapping

from solvency.inputs.charges import MODULES
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import DISCRETIONARY, LINES, Branch, Line
from solvency.notices import Notice, assumption, warning
from solvency.problems import joined, quoted
from solvency.standard_formula.business import Business
from solvency.standard_formula.results import Charge
from solvency.valuation.insurer import Insurer

_NATURAL, _MAN_MADE = "non_life.catastrophe.natural", "non_life.catastrophe.man_made"
_MARINE, _SLT = "marine aviation transport", "health similar to life"
_PROPERTY = ("fire and property", _MARINE, "non-life")
_ANY_HEALTH = ("income protection", "health", _SLT)
_SURRENDERABLE = ("with-profit", "protection", "life", "unit-linked")

# What would give each charge, and the lines that are exposed to it.
_EXPOSED: dict[str, dict[str, tuple[str, ...]]] = {
    "Give sums insured on the Natural catastrophe sheet, or enter them on the Charges sheet.": {
        _NATURAL: _PROPERTY,
        **{f"{_NATURAL}.{peril}": _PROPERTY for peril in ("windstorm", "earthquake")},
        **{f"{_NATURAL}.{peril}": (*_PROPERTY, "other motor") for peril in ("flood", "hail")},
        f"{_NATURAL}.subsidence": ("fire and property", "non-life"),
    },
    "Give their exposures on the Catastrophe sheet.": {
        f"{_MAN_MADE}.aviation": (_MARINE, "non-life"),
        **{
            f"{_MAN_MADE}.{event}": ("non-life",)
            for event in ("motor", "marine", "fire", "liability", "credit")
        },
        "health.catastrophe.mass_accident": (*_ANY_HEALTH, "medical expense"),
        "health.catastrophe.concentration": (*_ANY_HEALTH, "workers compensation"),
        "health.catastrophe.pandemic": (*_ANY_HEALTH, "medical expense"),
    },
    "Give their scenarios on the Cash flows sheet.": {
        **{f"life.lapse.{way}": _SURRENDERABLE for way in ("up", "down", "mass")},
        **{f"health.slt.lapse.{way}": (_SLT,) for way in ("up", "down", "mass")},
        "health.slt.mortality": (_SLT,),
    },
}


def not_given(
    insurer: Insurer, business: Mapping[Line, Business], charges: Mapping[str, Charge]
) -> Iterator[Notice]:
    yield from _unused_scenarios(insurer)
    if insurer.uncertainty:  # an estimate as a whole, and flagged so
        return
    written = {
        line.name
        for line, each in business.items()
        if each.premium > 0 or (line.is_life and each.volumes.provisions)
    }
    missing = {k for k, charge in charges.items() if charge.working and not charge.is_given}
    for remedy, exposed in _EXPOSED.items():
        if keys := [k for k, lines in exposed.items() if k in missing and written & set(lines)]:
            yield assumption(
                f"No data is given for {joined(keys)}, so nothing is charged there, though the "
                f"insurer writes business that may be exposed. {remedy}"
            )
    health = charges.get("health.catastrophe")
    if _SLT in written and health and health.source in ("estimated", "not given"):
        yield assumption(
            "With no accident or pandemic exposures on the Catastrophe sheet, health business "
            "similar to life bears no catastrophe charge."
        )
    # Annuities that stem from claims can be revised.
    from_claims = "annuities" in written and not all(line.is_life for line in business)
    if (from_claims and "life.revision" in missing) or (
        _SLT in written and "health.slt.revision" in missing
    ):
        yield assumption("With no cash flows under revision, no annuity is taken to be revisable.")


def _unused_scenarios(insurer: Insurer) -> Iterator[Notice]:
    for position in insurer.positions:
        line = position.line or LINES["life"]
        given = sorted({name for part in position.liabilities for name in part.shocked_bases})
        if given and line is DISCRETIONARY:
            yield warning(
                f"The shocked cash flows of {quoted([position.item])} are not used. Discretionary "
                "benefits stay fixed in gross charges, and absorb by insurance.profit_share."
            )
        elif line.branch is Branch.HEALTH_LIFE and (
            unused := [name for name in given if f"health.slt.{SCENARIOS[name]}" not in MODULES]
        ):
            yield warning(
                f"The cash flows of {quoted([position.item])} under {quoted(unused)} are not used. "
                "Health catastrophes go by the exposures on the Catastrophe sheet."
            )
