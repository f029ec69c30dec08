"""The web page's answer to a slider, against a fresh assessment in the same process.

An answer is all that the server does: the figures, both charts and the HTML. Each is of a new
case, so none comes from a cache. Run `python benchmarks/slider.py`. The exit status is 1 if a
target is missed.
"""

import argparse
import sys

from side_by_side import EXAMPLES, cpu_seconds, within

import solvency
from solvency.analyses import assessment
from solvency.api.inputs import gather
from solvency.web.answers import Answers
from solvency.web.messages import OpenRequest, SliderValues, ViewRequest

MOST_SHARE = 0.5
SHOCK = {"equity": -20, "rates": -50}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="how often to time each job")
    rounds = parser.parse_args().rounds
    answers, sheet, asked = Answers(), solvency.load(EXAMPLES["composite"]), {}

    def slide(**case: dict[str, float]) -> None:
        assert answers.view(ViewRequest(**asked, case=SliderValues(**case)))["possible"]

    def open_afresh() -> None:
        opened = answers.open(OpenRequest(sheet="composite"))
        asked.update(handle=opened["handle"], rules=opened["rules"])
        slide()  # the page first shows today

    sliders = {
        "First mix slider": lambda: slide(mix={"equity": 10}),  # which values each type apart
        "Mix slider": lambda: slide(mix={"equity": 12}),
        "Shock slider": lambda: slide(shock=SHOCK),
        "Mix under a shock": lambda: slide(mix={"equity": 12}, shock=SHOCK),
    }
    jobs = {
        "solvency.assess": lambda: solvency.assess(sheet),
        "Without attribution": lambda: assessment.assess(
            gather(sheet, None, None).prepared(), explain=False
        ),
        "Opening the file": open_afresh,
        **sliders,
    }
    open_afresh()  # fills the caches
    times = cpu_seconds(jobs, rounds)
    for name, seconds in times.items():
        print(f"{name:<28}{seconds:>8.2f} s of CPU")
    shares = {name: times[name] / times["solvency.assess"] for name in sliders}
    met = [within(f"{name} over the assessment", each, MOST_SHARE) for name, each in shares.items()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
