"""The text of a data file, which may be a workbook."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from cosim import files
from cosim.errors import InputError, listing, suggest
from cosim.inputs.tabular.timestamps import DATE

MAX_BYTES = 2**30
_MAX_COLUMNS = 4096
_HEAD_ROWS = 200


def read_data(path: Path, sheet: str | None = None, section: str = "") -> str:
    """Returns a file's text. A workbook's sheet becomes a line of tab-separated cells a row."""
    if not zipfile.is_zipfile(path):
        return files.read_text(path, MAX_BYTES)
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(
                    f"{path}: it unpacks to more than {MAX_BYTES >> 20} MiB. Split it."
                )
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            text = io.StringIO()
            writer = csv.writer(text, delimiter="\t", lineterminator="\n")
            writer.writerows(_rows(_choose(path, book, sheet, section)))
            return text.getvalue()
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"{path}: this is not a workbook that can be read ({error}). Save it as .xlsx or CSV."
        ) from None


def _choose(path: Path, book: Any, wanted: str | None, section: str) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"{path}: there is no sheet {wanted}. {suggest(wanted, sheets)}")
        return sheets[wanted]
    dated = [
        name
        for name, sheet in sheets.items()
        if sum(any(map(DATE.match, row)) for row in _rows(sheet, _HEAD_ROWS)) > 1
    ]
    if len(dated) > 1:
        raise InputError(
            f"{path}: the data could be on any of {listing(dated)}. Set {section}.sheet."
        )
    return sheets[next(iter(dated or sheets))]


def _rows(sheet: Any, count: int | None = None) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    rows: Iterable[tuple[Any, ...]] = sheet.iter_rows(max_row=count, values_only=True)
    return ([_text(value) for value in row[:_MAX_COLUMNS]] for row in rows)


def _text(value: Any) -> str:
    # A spreadsheet keeps times as fractions of a day, so they are rounded to the second.
    if isinstance(value, datetime):
        return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else " ".join(str(value).split())
