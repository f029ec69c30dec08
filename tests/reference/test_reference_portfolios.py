"""The volatility adjustment's reference portfolios, against EIOPA's files."""

from importlib.resources import files

from ship_reference_portfolios import lines


def test_the_shipped_portfolios_are_eiopas(shared):
    folder = shared / "data" / "eiopa_curves"
    books = (folder / f"EIOPA_RFR_20251231_{name}.xlsx" for name in ("VA_portfolios", "PD_CoD"))
    shipped = files("solvency.market").joinpath("reference_portfolios.csv").read_text("utf-8")
    assert list(lines(*books)) == shipped.splitlines()
