"""The shipped replays against the market history, read without the script that sized them."""

import csv
import math
import re

import pytest

from solvency.analyses.stress.shocks import shipped_shocks
from solvency.inputs.countries import EEA

MONTHS = {
    "2008": ("2008Aug", "2008Nov"),
    "2011": ("2011Jun", "2011Sep"),
    "2020": ("2020Feb", "2020Mar"),
    "2022": ("2021Dec", "2022Oct"),
}
HALF_A_BASIS_POINT = 0.5 + 1e-6  # the figures are rounded to whole ones


@pytest.mark.parametrize("key", ["2008", "2011", "2020", "2022"])
def test_a_replay_is_the_move_between_its_stated_dates(shared, key):
    (replay,) = (each for each in shipped_shocks() if each.key == key)
    days = re.findall(r"\d{4}-\d\d-\d\d", replay.source)
    assert [day[:4] for day in days] == [key, key]

    def ends(name, column=-1, days=days):
        with (shared / "data" / "market" / f"{name}.csv").open() as file:
            rows = {row[0]: row for row in csv.reader(file)}
        return [float(rows[day][column]) for day in days]

    def widening(name):
        start, end = ends(f"us_oas_{name}_fred")
        return 100 * (end - start)

    sizes = {k: float(v) for k, v in re.findall(r"([\w.]+)=([-+\d.]+)", replay.shock)}
    is_early = key < "2014"
    assert ("Euro Stoxx 50" if is_early else "S&P 500") in replay.source
    start, end = ends("stoxx50e_yahoo_1986_2018" if is_early else "gspc_yahoo", 4)
    assert sizes.pop("equity") == pytest.approx(100 * (end / start - 1), abs=0.05)

    # Where the ECB's portal has the term, that is a second copy of the series.
    spots = {term: ends(f"ecb_portal_aaa_spot_{term}y") for term in (1, 5, 10, 30)}
    day_first = ["/".join(reversed(day.split("-"))) for day in days]
    spots |= {term: ends("ecb_spot_curve_1y_30y", -term, day_first) for term in (2, 20)}
    expected = {
        f"rates.{term}y": 1e4 * (math.exp(end / 100) - math.exp(start / 100))
        for term, (start, end) in spots.items()
    }
    series = {
        "AAA": ["aaa"],
        "AA": ["aaa", "a"],
        "A": ["a"],
        "BBB": ["bbb"],
        "BB": ["bb"] if is_early else ["bbb", "high_yield"],
        "B": ["high_yield"],
        "CCC": ["high_yield"],
        "unrated": ["bbb"],
    }
    for rating, names in series.items():
        expected[f"spreads.{rating}"] = sum(map(widening, names)) / len(names)
    countries = {name: sizes.pop(name) for name in list(sizes) if name[8:] in EEA}
    with (shared / "data" / "market" / "ecb_10y_yields_by_country_monthly.csv").open() as file:
        titles, *rows = csv.reader(file)
    start, end = (next(row for row in rows if row[1] == month) for month in MONTHS[key])

    def rise(code):
        column = next(i for i, title in enumerate(titles) if f"IRS.M.{code}." in title)
        return 1e4 * math.log((100 + float(end[column])) / (100 + float(start[column])))

    assert {"spreads.IT", "spreads.ES", "spreads.FR", "spreads.GR"} <= countries.keys()
    over_germany = {name: rise(name[8:]) - rise("DE") for name in countries}
    assert countries == pytest.approx(over_germany, abs=HALF_A_BASIS_POINT)
    assert sizes == pytest.approx(expected | {"spreads.government": 0}, abs=HALF_A_BASIS_POINT)
