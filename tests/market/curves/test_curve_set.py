from datetime import date

import pytest

from solvency.market.curves.curve_set import currency_of_code


@pytest.mark.parametrize(
    ("prefix", "day", "currency"),
    [
        ("EUR", None, "EUR"),
        ("UK", None, "GBP"),
        ("GB", None, "GBP"),
        ("CZ", date(2025, 12, 31), "CZK"),
        ("DE", date(2025, 12, 31), None),
        ("LI", date(2025, 12, 31), None),
        ("HR", date(2022, 12, 31), "HRK"),
        ("HR", date(2023, 1, 31), None),
        ("BG", date(2025, 12, 31), "BGN"),
        ("BG", date(2026, 1, 31), None),
        ("BG", None, None),
    ],
)
def test_a_column_stands_only_for_a_country_s_own_currency(prefix, day, currency):
    assert currency_of_code(prefix, day) == currency
