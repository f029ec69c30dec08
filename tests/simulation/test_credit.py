"""Spreads, downgrades and defaults of companies and governments, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import ndtri
from sheets import RATE, assert_within_error, assessed, legal, row, sheet

from solvency.analyses.preparation import prepare
from solvency.assumptions.overlay import default_tree
from solvency.market.market import MarketChange
from solvency.market.risks import Risk
from solvency.market.states import Grade
from solvency.problems import InputError
from solvency.readers.workbook.assumptions import settings_of

CREDIT = default_tree()["credit"]
RATINGS, STATES = CREDIT["ratings"], CREDIT["governments"]
STILL = {"rates": {"factors": []}, "copula": {"family": "gaussian"}}
REACH = -math.expm1(-9 * CREDIT["spread_reversion"]) / CREDIT["spread_reversion"]
SCALE = CREDIT["types"]["government_bond"]["spread_scale"]
SINGLE_PRECISION = 1e-6


def bond(kind="government bond", spread=None, years=10.0, **terms):
    nominal = spread and 100 * (1 + RATE) ** years * math.exp(spread * years)
    return row(kind, 100, maturity=years, nominal=nominal, **terms)


def analysis(*rows, **settings):
    return prepare(sheet(*rows), curves=RATE, settings=settings_of(STILL | settings, "file"))


def values(found, scores, *risks):
    """The year-end value of the investments, with every input at each of the scores."""
    model = found.engine.model
    states = model.states(np.tile(scores, (model.dimension, 1)), set(risks))
    return found.engine.year_end(states).investments


def widening(position, **settings):
    """Of a 10-year bond, once in 200 years."""
    found, score = analysis(position, **settings), [ndtri(0.995)]
    hit = values(found, score, Risk.SPREAD, Risk.GOVERNMENT)
    return -math.log(hit[0] / values(found, score)[0]) / REACH


def by_rating(key):
    return STATES["widening_per_spread"] * SCALE * RATINGS[key]["spread"]


def test_an_italian_bond_loses_what_its_history_says():
    rows = bond(country="IT", rating="BBB"), row("other liability", 60)
    found = assessed(sheet(*rows), STILL, scenarios=4096, explain=True)
    exponent = SCALE * RATINGS["BBB"]["spread"] - STATES["countries"]["IT"]["widening"] * REACH
    assert_within_error(found.capital.value_at_risk, -100 * math.expm1(exponent))
    assert "10-year spread of IT widens" in found.attribution.story
    assert [risk.name for risk in found.attribution.risks] == ["Government credit", "Spread earned"]


@pytest.mark.parametrize(
    "terms",
    [
        {"country": "DE", "spread": 0.01},
        {"country": "US", "currency": "USD", "rating": "AA"},
        {"country": "PL", "currency": "PLN", "rating": "A"},
        {"currency": "SEK"},
    ],
)
def test_a_benchmark_government_is_riskless(terms):
    assert not {Risk.GOVERNMENT, Risk.SPREAD} & set(analysis(bond(**terms)).engine.model.risks)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"country": "ES", "rating": "A"}, STATES["countries"]["ES"]["widening"]),
        ({"country": "NL", "rating": "BBB"}, by_rating("BBB")),
        ({"country": "NL", "rating": "AAA", "spread": 0.0052}, by_rating("A")),
        ({"country": "CA", "rating": "AAA"}, by_rating("AAA")),
        ({"country": "JP", "currency": "JPY", "rating": "A"}, by_rating("A")),
        ({"rating": "AA", "issuer": "Ruritania"}, by_rating("AA")),
    ],
)
def test_a_government_widens_by_the_worst_of_history_rating_and_price(terms, expected):
    assert widening(bond(**terms)) == pytest.approx(expected, abs=SINGLE_PRECISION)


def test_a_blank_country_is_the_stated_mix():
    mix = {"governments": {"mix": {"es": 0.5, "DE": 0.5}}}
    found = analysis(bond(), credit=mix)
    (debt,) = found.engine.model.exposures.governments
    assert debt.widening == pytest.approx(STATES["countries"]["ES"]["widening"] / 2)
    assert any("50% ES and 50% DE" in notice.text for notice in found.engine.notices)


@pytest.mark.parametrize(
    ("credit", "cause"),
    [
        ({"governments": {"mix": {"IT": 0.5}}}, "adds up to 0.5"),
        ({"governments": {"mix": {"PL": 1.0}}}, "no terms for it"),
        ({"governments": {"benchmark": "Germany"}}, "unknown country"),
        ({"transitions": {"A": {"BBB": 0.99}}}, "at most 1"),
    ],
)
def test_credit_settings_that_cannot_hold_are_refused(credit, cause):
    with pytest.raises(InputError, match=cause):
        analysis(bond(), credit=credit)


def test_a_governments_default_is_not_added_to_the_fall_in_its_price():
    found = analysis(bond(country="GR", rating="CCC"))
    scores = [0.0, 1.0, ndtri(0.995)]
    alive, failed, crashed = values(found, scores, Risk.GOVERNMENT) / values(found, scores)
    assert alive > 1
    assert failed == pytest.approx(1 - CREDIT["types"]["government_bond"]["loss_given_default"])
    assert crashed == pytest.approx(math.exp(-STATES["largest_widening"] * REACH))


def test_government_risk_is_off_under_the_formula_preset_and_moves_no_legal_figure():
    rows = bond(country="IT", rating="BBB", coupon=0.04), bond()
    assert analysis(*rows, preset="formula").engine.model.dimension == 0
    assert legal(sheet(*rows))["scr"] == legal(sheet(*rows), {"preset": "formula"})["scr"]


@pytest.mark.parametrize(("spread", "as_rated"), [(0.005, "BBB"), (0.025, "BB"), (0.045, "B")])
def test_a_company_widens_by_the_worse_of_its_rating_and_its_price(spread, as_rated):
    found = widening(bond("corporate bond", spread, rating="BBB"))
    assert found == pytest.approx(RATINGS[as_rated]["widening"], abs=SINGLE_PRECISION)


@pytest.mark.parametrize("years", [1.0, 5.0])
def test_a_wide_price_shows_more_risk(years):
    usual, wide = (
        assessed(sheet(bond("corporate bond", s, years, rating="BBB")), STILL, scenarios=2048)
        for s in (0.013, 0.045)
    )
    assert wide.capital.value_at_risk.value > usual.capital.value_at_risk.value


def test_a_widening_that_the_user_set_has_nothing_added_to_it():
    position = bond("corporate bond", 0.045, rating="BBB", issuer="Mill")
    own = {"ratings": {"BBB": {"widening": 0.03}}}
    assert widening(position, credit=own) == pytest.approx(0.03, abs=SINGLE_PRECISION)
    found = assessed(sheet(position), STILL | {"credit": own}, scenarios=2048)
    assert Risk.MIGRATION not in found.analysis.engine.model.risks
    assert "widening_only = false" in str(found.to_dict())
    own["ratings"]["BBB"]["widening_only"] = False
    assert Risk.MIGRATION in analysis(position, credit=own).engine.model.risks


def moves_of(issuer, economy, own):
    model = analysis(bond("corporate bond", rating="BBB", issuer=issuer)).engine.model
    scores = np.array([own] * model.dimension)
    scores[[driver.risk for driver in model.drivers].index(Risk.DEFAULT)] = economy
    states = model.states(scores, {Risk.MIGRATION, Risk.DEFAULT})
    ((gaps,), (failed,)) = states.spreads.values(), states.defaults.values()
    return gaps, failed


EVENLY = ndtri((np.arange(100_000) + 0.5) / 100_000)


def test_a_named_issuer_changes_rating_as_often_as_the_table_says():
    # The two scores have weights √ρ and √(1 − ρ), so that the distress is the even sample itself.
    share = CREDIT["default_correlation"]
    gaps, _ = moves_of("Mill", math.sqrt(share) * EVENLY, math.sqrt(1 - share) * EVENLY)
    for key, chance in CREDIT["transitions"]["BBB"].items():
        gap = RATINGS[key]["spread"] - RATINGS["BBB"]["spread"]
        assert np.isclose(gaps, gap).mean() == pytest.approx(chance, abs=2 / len(EVENLY))


@pytest.mark.parametrize("economy", [-1.0, 2.5])
def test_a_pool_migrates_as_many_named_issuers_do(economy):
    gaps, failed = moves_of("Mill", economy, EVENLY)
    pool, _ = moves_of(None, economy, np.zeros(1))
    assert pool[0] == pytest.approx(gaps[failed == 0].mean(), abs=3e-6)


def test_the_default_correlations_hold_for_any_number_of_countries():
    rows = [bond(country=code) for code in STATES["countries"]]
    rows += [row(kind, 100) for kind in ("equity", "equity type 2", "participation", "property")]
    rows += [bond("corporate bond", rating="A", currency="USD")]
    rows += [row("best estimate", 100, line=line) for line in ("annuities", "motor liability")]
    assert not prepare(sheet(*rows), curves=RATE).engine.model.notices


def test_changes_of_one_country_and_of_all_governments_add_up():
    market, italy = analysis(bond()).insurer.market, Grade(True, None, "IT")
    one, every = (MarketChange(spreads={grade: 0.01}) for grade in (italy, Grade(True, None)))
    for later in (market.apply(one).apply(every), market.apply(every).apply(one)):
        assert later.widening(italy) == 0.02
        assert later.widening(italy._replace(country="FR")) == 0.01


@pytest.mark.parametrize("kind", ["corporate bond", "government bond"])
def test_a_price_that_falls_past_the_worst_ratings_takes_no_risk_away(kind):
    worst, distressed = (
        values(analysis(bond(kind, spread, 5.0, rating="BBB", country="RO")), [0.0, 2.5], *Risk)
        for spread in (0.1, 0.25)
    )
    assert distressed == pytest.approx(worst, rel=SINGLE_PRECISION)
