"""Page one: the answer, what drives it, and how far to trust it."""

import math
from dataclasses import replace
from itertools import accumulate

from solvency.analyses.assessment import Assessment
from solvency.notices import Method
from solvency.reporting.capital import method
from solvency.reporting.capital.aggregation import LIVE
from solvency.reporting.capital.key_figures import key_figures
from solvency.reporting.capital.terms import Terms
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
    Tile,
    Tiles,
)
from solvency.reporting.document.formats import RATIO, SHARE, Format
from solvency.reporting.document.text import abridged, shortened
from solvency.simulation.results import Capital
from solvency.standard_formula.results import Filing

_ROUGH = "It rests on published totals, and is not the position that the insurer filed."
_ON_BOOK_VALUES = "This is an estimate on book values, not on those of Solvency II."
_LARGEST_RISKS = 3
_NOTE_LINES, _LINE_LENGTH, _NOTE_LENGTH = 4, 100, 280  # what the page has room for


def blocks(assessment: Assessment, terms: Terms) -> list[Block]:
    risks, figures = largest_risks(assessment, terms), key_figures(assessment, terms)
    return [
        *verdicts(assessment, terms),
        _tiles(assessment, terms),
        key_figures(assessment, terms, brief=True),
        replace(figures, notes=(*figures.notes, LIVE)),
        *([risks] if risks else []),
        Heading("How much rests on assumptions"),
        *_reliance(assessment),
    ]


def verdicts(assessment: Assessment, terms: Terms) -> list[Paragraph]:
    """The legal position, then the simulated one."""
    rough = assessment.sheet.is_published
    found = [_legal_verdict(assessment.filing, terms, rough)] if assessment.filing else []
    if assessment.is_unit_in_doubt:
        found = [_with_question_of_unit(found[0], assessment.company.currency)]
    if assessment.simulation:
        text = _simulated_verdict(assessment.capital, terms, rough)
        found.append(Paragraph(text, "plain" if found else "lead"))
    if assessment.sheet.company.book_values:
        found.append(Paragraph(_ON_BOOK_VALUES, "callout"))
    return found


def _legal_verdict(filing: Filing, terms: Terms, rough: bool) -> Paragraph:
    formula, phrase = filing.formula, terms.money.phrase
    funds, scr, mcr = formula.own_funds, formula.scr, formula.minimum.mcr
    gaps = {
        f"standard formula SCR of {phrase(scr)}": scr - funds.for_scr.total,
        f"legal MCR of {phrase(mcr)}": mcr - funds.for_mcr.total,
    }
    who = "On this estimate the insurer" if filing.scr_range or rough else "The insurer"
    met = " and its ".join(name for name, gap in gaps.items() if gap <= 0)
    short = ", and of its ".join(f"{n} by {phrase(gap)}" for n, gap in gaps.items() if gap > 0)
    if short:
        rest = f" It meets its {met}." if met else ""
        if rough:
            return Paragraph(f"{who} would be short of its {short}.{rest} {_ROUGH}", "lead")
        return Paragraph(f"{who} is short of its {short}.{rest}", "alarm")
    held = phrase(funds.for_scr.total)
    return Paragraph(f"{who} meets its {met}, with eligible own funds of {held}.", "lead")


def _with_question_of_unit(verdict: Paragraph, currency: str) -> Paragraph:
    question = (
        "Are the amounts in thousands or millions? If so, state the unit, as the MCR is at its "
        f"absolute floor. If they are in single units of {currency}, "
    )
    return verdict._replace(text=question + verdict.text[0].lower() + verdict.text[1:])


def _simulated_verdict(capital: Capital, terms: Terms, rough: bool) -> str:
    money = terms.money
    funds, scr = capital.own_funds, capital.scr.value
    held, needed = money.phrase(funds), money.phrase(scr, terms.simulated)
    gap = money.phrase(abs(funds - scr), terms.simulated)
    name = "simulated Solvency Capital Requirement (SCR)"
    if funds < 0:
        opening = f"Basic own funds are negative, at {held}: the liabilities exceed the assets."
        if funds < scr:
            return f"{opening} It would take {gap} more to meet the {name} of {needed}."
        return f"{opening} The {name} is {needed}."
    if scr <= 0:
        reason = f"even a {terms.bad_year} year brings no loss"
        return f"Basic own funds are {held}. The {name} is {needed}: {reason}, so no ratio applies."
    if rough and funds < scr:
        return (
            f"Estimated from published totals, the {name} is {needed}, which is {gap} more than "
            f"basic own funds of {held}. That does not show that the insurer has a shortfall."
        )
    outcome = f"a surplus of {gap}" if funds >= scr else f"a shortfall of {gap}"
    verb = "cover" if funds >= scr else "do not cover"
    return f"Basic own funds of {held} {verb} the {name} of {needed}, leaving {outcome}."


