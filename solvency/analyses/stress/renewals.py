"""An insurer under another programme: checked as the sheet is, and priced where need be."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvency.analyses.preparation import Analysis
from solvency.analyses.sizing.claims_review import review
from solvency.analyses.stress.results import Outcome
from solvency.analyses.stress.treaty_edits import Draft, DraftRow
from solvency.analyses.stress.treaty_terms import TreatyCase
from solvency.inputs.reinsurance import TreatyKind
from solvency.inputs.types import RECOVERABLE
from solvency.liabilities.next_year import TreatyCost
from solvency.liabilities.reinsurance import Programme, Treaty
from solvency.notices import Notice, Notices, assumption, refusals, warning
from solvency.problems import joined, quoted
from solvency.resolution.reinsurance import exposed_lines
from solvency.resolution.treaties import layer_in_words, programme_of
from solvency.standard_formula.business import business_of
from solvency.standard_formula.cover import whole_programme
from solvency.valuation.reinsuring import Renewal

_NOTICEABLE = 0.02  # a change in an untouched layer's expected recoveries
_CLEAR = 3  # standard errors
_LEAST_LOSS = 1e-9  # of the gross claims: below it, a layer is never reached
_MOVED_BY_TREATIES = ("non_life", "health", "default")


def renewed(analysis: Analysis, case: TreatyCase) -> tuple[Analysis, Notices]:
    """With what was assumed on the way. Raises ValueError."""
    insurer = analysis.insurer
    draft = Draft(analysis.sheet.treaties, insurer.programme)
    for edit in case.edits:
        draft.apply(edit)
    programme, of_rows = _checked(analysis, draft.entries)
    prices = _Prices(analysis, draft.entries, programme)
    after = analysis.after(Renewal(prices.programme))
    known = {each.text for each in (*analysis.notices, *_of_claims(analysis))}
    notices = [*map(assumption, draft.assumed), *of_rows, *prices.notices, *_of_claims(after)]
    if prices.programme == insurer.programme and not case.is_swept:
        notices.append(warning("These are today's terms, so nothing changes."))
    return after, tuple(each for each in notices if each.text not in known)


def _checked(analysis: Analysis, entries: Sequence[DraftRow]) -> tuple[Programme, Notices]:
    """A layer that is yet to be priced has a premium of nil."""
    insurer = analysis.insurer
    rows = [e.row if e.today or e.is_quoted else e.row._replace(premium=0.0) for e in entries]
    programme, notices = programme_of(rows, exposed_lines(insurer), insurer.holdings)
    if problems := refusals(notices):
        raise ValueError(" ".join(dict.fromkeys(each.message for each in problems)))
    if insurer.event_cover and programme.has_layers:
        raise ValueError(
            "the retention on the Catastrophe sheet stands for an excess of loss too, so it is "
            "unclear which applies. Remove that retention, and list its cover under Reinsurance."
        )
    return programme, notices


def _of_claims(analysis: Analysis) -> Notices:
    charges = analysis.sizing.charges
    return tuple(review(charges, analysis.sizing.claims)) if charges else ()


class _Prices:
    """Premiums include those expected for reinstatements wherever they are set against losses."""

    def __init__(self, analysis: Analysis, entries: Sequence[DraftRow], draft: Programme) -> None:
        self.notices: list[Notice] = []
        self._loading = analysis.insurer.assumptions.insurance.reinsurance.loading
        self._before = {id(k): v for k, v in _unit_costs(analysis, analysis.insurer.programme)}
        after = [cost for _, cost in _unit_costs(analysis, draft)]
        priced = map(self._priced, entries, draft, after)
        self.programme = Programme(tuple(priced))

    def _priced(self, entry: DraftRow, treaty: Treaty, cost: TreatyCost | None) -> Treaty:
        if treaty.kind is TreatyKind.QUOTA_SHARE:
            if treaty.commission is None and treaty != entry.today:
                self._assume(
                    f'With no commission given, "{treaty.name}" gets the one at which it is '
                    "expected to cost nothing."
                )
            return treaty
        if entry.today and entry.today.premium is None and entry.row.premium is not None:
            text = (
                f'"{treaty.name}" has no premium today, so the whole of the new one comes off the '
                "net premiums. Give today's on the Reinsurance sheet."
            )
            self.notices.append(warning(text))
        premium = treaty.premium if entry.is_quoted else self._premium(entry.today, treaty, cost)
        return replace(treaty, premium=premium and premium * entry.price_factor)

    def _premium(self, old: Treaty | None, new: Treaty, cost: TreatyCost | None) -> float | None:
        name, before = f'"{new.name}" ({layer_in_words(new)})', self._before.get(id(old))
        if old and _cover_of(old) == _cover_of(new):
            if old.premium is not None and old.share != new.share:
                self._assume(f'The premium of "{new.name}" follows its share.')
            self._of_untouched(old, new, before, cost)
            return old.premium and old.premium * new.share / old.share
        if cost is None or (old and old.premium is not None and before is None):
            raise ValueError(
                f"no simulated loss reaches {name}{' as it is or was' if old else ''}, so it "
                "cannot be priced. Give its premium, as in premium=500."
            )
        if old is None or old.premium is None or before is None:
            premium = (1 + self._loading) * _fair(cost)
            self._assume(
                f"{name} is priced at {_figure(premium)}: its expected loss of "
                f"{_figure(cost.recoveries)} plus {self._loading:.0%} "
                "(insurance.reinsurance.loading), less any reinstatement premiums expected."
            )
            return None if old else premium  # no premium of its was ever taken off the net ones
        premium = old.premium * _fair(cost) / _fair(before)
        further = (
            _figure(old.premium * before.reinstatements),
            _figure(premium * cost.reinstatements),
        )
        self._assume(
            f"{name} is repriced from {_figure(old.premium)} to {_figure(premium)}, as its "
            f"expected loss goes from {_figure(before.recoveries)} to {_figure(cost.recoveries)}"
            + ", and its expected reinstatement premiums from {} to {}".format(*further)
            * bool(before.reinstatements or cost.reinstatements)
            + "."
        )
        return premium

    def _of_untouched(
        self, old: Treaty, new: Treaty, before: TreatyCost | None, after: TreatyCost | None
    ) -> None:
        was, now = (each.recoveries if each else 0.0 for each in (before, after))
        was *= new.share / old.share
        if old.premium and abs(now - was) > _NOTICEABLE * was:
            text = (
                f'"{new.name}" keeps its price, though the other changes take its expected '
                f"recoveries from {_figure(was)} to {_figure(now)}. Give it a premium too."
            )
            self.notices.append(warning(text))

    def _assume(self, text: str) -> None:
        self.notices.append(assumption(text))


def _unit_costs(analysis: Analysis, treaties: Programme) -> list[tuple[Treaty, TreatyCost | None]]:
    """Of each treaty at a premium of 1. None where no simulated loss reaches it."""
    if not treaties:
        return []
    model = analysis.sizing.claims or analysis.after(Renewal(treaties)).sizing.claims
    if model is None:
        return [(each, None) for each in treaties]
    at_one = Programme(tuple(replace(each, premium=1.0) for each in treaties))
    whole = whole_programme(business_of(analysis.insurer.lines), at_one)
    costs, least = model.year.costs(whole)[-len(treaties) :], _LEAST_LOSS * model.year.gross_mean
    return [(t, c if c.recoveries > least else None) for t, c in zip(treaties, costs, strict=True)]


def _fair(cost: TreatyCost) -> float:
    """The premium that meets the expected recoveries, with its reinstatements."""
    return cost.recoveries / (1 + cost.reinstatements)


def _cover_of(treaty: Treaty) -> Treaty:
    """The terms that decide what a whole layer pays, and what it asks for reinstatements."""
    return replace(
        treaty, share=1.0, premium=None, commission=None, reinsurer="", rating=Treaty.rating
    )


def _figure(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def with_noise_named(case: Outcome, today: Outcome) -> Outcome:
    """Where the simulated SCR moves too little to be set against the cost."""
    (new, error), (old, other) = case.capital.scr, today.capital.scr
    if not case.added_cost(today) or abs(new - old) >= _CLEAR * math.hypot(error, other):
        return case
    text = (
        f"The simulated SCR moves by {_figure(abs(new - old))}, and has a standard error of "
        f"{_figure(error)}, so the capital saved per unit of cost is rough. Raise --scenarios."
    )
    return replace(case, warnings=(*case.warnings, text))


def what_treaties_miss(analysis: Analysis) -> Iterator[Notice]:
    """Where another programme cannot show its whole effect."""
    insurer, charges = analysis.insurer, analysis.calculator.result().charges
    yield assumption(
        "Another programme leaves today's own funds and the risk margin as they are. Gross "
        "premiums stay, and net ones follow the treaties. The simulated SCR bears the change in "
        "the expected cost of the cover; the standard formula's does not."
    )
    if any(each.type is RECOVERABLE for each in insurer.positions):
        yield assumption(
            "Treaty cases change the cover of next year's claims only. The recoverables of past "
            "claims stay, with the reserve risk that they take and their default risk."
        )
    shown = whole_programme(business_of(insurer.lines), Programme())
    if names := [line.name for each in shown if each.share > 0 for line in each.lines]:
        yield assumption(
            f"What the premiums of {quoted(names)} show as ceded has no treaty listed, and stays "
            "in every case."
        )
    if entered := [c.risk for c in insurer.charges if c.risk.startswith(_MOVED_BY_TREATIES)]:
        yield warning(
            f"Entered charges ({joined(entered)}) stay as they are under any treaty, so the SCRs "
            "do not show the whole effect of a change. Give the exposures in their place."
        )
    if guessed := [k for k, c in charges.items() if c.is_estimate and ".catastrophe" in k]:
        yield warning(
            f"Catastrophes that are estimated from net premiums ({joined(guessed)}) are not netted "
            "by a layer, and even fall with its premium. So the SCRs do not show the whole effect "
            "of a change. Give the exposures on the Catastrophe and Natural catastrophe sheets."
        )
    if not insurer.assumptions.insurance.own_data:
        yield warning(
            'With insurance.own_data off, as under the preset "formula", the simulation sees a '
            "treaty only through the net premiums, and gives no expected cost. Go by the standard "
            "formula's SCR."
        )
