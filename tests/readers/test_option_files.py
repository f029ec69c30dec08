"""What `--curve` and `--assumptions` name."""

import pytest

from solvency.inputs.sheet import CurvePoints
from solvency.problems import InputError
from solvency.readers.curves.rates import read_curve
from solvency.readers.workbook.assumptions import read_settings


@pytest.mark.parametrize(
    ("text", "rate"), [("2%", 0.02), ("-0,5 %", -0.005), ("25bp", 0.0025), ("0.03", 0.03), ("0", 0)]
)
def test_a_flat_rate(text, rate):
    assert read_curve(text) == rate


@pytest.mark.parametrize(("text", "words"), [("2", "unclear"), ("0.5", "write 0.5% or 0.005")])
def test_a_rate_that_may_lack_its_per_cent_sign_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_curve(text)


def test_a_file_of_rates(write):
    curves = read_curve(write("Term;Spot rate (%)\n1;2,1\n5;2,45\n"))
    assert curves == (CurvePoints(None, (1, 5), (0.021, 0.0245)),)


def test_a_file_without_rates_is_refused(write):
    with pytest.raises(InputError, match="There are no rates"):
        read_curve(write("maturity,rate\n"))


def test_a_toml_file_gives_one_setting_for_each_leaf(write):
    text = "[drivers.equity]\r\nvolatility = 0.25\r\n[[rates.factors]]\r\nspeed = 0.3\r\n"
    assert [setting[:2] for setting in read_settings(write(text.encode("utf-16")))] == [
        (("drivers", "equity", "volatility"), 0.25),
        (("rates", "factors"), [{"speed": 0.3}]),
    ]


@pytest.mark.parametrize(
    ("value", "remedy"), [("20%", "as a decimal"), ("0,2", "decimal point"), ("student", "quot")]
)
def test_a_slip_in_toml_has_its_line_and_remedy(write, value, remedy):
    with pytest.raises(InputError, match=rf"line 2 .*{remedy}"):
        read_settings(write(f"[a]\nb = {value}\n"))
