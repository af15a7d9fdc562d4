"""The one place where a user's text file is decoded."""

import codecs
import unicodedata
from pathlib import Path

from field_estimation.errors import InputError
from field_estimation.formats.files import read_bytes

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY = {
    b"PK\3\4": "a workbook or a zip archive. Save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"%PDF-": "a PDF. Find the data that it was made from",
    b"\x89HDF": "HDF5 or NetCDF. Export it as CSV",
    b"CDF\1": "NetCDF. Export it as CSV",
    b"PAR1\x15": "Parquet. Export it as CSV",
    b"ULog\1": "a PX4 log. Convert it with ulog2csv",
    b"\xa3\x95\x80": "an ArduPilot log. Convert it with mavlogdump.py --format csv",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
}


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text, with plain newlines, from UTF-8, -16, -32 or Windows-1252."""
    return read_and_decode(path, max_bytes)[0]


def read_and_decode(path: Path, max_bytes: int) -> tuple[str, bool]:
    """Return a file's text, and whether its encoding is a guess: no code page marks itself."""
    data = read_bytes(path, max_bytes)
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"{path}: not a text file, but {kind}.")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8" and text.strip("\0"):
            text = text.rstrip("\0")  # a power cut leaves a log padded with zeros
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
            return unicodedata.normalize("NFC", text), encoding == "cp1252"
    raise InputError(f"{path}: not a text file. Save it as UTF-8 text.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]
