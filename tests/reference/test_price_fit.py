"""The shipped laws of prices, currencies and rates are what scripts/fit_prices.py finds."""

import tomllib

import fit_prices
import numpy as np
import pytest

from solvency.assumptions.overlay import default_tree, lay_over
from solvency.readers.workbook.assumptions import settings_of
from solvency.scenarios.rates import RateModel


@pytest.fixture(scope="module")
def history(shared):
    return fit_prices.History(shared / "data" / "market")


def test_the_fit_as_an_assumptions_file_changes_no_default(history):
    text = "\n".join(fit_prices.toml_lines(fit_prices.fit(history)))
    fitted, notices = lay_over([settings_of(tomllib.loads(text), "fitted.toml")])
    assert not notices
    assert fitted.assumptions == lay_over([])[0].assumptions


def test_a_fit_that_ends_early_sees_nothing_later(shared):
    early = fit_prices.History(shared / "data" / "market", "2015-12-31")
    assert early.curve.index[-1].year == early.currencies.index[-1].year == 2015
    currencies = settings_of({"exchange_rates": fit_prices.currencies(early)}, "fitted.toml")
    assert not lay_over([currencies])[1]
    (slow, _), (shipped, _) = fit_prices.rates(early), default_tree()["rates"]["factors"]
    assert slow["volatility"] ** 2 * slow["start"] < shipped["volatility"] ** 2 * shipped["start"]


@pytest.mark.parametrize("term", fit_prices.TERMS)
def test_the_simulated_rates_span_history_s_1_in_200_moves(history, term):
    model = RateModel(lay_over([])[0].assumptions.rates.factors)
    fall, rise = history.surprises(term).quantile([0.005, 0.995])
    assert model.one_in_200(float(term)) == pytest.approx((rise - fall) / 2, rel=0.1)


def test_the_factors_give_the_volatility_of_cross_rates(history):
    table = default_tree()["exchange_rates"]["currencies"]
    codes = sorted(table.keys() - {"OTHER"})
    sizes, *loadings = np.array([list(table[code].values()) for code in codes]).T
    correlations = np.transpose(loadings) @ loadings
    np.fill_diagonal(correlations, 1.0)
    modelled = sizes**2 + sizes[:, None] ** 2 - 2 * correlations * np.outer(sizes, sizes)
    moves, pairs = history.currencies[codes].to_numpy(), np.triu_indices(len(codes), 1)
    ratios = np.sqrt(modelled[pairs]) / np.nanstd(moves[:, pairs[0]] - moves[:, pairs[1]], axis=0)
    assert np.median(ratios) == pytest.approx(1, abs=0.1)
    assert ratios.min() > 0.75
