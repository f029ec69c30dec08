"""Every underwriting sub-module as stakes, from the insurer's data and the charges it entered."""

from collections.abc import Mapping

from solvency.analyses.sizing.claims import sources_of
from solvency.analyses.sizing.life import RISKS, life_size
from solvency.analyses.sizing.non_life import (
    UNSPLIT_OWNER,
    catastrophe_size,
    lapse_size,
    premium_reserve_size,
)
from solvency.analyses.sizing.reserves import with_triangles
from solvency.analyses.sizing.sizes import NO_SIZE, Basis, RiskSize, is_within, pro_rata
from solvency.assumptions.overlay import Overlay, default_tree
from solvency.inputs.charges import MODULES, PARTS
from solvency.inputs.legal import SCENARIOS
from solvency.inputs.lines import LINES, Branch
from solvency.law.rulebook import Rulebook
from solvency.liabilities.insurance_risk import Stake
from solvency.market.risks import Risk
from solvency.market.states import InsuranceRisk
from solvency.notices import assumption
from solvency.problems import InputError, Problem
from solvency.standard_formula.business import Business, business_of
from solvency.standard_formula.calculator import UNDERWRITING, underwriting_workings
from solvency.standard_formula.life import LifeRisk, entered_part, lines_by_module
from solvency.standard_formula.natural import NATURAL
from solvency.standard_formula.results import NOTHING
from solvency.standard_formula.tree import Tree
from solvency.valuation.insurer import Insurer

# The modules whose parts are simulated apart, and the line that stands for each as a whole.
GROUPS = {
    "life": LINES["life"],
    "health.slt": LINES["health similar to life"],
    "health.non_slt": LINES["health"],
    "non_life": LINES["non-life"],
}
_WHOLES = ("health", *GROUPS)
_SCENARIO_OF = {part: scenario for scenario, part in SCENARIOS.items()}
_ENTERED = frozenset({Basis.CHARGE})


