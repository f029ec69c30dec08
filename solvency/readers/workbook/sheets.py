"""Which sheet of a workbook holds what."""

from solvency.problems import quoted
from solvency.readers.cells.layout import is_empty
from solvency.readers.cells.vocabulary import Names
from solvency.readers.files.grid import Log, shown
from solvency.readers.files.opening import InputFile
from solvency.readers.templates.published_cells import TEMPLATES
from solvency.readers.templates.published_layout import template_named
from solvency.readers.templates.published_measures import S2201
from solvency.readers.templates.s0201_pages import S0201 as S0201
from solvency.readers.templates.stacked import unstacked
from solvency.readers.workbook.forms import BASIC_INFORMATION, lists_positions, template_pages

BALANCE_SHEET = "Balance sheet"
_NAMED_ONE_BY_ONE = 3
_OF_INTERNAL_MODELS = ("S.25.02", "S.25.03", "S.25.05")
_READ = (S0201, S2201, *TEMPLATES)
SHEETS = Names(
    (
        BALANCE_SHEET,
        "Company",
        "Cash flows",
        "Shocked values",
        "Funds",
        "Curve",
        "Underwriting",
        "Triangles",
        "Reserving",
        "Catastrophe",
        "Natural catastrophe",
        "Reinsurance",
        "Large claims",
        "Event losses",
        "Policies",
        "Mortality",
        "Lapses",
        "Own funds",
        "Charges",
        "Assumptions",
        "Mixes",
        "Shocks",
        "Limits",
        "Notes",
        "Guide",
    )
)
# These count only where no sheet has the name itself.
_SYNONYMS = Names(
    (),
    {
        BALANCE_SHEET: "positions; BS; Solvency II balance sheet; SII balance sheet; economic "
        "balance sheet; Bilanz; bilan; bilancio; balance; balans",
        "Company": "company information; company info; company details; insurer; undertaking",
        "Cash flows": "CF; liability cash flows; projected cash flows",
        "Curve": "yield curve; risk-free curve; risk-free rates; RFR; spot rates; term structure",
        "Underwriting": "premiums; volumes; premiums and reserves",
        "Catastrophe": "cat; cat exposures; catastrophe exposures",
        "Reinsurance": "treaties; reinsurance treaties; reinsurance programme; reinsurance program",
        "Natural catastrophe": "nat cat; natural perils",
        "Large claims": "large losses",
        "Event losses": "event loss table; ELT",
        "Policies": "model points",
        "Mortality": "mortality table; life table",
        "Lapses": "lapse rates",
        "Mixes": "mix; asset mixes",
        "Shocks": "stresses; stress tests",
        "Limits": "investment limits; constraints",
    },
)


def with_templates_apart(book: InputFile, log: Log) -> InputFile:
    """The book with a sheet of its own for each of the templates that are stacked in one."""
    sheets = [sheet for sheet in book.sheets if SHEETS.find(sheet) in (None, BALANCE_SHEET)]
    return unstacked(book, [own for own in sheets if not lists_positions(book.grid(own))], log)


def known_as(sheet: str) -> str | None:
    """The sheet or template that a sheet's name stands for."""
    return SHEETS.find(sheet) or template_named(sheet) or _SYNONYMS.find(sheet)


def assign_sheets(
    book: InputFile, log: Log, chosen: str | None = None
) -> tuple[dict[str, str], dict[str, list[str]], list[str]]:
    """Each known name to the sheet that bears it, each template to its sheets, and the rest.

    `chosen` is the balance sheet, whatever its name.
    """
    sheets: dict[str, str] = {}
    templates: dict[str, list[str]] = {}
    unknown = []
    for sheet in book.sheets:
        name = BALANCE_SHEET if sheet == chosen else SHEETS.find(sheet)
        if name in sheets:
            log.refuse(sheet, f'is a second "{name}" sheet. Remove or rename one of them.')
        elif name:
            sheets[name] = sheet
        elif template := template_named(sheet):
            if not is_empty(book.grid(sheet)) and _is_read(template, sheet, log):
                templates.setdefault(template, []).append(sheet)
        else:
            unknown.append(sheet)
    for sheet in list(unknown):
        name = _SYNONYMS.find(sheet)
        if name and name not in sheets and not (name == BALANCE_SHEET and S0201 in templates):
            sheets[name] = sheet
            unknown.remove(sheet)
            log.tell(f'Sheet {shown(sheet)} is read as "{name}".')
    _find_template(book, sheets, templates, unknown)
    if BALANCE_SHEET not in sheets and S0201 not in templates and unknown:
        filled = (sheet for sheet in unknown if not is_empty(book.grid(sheet)))
        listed = (sheet for sheet in unknown if lists_positions(book.grid(sheet)))
        sheets[BALANCE_SHEET] = next(listed, None) or next(filled, unknown[0])
        unknown.remove(sheets[BALANCE_SHEET])
    return sheets, templates, [sheet for sheet in unknown if not is_empty(book.grid(sheet))]


def warn_of_unread(sheets: list[str], log: Log) -> None:
    """An annual report has many, which are told together unless they look like a slip."""
    slips = [sheet for sheet in sheets if SHEETS.hint(sheet) or len(sheets) <= _NAMED_ONE_BY_ONE]
    for sheet in slips:
        log.warn(f"Sheet {shown(sheet)} is unknown and was not read.{SHEETS.hint(sheet)}")
    if rest := [sheet for sheet in sheets if sheet not in slips]:
        log.warn(f"These sheets were not read: {quoted(rest)}.")


def _find_template(
    book: InputFile, sheets: dict[str, str], templates: dict[str, list[str]], unknown: list[str]
) -> None:
    """Move the sheets that hold S.02.01.02 under another name, such as "Assets", to `templates`.

    A sheet is passed over for a better one with the same rows: one that is named as the balance
    sheet is best, then one with codes.
    """
    own = sheets.get(BALANCE_SHEET)
    named = templates.get(S0201) or ([own] if own else [])
    pages = {sheet: template_pages(book.grid(sheet)) for sheet in named}
    if not all(pages.values()):
        return
    for sheet in unknown:
        if not any(pages.values()) and lists_positions(book.grid(sheet)):
            return
        pages[sheet] = template_pages(book.grid(sheet))
    found = [sheet for sheet in unknown if pages[sheet]]
    taken = list(named)
    for is_labelled in (False, True):
        better = [page for sheet in taken for page in pages[sheet]]
        taken += [
            sheet
            for sheet in found
            if pages[sheet][0].is_labelled is is_labelled
            and not any(page.overlaps(other) for page in pages[sheet] for other in better)
        ]
    if taken != named:
        if own in taken:
            del sheets[BALANCE_SHEET]
        templates[S0201] = taken
        unknown[:] = [sheet for sheet in unknown if sheet not in taken]


def _is_read(template: str, sheet: str, log: Log) -> bool:
    if template in _OF_INTERNAL_MODELS:
        log.warn(
            f"Sheet {shown(sheet)} was not read. It is filed by insurers with an internal model, "
            "whose published SCR is not the standard formula's."
        )
    elif template == BASIC_INFORMATION:
        log.tell(f"Of sheet {shown(sheet)}, the name, date and currency are read, by their labels.")
    elif template not in _READ:
        log.tell(f"Sheet {shown(sheet)} is a template that no figure needs, and was not read.")
    return template in _READ
