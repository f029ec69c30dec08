"""Each assumption says which method it concerns."""

import pytest

import solvency
from solvency.notices import Method, assumption, concerning, texts, warning

CASH = 'Simulation: Cash with no rating has no credit risk: "Bank".'


@pytest.fixture(scope="module")
def assumed(tmp_path_factory):
    path = tmp_path_factory.mktemp("notices") / "cash.csv"
    path.write_text(
        "item,type,value\nBank,cash,100\nShares,equity,100\nClaims,best estimate,120\n", "utf-8"
    )
    return {
        only: solvency.assess(path, only=only, scenarios=4000).to_dict()["assumed"]
        for only in (None, "simulation", "standard-formula")
    }


def test_every_assumption_names_its_method_once(assumed):
    assert CASH in assumed[None]
    for text in assumed[None]:
        lower = text.lower()
        assert text.startswith(tuple(each.value for each in Method)) or "standard formula" in lower
        assert lower.count("standard formula") < 2 and lower.count("simulat") < 2


def test_one_method_alone_leaves_out_the_notices_of_the_other(assumed):
    formula, simulation = set(assumed["standard-formula"]), set(assumed["simulation"])
    assert CASH in simulation - formula
    assert formula | simulation == set(assumed[None])
    assert formula & simulation == {t for t in assumed[None] if t.startswith("Both methods: ")}


def test_what_both_methods_say_is_said_once():
    tax = [assumption("The tax rate is 25%.")]
    notices = *concerning(Method.FORMULA, tax), *concerning(Method.SIMULATION, tax)
    assert texts(notices, "assumed") == ("Both methods: The tax rate is 25%.",)


def test_a_readers_note_keeps_its_method():
    (notice,) = concerning(Method.BOTH, [warning(Method.FORMULA.said("No tier."))])
    assert (notice.method, notice.text) == (Method.FORMULA, "No tier.")


def test_a_quoted_name_does_not_stand_for_the_method():
    notice = assumption('No risk: "Simulation Ltd".', Method.SIMULATION)
    assert texts([notice], "assumed") == ('Simulation: No risk: "Simulation Ltd".',)
