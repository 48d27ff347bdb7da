"""Writes one table in the many ways in which people and their programs save it."""

import io
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta

import openpyxl
from hypothesis import strategies as st
from openpyxl.writer.excel import ExcelWriter

START = datetime(2013, 1, 15)
STAMPS = {
    "iso": ("%Y-%m-%d", "%H:%M"),
    "seconds": ("%Y/%m/%d", "%H:%M:%S"),
    "day-first": ("%d/%m/%Y", "%H:%M"),
    "dots": ("%d.%m.%y", "%H:%M"),
    "american": ("%m/%d/%Y", "%I:%M %p"),
    "offset": ("%Y-%m-%d", "%H:%M:%S+01:00"),
    "month names": ("%d-%b-%Y", "%H:%M"),
}


@dataclass(frozen=True)
class Spelling:
    encoding: str = "utf-8"
    delimiter: str = ","
    newline: str = "\n"
    stamp: str = "iso"
    split_stamp: bool = False
    title: bool = False
    empty_rows: bool = False
    shouting: bool = False
    padded: bool = False
    quoted: bool = False
    newest_first: bool = False
    workbook: bool = False

    def write(self, folder, header, rows):
        """Each row starts with its datetime."""
        header = ["Date", "Time", *header] if self.split_stamp else ["Timestamp", *header]
        table = [[name.upper() if self.shouting else name for name in header]]
        for moment, *values in rows[:: -1 if self.newest_first else 1]:
            table += [
                [*self._stamp(moment), *values],
                *[[]] * (self.empty_rows and len(table) % 7 == 1),
            ]
        table = [["Exported by Zoë", "2014-03-02"][: 1 + self.padded], []] * self.title + table
        if self.workbook:
            _write_workbook(folder / "data.xlsx", table)
            return folder / "data.xlsx"
        lines = (self.delimiter.join(map(self._cell, row)) + self.newline for row in table)
        (folder / "data.csv").write_bytes("".join(lines).encode(self.encoding))
        return folder / "data.csv"

    def _stamp(self, moment):
        if self.workbook:
            return [moment.date(), moment.time()] if self.split_stamp else [moment]
        parts = [moment.strftime(form) for form in STAMPS[self.stamp]]
        return parts if self.split_stamp else [" ".join(parts)]

    def _cell(self, value):
        text = "" if value is None else str(value)
        if isinstance(value, float) and self.delimiter == ";":
            text = text.replace(".", ",")
        text = f" {text} " if self.padded else text
        return f'"{text}"' if self.quoted else text


def _write_workbook(path, table):
    """Without the time of saving, so that one table always gives the same bytes."""
    book, dated = openpyxl.Workbook(), io.BytesIO()
    book.properties.created = book.properties.modified = START
    for row in table:
        book.active.append(row)
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as parts, zipfile.ZipFile(path, "w") as undated:
        for name in parts.namelist():
            undated.writestr(zipfile.ZipInfo(name), parts.read(name), zipfile.ZIP_DEFLATED)


spellings = st.builds(
    Spelling,
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(list(STAMPS)),
    *[st.booleans()] * 7,
    st.sampled_from([False, False, False, True]),
)


def every(minutes, values, start=START):
    return [(start + timedelta(minutes=minutes * i), *row) for i, row in enumerate(values)]
