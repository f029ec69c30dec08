"""What is net already, and what the Reinsurance and Large claims sheets may not say."""

import math

import pytest
from sheets import row
from treaties import FIRE, MOTOR, cat_layer, events, insurer, layer, pareto, prepared, treaty

from solvency import InputError
from solvency.inputs.claims import LargeClaims
from solvency.inputs.legal import Exposure
from solvency.inputs.lines import LINES
from solvency.inputs.sheet import Underwriting
from solvency.liabilities.reinsurance import Programme
from solvency.notices import texts
from solvency.valuation.reinsuring import Renewal

PREMIUMS = {"fire and property": 600, "motor liability": 300}
SHARE = treaty("quota share", share=0.4)
LARGEST_FIRE = (Exposure("largest fire", 5000),)


def charges(analysis):
    return analysis.calculator.result().to_dict()["charges"]


def volumes(analysis):
    return {k: (v.premium, v.gross_premium) for k, v in analysis.insurer.lines.items()}


def test_a_net_premium_is_not_netted_again():
    bare, ceded = (prepared(insurer(*t, premiums=PREMIUMS)) for t in ((), (SHARE,)))
    key = "non_life.premium_reserve"
    assert charges(ceded)[key] == charges(bare)[key]
    assert volumes(ceded)[FIRE] == pytest.approx((600, 1000))


def test_lines_share_a_layers_premium_by_their_own():
    found = volumes(prepared(insurer(layer(9, 9, premium=150), SHARE, premiums=PREMIUMS)))
    assert [found[FIRE][1], found[MOTOR][1]] == pytest.approx([1100, 550])


def test_a_gross_premium_alone_is_netted():
    rows = (Underwriting(FIRE, None, gross_premium=1000),)
    found = prepared(insurer(SHARE, layer(9, 9, premium=50), underwriting=rows))
    assert volumes(found)[FIRE] == pytest.approx((550, 1000))


@pytest.mark.parametrize("gross", [None, 1000])
def test_a_gross_exposure_is_netted_once(gross):
    rows = (Underwriting(FIRE, 600, gross_premium=gross),)
    found = prepared(insurer(SHARE, layer(2000, 500), underwriting=rows, exposures=LARGEST_FIRE))
    assert charges(found)["non_life.catastrophe.man_made.fire"] == pytest.approx(1000)


def test_a_stop_loss_nets_a_catastrophe_on_top_of_the_expected_claims():
    stop = layer(2000, 900, kind="stop loss")
    found = prepared(
        insurer(stop, premiums={FIRE.name: 1000}, exposures=(Exposure("largest fire", 800),))
    )
    expected = 1000 * found.insurer.assumptions.insurance.loss_ratio[FIRE.key]
    assert charges(found)["non_life.catastrophe.man_made.fire"] == pytest.approx(900 - expected)


def test_a_renewal_is_the_insurer_that_was_given_with_those_treaties():
    gross = tuple(Underwriting(LINES[k], None, gross_premium=v) for k, v in PREMIUMS.items())
    old, new = (
        prepared(insurer(*each, underwriting=gross, exposures=LARGEST_FIRE))
        for each in ((SHARE,), (layer(2000, 500, FIRE, premium=70), SHARE._replace(share=0.1)))
    )
    assert charges(old.after(Renewal(new.insurer.programme))) == pytest.approx(charges(new))
    bare = prepared(insurer(premiums=PREMIUMS, exposures=LARGEST_FIRE))
    assert charges(old.after(Renewal(Programme()))) == pytest.approx(charges(bare))


def test_a_new_layer_keeps_the_quota_share_that_the_premiums_show():
    rows = (Underwriting(FIRE, 600, gross_premium=1000),)
    today = prepared(insurer(underwriting=rows, exposures=LARGEST_FIRE))
    added = prepared(insurer(layer(2000, 500), exposures=LARGEST_FIRE)).insurer.programme
    found = charges(today.after(Renewal(added)))
    assert found["non_life.catastrophe.man_made.fire"] == pytest.approx(0.6 * 5000 - 2000)


def test_a_reinsurer_answers_for_half_of_half_the_charge_that_it_saves():
    cover = layer(4000, 1000, reinsurer="Re", rating="BBB")
    found = prepared(insurer(cover, exposures=LARGEST_FIRE))
    chance, lost = 0.0024, 0.5 * 0.5 * 4000
    assert charges(found)["default.type_1"] == pytest.approx(
        3 * lost * math.sqrt(chance * (1 - chance))
    )


