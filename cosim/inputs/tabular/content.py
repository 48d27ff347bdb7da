"""The content of a data file as UTF-8, whatever it was saved as."""

import codecs
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from cosim.errors import InputError
from cosim.files import AS_WINDOWS_1252
from cosim.inputs.dataset import Inference
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.workbook import sheet_as_text

MAX_BYTES = 2**30
_BLOCK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Signs that stand where they would in Windows-1252, and so leave no doubt about it.
_USUAL_SIGNS = re.compile(r"[°º](?![^\W\d_]{2})|(?<=m)[²³]|µ(?=[gm])|(?<!\w)[€£‡†©–](?![^\W\d])")


@dataclass(frozen=True)
class Content:
    """A file's text. A workbook's sheet has a line of tab-separated cells for each row."""

    path: Path
    data: bytearray
    """In UTF-8. Every line ends in a line feed."""
    inferences: list[Inference] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_workbook: bool = False

    def head(self, size: int = 2**20) -> str:
        """Returns the whole lines in about the first `size` bytes."""
        return self.data[: self.data.find(b"\n", size) + 1 or None].decode()

    def text(self) -> str:
        """Returns all of the text."""
        return self.data.decode()


def read_content(path: Path, reading: Reading) -> Content:
    """Reads a text file or a workbook.

    Raises:
        InputError: It cannot be read, is too large, or is not text in the given encoding.
    """
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: it is larger than the limit of {MAX_BYTES >> 20} MiB.")
        if zipfile.is_zipfile(path):
            text, chosen = sheet_as_text(path, reading, MAX_BYTES)
            return Content(path, bytearray(text.encode()), chosen, is_workbook=True)
        return _as_given(path, reading) if reading.encoding else _as_found(path, reading)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _as_given(path: Path, reading: Reading) -> Content:
    try:
        return Content(path, _decoded(path, str(reading.encoding), "strict"))
    except LookupError:
        cause = f"{reading.encoding} is not an encoding like cp1250 or shift_jis"
    except UnicodeError:
        cause = f"this is not text in {reading.encoding}"
    raise InputError(f"{path}: {cause}. Change {reading.key('encoding')}.")


def _as_found(path: Path, reading: Reading) -> Content:
    with path.open("rb") as file:
        start = file.read(4)
    wide = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not wide and start.count(0) == 2 and b"\0\0" in (start[0::2], start[1::2]):
        wide = "utf-16-le" if start[0] else "utf-16-be"
    if wide:
        found = Inference("encoding", wide, "the first bytes show it")
        return Content(path, _decoded(path, wide, "replace"), [found])
    try:
        return Content(path, _decoded(path, "utf-8", "strict"))
    except UnicodeError:
        assumed = Inference("encoding", "cp1252", "assumed, since it is not UTF-8")
    content = Content(path, _decoded(path, "utf-8", AS_WINDOWS_1252), [assumed])
    words = dict.fromkeys(re.split(r'[\s,;|"]+', content.head()))
    if word := next((w for w in words if not _USUAL_SIGNS.sub("", w).isascii()), None):
        content.notes.append(
            f"{path.name} is not UTF-8, and is read as Windows-1252, which gives {word[:40]!r}; "
            f"if that is garbled, set {reading.key('encoding')}"
        )
    return content


def _decoded(path: Path, encoding: str, errors: str) -> bytearray:
    data = bytearray()
    with path.open(encoding=encoding, errors=errors) as file:
        while block := file.read(_BLOCK):
            if "\0" in block:
                raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
            data += block.replace("\ufeff", "").encode(errors="replace")
    if not data.endswith(b"\n"):
        data += b"\n"
    return data
