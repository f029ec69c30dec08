"""A document as a PDF, by WeasyPrint or else by a browser."""

import contextlib
import io
import warnings

from solvency.reporting.document.content import Document
from solvency.reporting.render import fonts
from solvency.reporting.render.browser import print_in_browser
from solvency.reporting.render.html import document_html


def pdf_bytes(document: Document) -> bytes:
    """Raises `NoPrinter` where neither WeasyPrint nor a browser can print."""
    try:
        # It prints a notice where Pango is missing, and warns where the machine has no font.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            import weasyprint
    except (OSError, ImportError):
        return print_in_browser(document)
    own = {path.as_uri(): path for path in fonts.FILES.values()}

    class Fetcher(weasyprint.URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> object:
            if url in own:
                return weasyprint.urls.URLFetcherResponse(url, own[url].read_bytes())
            return super().fetch(url, headers)

    # The charts are data: addresses. Any other address but the fonts', a file's too, is refused.
    fetcher = Fetcher(allowed_protocols={"data"}, fail_on_errors=True)
    html = document_html(document, for_weasyprint=True)
    return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())
