"""Which module charges each holding's credit risk, and by which table (Art. 176-180, 189)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solvency.assumptions.overlay import key_of
from solvency.inputs.legal import EXEMPT, REINSURER, SET_OFF
from solvency.inputs.ratings import Rating
from solvency.inputs.types import Category, Credit
from solvency.law.rulebook import Rulebook
from solvency.notices import Notice, assumption, warning
from solvency.problems import quoted
from solvency.standard_formula import classes
from solvency.standard_formula.euro import from_euros
from solvency.valuation.insurer import Insurer
from solvency.valuation.positions import Holding, PublicStatus

_TYPE_1 = (Category.REINSURANCE, Category.DERIVATIVE, Category.CASH, Category.CEDANT_DEPOSIT)
_OWED_BY_A_REINSURER = (REINSURER, "encumbered", EXEMPT)  # a receivable's classes


class Debt(NamedTuple):
    table: str  # of spread factors
    rating: Rating


UNRATED_BOND = Debt("bond", Rating.UNRATED)


def is_reinsurance(held: Holding) -> bool:
    category = held.type.category
    is_debtor = category is Category.RECEIVABLE and held.legal_class in _OWED_BY_A_REINSURER
    is_set_off = category is Category.RECEIVABLE and held.legal_class == SET_OFF and held.mark < 0
    return is_debtor or is_set_off or category is Category.REINSURANCE


def is_covered(held: Holding) -> bool:
    """Only a bank in the EEA can issue a covered bond in the law's sense (EIOPA Q&A 3124)."""
    return held.type.category is Category.COVERED_BOND and not held.issuer.is_outside_eea


class CreditScope:
    def __init__(self, insurer: Insurer, rules: Rulebook) -> None:
        self._insurer, self._rules = insurer, rules
        assets = insurer.lent
        self._mortgages = [h for h in assets.values() if h.type.category is Category.MORTGAGE]
        self._limit, self._of_limit = 0.0, tuple[Notice, ...]()
        self._large_borrowers: set[str] = set()
        if any(held.issuer.name for held in self._mortgages):
            self._limit, self._of_limit = from_euros(rules["default.mortgage.limit"], insurer)
            owed: dict[str, float] = defaultdict(float)
            for held in assets.values():
                if held.type.credit is Credit.SPREAD and held.issuer.name:
                    owed[held.issuer.key] += max(held.value, 0.0)
            self._large_borrowers = {key for key, total in owed.items() if total > self._limit > 0}
        cedants = {
            held.issuer.key or index
            for index, held in assets.items()
            if held.type.category is Category.CEDANT_DEPOSIT and held.value > 0
        }
        self._has_many_cedants = bool(cedants) and len(cedants) > rules["default.most_cedants"]

    def default_type(self, held: Holding) -> int | None:
        """Its type of exposure in the counterparty default module, if that covers it."""
        category = held.type.category
        if category is Category.CEDANT_DEPOSIT and self._has_many_cedants:
            return 2
        if category in _TYPE_1 or is_reinsurance(held):
            return 1
        if category is Category.RECEIVABLE or classes.is_in_default(held, self._rules):
            return 2
        return 2 if category is Category.MORTGAGE and not self._is_large(held) else None

    def debt(self, held: Holding) -> Debt | None:
        """None where it has no spread risk."""
        if not held.type.has_spread:
            return None
        if classes.is_exempt(held) or self.default_type(held):
            return None
        rating, legal_class = classes.legal_rating(held, self._rules), held.legal_class
        if held.type.category is Category.SECURITISATION:
            table = key_of(legal_class or classes.USUAL_SECURITISATION)
            is_step_5 = (table, rating) == ("sts_non_senior", Rating.UNRATED)  # Art. 178(6)
            return Debt(table, Rating.B if is_step_5 else rating)
        if held.issuer.standing is PublicStatus.AUTHORITY:
            return Debt("sovereign", Rating(round(self._rules["spread.unlisted_authority_step"])))
        if legal_class in classes.INFRASTRUCTURE and not Rating.BBB < rating < Rating.UNRATED:
            return Debt(key_of(legal_class), min(rating, Rating.BBB))
        if is_covered(held) and rating <= Rating.AA:
            return Debt("covered_bond", rating)
        if held.issuer.standing is PublicStatus.OWN_CURRENCY and rating <= Rating.CCC:
            return Debt("sovereign", rating)
        return Debt("bond", rating)

    def notices(self) -> Iterator[Notice]:
        yield from self._of_limit
        if items := [held.item for held in self._mortgages if not self.default_type(held)]:
            yield warning(
                f"The borrowers of {quoted(items)} each owe more than {self._limit:,.6g}, so those "
                "loans bear spread and concentration risk (Art. 191(4)). If a row stands for many "
                "small loans, leave its issuer blank."
            )
        pools = (held for held in self._mortgages if not held.issuer.name)
        if not self._insurer.uncertainty and (items := [held.item for held in pools]):
            yield assumption(
                f"With no borrower named, {quoted(items)} is taken to be many home loans, each "
                "small enough for the default module (Art. 191)."
            )
        if self._has_many_cedants:
            yield assumption(
                "With so many cedants, the deposits with them are type 2 exposures (Art. 189(3)). "
                "To keep them in type 1, as Art. 189(4) allows, raise law.default.most_cedants."
            )

    def _is_large(self, held: Holding) -> bool:
        return bool(self._large_borrowers) and held.issuer.key in self._large_borrowers
