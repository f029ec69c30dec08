"""What every job returns."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solvency.api.inputs import PathLike
from solvency.api.reports import Findings, views_of, write_reports

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The findings of one job, such as `assess` or `stress`."""

    def __init__(self, found: Findings, inputs: tuple[Path, ...]) -> None:
        self._found, self._inputs, self._views = found, inputs, views_of(found)

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `--json` gives them."""
        return self._found.to_dict()

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The report's tables by name."""
        from solvency.reporting.render.frames import frame_of

        return {name: frame_of(table) for name, table in self._views.tables(self._found).items()}

    def write(self, folder: PathLike = "reports") -> list[Path]:
        """Write the PDF, Excel and JSON reports, and return their paths.

        Raises `ValueError` for a result that was assessed with `only`.
        """
        written = write_reports(self._found, Path(folder), protected=self._inputs)
        for message in written.messages:
            warnings.warn(message, stacklevel=2)
        return list(written.paths)

    def _repr_html_(self) -> str:
        from solvency.reporting.render.html import fragment_html

        title = self._views.cover(self._found).title
        return fragment_html(title, self._views.first_page(self._found))

    def __repr__(self) -> str:
        return f"<Result {self._found.headline}>"