def _tiles(assessment: Assessment, terms: Terms) -> Tiles:
    money = terms.money

    tiles = []
    if filing := assessment.filing:
        formula = filing.formula
        funds = formula.own_funds.for_scr.total
        basis = "an estimate" if filing.scr_range else f"formula, {formula.rules} rules"
        tiles += [
            Tile("Eligible own funds", money.format.text(funds), money.label, funds < 0),
            ratio_tile("Legal SCR ratio", formula.scr_ratio, basis),
            ratio_tile("Legal MCR ratio", formula.mcr_ratio, "by the MCR formula"),
        ]
    if assessment.simulation:
        capital = assessment.capital
        funds = capital.own_funds
        if not tiles:
            tiles += [
                Tile("Basic own funds", money.format.text(funds), money.label, funds < 0),
                Tile("Simulated SCR", terms.simulated.text(capital.scr.value), money.label),
            ]
        tiles.append(ratio_tile("Simulated SCR ratio", capital.scr_ratio, "on basic own funds"))
    return Tiles(tiles)


def ratio_tile(label: str, ratio: float | None, caption: str) -> Tile:
    figure = RATIO.text(ratio).replace("below ", "<").replace("above ", ">")
    return Tile(label, figure, caption, ratio is not None and ratio < 1)


def largest_risks(assessment: Assessment, terms: Terms) -> Table | None:
    risks = assessment.attribution.risks if assessment.attribution else ()
    adding = [risk for risk in risks if not risk.is_offset and risk.contribution > 0]
    adding.sort(key=lambda risk: -risk.contribution)
    if not adding:
        return None
    scr = assessment.capital.scr.value
    rows = [
        Row((shortened(name, 40), alone, part, part / scr if scr > 0 else "n/a"))
        for name, _, alone, part in adding[:_LARGEST_RISKS]
    ]
    columns = (
        Column("risk", "Risk", 30),
        Column("stand_alone", "Stand-alone", 15, terms.simulated),
        Column("contribution", "Contribution", 15, terms.simulated),
        Column("share", "Of the SCR", 25, Format(percent=True), bar=True),
    )
    return Table("Largest risks in the simulation", terms.money.label, columns, rows)


def _defaults(assessment: Assessment) -> str:
    """A sentence on how many parameters nobody chose for this insurer, if any."""
    parameters = assessment.simulation.parameters if assessment.simulation else ()
    defaults = sum(not parameter.set_by_user for parameter in parameters)
    if not defaults:
        return ""
    if defaults == len(parameters):
        return "All of the model's assumptions are defaults. "
    return f"Defaults stand for {defaults} of {len(parameters)} sets of parameters. "


def _headed(kind: str, note: str) -> str:
    """`Assumed (simulation): ...`."""
    for each in Method:
        if note.startswith(each.value):
            kind, note = (
                f"{kind} ({each.value.rstrip(': ').lower()})",
                note.removeprefix(each.value),
            )
    return abridged(f"{kind}: {note}", _NOTE_LENGTH)


def _reliance(assessment: Assessment) -> list[Block]:
    """The warnings, gravest first, then as many of the assumed items as there is room for."""
    share, warnings, assumed = assessment.stand_in_share, assessment.warnings, assessment.assumed
    amount = "Under 0.1%" if share < 0.001 else SHARE.text(share)
    text = (
        f"{amount if share else 'None'} of the balance sheet is valued on stand-in terms, where "
        f"the input gives none. {_defaults(assessment)}{method.tally(assumed, warnings)}"
    )
    notes = [_headed("Warning", note) for note in warnings[:_NOTE_LINES]]
    notes += [_headed("Assumed", note) for note in assumed[:_NOTE_LINES]]
    lines = accumulate(math.ceil(len(note) / _LINE_LENGTH) for note in notes)
    notes = notes[: sum(count <= _NOTE_LINES for count in lines)]
    if len(notes) < len(warnings) + len(assumed):
        text += f". The first are below, and “{method.TITLE}” lists the others"
    shown: list[Block] = [Paragraph(text + ".")]
    if first := notes[: len(warnings)]:
        shown.append(Bullets(first, "warning"))
    if rest := notes[len(warnings) :]:
        shown.append(Bullets(rest))
    return shown
