import pytest

from solvency.reporting.document.formats import (
    EXACT,
    RATIO,
    Format,
    Money,
    Probability,
    StandardError,
)
from solvency.reporting.document.text import abridged, printable

RUIN = Probability.from_scenarios(131_072)


@pytest.mark.parametrize(
    ("format", "value", "text"),
    [
        (Format(), -0.4, "0"),
        (Format(1, percent=True, signed=True), -0.0001, "0.0%"),
        (Format(-2), -1_234_567, "−1,234,600"),
        (EXACT, 0.00002, "0.00002"),
        (EXACT, -0.0, "0"),
        (EXACT, 50_150_633_294.25, "50,150,633,294.25"),
        (RATIO, 0.99999, "99.9%"),
        (RATIO, None, "n/a"),
        (RATIO, 1e9, "above 10,000%"),
        (RUIN, 0, "below 0.005%"),
        (RUIN, 1, "above 99.995%"),
        (RUIN, 0.018894, "1.89%"),
        (RUIN, 0.00012, "0.012%"),
        (StandardError(2), 0.001, "below 0.01"),
        (StandardError(-2), 30, "below 100"),
        (StandardError(2), 0, "0.00"),
    ],
)
def test_numbers_as_text(format, value, text):
    assert format.text(value) == text


def test_a_chart_moves_to_larger_multiples():
    scaled, divisor = Money.sized("CZK", 1000, 8e7).for_chart(8e7)
    assert (scaled.label, divisor) == ("CZK billion", 1e6)


def test_a_long_name_does_not_crowd_out_a_warning():
    note = abridged(f'"{"x" * 900}" and "short" have no insurance risk.', 120)
    assert note.endswith('…" and "short" have no insurance risk.')


def test_control_codes_are_spelt_out():
    assert printable("a\nb\x07\u202e") == r"a b\x07\u202e"
