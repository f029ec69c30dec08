"""The shipped credit assumptions are what scripts/fit_credit.py finds in the market history."""

import tomllib

import pytest
from fit_credit import as_toml, fit

from solvency.assumptions.overlay import default_tree, lay_over
from solvency.readers.workbook.assumptions import settings_of


def test_the_shipped_figures_are_the_fitted_ones(shared):
    fitted = tomllib.loads(as_toml(fit(shared / "data" / "market")))
    overlay, notices = lay_over([settings_of(fitted, "fit")])
    assert not notices
    assert overlay.assumptions == lay_over([])[0].assumptions
    shipped = default_tree()["credit"]["governments"]["countries"]
    assert fitted["credit"]["governments"]["countries"] == shipped
    # S&P's row for BBB has 3.79% at BB, and 6.23% withdrawn.
    assert fitted["credit"]["transitions"]["BBB"]["BB"] == pytest.approx(3.79 / 93.78, abs=1e-5)


def test_a_fit_ends_where_it_is_told_to(shared):
    folder = shared / "data" / "market"
    countries = fit(folder, "2015-12-31")["credit.governments.countries"]
    assert "IT" in countries
    assert "LV" not in countries  # it has had the euro since 2014
    with pytest.raises(SystemExit, match="later date"):
        fit(folder, "2007-12-31")
