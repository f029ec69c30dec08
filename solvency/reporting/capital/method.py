"""How the figures were worked out, and everything that they rest on."""

from collections.abc import Sequence
from itertools import groupby
from typing import Literal

from solvency.analyses.assessment import Assessment, Parameter
from solvency.problems import counted, joined
from solvency.reporting.capital import law_figures
from solvency.reporting.capital.terms import NOT_APPROVED
from solvency.reporting.document.charts import Lines, Trace
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Chapter,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
)
from solvency.reporting.document.formats import EXACT, Format
from solvency.reporting.document.text import abridged, shortened

TITLE = "Method and assumptions"
# The page shows this much. The workbook has the rest.
_NOTES, _NOTE_LENGTH, _PARAMETERS, _DRIVERS, _CURVES = 40, 500, 90, 14, 4
_MAIN_TOPICS = (
    "Price indices",
    "Exchange rates",
    "Implied volatility",
    "Interest rates",
    "Inflation",
    "Dependence",
)  # shown even as defaults
_MATURITIES = (1, 2, 5, 10, 15, 20, 30, 50)
_SHEET_MATURITIES = range(1, 151)
_CURVE_SHEET = "Curves"
_RATE = Format(2, percent=True)


def chapter(assessment: Assessment) -> Chapter:
    blocks = [
        *_method(assessment),
        *notes(assessment.assumed, assessment.warnings),
        *law_figures.blocks(assessment.legal),
        *_curves(assessment),
        *_sources(assessment.simulated.sources),
        *_parameters(assessment.simulated.parameters),
        *_correlations(assessment.simulated.correlations),
    ]
    return Chapter(TITLE, blocks)


def _method(assessment: Assessment) -> list[Block]:
    copula = assessment.assumptions.copula
    dependence = "a Gaussian copula"
    if copula.family == "student":
        dependence = f"a Student t copula with {copula.degrees_of_freedom:g} degrees of freedom"
        dependence += " among market and credit risks" * (copula.scope == "markets")
    return [
        Paragraph(
            f"The balance sheet is revalued one year ahead in {assessment.capital.scenarios:,} "
            "weighted scenarios. Interest rates follow short-rate factors fitted to today's curve, "
            "and bonds and liabilities are discounted on each scenario's curve. Equities, property "
            "and currencies follow diffusions, with any jumps listed below. Credit spreads, "
            "defaults, and insurance and operational losses follow skewed laws. The drivers are "
            f"joined by {dependence}."
        ),
        Paragraph(
            "Each simulated requirement is the least capital that keeps the probability of ruin "
            "within its level. Capital is added or taken away across the investments pro rata, so "
            "the asset mix stays the same. The simulated ratios use basic own funds, without the "
            "limits on tiers. A standard error measures sampling noise only, and not error in the "
            "assumptions."
        ),
        Paragraph(
            f"{NOT_APPROVED} It rests on the assumptions below, and does not replace the "
            "SCR and MCR that the insurer files. The legal MCR is a formula (Delegated Regulation "
            "2015/35, Articles 248 to 253).",
            "callout",
        ),
    ]


def notes(assumed: Sequence[str], warnings: Sequence[str]) -> list[Block]:
    return [
        *_notes("Warnings", warnings, "warning"),
        *_notes("Assumed where the input is silent", assumed, "plain"),
        _notes_sheet(assumed, warnings),
    ]


def tally(assumed: Sequence[str], warnings: Sequence[str]) -> str:
    """`This run has no warnings and 3 assumed items`."""
    counts = (
        counted(len(items), noun) if items else f"no {noun}s"
        for items, noun in ((warnings, "warning"), (assumed, "assumed item"))
    )
    return f"This run has {joined(list(counts))}"


def reliance(assumed: Sequence[str], warnings: Sequence[str], caveat: str = "") -> Paragraph:
    """For the foot of page one."""
    return Paragraph(f"{tally(assumed, warnings)}: see “{TITLE}”. {caveat}".strip(), "small")


def _notes(title: str, notes: Sequence[str], style: Literal["plain", "warning"]) -> list[Block]:
    if not notes:
        return []
    items = [abridged(note, _NOTE_LENGTH) for note in notes[:_NOTES]]
    if len(notes) > _NOTES:
        items.append(f"The workbook lists {len(notes) - _NOTES:,} more.")
    return [Heading(title), Bullets(items, style)]


def _notes_sheet(assumed: Sequence[str], warnings: Sequence[str]) -> Table:
    rows = [Row(("Warning", note)) for note in warnings]
    rows += [Row(("Assumed", note)) for note in assumed]
    columns = (Column("kind", "Kind", 10), Column("note", "Note", 120))
    notes = () if rows else ("There is no warning, and nothing was assumed.",)
    return Table("Warnings and assumed items", "", columns, rows, notes, "Notes", printed=False)


