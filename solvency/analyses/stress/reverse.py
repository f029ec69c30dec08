"""Reverse stress: the moves that take the SCR ratio down to a target.

The most likely joint move is the point nearest the origin, in the model's independent normal
inputs, at which the ratio is the target. If that distance is β, a year as bad or worse has a
probability of about Φ(−β). The point is found by Hasofer and Lind's iteration.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.preparation import Analysis
from solvency.analyses.stress import language
from solvency.analyses.stress.outcomes import outcome_of
from solvency.analyses.stress.results import FactorMove, Outcome, Reverse
from solvency.analyses.stress.shocked_insurer import life_provisions, shocked
from solvency.analyses.stress.shocks import Shock, shocks_of
from solvency.analyses.stress.spread_moves import spread_moves
from solvency.arrays import Floats
from solvency.assumptions.schema import PriceDriver
from solvency.inputs.cases import Case, Term, case_of
from solvency.market.risks import LIFE_RISKS, Risk
from solvency.problems import InputError, Notes, Problem, joined
from solvency.scenarios.drivers import Driver
from solvency.scenarios.laws import ONE_IN_200, price_quantiles, price_score
from solvency.simulation.capital import simulate
from solvency.simulation.run import Run
from solvency.simulation.story import rate_changes

_QUICK_SCENARIOS, _PROBING_SCENARIOS = 8192, 2048
_FARTHEST = 10.0  # standard deviations
_LONGEST_PERIOD = 1e9
_ITERATIONS, _MOST_TRIALS = 4, 30
_SAME_DIRECTION = 0.995  # a cosine
_CLOSE = 3e-4  # of own funds
_CLOSE_RATIO = 0.004  # own funds and an SCR that both vanish have met no target
_TERMS = np.array([1.0, 5.0, 20.0])
_PROBE = 0.5  # standard deviations
_TYPICAL_OPTION = 1.0  # years left, for how much of a move in volatility reaches it
_PRICES = {"equity": Risk.EQUITY, "property": Risk.PROPERTY, "currency": Risk.CURRENCY}
# Each factor by itself, and the farthest moves that are tried.
_ALONE: dict[str, tuple[str, tuple[float, ...]]] = {
    "equity": ("price", (-1.0, 3.0)),
    "property": ("price", (-1.0,)),
    "rates": ("rate", (-0.05, 0.08)),
    "spreads": ("rate", (0.2,)),
    "spreads.government": ("rate", (0.2,)),
    "currency": ("price", (-1.0, 3.0)),
    "reserves": ("price", (3.0,)),
    "loss ratio": ("price", (3.0,)),
    "inflation": ("rate", (0.2,)),
    "life provisions": ("price", (1.0,)),
    "longevity": ("price", (0.9,)),
    "mortality": ("price", (10.0,)),
    "mass lapse": ("price", (1.0,)),
}
_NAMES = {SIMULATION: "simulated SCR ratio", FORMULA: "standard formula's SCR ratio"}


def target_of(given: str | float | None, basis: str, notes: Notes) -> float | None:
    if basis not in (SIMULATION, FORMULA):
        notes.refuse("--basis", f'"{basis}" cannot be used here. Use {SIMULATION} or {FORMULA}.')
    try:
        return None if given is None else language.ratio("the ratio", given)
    except ValueError as error:
        notes.refuse("--reverse", str(error))
        return None


def reverse_stress(
    analysis: Analysis, run: Run, base: Outcome, target: float, basis: str
) -> tuple[Reverse, ...]:
    """For the ratio on that basis, and then for the other."""
    bases = sorted(_NAMES, key=lambda each: each != basis)
    obstacles = {each: _obstacle(base, target, each) for each in bases}
    if obstacles[basis]:
        remedies = ["give a lower level"] * (base.ratio(basis) is not None)
        remedies += [f"use --basis {bases[1]}"] * (not obstacles[bases[1]])
        message = f"Nothing can take the ratio down to {target:.0%}: {obstacles[basis]}."
        message += f" {joined(remedies, 'or').capitalize()}." if remedies else ""
        raise InputError(analysis.sheet.source, [Problem("--reverse", message)])
    names = "Reverse stress", f"Reverse stress, {bases[1].replace('-', ' ')}"
    return tuple(
        Reverse(target, each, (), None, None, (), obstacles[each])
        if obstacles[each]
        else _reversed(analysis, run, base, target, each, name)
        for each, name in zip(bases, names, strict=True)
    )


def shortcoming(reverse: Reverse) -> str:
    """Why there is no joint move, if there is none."""
    if reverse.obstacle:
        return f"The other ratio has no reverse stress to {reverse.target:.0%}: {reverse.obstacle}."
    if reverse.outcome:
        return ""
    return (
        f"No joint move within the model takes the {_NAMES[reverse.basis]} to {reverse.target:.0%}."
    )


def _obstacle(base: Outcome, target: float, basis: str) -> str:
    if (today := base.ratio(basis)) is None:
        return f"there is no SCR, and so no {_NAMES[basis]}"
    return f"the {_NAMES[basis]} is {today:.0%} already" if today <= target else ""


def _reversed(
    analysis: Analysis, run: Run, base: Outcome, target: float, basis: str, name: str
) -> Reverse:
    search = _Search(analysis, run, base, target, basis)
    single = tuple(search.alone())
    nearest = search.nearest()
    if nearest is None:
        return Reverse(target, basis, (), None, None, single)
    distance, point = nearest
    moves = tuple(move for move in search.moves(point) if not _is_nil(move))
    found = Reverse(target, basis, moves, _period(distance), None, single)
    outcome = outcome_of(shocked(analysis, _shock(case_of(found.shock, ""), analysis)), run, name)
    return replace(found, outcome=replace(outcome, shock=outcome.name, description=found.shock))


def _exactly(moves: Sequence[FactorMove]) -> Case:
    """Without the rounding of their text."""
    sizes = ((move, move.size or 0.0) for move in moves)
    terms = (Term(m.factor, x if m.kind == "amount" else f"{100 * x:.12f}%", "") for m, x in sizes)
    return Case("", tuple(terms))


def _shock(case: Case, analysis: Analysis) -> Shock:
    if not case.terms:
        return Shock("")
    notes = Notes()
    (shock,) = shocks_of(case, analysis.insurer, notes)
    if notes.problems:
        raise ValueError(notes.problems[0].message)
    return shock


def _is_nil(move: FactorMove) -> bool:
    """Whether it rounds to nothing, as it is written."""
    return not float(move.text.partition("=")[2].rstrip("%bp"))


def _growth(driver: PriceDriver, score: float) -> float:
    """The price at that score of its whole law, so that one input stands for the jumps too."""
    if not driver.jump_rate:
        return math.exp(driver.log_drift + driver.volatility * score)
    return math.exp(price_quantiles(driver)(np.array([score]))[0])


def _period(distance: float) -> float:
    chance = float(ndtr(-distance))
    return 1 / chance if chance * _LONGEST_PERIOD > 1 else math.inf


class _Search:
    def __init__(
        self, analysis: Analysis, run: Run, base: Outcome, target: float, basis: str
    ) -> None:
        self._analysis, self._run, self._target, self._basis = analysis, run, target, basis
        self._model = analysis.engine.model
        self._provisions = life_provisions(analysis.insurer)
        self._quick = self._probing = run.first(_QUICK_SCENARIOS)
        if sum(run.sizes) > _PROBING_SCENARIOS:  # a slope is mostly the own funds', and exact
            self._probing = replace(run, sizes=[_PROBING_SCENARIOS // 2] * 2)
        # Measuring from the full run's figure for today takes out most of the quick run's error.
        full, self._corrections = base.capital.scr.value, {}
        for each in (self._quick, self._probing):
            quick = _simulated(analysis, each)[1]
            self._corrections[sum(each.sizes)] = full / quick if quick > 0 else 1.0
        own_funds, full = _legal(analysis) if basis == FORMULA else (base.capital.own_funds, full)
        self._today = own_funds - target * full
        self._size = abs(self._today) + abs(analysis.insurer.totals.basic_own_funds - self._today)
        self._latest_scr = full

    def moves(self, point: Floats) -> list[FactorMove]:
        """The shock that stands for one year of the model. Single defaults are left out."""
        model, engine, exposures = self._model, self._analysis.engine, self._model.exposures
        scores = model.scores(point[:, None])
        states, moves = model.states(scores), []
        for driver, terms in model.indices.items():
            growth = _growth(terms, float(scores[model.drivers.index(driver), 0]))
            if driver.risk is Risk.CURRENCY:
                moves.append(FactorMove(f"currency.{driver.member}", growth - 1, "price"))
            else:
                name = "listed equity" if driver.name == "equity" else driver.name.replace("_", " ")
                moves.append(FactorMove(name, growth / exposures.accrual - 1, "price"))
        for name in list(states.volatilities)[:1]:
            factor = float(states.volatility_factor(name, _TYPICAL_OPTION)[0])
            moves.append(FactorMove("volatility", factor - 1, "price"))
        if states.curves:
            key = min(states.curves, key=lambda each: each.currency != exposures.currency)
            changes = rate_changes(model, states, key, _TERMS)[:, 0].tolist()
            moves += [
                FactorMove(f"rates.{t:g}y", c, "rate") for t, c in zip(_TERMS, changes, strict=True)
            ]
        spreads = spread_moves(model, states)
        moves += [FactorMove(factor, size, "rate") for factor, size in spreads.items()]
        told = {risk for risk in model.risks if risk.module == "Market" or risk is Risk.SPREAD}
        if exposures.governments and all(debt.country for debt in exposures.governments):
            told.add(Risk.GOVERNMENT)
        told.discard(Risk.SINGLE_SHARES)  # no shock names a company, so theirs is a loss
        # Shocked values have their own cuts in bonuses, which a rise in provisions would not get.
        is_modelled = engine.own_model and any(
            r.life for r in engine.insurer.own_model.rows.values()
        )
        life = set() if is_modelled else set(model.risks).intersection(LIFE_RISKS)
        if self._provisions > 0 and life:
            calm, hit = (engine.year_end(model.states(scores, risks)) for risks in (set(), life))
            rise = float((calm.rest - hit.rest)[0]) / self._provisions
            moves.append(FactorMove("life provisions", rise, "price"))
            told |= life
        if len(told) < len(model.risks):
            # On top of the other moves, and so net of what discretionary benefits absorb.
            before, after = (
                engine.equation.loss(engine.year_end(each))[0]
                for each in (model.states(scores, told), states)
            )
            moves.append(FactorMove("loss", float(after - before), "amount"))
        return moves

    def nearest(self) -> tuple[float, Floats] | None:
        """The distance, which is negative where a median year is bad enough, and the point."""
        direction, distance = np.zeros(self._model.dimension), 0.0
        median = self._surplus(self.moves(direction))
        for _ in range(_ITERATIONS):
            downhill = self._downhill(direction * distance)
            if downhill is None or downhill @ direction > _SAME_DIRECTION:
                break
            direction += downhill  # half steps keep the iteration from swinging
            direction /= np.linalg.norm(direction)
            found = self._along(direction, self._quick, median, distance or 2.0)
            distance = _FARTHEST / 2 if found is None else found
        found = self._along(direction, self._run, median, distance) if direction.any() else None
        return None if found is None else (found, direction * found)

    def alone(self) -> list[FactorMove]:
        found = []
        for factor, (kind, ends) in (_ALONE | {"loss": ("amount", (3 * self._size,))}).items():

            def surplus(size: float, factor: str = factor, kind: str = kind) -> float:
                return self._surplus([FactorMove(factor, size, kind)])

            if not _shock(_exactly([FactorMove(factor, ends[0], kind)]), self._analysis).reaches(
                self._analysis.insurer
            ):
                continue
            roots = (self._root(surplus, self._today, end, end / 4) for end in ends)
            sizes = [size for size in roots if size is not None]
            found += [self._described(FactorMove(factor, size, kind)) for size in sizes]
            found += [] if sizes else [FactorMove(factor, None, kind, tried=ends)]
        return found

    def _described(self, move: FactorMove) -> FactorMove:
        """With its return period, and both ratios after it."""
        after = self._after([move])
        figures = {each: self._figures(after, each, self._quick) for each in _NAMES}
        ratios = {each: funds / scr if scr > 0 else None for each, (funds, scr) in figures.items()}
        return move._replace(return_period=self._rarity(move.factor, move.size or 0), ratios=ratios)

    def _downhill(self, point: Floats) -> Floats | None:
        """The unit direction in which the surplus falls. It is probed by move, as they are few."""
        count = self._model.smooth_inputs
        if not count:
            return None
        moves = self.moves(point)
        sizes = np.array([move.size for move in moves], np.float64)
        probes = point + _PROBE * np.eye(len(point))[:count]
        slopes = np.array([[m.size for m in self.moves(p)] for p in probes], np.float64) - sizes
        here, effects = self._surplus(moves, self._probing), np.zeros(len(moves))
        for index, spread in enumerate(np.linalg.norm(slopes, axis=0).tolist()):
            if spread > 0:
                step, nudged = math.copysign(spread / 2, -sizes[index]), moves.copy()
                nudged[index] = moves[index]._replace(size=sizes[index] + step)
                effects[index] = (self._surplus(nudged, self._probing) - here) / step
        gradient = np.append(slopes @ effects, np.zeros(len(point) - count))
        length = float(np.linalg.norm(gradient))
        return -gradient / length if length > 1e-9 * self._size else None

    def _rarity(self, factor: str, size: float) -> float | None:
        """The return period of a market factor's move, by the driver that most is held in."""
        model, sign = self._model, math.copysign(1.0, size)
        if factor == "rates":
            # In a median year the rate goes to about its forward, and not to today's.
            median = model.states(np.zeros((model.dimension, 1)), {Risk.INTEREST})
            keys = sorted(median.curves, key=lambda key: key.currency != model.exposures.currency)
            size -= float(rate_changes(model, median, keys[0])[-1, 0]) if keys else 0.0
            return _period(sign * size / max(model.rates.one_in_200(10.0), 1e-12) * ONE_IN_200)
        drivers = [driver for driver in model.indices if driver.risk is _PRICES.get(factor)]
        if not drivers or size <= -1:
            return None

        def held(driver: Driver) -> float:
            holdings = self._analysis.insurer.holdings
            if driver.risk is Risk.CURRENCY:
                return abs(sum(h.value for h in holdings if h.instrument.currency == driver.member))
            return abs(sum(h.value for h in holdings if h.driver == driver.name))

        growth = (1 + size) * (1.0 if factor == "currency" else model.exposures.accrual)
        terms = model.indices[max(drivers, key=held)]
        return _period(sign * float(price_score(terms, math.log(growth))))

    def _along(self, direction: Floats, run: Run, median: float, guess: float) -> float | None:
        sign = math.copysign(1.0, median)

        def surplus(distance: float) -> float:
            return sign * self._surplus(self.moves(direction * distance), run)

        return self._root(surplus, abs(median), sign * _FARTHEST, sign * abs(guess))

    def _root(
        self, surplus: Callable[[float], float], start: float, end: float, guess: float
    ) -> float | None:
        """Between 0, where the surplus is `start`, and `end`; by secants within a bracket."""
        low, high, crossing = 0.0, None, None
        last, size = (0.0, start), guess
        for _ in range(_MOST_TRIALS):
            value = surplus(size)
            if abs(value) < min(_CLOSE * self._size, _CLOSE_RATIO * self._latest_scr):
                return size
            if value < 0 or math.isnan(value):
                high, crossing = size, size if value < 0 else crossing
            elif size == end:
                return None
            else:
                low = size
            far = end if high is None else high
            if abs(far - low) < 1e-4 * abs(end):  # the surplus jumps here
                break
            slope = (value - last[1]) / (size - last[0]) if size != last[0] else 0.0
            last, size = (size, value), size - value / slope if slope else end
            if not 0 < (size - low) / (far - low) < 1:
                size = end if high is None else (low + far) / 2
        return crossing

    def _surplus(self, moves: Sequence[FactorMove], run: Run | None = None) -> float:
        """Own funds less the target times the SCR; NaN for a shock too wild to value."""
        try:
            after = self._after(moves)
            own_funds, self._latest_scr = self._figures(after, self._basis, run or self._quick)
        except ValueError:
            return math.nan
        return own_funds - self._target * self._latest_scr

    def _after(self, moves: Sequence[FactorMove]) -> Analysis:
        return shocked(self._analysis, _shock(_exactly(moves), self._analysis))

    def _figures(self, after: Analysis, basis: str, run: Run) -> tuple[float, float]:
        """Own funds and the SCR."""
        if basis == FORMULA:
            return _legal(after)
        own_funds, scr = _simulated(after, run)
        return own_funds, scr * self._corrections.get(sum(run.sizes), 1.0)


def _legal(analysis: Analysis) -> tuple[float, float]:
    formula = analysis.calculator.result()
    return formula.own_funds.for_scr.total, formula.scr


def _simulated(analysis: Analysis, run: Run) -> tuple[float, float]:
    capital = simulate(analysis.engine, run.shared_with(analysis.engine.model)).capital
    return capital.own_funds, capital.scr.value
