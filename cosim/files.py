"""Reading and writing files safely."""

import codecs
import hashlib
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cosim.errors import InputError, RunError


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


AS_WINDOWS_1252 = "cosim.cp1252"
"""The error handler that takes a byte that is not UTF-8 for Windows-1252."""
codecs.register_error(AS_WINDOWS_1252, _as_windows_1252)


def located(path: Path, folder: Path) -> Path:
    """Returns where a user's path leads from `folder`. A first `~` may name a home folder."""
    return folder / (os.path.expanduser(path) if str(path).isprintable() else path)  # noqa: PTH111


def read_text(path: Path, max_bytes: int = 2**24) -> str:
    """Returns the text of a user's file, in any encoding that editors and spreadsheets save.

    Raises:
        InputError: It cannot be read, is larger than `max_bytes`, or is not text.
    """
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file.")
        if path.stat().st_size > max_bytes:
            raise InputError(f"{path}: it is larger than the limit of {max_bytes >> 20} MiB.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif data[:4].count(0) == 2 and (data[0:3:2] == b"\0\0" or data[1:4:2] == b"\0\0"):
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        text = data.decode("utf-8-sig", errors=AS_WINDOWS_1252)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yields a path to write to, which becomes `path` once it is whole.

    Raises:
        RunError: It cannot be written.
    """
    partial = path.with_name(f".{path.name}.{os.getpid()}-{threading.get_ident()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except OSError as error:
        raise RunError(f"{path}: cannot be written: {error.strerror or error}.") from None
    finally:
        if partial.exists():
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    """Writes a UTF-8 file, whole or not at all."""
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def sha256(path: Path) -> str:
    """Returns the SHA-256 digest of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
