"""Choose one balance sheet of several by insurer and date, and take what its headings state."""

import dataclasses
import datetime
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from solvency.inputs.sheet import Company
from solvency.problems import counted, joined, quoted
from solvency.readers.cells.front_matter import FrontMatter, as_headed, period_of
from solvency.readers.cells.matching import label_key
from solvency.readers.files.grid import Log, column_letter, shown, text_of
from solvency.readers.templates.s0201_headings import names_in
from solvency.readers.templates.s0201_layout import PrintedSheet

_MOST_LISTED = 100


class Choice(NamedTuple):
    filing: PrintedSheet
    name: str  # empty where the file gives none
    date: datetime.date | None


def choose(filings: Sequence[PrintedSheet], company: Company, log: Log) -> Choice | None:
    """The only filing, or the one of the company's name and date. Otherwise they are listed."""
    choices = _choices(filings)
    if len(choices) == 1:
        return choices[0]
    place = joined(list(dict.fromkeys(filing.page.grid.name for filing in filings)))
    try:
        chosen = _only(_of_date(_of_insurer(choices, company.name), company.date))
    except ValueError as error:
        log.refuse(place, str(error))
        return None
    about = joined([shown(text) for text in (chosen.name, str(chosen.date or "")) if text], "at")
    log.tell(f"Of {counted(len(choices), 'balance sheet')}, that of {about} is read.")
    is_by_name = any(choice.name != chosen.name for choice in choices)
    if is_by_name and company.name and label_key(company.name) != label_key(chosen.name):
        log.assume(f"The insurer {shown(company.name)} is {shown(chosen.name)} in the file.")
    return chosen


def _choices(filings: Sequence[PrintedSheet]) -> list[Choice]:
    """Named by the insurer's heading, or else by whatever differs between the headings."""
    if len({filing.page.grid.name for filing in filings}) > 1:
        filings = [
            filing._replace(
                headings=[*filing.headings, FrontMatter(None, filing.page.grid.name, "")]
            )
            for filing in filings
        ]
    choices = []
    for filing in filings:
        insurers = (text_of(own.cell) for own in filing.headings if own.field == "insurer")
        period = period_of(filing.headings)
        choices.append(Choice(filing, next(insurers, ""), period.end if period else None))
    if all(choice.name for choice in choices) and len({own[1:] for own in choices}) == len(choices):
        return choices
    names = [names_in(filing.headings) for filing in filings]
    common = set.intersection(*map(set, names))
    return [
        choice._replace(name=", ".join(n for n in (choice.name, *own) if n and n not in common))
        for choice, own in zip(choices, names, strict=True)
    ]


def _words(name: str) -> set[str]:
    return set(map(label_key, re.split(r"[\s_,-]+", name))) - {""}


def _of_insurer(choices: list[Choice], wanted: str | None) -> list[Choice]:
    names = list(dict.fromkeys(choice.name for choice in choices))
    if len(names) == 1:
        return choices
    listed = quoted(filter(None, names), _MOST_LISTED)
    if wanted is None:
        dated = " and --date" if len({choice.date for choice in choices}) > 1 else ""
        raise ValueError(
            f"There are {counted(len(choices), 'balance sheet')}. Choose one with "
            f"--company{dated}. The names are {listed}."
        )
    same = [name for name in names if name and label_key(name) == label_key(wanted)]
    matches = same or [name for name in names if _words(wanted) <= _words(name)]
    if len(matches) == 1:
        return [choice for choice in choices if choice.name == matches[0]]
    if matches:
        fitting = quoted(matches, _MOST_LISTED)
        raise ValueError(f"{shown(wanted)} fits {fitting}. Give one in full with --company.")
    by_key = {label_key(name): name for name in names}
    close = get_close_matches(label_key(wanted), by_key, n=1, cutoff=0.75)
    hint = f" Did you mean {shown(by_key[close[0]])}?" if close else ""
    raise ValueError(
        f"There is no balance sheet of {shown(wanted)}.{hint} With --company, choose from {listed}."
    )


def _of_date(choices: list[Choice], wanted: datetime.date | None) -> list[Choice]:
    dates = sorted({str(choice.date) for choice in choices if choice.date})
    if not dates or (wanted is None and len({choice.date for choice in choices}) == 1):
        return choices
    if matches := [choice for choice in choices if wanted and choice.date == wanted]:
        return matches
    whose = f" of {shown(choices[0].name)}" if choices[0].name else ""
    cause = (
        f"There is no balance sheet{whose} at {wanted}."
        if wanted
        else f"There are {counted(len(choices), 'balance sheet')}{whose}."
    )
    raise ValueError(f"{cause} With --date, choose {joined(dates, 'or')}.")


def _only(choices: list[Choice]) -> Choice:
    if len(choices) == 1:
        return choices[0]
    filings = [choice.filing for choice in choices]
    is_across = filings[0].page.is_across
    lines = [str(own.column + 1) if is_across else column_letter(own.column) for own in filings]
    lines = list(dict.fromkeys(lines))
    if len(lines) == 1:
        raise ValueError(
            f"There are {len(choices)} balance sheets that no name or date tells apart. Keep one."
        )
    named = joined(lines) if len(lines) < 6 else f"{lines[0]} to {lines[-1]}"
    raise ValueError(
        f"{'Rows' if is_across else 'Columns'} {named} all hold amounts. Keep one, head the right "
        'one "C0010", or head each with its insurer or date.'
    )


def described(company: Company, choices: Sequence[Choice], log: Log) -> Company:
    """The company, with its blanks filled from the headings of the balance sheet's parts."""
    for part in ("name", "date"):
        said = list(dict.fromkeys(str(own) for each in choices if (own := getattr(each, part))))
        if len(set(map(label_key, said))) > 1:
            cause = f"The parts of the balance sheet are headed {quoted(said)}."
            log.refuse("", f"{cause} Give the assets and liabilities of one insurer at one date.")
            return company
    for choice in choices:
        company = as_headed(_named(company, choice, log), choice.filing.headings, log)
    return company


def _named(company: Company, choice: Choice, log: Log) -> Company:
    if company.name and choice.name:
        is_same = label_key(company.name) == label_key(choice.name)
        if not is_same and not _words(company.name) <= _words(choice.name):
            log.warn(f"The file is that of {shown(choice.name)}, not {shown(company.name)}.")
            return company
    return dataclasses.replace(company, name=choice.name or company.name)
