"""Workbooks, and files that are too large."""

import zipfile

import openpyxl
import pytest

from cosim import InputError
from cosim.inputs.tabular import content
from readers import hourly, weather


def test_two_sheets_of_data_need_a_choice(tmp_path):
    book = openpyxl.load_workbook(path := hourly(tmp_path, [5] * 24, workbook=True))
    book.copy_worksheet(book.active)["B2"] = 7
    book.save(path)
    with pytest.raises(InputError, match=r"Set weather\.sheet"):
        weather(path)
    assert weather(path, sheet="Sheet Copy").at(0) == 7


def test_files_past_the_limit_are_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(content.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 1024 MiB"):
        weather(tmp_path / "huge.csv")
    monkeypatch.setattr(content, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**21))
    with pytest.raises(InputError, match="unpacks to more than"):
        weather(tmp_path / "bomb.xlsx")
