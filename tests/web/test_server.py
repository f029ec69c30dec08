"""What the server refuses, what it keeps apart, and how it starts and stops."""

import hashlib
import io
import json
import signal
import sys
from contextlib import closing

import openpyxl
import pytest
from commands import run

from solvency.web.messages import MOST_PINS, MOST_UPLOADED
from solvency.web.open_files import MOST_OPEN


def sheet(shares=1000):
    return f"item,type,value\nShares,equity,{shares}\nOwed,other liability,500\n"


def view(server, opened, status=200, **more):
    return server.post("/view", status, **{"handle": opened["handle"], "rules": "2016"} | more)


@pytest.mark.parametrize(
    ("method", "path"), [("GET", "/"), ("GET", "/web.js"), ("POST", "/blank"), ("POST", "/open")]
)
def test_every_address_needs_the_token(server, method, path):
    for query in ("", "?token=", "?token=%C3%A9", f"?token={server.token[:-1]}"):
        status, _, body = server.request(method, path + query)
        assert status == 403 and server.token.encode() not in body


def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server):
    def status(**headers):
        return server.request("POST", "/blank", "{}", {"X-Token": server.token, **headers})[0]

    own = f"localhost:{server.port}"
    assert status() == status(Host=own, Origin=f"http://{own}") == 200
    for host in (f"site.example:{server.port}", f"localhost.example:{server.port}", "localhost"):
        assert status(Host=host) == 403
    for origin in ("http://site.example", "null", "http://127.0.0.1"):
        assert status(Origin=origin) == 403


def test_the_page_may_load_nothing_from_elsewhere_and_is_not_cached(server):
    assert server.address.startswith("http://127.0.0.1:")
    _, headers, _ = server.request("GET", f"/?token={server.token}")
    assert "default-src 'none'; script-src 'self';" in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store"


def test_requests_are_bounded(server):
    headers = {"X-Token": server.token, "Content-Length": str(2 * MOST_UPLOADED)}
    assert server.request("POST", "/open", None, headers)[0] == 413
    unmeasured = iter([b" " * 100_001])
    assert server.request("POST", "/view", unmeasured, {"X-Token": server.token})[0] == 413
    view(server, {"handle": ""}, 400, pins=[{"name": "a"}] * (MOST_PINS + 1))
    assert "Scenarios" in server.open(sheet(), status=422, scenarios="999999999")["problems"]


def test_files_are_kept_apart_and_the_longest_unused_is_closed(server):
    first, second = server.open(sheet(1234)), server.open(sheet(5678))
    assert "734" in view(server, first)["parts"]["headline"]
    assert "5,178" in view(server, second)["parts"]["headline"]
    view(server, {"handle": "guess"}, 410)
    view(server, first)
    for _ in range(MOST_OPEN - 1):
        server.open(sheet())
    view(server, second, 410)
    view(server, first)
    server.post("/close", handle=first["handle"])
    view(server, first, 410)


def test_no_request_names_a_path(server, tmp_path):
    (bait := tmp_path / "bait.csv").write_text("maturity,rate\n1,2%\n10,3%\n")
    assert "Flat rate" in server.open(sheet(), status=422, rate=str(bait))["problems"]
    for field in ("sheet", "curve", "assumptions", "liabilities"):
        server.open(sheet(), status=400, **{field: str(bait)})
    empty = server.sent(str(bait), "")
    assert "is empty" in server.open(sheet(), status=422, curve=empty)["problems"]
    assert "bait.csv" not in server.log.read_text()


def test_further_files_are_used_and_recorded_but_never_written(server):
    view(server, server.open(sheet()))  # Matplotlib may write its list of fonts
    before = server.log.read_text()
    curve = "maturity,rate\n1,2%\n10,3%\n"
    holdings = "name,type,market value\nAlpha,equity,600\nBeta,equity,400\n"
    toml = "[drivers.equity]\nvolatility = 0.3\n" + "# more than a form keeps in memory\n" * 40_000
    opened = server.open(
        sheet(),
        curve=server.sent("curve.csv", curve),
        assets=[server.sent("list.csv", holdings)],
        assumptions=server.sent("mine.toml", toml),
    )
    data = server.post("/report", handle=opened["handle"], rules="2016", form="xlsx")
    assert server.log.read_text() == before
    book = openpyxl.load_workbook(io.BytesIO(data))
    cells = {cell for each in book for row in each.values for cell in row}
    assert "Alpha" in cells
    assert {hashlib.sha256(text.encode()).hexdigest() for text in (curve, holdings, toml)} <= cells


def test_a_pinned_case_that_cannot_be_is_named_and_stops_the_report(server):
    opened, pins = server.open(sheet()), [{"name": "<Bold>", "mix": {"equity": 70, "cash": 70}}]
    assert "add up to 140%" in view(server, opened, pins=pins)["parts"]["pins"]
    order = {"handle": opened["handle"], "rules": "2016", "form": "pdf", "pins": pins}
    assert "&lt;Bold&gt;: the shares add up" in server.post("/report", 422, **order)["problems"]
    assert not view(server, opened, case={"mix": {"equity": -5}})["possible"]


def test_a_port_in_use_is_named(server):
    outcome = run("serve", "--port", server.port, "--no-browser")
    assert outcome.exit_code == 2
    assert f"port {server.port} is in use" in outcome.stderr


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    outcome = run("serve")
    assert outcome.exit_code == 1
    assert "[web]" in outcome.stderr


def test_ctrl_c_breaks_off_the_work_under_way(own_server):
    server, message = own_server, json.dumps({"sheet": "composite", "scenarios": "1000000"})
    with closing(server.connection()) as connection:
        connection.request("POST", "/open", message, {"X-Token": server.token})
        server.request("GET", f"/?token={server.token}")  # by now it has taken the first
        server.process.send_signal(signal.SIGINT)
        assert connection.getresponse().status == 503
    assert server.process.wait(60) == 0
