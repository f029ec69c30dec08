"""How the headline figures respond to shocks, and to the workbook's own mixes."""

from dataclasses import replace

from solvency.analyses.assessment import SIMULATION, Assessment
from solvency.analyses.stress.results import Outcome, StressTest
from solvency.reporting.document.content import Block, Bullets, Chapter, Paragraph
from solvency.reporting.document.formats import RATIO
from solvency.reporting.document.text import abridged, shortened
from solvency.reporting.stress import shocks
from solvency.reporting.stress.cases import Cases
from solvency.simulation.results import Capital, Estimate

_TITLE, _BARS, _NOTES, _NOTE_LENGTH = "Sensitivities", 12, 12, 400


def chapter(assessment: Assessment, test: StressTest) -> Chapter:
    if not test.cases:
        return Chapter(_TITLE, [Paragraph("None of the usual shocks moves this balance sheet.")])
    headline = assessment.capital
    cases = Cases.of(test.subject, replace(test.base, capital=headline))
    moved = replace(test, cases=tuple(_applied(c, test.base.capital, headline) for c in test.cases))
    struck, mixes = shocks.shocks_in(moved), shocks.mixes_in(moved)
    text = (
        "Each case revalues the balance sheet and works out the requirements again. Its simulated "
        "figures are the headline ones plus the change that the case makes on "
        f"{test.base.capital.scenarios:,} of the scenarios. The workbook has each case's terms "
        "and all its figures."
    )
    rated = [(r, case.name) for case in struck if (r := case.ratio(SIMULATION)) is not None]
    if rated:
        ratio, name = min(rated)
        text = (
            f"The simulated SCR ratio is {RATIO.text(headline.scr_ratio)} today, and "
            f"{RATIO.text(ratio)} after the hardest shock, “{shortened(name, 70)}”. {text}"
        )
    every = [*struck, *mixes]
    blocks: list[Block] = [
        Paragraph(text),
        cases.tornado(struck or mixes, _TITLE, _BARS),
        replace(cases.in_brief("SCR ratios by case", every), dense=True),
        cases.in_full(_TITLE, every, _TITLE),
    ]
    if struck:
        blocks.append(replace(shocks.terms(struck, "Shock terms"), printed=False))
    if mixes:
        blocks.append(cases.shares(mixes, "Mix shares"))
    known = {*assessment.assumed, *assessment.warnings}
    notes = [note for note in test.assumed if note not in known]
    notes += [f"{c.name}: {note}" for c in test.cases for note in c.warnings if note not in known]
    items = [abridged(note, _NOTE_LENGTH) for note in notes[:_NOTES]]
    if len(notes) > _NOTES:
        items.append(f"The stress report lists {len(notes) - _NOTES:,} more such notes.")
    return Chapter(_TITLE, [*blocks, Bullets(items)])


def _applied(case: Outcome, base: Capital, headline: Capital) -> Outcome:
    """The case's change from its own base, added to the headline figures."""

    def shifted(name: str) -> Estimate:
        after, before, start = (getattr(each, name) for each in (case.capital, base, headline))
        return Estimate(start.value + (after.value - before.value), after.standard_error)

    after, before, start = (each.expected_return for each in (case.capital, base, headline))
    expected = after if after is None or before is None or start is None else start + after - before
    capital = replace(
        case.capital, scr=shifted("scr"), mcr=shifted("mcr"), expected_return=expected
    )
    return replace(case, capital=capital)
