"""What a file says of claims triangles, whether or not it has a balance sheet."""

import datetime
from typing import NamedTuple

from solvency.inputs.sheet import Company, Setting
from solvency.inputs.triangles import Triangle


class TriangleFile(NamedTuple):
    source: str  # the file's name, without its folder
    company: Company
    triangles: tuple[Triangle, ...]
    settings: tuple[Setting, ...] = ()
    read_as: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def date(self) -> datetime.date | None:
        """Of the latest diagonal, or else the company's."""
        dates = [triangle.date for triangle in self.triangles if triangle.date]
        return max(dates, default=self.company.date)
