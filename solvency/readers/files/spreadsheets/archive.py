"""Zip archives, unpacked only as far as they say they reach."""

import io
import posixpath
from collections.abc import Iterable
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from solvency.readers.files import capacity
from solvency.readers.files.capacity import MEGABYTE, Unreadable

PROTECTED = "The file is protected by a password. Save a copy without one."
_HARMLESS = 20 * MEGABYTE  # however tightly it is packed


class Archive:
    """Parts are named in lower case, with forward slashes."""

    def __init__(self, data: bytes) -> None:
        self._zip = ZipFile(io.BytesIO(data))
        self.parts = {
            part.filename.lower().replace("\\", "/"): part for part in self._zip.infolist()
        }
        size = sum(part.file_size for part in self.parts.values())
        if len(self.parts) > capacity.MOST_PARTS:
            raise Unreadable(
                f"The file has {len(self.parts):,} parts, past the limit of "
                f"{capacity.MOST_PARTS:,}. Keep only the sheets or files that are needed."
            )
        if size > min(capacity.MOST_UNPACKED, max(_HARMLESS, capacity.MOST_PACKING * len(data))):
            raise Unreadable(
                f"The file would unpack to {size / MEGABYTE:,.0f} MB, past the limit of "
                f"{capacity.MOST_UNPACKED // MEGABYTE} MB or {capacity.MOST_PACKING} times its "
                "size. Copy the tables that are needed into a new workbook."
            )

    def read(self, name: str) -> bytes:
        part = self.parts[name.lower()]
        if part.flag_bits & 1:
            raise Unreadable(PROTECTED)
        if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others unpack unbounded
            raise Unreadable("The file is packed by an unusual method. Unpack it, or save it anew.")
        with self._zip.open(part) as stream:
            return stream.read(part.file_size + 1)

    def links(self, name: str) -> dict[str, str]:
        """The parts that a workbook's main part refers to, by their identifiers."""
        links = ElementTree.fromstring(self.read(f"xl/_rels/{posixpath.basename(name)}.rels"))
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))
            .lstrip("/")
            .lower()
            for link in links
        }


def stored(parts: Iterable[tuple[str, bytes]]) -> bytes:
    """An archive of these parts, not compressed."""
    output = io.BytesIO()
    with ZipFile(output, "w") as archive:
        for name, data in parts:
            archive.writestr(name, data)
    return output.getvalue()
