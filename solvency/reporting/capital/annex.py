"""The annex of official templates."""

from solvency.analyses.assessment import Assessment
from solvency.reporting.capital import s0201, s1201, s1701, s2201, template_amounts
from solvency.reporting.capital.template_layout import tables
from solvency.reporting.document.content import Block, Chapter, Paragraph
from solvency.reporting.document.formats import Money


def chapter(assessment: Assessment, money: Money) -> Chapter:
    formula, is_asked = assessment.legal.formula, assessment.assumptions.report.simulated_template
    attribution = assessment.attribution if is_asked else None
    text = (
        "Codes and labels are those of EIOPA's templates. Rows with no amount are left out here; "
        "the workbook has them. These tables help to prepare a filing, and are not one."
    )
    impact = assessment.legal.adjustment_impact
    blocks: list[Block] = [Paragraph(text), *s0201.tables(assessment, money)]
    for filled in (
        *s1201.filled(assessment),
        *s1701.filled(assessment),
        *([s2201.filled(impact)] if impact else []),
        template_amounts.own_funds(formula),
        template_amounts.standard_formula(assessment),
        *([template_amounts.simulation(assessment, attribution)] if attribution else []),
        template_amounts.market_risk(formula),
        template_amounts.minimum_capital(formula),
    ):
        blocks += tables(filled, formula.rules, money)
    return Chapter("Templates", blocks, is_annex=True)
