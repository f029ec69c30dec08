"""The page's routes and the names of `Result.tables`, as released. None may be lost."""

from pathlib import Path

import pytest
from every_result import KINDS, result_of

from solvency.web.app import routes
from solvency.web.worker import Worker

HERE = Path(__file__).parent


def lines_of(name):
    return [line.split() for line in (HERE / name).read_text(encoding="utf-8").splitlines()]


def test_no_route_of_the_page_is_lost():
    today = {(method, each.path) for each in routes(Worker(), "token") for method in each.methods}
    assert {tuple(line) for line in lines_of("routes.txt")} <= today


@pytest.mark.parametrize("kind", KINDS)
def test_no_table_of_a_result_is_lost(kind):
    released = {job: names for job, *names in lines_of("tables.txt")}
    assert set(released[kind]) <= set(result_of(kind).tables)
