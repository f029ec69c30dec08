"""A seeded case to put to both our calculation and the package solvency2."""

import datetime
import inspect

import numpy as np
import pytest
import solvency2
from sheets import RATE, sheet

from solvency.analyses.preparation import prepare
from solvency.inputs.sheet import EnteredCharge, Setting

CONTEXTS = {
    "2016": solvency2.Context("2025-12-31", "2026-12-01", "EUR", "EU-S2-DOCUMENTS-2024-2025-v0.1"),
    "2027": solvency2.Context("2027-03-31", "2027-03-31", "EUR", "EU-S2-DOCUMENTS-2027-v0.1"),
}

# The package reads every rate given as liquid, and takes the weights as an input.
WEIGHTS = {"20": 0.33, "25": 0.12, "30": 0.48, "40": 0.04, "50": 0.03}
CURVE_TERMS = {"point_before.eur": 19} | {f"weight.{k}": v for k, v in WEIGHTS.items()}


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9)


class Case:
    """Their functions are its methods, with the context and the references filled in."""

    def __init__(self, rules, seed):
        self.rules, self.is_revised = rules, rules == "2027"
        self.random = np.random.default_rng([int(rules), seed])

    def __getattr__(self, name):
        function = getattr(solvency2, name)
        needed = {
            key: "test"
            for key, each in inspect.signature(function).parameters.items()
            if key.endswith("_reference") and each.default is each.empty
        }
        context = CONTEXTS[self.rules]
        return lambda *args, **named: function(*args, context=context, **needed, **named).value

    def amount(self, most=100.0, least=1.0):
        return float(self.random.uniform(least, most))

    def step(self, count=7):
        return int(self.random.integers(count))

    def analysis(self, *rows, curve=RATE, entered=None, company=None, **parts):
        charges = tuple(EnteredCharge(key, value, key) for key, value in (entered or {}).items())
        company = ({"date": datetime.date(2027, 3, 31)} if self.is_revised else {}) | (
            company or {}
        )
        terms = [Setting(("law", "2027", "extrapolation", k), v, k) for k, v in CURVE_TERMS.items()]
        given = sheet(*rows, charges=charges, company=company, **parts)
        return prepare(given, curves=curve, settings=terms)

    def ours(self, *rows, **parts):
        found = self.analysis(*rows, **parts).calculator.result().to_dict()
        return found["charges"] | found
