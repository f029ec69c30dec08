"""An insurer just after a shock: a change of the market, then the events that go with it."""

from collections.abc import Iterator

from solvency.analyses.preparation import Analysis
from solvency.analyses.stress.events import Addition, BenefitCut, Downgrade, Failure, ProvisionsRise
from solvency.analyses.stress.insurance_event import InsuranceShock
from solvency.analyses.stress.own_model import Remodelling
from solvency.analyses.stress.shocks import ALL, Shock
from solvency.inputs.lines import DISCRETIONARY, UNIT_LINKED, Line
from solvency.inputs.rows import PositionRow
from solvency.inputs.types import TYPES
from solvency.market.market import MarketChange, VolatilityChange
from solvency.market.risks import Risk
from solvency.problems import quoted
from solvency.valuation.insurer import Change, Insurer
from solvency.valuation.positions import issuer_key

_LEAST_PRICE = 1e-9  # of today's: an option needs some underlying left


def shocked(analysis: Analysis, shock: Shock) -> Analysis:
    """Raises ValueError where no sound curve is left. Nothing is set aside for tax."""
    return analysis.after(*_changes(analysis, shock))


def life_provisions(insurer: Insurer) -> float:
    """What a rise of 100% in them would cost, net of reinsurance."""
    doubled = insurer.after(_life_rise(Shock("", life_provisions=1.0)))
    return insurer.totals.basic_own_funds - doubled.totals.basic_own_funds


def adjustment_changes(insurer: Insurer, shock: Shock) -> Iterator[str]:
    """What a shock has done to each volatility adjustment."""
    for key in insurer.market.adjustments:
        if points := round(insurer.market.adjustment_change(key) * 1e4, 1):
            verb = "rises" if points > 0 else "falls"
            what = f"the {key.currency} volatility adjustment {verb} by {abs(points):g} bp"
            yield f'Under "{shock.name}", {what}.'


def ended_treaties(insurer: Insurer, shock: Shock) -> Iterator[str]:
    """Those that the shock's defaults take from the insurer as it was before."""
    if names := [t.name for t in insurer.programme if issuer_key(t.reinsurer) in shock.defaults]:
        yield (
            f'Under "{shock.name}", the failed reinsurer\'s part of {quoted(names, 9)} ends and is '
            "not replaced. Its premium for the next 12 months is not paid."
        )


def _changes(analysis: Analysis, shock: Shock) -> Iterator[Change]:
    yield (change := _market_change(analysis, shock))
    modelled = Remodelling.of(analysis.insurer, change)
    if modelled.rows:
        yield modelled
    if shock.downgrade[0]:
        yield Downgrade(*shock.downgrade)
    if shock.defaults:
        yield Failure(shock.defaults)
    insurance = InsuranceShock(shock.insurance, analysis.rules, analysis.overlay)
    yield BenefitCut(
        analysis.insurer,
        _life_rise(shock),
        insurance.shared_loss,
        lambda insurer: modelled.cut + insurance.cut(insurer),
        modelled.covered,
    )
    if shock.insurance:
        yield insurance
    if shock.life_provisions or shock.unlined:
        yield _life_rise(shock)
    if shock.reserves:
        yield ProvisionsRise(lambda line: shock.reserves if line and not line.is_life else 0.0)
    if shock.loss:
        yield Addition([PositionRow("Loss", TYPES["other liability"], shock.loss)])


def _market_change(analysis: Analysis, shock: Shock) -> MarketChange:
    insurer, moves = analysis.insurer, shock.currencies
    drivers = {"property": Risk.PROPERTY} | insurer.price_risks  # it secures mortgages too
    drivers = insurer.own_model.price_risks | drivers
    foreign = insurer.currencies - {insurer.market.currency}
    return MarketChange(
        rates=shock.rate_change if shock.moves_rates else None,
        prices={name: _factor(_price_change(name, risk, shock)) for name, risk in drivers.items()},
        exchange_rates={code: _factor(moves.get(code, moves.get(ALL, 0.0))) for code in foreign},
        spreads=shock.widenings(),
        volatility=shock.volatility or VolatilityChange(),
        symmetric_adjustment=_symmetric_adjustment(analysis, shock),
    )


def _factor(change: float) -> float:
    return max(1 + change, _LEAST_PRICE)


def _price_change(driver: str, risk: Risk, shock: Shock) -> float:
    usual = shock.equities.get(ALL if risk is Risk.EQUITY else "property", 0.0)
    return shock.equities.get(driver, usual)


def _symmetric_adjustment(analysis: Analysis, shock: Shock) -> float | None:
    """One that is known follows the index (Art. 172)."""
    stated, rules = analysis.insurer.market.symmetric_adjustment, analysis.rules
    if stated is None or not (change := _price_change("equity", Risk.EQUITY, shock)):
        return None
    parts = ("weight", "offset", "limit")
    weight, offset, limit = (rules[f"equity.symmetric_adjustment_{part}"] for part in parts)
    return min(max(stated * (1 + change) + weight * (1 + offset) * change, -limit), limit)


def _life_rise(shock: Shock) -> ProvisionsRise:
    def rise(line: Line | None) -> float:
        if line is None:
            return shock.unlined
        is_fixed = not line.is_life or line in (UNIT_LINKED, DISCRETIONARY)
        return 0.0 if is_fixed else shock.life_provisions

    return ProvisionsRise(rise)
