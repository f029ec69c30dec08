"""The chapters of the capital report in their order, and an assessment's other views."""

from collections.abc import Sequence
from dataclasses import replace

from solvency.analyses.assessment import Assessment
from solvency.reporting.capital import (
    annex,
    attribution,
    balance_sheet,
    bridge,
    comparison,
    formula,
    legal_funds,
    margin,
    method,
    reconciliation,
    record,
    requirements,
    sensitivity,
    summary,
    tail,
    validation,
)
from solvency.reporting.capital.key_figures import key_figures
from solvency.reporting.capital.terms import Terms, subject_of
from solvency.reporting.document.content import Block, Chapter, Document, Table
from solvency.simulation.results import Attribution

TITLE = "Solvency capital report"
_TO_COME = Chapter("", ())
_NO_SHARES = Attribution((), (), (), (), "")


def capital_report(assessment: Assessment, further: Sequence[Chapter] = ()) -> Document:
    """`further` chapters follow the sensitivities."""
    from solvency.analyses.stress.job import sensitivities

    if not (assessment.simulation and assessment.filing):
        raise ValueError(
            "The reports need both the simulation and the standard formula, and this result has "
            "only one. Assess it again without `only`, or use its `tables` or `to_dict()`."
        )
    return _document(
        assessment, sensitivity.chapter(assessment, sensitivities(assessment)), *further
    )


def draft(assessment: Assessment) -> Document:
    """The report without the sensitivities, and without the simulation if that is still to come."""
    return _document(assessment, _TO_COME)


def _document(assessment: Assessment, *cases: Chapter) -> Document:
    terms, positions = Terms.of(assessment), assessment.sheet.positions
    legal = [
        balance_sheet.chapter(positions, assessment.totals, terms.money),
        *reconciliation.chapters(assessment.sheet.reconciliation, terms.money),
        formula.chapter(assessment, terms.money),
        legal_funds.chapter(assessment, terms.money),
        margin.chapter(assessment, terms.money),
        bridge.chapter(assessment, terms.money),
    ]
    # As many as there usually are, since the first chapter starts under the contents.
    evidence = validation.chapters(assessment)
    simulated, basis = [_TO_COME] * 4, [_TO_COME] * (3 + len(evidence))
    if assessment.simulation:
        simulated = [requirements.chapter(assessment, terms)]
        if shares := assessment.attribution:
            simulated.append(attribution.chapter(assessment, shares, terms))
            if shares.moves:
                simulated.append(tail.chapter(shares, terms))
            simulated.append(comparison.chapter(assessment, shares, terms))
        basis = [
            *evidence,
            method.chapter(assessment),
            record.chapter(
                assessment, terms.money, assessment.legal.formula.rules, assessment.capital
            ),
            annex.chapter(assessment, terms.money),
        ]
    chapters = legal
    for first, *others in (simulated, cases, basis):
        chapters += [first._replace(opens_page=True), *others]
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
    if assessment.filing:
        found["charges"] = formula.charges(assessment, terms.money)
        found["own_funds"] = legal_funds.own_funds(assessment, terms.money)
        found["bridge"] = bridge.steps(assessment.filing, terms.money)
        if assessment.attribution:
            found["comparison"] = comparison.table(assessment, shares, terms)
    return found
