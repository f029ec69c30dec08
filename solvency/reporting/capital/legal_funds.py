"""The legal MCR, and the own funds that are eligible to cover it and the SCR."""

from solvency.analyses.assessment import Assessment
from solvency.reporting.capital.aggregation import charge, term
from solvency.reporting.document.content import (
    At,
    Cell,
    Chapter,
    Column,
    ExcelFormula,
    Paragraph,
    Ref,
    Row,
    Table,
    sum_from,
)
from solvency.reporting.document.formats import Money
from solvency.reporting.document.text import capitalised, level
from solvency.standard_formula.results import Filing, Minimum, Tiers

_MCR, _LINEAR, _FUNDS, _INSURER = "MCR", "Linear MCR", "Own funds", "Insurer"
# Where the workbook works out the legal figures.
LEGAL_CELLS = {
    "scr": charge("scr"),
    "mcr": Ref(_MCR, "mcr", _INSURER),
    "eligible_own_funds": Ref(_FUNDS, "for_scr", "total"),
    "eligible_for_mcr": Ref(_FUNDS, "for_mcr", "total"),
}
_Expression = tuple[str, tuple[Ref, ...]]
_LIMITS = {
    "own_funds.restricted_tier_1": "restricted tier 1 may be {} of tier 1",
    "own_funds.scr.tiers_2_and_3": "tiers 2 and 3 may cover {} of the SCR",
    "own_funds.scr.tier_3": "tier 3 may cover {} of the SCR",
    "own_funds.mcr.tier_2": "tier 2 may cover {} of the MCR",
}
_LIFE_VOLUMES = {
    "guaranteed": "With-profit, guaranteed benefits",
    "discretionary": "With-profit, discretionary benefits",
    "unit_linked": "Unit-linked",
    "other": "Other life",
    "capital_at_risk": "Capital at risk",
}


def chapter(assessment: Assessment, money: Money) -> Chapter:
    filing = assessment.legal
    minimum = filing.formula.minimum
    return Chapter(
        "Legal MCR and own funds",
        [
            Paragraph(f"The legal MCR is {money.phrase(minimum.mcr)}. {_what_binds(minimum)}"),
            _minimum(assessment, money),
            _volumes(minimum, money),
            Paragraph(_limits(filing, money)),
            own_funds(assessment, money),
        ],
    )


def _what_binds(minimum: Minimum) -> str:
    if minimum.absolute_floor > minimum.combined:
        return "That is the absolute floor, which exceeds what the formula gives."
    if minimum.linear > minimum.cap:
        return "The linear formula gives more, and is held down to the cap that the SCR sets."
    if minimum.linear < minimum.floor:
        return "The linear formula gives less, and is lifted to the floor that the SCR sets."
    return "That is the linear formula's result, which lies within its corridor around the SCR."


def _minimum(assessment: Assessment, money: Money) -> Table:
    formula, published = assessment.legal.formula, assessment.sheet.published
    minimum = formula.minimum
    labels = {
        "linear": ("Linear MCR", "249-251"),
        "scr": ("SCR", None),
        "cap": ("Cap", "248(2)"),
        "floor": ("Floor", "248(2)"),
        "combined": ("Combined MCR", "248(2)"),
        "absolute_floor": ("Absolute floor", "253"),
        "mcr": ("Legal MCR", "248(1)"),
    }
    whole = {key: formula.scr if key == "scr" else getattr(minimum, key) for key in labels}
    values = {_INSURER: _corridor(_INSURER, whole)}
    for name, notional in minimum.notional.items():
        column = f"Notional {name.replace('_', '-')}"
        values[column] = _corridor(column, notional._asdict(), name)
    if "mcr" in published:
        values["Published"] = {"linear": published.get("linear_mcr"), **published}
    rows = [
        Row(
            (*label, *(v.get(key) for v in values.values())),
            "total" if key == "mcr" else "plain",
            key,
        )
        for key, label in labels.items()
    ]
    columns = (
        Column("step", "Step", 26),
        Column("article", "Article", 12),
        *(Column(name, name, 19, money.format) for name in values),
    )
    notes = ["The combined MCR is the linear one, held between the floor and the cap."]
    if minimum.notional:
        notes.append(
            "A composite must also cover a notional MCR for each activity (Article 252). The two "
            "need not add up to its MCR."
        )
    return Table("The legal MCR", money.label, columns, rows, tuple(notes), _MCR)


def _corridor(column: str, figures: dict[str, float], activity: str = "") -> dict[str, Cell]:
    """The insurer's MCR, or the notional one of an activity, which has its share of the SCR."""

    def own(*keys: str) -> tuple[Ref, ...]:
        return tuple(Ref(_MCR, key, column) for key in keys)

    # A notional SCR is without the add-on, but its corridor is with it (Art. 252).
    share = "*{2}/{3}" if activity else ""
    linear = *own("linear"), Ref(_MCR, "linear", _INSURER)
    formulas: dict[str, _Expression] = {
        "linear": ("{0}", (Ref(_LINEAR, activity or "linear", "amount"),)),
        "scr": (
            f"({{0}}-{{1}}){share}" if activity else "{0}",
            (charge("scr"), charge("add_on"), *linear),
        ),
        **{
            end: ("{0}*{1}" + share, (term(f"mcr.corridor.{end}"), charge("scr"), *linear))
            for end in ("cap", "floor")
        },
        "combined": ("MIN(MAX({0},{1}),{2})", own("linear", "floor", "cap")),
        "mcr": ("MAX({0},{1})", own("combined", "absolute_floor")),
    }
    return {**figures, **{key: ExcelFormula(figures[key], *each) for key, each in formulas.items()}}


