"""Builds the sheets of an invented insurer, valued on the shipped curves."""

import datetime
import math
from collections import defaultdict

import numpy as np
from shocked_flows import Contracts, shocked_flows

from solvency.inputs.legal import SCENARIOS
from solvency.instruments.option import black_scholes
from solvency.market.curves.shipped import shipped_curves
from solvency.reporting.input_workbook.writer import input_workbook
from solvency.resolution.dates import years_between

DATE = datetime.date(2025, 12, 31)
UNIT = 1000
CURVES = shipped_curves(DATE).basic

# Name: country, rating, spread over the curve, currency.
STATES = {
    "Germany": ("DE", "AAA", -0.0005, "EUR"),
    "Netherlands": ("NL", "AAA", 0.0005, "EUR"),
    "Austria": ("AT", "AA", 0.002, "EUR"),
    "Belgium": ("BE", "A", 0.004, "EUR"),
    "France": ("FR", "A", 0.006, "EUR"),
    "Spain": ("ES", "A", 0.004, "EUR"),
    "Italy": ("IT", "BBB", 0.006, "EUR"),
    "United States": ("US", "AA", 0.003, "USD"),
    "United Kingdom": ("GB", "AA", 0.004, "GBP"),
}
COMPANIES = {
    "Aldermoor Grid": ("NL", "AA", 0.005, "EUR"),
    "Brennwald Pharma": ("DE", "AA", 0.0045, "EUR"),
    "Corvane Telecom": ("FR", "BBB", 0.011, "EUR"),
    "Dunmarrow Water": ("GB", "A", 0.009, "GBP"),
    "Elvestrand Bank": ("SE", "A", 0.008, "EUR"),
    "Fontarelle Foods": ("FR", "A", 0.007, "EUR"),
    "Galdrano Motorways": ("IT", "BBB", 0.013, "EUR"),
    "Harrowgale Software": ("US", "A", 0.008, "USD"),
    "Istrelle Energy": ("ES", "BBB", 0.012, "EUR"),
    "Jorvenna Rail": ("AT", "A", 0.0065, "EUR"),
    "Kestermann Machines": ("DE", "BBB", 0.012, "EUR"),
    "Lumeyra Retail": ("BE", "BB", 0.024, "EUR"),
}
COVERED = {
    "Marnholt Mortgage Bank": ("DE", "AAA", 0.003, "EUR"),
    "Norravik Housing Credit": ("FI", "AAA", 0.0035, "EUR"),
    "Orsanne Home Finance": ("FR", "AA", 0.005, "EUR"),
}
ISSUERS = {"government bond": STATES, "corporate bond": COMPANIES, "covered bond": COVERED}


def run_off(mean_years, last_year, shape=1.0):
    """Payments by year, along a gamma density. A shape above 1 rises before it falls."""
    years = np.arange(1, last_year + 1)
    return (years - 0.5) ** (shape - 1) * np.exp(-shape * years / mean_years)


