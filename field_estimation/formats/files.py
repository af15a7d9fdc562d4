"""Opening a user's file, up to a size, and finding the files that go with it."""

from contextlib import suppress
from pathlib import Path

from field_estimation.errors import InputError


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """Return a file's content."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # zero for a pipe, which is read up to the limit
            data = b"" if size > max_bytes else file.read(size or max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error
    except ValueError as error:
        raise InputError(f"{str(path)!r} cannot be a file's name. Check the path.") from error
    if max(size, len(data)) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB.")
    return data


def beside(path: Path, suffix: str) -> Path | None:
    """Return the file of the same name with another suffix, in either case, if there is one."""
    with suppress(OSError, ValueError):  # a name that no file can have
        for option in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if option.is_file():
                return option
    return None
