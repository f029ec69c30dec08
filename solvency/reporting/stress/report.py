"""A stress test's report, and its other views."""

from dataclasses import replace
from functools import partial

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.stress.results import Outcome, StressTest
from solvency.problems import counted
from solvency.reporting.capital.method import reliance
from solvency.reporting.capital.summary import ratio_tile
from solvency.reporting.capital.terms import NOT_APPROVED, subject_of
from solvency.reporting.document.content import Block, Document, Paragraph, Table, Tiles
from solvency.reporting.document.formats import RATIO
from solvency.reporting.document.text import shortened
from solvency.reporting.stress import basis, reverse, shocks, sweep, treaties
from solvency.reporting.stress.cases import BASES, Cases, is_short

_FIRST_PAGE_CASES, _FIRST_PAGE_BARS, _NAME_LENGTH, _GRID_ON_SCREEN = 6, 7, 72, 4


def stress_report(test: StressTest) -> Document:
    cases, subject = Cases.of(test.subject, test.base), test.subject
    chapters = []
    if mixes := shocks.mixes_in(test):
        chapters.append(shocks.mixes_chapter(mixes, cases))
    if struck := shocks.shocks_in(test):
        chapters.append(shocks.shocks_chapter(struck, cases))
    if shocks.crossed_in(test):
        chapters.append(shocks.grid_chapter(test))
    if test.sweep and not test.sweep.terms:
        chapters.append(sweep.chapter(test.sweep, cases))
    chapters += treaties.chapters(test, cases)
    if test.reverses:
        chapters.append(reverse.chapter(test.reverses, cases))
    method = (
        f"Every case runs on the same {test.base.capital.scenarios:,} scenarios as today's balance "
        "sheet, which takes some of the sampling noise out of the differences between cases."
    )
    if test.base.reinsurance:
        method += " A case whose treaties move its worst years may have scenarios of its own."
    chapters += basis.chapters(subject, cases, method, test.assumed, test.warnings)
    summary = [*first_page(test), cases.in_full("Cases", _listed(test), "Cases")]
    name = subject_of(subject.company, subject.sheet)
    return Document("Stress test", name, subject.company.date, summary, chapters)


def first_page(test: StressTest) -> list[Block]:
    cases, listed = Cases.of(test.subject, test.base), _listed(test)
    blocks: list[Block] = [*_verdicts(test), _tiles(test)]
    title = "SCR ratios by case"
    if len(listed) > _FIRST_PAGE_CASES:
        listed = sorted(listed, key=lambda case: min(_cover(case, each) for each in BASES))[
            :_FIRST_PAGE_CASES
        ]
        title = f"The {_FIRST_PAGE_CASES} cases with the lowest SCR ratio, simulated or legal"
    programmes = treaties.programmes_in(test)
    if 0 < len(programmes) <= _FIRST_PAGE_CASES and all(c.reinsurance for c in _listed(test)):
        blocks.append(treaties.decision(programmes, cases))
    else:
        blocks.append(replace(cases.in_brief(title, listed, _NAME_LENGTH), dense=True))
    if test.cases:
        alone = [c for c in test.cases if c.shock is None or not (c.mix or c.treaty)]
        blocks.append(cases.tornado(alone, "Cases", _FIRST_PAGE_BARS))
    elif test.sweep:
        charts = treaties.sweep_charts if test.sweep.terms else sweep.charts
        blocks += charts(test.sweep, cases)[:1]
    elif test.reverses:
        blocks += reverse.singles(test.reverses, cases)[:1]
    return [*blocks, reliance(test.assumed, test.warnings, NOT_APPROVED)]


def on_screen(test: StressTest) -> list[Block]:
    cases = Cases.of(test.subject, test.base)
    swept = test.sweep.outcomes.values() if test.sweep else ()
    every = [*_listed(test), *swept]
    blocks: list[Block] = [*_verdicts(test)]
    if not (every and all(case.reinsurance for case in every)):
        blocks += [cases.in_brief("Both SCR ratios", every), *cases.by_basis("Cases", every)]
    blocks += treaties.on_screen(test, cases)
    blocks += cases.trades_across(shocks.mixes_in(test), _GRID_ON_SCREEN)
    if shocks.crossed_in(test) and (count := len(shocks.mixes_in(test))) <= _GRID_ON_SCREEN:
        blocks += [shocks.grid(test, each, range(count)) for each in BASES]
    if test.reverses:
        blocks += reverse.joint_moves(test.reverses, cases, whole=True)
        blocks += reverse.singles(test.reverses, cases)
    return blocks


