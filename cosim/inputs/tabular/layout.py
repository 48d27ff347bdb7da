"""Finds a table in a text: its delimiter, its header and its first row of data."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from cosim.errors import InputError
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.content import Content
from cosim.inputs.tabular.dates import is_date, stated_order
from cosim.inputs.tabular.names import NAMES_TIME
from cosim.inputs.tabular.numbers import is_number
from cosim.inputs.tabular.stamps import is_yearless
from cosim.inputs.tabular.stated_units import is_unit

_DELIMITERS = "\t;,| "
_HEAD_LINES = 400
_MAX_CELL_LINES = 50
_BLANK = ' \t;,|"'
SUMMARY = re.compile(
    r"\W*((grand |sub-?)?totals?|sum(me|mary)?|gesamt|average|avg|mean|mittel(wert)?|median|count"
    r"|(min|max)(imum)?|std|stdev)\b",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"avg|smp|min|max|tot|std|wvc|mean|sum|average|sample", re.IGNORECASE)
Row = list[str]


@dataclass(frozen=True)
class Layout:
    """Where a table is in a text. Lines count from 1."""

    delimiter: str
    header: Row
    """With the unit from any row of units in brackets."""
    header_line: int
    first_line: int
    rows: list[Row]
    """The first rows of data."""
    titles: list[str]
    """The lines above the data, but for the header."""


def split(line: str, delimiter: str) -> Row:
    """Returns the cells of one row. A space as the delimiter stands for any run of blanks."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [" ".join(cell.split("\n")).strip() for cell in cells]


def records(lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, str]]:
    """Yields each row with its first line's position. A quoted cell may span lines."""
    mark = re.escape(delimiter)
    opens = re.compile(rf'(?:^|{mark}) *"(?:[^"]|"")*$')
    closes = re.compile(rf'(?:[^"]|"")*" *(?:{mark}|$)')
    ahead: list[str] = []
    number = 0
    while (line := ahead.pop(0) if ahead else next(lines, None)) is not None:
        used = 0
        if line.count('"') % 2 and opens.search(line):
            ahead += islice(lines, _MAX_CELL_LINES - len(ahead))
            for place, other in enumerate(ahead):
                if is_date(other) and other.count(delimiter) >= line.count(delimiter) > 0:
                    break  # the next row, so the quote is a stray one
                if other.count('"') % 2 == 0 and closes.match(other) and '"' in other:
                    continue  # one cell ends, and another begins
                if other.count('"') % 2:
                    used = place + 1 if closes.match(other) else 0
                    break
        yield number, "\n".join([line, *ahead[:used]])
        del ahead[:used]
        number += used + 1


def find_layout(content: Content, reading: Reading) -> Layout:
    """Finds the table below any titles.

    Raises:
        InputError: There is none.
    """
    lines = content.head().split("\n")[: (reading.header_line or 0) + _HEAD_LINES]
    stated = re.fullmatch(r'"?sep=(.)"?', lines[0])
    given = "\t" if content.is_workbook else reading.delimiter or (stated and stated[1])
    tests: list[Callable[[Row], bool]] = [_is_dated, _is_numeric]
    if not _ends_dated(lines):
        tests.reverse()
    if reading.time_format and "%" in reading.time_format:
        tests.insert(0, _written_as(reading.time_format))
    if reading.header_line:
        tests.append(lambda row: bool(re.search(r"\d", "".join(row))))
    for delimiters in [given] if given else [_DELIMITERS[:-1], _DELIMITERS[-1]]:
        for is_data in tests:
            found = (_layout(lines, mark, is_data, reading.header_line) for mark in delimiters)
            if layouts := [layout for layout in found if layout]:
                return max(layouts, key=_evenness)
    raise InputError(
        f"{content.path}: no table was found. It needs a row of column names, and below it rows "
        "with a date and time and values. If it has them, set "
        f"{reading.key('header_line')}, {reading.key('delimiter')} or {reading.key('time_format')}."
    )


def _evenness(layout: Layout) -> tuple[bool, bool]:
    """Ranks the layouts of several delimiters. Among equals the first, and so the rarest, wins."""
    return len(layout.rows) > 1, len(layout.rows[0]) == len(layout.header)


def _is_dated(row: Row) -> bool:
    return any(map(is_date, row))


def _is_numeric(row: Row) -> bool:
    """Tells a row of numbers from a header, in which rooms may go by their numbers."""
    if is_number(row[0]) or any(map(is_yearless, row)):
        return True
    return any(map(is_number, row)) and not any(map(NAMES_TIME.search, row))