class ExampleInsurer:
    def __init__(self, name, mcr_floor, *, adjusted=False):
        """`adjusted` values the provisions with the volatility adjustment."""
        self.curve = (shipped_curves(DATE).adjusted if adjusted else CURVES)["EUR"]
        self.company = {
            "name": f"{name} (fictional)",
            "date": DATE,
            "currency": "EUR",
            "unit": UNIT,
            "tax rate": 0.25,
            "mcr floor": mcr_floor,
            "symmetric adjustment": 0.05,  # for illustration; EIOPA publishes the real one
            "volatility adjustment": "yes" if adjusted else "no",
        }
        self.tables = defaultdict(list)
        self.flows = defaultdict(dict)  # by scenario and year, the amounts by item
        self.recoverables = defaultdict(float)  # by line

    def add(self, sheet, **cells):
        """A row of any sheet. An underscore in a keyword is a space in the heading."""
        self.tables[sheet].append({name.replace("_", " "): cell for name, cell in cells.items()})

    def mix(self, name, terms):
        for kind, share in terms.items():
            self.add("Mixes", name=name, type=kind, share=share)

    def shock(self, name, terms):
        for factor, size in terms.items():
            self.add("Shocks", name=name, factor=factor, size=size)

    def limits(self, bounds):
        """A minimum and a maximum by type. None is no bound."""
        for kind, (low, high) in bounds.items():
            given = {"minimum": low, "maximum": high}
            self.add("Limits", type=kind, **{k: v for k, v in given.items() if v is not None})

    def position(self, item, kind, value, **terms):
        self.add("Balance sheet", item=item, type=kind, value=value, **terms)

    def bonds(self, kind, total, terms):
        """A ladder over the issuers of this kind, with about `total` of nominal."""
        issuers = list(ISSUERS[kind].items())
        sizes = [1 + 0.35 * math.sin(2.4 * index) for index in range(len(terms))]
        for index, (term, size) in enumerate(zip(terms, sizes, strict=True)):
            issuer, (country, rating, spread, currency) = issuers[index % len(issuers)]
            share = size / sum(sizes) * (1.0 if currency == "EUR" else 0.5)
            curve, frequency = CURVES[currency], 1 if currency == "EUR" else 2
            maturity = datetime.date(DATE.year + term, 1 + 5 * index % 12, 15)
            years = np.arange(years_between(DATE, maturity), 0, -1 / frequency)
            at_issue = float(curve.spot(term)) + spread - 0.004 + 0.008 * math.cos(1.7 * index)
            coupon = round(at_issue * 800) / 800
            factors = curve.discount(years) * np.exp(-spread * years)
            nominal = round(total * share, -2)
            self.position(
                f"{issuer} {100 * coupon:g}% {maturity.year}",
                kind,
                round(nominal * (factors[0] + coupon / frequency * factors.sum())),
                currency=currency,
                rating=rating,
                issuer=issuer,
                country=country,
                maturity=maturity,
                coupon=coupon,
                nominal=nominal,
                frequency=frequency,
            )

    def option(self, item, kind, quantity, strike, maturity):
        price, volatility, years = 5800.0, 0.19, years_between(DATE, maturity)
        each = black_scholes(
            1 if kind == "call option" else -1,
            price,
            strike * CURVES["EUR"].discount(years),
            volatility * math.sqrt(years),
        )
        self.position(
            item,
            kind,
            round(quantity * float(each) / UNIT),
            maturity=maturity,
            strike=strike,
            quantity=quantity,
            underlying_price=price,
            volatility=volatility,
        )

    def swap(self, nominal, coupon, years, **terms):
        """Struck some time ago, and fixed today."""
        factors = CURVES["EUR"].discount(np.arange(1.0, years + 1))
        value = round(nominal * (coupon * factors.sum() + factors[-1] - 1))
        item = (
            f"{'Receiver' if nominal > 0 else 'Payer'} swap {100 * coupon:g}% {DATE.year + years}"
        )
        terms |= {"nominal": nominal, "coupon": coupon, "maturity": DATE.replace(DATE.year + years)}
        self.position(item, "interest rate swap", value, **terms)

    def fund(self, item, kind, value, parts):
        self.position(item, kind, value)
        for part, share, terms in parts:
            self.add("Funds", item=item, type=part, share=share, **terms)

    def payments(self, item, kind, value, book, at_risk, **terms):
        """A position that is worth its cash flows, which are rounded as a user's would be."""
        if terms["line"] in TRIANGLES:  # which give the payments
            self.position(item, kind, value, **terms)
            return
        pattern = PATTERNS[terms["line"]]
        factors = self.curve.discount(np.arange(1.0, len(pattern) + 1))
        base = np.round(pattern * value / (pattern @ factors))
        self.position(item, kind, value, **terms)
        for scenario, flows in {
            "base": base,
            **shocked_flows(book, base, factors, at_risk),
        }.items():
            for year, amount in enumerate(np.trim_zeros(np.round(flows), "b"), 1):
                self.flows[scenario, year][item] = float(amount)

    def provisions(self, line, best_estimate, risk_margin, at_risk=0):
        item = f"Best estimate: {line}"
        if line in PATTERNS:
            book = BOOKS.get(line, Contracts())
            self.payments(item, "best estimate", best_estimate, book, at_risk, line=line)
        else:
            self.position(item, "best estimate", best_estimate, line=line)
        if risk_margin:
            self.position(f"Risk margin: {line}", "risk margin", risk_margin, line=line)

    def life(self, line, best_estimate, risk_margin, premium, at_risk=0):
        """`at_risk` is the gross capital at risk."""
        self.provisions(line, best_estimate, risk_margin, at_risk)
        kept = 1 - LIFE_CESSION if self.recoverables[line] else 1
        self.volumes(line, premium, kept, capital_at_risk=round(kept * at_risk))

    def unit_linked(self, best_estimate, risk_margin, **volumes):
        """Death pays a tenth more than the provision."""
        at_risk = round(0.1 * best_estimate)
        self.provisions("unit-linked", best_estimate, risk_margin, at_risk)
        self.add("Underwriting", line="unit-linked", capital_at_risk=at_risk, **volumes)

    def non_life(self, line, best_estimate, risk_margin, premium, gross=None):
        """`gross` is the premium before the treaties, on a line that has any."""
        self.provisions(line, best_estimate, risk_margin)
        ceded = self.recoverables[line]
        if line in TRIANGLES:
            self.triangle(line, best_estimate - 0.12 * premium, gross)
        self.volumes(
            line,
            premium,
            premium / gross if gross else 0.98,
            future_premium=round(0.05 * premium, -2),
            claims_provision=round(best_estimate - ceded - 0.12 * premium, -2),
            expected_profit=round(0.02 * premium, -1),
            **{"non-proportional cover": "yes" if ceded else "no"},
        )

    def triangle(self, line, provision, premium):
        """Gross paid claims whose discounted reserve is about the provision."""
        years, loss_ratio, scatter = TRIANGLES[line]
        random = np.random.default_rng([years, premium])
        later = PATTERNS[line] / PATTERNS[line].sum()
        premiums = premium / 1.03 ** np.arange(years, 0, -1)
        claims = loss_ratio * premiums * (1 + 0.04 * random.standard_normal(years))
        factors = self.curve.discount(np.arange(len(later)) + 0.5)
        worth = [later[age:] @ factors[: len(later[age:])] for age in range(years)]
        unpaid = provision / (claims[::-1] @ worth)  # at the end of the accident year
        pattern = np.concatenate([[1 - unpaid], unpaid * later])
        for origin in range(years):
            means = claims[origin] * pattern[: years - origin]
            paid = np.cumsum(random.gamma(means / scatter, scatter))
            for age, amount in enumerate(paid, 1):
                earned = {"premium": round(premiums[origin], -2)} if age == 1 else {}
                keys = {"line": line, "origin": DATE.year - years + 1 + origin, "development": age}
                self.add("Triangles", **keys, paid=round(amount), **earned)
        tail = round(1 / pattern[:years].sum(), 3)
        terms = {"amounts": "cumulative", "development": "years", "reinsurance": "gross"}
        self.add("Reserving", line=line, **terms, **({"tail": tail} if tail > 1 else {}))

    def volumes(self, line, premium, kept, **others):
        """A line that grows by 3% a year, and keeps this share of its gross premium."""
        self.add(
            "Underwriting",
            line=line,
            premium=premium,
            last_premium=round(premium / 1.03, -2),
            written_premium=round(premium / 1.015, -2),
            gross_premium=round(premium / 1.03 / kept, -2),
            prior_gross_premium=round(premium / 1.03**2 / kept, -2),
            **others,
        )

    def ceded(self, line, value, reinsurer, at_risk=0):
        """`at_risk` is the line's gross capital at risk."""
        self.recoverables[line] += value
        book = BOOKS.get(line, Contracts())._replace(expenses=0.0)
        item, kind = f"Recoverable: {line}", "reinsurance recoverable"
        self.payments(item, kind, value, book, LIFE_CESSION * at_risk, line=line, **reinsurer)

    def exposures(self, country=None, **amounts):
        for name, amount in amounts.items():
            where = {"country": country} if country else {}
            self.add("Catastrophe", exposure=name.replace("_", " "), amount=amount, **where)

    def accidents(self, insured, in_one_building):
        """Accident cover in Germany: the benefits of each event, if it befell everyone."""
        for event, benefit in ACCIDENT_BENEFITS.items():
            amounts = {
                f"{event} benefits": benefit * insured,
                f"{event} benefits in one building": benefit * in_one_building,
            }
            self.exposures("DE", **amounts)

    def sums_insured(self, zones, buildings, vehicles):
        """In Germany. `zones` gives each one's share. Its policies exclude other perils."""
        for peril in ("windstorm", "hail"):
            for zone, share in zones.items():
                sums = {"property": round(share * buildings)}
                sums |= {} if peril == "windstorm" else {"motor": round(share * vehicles)}
                self.add("Natural catastrophe", peril=peril, country="DE", zone=zone, **sums)

    def large_claims(self, line, **law):
        self.add("Large claims", line=line, **law)

    def treaty(self, name, kind, reinsurer, *lines, **terms):
        terms |= {"line": "; ".join(lines)} if lines else {}
        placed = {"reinsurer": reinsurer["issuer"], "rating": reinsurer["rating"]}
        self.add("Reinsurance", treaty=name, kind=kind, **terms, **placed)

    def own_funds(self, **amounts):
        for name, amount in amounts.items():
            self.add("Own funds", item=name.replace("_", " "), amount=amount)

    def workbook(self):
        order = ["base", *SCENARIOS]
        keys = sorted(self.flows, key=lambda key: (order.index(key[0]), key[1]))
        flows = [{"year": year, "scenario": name, **self.flows[name, year]} for name, year in keys]
        return input_workbook(self.company, {**self.tables, "Cash flows": flows})


