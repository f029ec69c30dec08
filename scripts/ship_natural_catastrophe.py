"""Write the law's figures for natural catastrophes, from the tables natcat_*.csv in a folder.

    python scripts/ship_natural_catastrophe.py FOLDER

Factors go at the end of each rulebook, and the zones into solvency/law/natural_zones.csv.
"""

import csv
import sys
from pathlib import Path

from solvency.law.natural import DIGITS, PREFIX
from solvency.law.rulebook import CURRENT, RULEBOOKS

LAW = Path(__file__).parents[1] / "solvency" / "law"
HEAD = """\
# The risk zones of Delegated Regulation 2015/35: weights (Annex X) and correlations (Annexes XXII
# to XXVI). The figure catastrophe.natural.PERIL.zones.COUNTRY of a rulebook names its edition and
# evidence. Correlations are the rows below the diagonal, a digit each: quarters, or 8 for 0.8.
peril,country,edition,zones,weights,correlations
"""
MATRICES = {
    "windstorm": "XXII",
    "earthquake": "XXIII",
    "flood": "XXIV",
    "hail": "XXV",
    "subsidence": "XXVI",
}


def read(folder, name):
    text = (folder / f"natcat_{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def mark(evidence):
    return "two_sources" if "agree" in evidence else "one_source"


class Tables:
    def __init__(self, folder):
        self.folder, self.weights, self.matrices = folder, {}, {}
        for row in read(folder, "zone_weights"):
            self.weights.setdefault((row["peril"], row["region"]), []).append(row)
        for row in read(folder, "zone_correlations"):
            peril, country, regime, label, cells = row.values()
            for rules in RULEBOOKS if regime == "both" else [regime]:
                self.matrices.setdefault((peril, country, rules), {})[label] = cells.split()

    def zones(self, peril, country, rules):
        """The labels, weights and correlations as they are shipped; None for a single zone."""
        given = (row[f"weight_{rules}"] for row in self.weights.get((peril, country), ()))
        weights = [f"{float(weight):g}" for weight in given if weight]
        if not weights:
            return None
        # Irish flood has no usable matrix. Full correlation stands in, on the windstorm's zones.
        matrix = self.matrices.get((peril, country, rules)) or {
            label: ["100"] * len(weights) for label in self.matrices["windstorm", country, rules]
        }
        digits = {round(100 * value): digit for digit, value in DIGITS.items()}
        rows = ("".join(digits[int(c)] for c in row[:n]) for n, row in enumerate(matrix.values()))
        labels = (str(int(label)) if label.isdigit() else label for label in matrix)
        # Bulgaria's flood weights of 2016 have one more than there are zones.
        return " ".join(labels), " ".join(weights[: len(matrix)]), " ".join(rows).strip()

    def edition(self, peril, country, rules):
        is_same = self.zones(peril, country, rules) == self.zones(peril, country, CURRENT)
        return CURRENT if is_same else rules

    def figures(self, rules):
        usual = "two_sources" if rules == CURRENT else "one_source"
        for row in read(self.folder, "scenarios"):
            peril, article = row["peril"], row["article"]
            events = "law_text" if row["evidence"] == "primary" else usual
            for name in ("a_event_1", "a_event_2", "b_event_1", "b_event_2"):
                if float(row[name]) and (name == "a_event_1" or float(row["a_event_2"])):
                    yield f"{peril}.scenario_{name[0]}.event_{name[-1]}", row[name], article, events
            if float(motor := row[f"motor_weight_{rules}"]):
                yield f"{peril}.motor", motor, article, usual if rules == CURRENT else "law_text"
            if factor := row["outside_annex_xiii_premium_factor"]:
                yield f"{peril}.premium_factor", factor, article, "one_source"
                yield f"{peril}.regional_share", "0.5", article, "one_source"
        for row in read(self.folder, "country_factors"):
            peril, country = row["peril"], row["region"]
            if not (factor := row[f"q_{rules}"]):
                continue
            annex = row["article"].partition(" (")[0]
            source = "125" if peril == "subsidence" and rules == CURRENT else annex
            evidence = mark(row[f"evidence_{rules}"])
            yield f"{peril}.factor.{country.lower()}", factor, source, evidence
            if self.zones(peril, country, rules):
                evidence = usual if (peril, country, rules) in self.matrices else "missing"
                edition, source = self.edition(peril, country, rules), MATRICES[peril]
                yield f"{peril}.zones.{country.lower()}", edition, f"Annexes X; {source}", evidence
        for row in read(self.folder, "country_correlations"):
            if float(row[f"corr_{rules}"] or 0):
                pair = ".".join(sorted((row["region_a"].lower(), row["region_b"].lower())))
                key, evidence = f"{row['peril']}.correlation.{pair}", row[f"evidence_{rules}"]
                yield key, row[f"corr_{rules}"], row["article"], mark(evidence)

    def files(self):
        """The text of each file, by its name."""
        found, lines = {}, {}
        for rules in RULEBOOKS:
            name, figures = f"rules_{rules}.csv", list(self.figures(rules))
            old = (LAW / name).read_text(encoding="utf-8").splitlines()
            kept = [line for line in old if not line.startswith(PREFIX)]
            found[name] = "\n".join([*kept, *(f"{PREFIX}.{','.join(f)}" for f in figures), ""])
            for key, edition, *_ in figures:
                peril, table, *country = key.split(".")
                if table == "zones":
                    about = peril, country[0].upper(), edition
                    lines[about] = ",".join((*about, *self.zones(*about)))
        return found | {"natural_zones.csv": HEAD + "\n".join([*lines.values(), ""])}


if __name__ == "__main__":
    for name, text in Tables(Path(sys.argv[1])).files().items():
        (LAW / name).write_text(text, encoding="utf-8")
