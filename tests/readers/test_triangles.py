"""However a triangle is laid out, it gives the same figures, or the cause is named."""

import datetime

import numpy as np
import pytest
from triangles import insurer_file, laid_out, listed, reserved, simulated, workbook, written

import solvency

AMOUNTS = simulated()
STEPS = np.diff(AMOUNTS, prepend=0)
YEARS = range(2018, 2026)
KEYS = ("reserve", "standard_error", "one_year_standard_error")
QUARTERLY = np.diff(1 - np.exp(-np.arange(25) / 5))
QUARTERS = [f"{year}Q{part}" for year in range(2020, 2026) for part in range(1, 5)]


def figures(found):
    return [found[key] for key in KEYS]


def said(found):
    return " ".join(found["assumed"] + found["warnings"])


def turned(rows):
    return list(zip(*rows, strict=True))


def by_calendar(amounts):
    return np.array([np.roll(row, shift) for shift, row in enumerate(amounts)])


def with_totals(amounts):
    rows = laid_out(amounts)
    rows = [[*rows[0], "Total"], *([*row, np.nansum(amounts[i])] for i, row in enumerate(rows[1:]))]
    return [*rows, ["Total", *np.nansum(amounts, axis=0), np.nansum(amounts)]]


def changed(amounts, **cells):
    """`at_2_3=0` sets the fourth amount of the third origin."""
    amounts = amounts.copy()
    for name, value in cells.items():
        amounts[tuple(map(int, name.split("_")[1:]))] = value
    return amounts


LAYOUTS = {
    "incremental": laid_out(STEPS),
    "origins across": turned(laid_out(AMOUNTS, corner="")),
    "months": laid_out(AMOUNTS, developments=range(12, 97, 12)),
    "from nil": laid_out(AMOUNTS, developments=range(8)),
    "words": laid_out(AMOUNTS, [f"AY {y}" for y in YEARS], [f"{12 * n}m" for n in range(1, 9)]),
    "split years": laid_out(AMOUNTS, [f"{year}/{year - 1999}" for year in YEARS]),
    "first days": laid_out(AMOUNTS, [datetime.date(year, 1, 1) for year in YEARS]),
    "last days": laid_out(AMOUNTS, [f"31.12.{year}" for year in YEARS]),
    "counted": laid_out(AMOUNTS, range(1, 9)),
    "counted across": turned(laid_out(AMOUNTS, range(8), corner="development")),
    "calendar": laid_out(by_calendar(AMOUNTS), developments=YEARS),
    "calendar across": turned(laid_out(by_calendar(STEPS), developments=YEARS)),
    "valuation dates": laid_out(by_calendar(AMOUNTS), developments=[f"{y}-12-31" for y in YEARS]),
    "youngest first": [laid_out(AMOUNTS)[0], *laid_out(AMOUNTS)[:0:-1]],
    "zeros for the future": laid_out(np.nan_to_num(AMOUNTS)),
    "zero steps for the future": laid_out(np.nan_to_num(STEPS)),
    "carried forward": laid_out(np.nancumsum(STEPS, axis=1)),
    "totals": with_totals(STEPS),
    "titles": [["Claims paid"], [], [None, "Development year"], *laid_out(AMOUNTS), ["Source: us"]],
    "list": [["origin", "development", "paid"], *listed(AMOUNTS)[::-1]],
    "list by calendar": [
        ["Accident year", "Calendar year", "Incremental paid"],
        *([origin, origin + lag - 1, paid] for origin, lag, paid in listed(STEPS)),
    ],
}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return reserved(tmp_path_factory.mktemp("plain"), laid_out(AMOUNTS))


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_changes_no_figure(tmp_path, plain, name):
    found = reserved(tmp_path, LAYOUTS[name])
    assert figures(found) == pytest.approx(figures(plain))
    assert found["date"] == (None if "counted" in name or "split" in name else "2025-12-31")


def test_an_inferred_form_is_said_and_a_doubtful_one_is_refused(tmp_path, plain):
    assert "taken to be cumulative" in said(plain)
    assert "taken to be incremental" in said(reserved(tmp_path, laid_out(STEPS)))
    assert "amounts" not in said(reserved(tmp_path, laid_out(STEPS), amounts="incremental"))
    assert "they look cumulative" in said(
        reserved(tmp_path, laid_out(AMOUNTS), amounts="incremental")
    )
    level = laid_out(np.diff(simulated(pattern=np.ones(8)), prepend=0))
    with pytest.raises(solvency.InputError, match="could be cumulative or incremental"):
        reserved(tmp_path, level)


