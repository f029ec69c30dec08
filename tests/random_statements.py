"""Balance sheets as accounts print them, in random layouts, languages and schemes of subtotals.

The labels are model-written. `python tests/random_statements.py 10000` reads that many back.
"""

# ruff: noqa: E501 (a row of labels is one line)

import random
import sys
from collections import Counter
from typing import NamedTuple

import solvency
from solvency.inputs.totals import Totals
from solvency.readers.balance_sheet import read_book
from solvency.readers.files.grid import Grid
from solvency.readers.files.opening import InputFile

LANGUAGES = ("en", "de", "fr", "it", "es", "nl")
# By key: the label in each language.
LABELS = {
    line.partition(": ")[0]: line.partition(": ")[2].split(" | ")
    for line in """\
title: Balance sheet | Bilanz | Bilan | Stato patrimoniale | Balance de situación | Balans
assets: Assets | Aktiva | Actif | Attivo | Activo | Activa
passive: Liabilities | Passiva | Passif | Passivo | Pasivo | Passiva
total: Total | Summe | Total | Totale | Total | Totaal
all assets: Total assets | Summe der Aktiva | Total de l'actif | Totale attivo | Total activo | Totaal activa
all owed: Total liabilities | Summe Verbindlichkeiten | Total des dettes | Totale passività | Total pasivo | Totaal verplichtingen
all passive: Total liabilities | Summe der Passiva | Total du passif | Totale passivo | Total pasivo y patrimonio neto | Totaal passiva
of which: of which | davon | dont | di cui | de los cuales | waarvan
note: Note | Anhang | Note | Nota | Nota | Toelichting
goodwill: Goodwill | Geschäfts- oder Firmenwert | Écarts d'acquisition | Avviamento | Fondo de comercio | Goodwill
investments: Investments | Kapitalanlagen | Placements | Investimenti | Inversiones | Beleggingen
property: Land and buildings | Grundstücke und Bauten | Terrains et constructions | Terreni e fabbricati | Terrenos y construcciones | Terreinen en gebouwen
shares: Equities | Aktien | Actions | Azioni | Acciones | Aandelen
bonds: Bonds | Anleihen | Obligations | Obbligazioni | Renta fija | Obligaties
state: Government bonds | Staatsanleihen | Emprunts d'État | Titoli di Stato | Deuda pública | Staatsobligaties
firms: Corporate bonds | Unternehmensanleihen | Obligations d'entreprises | Obbligazioni societarie | Deuda privada | Bedrijfsobligaties
loans: Loans | Darlehen | Prêts | Finanziamenti | Préstamos | Leningen
ceded: Reinsurance recoverables | Einforderbare Beträge aus Rückversicherung | Part des réassureurs dans les provisions techniques | Riserve tecniche a carico dei riassicuratori | Participación del reaseguro en las provisiones técnicas | Aandeel herverzekeraars in de technische voorzieningen
debtors: Receivables | Forderungen | Créances | Crediti | Créditos | Vorderingen
brokers: Due from intermediaries | Forderungen an Vermittler | Créances sur les intermédiaires | Crediti verso intermediari | Créditos con mediadores | Vorderingen op tussenpersonen
other debtors: Other receivables | Sonstige Forderungen | Autres créances | Altri crediti | Otros créditos | Overige vorderingen
cash: Cash at bank | Guthaben bei Kreditinstituten | Trésorerie | Disponibilità liquide | Efectivo | Liquide middelen
other: Other | Sonstige | Autres | Altro | Otros | Overige
equity: Equity | Eigenkapital | Capitaux propres | Patrimonio netto | Patrimonio neto | Eigen vermogen
capital: Share capital | Gezeichnetes Kapital | Capital social | Capitale sociale | Capital social | Aandelenkapitaal
reserves: Other reserves | Gewinnrücklagen | Autres réserves | Riserva legale | Reservas | Overige reserves
result: Profit for the year | Jahresüberschuss | Résultat de l'exercice | Utile dell'esercizio | Resultado del ejercicio | Resultaat boekjaar
subordinated: Subordinated liabilities | Nachrangige Verbindlichkeiten | Passifs subordonnés | Passività subordinate | Pasivos subordinados | Achtergestelde schulden
provisions: Technical provisions | Versicherungstechnische Rückstellungen | Provisions techniques | Riserve tecniche | Provisiones técnicas | Technische voorzieningen
unearned: Unearned premiums | Beitragsüberträge | Provisions pour primes non acquises | Riserva premi | Provisión para primas no consumidas | Voorziening voor niet-verdiende premies
claims: Claims outstanding | Schadenrückstellung | Provisions pour sinistres | Riserva sinistri | Provisión para prestaciones | Voorziening voor te betalen schaden
gross: Gross amount | Bruttobetrag | Montant brut | Importo lordo | Importe bruto | Bruto
share: Reinsurers' share | davon ab: Anteil für das in Rückdeckung gegebene Versicherungsgeschäft | Part des réassureurs | Quota dei riassicuratori | Participación del reaseguro | Herverzekeringsdeel
tax: Deferred tax | Latente Steuern | Impôts différés | Imposte differite | Impuestos diferidos | Latente belastingen
creditors: Other creditors | Sonstige Verbindlichkeiten | Autres dettes | Altri debiti | Otras deudas | Overige schulden
income: Premiums earned | Verdiente Beiträge | Primes acquises | Premi di competenza | Primas imputadas | Verdiende premies
expense: Operating expenses | Aufwendungen für den Versicherungsbetrieb | Frais d'administration | Spese di gestione | Gastos de explotación | Bedrijfskosten
""".splitlines()
}
# A group has its parts, and an item its usual size.
ASSETS = {
    "goodwill": 1,
    "investments": {"property": 6, "shares": 12, "bonds": {"state": 45, "firms": 30}, "loans": 3},
    "ceded": 5,
    "debtors": {"brokers": 2, "other debtors": 1},
    "cash": 4,
    "other": 1,
}
OWED = {
    "subordinated": 3,
    "provisions": {"unearned": 15, "claims": 45},
    "tax": 2,
    "creditors": 3,
    "other": 1,
}
ALWAYS = ("investments", "bonds", "state", "provisions", "claims")


