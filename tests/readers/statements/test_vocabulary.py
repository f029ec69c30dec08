"""What labels mean. The labels and their expected meanings are model-written."""

from pathlib import Path

import pytest

from solvency.inputs.lines import LINES
from solvency.inputs.s0201 import TOTAL_ASSETS, template_rows
from solvency.inputs.statement import ACQUISITION_COSTS, GOODWILL
from solvency.inputs.types import CAPITAL, TYPES
from solvency.readers.statements.phrases import phrases_in, table
from solvency.readers.statements.vocabulary import (
    Words,
    is_balance_sheet_title,
    words_of,
)

HEADINGS = Path(__file__).with_name("directive_headings.txt").read_text("utf-8").splitlines()[2:]


def kinds(label):
    """The type on each side, with a question mark for a stand-in."""
    return tuple(side and side.kind + "?" * side.is_vague for side in words_of(label)[:2])


@pytest.mark.parametrize("heading", HEADINGS, ids=lambda heading: heading.split(" | ")[2][:40])
def test_the_directives_headings_in_six_languages(heading):
    side, kind, *labels = heading.split(" | ")
    meanings = {label: getattr(words_of(label), side) for label in labels}
    assert {label: found and found.kind for label, found in meanings.items()} == dict.fromkeys(
        labels, kind
    )


@pytest.mark.parametrize(
    ("labels", "asset", "liability"),
    [
        ("Equity", "equity?", CAPITAL),
        ("Equities; Equites; Total equities; Equity instruments", "equity?", None),
        ("Listed shares; Actions cotées", "equity", None),
        ("Share capital; Surplus; Members' funds; Total equity; Equity reserves", None, CAPITAL),
        ("Accumulated other comprehensive income", None, CAPITAL),
        ("Reserves; Réserves", None, "capital?"),
        ("Own shares; Treasury shares", "other asset", CAPITAL),
        ("Funds withheld", "deposits to cedants", "other liability"),
        ("Other; Derivatives; Interest rate swaps", "other asset?", "other liability?"),
        ("Deferred tax; Latente Steuern", "deferred tax asset", "deferred tax liability"),
        ("DTL; Provision for deferred tax", None, "deferred tax liability"),
        ("Reinsurers' share of claims provisions", "reinsurance recoverable", "best estimate"),
        (
            "Claims outstanding; Insurance contract liabilities; Techincal provisions",
            None,
            "best estimate",
        ),
        ("Motor reserves; Reserves - life; Unit-linked liabilities", None, "best estimate"),
        ("Unpaid losses and loss adjustment expenses", None, "best estimate"),
        ("Voorziening voor niet-verdiende premies", None, "best estimate"),
        ("Technical provisions, including risk margin", None, "best estimate"),
        ("RM life; Risk adjustment; Technical provisions: risk margin", None, "risk margin"),
        ("Contractual service margin; Schwankungsrückstellung", None, "best estimate?"),
        ("Provisions other than technical provisions", None, "other liability"),
        ("Verbindlichkeiten; Subordinated liabilities not in BOF", None, "other liability"),
        ("Subordinated liabilities; Tier 2 notes", None, "subordinated debt?"),
        ("Bonds; Fixed-income securities; Total investments", "corporate bond?", None),
        (
            "Government and corporate bonds; Bonds other than government bonds",
            "corporate bond?",
            None,
        ),
        (
            "Financial assets at fair value through other comprehensive income",
            "corporate bond?",
            None,
        ),
        ("Otros activos financieros a valor razonable", "corporate bond?", None),
        ("Investments (other than assets held for unit-linked contracts)", "corporate bond?", None),
        ("Index-linked gilts; Goverment bonds; of which: BTP", "government bond", None),
        ("Including government bonds; 1200 Bundesanleihen¹", "government bond", None),
        ("Cash, bonds and equities", "equity?", None),
        ("Equity release mortgages; Mortgage loans on real estate", "mortgage", None),
        ("Real estate funds; Immobilienfonds", "property", None),
        ("Equity funds", "fund", None),
        (
            "Unit-linked investments; Assets held to cover linked liabilities",
            "unit-linked assets",
            None,
        ),
        ("Accrued interest on bonds", "other asset", "other liability"),
        ("Recievables; Receivables from the sale of bonds", "receivable", None),
        ("Value of business acquired", GOODWILL, None),
        (
            "DAC; Reinsurers' share of deferred acquisition costs",
            ACQUISITION_COSTS,
            ACQUISITION_COSTS,
        ),
    ],
)
def test_types(labels, asset, liability):
    for label in labels.split("; "):
        assert kinds(label) == (asset, liability), label


@pytest.mark.parametrize(
    "label",
    [
        *("", "—", "31 December 2024", "Widgets", "Other widgets", "Project Falcon", "Land Rover"),
        *("Gross amount", "Bruttobetrag", "Funds", "Claims", "Social security", "To be confirmed"),
        *("Properly", "Provisional", "Reserved", "Impairment of widgets"),
        "Investment fund liabilities",
        *("Rezervy na pojistná plnění", "Stock of stationery", "Life and non-life", "AB Volvo"),
    ],
)
def test_what_is_not_known_stays_unknown(label):
    assert words_of(label)._replace(is_bare=False) == Words()