def _curves(assessment: Assessment) -> list[Block]:
    curves = assessment.curves
    printed = dict(list(curves.items())[:_CURVES])
    unit, source = "annually compounded", f"Source: {assessment.curve_source}."
    across = Table(
        "Spot rates by maturity in years",
        unit,
        (
            Column("currency", "Currency", 12),
            *(Column(f"{years}", f"{years}", 9, _RATE) for years in _MATURITIES),
        ),
        [Row((name, *curve.spot(_MATURITIES).tolist())) for name, curve in curves.items()],
        (source,),
    )
    spots = [curve.spot(_SHEET_MATURITIES).tolist() for curve in curves.values()]
    down = Table(
        "Risk-free spot rates",
        unit,
        (
            Column("maturity", "Maturity in years", 22, Format()),
            *(Column(name, name, 11, Format(3, percent=True)) for name in curves),
        ),
        [Row(cells) for cells in zip(_SHEET_MATURITIES, *spots, strict=True)],
        (source,),
        _CURVE_SHEET,
        printed=False,
    )
    years = range(1, _MATURITIES[-1] + 1)
    traces = [
        Trace(name, list(zip(years, curve.spot(years).tolist(), strict=True)))
        for name, curve in printed.items()
    ]
    chart = Lines(
        "Spot rates", _CURVE_SHEET, "Spot rate", _RATE, "Maturity in years", Format(), traces
    )
    return [Heading("Risk-free curve"), chart, across, down]


def _sources(sources: dict[str, str]) -> list[Block]:
    if not sources:
        return []
    columns = (Column("risk", "Risk", 30), Column("source", "Sized by", 50))
    rows = [Row((risk, source.capitalize())) for risk, source in sources.items()]
    note = (
        "An insurance risk is sized by the charge that was entered, else by the insurer's data, "
        "else by a default for typical business. Market and credit risks go by the positions."
    )
    return [
        Table(
            "What sizes each simulated risk", "", columns, rows, (note,), "Risk sources", dense=True
        )
    ]


def _parameters(parameters: Sequence[Parameter]) -> list[Block]:
    if not parameters:
        return []

    def source(parameter: Parameter) -> str:
        return "User" if parameter.set_by_user else "Default"

    def spelt(parameter: Parameter) -> str:
        return "; ".join(
            f"{name.replace('_', ' ')} {value if isinstance(value, str) else EXACT.text(value)}"
            for name, value in parameter.values.items()
        )

    rows = []
    shown = [each for each in parameters if each.set_by_user or each.topic in _MAIN_TOPICS]
    shown = shown[:_PARAMETERS]
    for topic, group in groupby(shown, lambda parameter: parameter.topic):
        rows.append(Row((topic,), "heading"))
        rows += [Row((shortened(each.key, 90), spelt(each), source(each))) for each in group]
    key, set_by = Column("key", "Key", 42), Column("source", "Set by", 9)
    notes = ["Rates and shares are decimals, per year. The keys are those of the assumptions file."]
    more = len(parameters) - len(shown)
    rest = [f"The workbook lists {more:,} more."] if more > 0 else []
    columns = (key, Column("values", "Values", 68), set_by)
    title = "Parameters that this result depends on"
    main = "The simulation's main parameters, and those that the user set"
    printed = Table(main, "", columns, rows, (*notes, *rest), dense=True)
    one_by_one = Table(
        title,
        "",
        (
            Column("topic", "Topic", 22),
            key,
            Column("parameter", "Parameter", 24),
            Column("value", "Value", 12, EXACT),
            set_by,
        ),
        [
            Row((each.topic, each.key, name, value, source(each)))
            for each in parameters
            for name, value in each.values.items()
        ],
        tuple(notes),
        "Parameters",
        printed=False,
    )
    return [Heading("Parameters"), *([printed] if rows else []), one_by_one]


def _correlations(matrix: dict[str, dict[str, float]]) -> list[Block]:
    names = list(matrix)
    if len(names) < 2:
        return []
    title, format = "Correlations of the main drivers", Format(2)
    note = "A driver rises with its price, rate, spread, number of defaults or insurance loss."
    shown = names[:_DRIVERS]
    left_out = len(names) - len(shown)
    rest = [f"The workbook has {counted(left_out, 'more driver')}."] if left_out else []
    triangle = Table(
        title,
        "",
        (
            Column("driver", "Driver", 30),
            *(Column(name, f"{n}", 6.5, format) for n, name in enumerate(shown, 1)),
        ),
        [
            Row((f"{n}\u2002{shortened(name, 40)}", *(matrix[name][to] for to in shown[:n])))
            for n, name in enumerate(shown, 1)
        ],
        (note, *rest),
        dense=True,
    )
    square = Table(
        title,
        "",
        (Column("driver", "Driver", 32), *(Column(name, name, 12, format) for name in names)),
        [Row((name, *(matrix[name][other] for other in names))) for name in names],
        (note,),
        "Correlations",
        printed=False,
    )
    return [triangle, square]
