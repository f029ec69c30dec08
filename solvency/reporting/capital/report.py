"""The chapters of the capital report in their order, and an assessment's other views."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.analyses.assessment import Assessment
from solvency.analyses.model_choices import ModelChoice
from solvency.analyses.stress.results import StressTest
from solvency.reporting.capital import (
    annex,
    attribution,
    balance_sheet,
    bridge,
    comparison,
    credit_trace,
    formula,
    legal_funds,
    margin,
    method,
    natural,
    policies,
    reconciliation,
    record,
    reinsurance,
    requirements,
    sensitivity,
    statement,
    summary,
    tail,
    trust,
    validation,
)
from solvency.reporting.capital.key_figures import key_figures
from solvency.reporting.capital.positions import derivatives
from solvency.reporting.capital.terms import Terms, subject_of
from solvency.reporting.document.content import Block, Chapter, Document, Table
from solvency.reporting.reserves import risk as reserves
from solvency.simulation.results import Attribution

TITLE = "Solvency capital report"
_NO_SHARES = Attribution((), (), (), (), "")


def capital_report(
    assessment: Assessment,
    sensitivities: StressTest | None,
    further: Sequence[Chapter] = (),
    choices: Sequence[ModelChoice] = (),
) -> Document:
    """Needs both the simulation and the formula. `further` chapters follow the sensitivities."""
    terms, sheet = Terms.of(assessment), assessment.sheet
    contracts = derivatives(sheet.positions, terms.money, assessment.company.unit)
    chapters = [
        balance_sheet.chapter(sheet.positions, assessment.totals, terms.money, contracts),
        *statement.chapters(sheet, assessment.totals, terms.money),
        *reconciliation.chapters(assessment.sheet.reconciliation, terms.money),
        *reserves.capital_chapters(assessment.reserves, terms.money, assessment.assumptions),
        *policies.chapters(assessment.analysis.insurer.policies, terms.money),
        formula.chapter(assessment, terms.money),
        legal_funds.chapter(assessment, terms.money),
        margin.chapter(assessment, terms.money),
        bridge.chapter(assessment, terms.money),
        requirements.chapter(assessment, terms, trust.blocks(assessment, choices, terms)),
    ]
    if shares := assessment.attribution:
        chapters.append(attribution.chapter(assessment, shares, terms))
        if shares.moves:
            chapters.append(tail.chapter(shares, terms))
        chapters.append(comparison.chapter(assessment, shares, terms))
    chapters += reinsurance.chapters(assessment, terms.money)
    if sensitivities:
        chapters.append(sensitivity.chapter(assessment, sensitivities))
    chapters += [
        *further,
        *validation.chapters(assessment),
        method.chapter(assessment),
        record.chapter(assessment, terms.money, assessment.legal.formula.rules, assessment.capital),
        annex.chapter(assessment, terms.money),
    ]
    subject = subject_of(assessment.company, assessment.sheet)
    return Document(TITLE, subject, assessment.company.date, first_page(assessment), chapters)


def first_page(assessment: Assessment) -> list[Block]:
    return summary.blocks(assessment, Terms.of(assessment))


def on_screen(assessment: Assessment) -> list[Block]:
    """The legal and the simulated figures and the largest risks, as far as they were worked out."""
    terms = Terms.of(assessment)
    figures = replace(key_figures(assessment, terms), printed=True)
    risks = summary.largest_risks(assessment, terms)
    lists = assessment.sheet.reconciliation
    gaps = [reconciliation.by_type(lists, terms.money)] if lists.has_gap else []
    return [*summary.verdicts(assessment, terms), figures, *([risks] if risks else []), *gaps]


def tables(assessment: Assessment) -> dict[str, Table]:
    """`risks`, `positions` and `tail` have no rows without a simulation.

    The legal tables are there with the standard formula, and `comparison` with both.
    """
    terms, shares = Terms.of(assessment), assessment.attribution or _NO_SHARES
    by_type = balance_sheet.by_type(assessment.sheet.positions, terms.money)
    found = {
        "summary": key_figures(assessment, terms),
        "balance_sheet": replace(by_type, section="side"),
        "risks": attribution.by_risk(shares, terms),
        "positions": attribution.by_position(shares.positions, terms, most=len(shares.positions)),
        "tail": replace(tail.moves(shares, terms), section="kind"),
    }
    if (lists := assessment.sheet.reconciliation).tallies:
        found["reconciliation"] = reconciliation.by_type(lists, terms.money)
    if read := assessment.sheet.statement:
        found["statement"] = statement.proposed(read, terms.money.label)
        found["equity_bridge"] = statement.bridge(
            read, assessment.totals, terms.money, assessment.sheet.restatement
        )
        if read.book_rows:
            found["book_differences"] = statement.differences(read, terms.money)
    found |= reserves.capital_tables(assessment.reserves, terms.money, assessment.assumptions)
    found |= policies.tables(assessment.analysis.insurer.policies, terms.money)
    if assessment.filing:
        found["charges"] = formula.charges(assessment, terms.money)
        found |= credit_trace.tables(assessment.filing.trace, terms.money)
        found |= natural.tables(assessment.filing.perils, terms.money)
        found["own_funds"] = legal_funds.own_funds(assessment, terms.money)
        found["bridge"] = bridge.steps(assessment.filing, terms.money)
        if assessment.attribution:
            found["comparison"] = comparison.table(assessment, shares, terms)
    if assessment.reinsurance:
        found |= reinsurance.tables(assessment.reinsurance, terms.money)
    return found
