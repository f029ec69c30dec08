"""The simulation against the standard formula, risk by risk."""

import math
from typing import NamedTuple

from solvency.analyses.assessment import Assessment
from solvency.inputs.charges import MODULES
from solvency.reporting.capital.terms import BENEFITS, Terms
from solvency.reporting.document.charts import Bars
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Cell,
    Chapter,
    Column,
    Paragraph,
    Row,
    Table,
    difference,
    sum_from,
)
from solvency.reporting.document.formats import SHARE, Format
from solvency.simulation.results import Attribution
from solvency.standard_formula.calculator import PROVISIONS, TAXES
from solvency.standard_formula.results import Formula

_SHEET = "Comparison"
_GAPS = 3
_FORMULA, _SIMULATION = 1, 2  # columns


class _Match(NamedTuple):
    label: str
    charges: tuple[str, ...]  # of the formula
    risks: tuple[str, ...]  # of the simulation
    reason: str  # how the two methods differ


class _Pair(NamedTuple):
    label: str
    formula: float
    simulation: float
    reason: str


def _market(label: str, key: str, reason: str) -> _Match:
    return _Match(label, (f"market.{key}",), (label,), reason)


def _life(label: str, *keys: str) -> _Match:
    charges = tuple(f"{module}.{key}" for module in ("life", "health.slt") for key in keys)
    reason = (
        "The formula applies the law's stress to life and to health business apart; the "
        "simulation draws one loss for both, and counts any inflation apart."
    )
    return _Match(label, tuple(key for key in charges if key in MODULES), (label,), reason)


_FIXED_FALL = (
    "The formula applies a fixed shock at once; the simulation runs for a year, with its own "
    "drift and volatility."
)
_WITHOUT_OFFSET = {
    "Spread earned": "The formula's shocks come at once, so nothing is earned.",
    "Volatility adjustment": "It follows spreads in the simulation; the formula holds it fixed.",
}
_MATCHES = (
    _market(
        "Interest rates",
        "interest",
        "The formula takes the worse of two set curves; the simulation moves both level and "
        "slope, lets rates fall below zero, and can move a pegged currency's with its anchor's.",
    ),
    _market("Equity", "equity", _FIXED_FALL),
    _Match("Implied volatility", (), ("Implied volatility",), "The formula has no such risk."),
    _market("Property", "property", _FIXED_FALL),
    _market(
        "Currency",
        "currency",
        "The formula moves each currency against the insurer and adds the losses up; the "
        "simulation gives each a volatility, and lets them diversify.",
    ),
    _market(
        "Credit spreads",
        "spread",
        "The formula's factors by rating and duration cover bond defaults too; the simulation "
        "revalues at wider spreads and counts defaults apart.",
    ),
    _Match(
        "Government credit",
        (),
        ("Government credit",),
        "The formula exempts the EEA's governments; the simulation lets their spreads widen, and "
        "lets them default.",
    ),
    _Match(
        "Downgrades",
        (),
        ("Downgrades",),
        "The formula counts them within its charge for spreads.",
    ),
    _Match(
        "Defaults and concentration",
        ("default", "market.concentration"),
        (
            "Single shares",
            "Defaults",
        ),
        "The formula charges counterparties and large holdings; the simulation draws the defaults "
        "of all debtors, bond issuers included, and named shares' own returns.",
    ),
    _life("Longevity", "longevity"),
    _life("Mortality", "mortality"),
    _life("Morbidity", "disability"),
    _life("Revision", "revision"),
    _life("Lapse", "lapse"),
    _life("Expense", "expense"),
    _life("Life catastrophe", "catastrophe"),
    _Match(
        "Premium and reserve",
        ("non_life.premium_reserve", "health.non_slt.premium_reserve"),
        ("Premium", "Large claims", "Reserve"),
        "The formula's charge already diversifies between premium and reserve risk; the simulated "
        "figure is the sum of the two, with any inflation counted apart.",
    ),
    _Match(
        "Inflation",
        (),
        ("Inflation",),
        "The formula holds it within premium, reserve and expense risk; the simulation takes it "
        "out of those, and lets it move with interest rates.",
    ),
    _Match(
        "Non-life lapse",
        ("non_life.lapse", "health.non_slt.lapse"),
        ("Non-life lapse",),
        "The formula takes a share of the expected profit; the simulation draws that loss only "
        "where it uses the insurer's own data.",
    ),
    _Match(
        "Catastrophe",
        ("non_life.catastrophe", "health.catastrophe"),
        ("Catastrophe",),
        "The formula adds up set events; the simulation draws one loss for them all.",
    ),
    _Match("Intangible assets", ("intangible",), (), "The simulation has no such risk."),
    _Match(
        "Operational",
        ("operational",),
        ("Operational",),
        "The formula takes factors on volumes, up to a cap; the simulation draws a loss.",
    ),
)


def chapter(assessment: Assessment, attribution: Attribution, terms: Terms) -> Chapter:
    formula, money = assessment.legal.formula, terms.money
    after = assessment.simulated.scr_after_tax
    gap = after - formula.scr
    text = (
        "The standard formula SCR is after the loss absorbency of deferred taxes. On that footing "
        f"the simulated SCR is {money.phrase(after, terms.simulated)}, against the formula's "
        f"{money.phrase(formula.scr)}"
    )
    if formula.scr > 0:
        text += f", or {SHARE.text(abs(gap) / formula.scr)} {'more' if gap > 0 else 'less'}"
    pairs = _pairs(formula, attribution)
    causes = [*pairs, *_reliefs(assessment, attribution, pairs)]
    largest = sorted(causes, key=lambda pair: -abs(pair.simulation - pair.formula))[:_GAPS]
    sentences = [
        f"{label}: {money.format.text(ours)} in the formula, "
        f"{terms.simulated.text(simulated)} in the simulation. {reason}"
        for label, ours, simulated, reason in largest
        if terms.simulated.text(simulated - ours) != terms.simulated.text(0)
    ]
    blocks: list[Block] = [Paragraph(text + (". The largest gaps:" if sentences else "."))]
    blocks += [Bullets(sentences)] if sentences else []
    blocks += [_chart(pairs, terms)] if pairs else []
    return Chapter("Simulation against formula", [*blocks, table(assessment, attribution, terms)])


