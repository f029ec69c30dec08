"""Which figure goes in which cell of the capital templates."""

import math

from solvency.analyses.assessment import Assessment
from solvency.inputs.charges import BASIC_MODULES, PARTS
from solvency.inputs.legal import OWN_FUNDS
from solvency.law.rulebook import CURRENT
from solvency.reporting.capital.template_layout import Filled, Key, Linked
from solvency.reporting.capital.terms import BENEFITS, NOT_APPROVED
from solvency.simulation.results import Attribution
from solvency.standard_formula.calculator import PROVISIONS, TAXES
from solvency.standard_formula.results import Charge, Formula, Tiers

_Amounts = dict[Key, float | Linked]

_TIERS = ("C0020", "C0030", "C0040", "C0050")
_OUT_OF_THE_RESERVE = ("R0710", "R0720", "R0740")
_ON_TOP = {
    "R0120": "ring_fenced",
    "R0130": "operational",
    "R0140": PROVISIONS,
    "R0150": TAXES,
    "R0160": "occupational_pensions",
    "R0210": "add_on",
}
_MARKET = {
    "R0100": "market.interest",
    "R0110": "market.interest.down",
    "R0120": "market.interest.up",
    "R0200": "market.equity",
    "R0210": "market.equity.type_1",
    "R0250": "market.equity.type_2",
    "R0291": "market.equity.infrastructure_corporate",
    "R0292": "market.equity.infrastructure",
    "R0300": "market.property",
    "R0400": "market.spread",
    "R0410": "market.spread.bonds",
    "R0420": "market.spread.credit_derivatives",
    "R0450": "market.spread.securitisations",
    "R0500": "market.concentration",
    "R0600": "market.currency",
    "R0800": "market",
}
_CONCENTRATION_BASE = "Assets in the calculation base"
_MCR_LINES = {
    "medical expense": "R0020",
    "income protection": "R0030",
    "workers compensation": "R0040",
    "motor liability": "R0050",
    "other motor": "R0060",
    "marine aviation transport": "R0070",
    "fire and property": "R0080",
    "general liability": "R0090",
    "credit and suretyship": "R0100",
    "legal expenses": "R0110",
    "assistance": "R0120",
    "miscellaneous": "R0130",
    "non-proportional health": "R0140",
    "non-proportional casualty": "R0150",
    "non-proportional marine": "R0160",
    "non-proportional property": "R0170",
}
_MCR_LIFE = {
    "guaranteed": "R0210",
    "discretionary": "R0220",
    "unit_linked": "R0230",
    "other": "R0240",
}


def _column(column: str, amounts: dict[str, float]) -> _Amounts:
    return {(row, column): amount for row, amount in amounts.items()}


def _added(amounts: _Amounts, *keys: Key) -> Linked:
    values = [each.value if isinstance(each, Linked) else each for each in map(amounts.get, keys)]
    total = math.fsum(value or 0.0 for value in values)
    return Linked(total, "+".join(f"{{{n}}}" for n in range(len(keys))), keys)


def own_funds(formula: Formula) -> Filled:
    funds = formula.own_funds
    items = dict.fromkeys((kind.row for kind in OWN_FUNDS.values()), Tiers()) | funds.items
    amounts = _column("C0060", {row: items.pop(row).total for row in _OUT_OF_THE_RESERVE})
    amounts["R0700", "C0060"] = funds.excess
    amounts["R0220", "C0010"] = items.pop("R0220").total
    items["R0390"] = items.pop("R0400")
    items |= {"R0290": funds.basic, "R0510": funds.basic}
    items |= {"R0540": funds.for_scr, "R0550": funds.for_mcr}
    for row, tiers in items.items():
        amounts |= {(row, column): amount for column, amount in zip(_TIERS, tiers, strict=True)}
    amounts |= _column("C0010", {"R0580": formula.scr, "R0600": formula.minimum.mcr})
    for row, ratio, *parts in (
        ("R0620", formula.scr_ratio, "R0540", "R0580"),
        ("R0640", formula.mcr_ratio, "R0550", "R0600"),
    ):
        keys = tuple((part, "C0010") for part in parts)
        amounts[row, "C0010"] = Linked(ratio, 'IF({1}>0,{0}/{1},"n/a")', keys)
    notes = ["Capital that the input does not itemise is in the reconciliation reserve."]
    if funds.ancillary.total:
        notes.append("The input gives no kind for ancillary own funds, so they are all on R0390.")
    return Filled("S.23.01.01", "Own funds", amounts, tuple(notes))


