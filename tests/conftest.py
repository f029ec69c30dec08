"""Settings that keep the suite quick, on which no figure depends, and which tests are studies."""

import gc
import os

import pytest

gc.set_threshold(100_000)  # as the command does
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test workers fill the cores


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker("study")
