"""The bound on what discretionary benefits absorb, against the filings behind it."""

from fit_absorption import filings, fitted_limit

from solvency.assumptions.overlay import default_tree


def test_the_shipped_limit_is_the_fit_and_lies_among_the_filings(shared):
    found = filings(shared / "data" / "filings")
    limit = default_tree()["insurance"]["absorption"]["limit"]
    assert len(found) == 10
    assert limit == fitted_limit(found)
    assert found.absorbed.quantile(0.25) < limit < found.absorbed.quantile(0.75)
