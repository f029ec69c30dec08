"""The templates that the report writes, against EIOPA's open cells and sum rules."""

import csv

import pytest
from report_cases import example, stored_workbook, template_cells


@pytest.mark.parametrize(("name", "rules"), [("composite", None), ("life", "2027")])
def test_written_templates_obey_the_official_rules(shared, name, rules):
    book, checked = stored_workbook(example(name, rules)), 0
    for code in (code for code in book.sheetnames if code.startswith(("S.1", "S.2"))):
        text = (shared / "law" / "qrt" / f"{code}.csv").read_text(encoding="utf-8")
        entries = list(csv.DictReader(text.splitlines()))
        rows, cells = [row for row in entries if row["axis"] == "row"], template_cells(book[code])
        for whole in (e for e in entries if e["axis"] == "column" and code.startswith("S.17")):
            for row in rows if whole["formula"] else ():
                parts = (cells.get((row["code"], c), 0.0) for c in whole["formula"].split(" + "))
                assert cells.get((row["code"], whole["code"]), 0.0) == pytest.approx(sum(parts))
        assert set(cells) <= {(r["code"], c) for r in rows for c in r["open_columns"].split()}
        splits = {e["code"]: e["formula"].split(" + ") for e in entries if e["axis"] == "column"}
        if code.startswith("S.12"):  # where a column is closed, its parts stand for it
            for row in rows:
                for whole in ("C0030", "C0060", "C0160", "C0150", "C0210"):
                    total = sum(cells.get((row["code"], c), 0.0) for c in splits[whole])
                    if whole not in row["open_columns"]:
                        cells[row["code"], whole] = total
                    elif whole in ("C0150", "C0210"):
                        assert cells.get((row["code"], whole), 0.0) == pytest.approx(total)
        for row in (row for row in rows if row["formula"]):
            words = ["+", *row["formula"].split()]
            table = {r["code"] for r in rows if r["table"] == row["table"]}
            for column in row["open_columns"].split():
                total = 0.0
                for sign, part in zip(words[::2], words[1::2], strict=True):
                    first = next(r["open_columns"][:5] for r in rows if r["code"] == part)
                    amount = cells.get((part, column if part in table else first), 0.0)
                    total += amount if sign == "+" else -amount
                assert cells.get((row["code"], column), 0.0) == pytest.approx(total, abs=1e-6)
                checked += bool(total)
    assert checked > 10
