"""A balance sheet kept with its scenarios, to try one case after another at little cost."""

from dataclasses import replace
from typing import NamedTuple

from solvency.analyses.assessment import Sampling, assess
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.job import BEFORE_TAX, check_cases, job_of
from solvency.analyses.stress.jobs import Blended, SharedBlend
from solvency.analyses.stress.outcomes import outcome_with, what_stays
from solvency.analyses.stress.results import Outcome
from solvency.cores import ordered_sums
from solvency.inputs.cases import case_of
from solvency.notices import texts

_MOST_OUTCOMES = 64  # a few kilobytes each


class Trial(NamedTuple):
    """A mix, and a shock that then strikes it, as on the command line. Either may be empty."""

    mix: str = ""
    shock: str = ""


class InteractiveStudy:
    """Gives the figures that `stress` does. It is for one thread at a time."""

    def __init__(self, analysis: Analysis, sampling: Sampling) -> None:
        check_cases(analysis)
        self.analysis, self.assessment = analysis, assess(analysis, sampling)
        simulated = self.assessment.simulated
        with ordered_sums:
            today = outcome_with(analysis, simulated.capital, "Today", ())
        self.today = replace(today, distribution=simulated.distribution)
        self._blend: SharedBlend | None = None
        self._outcomes: dict[Trial, Outcome] = {}  # the one used last comes last

    def outcome(self, trial: Trial) -> Outcome:
        """With its distribution. Raises InputError for a case that cannot be."""
        if not any(trial):
            return self.today
        found = self._outcomes.pop(trial) if trial in self._outcomes else self._worked_out(trial)
        self._outcomes[trial] = found
        if len(self._outcomes) > _MOST_OUTCOMES:
            del self._outcomes[next(iter(self._outcomes))]
        return found

    def rest(self) -> None:
        """Let go of the blend, the only large thing kept. The next mix makes it again."""
        self._blend = None

    def _worked_out(self, trial: Trial) -> Outcome:
        mix = case_of(trial.mix, "Mix") if trial.mix else None
        shock = case_of(trial.shock, "Shock") if trial.shock else None
        with ordered_sums:
            job = job_of(self.analysis, mix, shock)
            if isinstance(job, Blended):
                if self._blend is None or list(self._blend.bought) != list(job.blend.bought):
                    self._blend = job.blend
                job = job._replace(blend=self._blend)
            found = job.outcome(self.assessment.simulated.run, drawn=True)
        notices = list(what_stays(self.analysis.insurer, in_mixes=bool(mix)))
        assumed = (*found.assumed, *texts(notices, "assumed"), *([BEFORE_TAX] if shock else []))
        return replace(
            found, assumed=assumed, warnings=(*found.warnings, *texts(notices, "warning"))
        )
