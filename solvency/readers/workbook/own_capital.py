"""The insurer's own capital, listed with the type of an asset or of a liability.

Such a list balances. With assets A and liabilities L as typed, and capital of e typed as an asset
and l as a liability, (A − e) − (L − l) = e + l, so that e = (A − L) / 2. The arithmetic thus finds
the capital among the assets. Of that among the liabilities it shows only that there is some.
"""

import math
from collections.abc import Collection, Iterator, Sequence

from solvency.inputs.types import CAPITAL, OTHER_ASSET, TYPES
from solvency.problems import quoted
from solvency.readers.cells.coincidence import CERTAIN, chance
from solvency.readers.cells.group_names import ASSETS, LIABILITIES, SHARES
from solvency.readers.cells.numbers import amount_text, printed_step
from solvency.readers.cells.table import InputTable, not_given
from solvency.readers.cells.total_rows import Rows
from solvency.readers.workbook.capital_names import Named, named

_AS_ASSET = SHARES | {OTHER_ASSET}
_AS_DEBT = (TYPES["other liability"], TYPES["subordinated debt"])
_OF_A_POSITION = ("issuer", "country", "driver", "class", "rating", "maturity", "line", "tier")
_LIKE_CAPITAL = (Named.CAPITAL, Named.RESERVE, Named.EQUITY, Named.LIKE_CAPITAL)
_MOST_ROWS = 15  # of capital
_MOST_TRIED = 100  # of a long list, the rows at either end
_NEAR, _NEAR_BEYOND = 0.002, 0.05  # of a row, by which it may miss the balance and seem capital
_MARK_IT = f'Give your own capital the type "{CAPITAL}"'


def find_capital(
    table: InputTable, rows: Rows, declared: float, second_side: int, *, is_signed: bool
) -> set[int]:
    """The rows to leave out as capital. Those in doubt are refused or warned of.

    `declared` is the capital that has that type. `second_side` is the row from which a heading,
    a total or a sheet shows that the assets are over. If `is_signed`, capital may be negative.
    """
    search = _CapitalSearch(table, rows, second_side)
    found = search.among_assets(declared, is_signed=is_signed)
    if found or (search.has_both_sides and search.is_nil(search.excess)):
        found += search.among_liabilities(is_sole_cause=not found)
    if found:
        total = amount_text(search.excess_without(found))
        table.log.warn(
            f"{table.places(sorted(found), 'item')}: {search.names(sorted(found))} made the sheet "
            "balance, as only the insurer's own capital does. It is not counted, which leaves own "
            f'funds of {total} before subordinated debt. Give it the type "{CAPITAL}" to confirm '
            "this. If it is a position, give its issuer or maturity."
        )
    search.check_the_rest(found)
    return set(found)