def tables(test: StressTest) -> dict[str, Table]:
    cases = Cases.of(test.subject, test.base)
    swept = list(test.sweep.outcomes.values()) if test.sweep else []
    found = {
        "cases": cases.in_full("", _listed(test), ""),
        "mixes": cases.shares(shocks.mixes_in(test), ""),
        "trades": cases.trades([*shocks.mixes_in(test), *(c for c in swept if not c.treaty)], ""),
        **treaties.tables(test, cases),
    }
    if test.sweep:
        found["sweep"] = cases.in_full("", swept, "")
    if test.reverses:
        found["reverse"] = reverse.joint(test.reverses, cases)
        found["single_moves"], found["other_single_moves"] = (
            reverse.single(each, cases) for each in test.reverses
        )
    return found


def _listed(test: StressTest) -> list[Outcome]:
    return [*test.cases, *(each.outcome for each in test.reverses if each.outcome)]


def _cover(outcome: Outcome, basis: str) -> float:
    """The ratio. With no SCR, own funds are either ample or lacking."""
    if (ratio := outcome.ratio(basis)) is not None:
        return ratio
    return float("-inf" if is_short(outcome, basis) else "inf")


def _verdicts(test: StressTest) -> list[Paragraph]:
    simulated, legal = (RATIO.text(test.base.ratio(each)) for each in BASES)
    text = (
        f"Today's SCR ratio is {simulated} in the simulation and {legal} by the standard formula."
    )
    found = []
    if test.cases:
        worst, by_law = (min(test.cases, key=partial(_cover, basis=each)) for each in BASES)
        count = len(test.cases)
        which = f"In the worst of {count:,} simulated cases," if count > 1 else "In the case"
        text += f" {which} {_ratios_in(worst)}"
        if _cover(by_law, FORMULA) < _cover(worst, FORMULA):
            text += f" In the formula's worst, {_ratios_in(by_law)}"
        short = {each: sum(is_short(case, each) for case in test.cases) for each in BASES}
        if any(short.values()):
            estimate = "On this estimate, own" if test.subject.sheet.is_published else "Own"
            simulated, legal = (counted(n, "case") if n else "no case" for n in short.values())
            alarm = (
                f"{estimate} funds fall short of the simulated SCR in {simulated}, and of the "
                f"standard formula's in {legal}."
            )
            found.append(Paragraph(alarm, "alarm"))
        else:
            found.append(Paragraph("Own funds cover both SCRs in every such case."))
    if len(renewals := [case for case in test.cases if case.reinsurance]) == 1:
        found.append(Paragraph(treaties.verdict(renewals[0], Cases.of(test.subject, test.base))))
    if test.sweep:
        found.append(Paragraph(sweep.verdict(test.sweep)))
    if test.reverses:
        found.append(Paragraph(" ".join(map(reverse.verdict, test.reverses))))
    return [Paragraph(text, "lead"), *found]


def _ratios_in(case: Outcome) -> str:
    simulated, legal = (RATIO.text(case.ratio(each)) for each in BASES)
    return f"“{shortened(case.name, 70)}”, they are {simulated} and {legal}."


def _tiles(test: StressTest) -> Tiles:
    every = [*test.cases, *(test.sweep.outcomes.values() if test.sweep else ())] or _listed(test)
    tiles = []
    for each, label in ((SIMULATION, "Simulated SCR ratio"), (FORMULA, "Formula SCR ratio")):
        tiles.append(ratio_tile(label, test.base.ratio(each), "today"))
        if ratios := [ratio for case in every if (ratio := case.ratio(each)) is not None]:
            tiles.append(ratio_tile(label, min(ratios), "at its lowest"))
    return Tiles(tiles)