def standard_formula(assessment: Assessment) -> Filled:
    formula = assessment.legal.formula
    charges = {key: charge.amount for key, charge in formula.charges.items()}
    basic = {f"R00{n}0": charges[key] for n, key in enumerate(BASIC_MODULES, 1)}
    basic["R0070"] = charges["intangible"]
    basic["R0060"] = formula.bscr - math.fsum(basic.values())
    amounts = _column("C0110", basic)
    amounts |= _column("C0100", {row: charges[key] for row, key in _ON_TOP.items()})
    amounts["R0220", "C0100"], amounts["R0640", "C0130"] = formula.scr, charges[TAXES]
    if formula.charges[TAXES].source != "entered":
        total = assessment.sheet.total
        owed = total("deferred tax liability") - total("deferred tax asset")
        reversed_tax = max(charges[TAXES], -max(owed, 0.0))
        amounts |= _column("C0130", {"R0650": reversed_tax, "R0660": charges[TAXES] - reversed_tax})
    return Filled("S.25.01.21", "Solvency Capital Requirement, standard formula", amounts)


def simulation(assessment: Assessment, attribution: Attribution) -> Filled:
    def alone(*modules: str) -> float:
        return math.fsum(risk.stand_alone for risk in attribution.risks if risk.module in modules)

    before, after = assessment.capital.scr.value, assessment.simulated.scr_after_tax
    benefits = math.fsum(r.contribution for r in attribution.risks if r.name == BENEFITS)
    life = "R0400" if assessment.legal.formula.rules == CURRENT else "R0370"
    risks = {
        "R0070": alone("Market", "Credit", "Inflation"),
        "R0310": alone("Non-life and health"),
        life: alone("Life"),
        "R0480": alone("Operational"),
        "R0500": alone("Offsets") - benefits,
    }
    saving = before - benefits - math.fsum(risks.values())
    amounts = _column("C0010", risks | {"R0020": saving})
    amounts |= _column("C0100", {"R0060": saving, "R0300": benefits, "R0310": after - before})
    amounts["R0110", "C0100"] = _added(amounts, *((row, "C0010") for row in risks))
    keys = [(row, "C0100") for row in ("R0110", "R0060", "R0300", "R0310")]
    amounts["R0030", "C0010"] = _added(amounts, *keys[:-1])
    amounts["R0040", "C0010"] = amounts["R0200", "C0100"] = _added(amounts, *keys)
    note = (
        f"{NOT_APPROVED} Each risk type is a sum of stand-alone risks, so all diversification is "
        "on R0020 and R0060, and the types' diversified rows are blank. Other risk is the spread "
        "earned over the year. No capital add-on is included."
    )
    return Filled("S.25.05.21", "Solvency Capital Requirement, simulated", amounts, (note,))


