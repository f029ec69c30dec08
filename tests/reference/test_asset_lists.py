"""Other people's asset lists read to their own totals, or are refused with the true cause."""

import csv
import math
from collections import Counter

import pytest

import solvency
from solvency.analyses.preparation import prepare
from solvency.inputs.reconciliation import Match
from solvency.readers.asset_lists.kinds import parse_cic

POSITIONS = "eiopa_sample_s0602_positions_random_values.csv"
ASSETS = "eiopa_sample_s0602_assets_random_values.csv"


@pytest.fixture
def folder(shared):
    return shared / "data" / "asset_lists"


@pytest.fixture
def load(tmp_path):
    def loaded(assets, *lists, date="2025-12-31", **options):
        path = tmp_path / "insurer.csv"
        path.write_text(f"item,type,value\n{assets}Claims,best estimate,1000\n")
        return solvency.load(path, assets=lists, date=date, **options)

    return loaded


def test_the_ishares_export_reads_to_its_totals(folder, load):
    path, totals = folder / "ishares_lqd_holdings.csv", Counter()
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Market Value"]]
    for row in rows:
        totals[row["Asset Class"]] += float(row["Market Value"].replace(",", "")) / 1000
    kinds = {"Fixed Income": "corporate bond", "Money Market": "deposit", "Cash": "cash"}
    stated = "".join(f"{name},{kinds[name]},{total!r}\n" for name, total in totals.items())
    sheet = load(stated, path, currency="USD", unit=1000)
    assert len(sheet.positions) - 1 == len(rows)
    assert {tally.outcome for tally in sheet.reconciliation.tallies} == {Match.AGREES}

    # The fund's own durations check the coupons, maturities, nominals and values together.
    insurer = prepare(sheet).insurer
    durations = insurer.ledger.spread_durations()
    rows = [row for row in sheet.positions if row.is_held]
    bonds = [
        (row.value, ours, row.duration)
        for row, ours in zip(rows, durations, strict=True)
        if row.coupon
    ]
    ours, theirs = (math.fsum(bond[0] * bond[side] for bond in bonds) for side in (1, 2))
    assert ours == pytest.approx(theirs, rel=0.05)  # theirs run to the first call date


def test_the_tripartite_sample_gives_its_weights(folder, load):
    sheet = load("Demo Bond Fund,fund,2000\n", folder / "tpt_v7_synthetic_sample.xlsx")
    assert sheet.reconciliation.lists[0].total == 10_000_000  # its net asset value
    holdings = sheet.positions[0].holdings
    assert [(each.type.name, each.value / 2000) for each in holdings] == [
        ("government bond", 0.5),
        ("equity", 0.3),
        ("cash", 0.2),
    ]
    assert (holdings[0].coupon, holdings[0].country) == (0.015, "FR")  # its name says 1.5%


def test_the_rated_bonds_read_once_they_have_holdings(folder, load, tmp_path):
    with (folder / "euro_corporate_bonds_rated_2005.csv").open(newline="") as file:
        rows = [row | {"nominal": "100000"} for row in csv.DictReader(file)]
    with (path := tmp_path / "bonds.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    values = [1000 * (float(row["price"]) + float(row["accrued"])) for row in rows]
    sheet = load(f"Bonds,corporate bond,{math.fsum(values)!r}\n", path, date="2005-11-15")
    bonds = sheet.positions[:-1]
    assert [bond.value for bond in bonds] == pytest.approx(values)
    assert [bond.rating.name for bond in bonds] == [row["rating"].strip("+-") for row in rows]
    assert [bond.coupon for bond in bonds] == [float(row["coupon_rate"]) for row in rows]


@pytest.mark.parametrize(
    ("names", "causes"),
    [
        (["euro_corporate_bonds_rated_2005.csv"], ["does not say how much is held"]),
        (["tpt_v7_field_specification.xlsx"], ["holds no positions"]),
        ([POSITIONS], ["not the assets"]),
        ([ASSETS], ["not a CIC code", "not the positions"]),
        ([POSITIONS, ASSETS], ["not a CIC code", "not in the table of assets"]),
    ],
)
def test_the_others_are_refused_with_the_cause(folder, load, names, causes):
    with pytest.raises(solvency.InputError) as caught:
        load("Cash,cash,2000\n", *(folder / name for name in names))
    for problem, cause in zip(caught.value.problems, causes, strict=True):
        assert cause in problem.message


def test_cic_codes_have_the_types_of_their_rows_in_the_template(shared):
    rows = {"R0160": "R0150", "R0060": "R0080", "R0210": "R0120", "R0110 or R0120": "R0110"}
    rows |= {"R0240": "R0420"}  # where the type's own row is another
    with (shared / "law" / "tables" / "cic.csv").open(newline="") as file:
        codes = {row["cic"]: row["s02_row"] for row in csv.DictReader(file) if row["cic"].isdigit()}
    assert {code: parse_cic(f"DE{code}").type.row for code in codes} == {
        code: rows.get(row, row) for code, row in codes.items()
    }