def _written_as(time_format: str) -> Callable[[Row], bool]:
    """Returns a rough test for rows with a time in this format, wherever its columns stand."""
    parts = re.split("(%.)", time_format.split()[0])
    codes = {part: r"[^\W\d]+" if part[1:] in "aAbBp" else r"\d+" for part in parts[1::2]}
    form = re.compile("".join(codes.get(part, re.escape(part)) for part in parts))
    return lambda row: any(map(form.match, row)) and not any(map(NAMES_TIME.search, row))


def _ends_dated(lines: Sequence[str]) -> bool:
    """Tells whether the last row of data has a date, since a title can hold one too."""
    for line in reversed(lines):
        if line.startswith("#") or SUMMARY.match(line):
            continue
        if any(_is_dated(split(line, delimiter)) for delimiter in _DELIMITERS):
            return True
        if sum(map(is_number, re.split(r'[\s,;|"]+', line))) > 1:
            return False
    return False


def _layout(
    lines: Sequence[str], delimiter: str, is_data: Callable[[Row], bool], header_line: int | None
) -> Layout | None:
    texts = {n: text for n, text in records(iter(lines), delimiter) if text.strip(_BLANK)}
    rows = {n: split(text, delimiter) for n, text in texts.items() if re.search(r"\w|[%°]", text)}
    comments = {n for n in rows if texts[n].startswith("#")}
    data = {n for n, row in rows.items() if n not in comments and len(row) > 1 and is_data(row)}
    data = {n for n in data if n >= (header_line or 0)}
    comments -= _headers_below_titles(rows, comments, data)
    together = groupby((n for n in rows if n not in comments), data.__contains__)
    runs = [list(run) for holds_data, run in together if holds_data]
    if not runs:
        return None
    # A title may hold dates and numbers too, but its rows are few, and shaped differently.
    usual = rows[max(reversed(runs), key=lambda run: (len(run) >= 20, len(run) > 1))[0]]
    found = []
    for run in runs:
        above = [n for n in rows if n < run[0]]
        if header_line:
            block = [n for n in above if n == header_line - 1 or n >= header_line]
            block = block if block[:1] == [header_line - 1] else []
        else:
            block = _header_lines(rows, [n for n in above if n not in data], comments, run[0])
        if block and len(rows[block[0]]) > 1:
            header = _merged([_uncommented(rows[n]) for n in block])
            first = rows[run[0]]
            is_alike = list(map(is_date, first)).count(True) == 0 or (
                _place(first) == _place(usual) and _filled(header) >= _filled(usual) - 1
            )
            is_full = _filled(header) >= max(_filled(first), _filled(usual)) - 1
            is_long = len(run) > 1 or run is runs[-1] or _shape(first) == _shape(usual)
            names_time = any(map(NAMES_TIME.search, header))
            found.append(((is_alike and is_full and is_long, names_time), block, run[0], header))
    if not found:
        return None
    _, block, start, header = found[0] if header_line else max(found, key=lambda one: one[0])
    body = [rows[n] for n in sorted(data) if n >= start]
    titles = [texts[n] for n in texts if n < start and n not in block]
    header = _aligned(header, body, delimiter)
    if delimiter == " " and len(header) != len(body[0]):
        return None
    return Layout(delimiter, header, block[0] + 1, start + 1, body, titles)


def _headers_below_titles(rows: dict[int, Row], comments: set[int], data: set[int]) -> set[int]:
    """Returns the comments that name the columns between a title that looks like data and data."""
    order = list(rows)
    return {
        n
        for before, n, after in zip(order, order[1:], order[2:], strict=False)
        if n in comments
        and before in data
        and after in data
        and len(rows[n]) == len(rows[after])
        and not (is_date(rows[before][0]) or is_number(rows[before][0]))
        and (len(rows[before]), _place(rows[before])) != (len(rows[n]), _place(rows[after]))
    }


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _place(row: Row) -> int | None:
    return next((place for place, cell in enumerate(row) if is_date(cell)), None)


def _shape(row: Row) -> list[tuple[bool, bool]]:
    return [(is_date(cell), is_number(cell)) for cell in row]


