"""S.02.01.02 with an amount on every row."""

from solvency.inputs.s0201 import EXCESS, TOTAL_ASSETS, TOTAL_LIABILITIES, template_rows

ROWS = template_rows()
LEAVES = [code for code, row in ROWS.items() if not row.children]


def leaves(scale=1):
    """Each has an amount of its own, so that two rows cannot be swapped unseen."""
    return {code: scale * int(code[1:]) * (9 if code < TOTAL_ASSETS else 1) for code in LEAVES}


def whole(own):
    def amount(code):
        return own.get(code, 0) + sum(map(amount, ROWS[code].children))

    amounts = {code: amount(code) for code in ROWS}
    return amounts | {EXCESS: amounts[TOTAL_ASSETS] - amounts[TOTAL_LIABILITIES]}


ONE, TWO = whole(leaves()), whole(leaves(2))
CODED = [[code, amount] for code, amount in ONE.items()]
LABELLED = [[ROWS[code].label, amount] for code, amount in ONE.items()]
HALF = list(ROWS).index(TOTAL_ASSETS) + 1


def text(rows):
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def values(sheet):
    return {position.template_row: position.value for position in sheet.positions}
