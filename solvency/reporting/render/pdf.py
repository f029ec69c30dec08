"""A document as a PDF, by WeasyPrint or else by a browser."""

import contextlib
import datetime
import gc
import io
from collections.abc import Iterator
from types import ModuleType
from typing import Any

from solvency.reporting.document.content import Document
from solvency.reporting.render.browser import print_in_browser
from solvency.reporting.render.html import frame_html, part_html

_NEARLY_EMPTY = 0.22  # how far down the sheet the text ends


def pdf_bytes(document: Document) -> bytes:
    """Raises `NoPrinter` where neither WeasyPrint nor a browser can print."""
    return print_with_weasyprint(document) or print_in_browser(document)


def print_with_weasyprint(document: Document) -> bytes | None:
    """None where WeasyPrint cannot load Pango."""
    with _no_garbage_collection():
        press = Press.started()
        return press.pdf_bytes(document) if press else None


class Press:
    """Lays a document out part by part, so that a draft's finished parts need no second layout."""

    def __init__(self, weasyprint: ModuleType) -> None:
        from weasyprint.text.fonts import FontConfiguration

        self._weasyprint, self._fonts = weasyprint, FontConfiguration()
        self._laid_out: dict[str, Any] = {}  # by the HTML, so nothing stale can be printed

    @classmethod
    def started(cls) -> "Press | None":
        weasyprint = _weasyprint()
        return cls(weasyprint) if weasyprint else None

    def warm_up(self) -> None:
        """Load the templates and fonts."""
        self._layout(frame_html(Document("", "", datetime.date.min, [], []), {}, 2))

    def prepare(self, draft: Document) -> None:
        for part in draft.parts():
            if all(draft.chapters[number].blocks for number in part):
                self._pages(draft, part)

    def pdf_bytes(self, document: Document) -> bytes:
        pages = [page for part in document.parts() for page in self._pages(document, part)]
        numbers = {anchor: n for n, page in enumerate(pages, 2) for anchor in page.anchors}
        whole = self._layout(frame_html(document, numbers, 1 + len(pages)))
        framed = [_Framed(*pair) for pair in zip(whole.pages[1:], pages, strict=False)]
        return bytes(whole.copy([whole.pages[0], *(framed or whole.pages[1:])]).write_pdf())

    def _pages(self, document: Document, part: range) -> list[Any]:
        """A few lines alone on a page in mid-report are saved, where closer type can do it."""
        pages: list[Any] = self._layout(part_html(document, part)).pages
        spills = pages[-1].anchors["end"][1] < _NEARLY_EMPTY * pages[-1].height
        if spills and len(pages) > 1 and part.stop < len(document.chapters):
            closer: list[Any] = self._layout(part_html(document, part, tight=True)).pages
            return closer if len(closer) < len(pages) else pages
        return pages

    def _layout(self, html: str) -> Any:
        if html not in self._laid_out:
            # The charts are data: addresses. Any other address, a file's included, is refused.
            fetcher = self._weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
            page = self._weasyprint.HTML(string=html, url_fetcher=fetcher)
            self._laid_out[html] = page.render(font_config=self._fonts)
        return self._laid_out[html]


class _Framed:
    """A WeasyPrint page made of two, one over the other."""

    def __init__(self, frame: Any, body: Any) -> None:
        self._frame, self._body = frame, body
        self.anchors = frame.anchors | body.anchors
        self.bookmarks = frame.bookmarks + body.bookmarks

    def __getattr__(self, name: str) -> Any:
        return getattr(self._frame, name)

    def paint(self, *arguments: Any, **options: Any) -> None:
        self._frame.paint(*arguments, **options)
        self._body.paint(*arguments, **options)


def _weasyprint() -> ModuleType | None:
    """WeasyPrint, or None where it cannot load Pango, which it announces on standard output."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError):
        return None
    module: ModuleType = weasyprint
    return module


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Layout makes many small objects that all stay in use, so searching them only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
