"""A life line's payments under the standard formula's scenarios, for the example workbooks.

A real insurer projects each policy. This stand-in shocks the payments of one model point.
"""

from typing import NamedTuple

import numpy as np


class Contracts(NamedTuple):
    """Shares are of the net payments, and can exceed 1 where premiums offset them."""

    expenses: float = 0.0
    death_claims: float = 0.0
    sickness_claims: float = 0.0
    annuities: float = 0.0
    revisable: float = 0.0
    age: int = 68  # of the annuitants
    lapse_rate: float = 0.0
    surrender_value: float = 0.0  # over the best estimate


def _survival_gain(age, years):
    """Survivors if a Gompertz law's death rates fall by 20%, over those expected."""
    deaths = np.minimum(0.012 * np.exp(0.1 * (age + years - 1 - 68)), 0.3)
    return np.cumprod((1 - 0.8 * deaths) / (1 - deaths))


def _after_lapses(flows, factors, in_force, surrender_value):
    """`in_force` is relative to the base. Those who leave are paid at the end of the year."""
    later = (flows @ factors - np.cumsum(flows * factors)) / factors
    leaving = -np.diff(in_force, prepend=1.0)
    return flows * in_force + leaving * surrender_value * (flows + later)


def shocked_flows(book, flows, factors, capital_at_risk):
    """By scenario, for payments at the end of each year with these discount factors."""
    years = np.arange(1, len(flows) + 1)
    shocked = {}
    if book.death_claims:
        shocked["mortality"] = flows * (1 + 0.15 * book.death_claims)
    if book.annuities:
        shocked["longevity"] = flows * (1 + book.annuities * (_survival_gain(book.age, years) - 1))
    if book.sickness_claims:
        rise = np.where(years == 1, 0.35, 0.25)
        shocked["disability"] = flows * (1 + rise * book.sickness_claims)
    if book.expenses:
        shocked["expense"] = flows * (1 + book.expenses * (1.1 * 1.01**years - 1))
    if book.revisable:
        shocked["revision"] = flows * (1 + 0.04 * book.revisable)
    if rate := book.lapse_rate:
        in_force = {
            "lapse up": ((1 - 1.5 * rate) / (1 - rate)) ** years,
            "lapse down": ((1 - 0.5 * rate) / (1 - rate)) ** years,
            "mass lapse": np.full(len(years), 0.6),
        }
        for name, share in in_force.items():
            shocked[name] = _after_lapses(flows, factors, share, book.surrender_value)
    if capital_at_risk:
        shocked["catastrophe"] = flows + 0.0015 * capital_at_risk * (years == 1)
    return shocked
