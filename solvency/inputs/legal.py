"""What only the legal figures need from an input, and the names that it goes by."""

from typing import NamedTuple

ROLLED, EXEMPT, HEDGE, SET_OFF = "rolled", "exempt", "hedge", "set-off"
UNLISTED_AUTHORITY, FOREIGN_CURRENCY = "unlisted authority", "foreign currency"
TYPE_1_EQUITY, EQUIPMENT, REINSURER = "type 1", "equipment", "reinsurer"
MARGINED = ("cleared", "margined")  # the classes of derivative on which margin is exchanged

# The `class` column. Each type names those that it can have.
CLASSES = {
    "strategic": "Shares: a strategic participation.",
    "long-term": "Shares that qualify as long-term equity.",
    "infrastructure": "Shares or debt of a qualifying infrastructure project.",
    "infrastructure corporate": "Shares or debt of a qualifying infrastructure company.",
    TYPE_1_EQUITY: "Unlisted shares or a fund that Article 168(6) makes type 1, such as an ELTIF.",
    EQUIPMENT: "Property that is plant or equipment, and so type 2 equity.",
    HEDGE: "A short position that qualifies as a hedge under Articles 208 to 215.",
    EXEMPT: "A claim on, or guaranteed by, a body listed in Article 180(2).",
    UNLISTED_AUTHORITY: "Debt of, or guaranteed by, a regional or local authority that is not "
    "listed in Implementing Regulation 2015/2011.",
    FOREIGN_CURRENCY: "A government bond that is not in its issuer's own currency.",
    "sts senior": "A simple, transparent and standardised securitisation: its senior tranche.",
    "sts non-senior": "Any other tranche of one.",
    "non-sts senior": "Any other securitisation: its senior tranche.",
    "non-sts non-senior": "Any other tranche of one.",
    "resecuritisation": "A securitisation of securitisations.",
    "defaulted": "A loan or mortgage that is in default or forborne.",
    "overdue": "A receivable from an intermediary, due for over three months.",
    REINSURER: "A receivable from a reinsurer.",
    SET_OFF: "A negative balance that is set off against others if the counterparty fails.",
    "encumbered": "A recoverable from a reinsurer that has pledged 60% or more of its assets.",
    "cleared": "A derivative cleared by a central counterparty.",
    "margined": "A bilateral derivative with margin exchanged under EMIR.",
    ROLLED: "A hedge that is renewed under Article 209. It can go with the two above.",
    "premium provision": "A best estimate or recoverable for claims that have yet to occur.",
}

# The `scenario` column of the `Cash flows` sheet, and the sub-module that each stands for.
SCENARIOS: dict[str, str] = {
    "mortality": "mortality",
    "longevity": "longevity",
    "disability": "disability",
    "expense": "expense",
    "revision": "revision",
    "lapse up": "lapse.up",
    "lapse down": "lapse.down",
    "mass lapse": "lapse.mass",
    "catastrophe": "catastrophe",
}

ACCIDENT_EVENTS = ("death", "permanent disability", "twelve-month disability", "medical treatment")

# The `Catastrophe` sheet. Counts are plain numbers; amounts are gross, in multiples of the unit.
EXPOSURES: dict[str, str] = {
    "vehicles": "Vehicles insured for liability, with a limit up to the law's threshold",
    "high-limit vehicles": "Vehicles with a higher limit, or none",
    "largest vessel": "The largest sum insured on one vessel",
    "largest platform": "The largest sum insured on one oil or gas platform",
    "largest aircraft": "The largest sum insured on one aircraft",
    "largest fire": "The largest sum insured within 200 metres",
    "two largest credits": "The two largest credit and surety exposures together",
    "professional liability premium": "The part of general liability's gross premium",
    "employers liability premium": "The part of general liability's gross premium",
    "directors liability premium": "The part of general liability's gross premium",
    "transport premium": "The part of marine, aviation and transport's gross premium",
    "non-proportional liability premium": "The part of non-proportional casualty's gross premium",
    "non-proportional credit premium": "The part of non-proportional property's gross premium",
    "retention": "The most that one man-made non-life event costs after reinsurance",
    **{f"{event} benefits": "All such accident benefits in a country" for event in ACCIDENT_EVENTS},
    **{
        f"{event} benefits in one building": "For the most crowded building in a country"
        for event in ACCIDENT_EVENTS
    },
    "income protection benefits": "Payable if everyone insured were disabled for good",
    "hospital costs": "Payable if everyone with medical cover went to hospital once",
    "consultation costs": "Payable if everyone with medical cover saw a doctor once",
    "informal care costs": "Payable if everyone with medical cover fell ill at home",
}


# The line that bears each man-made exposure that needs no premium.
EXPOSED_LINES = {
    **dict.fromkeys(("vehicles", "high-limit vehicles"), "motor liability"),
    **{f"largest {n}": "marine aviation transport" for n in ("vessel", "platform", "aircraft")},
    "largest fire": "fire and property",
    "two largest credits": "credit and suretyship",
}


class Exposure(NamedTuple):
    """A row of the `Catastrophe` sheet."""

    name: str  # one of EXPOSURES
    amount: float
    country: str | None = None  # needed for accident benefits


class FundsKind(NamedTuple):
    row: str  # in S.23.01.01
    tiers: tuple[int, ...]  # those that it can be in, the usual one first
    restricted: bool = False  # whether its tier 1 is restricted


# The `Own funds` sheet. Every amount is positive, the deductions too.
OWN_FUNDS: dict[str, FundsKind] = {
    # Parts of the excess of assets over liabilities; the rest is the reconciliation reserve.
    "share capital": FundsKind("R0010", (1, 2)),
    "share premium": FundsKind("R0030", (1, 2)),
    "initial funds": FundsKind("R0040", (1, 2)),
    "subordinated member accounts": FundsKind("R0050", (2, 1, 3), restricted=True),
    "surplus funds": FundsKind("R0070", (1,)),
    "preference shares": FundsKind("R0090", (2, 1, 3), restricted=True),
    "preference share premium": FundsKind("R0110", (2, 1, 3), restricted=True),
    "net deferred tax assets": FundsKind("R0160", (3,)),  # in place of the balance sheet's
    "other approved items": FundsKind("R0180", (1, 2, 3)),
    "other approved restricted items": FundsKind("R0180", (1,), restricted=True),
    # On top of that excess.
    "subordinated debt": FundsKind("R0140", (2, 1, 3), restricted=True),  # likewise in its place
    "ancillary": FundsKind("R0400", (2, 3)),
    # Deductions.
    "own shares": FundsKind("R0710", (1,)),
    "foreseeable dividends": FundsKind("R0720", (1,)),
    "ring-fenced funds": FundsKind("R0740", (1,)),
    "unrecognised funds": FundsKind("R0220", (1,)),
    "participations": FundsKind("R0230", (1, 2, 3)),
    "restricted participations": FundsKind("R0230", (1,), restricted=True),
}


class FundsItem(NamedTuple):
    """A row of the `Own funds` sheet."""

    name: str  # one of OWN_FUNDS
    amount: float
    tier: int | None = None
