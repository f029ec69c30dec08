"""The answer to each thing that the page asks: pieces of HTML, or a file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from jinja2 import Environment

from solvency.analyses.optimise import job as optimise
from solvency.analyses.stress.interactive import InteractiveStudy
from solvency.analyses.stress.results import Outcome
from solvency.api.reports import capital_document
from solvency.inputs.cases import Limit
from solvency.inputs.sheet import BalanceSheet
from solvency.problems import InputError, Problem, counted, grouped, joined
from solvency.reporting.capital import pinned
from solvency.reporting.capital.terms import subject_of
from solvency.reporting.document.text import capitalised
from solvency.reporting.input_workbook.writer import blank_workbook
from solvency.reporting.render.browser import NoPrinter
from solvency.reporting.render.html import document_html, environment
from solvency.reporting.render.pdf import pdf_bytes
from solvency.reporting.render.workbook import workbook_bytes
from solvency.web import messages, screen, sliders, wording
from solvency.web.messages import (
    BestMixRequest,
    FileRequest,
    Message,
    OpenRequest,
    Pin,
    ReportRequest,
    ViewRequest,
)
from solvency.web.open_files import OpenFile, OpenFiles, inputs_of, sampling_of

_TARGET = "Target ratio"
_USUAL_TARGET = 150  # per cent, where there is no ratio today to start from


class Download(NamedTuple):
    name: str
    data: bytes


Answer = dict[str, Any] | Download


class Answers:
    """Bad input is an answer too: `problems`, as HTML."""

    def __init__(self) -> None:
        self._open_files = OpenFiles()
        self._risks: WeakKeyDictionary[InteractiveStudy, str] = (
            WeakKeyDictionary()
        )  # drawn only once

    def open(self, given: OpenRequest) -> Answer:
        sheet: BalanceSheet | None = None
        try:
            inputs = inputs_of(given)
            sheet = inputs.sheet
            file = OpenFile(inputs, sampling_of(given, sheet.source))
        except InputError as error:
            faults = [wording.problem_row(each, error.source) for each in grouped(error.problems)]
            count = len(error.problems)
            return {"problems": _part("problems", error.source, faults, count, sheet)}
        analysis, ratio = file.first.analysis, file.first.today.capital.scr_ratio
        return {
            "handle": self._open_files.add(file),
            "rules": analysis.rules.name,
            "target": int(100 * ratio) if ratio and 1 <= ratio < 10 else _USUAL_TARGET,
            "parts": {
                "subject": _part(
                    "subject", subject_of(analysis.insurer.company, analysis.sheet), analysis
                ),
                "mix": _part("sliders", "mix", sliders.mix_sliders(analysis.insurer)),
                "shock": _part("sliders", "shock", sliders.shock_sliders(analysis.insurer)),
            },
        }

    def view(self, asked: ViewRequest) -> Answer:
        """Everything beside the sliders. An impossible case leaves today's figures alone there."""
        try:
            study = self._open_files.study(asked.handle, asked.rules)
        except InputError as error:
            return _refusal(error)
        case, shares, refused = study.today, None, None
        try:
            trial = sliders.trial_of(asked.case)
            case, shares = study.outcome(trial), sliders.positions(study.analysis.insurer, trial)
        except InputError as error:
            refused = error.problems
        shown, today = screen.Screen(study, case), study.assessment
        own = () if shown.is_today else case.warnings
        warnings = list(dict.fromkeys((*own, *today.warnings)))
        assumed = list(dict.fromkeys((*case.assumed, *today.assumed)))
        if study not in self._risks:
            self._risks[study] = _part("risks", screen.risks(today))
        return {
            "possible": refused is None,
            "shares": shares,
            "parts": {
                "headline": _part("headline", shown, case, refused),
                "overview": _part("overview", shown, warnings),
                "risks": self._risks[study],
                "pins": _pins(study, asked.pins),
                "pins-count": str(len(asked.pins)),
                "notes": _part("notes", warnings, assumed, today.sheet.read_as),
                "notes-count": str(len(warnings) + len(assumed)),
            },
        }

    def best(self, asked: BestMixRequest) -> Answer:
        file = self._open_files.file(asked.handle)
        limit = Limit("scr ratio", f"{asked.ratio:f}%", None, _TARGET)
        try:
            analysis = file.prepared(asked.rules)
            request = optimise.OptimiseRequest([limit], basis=asked.basis)
            found = optimise.optimise(analysis, request, file.sampling)
        except InputError as error:
            return _refusal(error)
        known = self._open_files.study(asked.handle, asked.rules).assessment.assumed
        notes = [note for note in found.assumed if note not in known]
        return {
            "mix": sliders.setting_for(found.best.shares, analysis.insurer),
            "message": _part("best", asked.ratio, found.binding, found.doubts, notes),
        }

    def report(self, asked: ReportRequest) -> Answer:
        try:
            study = self._open_files.study(asked.handle, asked.rules)
            cases = [_pinned(study, pin) for pin in asked.pins]
            further = [pinned.chapter(cases, screen.cases_of(study))] if cases else []
            document = capital_document(study.assessment, further)
        except InputError as error:
            return _refusal(error)
        # Not the input's own name, which a browser might offer to save over.
        stem = re.sub(r"[^\w -]+", "_", study.analysis.sheet.source.rsplit(".", 1)[0])[:100]
        name = f"{stem}-report"
        if asked.form == "xlsx":
            return Download(f"{name}.xlsx", workbook_bytes(document))
        try:
            return Download(f"{name}.pdf", pdf_bytes(document))
        except NoPrinter:
            return Download(f"{name}.html", document_html(document).encode())

    def blank(self, _: Message) -> Answer:
        return Download("balance-sheet.xlsx", blank_workbook(None))

    def close(self, asked: FileRequest) -> Answer:
        self._open_files.close(asked.handle)
        return {}


def page(token: str) -> str:
    template = _templates().get_template("web.html")
    return template.render(token=token, limits=messages)


def _pinned(study: InteractiveStudy, pin: Pin) -> Outcome:
    try:
        return replace(study.outcome(sliders.trial_of(pin)), name=pin.name)
    except InputError as error:
        problems = [Problem(pin.name, each.message) for each in error.problems]
        raise InputError(error.source, problems) from None


def _pins(study: InteractiveStudy, pins: Sequence[Pin]) -> str:
    """A pinned case can become impossible, under other rules or once its file is read again."""
    found: list[Outcome | Problem] = []
    for pin in pins:
        try:
            found.append(_pinned(study, pin))
        except InputError as error:
            found.append(error.problems[0])
    possible, cases = [each for each in found if isinstance(each, Outcome)], screen.cases_of(study)
    tables = [*cases.by_basis("Pinned cases", possible), *pinned.shares(possible, cases)]
    return _part("pins", found, [*tables, *pinned.notes(possible)])


def _refusal(error: InputError) -> Answer:
    return {"problems": _part("refusal", error.problems)}


def _part(name: str, *arguments: object) -> str:
    return str(getattr(_templates().get_template("web_parts.html").module, name)(*arguments))


@cache
def _templates() -> Environment:
    """The report's environment, with the page's own words added."""
    templates = environment()
    templates.globals.update(FIELDS=wording.FIELDS)
    templates.filters.update(
        pieces=wording.pieces, counted=counted, joined=joined, capitalised=capitalised
    )
    return templates
