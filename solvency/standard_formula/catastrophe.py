"""The non-life and health catastrophe charges that factors give, and estimates of the rest."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from solvency.assumptions.overlay import key_of
from solvency.inputs.legal import ACCIDENT_EVENTS
from solvency.inputs.lines import LINES, Branch, Line
from solvency.law.rulebook import Rulebook
from solvency.liabilities.insurance_risk import catastrophe_factor
from solvency.notices import assumption, warning
from solvency.standard_formula.business import Business
from solvency.standard_formula.cover import Cover
from solvency.standard_formula.euro import from_euros
from solvency.standard_formula.natural import NaturalPerils
from solvency.standard_formula.regions import unplaced
from solvency.standard_formula.results import NOT_GIVEN, NOTHING, Input, Working
from solvency.standard_formula.tree import Workings
from solvency.valuation.insurer import Insurer

_MARINE, _LIABILITY = "marine aviation transport", "general liability"
_CASUALTY, _PROPERTY = "non-proportional casualty", "non-proportional property"
_CARE = ("hospital", "consultation", "informal care")
_MEDICAL, _INCOME, _WORKERS = "medical expense", "income protection", "workers compensation"
_ANY_HEALTH = ("health", "health similar to life", "non-proportional health")
_ONLY_CEDED_SHARE = assumption(
    "Catastrophe charges by factor are reduced only by the ceded share of the premium, read as a "
    "quota share, or for a man-made event by a retention on the Catastrophe sheet. Give "
    "the treaties on the Reinsurance sheet, or enter net charges under Charges."
)
_BY_TREATIES = assumption(
    "Each man-made catastrophe is taken to be one claim and one event, and to meet the treaties "
    "unused. Recessions, health catastrophes and other losses by premium are taken to be many "
    "small claims, which no excess of loss covers."
)


class Catastrophes:
    """Each scenario's gross loss is made net by itself."""

    def __init__(
        self,
        insurer: Insurer,
        business: dict[Line, Business],
        rules: Rulebook,
        cover: Cover,
    ) -> None:
        self._insurer, self._rules, self._cover = insurer, rules, cover
        self._business = {line.name: each for line, each in business.items() if each.premium > 0}
        self._health = [
            line
            for line, each in business.items()
            if line.name in (_MEDICAL, _INCOME, _WORKERS, *_ANY_HEALTH)
            if each.premium > 0 or (line.is_life and each.volumes.provisions)
        ]
        self._given: dict[str, float] = defaultdict(float)
        for exposure in insurer.exposures:
            self._given[exposure.name] += exposure.amount
        self._given = dict(self._given)
        self._netting = (_BY_TREATIES if cover.treaties else _ONLY_CEDED_SHARE,)

    def workings(self) -> Workings:
        terms = self._insurer.assumptions.formula
        man_made: dict[str, Callable[[], Working]] = {
            "motor": self._motor,
            "marine": partial(self._largest, _MARINE, ("vessel", "platform"), None),
            "aviation": partial(self._largest, _MARINE, ("aircraft",), 0.0),
            "fire": partial(self._largest, "fire and property", ("fire",), terms.largest_fire),
            "liability": self._liability,
            "credit": self._credit,
        }
        return {
            "non_life.catastrophe": self._from_public_figures,
            "non_life.catastrophe.natural": self._natural_estimate,
            **NaturalPerils(self._insurer, self._rules, self._cover).workings(),
            "non_life.catastrophe.non_proportional_property": self._non_proportional,
            **{f"non_life.catastrophe.man_made.{key}": each for key, each in man_made.items()},
            "non_life.catastrophe.other": self._other,
            "health.catastrophe": self._health_estimate,
            "health.catastrophe.mass_accident": partial(self._accident, "benefits"),
            "health.catastrophe.concentration": partial(self._accident, "benefits in one building"),
            "health.catastrophe.pandemic": self._pandemic,
        }

    def _estimate(self, *names: str, share: float | None = None) -> Working:
        """The simulation's own 1-in-200 loss on each line, taken as independent."""
        typical, losses, inputs = self._insurer.assumptions.insurance, [], []
        for each in (self._business[name] for name in names if name in self._business):
            factor = catastrophe_factor(each.volumes, typical) if share is None else share
            losses.append(factor * each.premium)
            name = each.line.name.capitalize()
            inputs += [
                Input(f"{name}: premium", each.premium),
                Input(f"{name}: factor", factor, "rate"),
            ]
        return (
            Working(math.hypot(*losses), tuple(inputs), "estimated") if any(losses) else NOT_GIVEN
        )

    def _natural_estimate(self) -> Working | None:
        if self._insurer.sums_insured:
            return None
        return self._estimate("fire and property", "other motor", "non-life")

    def _lines_of(self, branch: Branch) -> list[str]:
        return [name for name, line in LINES.items() if line.branch is branch]

    def _from_public_figures(self) -> Working | None:
        """Totals say nothing of the reinsurance on which the factors depend."""
        if self._given or self._insurer.sums_insured or not self._insurer.uncertainty:
            return None
        return self._estimate(*self._lines_of(Branch.NON_LIFE))

    def _line(self, name: str) -> Line:
        """Business that is not split by line bears what has no line of its own."""
        whole = LINES["non-life"]
        is_within = name not in self._business and whole in self._cover.treaties.lines
        return whole if is_within else LINES[name]

    def _health_net(self, loss: float, *names: str) -> float:
        """Exposures are not split by line, so the least cover of any that could bear it counts."""
        lines = [line for line in self._health if line.name in (*names, *_ANY_HEALTH)]
        return max((self._cover.many_claims(k, loss) for k in lines or self._health), default=loss)

    def _event(self, loss: float, name: str) -> float:
        return self._cover.claims(self._line(name), loss)

    def _many(self, loss: float, name: str) -> float:
        return self._cover.many_claims(self._line(name), loss)

    def _has_retention(self, name: str, loss: float) -> bool:
        """Whether a loss costs less as one claim than as many."""
        return self._event(loss, name) < (loss if self._cover.retention else self._many(loss, name))

    def _premium(self, name: str) -> float:
        return self._business[name].gross_premium if name in self._business else 0.0

    def _traced(self, amount: float, inputs: dict[str, float], *, event: bool = True) -> Working:
        shown = [Input(label.capitalize(), value) for label, value in inputs.items() if value]
        if not shown:
            return NOTHING
        if event and (cover := self._cover.retention):
            return Working(amount, (*shown, Input("Retention", cover.retention)))
        return Working(amount, tuple(shown), notices=self._netting if amount else ())

    def _motor(self) -> Working:
        """Art. 129."""
        if not {"vehicles", "high-limit vehicles"} & self._given.keys():
            return self._estimate("motor liability")
        rules = self._rules
        usual, high = (self._given.get(name, 0.0) for name in ("vehicles", "high-limit vehicles"))
        remote = rules["catastrophe.motor.remote_share"]
        count = high + remote * usual
        count += (1 - remote) * min(usual, rules["catastrophe.motor.counted_vehicles"])
        euros = rules["catastrophe.motor.multiple_eur"] * math.sqrt(count)
        euros = count and max(euros, rules["catastrophe.motor.minimum_eur"])
        loss, notices = from_euros(euros, self._insurer)
        working = self._traced(self._event(loss, "motor liability"), {"gross loss": loss})
        inputs = Input("Vehicles", usual + high, "number"), *working.inputs
        return working._replace(inputs=inputs).noting(*notices)

    def _largest(self, line: str, risks: tuple[str, ...], share: float | None) -> Working:
        """Art. 130-132."""
        sums = {f"largest {risk}": self._given.get(f"largest {risk}") for risk in risks}
        given = {name: amount for name, amount in sums.items() if amount is not None}
        if not given:
            return self._estimate(line, share=share)
        return self._traced(math.hypot(*(self._event(v, line) for v in given.values())), given)

    def _liability(self) -> Working:
        """Art. 133."""
        premiums = {
            group: self._given.get(f"{group} liability premium", 0.0)
            for group in ("professional", "employers", "directors")
        }
        premiums["other"] = max(self._premium(_LIABILITY) - math.fsum(premiums.values()), 0.0)
        premiums["non_proportional"] = self._given.get("non-proportional liability premium", 0.0)
        if not any(premiums.values()):
            return NOT_GIVEN
        gross = {
            group: self._rules[f"catastrophe.liability.{group}"] * premium
            for group, premium in premiums.items()
            if premium
        }
        lines = dict.fromkeys(premiums, _LIABILITY) | {"non_proportional": _CASUALTY}
        losses = {group: self._event(loss, lines[group]) for group, loss in gross.items()}
        inputs = {f"gross premium, {g.replace('_', '-')}": value for g, value in premiums.items()}
        working = self._traced(self._rules.aggregate("liability", losses), inputs)
        if not any(self._has_retention(lines[group], loss) for group, loss in gross.items()):
            return working
        text = (
            f"Cover of each claim takes the liability catastrophe from "
            f"{self._rules.aggregate('liability', gross):,.0f} down to {working.amount:,.0f}, with "
            "each group's loss as one claim. That holds only for unlimited cover. With a limit of "
            "indemnity there are several claims, and each bears the retention (Art. 133(3)): "
            "enter non_life.catastrophe.man_made.liability on the Charges sheet."
        )
        return working.noting(assumption(text))

    def _credit(self) -> Working:
        """Art. 134."""
        line = "credit and suretyship"
        premium, largest = self._premium(line), self._given.get("two largest credits")
        if not premium and largest is None:
            return NOT_GIVEN
        recession = self._many(self._rules["catastrophe.credit.recession"] * premium, line)
        inputs = {"gross premium": premium, "two largest exposures": largest or 0.0}
        if largest is None:
            share = self._insurer.assumptions.formula.largest_credits
            amount = math.hypot(recession, self._estimate(line, share=share).amount)
            return self._traced(amount, inputs)._replace(source="estimated")
        # Each default is netted by itself. Of all splits of the total, halves retain the most.
        half = self._rules["catastrophe.credit.default"] * largest / 2
        working = self._traced(
            math.hypot(recession, self._cover.claims(self._line(line), half, half)), inputs
        )
        if self._has_retention(line, 2 * half):
            text = "The two largest credits are taken to be equal, and each to bear the retention."
            return working.noting(assumption(text))
        return working

    def _non_proportional(self) -> Working:
        """Art. 127."""
        premium = self._premium(_PROPERTY) - self._given.get("non-proportional credit premium", 0.0)
        if premium <= 0:
            return NOTHING if self._premium(_PROPERTY) else NOT_GIVEN
        prefix, each = "catastrophe.non_proportional_property", self._business[_PROPERTY]
        spread = 1 - self._rules[f"{prefix}.regional_share"] * (1 - each.premium_diversification)
        loss = self._rules[f"{prefix}.factor"] * spread * premium
        working = self._traced(
            self._cover.events({each.line: loss}), {"gross premium": premium}, event=False
        )
        inputs = *working.inputs, Input("Factor for regions", spread, "rate")
        return working._replace(inputs=inputs).noting(*unplaced(each.rows))

    def _other(self) -> Working:
        """Art. 135."""
        liability = self._given.get("non-proportional liability premium", 0.0)
        groups = {
            "transport": (self._given.get("transport premium", self._premium(_MARINE)), _MARINE),
            "non_proportional_marine": (
                self._premium("non-proportional marine"),
                "non-proportional marine",
            ),
            "miscellaneous": (self._premium("miscellaneous"), "miscellaneous"),
            "non_proportional_casualty": (
                max(self._premium(_CASUALTY) - liability, 0.0),
                _CASUALTY,
            ),
            "non_proportional_credit": (
                self._given.get("non-proportional credit premium", 0.0),
                _PROPERTY,
            ),
        }
        if not any(premium for premium, _ in groups.values()):
            return NOT_GIVEN
        transport, marine, *rest = (
            premium and self._many(self._rules[f"catastrophe.other.{group}"] * premium, line)
            for group, (premium, line) in groups.items()
        )
        inputs = {
            f"gross premium, {g.replace('_', ' ')}": value for g, (value, _) in groups.items()
        }
        working = self._traced(math.hypot(transport + marine, *rest), inputs, event=False)
        if self._premium(_MARINE) and "transport premium" not in self._given:
            text = f"All the premium of {_MARINE} is taken to be for transport (Art. 135)."
            return working.noting(assumption(text))
        return working

    def _health_estimate(self) -> Working | None:
        if any("benefits" in name or "costs" in name for name in self._given):
            return None
        return self._estimate(*self._lines_of(Branch.HEALTH_NON_LIFE))

    def _accident(self, suffix: str) -> Working:
        """Art. 161-162: each country's loss, taken as independent."""
        events = {f"{event} {suffix}": event for event in ACCIDENT_EVENTS}
        # Workers' compensation is left out of the mass accident.
        workers = () if suffix == "benefits" else (_WORKERS,)
        losses: dict[str, float] = defaultdict(float)
        net: dict[str, float] = defaultdict(float)
        notices = []
        for name, amount, country in self._insurer.exposures:
            if name not in events:
                continue
            share = self._rules[f"catastrophe.accident.{key_of(events[name])}"]
            if suffix == "benefits":
                key = f"catastrophe.accident.country.{(country or '').lower()}"
                if key not in self._rules:
                    text = (
                        f"Annex XVI has no mass accident ratio for {country or 'a blank country'}, "
                        "so those benefits are not charged."
                    )
                    notices.append(warning(text))
                    continue
                share *= self._rules[key]
            line = _MEDICAL if events[name] == "medical treatment" else _INCOME
            losses[country or "all countries"] += share * amount
            net[country or "all countries"] += self._health_net(share * amount, line, *workers)
        if not losses:
            return NOTHING.noting(*notices) if notices else NOT_GIVEN
        inputs = tuple(Input(f"Gross loss in {country}", loss) for country, loss in losses.items())
        return Working(math.hypot(*net.values()), inputs).noting(*notices, *self._netting)

    def _pandemic(self) -> Working:
        """Art. 163."""
        names = ("income protection benefits", *(f"{care} costs" for care in _CARE))
        given = {name: self._given[name] for name in names if name in self._given}
        if not given:
            return NOT_GIVEN
        rules, prefix = self._rules, "catastrophe.pandemic"
        care = math.fsum(
            rules[f"{prefix}.{key_of(c)}"] * given.get(f"{c} costs", 0.0) for c in _CARE
        )
        income = rules[f"{prefix}.income_protection"] * given.get(names[0], 0.0)
        amount = self._health_net(income, _INCOME)
        amount += self._health_net(rules[f"{prefix}.symptomatic_share"] * care, _MEDICAL)
        return self._traced(amount, given, event=False)
