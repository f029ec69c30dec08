"""What the simulation has at stake in each insurance risk, and where that size comes from."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solvency.analyses.sizing.charges import GROUPS, Charges
from solvency.analyses.sizing.claims import claims_model
from solvency.analyses.sizing.claims_review import review
from solvency.analyses.sizing.inflation import host_of, with_inflation
from solvency.analyses.sizing.life import RISKS, line_of
from solvency.analyses.sizing.non_life import as_independent
from solvency.analyses.sizing.sizes import Basis, RiskSize
from solvency.assumptions.overlay import Overlay
from solvency.inputs.lines import DISCRETIONARY, Branch
from solvency.law.rulebook import Rulebook
from solvency.liabilities.insurance_risk import OPERATIONS, Stake
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.notices import Notice, Notices, assumption, warning
from solvency.problems import joined
from solvency.standard_formula.calculator import UNDERWRITING
from solvency.standard_formula.life import lines_by_module, of_entered
from solvency.standard_formula.natural import NATURAL
from solvency.standard_formula.not_given import not_given
from solvency.standard_formula.operational import operational_loss
from solvency.valuation.claims import ClaimsModel
from solvency.valuation.insurer import Insurer

_CATASTROPHES = ("non_life.catastrophe", "health.catastrophe")
_BY_FACTORS = frozenset({Basis.DEFAULT})


class Sizing(NamedTuple):
    stakes: tuple[Stake, ...]
    bases: dict[Risk, tuple[Basis, ...]]  # the best first
    found: Notices
    charges: Charges | None = None  # None where the insurer's own data is not used
    claims: ClaimsModel | None = None

    def notices(self) -> Notices:
        """Not worked out with the stakes, since a stress case has no use for them."""
        return (*(_review(self.charges, self.claims) if self.charges else ()), *self.found)

    def source(self, risk: Risk) -> str:
        """In words. A market or credit risk has no stakes."""
        return joined([basis.value for basis in self.bases.get(risk, ())] or ["your positions"])


def sizing_of(insurer: Insurer, rules: Rulebook, overlay: Overlay) -> Sizing:
    if not insurer.assumptions.insurance.own_data:
        text = "With insurance.own_data off, insurance.inflation is not used."
        unused = (warning(text),) if overlay.is_set("insurance", "inflation") else ()
        return _gathered([RiskSize(0.0, tuple(insurer.stakes), _BY_FACTORS)], unused)
    charges = Charges(insurer, rules, overlay)
    sizes = {key: size for name in UNDERWRITING for key, size in charges.sizes(name).items()}
    found, notices = [], list(_superseded(charges, sizes, overlay))
    notices += (notice for size in sizes.values() for notice in size.notices)
    for module in GROUPS:
        if stated := _stated_law(charges, module, overlay):
            text = f"Inflation is not drawn apart under {module}, since {stated} is set."
            notices += (
                [assumption(text)] if insurer.assumptions.insurance.inflation.volatility else []
            )
        else:
            sizes[host_of(module)], inflation = with_inflation(charges, module, sizes)
            found.append(inflation)
    found.append(as_independent([sizes.pop(key) for key in _CATASTROPHES if key in sizes]))
    found += [*sizes.values(), _beyond_the_formula(insurer), operational := _operational(charges)]
    sizing = _gathered(found, (*notices, *operational.notices))
    bases = dict(sizing.bases)
    for source in charges.sources.drawn:
        risk = Risk.CATASTROPHE if source.is_event else Risk.LARGE_CLAIMS
        bases[risk] = tuple(b for b in Basis if b is Basis.DATA or b in bases.get(risk, ()))
    model = claims_model(insurer, charges.business, charges.sources, sizing.stakes)
    return sizing._replace(bases=bases, charges=charges, claims=model)


def _gathered(sizes: Iterable[RiskSize], notices: Notices) -> Sizing:
    stakes: list[Stake] = []
    bases: dict[Risk, set[Basis]] = defaultdict(set)
    for size in sizes:
        for stake in filter(lambda stake: stake.amount, size.stakes):
            stakes.append(stake)
            bases[Risk.of(stake.risk)] |= size.bases
    ranked = {risk: tuple(b for b in Basis if b in found) for risk, found in bases.items()}
    typical = (r for r in Risk if Basis.DEFAULT in ranked.get(r, ()) and r is not Risk.INFLATION)
    if labels := [risk.label.lower() for risk in typical]:
        text = f"Typical business stands in for all or part of these risks: {joined(labels)}."
        notices += (assumption(text),)
    return Sizing(tuple(stakes), ranked, notices)


def _stated_law(charges: Charges, module: str, overlay: Overlay) -> str | None:
    """A key by which the user has set the law of the risk that holds inflation, if any."""
    whole = GROUPS[module]
    if overlay.is_set("insurance", "inflation"):
        return None
    for line in charges.business:
        if whole.is_life and line.is_life:
            is_ours = (line.branch is Branch.HEALTH_LIFE) == (whole.branch is Branch.HEALTH_LIFE)
            keys = [("life", line.key, "expense"), ("skew", "expense")] if is_ours else []
        elif line.branch is whole.branch:
            keys = [("non_life", line.key, risk) for risk in ("premium", "reserve")]
        else:
            keys = []
        for key in keys:
            if overlay.is_set("insurance", *key):
                return ".".join(("insurance", *key))
    return None


def _superseded(charges: Charges, sizes: dict[str, RiskSize], overlay: Overlay) -> Iterator[Notice]:
    """Life factors that the user has set, where something better sizes the risk."""
    keys = [
        f"insurance.life.{line.key}.{risk.key}"
        for module, lines in lines_by_module(charges.business).items()
        for part, risk in RISKS.items()
        if (size := sizes.get(f"{module}.{part}")) and size.bases - _BY_FACTORS
        for line in lines
        if overlay.is_set("insurance", "life", line.key, risk.key)
    ]
    if keys:
        yield assumption(
            f"Entered charges and the insurer's data come before {joined(keys)}, which counts only "
            "where they are missing."
        )


def _beyond_the_formula(insurer: Insurer) -> RiskSize:
    """Factors that the user has set for risks on which the formula has no charge."""

    def is_beyond(stake: Stake) -> bool:
        line = line_of(insurer, stake.owner)
        is_health = line is not None and line.branch is Branch.HEALTH_LIFE
        return line is DISCRETIONARY or (is_health and Risk.of(stake.risk) is Risk.LIFE_CATASTROPHE)

    return RiskSize(0.0, tuple(filter(is_beyond, insurer.stakes)), _BY_FACTORS)


def _operational(charges: Charges) -> RiskSize:
    """With no cap, since that is a share of the formula's own result."""
    insurer, risk = charges.insurer, InsuranceRisk(Risk.OPERATIONAL.key)
    for key, amount, _ in insurer.charges:
        if key == Risk.OPERATIONAL.key:
            return RiskSize(amount, (Stake(OPERATIONS, risk, amount),), frozenset({Basis.CHARGE}))
    factors = insurer.assumptions.insurance.operational
    loss = operational_loss(charges.business, insurer, charges.rules, lambda k: getattr(factors, k))
    stakes = (Stake(OPERATIONS, risk, loss.amount),)
    return RiskSize(loss.amount, stakes, frozenset({Basis.DATA}), loss.notices)


def _review(charges: Charges, claims: ClaimsModel | None) -> Iterator[Notice]:
    """What the formula says of the same charges."""
    insurer, tree = charges.insurer, charges.tree
    for module in UNDERWRITING:
        tree[module]
    yield from not_given(insurer, charges.business, tree.charges)
    yield from review(charges, claims)
    for peril in charges.sources.perils:
        charge = tree.charges.get(f"{NATURAL}.{peril}")
        if charge and charge.working and peril not in insurer.event_tables:
            yield from charge.working.notices
    if insurer.profit_sharing.share:
        yield from of_entered(insurer, (key for key, amount in charges.entered.items() if amount))
    for key, _, place in insurer.charges:
        if key.startswith(UNDERWRITING) and key not in charges.entered:
            whole = next(each for each in charges.entered if key.startswith(f"{each}."))
            yield warning(f"{place}: {key} is not used, since {whole} is entered as a whole.")
