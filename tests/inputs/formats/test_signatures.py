import csv
import io

import pytest

from known_formats import meant, read, stamps

SAMPLES = {
    "DWD": "STATIONS_ID,MESS_DATUM,TT_TU\n1,2023011512,3.5\n1,2023011513,-999",
    "KNMI": "STN,YYYYMMDD,HH,T\n1,20230115,12,35\n1,20230115,13,40",
    "NOAA ISD": 'DATE,TMP\n2023-01-15T12:00:00,"+0035,1"\n2023-01-15T13:00:00,"+0040,1"',
    "NOAA LCD": "STATION,DATE,HourlyDryBulbTemperature\n"
    "72000099999,2023-01-15T12:00:00,37\n72000099999,2023-01-15T13:00:00,38",
    "PVGIS": "time,T2m\n20230115:1200,3.5\n20230115:1300,4.0",
    "BOPTEST": "time,TDryBul\n0,276.65\n3600,277.15",
}


def resaved(text, change):
    out = io.StringIO()
    csv.writer(out).writerows(change(list(csv.reader(text.split("\n")))))
    return out.getvalue()


@pytest.mark.parametrize("format", SAMPLES)
@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [["An export"], [], *rows],
        lambda rows: [row[::-1] for row in rows],
        lambda rows: [[f"{name.swapcase()} " for name in rows[0]], *rows[1:]],
        lambda rows: [*rows, ["Total", *[""] * (len(rows[0]) - 2), "7"]],
    ],
    ids=["title", "order", "spelling", "total"],
)
def test_an_edited_file_keeps_the_zone_and_units_of_its_format(tmp_path, format, change):
    original = read(tmp_path, SAMPLES[format])
    edited = read(tmp_path, resaved(SAMPLES[format], change))
    assert (edited.format, edited.zone) == (format, original.zone)
    assert (stamps(edited.times), meant(edited)) == (stamps(original.times), meant(original))


def test_a_comma_beside_decimal_points_separates_thousands(tmp_path):
    data = read(tmp_path, 'time,TDryBul\n0,276.65\n"3,600",277.15')
    assert stamps(data.times)[1] == "2001-01-01T01:00"


def test_a_table_that_only_borrows_a_name_is_a_plain_table(tmp_path):
    data = read(tmp_path, "time,TDryBul\n2023-01-15 12:00,3.5\n2023-01-15 13:00,4")
    assert (data.format, meant(data)) == ("table", {})
