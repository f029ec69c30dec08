"""Premium, reserve, lapse and catastrophe risk, by the line or position that bears them."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from solvency.analyses.sizing.claims import without_large_claims
from solvency.analyses.sizing.sizes import NO_SIZE, Basis, RiskSize, is_within, pro_rata
from solvency.assumptions.overlay import Overlay
from solvency.inputs.lines import Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.insurance_risk import Stake, catastrophe_factor, next_year
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.notices import assumption
from solvency.problems import quoted
from solvency.standard_formula.business import Business
from solvency.standard_formula.calculator import underwriting_workings
from solvency.standard_formula.non_life import LineRisk, line_risks, premium_reserve
from solvency.standard_formula.results import Charge
from solvency.standard_formula.tree import Tree
from solvency.valuation.insurer import Insurer

UNSPLIT_OWNER = "Business not split by line"
_BASES = {"entered": Basis.CHARGE, "computed": Basis.DATA, "estimated": Basis.DEFAULT}

_PROPERTY = ("fire and property", "non-life")
_MARINE, _CASUALTY = "marine aviation transport", "non-proportional casualty"
# The lines that bear each catastrophe, by the last part of its key. Any line bears the others.
_BEARERS = {
    **dict.fromkeys(("natural", "flood", "hail"), (*_PROPERTY, "other motor")),
    **dict.fromkeys(("windstorm", "earthquake", "subsidence", "fire"), _PROPERTY),
    **dict.fromkeys(("marine", "aviation"), (_MARINE,)),
    "non_proportional_property": ("non-proportional property",),
    "motor": ("motor liability",),
    "liability": ("general liability", _CASUALTY),
    "credit": ("credit and suretyship",),
    "other": (_MARINE, _CASUALTY, "non-proportional marine", "miscellaneous"),
}


def claims_owners(insurer: Insurer, each: Business) -> dict[str, float]:
    """The net claims outstanding, by position. What no position holds has an owner of its own."""
    volumes, whole = each.volumes, each.reserve_volume
    signed = {**volumes.provisions, **{k: -v for k, v in volumes.recoverables.items()}}
    claims = {k: v for k, v in signed.items() if not insurer.position(k).is_premium_provision}
    net = math.fsum(claims.values())
    owners = {k: v * min(whole / net, 1.0) for k, v in claims.items()} if net > 0 else {}
    if whole > max(net, 0.0) and not math.isclose(whole, net):
        owners[f"Claims outstanding: {each.line.name}"] = whole - max(net, 0.0)
    return owners


def premium_reserve_size(
    insurer: Insurer,
    lines: list[Business],
    rules: Rulebook,
    overlay: Overlay,
    drawn: Collection[str],
) -> RiskSize:
    """The large claims of the lines in `drawn` are simulated apart."""
    assumptions = insurer.assumptions
    risks = line_risks(lines, assumptions, rules)
    risks = [without_large_claims(r, insurer, rules) if r.line.name in drawn else r for r in risks]
    risks = [_with_stated(risk, overlay) for risk in risks]
    stakes, bases = [], set()
    for each, premium, reserve, regional, _ in risks:
        line, volumes = each.line, each.volumes
        for risk, deviation, owners in (
            (Risk.PREMIUM, premium, {next_year(line): each.premium_volume}),
            (Risk.RESERVE, reserve, claims_owners(insurer, each)),
        ):
            # The usual deviation is the one that is drawn.
            drawn = getattr(assumptions.insurance.non_life[line.key], risk.key)
            factor, unit = drawn and regional * deviation / drawn, InsuranceRisk(risk.key, line.key)
            stakes += [Stake(owner, unit, factor * volume) for owner, volume in owners.items()]
        is_guessed = volumes.deviations or (each.premium and not each.rows)
        bases.add(Basis.DEFAULT if is_guessed else Basis.DATA)
    working = premium_reserve(risks, assumptions, rules)
    return RiskSize(working.amount, tuple(stakes), frozenset(bases), working.notices)


def _with_stated(risk: LineRisk, overlay: Overlay) -> LineRisk:
    """A deviation that is set for the simulation itself comes before the formula's."""
    key = risk.line.key
    terms = overlay.assumptions.insurance.non_life[key]
    if overlay.is_set("insurance", "non_life", key, "premium"):
        risk = risk._replace(premium=terms.premium)
    if overlay.is_set("insurance", "non_life", key, "reserve"):
        risk = risk._replace(reserve=terms.reserve)
    return risk


