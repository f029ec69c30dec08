"""A real `solvency serve` on a free port, and the installed Chromium to look at it."""

import base64
import http.client
import json
import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest

from solvency.reporting.render.browser import installed_browsers

# The command, telling of every file that it opens for writing and of any called bait.csv.
WATCHED = """
import os, signal, sys
from solvency.cli import main

def watch(event, details):
    writing = os.O_WRONLY | os.O_RDWR
    if event == "open" and (details[2] & writing or "bait.csv" in str(details[0])):
        print("opened", details[0], file=sys.stderr, flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
sys.addaudithook(watch)
main()
"""


class Server:
    def __init__(self, process, log):
        self.process, self.log = process, log
        self.address = process.stdout.readline().strip()
        assert self.address, log.read_text()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def connection(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)

    def request(self, method, path, body=None, headers=None):
        """The status, the headers and the content."""
        with closing(self.connection()) as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def post(self, path, status=200, **message):
        found, headers, body = self.request(
            "POST", path, json.dumps(message), {"X-Token": self.token}
        )
        assert found == status, body
        return json.loads(body) if headers["Content-Type"] == "application/json" else body

    def open(self, text, name="mine.csv", status=200, **more):
        more = {"sheet": self.sent(name, text), "scenarios": "1000"} | more
        return self.post("/open", status, **more)

    @staticmethod
    def sent(name, text):
        return {"name": name, "data": base64.b64encode(text.encode()).decode()}


@contextmanager
def running(folder):
    command = [sys.executable, "-B", "-c", WATCHED, "serve", "--port", "0", "--no-browser"]
    log = folder / "errors.txt"
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            yield Server(process, log)
        finally:
            process.send_signal(signal.SIGTERM)
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("server")) as found:
        yield found


@pytest.fixture
def own_server(tmp_path):
    with running(tmp_path) as found:
        yield found


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (found := installed_browsers()):
        reason = "no Chromium, Chrome or Edge is installed"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture
def page(browser, server):
    """The start page. It must raise no error, and ask nothing of any other address."""
    faults = []
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.message))
        own = (f"http://127.0.0.1:{server.port}/", "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.goto(server.address)
        yield page
    assert not faults
