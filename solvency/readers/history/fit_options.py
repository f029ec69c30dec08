"""The options of a calibration, as typed."""

from collections.abc import Mapping, Sequence

from solvency.history.calibration.curve import MOST_FACTORS
from solvency.history.calibration.job import FitRequest
from solvency.history.calibration.prices import FAR_OUT, Jumps
from solvency.history.series import RISKMETRICS_DECAY, Series, named, words_of
from solvency.notices import Notices, refusal
from solvency.problems import suggestion
from solvency.readers.cells.numbers import Bounds, number
from solvency.readers.cells.vocabulary import currency_codes
from solvency.readers.files.grid import name_key
from solvency.scenarios.rate_factors import MAX_EXPONENT

_MODELS = {"cir": 0.5, "vasicek": 0.0}
_CORRELATIONS = ("plain", "ewma", "none")
_DIVIDENDS = Bounds(0, 0.25, is_rate=True)
_BOUNDS = {
    "fence": Bounds(1, 100),
    "decay": Bounds(0.8, 0.9999),
    "exponent": Bounds(0, MAX_EXPONENT),
    "factors": Bounds(1, MOST_FACTORS),
    "shift": Bounds(0, 0.5, is_rate=True),
}


def read_request(
    series: Sequence[Series],
    drivers: Sequence[str],
    dividends: Sequence[str],
    stated: Mapping[str, str | float | None],
) -> tuple[FitRequest, Notices]:
    """`stated` holds the options that take one value, by name."""
    notices = []

    def word(name: str, known: Sequence[str]) -> str:
        given = str(stated.get(name) or known[0])
        for each in known:
            if name_key(each) == name_key(given):
                return each
        notices.append(refusal(f"--{name}", f'"{given}" is unknown. {suggestion(given, known)}'))
        return known[0]

    figures: dict[str, float] = {}
    for name, bounds in _BOUNDS.items():
        if (given := stated.get(name)) is not None:
            models = _MODELS if name == "exponent" else {}
            try:
                figures[name] = number(models.get(str(given).lower(), given), bounds)
            except ValueError as error:
                also = " Or name cir or vasicek." if models else ""
                notices.append(refusal(f"--{name}", f"{error}{also}"))
    jumps, correlations = Jumps(word("jumps", list(Jumps))), word("correlations", _CORRELATIONS)
    if "fence" in figures and jumps is not Jumps.BOX_PLOT:
        notices.append(refusal("--fence", "belongs to --jumps box-plot. Leave out one of the two."))
    if "decay" in figures and correlations != "ewma":
        notices.append(refusal("--decay", "belongs to an EWMA. Add --correlations ewma."))
    if figures.get("factors", 0) % 1:
        notices.append(refusal("--factors", "is not a whole number. Give 1, 2 or 3."))
    yields, of_dividends = _dividends(series, dividends)
    request = FitRequest(
        drivers,
        jumps,
        figures.get("fence", FAR_OUT),
        yields,
        correlate=correlations != "none",
        decay=figures.get("decay", RISKMETRICS_DECAY) if correlations == "ewma" else None,
        exponent=figures.get("exponent", _MODELS["cir"]),
        factors=int(figures.get("factors", 0)) or None,
        shift=figures.get("shift"),
        currencies=currency_codes(),
    )
    return request, (*notices, *of_dividends)


def _dividends(series: Sequence[Series], given: Sequence[str]) -> tuple[dict[str, float], Notices]:
    """A yield without a name is for every price that lacks its dividends."""
    prices = [each for each in series if not each.is_rate]
    lacking = [each for each in prices if not each.has_dividends] or prices
    yields, notices = {}, []
    for text in sorted(given, key=lambda text: "=" in text):
        name, _, rate = text.rpartition("=")
        try:
            if not prices:
                raise ValueError("is for prices, and every series is a rate. Leave it out.")
            for each in named(prices, name) if words_of(name) else lacking:
                yields[each.name] = number(rate, _DIVIDENDS)
        except ValueError as error:
            notices.append(refusal("--dividends", str(error)))
    return yields, tuple(notices)