def test_a_treaty_and_a_recoverable_are_one_counterparty_with_one_rating():
    owed = row("reinsurance recoverable", 300, issuer="RE", rating="A")
    cover = layer(4000, 1000, reinsurer="Re", rating=None)
    calculator = prepared(insurer(cover, rows=[owed], exposures=LARGEST_FIRE)).calculator
    (name,) = (n for n in calculator.trace(calculator.result()).counterparties if n.probability)
    assert (name.loss, name.probability) == pytest.approx((0.5 * (300 + 2000), 0.0005))


@pytest.mark.parametrize(
    ("treaties", "parts", "place", "words"),
    [
        ([layer(800, 200), layer(1000, 900)], {}, "1000 xs 900: retention", "overlap from 900"),
        ([layer(8, 2, share=0.6), layer(8, 2, share=0.5)], {}, "8 xs 2: retention", "overlap"),
        ([SHARE, SHARE._replace(share=0.6)], {}, "quota share: share", "100% in all"),
        ([layer(8, 2, LINES["assistance"])], {}, "8 xs 2: lines", "has no premium"),
        ([layer(8, 2, LINES["annuities"])], {}, "8 xs 2: lines", "life business"),
        ([cat_layer(8, 2)], {"premiums": {MOTOR.name: 5}}, "8 xs 2: lines", "no business"),
        ([layer(8, 2, reinstatement_rate=1.0)], {}, "8 xs 2: premium", "paid reinstatements"),
        ([layer(8, 2)], {"exposures": (Exposure("retention", 5),)}, "8 xs 2: retention", "unclear"),
        (
            [SHARE],
            {"premiums": None, "underwriting": (Underwriting(FIRE, 1000, gross_premium=1000),)},
            "quota share: name",
            "unclear which is net",
        ),
        (
            [layer(8, 2, premium=2000)],
            {"premiums": None, "underwriting": (Underwriting(FIRE, None, gross_premium=1000),)},
            "8 xs 2: premium",
            "cost all",
        ),
    ],
)
def test_what_cannot_hold_is_refused_by_cell(treaties, parts, place, words):
    with pytest.raises(InputError) as caught:
        prepared(insurer(*treaties, **{"premiums": PREMIUMS} | parts))
    (problem,) = caught.value.problems
    assert (problem.place, words in problem.message) == (place, True)


def test_layers_on_unlike_lines_are_a_warning():
    found = prepared(insurer(layer(8, 2, FIRE), layer(10, 10), premiums=PREMIUMS))
    assert 'covers what "8 xs 2" leaves' in " ".join(texts(found.notices, "warning"))


def test_cover_with_nothing_drawn_for_it_is_a_warning():
    treaties = layer(8, 2), cat_layer(80, 20)
    for parts, idle in (
        ({"claims": [pareto()]}, "80 xs 20"),
        ({"tables": [events({9: 0.1})]}, "8 xs 2"),
    ):
        found = prepared(insurer(*treaties, premiums=PREMIUMS, **parts))
        (said,) = (t for t in texts(found.model_notices, "warning") if "No loss is drawn" in t)
        assert f'for "{idle}" to cover' in said


def test_past_claims_are_fitted_by_maximum_likelihood():
    sizes = [100 * math.exp(x) for x in (0.1, 0.3, 0.5, 1.1)]
    history = (*zip((2020, 2021, 2021, 2024), sizes, strict=True), (2015, 0.0), (2019, 40.0))
    given = LargeClaims(FIRE, threshold=100.0, history=history)
    (source,) = prepared(insurer(claims=[given])).insurer.large_claims
    assert (source.law.rate, source.law.tail_index) == pytest.approx((4 / 10, 4 / 2.0))


@pytest.mark.parametrize(
    ("sizes", "words"), [((100, 200), "too few"), ((100, 900, 9000, 500), "no mean")]
)
def test_past_claims_that_cannot_be_fitted_are_refused(sizes, words):
    with pytest.raises(InputError, match=words):
        prepared(insurer(claims=[LargeClaims(FIRE, history=tuple(enumerate(sizes, 2020)))]))