class Item(NamedTuple):
    key: str
    amounts: tuple[float, float]  # this year's and last year's
    parts: tuple["Item", ...] = ()


class Written(NamedTuple):
    sheets: dict[str, list[list]]
    assets: float
    liabilities: float
    slack: float  # that rounding allows


def added(key, parts):
    return Item(
        key, tuple(sum(part.amounts[year] for part in parts) for year in (0, 1)), tuple(parts)
    )


class Writer:
    """`is_extended` adds net provisions, a staircase of columns, and more labels in no language."""

    def __init__(self, seed, is_extended=True):
        self.random = rng = random.Random(seed)
        self.language = rng.randrange(len(LANGUAGES))
        # Small round amounts add up by chance, and those that are rounded for print do not add up.
        self.scale, self.grain = rng.choice(
            [(1, 1), (10, 1), (1e6, 1e6), (1e6, 1e5), (1e3, 1e-3), (1e6, 1)]
        )
        self.scheme = rng.choice(["above", "below", "total below", "headings", "none", "of which"])
        self.strangeness = rng.choice([0, 0, 0, 0.1, 0.5])
        self.years = rng.choice([(0,), (0, 1), (1, 0)])
        self.has_notes, self.spelling = (
            rng.random() < 0.3,
            rng.choice([None, None, ",.", ".,", " ,"]),
        )
        more = random.Random(f"{seed} extended")
        self.is_net, self.is_staircase, self.has_strange_provisions, self.totals_equity = (
            is_extended and more.random() < share for share in (0.25, 0.2, 0.15, 0.4)
        )

    def label(self, key):
        if self.has_strange_provisions and key in ("provisions", "unearned", "claims"):
            return f"Zq{key[::-1]}"
        if (
            key in (*ASSETS, *OWED, "equity", "capital", "claims", "state", "bonds")
            and self.random.random() < self.strangeness
        ):
            return "Zq" + "".join(self.random.choices("bdgkvz", k=7))  # in no language
        return LABELS[key][self.language]

    def items(self, tree, size=1.0):
        for key, parts in tree.items():
            if key not in ALWAYS and self.random.random() < 0.3:
                continue
            if isinstance(parts, dict):
                if own := list(self.items(parts, size)):
                    group = added(key, own)
                    yield group._replace(parts=()) if self.random.random() < 0.2 else group
            else:
                item = self.item(key, parts * size)
                if self.is_net and key in ("unearned", "claims"):
                    share = self.item("share", parts * size / 4)
                    share = share._replace(amounts=tuple(-each for each in share.amounts))
                    item = added(key, [item._replace(key="gross"), share])
                yield item

    def item(self, key, size):
        sizes = (size * self.scale * self.random.uniform(0.6, 1.4) for _ in "ab")
        return Item(key, tuple(max(round(each / self.grain), 1) * self.grain for each in sizes))

    def cell(self, amount):
        if self.spelling is None:
            return float(round(amount))
        text = f"{abs(round(amount)):,}".replace(",", self.spelling[0])
        return text if amount >= 0 else self.random.choice(["-{}", "({})"]).format(text)

    def row(self, label, item=None, sign=1, depth=0):
        note = [str(self.random.randint(1, 20)) if item and self.random.random() < 0.4 else ""]
        cells = [self.cell(sign * item.amounts[year]) if item else "" for year in self.years]
        if self.is_staircase:  # this year's parts stand in a column before their sums
            at = self.years.index(0)
            cells[at : at + 1] = [cells[at], ""] if depth else ["", cells[at]]
        return [label, *note * self.has_notes, *cells]

    def rows(self, items, sign=1, depth=0):
        for item in items:
            label, scheme = self.label(item.key), self.scheme if item.parts else "leaf"
            if scheme in ("leaf", "above", "of which"):
                yield self.row(label, item, sign, depth)
            if scheme == "headings":
                yield self.row(label)
            if scheme == "of which":
                for part in item.parts[: self.random.randint(0, len(item.parts))]:
                    yield self.row(f"{self.label('of which')} {self.label(part.key)}", part, sign)
            elif item.parts:
                yield from self.rows(item.parts, sign, depth + 1)
            if scheme in ("below", "total below"):
                yield self.row(
                    f"{self.label('total')} {label}" if scheme != "below" else label,
                    item,
                    sign,
                    depth,
                )

    def heading(self, label):
        years = [str(2025 - year) for year in self.years]
        if self.is_staircase:
            years = [f"{year} EUR" for year in years]
            years.insert(self.years.index(0), "EUR")
        return [label, *[self.label("note")] * self.has_notes, *years]

    def statement(self):
        rng = self.random
        assets = added("all assets", list(self.items(ASSETS)))
        owed = added("all owed", list(self.items(OWED, assets.amounts[0] / self.scale / 110)))
        net = [a - b for a, b in zip(assets.amounts, owed.amounts, strict=True)]
        first = [round(0.3 * abs(each) / self.grain) * self.grain for each in net]
        rest = [each - part for each, part in zip(net, first, strict=True)]
        parts = Item("capital", tuple(first)), Item(rng.choice(["reserves", "result"]), tuple(rest))
        equity = Item("equity", tuple(net), parts if rng.random() < 0.6 else ())
        sheets = (
            self.trial_balance(assets, owed, equity)
            if rng.random() < 0.06
            else self.sides(assets, owed, equity)
        )
        return Written(sheets, assets.amounts[0], owed.amounts[0], 12 * (self.grain < 1))

    def sides(self, assets, owed, equity):
        rng = self.random
        form = rng.choice(
            ["with equity", "with equity", "both totals", "net", "no totals", "no equity"]
        )
        sign = -1 if form in ("net", "no totals") and rng.random() < 0.3 else 1
        is_bare = form == "with equity" and rng.random() < 0.3
        left, right = list(self.rows(assets.parts)), list(self.rows(owed.parts, sign))
        capital = list(self.rows([equity]))
        if self.totals_equity and equity.parts:
            total = f"{self.label('total')} {LABELS['equity'][self.language]}"
            capital = [*self.rows(equity.parts, depth=1), self.row(total, equity)]
        if form not in ("no totals", "no equity") or rng.random() < 0.3:
            left.append(self.row(self.label("total" if is_bare else "all assets"), assets))
        if form in ("both totals", "net"):
            right.append(self.row(self.label("all owed"), owed, sign))
        if form != "no equity":
            right = (
                [*capital, *right] if form != "net" and rng.random() < 0.5 else [*right, *capital]
            )
        if form in ("with equity", "both totals"):
            right.append(self.row(self.label("total" if is_bare else "all passive"), assets))
        layout = rng.choice(["down", "down", "bare", "upside down", "across", "sheets"])
        if layout == "bare":
            return {"": [self.heading(""), *left, *right]}
        left, right = (
            [self.heading(self.label("assets")), *left],
            [self.heading(self.label("passive")), *right],
        )
        title = [[self.label("title")], []]
        if layout == "sheets":
            return {self.label("assets"): [*title, *left], self.label("passive"): [*title, *right]}
        if layout == "across":
            blank, count = [""] * len(left[0]), max(len(left), len(right))
            left, right = (side + [blank] * (count - len(side)) for side in (left, right))
            return {"": [*title, *([*a, "", *b] for a, b in zip(left, right, strict=True))]}
        first, second = (left, right) if layout == "down" else (right, left)
        return {"": [*title, *first, *[[]] * rng.randrange(2), *second]}

    def trial_balance(self, assets, owed, equity):
        def leaves(item):
            return [leaf for part in item.parts for leaf in leaves(part)] or [item]

        costs = assets.amounts[0] // 4
        accounts = [(item.key, item.amounts[0]) for item in leaves(assets)]
        accounts += [(item.key, -item.amounts[0]) for item in (*leaves(owed), *leaves(equity))]
        accounts += [("income", -costs), ("expense", costs)]
        self.random.shuffle(accounts)
        rows = [
            [
                str(1000 + 10 * number),
                self.label(key),
                *(self.cell(each) if each > 0 else "" for each in (amount, -amount)),
            ]
            for number, (key, amount) in enumerate(accounts)
        ]
        return {"": [["Account", "Name", "Debit", "Credit"], *rows]}


def read(sheets, **options):
    grids = {name: Grid(name, rows) for name, rows in sheets.items()}
    return read_book(
        InputFile("test", b"", "a workbook", tuple(grids), grids.__getitem__), **options
    )


def outcome(seed, is_extended=True):
    written = Writer(seed, is_extended).statement()
    try:
        sheet = read(written.sheets)
    except solvency.InputError:
        return "refused"
    totals = sheet.statement.totals if sheet.statement else Totals.of(sheet.positions)
    gaps = totals.assets - written.assets, totals.liabilities - written.liabilities
    return "right" if max(map(abs, gaps)) <= written.slack + 1e-6 else "wrong"


if __name__ == "__main__":
    outcomes = {seed: outcome(seed) for seed in range(int(sys.argv[1]))}
    print(
        dict(Counter(outcomes.values())),
        [seed for seed, each in outcomes.items() if each == "wrong"],
    )
