"""The law's figures that a result used, and how well each is sourced."""

from collections import defaultdict

from solvency.law.rulebook import SET_BY_USER, WEAK_EVIDENCE, Figure
from solvency.reporting.document.content import Block, Column, Heading, Paragraph, Row, Table
from solvency.reporting.document.formats import EXACT, Format
from solvency.reporting.document.text import capitalised
from solvency.standard_formula.results import Filing

_NAMED = 4  # the most figures of a group that the page names in full
_EVIDENCE = WEAK_EVIDENCE | {SET_BY_USER: "set by the user"}

_Used = dict[tuple[str, Figure], str]  # what each rulebook's figure was used for


def blocks(filing: Filing) -> list[Block]:
    used: _Used = {(filing.formula.rules, figure): "result" for figure in filing.figures}
    for name, figures in filing.bridge_figures.items():
        for figure in figures:
            used.setdefault((name, figure), "bridge only")
    weak = [purpose for (_, figure), purpose in used.items() if figure.evidence in WEAK_EVIDENCE]
    text = (
        f"The legal figures use {len(filing.figures):,} figures of the {filing.formula.rules} "
        f"rulebook, with fewer than two sources for {weak.count('result') or 'none'} of them. The "
        f"2027 bridge uses {weak.count('bridge only') or 'no'} more that have fewer than two. The "
        "workbook's Rulebook sheet has every figure, with its article and evidence."
    )
    own = {key: purpose for key, purpose in used.items() if key[1].evidence == SET_BY_USER}
    return [
        Heading("The law's figures"),
        Paragraph(text),
        *([_listed("Figures that the user set in place of the law's", own)] if own else []),
        *([_weak(used)] if weak else []),
        _listed("The law's figures that were used", used, sheet="Rulebook"),
    ]


def _listed(title: str, used: _Used, sheet: str = "") -> Table:
    rows = [
        Row((key, name, article, _EVIDENCE.get(mark, mark.replace("_", " ")), purpose, value))
        for (name, (key, value, article, mark)), purpose in used.items()
    ]
    columns = (
        Column("key", "Key", 54),
        Column("rules", "Rules", 8),
        Column("article", "Article", 26),
        Column("evidence", "Evidence", 24),
        Column("use", "Used for", 12),
        Column("value", "Value", 12, EXACT),
    )
    return Table(title, "", columns, rows, sheet=sheet, printed=not sheet, dense=True)


def _weak(used: _Used) -> Table:
    groups: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for (name, figure), purpose in used.items():
        if figure.evidence in WEAK_EVIDENCE:
            groups[name, purpose, figure.evidence].append(figure.key)
    rows = [
        Row((f"{name}, {purpose}", capitalised(WEAK_EVIDENCE[mark]), _named(keys), len(keys)))
        for (name, purpose, mark), keys in groups.items()
    ]
    columns = (
        Column("rules", "Rules and use", 23),
        Column("evidence", "Evidence", 27),
        Column("keys", "Figures", 70),
        Column("count", "Count", 10, Format()),
    )
    return Table("Figures with fewer than two sources", "", columns, rows, dense=True)


def _named(keys: list[str]) -> str:
    """A few keys in full, or else each topic with its tables: `spread (sovereign)`."""
    if len(keys) <= _NAMED:
        return ", ".join(keys)
    topics: dict[str, dict[str, None]] = defaultdict(dict)
    for topic, table, *_ in (key.replace("_", " ").split(".") for key in keys):
        topics[topic][table] = None
    return "; ".join(f"{topic} ({', '.join(tables)})" for topic, tables in topics.items())