class _CapitalSearch:
    def __init__(self, table: InputTable, rows: Rows, second_side: int) -> None:
        self._table, self._rows, self._second_side = table, rows, second_side
        self._amounts = [value or 0.0 for value in rows.values]
        self._assets, self._owed, held = (
            [index for index, kind in enumerate(rows.types) if kind in kinds]
            for kinds in (ASSETS, LIABILITIES, _AS_ASSET)
        )
        assets, owed = self._sum(self._assets), self._sum(self._owed)
        self.has_both_sides, self.excess = bool(assets and owed), assets - owed
        self._held = self._bare(held)
        bare_debts = self._bare(self._owed)
        self._debts = [index for index in bare_debts if rows.types[index] in _AS_DEBT]
        self._named = {i: named(rows.items[i] or "") for i in (*self._held, *bare_debts)}
        step = printed_step(self._amounts[index] for index in (*self._assets[:500], *self._named))
        # Among amounts as small as 60 and 40, a gap of 1 is no rounding.
        self._slack = min(step * math.sqrt(len(rows.types)), 2e-3 * abs(assets))

    def _bare(self, indices: list[int]) -> list[int]:
        """Those with an amount, and with none of the terms that only a position has."""
        for name in filter(self._table.columns.__contains__, _OF_A_POSITION):
            cells = self._table.cells(name)
            blanks = set(filter(not_given, self._table.typed(name)))
            indices = [index for index in indices if cells[index] in blanks]
        indices = [index for index in indices if self._amounts[index]]
        return sorted({*indices[:_MOST_TRIED], *indices[-_MOST_TRIED:]})

    def _sum(self, indices: Collection[int]) -> float:
        return math.fsum(map(self._amounts.__getitem__, indices))

    def is_nil(self, amount: float) -> bool:
        return abs(amount) <= self._slack

    def names(self, indices: Sequence[int]) -> str:
        return quoted((self._rows.items[index] or "" for index in indices), _MOST_ROWS)

    def excess_without(self, indices: Collection[int]) -> float:
        owed = set(self._owed).intersection(indices)
        return self.excess - self._sum(set(indices) - owed) + self._sum(owed)

    def among_assets(self, declared: float, *, is_signed: bool) -> list[int]:
        if not self.has_both_sides or not self._held:
            return []
        beyond = self._beyond_the_assets()
        suspects = [index for index in self._held if self._is_suspect(index, index in beyond)]
        if is_signed and self.is_nil(self.excess):  # as in a trial balance
            return [i for i in suspects if self._amounts[i] < 0 or self._is_named_capital(i)]
        groups = list(dict.fromkeys(self._groups(suspects)))
        doubtful = None
        for group in groups:
            parts = [self._amounts[index] for index in group]
            gaps = [self.excess - each for each in (0.0, declared)]
            gap = next((each for each in gaps if self.is_nil(each - 2 * math.fsum(parts))), None)
            if gap is None or self.is_nil(gap):
                continue
            unexplained = [index for index in group if index not in suspects]
            is_held = any(self._named[i] in (Named.HOLDING, Named.DEBT) for i in unexplained)
            others = [self._amounts[index] for index in self._assets if index not in group]
            others += [gap - self.excess, *(-self._amounts[index] for index in self._owed)]
            is_telling = chance(math.fsum(parts), others, gap / 2, len(groups)) < CERTAIN
            is_led = any(map(self._is_named_capital, group))
            if not unexplained or (not is_held and (is_telling or is_led)):
                return list(group)
            is_plausible = not is_held and len(self._held) <= len(group) + 2
            if is_telling or is_plausible or beyond.issuperset(group):
                doubtful = doubtful or group
        if doubtful:
            self._table.log.warn(
                f"{self._table.places(doubtful, 'item')}: {self.names(doubtful)} is just the other "
                f"assets less the liabilities, but is counted as an asset. {_MARK_IT}, if that is "
                "what it is."
            )
        return []

    def _is_named_capital(self, index: int) -> bool:
        return self._named[index] in (Named.CAPITAL, Named.RESERVE)

    def _is_suspect(self, index: int, is_beyond: bool) -> bool:
        if self._named[index] in (Named.HOLDING, Named.DEBT):
            return self._second_side <= index and is_beyond
        return is_beyond or self._is_named_capital(index)

    def _beyond_the_assets(self) -> set[int]:
        """The rows on the side of the liabilities, where all plain assets come before that side."""
        last = next((i for i in reversed(self._assets) if i not in self._named), self._assets[0])
        start = min(self._second_side, self._owed[0])
        return {index for index in self._held if index >= start > last}

    def _groups(self, suspects: list[int]) -> Iterator[tuple[int, ...]]:
        """What may be the capital: the suspects, or a run of rows with or without them."""
        alike = [index for index in self._held if self._named[index] in _LIKE_CAPITAL]
        by_name = list(filter(self._is_named_capital, self._held))
        yield from map(tuple, filter(None, (suspects, by_name, alike)))
        order = {index: at for at, index in enumerate(sorted((*self._assets, *self._owed)))}
        for first, start in enumerate(self._held):
            for count, end in enumerate(self._held[first : first + _MOST_ROWS], 1):
                if order[end] - order[start] >= count:
                    break
                yield tuple(sorted({*self._held[first : first + count], *by_name}))

    def among_liabilities(self, *, is_sole_cause: bool) -> list[int]:
        """Of a sheet that balances. Only their names tell the capital from what is owed."""
        found = [
            index
            for index in self._owed
            if self._named.get(index) is Named.CAPITAL
            or (index in self._debts and self._named[index] in _LIKE_CAPITAL)
        ]
        unclear = [
            index
            for index in self._debts
            if index not in found
            and self._named[index] is not Named.DEBT
            and self._rows.types[index] is _AS_DEBT[0]
        ]
        if not is_sole_cause:  # beside capital typed as shares, "Reserves" may be provisions
            unclear = [index for index in found if self._named[index] is not Named.CAPITAL]
        for index in unclear:
            self._table.refuse(
                index,
                "type",
                "The sheet balances, so the insurer's own capital is among its rows, and "
                f"{self.names([index])} may be part of it. {_MARK_IT}. If this row is owed, add a "
                'word such as "payable" to its name.',
            )
        if is_sole_cause and not found and not unclear and len(self._owed) > 1:
            self._table.log.warn(
                f"The liabilities equal the assets, which leaves no excess. {_MARK_IT}, if it is "
                "listed among the liabilities."
            )
        return found

    def _nearly_balances(self, index: int, is_beyond: bool) -> bool:
        """An asset named like capital. Away from the liabilities, it takes a closer match."""
        amount, name = self._amounts[index], self._named[index]
        if index not in self._held or not self.has_both_sides or name not in _LIKE_CAPITAL:
            return False
        is_shares = name is Named.EQUITY and not is_beyond
        most = _NEAR_BEYOND if is_beyond else _NEAR
        return not is_shares and abs(self.excess - 2 * amount) <= most * abs(amount)

    def check_the_rest(self, found: Collection[int]) -> None:
        """Rows that look like capital, though the sheet does not balance with them."""
        beyond = self._beyond_the_assets() if self.has_both_sides else set()
        for index, name in self._named.items():
            kind = self._rows.types[index]
            if index in found or kind is None:
                continue
            item, is_debt = self.names([index]), index in self._debts
            if name is Named.CAPITAL or (name is Named.RESERVE and kind in SHARES):
                use = "what it holds" if kind.is_asset else "what it owes"
                self._table.refuse(
                    index,
                    "type",
                    f'{item} is the insurer\'s own capital, but type "{kind.name}" is for {use}. '
                    f'Give it the type "{CAPITAL}", or rename it if it is a position.',
                )
            elif self._nearly_balances(index, index in beyond):
                self._table.refuse(
                    index,
                    "type",
                    f"{item} is nearly the other assets less the liabilities, so it seems to be "
                    f"the insurer's own capital. {_MARK_IT}. If it is a position, give its issuer "
                    "or rename it.",
                )
            elif (is_debt and name in (Named.RESERVE, Named.EQUITY)) or (
                index in beyond and (index >= self._second_side or name is Named.LIKE_CAPITAL)
            ):
                side = "an asset, though it stands with the liabilities"
                self._table.log.warn(
                    f"{self._table.place(index, 'item')}: {item} is counted as "
                    f"{'owed' if is_debt else side}. {_MARK_IT}, if that is what it is."
                )