def _volumes(minimum: Minimum, money: Money) -> Table:
    rows = [Row((capitalised(each.line.name), *each[1:])) for each in minimum.lines]
    first = len(rows)
    rows.append(
        Row(("Non-life (Article 250)", None, None, sum_from(rows, 0, 3)), "subtotal", "non_life")
    )
    rows += [Row((_LIFE_VOLUMES[k], v, None, None)) for k, v in minimum.life_volumes.items() if v]
    rows.append(Row(("Life (Article 251)", None, None, minimum.life), "subtotal", "life"))
    rows.append(Row(("Linear MCR", None, None, sum_from(rows, first, 3)), "total", "linear"))
    columns = (
        Column("line", "Line", 38),
        Column("provisions", "Net provisions, or capital at risk", 20, money.format),
        Column("premium", "Net written premium", 20, money.format),
        Column("amount", "Linear MCR", 16, money.format),
    )
    return Table("The linear MCR", money.label, columns, rows, (), _LINEAR, printed=False)


def _limits(filing: Filing, money: Money) -> str:
    funds = filing.formula.own_funds
    text = (
        f"Own funds of {money.phrase(funds.for_scr.total)} are eligible to cover the SCR, and "
        f"{money.phrase(funds.for_mcr.total)} to cover the MCR. "
    )
    limits = [_LIMITS[f.key].format(level(f.value)) for f in filing.figures if f.key in _LIMITS]
    if not limits:
        return text + "They are all unrestricted tier 1, which has no limit."
    return (
        f"{text}Article 82 sets the limits: {'; '.join(limits)}. Tier 3 and ancillary own funds "
        "never cover the MCR."
    )


def own_funds(assessment: Assessment, money: Money) -> Table:
    funds = assessment.legal.formula.own_funds
    rows: list[Row] = []

    def add(key: str, label: str, tiers: Tiers, *formulas: _Expression) -> None:
        parts = tuple(At(len(rows), n) for n in range(2, 6))
        live = (ExcelFormula(value, *each) for value, each in zip(tiers, formulas, strict=False))
        total = ExcelFormula(tiers.total, "{0}+{1}+{2}+{3}", parts)
        cells: list[Cell] = [total, *live, *list(tiers)[len(formulas) :]]
        rows.append(Row((label, *cells), "strong" if key.startswith("for_") else "plain", key))

    add("basic", "Basic own funds after deductions", funds.basic)
    add("ancillary", "Ancillary own funds", funds.ancillary)
    moved = zip(funds.for_scr, funds.basic, funds.ancillary, strict=True)
    effects = Tiers(*(e - (b + a) for e, b, a in moved))
    cuts = (
        (
            "{0}-({1}+{2})",
            tuple(Ref(_FUNDS, row, tier) for row in ("for_scr", "basic", "ancillary")),
        )
        for tier in Tiers._fields
    )
    add("limits", "Effect of the limits for the SCR", effects, *cuts)
    for_scr, for_mcr = _eligible()
    add("for_scr", "Eligible for the SCR", funds.for_scr, *for_scr)
    add("for_mcr", "Eligible for the MCR", funds.for_mcr, *for_mcr)
    headings = ("Total", "Tier 1 unrestricted", "Tier 1 restricted", "Tier 2", "Tier 3")
    keys = zip(("total", *Tiers._fields), headings, strict=True)
    columns = (Column("funds", "Own funds", 36), *(Column(*k, 14, money.format) for k in keys))
    notes: tuple[str, ...] = ()
    change = funds.basic.total - assessment.totals.basic_own_funds
    if abs(change) > 1e-9 * abs(assessment.totals.assets):
        notes = (
            f"Basic own funds differ from the balance sheet's by {money.format.text(change)}, for "
            "items such as foreseeable dividends. Template S.23.01.01 lists them.",
        )
    return Table("Own funds by tier", money.label, columns, rows, notes, _FUNDS)


def _eligible() -> tuple[list[_Expression], list[_Expression]]:
    """By tier, for the SCR and for the MCR (Art. 82). Restricted tier 1 that is cut is tier 2."""
    first, restricted, second, third = (Ref(_FUNDS, "basic", tier) for tier in Tiers._fields)
    _, kept, second_kept, _ = (Ref(_FUNDS, "for_scr", tier) for tier in Tiers._fields)
    _, _, second_called, third_called = (Ref(_FUNDS, "ancillary", tier) for tier in Tiers._fields)
    lower, scr = term("own_funds.scr.tiers_2_and_3"), LEGAL_CELLS["scr"]
    tier_1: list[_Expression] = [
        ("{0}", (first,)),
        (
            "MIN({0},{1}/(1-{1})*MAX({2},0))",
            (restricted, term("own_funds.restricted_tier_1"), first),
        ),
    ]
    tier_2 = "MIN({0}+{1}-{2}+{3},{4}*{5})", (second, restricted, kept, second_called, lower, scr)
    tier_3 = (
        "MIN({0}+{1},{2}*{3},{4}*{3}-{5})",
        (third, third_called, term("own_funds.scr.tier_3"), scr, lower, second_kept),
    )
    for_mcr = (
        "MIN({0}+{1}-{2},{3}*{4})",
        (second, restricted, kept, term("own_funds.mcr.tier_2"), LEGAL_CELLS["mcr"]),
    )
    return [*tier_1, tier_2, tier_3], [*tier_1, for_mcr]
