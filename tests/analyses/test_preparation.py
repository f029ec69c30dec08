import pickle

import pytest
from cases import intricate_sheet, template_sheet
from sheets import example

import solvency
from solvency.analyses.assessment import Sampling, assess
from solvency.analyses.preparation import prepare


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("rules", ["2016", "2027"])
@pytest.mark.parametrize(
    "make", [intricate_sheet, template_sheet, lambda: solvency.load(example("composite"))]
)
@pytest.mark.study
def test_what_is_sent_to_a_worker_gives_the_same_figures(make, rules):
    original = make()
    sent = (
        prepare(original, rules=rules),
        prepare(copied(original), rules=rules),
        copied(prepare(original, rules=rules)),
    )
    first, *others = (assess(each, Sampling(1024), explain=False).to_dict() for each in sent)
    assert others == [first, first]
