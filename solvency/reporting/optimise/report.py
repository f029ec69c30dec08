"""The optimiser's report, and its other views."""

from dataclasses import replace

from solvency.analyses.assessment import FORMULA, SIMULATION
from solvency.analyses.stress.results import BOTH, Optimum, Outcome
from solvency.reporting.capital.method import reliance
from solvency.reporting.capital.summary import ratio_tile
from solvency.reporting.capital.terms import NOT_APPROVED, subject_of
from solvency.reporting.document.charts import Lines, Mark, Trace
from solvency.reporting.document.content import (
    Block,
    Bullets,
    Chapter,
    Column,
    Document,
    Heading,
    Paragraph,
    Row,
    Table,
    Tile,
    Tiles,
    difference,
    sum_from,
)
from solvency.reporting.document.formats import RATIO, SHARE, Format
from solvency.reporting.document.text import capitalised
from solvency.reporting.stress import basis
from solvency.reporting.stress.cases import BASES, RATIO_NAMES, RETURN, Cases

_LARGEST_TRADES = 8
_NO_TRADE = 5e-4  # of the investments: less than shows in a share


def optimum_report(found: Optimum) -> Document:
    cases, subject = Cases.of(found.subject, found.today), found.subject
    answers, frontier = list(found.answers.values()), found.frontier
    trading = (
        f"Reaching the best mix takes a turnover of {SHARE.text(found.turnover)} of the "
        "investments, at market value and without dealing costs."
    )
    others = "Each of these mixes is the best for one objective, within the same limits."
    along = (
        "Each mix on the frontier has the least SCR for its expected return, within the limits on "
        "shares and turnover but whatever its ratio. Page one has the chart."
    )
    method = (
        "A search can fit the accidents of its own scenarios. So the best mix is confirmed on "
        f"{found.today.capital.scenarios:,} fresh scenarios, as is every SCR here. Their seed is "
        "one more than the run's. Expected returns follow from the assumptions, and the best mix "
        "is sensitive to them."
    )
    chapters = [
        Chapter("Trades and limits", [Paragraph(trading), _trades(found, cases), *_limits(found)]),
        Chapter(
            "The four objectives",
            [
                Paragraph(others),
                _objectives(found),
                *cases.by_basis("Objectives", answers),
                *cases.shares_across(answers),
                cases.shares([*answers, *frontier], "Mixes"),
            ],
        ),
        Chapter(
            "The frontier",
            [
                Paragraph(along),
                cases.in_brief("SCR ratios along the frontier", frontier),
                cases.in_full("Frontier", frontier, "Frontier"),
            ],
        ),
        # The record gives the seed that repeats the run, and the outcomes hold the fresh one.
        *basis.chapters(subject, _as_seeded(cases), method, found.assumed, found.warnings),
    ]
    summary = [*first_page(found), cases.in_full("The best mixes", answers, "Cases")]
    name = subject_of(subject.company, subject.sheet)
    return Document("Best asset mix", name, subject.company.date, summary, chapters)


def first_page(found: Optimum) -> list[Block]:
    cases, best, today = Cases.of(found.subject, found.today), found.best, found.today
    returns = [RETURN.text(each.capital.expected_return) for each in (best, today)]
    limit = found.turnover_limit
    tiles = [
        Tile("Expected return", returns[0], f"today {returns[1]}"),
        *(
            ratio_tile(label, best.ratio(each), f"today {RATIO.text(today.ratio(each))}")
            for each, label in ((SIMULATION, "Simulated SCR ratio"), (FORMULA, "Formula SCR ratio"))
        ),
        Tile(
            "Turnover",
            SHARE.text(found.turnover),
            "no limit" if limit is None else f"at most {SHARE.text(limit)}",
        ),
    ]
    return [
        *_verdicts(found),
        Tiles(tiles),
        *frontier_chart(found),
        *_largest_trades(found, cases),
        reliance(found.assumed, found.warnings, NOT_APPROVED),
    ]


def on_screen(found: Optimum) -> list[Block]:
    cases = Cases.of(found.subject, found.today)
    return [
        *_verdicts(found),
        _trades(found, cases, brief=True),
        *_limits(found),
        *cases.by_basis("Objectives", list(found.answers.values())),
        _objectives(found),
        cases.in_brief("Frontier", found.frontier),
    ]


def tables(found: Optimum) -> dict[str, Table]:
    cases, answers = Cases.of(found.subject, found.today), list(found.answers.values())
    return {
        "trades": _trades(found, cases),
        "cases": cases.in_full("", answers, ""),
        "objectives": _objectives(found),
        "frontier": cases.in_full("", found.frontier, ""),
        "mixes": cases.shares([*answers, *found.frontier], ""),
    }


