"""The balance sheets that are open, in memory, each known only to the tab that opened it."""

import secrets

from solvency.analyses.assessment import Sampling
from solvency.analyses.preparation import Analysis, prepare
from solvency.analyses.stress.interactive import InteractiveStudy
from solvency.api.inputs import Inputs, gather, load
from solvency.inputs.sheet import BalanceSheet
from solvency.problems import InputError, Problem
from solvency.readers.curves.rates import flat_rate
from solvency.readers.files.opening import Upload
from solvency.reporting.input_workbook.writer import blank_workbook
from solvency.web.messages import OpenRequest, SentFile

MOST_OPEN, MOST_SCENARIOS = 8, 1_048_576
_MOST_BLENDS = 2  # each takes about 170 bytes a scenario


class Closed(LookupError):
    """No such file is open, or no longer."""


class OpenFile:
    def __init__(self, inputs: Inputs, sampling: Sampling) -> None:
        self._inputs, self.sampling = inputs, sampling
        self.first = InteractiveStudy(
            inputs.prepared(), sampling
        )  # under the valuation date's rules
        self.studies = {self.first.analysis.rules.name: self.first}

    def prepared(self, rules: str) -> Analysis:
        """A fresh copy, whose notes are its own."""
        given = self._inputs
        return prepare(given.sheet, curves=given.curves, settings=given.settings, rules=rules)

    def study(self, rules: str) -> InteractiveStudy:
        if rules not in self.studies:
            self.studies[rules] = InteractiveStudy(self.prepared(rules), self.sampling)
        return self.studies[rules]


class OpenFiles:
    """Past the limit, the file that has been unused longest is closed."""

    def __init__(self) -> None:
        self._files: dict[str, OpenFile] = {}  # in both, the one used last comes last
        self._with_blend: list[InteractiveStudy] = []

    def add(self, file: OpenFile) -> str:
        handle = secrets.token_urlsafe()
        self._files[handle] = file
        if len(self._files) > MOST_OPEN:
            self.close(next(iter(self._files)))
        return handle

    def close(self, handle: str) -> None:
        if file := self._files.pop(handle, None):
            self._with_blend = [
                each for each in self._with_blend if each not in file.studies.values()
            ]

    def file(self, handle: str) -> OpenFile:
        if handle not in self._files:
            raise Closed
        file = self._files[handle] = self._files.pop(handle)
        return file

    def study(self, handle: str, rules: str) -> InteractiveStudy:
        study = self.file(handle).study(rules)
        self._with_blend = [*(each for each in self._with_blend if each is not study), study]
        if len(self._with_blend) > _MOST_BLENDS:
            self._with_blend.pop(0).rest()
        return study


def inputs_of(given: OpenRequest) -> Inputs:
    """Raises InputError. Readers get only uploads and numbers, as they take text for a path."""
    if isinstance(given.sheet, SentFile):
        file = given.sheet.upload
    else:
        file = Upload(f"{given.sheet}.xlsx", blank_workbook(given.sheet))

    def read() -> BalanceSheet:
        return load(
            file,
            liabilities=_upload(given.liabilities),
            mapping=_upload(given.mapping),
            amounts=given.amounts or None,
            assets=[each.upload for each in given.assets],
            company=given.company or None,
            date=given.date or None,
            currency=given.currency or None,
            unit=given.unit or None,
            volatility_adjustment={"yes": True, "no": False}.get(given.va),
            decimal=given.decimal or None,
            date_order=given.date_order or None,
            encoding=given.encoding or None,
        )

    curve: Upload | float | None = _upload(given.curve)
    if given.rate and curve:
        raise InputError(file.name, [Problem("--curve", "is a file and a flat rate. Keep one.")])
    if given.rate:
        try:
            curve = flat_rate(given.rate)
        except InputError as error:
            problems = [Problem("--rate", each.message) for each in error.problems]
            raise InputError(file.name, problems) from None
    return gather(read, _upload(given.assumptions), curve)


def sampling_of(given: OpenRequest, source: str) -> Sampling:
    if not (text := given.scenarios.replace(",", "").replace(" ", "")):
        return Sampling()
    if not (text.isdecimal() and 100 <= int(text) <= MOST_SCENARIOS):
        message = f'is "{given.scenarios}". Give a whole number from 100 to {MOST_SCENARIOS:,}.'
        raise InputError(source, [Problem("--scenarios", message)])
    return Sampling(int(text))


def _upload(sent: SentFile | None) -> Upload | None:
    return sent.upload if sent else None
