"""A whole input file as a balance sheet."""

import dataclasses
import hashlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from solvency.inputs.sheet import BalanceSheet, Company, UntypedRows
from solvency.problems import counted
from solvency.readers.asset_lists.job import set_lists_apart, with_lists
from solvency.readers.cells.labels import check_labels, with_headlines
from solvency.readers.curves.eiopa import is_eiopa
from solvency.readers.curves.rates import read_curve_points
from solvency.readers.files.capacity import without_collecting
from solvency.readers.files.grid import Grid, Log
from solvency.readers.files.opening import File, InputFile, file_of, open_book, refusal
from solvency.readers.policies.job import following, read_policies, refuse_cash_flows
from solvency.readers.recognisers import Candidates, recognised
from solvency.readers.statements.mapping import LabelMap, read_mapping
from solvency.readers.statements.statement import UnknownLabel
from solvency.readers.templates.published import with_templates
from solvency.readers.templates.published_measures import S2201, with_measures
from solvency.readers.triangles.job import has_triangle, read_triangles, set_triangles_apart
from solvency.readers.workbook.assumptions import read_assumptions_sheet
from solvency.readers.workbook.cases import read_mixes, read_shocks
from solvency.readers.workbook.cash_flows import attach_cash_flows
from solvency.readers.workbook.charges import read_charges
from solvency.readers.workbook.company import read_company
from solvency.readers.workbook.event_losses import read_event_losses
from solvency.readers.workbook.forms import candidate_grids, with_basic_information, with_cover
from solvency.readers.workbook.funds import attach_holdings
from solvency.readers.workbook.hidden_sheets import without_hidden
from solvency.readers.workbook.large_claims import read_large_claims
from solvency.readers.workbook.legal_sheets import read_exposures, read_own_funds
from solvency.readers.workbook.limits import read_limits
from solvency.readers.workbook.list_choice import with_one_list
from solvency.readers.workbook.natural import read_sums_insured
from solvency.readers.workbook.reinsurance import read_treaties
from solvency.readers.workbook.sheets import (
    BALANCE_SHEET,
    S0201,
    assign_sheets,
    warn_of_unread,
    with_templates_apart,
)
from solvency.readers.workbook.shocked_values import read_shocked_values
from solvency.readers.workbook.volumes import read_underwriting

T = TypeVar("T")

_NOTHING_STATED = Company()


@without_collecting()
def read_balance_sheet(
    path: File,
    stated: Company = _NOTHING_STATED,
    *,
    liabilities: File | None = None,
    assets: Sequence[File] = (),
    mapping: File | None = None,
    amounts: str | None = None,
    policies: File | None = None,
) -> BalanceSheet:
    """Read a workbook or a CSV file, filling in nothing but what is `stated` by options.

    Raises one InputError with every problem.
    """
    book = open_book(file_of(path))
    owed = open_book(liabilities) if liabilities else None
    return read_book(
        book,
        stated,
        liabilities=owed,
        assets=assets,
        mapping=mapping,
        amounts=amounts,
        policies=policies,
    )


