"""A workbook's sheet as text."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from cosim.errors import InputError, listing, suggest
from cosim.inputs.dataset import Inference
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.dates import is_date
from cosim.inputs.tabular.numbers import is_number

_MAX_COLUMNS = 4096
_HEAD_ROWS = 200


def sheet_as_text(path: Path, reading: Reading, max_bytes: int) -> tuple[str, list[Inference]]:
    """Returns a line of tab-separated cells for each row, and the sheet if it had to be chosen."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > max_bytes:
                raise InputError(
                    f"{path}: it unpacks to more than {max_bytes >> 20} MiB. Split it."
                )
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            name, text = _choose(path, sheets, reading), io.StringIO()
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(_rows(sheets[name]))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"{path}: this is not a workbook that can be read ({error}). Save it as .xlsx or CSV."
        ) from None
    was_chosen = reading.sheet is None and len(sheets) > 1
    return text.getvalue(), [Inference("sheet", name, "it holds the data")] * was_chosen


def _choose(path: Path, sheets: dict[str, Any], reading: Reading) -> str:
    if (wanted := reading.sheet) is not None:
        if wanted not in sheets:
            raise InputError(f"{path}: there is no sheet {wanted}. {suggest(wanted, sheets)}")
        return wanted
    heads = {name: list(_rows(sheet, _HEAD_ROWS)) for name, sheet in sheets.items()}
    dated = [name for name, rows in heads.items() if sum(any(map(is_date, r)) for r in rows) > 1]
    if len(dated) > 1:
        raise InputError(
            f"{path}: the data could be on any of {listing(dated)}. Set {reading.key('sheet')}."
        )
    numeric = [n for n, rows in heads.items() if sum(sum(map(is_number, r)) > 1 for r in rows) > 1]
    return next(iter(dated or numeric or sheets))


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
