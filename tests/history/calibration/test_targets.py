import pytest
from simulated_markets import rate, series

from solvency.history.calibration.targets import assign
from solvency.notices import refusals, texts


def price(name):
    return series(name, [1, 2])


def spread(name):
    return rate(name, [0.01, 0.02])


def assigned(every, *stated):
    targets, notices = assign(every, stated, {"USD"})
    return {s.name: to for s, to in targets.listed()}, notices


def test_every_guess_is_listed():
    every = [*map(price, ("msci", "Gold bars", "property", "usd")), rate("bund", [0, 0], 10)]
    every += map(spread, ("BAMLC0A4CBBB", "oas high yield", "AA spread"))
    targets, notices = assigned(every)
    assert targets == {
        "msci": "equity",
        "Gold bars": "gold_bars",
        "property": "property",
        "usd": "usd",
        "bund": "rates 10y",
        "BAMLC0A4CBBB": "spread BBB",
        "oas high yield": "spread B",
        "AA spread": "spread AA",
    }
    assert all(
        any(f'"{name}" calibrates' in note for note in texts(notices, "assumed"))
        for name in targets
    )


def test_any_price_gets_a_name_that_the_assumptions_take():
    every = [*map(price, ("equities", "equity", "3M", "A", "600519", "lapse", "none"))]
    targets, notices = assigned(every)
    assert not refusals(notices)
    assert [targets[name] for name in ("3M", "A", "600519")] == ["3m", "a", "price_600519"]
    assert len(set(targets.values())) == len(every)


@pytest.mark.parametrize(
    "stated",
    [
        ("reit=property", "gspc=Equity type 2", "index=BB", "junk=none"),
        ("equity_type_2,property,spread BB,none",),
        ("equity-type-2", "junk=none", "property", "bb"),
    ],
)
def test_what_is_stated_is_not_guessed(stated):
    every = [price("gspc_yahoo"), price("reit"), spread("index"), price("junk")]
    targets, notices = assigned(every, *stated)
    assert targets == {"gspc_yahoo": "equity_type_2", "reit": "property", "index": "spread BB"}
    assert not notices


@pytest.mark.parametrize(
    ("every", "stated", "cause"),
    [
        ([price("a")], "equty", 'Did you mean "equity"'),
        ([price("a")], "rates", "is read as a price"),
        ([price("a")], "BBB", "is read as a price"),
        ([price("a")], "lapse", "no price"),
        ([price("a")], "equity=a", "The series comes first"),
        ([price("a")], "none", "leaves out every series"),
        ([price("a"), price("b")], "equity", "for 2 series"),
        ([price("a"), price("b")], "a=equity,b=equity", 'as "a" does'),
        ([spread("x")], "equity", "is read as a rate"),
        ([spread("x")], "spread", "no clear rating"),
        ([spread("x")], "rates long", "unknown term"),
        ([spread("x"), spread("y")], "5y,60m", 'as "x" does'),
    ],
)
def test_what_cannot_be_is_refused(every, stated, cause):
    assert cause in " ".join(map(str, refusals(assigned(every, stated)[1])))