def read_book(
    book: InputFile,
    stated: Company = _NOTHING_STATED,
    *,
    liabilities: InputFile | None = None,
    assets: Sequence[File] = (),
    mapping: File | None = None,
    amounts: str | None = None,
    policies: File | None = None,
) -> BalanceSheet:
    log = Log()
    if is_eiopa(book):
        message = "This is EIOPA's workbook of curves, not a balance sheet. Pass it with --curve."
        raise refusal(book.source, message)
    log.tell(f"{book.source} is {book.description}.")
    book, of_triangles = set_triangles_apart(without_hidden(book, log))
    if not book.sheets:
        raise refusal(
            book.source, "There is no balance sheet. For triangles, run: solvency reserve"
        )
    book, sides = with_one_list(book, stated, log)
    book, lists = set_lists_apart(book, keep=sides[:1])
    book = with_templates_apart(book, log)
    sheets, named, unknown = assign_sheets(book, log, *sides[:1])
    templates = {name: [book.grid(sheet) for sheet in own] for name, own in named.items()}

    def grid(name: str) -> Grid:
        return book.grid(sheets[name]) if name in sheets else Grid("", [])

    def read(name: str, noun: str, reader: Callable[[Grid, Log], tuple[T, ...]]) -> tuple[T, ...]:
        entries = reader(grid(name), log)
        if entries:
            log.tell(f"{sheets[name]} has {counted(len(entries), noun)}.")
        return entries

    company = read_company(grid("Company"), stated, log)
    company = with_basic_information(book, company, log)
    company = with_measures(company, templates.pop(S2201, []), log)
    grids = candidate_grids(grid(BALANCE_SHEET), templates.get(S0201, []), log)
    grids += map(book.grid, sides[1:])
    others = [book.grid(sheet) for sheet in unknown]
    company, cover = with_cover([*others, *grids[: bool(others)]], company, log)
    types = read_mapping(open_book(mapping), log) if mapping else LabelMap()
    found = recognised(Candidates(grids, others, liabilities, types, amounts), company, log)
    positions, unread, company = found.positions, set(found.unread), found.company
    passed_over = [each.name for each in grids if found.sheets] + unknown
    warn_of_unread([name for name in passed_over if name not in (*found.sheets, cover)], log)
    company = with_headlines(company, log)
    by_item = grid("Cash flows"), grid("Funds")
    positions, reconciled, replaced = with_lists(positions, lists, assets, company, by_item, log)
    unread |= replaced
    problems = len(log.problems)
    triangles = read_triangles(of_triangles, log)
    valued = partial(has_triangle, None if len(log.problems) > problems else triangles)
    in_force, has_policies = read_policies(grid, policies, positions, unread, log)
    attach_cash_flows(
        grid("Cash flows"),
        positions,
        unread,
        company.date,
        log,
        lambda row: valued(row) or has_policies(row),
    )
    refuse_cash_flows(in_force, positions, log)
    attach_holdings(grid("Funds"), positions, unread, company.date, log)
    curves = read("Curve", "curve", read_curve_points)
    underwriting = read("Underwriting", "line", read_underwriting)
    charges = read("Charges", "charge", read_charges)
    exposures = read("Catastrophe", "exposure", read_exposures)
    sums_insured = read("Natural catastrophe", "zone", read_sums_insured)
    treaties = read("Reinsurance", "row", partial(read_treaties, workbook=book.data))
    large_claims = read("Large claims", "line", read_large_claims)
    event_losses = read_event_losses(grid("Event losses"), log)
    own_funds = read("Own funds", "item", read_own_funds)
    settings = read("Assumptions", "setting", read_assumptions_sheet)
    mixes = read("Mixes", "case", partial(read_mixes, workbook=book.data))
    shocks = read("Shocks", "case", partial(read_shocks, workbook=book.data))
    limits = read("Limits", "limit", partial(read_limits, workbook=book.data))
    if company.currency and {None, company.currency} <= {curve.currency for curve in curves}:
        message = f"Rows with a blank currency are {company.currency} too. Fill in every row."
        log.refuse(sheets["Curve"], message)
    check_labels(company, log)
    sheet = BalanceSheet(
        positions=tuple(positions),
        company=company,
        underwriting=underwriting,
        curves=curves,
        charges=charges,
        exposures=exposures,
        sums_insured=sums_insured,
        triangles=triangles,
        policies=in_force,
        treaties=treaties,
        large_claims=large_claims,
        event_losses=event_losses,
        own_funds=own_funds,
        mixes=mixes,
        shocks=shocks,
        limits=limits,
        settings=settings,
        reconciliation=reconciled,
        statement=found.statement,
        source=book.source,
        sha256=hashlib.sha256(book.data).hexdigest(),
    )
    if templates.keys() - {S0201}:
        sheet = following(with_templates(sheet, templates, log), sheet.positions, log)
    shocked = read_shocked_values(grid("Shocked values"), log, sheet.positions, unread)
    sheet = dataclasses.replace(sheet, shocked_values=shocked)
    sheet = dataclasses.replace(
        sheet, read_as=tuple(log.read_as), assumed=tuple(log.assumed), warnings=tuple(log.warnings)
    )
    if log.problems and all(isinstance(problem, UnknownLabel) for problem in log.problems):
        error = UntypedRows(book.source, log.problems)
        error.sheet = sheet
        raise error
    log.raise_problems(book.source)
    return sheet
