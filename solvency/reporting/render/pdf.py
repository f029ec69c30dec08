"""A document as a PDF, by WeasyPrint or else by a browser."""

import contextlib
import io

from solvency.reporting.document.content import Document
from solvency.reporting.render.browser import print_in_browser
from solvency.reporting.render.html import document_html


def pdf_bytes(document: Document) -> bytes:
    """Raises `NoPrinter` where neither WeasyPrint nor a browser can print."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # where it announces that Pango is missing
            import weasyprint
    except (OSError, ImportError):
        return print_in_browser(document)
    # The charts are data: addresses. Any other address, a file's included, is refused.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    return bytes(weasyprint.HTML(string=document_html(document), url_fetcher=fetcher).write_pdf())
