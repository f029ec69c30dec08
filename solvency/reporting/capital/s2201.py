"""S.22.01.21: the impact of the volatility adjustment."""

from solvency.reporting.capital.template_layout import Filled
from solvency.standard_formula.results import AdjustmentImpact

_ROWS = ("R0010", "R0020", "R0050", "R0090", "R0100", "R0110")  # in the order of `Standing`
_NOTE = (
    "The impact comes from revaluing provisions and recoverables on the basic curves, with the "
    "same payments. The risk margin, the deferred tax on the balance sheet and entered charges "
    "stay as they are. Transitionals, any phasing-in and the matching adjustment are not "
    "calculated, so their columns are blank."
)


def filled(impact: AdjustmentImpact) -> Filled:
    amounts = {
        (row, column): amount
        for column, figures in (("C0010", impact.amounts), ("C0070", impact.changes))
        for row, amount in zip(_ROWS, figures, strict=True)
    }
    title = "Impact of long-term guarantee measures and transitionals"
    return Filled("S.22.01.21", title, amounts, (_NOTE,))
