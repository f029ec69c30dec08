"""The legal MCR (Art. 248-253)."""

import math

from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED, WITH_PROFIT, Line
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, Notices, assumption, warning
from solvency.standard_formula.business import UNSPLIT, Business, holds_all_capital_at_risk
from solvency.standard_formula.euro import from_euros
from solvency.standard_formula.results import LineMinimum, Minimum, NotionalMinimum
from solvency.valuation.insurer import Insurer

_LIFE_PARTS = {
    WITH_PROFIT: "guaranteed",
    DISCRETIONARY: "discretionary",
    UNIT_LINKED: "unit_linked",
}
# Classes 10 to 15 of the Directive's Annex I, as far as lines of business show them.
_LIABILITY_CLASSES = ("motor liability", "general liability", "credit and suretyship", "non-life")
# A non-life insurer can owe these too, from its claims.
_NOT_ONLY_LIFE = ("annuities", "health similar to life")


def corridor(linear: float, scr: float, rules: Rulebook) -> tuple[float, float, float]:
    """The cap, the floor, and the linear MCR held between them (Art. 248(2))."""
    cap, floor = (rules[f"mcr.corridor.{end}"] * scr for end in ("cap", "floor"))
    return cap, floor, min(max(linear, floor), cap)


class MinimumCapital:
    """Its parts that do not depend on the SCR are worked out at once, with their `notices`."""

    def __init__(self, insurer: Insurer, business: dict[Line, Business], rules: Rulebook) -> None:
        self._insurer, self._rules = insurer, rules
        self._business = {
            line: each
            for line, each in business.items()
            if each.provisions or each.volumes.gross or each.premium or each.rows
        }
        lines = [self._line(each) for line, each in self._business.items() if not line.is_life]
        self._lines = tuple(line for line, _ in lines)
        self._life, of_life = self._life_volumes()
        self._floors, of_floors = self._absolute_floors()
        self.notices = (*(each for _, found in lines for each in found), *of_life, *of_floors)

    def given(self, scr: float, add_on: float) -> Minimum:
        """`scr` includes the add-on."""
        non_life = math.fsum(line.amount for line in self._lines)
        life = math.fsum(self._rules[f"mcr.life.{k}"] * v for k, v in self._life.items() if v)
        floors, notional = self._floors, {}
        if len(floors) > 1 and non_life + life > 0:
            for name, linear in (("non_life", non_life), ("life", life)):
                part = scr * linear / (non_life + life)
                cap, floor, combined = corridor(linear, part, self._rules)
                mcr = max(combined, floors[name])
                own = (scr - add_on) * linear / (non_life + life)
                notional[name] = NotionalMinimum(
                    linear, own, cap, floor, combined, floors[name], mcr
                )
        held = corridor(non_life + life, scr, self._rules)
        floor = math.fsum(floors.values())
        return Minimum(self._lines, self._life, non_life, life, *held, floor, notional)

    def _line(self, each: Business) -> tuple[LineMinimum, list[Notice]]:
        premium, texts = each.given("written_premium"), []
        is_nil = each.line in UNSPLIT and each.given("best_estimate") == 0
        if premium is None and is_nil and self._is_filed:
            premium = 0.0  # S.28 leaves nothing out
        if premium is None:
            premium = each.given("last_premium", "premium")
            premium = each.premium if premium is None else premium
            if premium:
                texts.append("Where no written premium is given, the MCR uses the earned one.")
        if each.line in UNSPLIT:
            typical = self._insurer.assumptions.formula.unsplit_mcr[each.line.key]
            factors = typical.provisions, typical.premium
            if premium or each.provisions > 0:
                texts.append(
                    "The linear MCR uses the factors of a typical mix of lines for "
                    f"{each.line.name} business that is not split by line."
                )
        else:
            prefix = f"mcr.{each.line.key}"
            factors = self._rules[f"{prefix}.provisions"], self._rules[f"{prefix}.premium"]
        provisions, premium = max(each.provisions, 0.0), max(premium, 0.0)
        amount = factors[0] * provisions + factors[1] * premium
        return LineMinimum(each.line, provisions, premium, amount), list(map(assumption, texts))

    @property
    def _is_filed(self) -> bool:
        return any(each.given("written_premium") is not None for each in self._business.values())

    def _life_volumes(self) -> tuple[dict[str, float], Notices]:
        volumes = dict.fromkeys([*_LIFE_PARTS.values(), "other"], 0.0)
        lines = [each for line, each in self._business.items() if line.is_life]
        for each in lines:
            volumes[_LIFE_PARTS.get(each.line, "other")] += each.provisions
        volumes["capital_at_risk"], notices = self._capital_at_risk(lines)
        return {name: max(volume, 0.0) for name, volume in volumes.items()}, notices

    def _capital_at_risk(self, lines: list[Business]) -> tuple[float, Notices]:
        stated = math.fsum(each.given("capital_at_risk") or 0.0 for each in lines)
        if holds_all_capital_at_risk(self._business):
            return stated, ()
        # Lines that give their provisions for the MCR and no capital at risk have none.
        blank = [each for each in lines if each.given("capital_at_risk", "best_estimate") is None]
        # The amount at which the law's catastrophe would cost what the simulation's does.
        typical = self._insurer.assumptions.insurance.life
        loss = math.fsum(typical[e.line.key].life_catastrophe * abs(e.provisions) for e in blank)
        rise = loss and self._rules["catastrophe.life"]
        if not rise:
            return stated, ()
        text = (
            f"Where it is not given, the capital at risk is estimated at {loss / rise:,.0f} for "
            "the linear MCR. Give it on the Underwriting sheet."
        )
        return stated + loss / rise, (assumption(text),)

    def _absolute_floors(self) -> tuple[dict[str, float], Notices]:
        """The absolute floor of each activity. A composite's are added up (Art. 253)."""
        names = {line.name for line in self._business if not line.is_life}
        # S.28 puts the annuities of a non-life insurer on a life row, with no such provisions.
        life = {
            line.name
            for line, each in self._business.items()
            if line.is_life and (each.volumes.gross or each.premium or not names)
        }
        kinds = {}
        if names or not life:
            kinds["non_life"] = "liability" if names & set(_LIABILITY_CLASSES) else "non_life"
        if life - set(_NOT_ONLY_LIFE if names else ()):
            kinds["life"] = "life"
        if names and not life and all(name.startswith("non-proportional") for name in names):
            kinds["non_life"] = "reinsurance"
        euros = {name: self._rules[f"mcr.floor_eur.{kind}"] for name, kind in kinds.items()}
        total, floor = math.fsum(euros.values()), self._insurer.mcr_floor
        notices: Notices = ()
        if floor is None:
            floor, notices = from_euros(total, self._insurer)
            activity = "composite" if len(kinds) > 1 else next(iter(kinds)).replace("_", "-")
            text = (
                f"The MCR's absolute floor is EUR {total / 1e6:g} million, as for a {activity} "
                "insurer since October 2022. Set mcr floor on the Company sheet."
            )
            notices += (assumption(text),)
        if floor > self._insurer.totals.size:
            remedy = "Give mcr floor in the same unit as the other amounts."
            if self._insurer.mcr_floor is None:
                remedy = "If amounts are in thousands or millions, say so with --unit."
            notices += (warning(f"The MCR's absolute floor exceeds all the assets. {remedy}"),)
        shares = {name: each / total if total else 1 / len(euros) for name, each in euros.items()}
        return {name: floor * share for name, share in shares.items()}, notices
