"""The outline in a zip file: a KMZ, or a shapefile with its companions. Nothing goes to disk."""

import zipfile
import zlib
from io import BytesIO

from field_estimation.errors import InputError
from field_estimation.formats.areas.kml import read_kml
from field_estimation.formats.areas.outline import MAX_BYTES, Outline
from field_estimation.formats.areas.shapefile import read_shapefile
from field_estimation.formats.crs import MAX_PRJ
from field_estimation.formats.xml import parse_xml

ZIP_MAGIC = b"PK"
_FAILURES = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)


def read_archive(data: bytes) -> Outline:
    """Return the ground in the one KML file or shapefile of an archive."""
    try:
        archive = zipfile.ZipFile(BytesIO(data))
    except _FAILURES:
        raise InputError("the zip file is cut short or damaged. Export it again.") from None
    # A Mac adds a hidden twin of each file.
    members = {
        each.filename.lower(): each
        for each in archive.infolist()
        if not each.filename.rpartition("/")[2].startswith(".")
    }
    names = [name for name in members if name.endswith((".shp", ".kml"))]
    if len(names) != 1:
        found = ", ".join(members[name].filename[:60] for name in names[:10]) or "none"
        raise InputError(
            f"a zip file must hold one .shp or .kml file, and this has {found}. Unpack it, and "
            "name the outline."
        )
    (name,) = names
    content = _unpack(archive, members[name], MAX_BYTES)
    if name.endswith(".kml"):
        return read_kml(parse_xml(_decode(content), members[name].filename))
    prj = members.get(f"{name[:-4]}.prj")
    return read_shapefile(content, _decode(_unpack(archive, prj, MAX_PRJ)).strip() if prj else None)


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    name = member.filename[:60]
    if member.file_size > most:
        raise InputError(f"{name} unpacks to over {most / 1e6:g} MB. Simplify the outline.")
    # zipfile bounds what it unpacks only for these two methods.
    if member.flag_bits & 1 or member.compress_type not in (
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    ):
        raise InputError(f"{name} is encrypted, or packed in an unusual way. Unpack it first.")
    try:
        with archive.open(member) as file:
            return file.read(most)
    except _FAILURES:
        raise InputError(f"{name} is damaged in the zip file. Export it again.") from None


def _decode(data: bytes) -> str:
    """Return text in which only the ASCII matters."""
    return data.decode("utf-16" if b"\0" in data[:4] else "utf-8-sig", errors="replace")
