"""What is assumed in valuing policies, and where the result gives cause for doubt."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvency.assumptions.schema import Assumptions, PolicyTerms
from solvency.inputs.policies import PRODUCTS, PolicyBook
from solvency.inputs.sheet import BalanceSheet, Reporting
from solvency.liabilities.policies.valued import ValuedPolicies
from solvency.notices import Notice, assumption, refusal, warning
from solvency.problems import joined, quoted

_DOUBTED_GAP = 0.05  # of the value of the benefits
_USUAL_BENEFITS = (300, 30_000_000)  # the average sum assured or yearly annuity, in euros
_DEAREST, _OLD = 4, 90
_GOMPERTZ = (5e-5, 0.085)  # a rough death rate at age 0, and its growth with age
_FEWEST_DEATHS = 0.02  # of those rates
_OTHER_SCALE = 100  # a ratio of two amounts that suggests a slip of the unit


def review(
    sheet: BalanceSheet,
    book: PolicyBook,
    valued: Sequence[ValuedPolicies],
    company: Reporting,
    assumptions: Assumptions,
) -> Iterator[Notice]:
    terms = assumptions.policies
    if len(future := np.flatnonzero(book.points.elapsed < 0)) and not terms.future_business:
        yield refusal(
            book.cells(future, "elapsed"),
            "elapsed is negative, so the policy has yet to start. If you are bound by it already "
            "(Art. 17), set policies.future_business to true. Otherwise remove the row.",
        )
    yield from _of_values(valued)
    yield from _of_unit(sheet, book, valued, company, assumptions)
    yield from _of_terms(book)
    yield from _of_basis(book, terms)
    rows = (sheet.positions[index] for index in book.items)
    if items := [row.item for row in rows if row.maturity is not None]:
        yield warning(f"The maturity of {quoted(items)} is not used: its policies give the term.")


def _of_values(valued: Sequence[ValuedPolicies]) -> Iterator[Notice]:
    if items := [each.item for each in valued if each.stated is None]:
        yield assumption(f"With no value given, the projected policies value {quoted(items)}.")
    for each in valued:
        if each.gap is not None:
            is_wide = abs(each.gap) > _DOUBTED_GAP * each.present_values["benefits"]
            yield (warning if is_wide else assumption)(
                f'The policies of "{each.item}" are worth {each.best_estimate:,.2f}, but its value '
                f"is {each.stated:,.2f}. The value is used, with the policies' cash flows and "
                f"shocks, and the gap of {each.gap:,.2f} is held as a fixed amount. Leave the "
                "value blank to use theirs."
            )


def _of_unit(
    sheet: BalanceSheet,
    book: PolicyBook,
    valued: Sequence[ValuedPolicies],
    company: Reporting,
    assumptions: Assumptions,
) -> Iterator[Notice]:
    points, is_scaled = book.points, assumptions.policies.in_reporting_unit
    multiple = company.unit if is_scaled else 1.0
    unit = f"multiples of {multiple:,.0f}" if multiple != 1 else "single units of"
    read = f"The amounts of policies and their expenses are read in {unit} {company.currency}"
    remedy = f"set policies.in_reporting_unit to {str(not is_scaled).lower()}"
    if book.multiple_at and not is_scaled:
        yield refusal(book.multiple_at, f"{read}, but this names a multiple. Mend it, or {remedy}.")
    if company.unit != 1:
        yield assumption(f"{read}. If that is not so, {remedy}.")
    euro = assumptions.formula.euro.get(company.currency)
    assets = math.fsum(row.value for row in sheet.positions if row.type.is_asset)
    signs = []
    for code, product in enumerate(PRODUCTS):
        numbers = points.number * (points.product == code)
        average = numbers.any() and float(numbers @ points.benefit / numbers.sum()) * multiple
        if euro and average and not _USUAL_BENEFITS[0] <= average / euro <= _USUAL_BENEFITS[1]:
            signs.append(
                f"the average benefit is {company.currency} {average:,.2f} on {product.name}"
            )
    if euro and 0 < (yearly := assumptions.policies.expenses.yearly * multiple) < euro:
        signs.append(f"a policy costs {company.currency} {yearly:g} a year")
    if 0 < assets < math.fsum(each.present_values["benefits"] for each in valued) / _OTHER_SCALE:
        signs.append(f"the benefits are worth over {_OTHER_SCALE} times the assets")
    for each in valued:
        size, stated = each.present_values["benefits"], abs(each.stated or 0.0)
        if stated > _OTHER_SCALE * size or 0 < _OTHER_SCALE * stated < abs(each.best_estimate):
            signs.append(f'the value of "{each.item}" is on another scale')
    if signs:
        other = f", or {remedy}" if company.unit != 1 else ""
        yield warning(f"{read}, and then {joined(signs)}. Check the amounts and the unit{other}.")


def _of_terms(book: PolicyBook) -> Iterator[Notice]:
    """Figures that can be projected, but that no real policy or table has."""
    points = book.points
    years = np.minimum(points.term, points.premium_term) / 12
    years = np.minimum(years, (points.elapsed + np.maximum(12 * _OLD - points.age, 12)) / 12)
    assured = np.array([each.pays_on_death for each in PRODUCTS])[points.product]
    if len(dear := np.flatnonzero(assured & (points.premium * years > _DEAREST * points.benefit))):
        yield warning(
            f"{book.cells(dear, 'premium')}: the premiums add up to over {_DEAREST} times the sum "
            "assured. Give the yearly premium and the sum assured of one policy, in the same unit."
        )
    starts = points.age - points.elapsed + points.deferment
    if len(late := np.flatnonzero((points.deferment > points.elapsed) & (starts > 12 * _OLD))):
        yield warning(
            f"{book.cells(late, 'deferment')}: the annuity starts after age {_OLD}. The deferment "
            "is the years from issue to the first payment, and not an age."
        )
    adults = [row for row in book.mortality.rows if 20 <= row.age <= _OLD]
    ratios = [row.rate / (_GOMPERTZ[0] * math.exp(_GOMPERTZ[1] * row.age)) for row in adults]
    if ratios and 0 < np.median(ratios) < _FEWEST_DEATHS:
        yield warning(
            f"The Mortality sheet's rates are under {_FEWEST_DEATHS:.0%} of a population's. Give "
            "the chance of dying within a year, as in 0.012."
        )


def _of_basis(book: PolicyBook, terms: PolicyTerms) -> Iterator[Notice]:
    expenses, commission, surrender = terms.expenses, terms.commission, terms.surrender
    if not (expenses.yearly or expenses.of_premium or expenses.initial):
        yield assumption("The policies bear no expenses. Give them under policies.expenses.")
    elif expenses.yearly and not expenses.inflation:
        yield assumption("The policies' expenses do not rise. Set policies.expenses.inflation.")
    if book.points.premium.any() and not (commission.first_year or commission.renewal):
        yield assumption("The policies bear no commission. Give it under policies.commission.")
    if not book.mortality.improvements.any():
        yield assumption("Death rates do not improve, as the Mortality sheet gives no improvement.")
    elif terms.table_year is None:
        yield assumption(
            "The death rates are those of the coming year, and improve from then on. For an "
            "older table, set policies.table_year."
        )
    held = (PRODUCTS[code] for code in np.unique(book.points.product))
    if names := [each.name for each in held if each.has_surrender_value]:
        rule = {
            "reserve": f"the net premium reserve at {surrender.interest:.2%}",
            "premiums": "the premiums paid",
            "none": "nothing",
        }[surrender.rule]
        charged = surrender.charge and surrender.rule != "none"
        less = f", less {surrender.charge:.1%}" if charged else ""
        yield assumption(f"On surrender, {quoted(names)} pays {rule}{less} (policies.surrender).")
