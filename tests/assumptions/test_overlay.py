import pytest
from sheets import mixed_sheet, row, sheet

from solvency import InputError
from solvency.analyses.preparation import prepare
from solvency.notices import texts
from solvency.readers.workbook.assumptions import settings_of


def analysis(assumptions, balance_sheet=None):
    found = prepare(balance_sheet or mixed_sheet(), settings=settings_of(assumptions, "a.toml"))
    assert found.model_notices
    return found


def correlation(model, first, second):
    names = [driver.name for driver in model.drivers]
    return model.correlation[names.index(first), names.index(second)]


def test_a_key_replaces_only_itself_and_a_list_the_whole_list():
    factor = {"start": 0.03, "mean": 0.035, "speed": 0.03, "volatility": 0.06}
    found = analysis({"drivers": {"equity": {"volatility": 0.3}}, "rates": {"factors": [factor]}})
    assumptions = found.overlay.assumptions
    equity = assumptions.drivers["equity"]
    assert (equity.volatility, equity.log_drift) == (0.3, 0.06)
    assert [each.speed for each in assumptions.rates.factors] == [0.03]


@pytest.mark.parametrize(
    ("assumptions", "message"),
    [
        ({"driver": {"equity": {"volatility": 0.2}}}, 'Did you mean "drivers"'),
        ({"drivers": {"equity": {"volatilty": 0.2}}}, 'Did you mean "volatility"'),
        ({"drivers": {"equty": {"volatility": 0.2, "log_drift": 0}}}, 'Did you mean "equity"'),
        ({"drivers": {"equity": {"volatility": 20}}}, "Write 20% as 0.2"),
        ({"drivers": {"equity": {"volatility": "high"}}}, "is 'high'"),
        ({"drivers": {"equity": {"volatility": float("nan")}}}, "finite"),
        ({"drivers": {"gold": {"volatility": 0.2}}}, "log_drift is missing"),
        ({"levels": {"scr": 99.5}}, "Write 99.5% as 0.995"),
        ({"levels": 0.99}, "is a table"),
        ({"correlations": {"equity": {"propery": 0.5}}}, 'Did you mean "property"'),
        ({"correlations": {"equity": {"spread": 0.5}, "spread": {"equity": 0.6}}}, "contradicts"),
        ({"format": 2}, "Upgrade"),
    ],
)  # fmt: skip
def test_a_bad_setting_is_named(assumptions, message):
    with pytest.raises(InputError, match=message):
        analysis(assumptions)


def test_a_correlation_is_used_as_given_whichever_way_round():
    for pair in ({"equity": {"property": 0.6}}, {"property": {"equity": 0.6}}):
        found = analysis({"correlations": pair})
        assert correlation(found.engine.model, "equity", "property") == 0.6
        assert not any(
            "correlations" in warning for warning in texts(found.model_notices, "warning")
        )


def test_correlations_that_cannot_hold_together_are_refused_by_name():
    pairs = {"equity": {"property": 0.9, "spread": 0.9}, "property": {"spread": -0.9}}
    with pytest.raises(InputError, match=r"equity.property = 0.9.*property.spread = -0.9"):
        analysis({"correlations": pairs})


def test_defaults_yield_to_a_correlation_that_they_contradict():
    found = analysis({"correlations": {"equity": {"property": -0.9}}})
    assert correlation(found.engine.model, "equity", "property") == pytest.approx(-0.9, abs=2e-3)
    assert any(
        "defaults were moved" in warning for warning in texts(found.model_notices, "warning")
    )


def test_one_fast_factor_is_warned_of():
    bills = {"start": 0.0155, "mean": 0.0126, "speed": 5.711, "volatility": 0.6011, "exponent": 0.7}
    notices = analysis({"rates": {"factors": [bills]}}).model_notices
    assert any("hides" in text for text in texts(notices, "warning"))
    assert not any("hides" in notice.text for notice in analysis({}).model_notices)


def test_a_row_can_name_a_driver_of_the_user_s_own():
    rows = sheet(row("equity", 50), row("equity", 50, driver="Gold"))
    with pytest.raises(InputError, match='driver "Gold" is not defined'):
        analysis({}, rows)
    found = analysis({"drivers": {"gold": {"log_drift": 0.0, "volatility": 0.15}}}, rows)
    assert any("independently" in warning for warning in texts(found.model_notices, "warning"))
