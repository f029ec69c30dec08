"""The model points and the conventions of lifelib's BasicTerm_ME, as this product's inputs."""

from pathlib import Path

import pandas as pd

SETTINGS = {
    "claims": "start of month",
    "discounting": "whole years",
    "future_business": True,
    "expenses.initial": 300,
    "expenses.yearly": 60,
    "expenses.inflation": 0.01,
    "commission.first_year": 1,
}


def policies_of(points: pd.DataFrame, premium_rates: pd.Series) -> pd.DataFrame:
    """`premium_rates` are monthly, by the age at entry and the term."""
    keys = pd.MultiIndex.from_frame(points[["age_at_entry", "policy_term"]])
    monthly = (points.sum_assured * premium_rates.reindex(keys).to_numpy()).round(2)
    columns = {
        "item": "Term",
        "product": "term",
        "count": points.policy_count,
        "age": (points.age_at_entry + points.duration_mth / 12).round(4),
        "term": points.policy_term,
        "elapsed": (points.duration_mth / 12).round(4),
        "sum assured": points.sum_assured,
        "premium": (12 * monthly).round(2),
    }
    return pd.DataFrame(columns)


def write_workbook(path: Path, mortality: pd.DataFrame, spot_rates: pd.Series) -> None:
    """All but the policies. `mortality` has a row for each age and a column for each year."""
    deaths = [(age, int(year) + 1, rate) for (age, year), rate in mortality.stack().items()]
    positions = [("Cash", "cash", 1e9, None), ("Term", "best estimate", None, "protection")]
    sheets = {
        "Balance sheet": (("item", "type", "value", "line"), positions),
        "Company": (("date", "2025-12-31"), [("currency", "EUR"), ("unit", 1)]),
        "Mortality": (("age", "policy year", "rate"), deaths),
        "Lapses": (("policy year", "rate"), [(y + 1, 0.10 - 0.02 * y) for y in range(5)]),
        "Curve": (("maturity", "rate"), [pair for pair in spot_rates.items() if pair[0]]),
        "Assumptions": (("key", "value"), [(f"policies.{k}", v) for k, v in SETTINGS.items()]),
    }
    with pd.ExcelWriter(path) as writer:
        for name, (columns, rows) in sheets.items():
            pd.DataFrame(rows, columns=columns).to_excel(writer, sheet_name=name, index=False)
