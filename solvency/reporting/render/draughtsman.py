"""A document with its charts drawn."""

import sys

import numpy as np

from solvency.reporting.document.charts import Chart
from solvency.reporting.document.content import Document, Drawing
from solvency.reporting.render.svg import chart_svg


class Draughtsman:
    """Draws each chart once, however many drafts of a document hold it."""

    def __init__(self) -> None:
        self._made: dict[str, Drawing] = {}

    def drawn(self, document: Document) -> Document:
        return document.with_blocks(
            lambda blocks: [self._drawing(b) if isinstance(b, Chart) else b for b in blocks]
        )

    def _drawing(self, chart: Chart) -> Drawing:
        with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
            key = repr(chart)
        if key not in self._made:
            self._made[key] = Drawing(chart.title, chart_svg(chart))
        return self._made[key]