@pytest.mark.parametrize(
    ("labels", "line"),
    [
        ("Life assurance provision; Deckungsrückstellung; RM life", "life"),
        ("Life (excluding health and unit-linked); Vie hors santé", "life"),
        ("Non-life; Provisions pour sinistres (non-vie); No vida; Rami danni", "non-life"),
        ("Motor; Schadenrückstellungen Kraftfahrt; Riserva sinistri RC auto", "motor liability"),
        ("Other motor; Kfz-Kasko", "other motor"),
        ("Property claims reserves; Incendie", "fire and property"),
        ("Liability; Claims outstanding - liability", "general liability"),
        ("Health similar to life", "health similar to life"),
        ("Life technical provisions, unit-linked; Provisions en unités de compte", "unit-linked"),
        ("Motor vehicles; Investment property; Index-linked gilts; Current liabilities", None),
        ("Non unit-linked technical provisions", None),
        ("Investment contract liabilities; Technical provisions excluding unit-linked", None),
    ],
)
def test_lines(labels, line):
    for label in labels.split("; "):
        assert words_of(label).line is LINES.get(line), label


@pytest.mark.parametrize("label", ["Motor", "Other motor", "Non-life", "Health similar to life"])
def test_a_line_alone_has_no_type(label):
    assert kinds(label) == (None, None)


def test_unearned_premiums_are_a_premium_provision_unless_mixed_with_claims():
    assert words_of("Beitragsüberträge").liability.legal_class == "premium provision"
    assert words_of("RI share of UPR").asset.legal_class == "premium provision"
    assert words_of("Unearned premiums and outstanding claims").liability.legal_class is None


@pytest.mark.parametrize(
    ("labels", "names", "is_total"),
    [
        ("Assets; Attività; AKTIVA; Actif", "assets", False),
        ("Total assets; Summe der Aktiva; Aktiva celkem; Aktiver i alt", "assets", True),
        ("Passiva; Passif; Liabilities", "liabilities", False),
        ("Total liabilities excluding equity; Total du passif", "liabilities", True),
        ("Total equity and liabilities; Total liabilities and stockholders' equity", "both", True),
        ("TOTAL PASIVO Y PATRIMONIO NETO; Total liabilities including equity", "both", True),
        ("Equity; Own funds; Net assets; Excess of assets over liabilities", "capital", False),
        ("Total; Total other assets; Total equities; Total current liabilities", "", True),
        ("Total assets excluding unit-linked; Bilanzsumme", "", True),
        ("Other liabilities; Total return swap; Share capital", "", False),
    ],
)
def test_sides_and_totals(labels, names, is_total):
    for label in labels.split("; "):
        words = words_of(label)
        assert (words.names, words.is_total) == (names, is_total), label
        assert names in ("", "capital") or kinds(label) == (None, None)


@pytest.mark.parametrize(
    ("flag", "labels", "others"),
    [
        ("is_part", "of which listed; - thereof: bonds; a) davon Steuern", "Loans, thereof:"),
        ("is_deduction", "Less: own shares; 2. davon ab: Anteil; af: kosten", "Less than a year"),
        (
            "is_flow",
            "Premiums earned; Change in claims provision; Interest on bonds",
            "Accrued expenses",
        ),
        (
            "is_flow",
            "Erträge aus Beteiligungen; Tax charge",
            "Profit for the year; Fixed interest bonds",
        ),
        ("is_memo", "Solvency ratio; Net assets per share; SCR", "Share premium; Shares"),
    ],
)
def test_flags(flag, labels, others):
    assert [label for label in labels.split("; ") if not getattr(words_of(label), flag)] == []
    assert [label for label in others.split("; ") if getattr(words_of(label), flag)] == []


def test_titles():
    titles = (
        "Consolidated statement of financial position at 31 December; Konzernbilanz; Bilan; "
        "Stato patrimoniale; Balance de situación; Balans; BS_2024; Trial balance; Balance 2024"
    )
    others = "Off-balance sheet items; Opening balance; Income statement; Hors bilan; ABS; "
    assert [title for title in titles.split("; ") if not is_balance_sheet_title(title)] == []
    assert list(filter(is_balance_sheet_title, others.split("; "))) == []


def test_every_row_of_the_template_is_known():
    for code, row in template_rows().items():
        words = words_of(row.label)
        side = words.asset if code < TOTAL_ASSETS else words.liability
        assert side or words.line or words.names, row.label


def test_the_tables_name_only_what_exists():
    items = {row["item"]: row for row in table("items.csv")}
    named = {
        row[side].removesuffix("?") for row in items.values() for side in ("asset", "liability")
    }
    assert named <= {"", CAPITAL, GOODWILL, ACQUISITION_COSTS, *TYPES}
    for row in items.values():
        asset, liability = (TYPES.get(row[side].rstrip("?")) for side in ("asset", "liability"))
        assert asset is None or (asset.is_asset and not asset.is_derivative)
        assert liability is None or not liability.is_asset
    assert {row["item"] for row in table("wordings.csv")} <= set(items)
    assert {row["line"] for row in table("lines.csv")} <= set(LINES)


def test_no_wording_stands_for_two_items():
    items = {}
    for phrase in phrases_in("wordings.csv", "item"):
        items.setdefault((phrase.words, phrase.is_whole), set()).add(phrase.name)
    assert {words: names for words, names in items.items() if len(names) > 1} == {}
