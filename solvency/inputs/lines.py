"""Lines of business (Delegated Regulation 2015/35, Annex I), as the `line` column names them."""

from dataclasses import dataclass
from enum import Enum


class Branch(Enum):
    """The five blocks of technical provisions in S.02.01.02.

    The value holds the rows of the best estimate, the risk margin and the recoverables.
    """

    NON_LIFE = ("R0540", "R0550", "R0290")
    HEALTH_NON_LIFE = ("R0580", "R0590", "R0300")
    HEALTH_LIFE = ("R0630", "R0640", "R0320")
    LIFE = ("R0670", "R0680", "R0330")
    UNIT_LINKED = ("R0710", "R0720", "R0340")


@dataclass(frozen=True)
class Line:
    name: str
    branch: Branch

    @property
    def key(self) -> str:
        """The name as assumptions spell it."""
        return self.name.replace(" ", "_").replace("-", "_")

    @property
    def is_life(self) -> bool:
        """Whether the line is valued with life techniques."""
        return self.branch not in (Branch.NON_LIFE, Branch.HEALTH_NON_LIFE)

    def __reduce__(self) -> tuple[object, tuple[str]]:
        # Lines are compared by identity, which has to survive pickling.
        return _named, (self.name,)


def _named(name: str) -> Line:
    return LINES[name]


_NAMES = {
    Branch.NON_LIFE: (
        "motor liability",
        "other motor",
        "marine aviation transport",
        "fire and property",
        "general liability",
        "credit and suretyship",
        "legal expenses",
        "assistance",
        "miscellaneous",
        "non-proportional casualty",
        "non-proportional marine",
        "non-proportional property",
        "non-life",  # not split by line
    ),
    Branch.HEALTH_NON_LIFE: (
        "medical expense",
        "income protection",
        "workers compensation",
        "non-proportional health",
        "health",  # not split by line
    ),
    Branch.HEALTH_LIFE: ("health similar to life",),
    Branch.LIFE: (
        "with-profit",
        "discretionary benefits",
        "annuities",
        "protection",
        "life",  # other life business, or not split by line
    ),
    Branch.UNIT_LINKED: ("unit-linked",),
}

LINES: dict[str, Line] = {
    name: Line(name, branch) for branch, names in _NAMES.items() for name in names
}

WITH_PROFIT = LINES["with-profit"]
DISCRETIONARY = LINES["discretionary benefits"]
UNIT_LINKED = LINES["unit-linked"]
WHOLE_BRANCHES = (LINES["non-life"], LINES["health"], LINES["life"])  # not split by line
