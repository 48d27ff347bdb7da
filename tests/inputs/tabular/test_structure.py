"""Titles, headers, footers, encodings and the choice of rows."""

import pytest

from cosim import InputError
from cosim.inputs.tabular import grid
from readers import dataset, inferred, shown

A, B = "2023-01-15 12:00", "2023-01-15 13:00"


def values(data, name="T"):
    (column,) = [column for column in data.columns if column.name.split(" [")[0] == name]
    return column.numbers().tolist()


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (f"#time,T\n{A},3\n{B},4", [2, 3]),
        (f"Plot Title: Roof,,\n#,time,T\n1,{A},3\n2,{B},4", [3, 4]),
        (f"# by hand, today\ntime,T\n# a, b\n{A},3\n\n,\n{B},4\n\n", [4, 7]),
        (f"Site,Roof\nFrom,{A}\nTo,{B}\ntime,T\n{A},3\n{B},4", [5, 6]),
        (f"sep=;\ntime;T\n{A};3\n{B};4", [3, 4]),
        (f"time     T\n{A}   3\n{B}   4", [2, 3]),
        (f'time,T,remark\n{A},3,"door\nopen, ""wide""\n\n# 5"\n{B},4,', [2, 6]),
        (f'time,T,remark\n{A},3,"stray\n{B},4,5" pipe', [2, 3]),
        (f'time,T,"a long\nname"\n{A},3,x\n{B},4,y', [3, 4]),
        (f"time,T,other,more\n{A},3,1\n{B},4", [2, 3]),
        (f"time,T\n{A},3\n{B},4\nTotal,7", [2, 3]),
        (f"time,T\n{A},3\nSubtotal,3\n{B},4\n,7\nExported by a, b, and c", [2, 4]),
        (f"time,T\n{A},3\ntime,T\n{B},4", [2, 4]),
        (f"```\ntime,T\n---,---\n{A},3\n{B},4\n```", [4, 5]),
        (f"TOA5,Roof\nTIMESTAMP,N,T\nTS,RN,Deg C\n,,Avg\n{A},1,3\n{B},2,4", [5, 6]),
        (f"id,time,T,wind\n,,Celsius,Beaufort\nx,{A},3,1\nx,{B},4,T", [3, 4]),
    ],
)
def test_the_table_is_found_among_other_lines(tmp_path, text, lines):
    data = dataset(tmp_path, text)
    assert (shown(data.times), values(data), data.lines.tolist()) == ([A, B], [3, 4], lines)


def test_a_row_that_is_left_out_is_noted_and_a_damaged_one_refused(tmp_path):
    assert "line 3 has no time" in dataset(tmp_path, f"time,T\n{A},3\nTotal,3\n").notes[0]
    for row in (",5", "noon,5", "2023-01-1x,5", f"{A},5,5"):
        with pytest.raises(InputError, match=r"f\.csv:3: "):
            dataset(tmp_path, f"time,T\n{A},3\n{row}\n{B},4\n")
    with pytest.raises(InputError, match=r"f\.csv:3: a second table"):
        dataset(tmp_path, f"time,T,RH\n{A},3,50\ntime,RH,T\n{B},50,4\n")


def test_a_row_of_groups_tells_equal_names_apart(tmp_path):
    data = dataset(tmp_path, f",Outdoor,,Office\ntime,T,RH,T\n{A},3,80,21\n")
    assert [column.name for column in data.columns] == ["Outdoor T", "Outdoor RH", "Office T"]


def test_keys_set_the_layout(tmp_path):
    text = f"time~T\nx~y\n{A}~3\n{B}~4\n"
    assert values(dataset(tmp_path, text, delimiter="~", header_line=1)) == [3, 4]


def test_rows_are_chosen_by_words_or_numbers(tmp_path):
    text = f"time,sensor,floor,T\n{A},Roof,1.0,3\n{A},hall,1,err\n{B},roof,2,4\n"
    assert values(dataset(tmp_path, text, rows={"sensor": "roof"})) == [3, 4]
    assert values(dataset(tmp_path, text, rows={"sensor": ["roof", "x"], "floor": 1})) == [3]
    with pytest.raises(InputError, match=r"Did you mean hall\? Change data\.rows"):
        dataset(tmp_path, text, rows={"sensor": "hal"})


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Łódź"), ("cp1251", "Офис"), ("shift_jis", "気温")]
)
def test_another_code_page_is_noted_and_can_be_set(tmp_path, encoding, name):
    text = f"time,{name}\n{A},3\n".encode(encoding)
    assert "set data.encoding" in dataset(tmp_path, text).notes[0]
    data = dataset(tmp_path, text, encoding=encoding)
    assert (data.columns[0].name, data.notes) == (name, [])
    with pytest.raises(InputError, match=r"not text in utf-8\. Change data\.encoding"):
        dataset(tmp_path, text, encoding="utf-8")


def test_a_degree_sign_leaves_no_doubt_of_the_code_page(tmp_path):
    data = dataset(tmp_path, f"time,T (°C)\n{A},3\n".encode("cp1252"))
    assert (inferred(data)["encoding"], data.notes) == ("cp1252", [])


def test_a_large_table_is_split_a_few_columns_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "_CELLS_AT_ONCE", 8)
    text = f"time,a,b,c,T\n{A},x,1,2,3\n{A},y,0,0,0\n{B},x,1,2,4\nTotal,,,,7\n"
    assert values(dataset(tmp_path, text, rows={"a": "x"})) == [3, 4]
