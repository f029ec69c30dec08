"""The premiums and sizes of insurance risk that stand in for the totals of published templates."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from solvency.assumptions.schema import Assumptions
from solvency.inputs.lines import DISCRETIONARY, Branch, Line
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import Totals
from solvency.liabilities.insurance_risk import life_losses
from solvency.liabilities.profit_sharing import ProfitSharing
from solvency.liabilities.volumes import Lines
from solvency.market.risks import Risk
from solvency.notices import Notice, assumption
from solvency.resolution.template_profile import MEDICAL, Profile, blended
from solvency.valuation.positions import Position

_LARGEST_SCALE = 25.0  # beyond it, a risk margin is more likely misread than telling
_LARGEST_CATASTROPHE = 3.0  # times the premium; keeps idle own funds from making a risk
_LIFE_GROUPS = {"life": (Branch.LIFE, Branch.UNIT_LINKED), "health": (Branch.HEALTH_LIFE,)}


class TemplateRisks:
    """Gives the `lines` with their stand-ins. Real positions get none."""

    def __init__(
        self,
        sheet: BalanceSheet,
        positions: Sequence[Position],
        lines: Lines,
        assumptions: Assumptions,
    ) -> None:
        self._sheet, self._insurance = sheet, assumptions.insurance
        self._terms = assumptions.stand_ins.template
        self._profile = Profile(sheet.positions, self._terms)
        pairs = zip(positions, sheet.positions, strict=False)
        self._ids = {position.id for position, row in pairs if row.template_row}
        self.lines = dict(lines)
        # The lines that are known only by such totals.
        self.totals = [line for line, each in lines.items() if self._ids & each.provisions.keys()]
        self._read_as_filed()
        steps = self._premiums(), self._equalisation(), self._catastrophes(), self._life_risks()
        self.notices = tuple(notice for step in steps for notice in step)

    def _set(self, line: Line, **terms: Any) -> None:
        self.lines[line] = replace(self.lines[line], **terms)

    def _read_as_filed(self) -> None:
        """S.28 lists all provisions, and its capital at risk may be that of health business."""
        filed = {r.line.is_life for r in self._sheet.underwriting if r.best_estimate is not None}
        life = _LIFE_GROUPS["life"]
        writes_life = any(each.gross for line, each in self.lines.items() if line.branch in life)
        for line, each in self.lines.items():
            if line.is_life in filed and self._ids >= {*each.provisions, *each.recoverables}:
                self._set(line, provisions_for_mcr=0.0)
            if self._sheet.is_published and not writes_life:
                self._set(line, has_life_catastrophe=False)
        if DISCRETIONARY in self.totals:
            self._set(DISCRETIONARY, sharing_scale=self._terms.profit_sharing)

    def _premiums(self) -> Iterator[Notice]:
        """Next year's net premium, read from both the net best estimate and the risk margin."""
        terms, given = self._terms, {row.line.branch for row in self._sheet.underwriting}
        for line in self.totals:
            if line.is_life or line.branch in given:
                continue
            is_medical = self._profile.is_medical and line in MEDICAL
            multiples = terms.medical_premium if is_medical else terms.non_life_premium
            by_volume = multiples.best_estimate * abs(self.lines[line].net)
            by_margin = multiples.risk_margin * self._profile.margin(line.branch)
            premium = blended(by_volume, by_margin, terms.margin_weight)
            self._set(line, premium=premium)
            yield assumption(
                f"The balance sheet shows no premiums, so next year's {line.name} premium is "
                f"taken as {premium:,.0f}, going by the best estimate and the risk margin."
            )

    def _equalisation(self) -> Iterator[Notice]:
        if not self._profile.is_equalised:
            return
        scheme = self._terms.equalisation
        for line in self.lines.keys() & set(MEDICAL):
            self._set(line, deviations=(scheme.premium, scheme.reserve))
        yield assumption(
            "Medical business with receivables this large is taken to be under risk equalisation, "
            f"as in the Netherlands: deviations of {scheme.premium:.1%} for premiums and "
            f"{scheme.reserve:.1%} for reserves, and {scheme.owed_by_fund:.0%} of receivables free "
            "of credit risk. If it is not, set stand_ins.template.equalisation.risk_margin to 0."
        )

    def _catastrophes(self) -> Iterator[Notice]:
        """Add a retained loss to that by premium: insurers buy cover to suit their own funds."""
        written = {
            line: (self._insurance.non_life[line.key].catastrophe, volumes.premium)
            for line, volumes in self.lines.items()
            if line.branch is Branch.NON_LIFE and volumes.premium and volumes.premium > 0
        }
        by_premium = math.hypot(*(factor * premium for factor, premium in written.values()))
        margin, retention = self._profile.margin(*Branch), self._terms.retention
        if self._sheet.exposures or self._sheet.sums_insured or not by_premium or not margin:
            return
        funds = max(Totals.of(self._sheet.positions).basic_own_funds, 0.0)
        retained = min(
            retention * funds * self._profile.margin(Branch.NON_LIFE) / margin,
            _LARGEST_CATASTROPHE * math.fsum(premium for _, premium in written.values()),
        )
        loss = math.hypot(by_premium, retained)
        for line, (factor, _) in written.items():
            self._set(line, catastrophe=factor * loss / by_premium)
        yield assumption(
            f"Catastrophes cost {loss:,.0f} after reinsurance, going by premiums and a retention "
            f"of {retention:.0%} of the own funds behind non-life business "
            "(stand_ins.template.retention)."
        )

    def _life_risks(self) -> Iterator[Notice]:
        """Scale the losses of typical contracts towards what the risk margin implies.

        The margin is the cost of holding capital for these risks, after discretionary benefits
        have absorbed their share. Totals hide whose risks they are, so that goes by provisions.
        """
        lines, sharing = self.lines, ProfitSharing.of(self.lines, self._insurance)
        share = sharing.share * sharing.investments
        for name, branches in _LIFE_GROUPS.items():
            group = [line for line in self.totals if line.branch in branches]
            totals: dict[Risk, float] = defaultdict(float)
            for line in group:
                for risk, loss in life_losses(lines[line], self._insurance).items():
                    totals[risk] += lines[line].retained(loss)
            by_volume = math.hypot(*totals.values())
            by_margin = self._terms.life_risk_per_margin * self._profile.margin(*branches)
            if not by_volume or not by_margin:
                continue
            if DISCRETIONARY in group and share < 1:
                by_margin += min(
                    by_margin * share / (1 - share), max(lines[DISCRETIONARY].net, 0.0)
                )
            scale = blended(by_volume, by_margin, self._terms.margin_weight) / by_volume
            scale = min(max(scale, 1 / _LARGEST_SCALE), _LARGEST_SCALE)
            for line in group:
                self._set(line, life_scale=scale)
            yield assumption(
                f"Going by the risk margin, long-term {name} risks are {scale:.2g} times those of "
                "typical contracts (stand_ins.template.margin_weight)."
            )