def _pairs(formula: Formula, attribution: Attribution) -> list[_Pair]:
    """A module that has no parts takes the place of the risks that it would have had."""
    charges = formula.charges
    alone = {risk.name: risk.stand_alone for risk in attribution.risks if not risk.is_offset}

    def whole(key: str) -> str:
        return key if key in charges else whole(key.rpartition(".")[0])

    groups: dict[str, tuple[set[str], list[str], str]] = {}
    for label, keys, risks, reason in _MATCHES:
        if not keys:
            groups[label] = set(), list(risks), reason
        for key in keys:
            name, why = label, reason
            if (own := whole(key)) != key and charges[own].amount:
                name = f"{MODULES[own.partition('.')[0]].label}, whole"
                why = (
                    f"The formula's charge was {charges[own].source} as a whole, and is already "
                    "diversified; the simulated risks are not split in the same way."
                )
            group = groups.setdefault(name, (set(), [], why))
            group[0].add(own)
            group[1].extend(risks if key == keys[0] else ())
    pairs = [
        _Pair(
            name,
            math.fsum(charges[key].amount for key in keys),
            math.fsum(alone.pop(risk, 0.0) for risk in risks),
            reason,
        )
        for name, (keys, risks, reason) in groups.items()
    ]
    pairs += [
        _Pair(name, 0.0, value, "The formula has no such risk.") for name, value in alone.items()
    ]
    return [pair for pair in pairs if pair.formula or pair.simulation]


def _reliefs(assessment: Assessment, attribution: Attribution, pairs: list[_Pair]) -> list[_Pair]:
    """The steps from the sum of the risks to the SCR before tax."""
    formula = assessment.legal.formula
    charges = {key: charge.amount for key, charge in formula.charges.items()}
    offsets = {risk.name: risk.contribution for risk in attribution.risks if risk.is_offset}
    benefits = offsets.pop(BENEFITS, 0.0)
    steps = [
        _Pair(
            "Diversification",
            formula.bscr + charges["operational"] - math.fsum(pair.formula for pair in pairs),
            attribution.diversification,
            "The formula nests the law's matrices and adds operational risk in full; the "
            "simulation joins all risks at once, and larger risks have more to save.",
        ),
        *(_Pair(name, 0.0, amount, _WITHOUT_OFFSET[name]) for name, amount in offsets.items()),
        _Pair(
            BENEFITS,
            charges[PROVISIONS],
            benefits,
            "The formula cuts benefits shock by shock; the simulation, once for each scenario.",
        ),
        *(
            _Pair(MODULES[key].label, charges[key], 0.0, "The simulation leaves it out.")
            for key in ("ring_fenced", "occupational_pensions", "add_on")
        ),
    ]
    return [step for step in steps if step.formula or step.simulation]


def table(assessment: Assessment, attribution: Attribution, terms: Terms) -> Table:
    formula = assessment.legal.formula
    pairs = _pairs(formula, attribution)
    rows = [Row(pair[:3]) for pair in pairs]

    def sums(label: str, first: int) -> tuple[Cell, ...]:
        return label, sum_from(rows, first, _FORMULA), sum_from(rows, first, _SIMULATION)

    rows.append(Row(sums("Sum of risks", 0), "subtotal"))
    rows += [Row(step[:3]) for step in _reliefs(assessment, attribution, pairs)]
    rows.append(Row(sums("SCR before tax absorbency", len(pairs)), "subtotal"))
    relief = assessment.simulated.scr_after_tax - assessment.capital.scr.value
    rows.append(Row(("Deferred taxes", formula.charges[TAXES].amount, relief)))
    rows.append(Row(sums("SCR after tax absorbency", len(rows) - 2), "total"))
    rows = [
        row._replace(cells=(*row.cells, difference(rows, n, _SIMULATION, _FORMULA)))
        for n, row in enumerate(rows)
    ]
    columns = (
        Column("risk", "Risk", 38),
        Column("standard_formula", "Standard formula", 18, terms.money.format),
        Column("simulation", "Simulation", 16, terms.simulated),
        Column("gap", "Gap", 16, Format(terms.simulated.decimals, signed=True)),
    )
    note = (
        "Each risk stands alone, and health is counted with the life or non-life risk that it "
        "resembles, unless it was given as a whole. The simulation holds just its SCR as capital, "
        f"so its investments are {SHARE.text(assessment.capital.investment_scale)} of those that "
        "the formula shocks."
    )
    return Table("Risk by risk", terms.money.label, columns, rows, (note,), _SHEET, dense=True)


def _chart(pairs: list[_Pair], terms: Terms) -> Bars:
    scaled, divisor = terms.money.for_chart(max(max(p.formula, p.simulation) for p in pairs))
    series = {
        "Standard formula": [pair.formula / divisor for pair in pairs],
        "Simulation": [pair.simulation / divisor for pair in pairs],
    }
    labels = [pair.label for pair in pairs]
    return Bars("Stand-alone risks, both ways", _SHEET, scaled.label, scaled.format, labels, series)