def test_quarters_are_read_by_name_by_months_or_by_the_triangle_s_shape(tmp_path):
    amounts = simulated(pattern=QUARTERLY)
    named = reserved(tmp_path, laid_out(amounts, QUARTERS))
    assert named["date"] == "2025-12-31"
    for rows, options in (
        (laid_out(amounts, [f"Q{q[5]} {q[:4]}" for q in QUARTERS], range(3, 73, 3)), {}),
        (laid_out(by_calendar(amounts), QUARTERS, QUARTERS), {}),
        (laid_out(amounts, range(1, 25)), {"development": "quarters"}),
    ):
        assert figures(reserved(tmp_path, rows, **options)) == pytest.approx(figures(named))
    by_year = simulated(pattern=QUARTERLY, lead=4)
    by_year = np.where(np.add.outer(4 * np.arange(6), range(24)) < 24, by_year, np.nan)
    found = reserved(tmp_path, laid_out(by_year, range(2020, 2026)))
    assert "taken to count quarters" in said(found)
    assert found["date"] == "2025-12-31"
    assert len(found["triangles"][0]["payments"]) == 5


def test_an_origin_that_is_not_over_is_doubted(tmp_path):
    found = reserved(tmp_path, laid_out(AMOUNTS, developments=range(9, 94, 12)))
    assert found["date"] == "2025-09-30"
    assert "has run for only 9 months" in said(found)


def test_zeros_gaps_and_falls_are_read_and_named(tmp_path):
    zero = reserved(tmp_path, laid_out(changed(AMOUNTS, at_2_0=0)))
    before = AMOUNTS[:7, 0].sum() - AMOUNTS[2, 0]
    assert zero["triangles"][0]["factors"][0] == pytest.approx(AMOUNTS[:7, 1].sum() / before)
    assert 'grow from nil at "2020:1"' in said(zero)
    gap = reserved(tmp_path, laid_out(changed(AMOUNTS, at_1_2=np.nan)))
    excluded = reserved(tmp_path, laid_out(AMOUNTS), exclude=["2019:2", "2019:3"])
    assert figures(gap) == pytest.approx(figures(excluded))
    assert '"2019:3" has no amount' in said(gap)
    short = reserved(tmp_path, laid_out(changed(AMOUNTS, at_3_4=np.nan)))
    assert short["triangles"][0]["origins"][3]["latest"] == AMOUNTS[3, 3]
    assert "projected from its last amount" in said(short)
    fall = reserved(tmp_path, laid_out(changed(AMOUNTS, at_1_6=AMOUNTS[1, 5] - 20)))
    assert 'fall at "2019:7"' in said(fall)
    assert "fall to nil" in said(reserved(tmp_path, laid_out(changed(AMOUNTS, at_4_3=0))))
    blank, nil = (reserved(tmp_path, laid_out(changed(STEPS, at_1_6=v))) for v in (np.nan, 0))
    assert figures(blank) == figures(nil)
    assert "latest amount of nil or less" in said(
        reserved(tmp_path, laid_out(changed(AMOUNTS, at_7_0=0)))
    )


def test_more_origins_than_developments_and_a_wrong_total(tmp_path):
    found = reserved(tmp_path, laid_out(AMOUNTS[:, :6]))["triangles"][0]
    assert [each["reserve"] > 0 for each in found["origins"]] == [False] * 3 + [True] * 5
    rows = with_totals(STEPS)
    rows[-1][2] += 50
    assert "C10: the total is not the sum" in said(reserved(tmp_path, rows))


def replaced(rows, row, column, cell):
    rows = [list(each) for each in rows]
    rows[row][column] = cell
    return rows


