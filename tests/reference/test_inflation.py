"""The shipped inflation driver is the one that its script fits."""

import fit_inflation
import pytest

from solvency.assumptions.overlay import default_tree


def test_the_defaults_are_the_fit_to_the_euro_area(shared):
    years = fit_inflation.history(shared / "data" / "market")
    # Eurostat published 9.2% for December 2022.
    assert years.loc[2022, "inflation"] == pytest.approx(0.088, abs=0.001)
    tree = default_tree()
    shipped = tree["insurance"]["inflation"] | {"rates": tree["correlations"]["inflation"]["rates"]}
    assert fit_inflation.fit(years) == shipped
