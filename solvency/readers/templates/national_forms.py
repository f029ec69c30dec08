"""National balance sheet forms that are mistaken for S.02.01.02, known by words of their own."""

from solvency.readers.files.grid import Grid
from solvency.readers.templates.s0201_labels import label_key

_FORMS = {
    "the Czech national form of the Solvency II balance sheet": (
        "Hodnota dle SII; Aktiva celkem (Σ); Investice (Σ); Závazky celkem (Σ); Dluhopisy (Σ)"
    ),
    "a German or Austrian statutory balance sheet": (
        "Beitragsüberträge; Prämienüberträge; Deckungsrückstellung; Schwankungsrückstellung; "
        "Rechnungsabgrenzungsposten; noch nicht abgewickelte Versicherungsfälle"
    ),
    "a French statutory balance sheet": (
        "Part des cessionnaires; Comptes de régularisation; Provisions pour primes non acquises; "
        "Provisions d'assurance vie; Report à nouveau"
    ),
    "an Italian statutory balance sheet": (
        "Crediti verso soci; Ratei e risconti; Riserve matematiche; a carico dei riassicuratori"
    ),
    "a Spanish statutory balance sheet": (
        "mantenidos para negociar; disponibles para la venta; Préstamos y partidas a cobrar; "
        "Provisión para primas no consumidas"
    ),
    "a Dutch statutory balance sheet": (
        "Overlopende activa; Overlopende passiva; niet-verdiende premies; Herwaarderingsreserve"
    ),
}
_FEWEST_SIGNS = 2
_DEPTH = 200


def national_form(grid: Grid) -> str | None:
    """The form's name, as in "a French statutory balance sheet"."""
    cells = (cell for row in grid.rows[:_DEPTH] for cell in row if isinstance(cell, str))
    text = " ".join(map(label_key, cells))
    for name, signs in _FORMS.items():
        if sum(label_key(sign) in text for sign in signs.split(";")) >= _FEWEST_SIGNS:
            return name
    return None