def market_risk(formula: Formula) -> Filled:
    charges, amounts = formula.charges, _Amounts()
    rows = {row: charges[key] for row, key in _MARKET.items() if key in charges}
    rows = {row: charge for row, charge in rows.items() if charge.is_given}
    if "R0600" in rows:
        rows |= _currency_directions(rows["R0600"])
    # No shock moves the discretionary benefits, but it is they that absorb the loss.
    benefits = formula.discretionary_benefits if formula.entered_shares["market"] else 0.0
    for row, (gross, net, working) in rows.items():
        amounts[row, "C0060"], amounts[row, "C0080"] = net, gross
        if working and (shocked := working.shocked):
            before, after = shocked.liabilities + benefits, shocked.liabilities_after + benefits
            values = shocked.assets, before, shocked.assets_after, after, after - (gross - net)
            columns = ("C0020", "C0030", "C0040", "C0070", "C0050")
            amounts |= {(row, c): value for c, value in zip(columns, values, strict=True)}
    if "R0500" in rows and (working := rows["R0500"].working):
        for each in working.inputs:
            if each.label == _CONCENTRATION_BASE:
                amounts["R0500", "C0020"] = each.value
    market = charges["market"]
    if market.working:
        note = f"Market risk was {market.source} as a whole, so it has no parts."
    else:
        parts = [charges[key] for key in PARTS["market"]]
        amounts["R0700", "C0060"] = market.net - math.fsum(part.net for part in parts)
        amounts["R0700", "C0080"] = market.amount - math.fsum(part.amount for part in parts)
        note = (
            "A gain in one currency does not offset a loss in another, so a charge can exceed the "
            "fall in assets less liabilities. The template's finer classes are not shown."
        )
    return Filled("S.26.01.01", "Market risk", amounts, (note,))


def _currency_directions(charge: Charge) -> dict[str, Charge]:
    """The charge by the direction that hurts, with its balances where all currencies agree."""
    inputs = charge.working.inputs if charge.working else ()
    losses = {
        row: math.fsum(max(each.value, 0.0) for each in inputs if verb in each.label.split())
        for row, verb in (("R0610", "rises"), ("R0620", "falls"))
    }
    hurting = {row: loss for row, loss in losses.items() if loss and charge.amount}
    working = charge.working if len(hurting) == 1 else None
    return {
        row: Charge(loss, loss * charge.net / charge.amount, working)
        for row, loss in hurting.items()
    }


def minimum_capital(formula: Formula) -> Filled:
    minimum = formula.minimum
    if minimum.notional:
        code, columns = "S.28.02.01", ("C0030", "C0040", "C0080", "C0110", "C0120", "C0130")
    else:
        code, columns = "S.28.01.01", ("C0020", "C0030", "C0040", "C0050", "C0060", "C0070")
    provisions, premiums, life, life_provisions, at_risk, overall = columns
    amounts: _Amounts = {("R0010", "C0010"): minimum.non_life, ("R0200", life): minimum.life}
    notes = []
    for line in minimum.lines:
        if row := _MCR_LINES.get(line.line.name):
            amounts[row, provisions], amounts[row, premiums] = line.provisions, line.premium
        elif line.amount:
            notes.append(f"R0010 includes {line.line.name} business that is not split by line.")
    volumes = minimum.life_volumes
    amounts |= _column(life_provisions, {row: volumes[key] for key, row in _MCR_LIFE.items()})
    amounts["R0250", at_risk] = volumes["capital_at_risk"]
    amounts["R0300", overall] = _added(amounts, ("R0010", "C0010"), ("R0200", life))
    figures = formula.scr, minimum.cap, minimum.floor, minimum.combined, minimum.absolute_floor
    amounts |= _corridor(
        "R0300 R0310 R0320 R0330 R0340 R0350 R0400", overall, *figures, minimum.mcr
    )
    for column, (linear, *others) in zip(
        ("C0140", "C0150"), minimum.notional.values(), strict=False
    ):
        amounts["R0500", column] = linear
        amounts |= _corridor("R0500 R0510 R0520 R0530 R0540 R0550 R0560", column, *others)
    return Filled(code, "Minimum Capital Requirement", amounts, tuple(notes))


def _corridor(rows: str, column: str, *figures: float) -> _Amounts:
    """`rows` start at the linear MCR, and `figures` at the SCR that follows it."""
    linear, *keys = ((row, column) for row in rows.split())
    _, cap, floor, combined, absolute, mcr = keys
    values = dict(zip(keys, figures, strict=True))
    return {
        **values,
        combined: Linked(values[combined], "MIN(MAX({0},{1}),{2})", (linear, floor, cap)),
        mcr: Linked(values[mcr], "MAX({0},{1})", (combined, absolute)),
    }
