"""The names and number formats in which all the chapters speak of one assessment."""

from __future__ import annotations

from dataclasses import dataclass

from solvency.analyses.assessment import Assessment, Reporting
from solvency.inputs.sheet import BalanceSheet
from solvency.inputs.totals import Totals
from solvency.reporting.document.formats import Format, Money, Probability, decimals_for
from solvency.reporting.document.text import level, odds
from solvency.simulation.results import Capital

NOT_APPROVED = "The simulation is not a supervisor-approved internal model."
BENEFITS = "Discretionary benefits"  # the simulation's name for the offset


@dataclass(frozen=True)
class Terms:
    money: Money
    simulated: Format  # for amounts that carry a sampling error
    probability: Probability
    mcr: str  # "Simulated MCR (85%)"
    bad_year: str  # "1-in-200", at the SCR's level

    @classmethod
    def of(cls, assessment: Assessment) -> Terms:
        money = money_of(assessment.company, assessment.totals)
        levels, simulation = assessment.assumptions.levels, assessment.simulation
        return cls(
            money,
            simulated_format(simulation.capital, money.format) if simulation else money.format,
            Probability.from_scenarios(simulation.capital.scenarios if simulation else 1),
            f"Simulated MCR ({level(levels.mcr)})",
            odds(levels.scr),
        )


def money_of(company: Reporting, totals: Totals) -> Money:
    size = max(abs(totals.assets), abs(totals.liabilities))
    return Money.sized(company.currency, company.unit, size)


def subject_of(company: Reporting, sheet: BalanceSheet) -> str:
    return company.name or sheet.source or "Balance sheet"


def simulated_format(capital: Capital, exact: Format) -> Format:
    """Rounded at the standard error's first digit, but leaving the SCR at least three."""
    errors = [e.standard_error for e in (capital.scr, capital.mcr) if e.standard_error > 0]
    if not errors or not capital.scr.value:
        return exact
    supported = min(decimals_for(min(errors), 1), exact.decimals)
    return Format(min(max(supported, decimals_for(capital.scr.value, 3)), exact.decimals + 3))