class Charges:
    """An entered charge scales the stakes below it, so they keep their split by risk and line."""

    def __init__(self, insurer: Insurer, rules: Rulebook, overlay: Overlay) -> None:
        # The report lists the figures that the formula read, and those read here are not such.
        self.insurer, self.rules, self._overlay = insurer, rules.unread(), overlay
        self.business = business_of(insurer.lines)
        self.life = LifeRisk(insurer, self.business, self.rules)
        given = {key: amount for key, amount, _ in insurer.charges if key.startswith(UNDERWRITING)}
        self.entered = {
            key: amount
            for key, amount in given.items()
            if not any(is_within(key, other) for other in given.keys() - {key})
        }
        workings = underwriting_workings(insurer, self.business, self.rules)
        self.tree = Tree(self.rules, workings, self.entered)
        self.sources = sources_of(insurer, self.rules, self.entered)
        if perils := self.sources.perils:  # which are drawn event by event, and have no stakes
            workings = {k: v for k, v in workings.items() if not is_within(NATURAL, k)}
            workings |= {f"{NATURAL}.{peril}": lambda: NOTHING for peril in perils}
        self._parts = Tree(
            self.rules, workings, {k: v for k, v in self.entered.items() if k not in _WHOLES}
        )

    def sizes(self, key: str) -> dict[str, RiskSize]:
        """Of the sub-modules of an underwriting module, by their keys."""
        if key not in _WHOLES:
            return {key: self._sub_module(key)}
        sizes = {name: size for part in PARTS[key] for name, size in self.sizes(part).items()}
        if key not in self.entered:
            return sizes
        notices = []
        if self.entered[key] and not self.combined(key, sizes):
            sizes = self._typical(key)
            text = f"With no data to split it by, the entered {key} is split as is typical."
            notices = [assumption(text)]
        factor = self.entered[key] and self.entered[key] / self.combined(key, sizes)
        return {
            name: self._as_entered(size.scaled(factor), key)._replace(notices=tuple(notices))
            for name, size in sizes.items()
        }

    def combined(self, key: str, sizes: Mapping[str, RiskSize]) -> float:
        """A module's charge, by the law's correlations."""
        return Tree(self.rules, {}, {k: size.charge for k, size in sizes.items()})[key].amount

    def lines_of(self, branch: Branch) -> list[Business]:
        return [each for line, each in self.business.items() if line.branch is branch]

    def scenario(self, key: str, life: LifeRisk) -> RiskSize:
        """Of one life scenario, by its key, or of lapses as a whole where that is entered."""
        module = next(each for each in GROUPS if is_within(key, each))
        part, lines = key.removeprefix(f"{module}."), lines_by_module(self.business)[module]
        risk = RISKS[part.partition(".")[0]]
        size = life_size(life, self.business, lines, _SCENARIO_OF.get(part, "mass lapse"), risk)
        if key not in self.entered:
            return size
        if size.charge <= 0:
            size = self._on_provisions(module, risk)
        return self._as_entered(size.scaled(self.entered[key] / size.charge), key)

    def _sub_module(self, key: str) -> RiskSize:
        module, _, part = key.rpartition(".")
        line = GROUPS.get(module, LINES["health"])
        if line.is_life:
            return self._life(key)
        lines, terms = self.lines_of(line.branch), (self.rules, self._overlay)
        if part == "catastrophe":
            return catastrophe_size(self.insurer, self.business, lines, key, self._parts, *terms)
        if part == "lapse":
            return lapse_size(lines, self._parts[key])
        drawn = [each.name for each in self.sources.drawn]
        size = premium_reserve_size(self.insurer, lines, *terms, drawn)
        size = with_triangles(size, self.insurer, lines, *terms)
        if key not in self.entered:
            return size
        size = size if size.charge else self._typical(module)[key]
        return self._as_entered(size.scaled(self.entered[key] / size.charge), key)

    def _life(self, key: str) -> RiskSize:
        """Of the three lapse scenarios, the worst after any cuts that shocked values give."""
        keys = (key,) if key in self.entered else PARTS[key] or (key,)
        sizes = [self.scenario(each, self.life) for each in keys]

        def severity(size: RiskSize) -> tuple[float, float]:
            cut = sum(stake.amount * (stake.cut or 0.0) for stake in size.stakes)
            return max(size.charge - cut, 0.0), size.charge

        worst = max(sizes, key=severity)
        notices = tuple(notice for size in sizes for notice in size.notices)
        return (worst if worst.charge > 0 else NO_SIZE)._replace(notices=notices)

    def _as_entered(self, size: RiskSize, key: str) -> RiskSize:
        shared = entered_part(self.insurer, key) or 0.0
        stakes = tuple(stake._replace(shared=shared) for stake in size.stakes)
        return RiskSize(size.charge, stakes, _ENTERED)

    def _on_provisions(self, module: str, risk: Risk) -> RiskSize:
        """A loss of 1 that no line is known to run."""
        lines = lines_by_module(self.business)[module]
        held = {k: v for line in lines for k, v in self.business[line].volumes.provisions.items()}
        amounts = pro_rata(1.0, held, UNSPLIT_OWNER)
        return RiskSize(
            1.0, tuple(Stake(k, InsuranceRisk(risk.key), v) for k, v in amounts.items())
        )

    def _typical(self, module: str) -> dict[str, RiskSize]:
        """In the proportions of the shipped factors for business that is not split by line."""
        if module not in GROUPS:
            return self._typical(
                "health.slt" if self.lines_of(Branch.HEALTH_LIFE) else "health.non_slt"
            )
        line, terms = GROUPS[module], self.insurer.assumptions.insurance
        if line.is_life:
            shipped = default_tree()["insurance"]["life"][line.key]
            return {
                f"{module}.{part}": self._on_provisions(module, risk).scaled(shipped[risk.key])
                for part, risk in RISKS.items()
                if risk.key in shipped and f"{module}.{part}" in MODULES
            }
        risk = InsuranceRisk(Risk.PREMIUM.key, line.key)
        charge = self.rules["premium_reserve.multiple"] * terms.non_life[line.key].premium
        if not charge:
            raise InputError(
                self.insurer.source,
                [
                    Problem(
                        self._overlay.place("insurance", "non_life", line.key, "premium"),
                        f"is 0, so the charge under {module} cannot be drawn. Remove it.",
                    )
                ],
            )
        return {f"{module}.premium_reserve": RiskSize(charge, (Stake(UNSPLIT_OWNER, risk, 1.0),))}
