"""Whether amounts that add up do so by design or by chance.

70 is 40 plus 30 on many a true balance sheet. 7,012,345 is seldom the sum of its neighbours.
"""

import math
from collections.abc import Sequence

from solvency.readers.cells.numbers import printed_step

CERTAIN, LIKELY = 0.001, 0.02  # chances of a coincidence, in one whole table


def chance(total: float, parts: Sequence[float], spread: float, tries: int) -> float:
    """About how often one of `tries` sums would come as near to the total as these parts do.

    `spread` is the width of the range in which such a sum falls. Amounts that are all multiples
    of a million can only differ by millions, so their agreement says little.
    """
    step = printed_step([total, *parts])
    steps = [round(amount / step) for amount in (total, *parts)]
    roundness = 10 ** (len(digits := str(steps[0])) - len(digits.rstrip("0")))
    grain = step * int(max(math.gcd(*steps), roundness))
    gap = abs(math.fsum(parts) - total)
    return tries * max(grain, 2 * gap + step) / abs(spread)