def frontier_chart(found: Optimum) -> list[Lines]:
    """Expected return against the SCR ratio; no chart where no mix has a ratio."""

    def points(*outcomes: Outcome) -> list[tuple[float, float]]:
        pairs = ((_ratio(found, each), each.capital.expected_return) for each in outcomes)
        return [(x, y) for x, y in pairs if x is not None and y is not None]

    traces = [
        Trace("Frontier", points(*found.frontier), "marked"),
        Trace("Today's mix", points(found.today), "points"),
        Trace(found.best.name, points(found.best), "points"),
    ]
    if not (traces := [trace for trace in traces if trace.points]):
        return []
    least = found.min_ratio
    return [
        Lines(
            "The frontier: what each step of return costs in solvency",
            "Frontier",
            "Expected return",
            RETURN,
            capitalised(RATIO_NAMES.get(found.basis, "the lower of the two SCR ratios")),
            Format(percent=True),
            traces,
            uprights=[] if least is None else [Mark(f"Least ratio, {RATIO.text(least)}", least)],
            from_zero=False,
        )
    ]


def _as_seeded(cases: Cases) -> Cases:
    capital = replace(cases.today.capital, seed=cases.today.capital.seed - 1)
    return replace(cases, today=replace(cases.today, capital=capital))


def _ratio(found: Optimum, outcome: Outcome) -> float | None:
    bases = BASES if found.basis == BOTH else (found.basis,)
    return min((ratio for b in bases if (ratio := outcome.ratio(b)) is not None), default=None)


def _verdicts(found: Optimum) -> list[Paragraph]:
    best, today = found.best, found.today
    name = RATIO_NAMES.get(found.basis, "lower SCR ratio")
    floor = f" and a {name} of at least {RATIO.text(found.min_ratio)}" if found.min_ratio else ""
    text = (
        f"The mix with the {best.name[:1].lower()}{best.name[1:]}{floor} is expected to earn "
        f"{RETURN.text(best.capital.expected_return)} a year, against "
        f"{RETURN.text(today.capital.expected_return)} today. Its {name} is "
        f"{RATIO.text(_ratio(found, best))}, against {RATIO.text(_ratio(found, today))}."
    )
    if best.added_income is not None:
        money = Cases.of(found.subject, today).money
        income = replace(money.format, signed=True).text(best.added_income)
        text += f" The expected income changes by {income} a year ({money.label})."
    return [Paragraph(text, "lead"), *(Paragraph(each, "alarm") for each in found.doubts)]


def _trades(found: Optimum, cases: Cases, *, brief: bool = False) -> Table:
    """`brief` leaves out the amounts held, to fit a terminal."""
    money, total = cases.money.format, sum(trade.before for trade in found.trades)
    columns = (
        Column("type", "Type", 22),
        Column("share_today", "Share today", 10, SHARE),
        Column("share", "Best share", 10, SHARE),
        Column("minimum", "At least", 10, SHARE),
        Column("maximum", "At most", 10, SHARE),
        Column("today", "Held today", 13, money),
        Column("best", "Best mix", 13, money),
        Column("trade", "Buy or sell", 13, replace(money, signed=True)),
    )
    rows: list[Row] = []
    for number, (kind, before, after, least, most) in enumerate(found.trades):
        cells = (capitalised(kind), before / total, after / total, least, most, before, after)
        rows.append(Row(cells, key=kind))
        rows[-1] = rows[-1]._replace(cells=(*cells, difference(rows, number, 6, 5)))
    sums = [None if column in (3, 4) else sum_from(rows, 0, column) for column in range(1, 8)]
    rows.append(Row(("Investments", *sums), "total"))
    if brief:
        rows = [row._replace(cells=(*row.cells[:5], row.cells[7])) for row in rows]
        return Table("Trades", cases.money.label, (*columns[:5], columns[7]), rows)
    return Table("Trades", cases.money.label, columns, rows, sheet="Trades")


def _largest_trades(found: Optimum, cases: Cases) -> list[Block]:
    table, total = _trades(found, cases, brief=True), sum(each.before for each in found.trades)
    sizes = [abs(trade.after - trade.before) / total for trade in found.trades]
    order = sorted((n for n, size in enumerate(sizes) if size > _NO_TRADE), key=lambda n: -sizes[n])
    if not order:
        return [Paragraph("Today's mix is the best one already.")]
    title = "The largest trades" if len(order) > _LARGEST_TRADES else "Trades"
    return [replace(table, title=title, rows=[table.rows[n] for n in order[:_LARGEST_TRADES]])]


def _limits(found: Optimum) -> list[Block]:
    items = [capitalised(text) for text in found.binding] or ["No limit holds the best mix back."]
    title = "Limits that bind"
    columns = (Column("limit", "Limit", 90),)
    sheet = Table(title, "", columns, [Row((item,)) for item in items], (), "Limits", printed=False)
    return [Heading(title), Bullets(items), sheet]


def _objectives(found: Optimum) -> Table:
    columns = (
        Column("objective", "Mix", 36),
        Column("expected_return", "Expected return", 16, RETURN),
        Column("sharpe_ratio", "Sharpe ratio", 16, Format(2)),
        Column("return_on_capital", "Return on capital", 16, SHARE),
    )
    rows = []
    for key, outcome in {"today": found.today, **found.answers}.items():
        figures = (
            outcome.capital.expected_return,
            found.sharpe_ratios[key],
            found.returns_on_capital[key],
        )
        cells = (outcome.name, *("n/a" if each is None else each for each in figures))
        rows.append(Row(cells, "strong" if key == found.objective else "plain", key))
    return Table("Return for risk", "", columns, rows, sheet="Objectives")
