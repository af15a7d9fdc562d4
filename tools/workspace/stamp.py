"""Records of finished work. A stamp is removed before the work and written after it."""

import hashlib
from pathlib import Path


def fingerprint(*inputs: str | Path) -> str:
    """A digest of strings, and of the names and contents of files."""
    parts = [(str(i), i.read_bytes()) if isinstance(i, Path) else i for i in inputs]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def read_stamp(stamp: Path) -> list[str]:
    """The fingerprints of what was done; none if the work never finished."""
    return stamp.read_text().split() if stamp.exists() else []


def write_stamp(stamp: Path, fingerprints: list[str]) -> None:
    stamp.write_text("\n".join(fingerprints))