def lapse_size(lines: Sequence[Business], charge: Charge) -> RiskSize:
    profits = {next_year(each.line): max(each.expected_profit, 0.0) for each in lines}
    amounts = pro_rata(charge.amount, profits, UNSPLIT_OWNER)
    stakes = tuple(Stake(k, InsuranceRisk(Risk.NON_LIFE_LAPSE.key), v) for k, v in amounts.items())
    notices = charge.working.notices if charge.working else ()
    return RiskSize(
        charge.amount, stakes, frozenset({_BASES.get(charge.source, Basis.DATA)}), notices
    )


def catastrophe_size(
    insurer: Insurer,
    business: Mapping[Line, Business],
    lines: Sequence[Business],
    key: str,
    tree: Tree,
    rules: Rulebook,
    overlay: Overlay,
) -> RiskSize:
    """`tree` holds the entered charges. A line's own factor comes before the law's on premiums."""
    stated = [
        each
        for each in lines
        if each.premium > 0
        and overlay.is_set("insurance", "non_life", each.line.key, "catastrophe")
    ]
    size = _from_charges(lines, key, tree)
    if not stated:
        return size
    if Basis.CHARGE in size.bases or _rests_on_exposures(insurer, key):
        text = (
            f"The catastrophe factor set for {quoted(each.line.name for each in stated)} counts "
            "only where the charges and exposures that you give leave the loss to be estimated."
        )
        return size._replace(notices=(*size.notices, assumption(text)))
    rest = {line: each for line, each in business.items() if each not in stated}
    tree = Tree(rules, underwriting_workings(insurer, rest, rules), {})
    size = _from_charges([each for each in lines if each not in stated], key, tree)
    terms, risk = insurer.assumptions.insurance, InsuranceRisk(Risk.CATASTROPHE.key)
    own = [
        Stake(next_year(each.line), risk, catastrophe_factor(each.volumes, terms) * each.premium)
        for each in stated
    ]
    by_factor = (RiskSize(stake.amount, (stake,), frozenset({Basis.DATA})) for stake in own)
    return as_independent([size, *by_factor])


def as_independent(sizes: Sequence[RiskSize]) -> RiskSize:
    """One driver serves all catastrophes, sized as if they were independent (Art. 119)."""
    charges = [size.charge for size in sizes]
    if not any(charges):
        return NO_SIZE
    return RiskSize(
        math.fsum(charges),
        tuple(stake for size in sizes for stake in size.stakes),
        frozenset(basis for size in sizes if size.charge for basis in size.bases),
        tuple(notice for size in sizes for notice in size.notices),
    ).scaled(math.hypot(*charges) / math.fsum(charges))


def _rests_on_exposures(insurer: Insurer, key: str) -> bool:
    of_health = {"benefits" in each.name or "costs" in each.name for each in insurer.exposures}
    of_health |= {False} if insurer.sums_insured or insurer.event_tables else set()
    return is_within(key, "health") in of_health


def _from_charges(lines: Sequence[Business], key: str, tree: Tree) -> RiskSize:
    """The whole is split as its events' variances are, and each event by premium."""
    whole = tree[key].amount
    events = {k: v for k, v in tree.charges.items() if is_within(k, key) and v.working}
    notices = tuple(n for v in events.values() if v.working for n in v.working.notices)
    variance = math.fsum(charge.amount**2 for charge in events.values())

    def stakes() -> Iterator[Stake]:
        for event, charge in events.items():
            names = _BEARERS.get(event.rpartition(".")[2])
            bearers = [e for e in lines if names is None or e.line.name in names] or lines
            premiums = {next_year(each.line): max(each.premium, 0.0) for each in bearers}
            part = charge.amount and whole * charge.amount**2 / variance
            for owner, amount in pro_rata(part, premiums, UNSPLIT_OWNER).items():
                yield Stake(owner, InsuranceRisk(Risk.CATASTROPHE.key), amount)

    bases = frozenset(_BASES[charge.source] for charge in events.values() if charge.amount)
    is_entered = any(charge.source == "entered" for charge in events.values())
    return RiskSize(
        whole, tuple(stakes()), bases | {Basis.CHARGE} if is_entered else bases, notices
    )