LIST = [["origin", "development", "paid"], *listed(AMOUNTS)]
REFUSED = {
    r"C3 +amount \"tbc\" is not a number": (replaced(laid_out(AMOUNTS), 2, 2, "tbc"), {}),
    r"A2 +\"Prior\" is not a period": (replaced(laid_out(AMOUNTS), 1, 0, "Prior"), {}),
    r"A9 +\"2O25\" is not a period": (replaced(laid_out(AMOUNTS), 8, 0, "2O25"), {}),
    r"B4 +origin 2019 .* already in B3": (replaced(laid_out(AMOUNTS), 3, 0, 2019), {}),
    r"not of the same kind": (replaced(laid_out(AMOUNTS), 3, 0, "2020Q1"), {}),
    r"H5 +lies beyond the latest diagonal": (replaced(laid_out(AMOUNTS), 4, 7, 990), {}),
    r"not evenly spaced": (laid_out(AMOUNTS, developments=[1, 2, 3, 4, 5, 6, 8, 9]), {}),
    r"C38 +origin 2018 at development 1 is already": ([*LIST, LIST[1]], {}),
    r"spans over 600": ([*LIST, [2018, 900, 5]], {}),
    r"State the unit of development": (laid_out(AMOUNTS), {"development": "quarters"}),
    r"No triangle was found": ([["a", "b"], ["c", 1]], {}),
    r"no development with two ratios": (laid_out(AMOUNTS[6:, :2]), {"amounts": "cumulative"}),
    r"--exclude +\"2031:1\".* no origin": (laid_out(AMOUNTS), {"exclude": "2031:1"}),
    r"--exclude +\"2025:1\".* no such ratio": (laid_out(AMOUNTS), {"exclude": "2025:1"}),
    r"--factor +\"8=1.1\".* 1 to 7": (laid_out(AMOUNTS), {"factors": "8=1.1"}),
    r"--tail +\"5%\" is not a tail": (laid_out(AMOUNTS), {"tail": "5%"}),
    r"--line +\"annuities\" is a life line": (laid_out(AMOUNTS), {"line": "annuities"}),
    r"lacks the premiums": (laid_out(AMOUNTS), {"method": "bf"}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_named_with_its_cause(tmp_path, message):
    rows, options = REFUSED[message]
    with pytest.raises(solvency.InputError, match=message):
        reserved(tmp_path, rows, **options)


def test_a_workbook_gives_each_line_and_takes_paid_and_incurred_sheets(tmp_path, plain):
    incurred = AMOUNTS + 0.8 * (1000 - AMOUNTS).clip(0)
    sheets = {
        "Triangle motor liability": laid_out(AMOUNTS),
        "Triangle MTPL incurred": laid_out(incurred),
        "Triangle marine aviation transp": laid_out(2 * AMOUNTS),
        "Reserving": [["line", "claims"], ["motor liability", "incurred"]],
    }
    path = workbook(tmp_path / "book.xlsx", sheets)
    found = solvency.reserve(path).to_dict()
    motor, marine = found["triangles"]
    alone = reserved(tmp_path, laid_out(incurred), claims="incurred")
    assert "(IBNR)" in said(alone)
    assert motor["reserve"] == pytest.approx(alone["triangles"][0]["ultimate"] - motor["latest"])
    assert sum(motor["payments"]) == pytest.approx(motor["reserve"])
    assert figures(marine) == pytest.approx([2 * each for each in figures(plain)])
    one, other = motor["standard_error"], marine["standard_error"]
    assert found["standard_error"] ** 2 == pytest.approx(one**2 + one * other + other**2)
    assert figures(solvency.reserve(path, line="MAT").to_dict()) == figures(marine)
    with pytest.raises(solvency.InputError, match="solvency reserve"):
        solvency.load(path)


def test_a_file_may_be_named_like_a_sheet(tmp_path):
    path = written(tmp_path / "Triangle other motor.csv", laid_out(AMOUNTS))
    assert solvency.reserve(path).to_dict()["triangles"][0]["line"] == "other motor"


def test_a_balance_sheet_with_no_triangle_is_refused(tmp_path):
    path = written(tmp_path / "sheet.csv", [["item", "type", "value"], ["Cash", "cash", 1]])
    with pytest.raises(solvency.InputError, match="There is no triangle"):
        solvency.reserve(path)


@pytest.mark.parametrize(
    ("origin", "words"), [(1, "far from"), (4, "far from"), (7, "first amount")]
)
def test_an_amount_with_a_nought_too_many_is_named(tmp_path, origin, words):
    typed = AMOUNTS.copy()
    typed[origin, np.count_nonzero(~np.isnan(typed[origin])) - 1] *= 10
    assert words in said(reserved(tmp_path, laid_out(typed), amounts="cumulative"))
    assert words not in said(reserved(tmp_path, laid_out(AMOUNTS)))


def test_premiums_in_another_unit_are_a_warning(tmp_path):
    headings, *rows = laid_out(AMOUNTS)
    rows = [[*headings, "premium"], *([*row, 2] for row in rows)]
    assert "Check their unit" in said(reserved(tmp_path, rows, method="bf", loss_ratio="70%"))


def test_a_lone_word_on_the_reserving_sheet_serves_every_line(tmp_path):
    found = []
    for line in (None, "motor liability"):
        choices = [["line", "tail"], [line, "fitted"]]
        path = insurer_file(tmp_path / "own.xlsx", AMOUNTS, Reserving=choices)
        found.append(solvency.reserve(path).to_dict()["triangles"][0]["tail"])
    assert found[0] == found[1] > 1