def _header_lines(
    rows: dict[int, Row], above: list[int], comments: set[int], start: int
) -> list[int]:
    """Returns the line of the names, and those of the units and the like below it."""
    width = len(rows[start])
    plain = [n for n in above if n not in comments]
    has_plain = bool(plain) and len(rows[plain[-1]]) >= width - 1 and _filled(rows[plain[-1]]) > 1
    has_plain = has_plain and any(map(NAMES_TIME.search, rows[plain[-1]]))

    def is_header(n: int) -> bool:
        """A line that starts with # is one if it names each column, and no other line does."""
        row = _uncommented(rows[n])
        is_below_plain = has_plain and n > plain[-1] and not _annotates(rows[plain[-1]], row)
        is_above_plain = has_plain and n < plain[-1]
        fits = len(row) == width and not _is_dated(row) and not all(map(is_number, row[1:]))
        names_time = any(map(NAMES_TIME.search, row))
        competes = bool(plain) and _filled(rows[plain[-1]]) >= _filled(row) and not names_time
        return fits and not (is_below_plain or is_above_plain or competes)

    lines = [n for n in above if n not in comments or is_header(n)]
    between = [n for n in rows if lines and lines[-1] < n < start and n not in comments]
    if between or not lines:
        return []
    cells = [_uncommented(rows[n]) for n in lines[-4:]]
    for count in range(len(cells), 1, -1):
        names, *below = cells[-count:]
        is_units = [_annotates(names, row) for row in below]
        is_other = [all(not c or _STATISTIC.fullmatch(c) for c in row) for row in below]
        if is_units[0] and all(map(max, is_units, is_other)):
            return lines[-count:]
    if len(cells) > 1 and _groups(*cells[-2:]):
        return lines[-2:]
    return lines[-1:]


def _uncommented(row: Row) -> Row:
    """Removes the # that starts a header, unless it is itself a column's name."""
    return [row[0].lstrip("# ") or row[0], *row[1:]] if row[0].startswith("#") else row


def _unbracketed(cell: str) -> str:
    return cell[1:-1].strip() if re.fullmatch(r"\[.*\]|\([^()]*\)", cell) else cell


def _annotates(names: Row, row: Row) -> bool:
    """Tells whether a row holds the units of the names above it."""
    if len(names) != len(row) or _filled(names) < 2:
        return False
    pairs = [(name, cell) for name, cell in zip(names, row, strict=True) if cell.strip("-")]
    is_renamed = any(
        NAMES_TIME.search(c) and not NAMES_TIME.search(n) for n, c in pairs if c != "t"
    )
    if is_renamed or any(not name for name, cell in pairs if cell != row[0]):
        return False
    cells = [cell for name, cell in pairs if not NAMES_TIME.search(name) or name.lower() == "t"]
    if not cells:
        return all(
            stated_order(c) or re.search(r"(?i)h:m|utc|^\W*\w{1,3}\W*$", c) for _, c in pairs
        )
    # A single letter is more often a name.
    known = [
        cell != _unbracketed(cell) or (is_unit(cell) and (len(cell) > 1 or cell in "%1KWCF"))
        for cell in cells
    ]
    if all(known[1:] if cells[0] == row[0] and len(known) > 1 else known):
        return True
    is_header = any(re.match("(?i)time|date|zeit|datum", cell) for cell in row)
    return any(known) and any(map(NAMES_TIME.search, names)) and not is_header


def _groups(above: Row, names: Row) -> bool:
    """Tells whether a row names groups of columns, without which their names would repeat."""
    repeats = any(count > 1 for name, count in Counter(names).items() if name)
    return repeats and len(above) == len(names) and _filled(above[1:]) > 1


def _merged(block: list[Row]) -> Row:
    names, *below = block
    if not below or len(below[0]) != len(names):
        return names
    if not _annotates(names, below[0]) and _groups(names, below[0]):
        groups = [next(filter(None, names[i::-1]), "") for i in range(len(names))]
        return [f"{group} {name}".strip() for group, name in zip(groups, below[0], strict=True)]
    notes = map(_unbracketed, below[0])
    return [
        f"{name} [{note}]" if note.strip("-") else name
        for name, note in zip(names, notes, strict=True)
    ]


def _aligned(header: Row, rows: list[Row], delimiter: str) -> Row:
    """Pads the header to the width of the rows."""
    row = rows[0]
    if len(row) == len(header) + 1 and row[-1] != "":
        place = _place(row)
        if delimiter == " " and place is not None and ":" in "".join(row[place + 1 : place + 2]):
            return [*header[: place + 1], "", *header[place + 1 :]]  # one name for date and time
        if place or (place is None and not is_number(row[0])):  # R gives row names no header
            return ["", *header]
    if row[-1] == "":  # the rows end in delimiters that the header may lack
        return header + [""] * (len(row) - len(header))
    return header
