"""Stress tests and the best mix."""

from collections.abc import Mapping, Sequence
from typing import Any

from solvency.analyses.assessment import SIMULATION, Sampling
from solvency.analyses.optimise import job as optimiser
from solvency.analyses.optimise.limits import limit_of
from solvency.analyses.stress import job
from solvency.api.inputs import AssumptionsLike, CurveLike, SheetLike, gather
from solvency.api.result import Result
from solvency.inputs.cases import Case, Limit, Term, case_of
from solvency.problems import InputError, Problem

# Text as on the command line, or its terms: {"equity": "30%"} or {"equity": 0.3}.
CaseLike = str | Mapping[str, str | float]
Cases = CaseLike | Sequence[CaseLike]


def stress(
    sheet: SheetLike,
    *,
    mixes: Cases = (),
    shocks: Cases = (),
    treaties: str | Sequence[str] = (),
    sweep: str | Sequence[str] = (),
    reverse: bool | str | float = False,
    basis: str = SIMULATION,
    scheduler: str | None = None,
    assumptions: AssumptionsLike = None,
    curve: CurveLike = None,
    rules: str | int | None = None,
    **sampling: Any,
) -> Result:
    """Other asset mixes, treaties and shocks, all on the same scenarios.

    `mixes`, `shocks`, `treaties` and `sweep` are written as on the command line. `reverse` is True
    for an SCR ratio of 100%, or another level; `basis` comes first. With none of them, the
    workbook's cases run, or else the shipped shocks. `scheduler` is the address of a Dask cluster.
    The other options are those of `assess`. Raises `InputError`.
    """
    inputs = gather(sheet, assumptions, curve, rules)
    level = reverse if not isinstance(reverse, bool) else "100%" if reverse else None
    sweeps = [sweep] if isinstance(sweep, str) else sweep
    changes = [treaties] if isinstance(treaties, str | Mapping) else list(treaties)
    if not all(isinstance(each, str) for each in changes):
        message = 'takes text, such as "Cat 1: retention=5000", or a list of texts.'
        raise InputError("treaties", [Problem("", message)])
    request = job.StressRequest(
        _cases(mixes, "mixes"), _cases(shocks, "shocks"), sweeps, level, basis, changes
    )
    found = job.stress(inputs.prepared(), request, Sampling.of(**sampling), scheduler=scheduler)
    return Result(found, inputs.files)


def optimise(
    sheet: SheetLike,
    *,
    min_ratio: str | float | None = None,
    limits: str | Sequence[str] = (),
    turnover: str | float | None = None,
    objective: str = "return",
    basis: str = SIMULATION,
    assumptions: AssumptionsLike = None,
    curve: CurveLike = None,
    rules: str | int | None = None,
    **sampling: Any,
) -> Result:
    """The best mix of the investments within limits, and the frontier.

    `limits` are such as "equity=5%:30%". `objective` is "return", "scr", "sharpe" or
    "return-on-capital"; `basis` is "simulation", "standard-formula" or "both". The other options
    are those of `assess`. Raises `InputError`, also where the limits cannot all hold.
    """
    inputs = gather(sheet, assumptions, curve, rules)
    given = stated_limits([limits] if isinstance(limits, str) else limits, min_ratio, turnover)
    request = optimiser.OptimiseRequest(given, objective, basis)
    found = optimiser.optimise(inputs.prepared(), request, Sampling.of(**sampling))
    return Result(found, inputs.files)


def stated_limits(
    bounds: Sequence[str], min_ratio: str | float | None, turnover: str | float | None
) -> list[Limit]:
    limits = [limit for text in bounds for limit in limit_of(text)]
    limits += [] if min_ratio is None else [Limit("scr ratio", min_ratio, None, "--min-ratio")]
    return limits + ([] if turnover is None else [Limit("turnover", None, turnover, "--turnover")])


def _cases(given: Cases, place: str) -> list[Case]:
    cases = []
    for each in [given] if isinstance(given, str | Mapping) else given:
        if isinstance(each, str):
            cases.append(case_of(each, place))
        elif isinstance(each, Mapping):
            terms = tuple(Term(key, value, place) for key, value in each.items())
            cases.append(Case(",".join(f"{key}={value}" for key, value in each.items()), terms))
        else:
            raise InputError(place, [Problem("", f"{each!r} is neither text nor a dict.")])
    return cases