PATTERNS = {
    "with-profit": run_off(13, 50, 1.5),
    "discretionary benefits": run_off(15, 50, 2.0),
    "annuities": run_off(14, 50, 1.2),
    "protection": run_off(9, 30, 1.5),
    "health similar to life": run_off(9, 35, 1.2),
    "unit-linked": run_off(9, 35, 1.2),
    "motor liability": run_off(4.5, 25, 0.8),
    "other motor": run_off(0.6, 4),
    "fire and property": run_off(1.1, 7),
    "general liability": run_off(5, 25, 1.3),
    "marine aviation transport": run_off(1.8, 10),
    "legal expenses": run_off(2.3, 12),
    "medical expense": run_off(0.5, 3),
    "income protection": run_off(3, 15),
}
# Accident years, the loss ratio, and a payment's variance over its mean.
TRIANGLES = {
    "motor liability": (15, 0.75, 40.0),
    "fire and property": (8, 0.65, 25.0),
    "general liability": (15, 0.62, 25.0),
}
BOOKS = {
    "with-profit": Contracts(
        0.04, 0.02, annuities=0.15, age=55, lapse_rate=0.03, surrender_value=1.04
    ),
    "unit-linked": Contracts(0.06, death_claims=0.005, lapse_rate=0.06, surrender_value=1.038),
    "annuities": Contracts(expenses=0.02, annuities=1.0),
    "protection": Contracts(0.4, death_claims=2.0, sickness_claims=0.3, lapse_rate=0.04),
    "health similar to life": Contracts(
        0.15, sickness_claims=0.9, annuities=0.4, revisable=0.4, age=50, lapse_rate=0.03
    ),
}
LIFE_CESSION = 0.2  # of protection business, by quota share
ACCIDENT_BENEFITS = {
    "death": 25,
    "permanent disability": 80,
    "twelve-month disability": 12,
    "medical treatment": 3,
}
