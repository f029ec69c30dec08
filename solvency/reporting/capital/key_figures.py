"""The headline figures of the standard formula and of the simulation, side by side."""

from solvency.analyses.assessment import Assessment
from solvency.law.rulebook import CURRENT, REVISED
from solvency.reporting.capital.aggregation import until_changed
from solvency.reporting.capital.legal_funds import LEGAL_CELLS
from solvency.reporting.capital.terms import NOT_APPROVED, Terms
from solvency.reporting.document.content import (
    At,
    Cell,
    Column,
    ExcelFormula,
    Row,
    Table,
    net_of,
    quotient,
)
from solvency.reporting.document.formats import RATIO, Format, StandardError
from solvency.reporting.document.text import level
from solvency.standard_formula.results import Filing

_LEGAL, _SIMULATED, _ERROR, _PUBLISHED = (
    "standard_formula",
    "simulation",
    "standard_error",
    "published",
)
_STRONG = ("scr", "scr_ratio", "mcr", "mcr_ratio")
_BALANCE = ("assets", "liabilities", "subordinated_debt")
# Each ratio's own funds and requirement, by column.
_RATIOS = {
    (_LEGAL, "scr_ratio"): ("eligible_own_funds", "scr"),
    (_LEGAL, "mcr_ratio"): ("eligible_for_mcr", "mcr"),
    (_SIMULATED, "scr_ratio"): ("basic_own_funds", "scr"),
    (_SIMULATED, "simulated_mcr_ratio"): ("basic_own_funds", "simulated_mcr"),
}

_Figures = dict[str, float | None]


def key_figures(assessment: Assessment, terms: Terms, *, brief: bool = False) -> Table:
    """In full for the terminal and the workbook, or `brief` for page one."""
    columns, figures = _columns(assessment, terms)
    labels = {
        key: label
        for key, label in _labels(assessment, terms).items()
        if any(key in each for each in figures.values()) and not (brief and key in _BALANCE)
    }
    places = {key: number for number, key in enumerate(labels)}
    rows: list[Row] = []

    def cell(name: str, column: int, key: str) -> Cell:
        if key not in figures[name]:
            return None
        if parts := _RATIOS.get((name, key)):
            return quotient(figures[name][key], *(At(places[part], column) for part in parts))
        if key == "basic_own_funds" and not brief:
            return net_of(rows, column, (0, 2), (1,))
        if name == _LEGAL and key in LEGAL_CELLS:
            return ExcelFormula(figures[name][key], "{0}", (LEGAL_CELLS[key],))
        if name == _LEGAL and key.startswith("scr_ratio_"):
            return until_changed(figures[name][key])
        return figures[name][key]

    exact = (*_BALANCE, "basic_own_funds")
    formats: dict[str, Format] = dict.fromkeys(exact, terms.money.format)
    formats |= {key: RATIO for key in labels if "ratio" in key}
    formats["ruin_probability"] = terms.probability
    for key, label in labels.items():
        cells = (label, *(cell(name, column, key) for column, name in enumerate(figures, 1)))
        rows.append(Row(cells, "strong" if key in _STRONG else "plain", key, formats.get(key)))
    notes, sheet = _notes(assessment, terms), "" if brief else "Summary"
    return Table("Key figures", terms.money.label, columns, rows, notes, sheet, printed=brief)


def _labels(assessment: Assessment, terms: Terms) -> dict[str, str]:
    levels = assessment.assumptions.levels
    return {
        "assets": "Assets",
        "liabilities": "Less liabilities",
        "subordinated_debt": "Plus subordinated debt",
        "basic_own_funds": "Basic own funds",
        "eligible_own_funds": "Eligible own funds",
        "scr": "SCR",
        "scr_after_tax": "Simulated SCR after tax absorbency",
        "scr_ratio": "SCR ratio",
        **{f"scr_ratio_{name}": f"SCR ratio under the {name} rules" for name in (CURRENT, REVISED)},
        "eligible_for_mcr": "Own funds eligible for the MCR",
        "mcr": "Legal MCR",
        "mcr_ratio": "Legal MCR ratio",
        "simulated_mcr": f"{terms.mcr}, not the legal MCR",
        "simulated_mcr_ratio": "Simulated MCR ratio",
        "value_at_risk": f"Value at risk ({level(levels.value_at_risk)})",
        "expected_shortfall": f"Expected shortfall ({level(levels.expected_shortfall)})",
        "ruin_probability": "Probability of ruin within a year",
    }


def _columns(
    assessment: Assessment, terms: Terms
) -> tuple[tuple[Column, ...], dict[str, _Figures]]:
    """The columns that this result has, and each one's figures."""
    totals, money = assessment.totals, terms.money.format
    shared: _Figures = {key: getattr(totals, key) for key in (*_BALANCE, "basic_own_funds")}
    found: dict[Column, _Figures] = {}
    if filing := assessment.filing:
        found[Column(_LEGAL, "Standard formula", 18, money)] = shared | _legal(filing)
        if published := assessment.sheet.published:
            found[Column(_PUBLISHED, "Published", 14, money)] = dict(published)
    if simulation := assessment.simulation:
        capital = simulation.capital
        estimates = {
            "scr": capital.scr,
            "simulated_mcr": capital.mcr,
            "value_at_risk": capital.value_at_risk,
            "expected_shortfall": capital.expected_shortfall,
        }
        figures = shared | {key: estimate.value for key, estimate in estimates.items()}
        figures |= {
            "scr_ratio": capital.scr_ratio,
            "simulated_mcr_ratio": capital.mcr_ratio,
            "ruin_probability": capital.ruin_probability,
        }
        if simulation.scr_after_tax != capital.scr.value:
            figures["scr_after_tax"] = simulation.scr_after_tax
        found[Column(_SIMULATED, "Simulation", 16, terms.simulated)] = figures
        error = StandardError(terms.simulated.decimals)
        found[Column(_ERROR, "Std error", 12, error, keeps_format=True)] = {
            key: estimate.standard_error for key, estimate in estimates.items()
        }
    columns = (Column("figure", "Figure", 44), *found)
    return columns, {column.key: figures for column, figures in found.items()}


def _legal(filing: Filing) -> _Figures:
    formula = filing.formula
    other, step = (REVISED, -1) if formula.rules == CURRENT else (CURRENT, 0)
    return {
        "eligible_own_funds": formula.own_funds.for_scr.total,
        "scr": formula.scr,
        "scr_ratio": formula.scr_ratio,
        f"scr_ratio_{other}": filing.bridge[step].ratio,
        "eligible_for_mcr": formula.own_funds.for_mcr.total,
        "mcr": formula.minimum.mcr,
        "mcr_ratio": formula.mcr_ratio,
    }


def _notes(assessment: Assessment, terms: Terms) -> tuple[str, ...]:
    notes = []
    if filing := assessment.filing:
        notes.append(f"The standard formula follows the {filing.formula.rules} rules.")
        if filing.scr_range:
            low, high = map(terms.money.format.text, filing.scr_range)
            notes.append(f"Its SCR is an estimate, with an 80% range of {low} to {high}.")
    if assessment.simulation:
        confidence = level(assessment.assumptions.levels.scr)
        notes += [f"The simulated SCR is at {confidence}, before tax absorbency.", NOT_APPROVED]
    return (" ".join(notes),)
