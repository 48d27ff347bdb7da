"""Station observations of the Deutscher Wetterdienst (DWD): the `produkt_*.txt` files."""

import re
from dataclasses import replace
from datetime import UTC

from cosim.inputs.dataset import Dataset, Stamps
from cosim.inputs.formats.dates import dated
from cosim.inputs.formats.document import Document, require_one
from cosim.inputs.formats.fields import Field
from cosim.inputs.formats.headers import header, look_up
from cosim.inputs.formats.rows import Rows

SIGNATURE = header("STATIONS ID", "MESS DATUM") + r"(?!.*\n.*\d[-./]\d\d?[-./]\d)"

_HOUR, _TEN_MINUTES = 0.36, 0.06  # the J/cm² that 1 W/m² gives in that time
_FIELDS = {
    **dict.fromkeys(
        ["TT_TU", "TT_10", "TT", "TT_STD", "TT_TER", "TMK"], Field("degC", "outdoor.T")
    ),
    **dict.fromkeys(["RF_TU", "RF_10", "RF_STD", "RF_TER", "UPM"], Field("%", "outdoor.RH")),
    **dict.fromkeys(["TD", "TD_10", "TD_STD", "TF_STD", "TM5_10", "TXK", "TNK"], Field("degC")),
    **dict.fromkeys(["P", "P0", "PP_10", "P_STD", "PM"], Field("hPa")),
    **dict.fromkeys(["FF", "FM"], Field("m/s", "outdoor.wind")),
    **dict.fromkeys(["F", "FF_10"], Field("m/s", "outdoor.wind", stamps="end")),
    **dict.fromkeys(["D", "DD", "DD_10"], Field("deg")),
    "R1": Field("mm", stamps="end"),
    "FG_LBERG": Field("W/m2", "outdoor.ghi", per_unit=_HOUR, stamps="end"),
    "FD_LBERG": Field("W/m2", "outdoor.dhi", per_unit=_HOUR, stamps="end"),
    "ATMO_LBERG": Field("W/m2", per_unit=_HOUR, stamps="end"),
    "GS_10": Field("W/m2", "outdoor.ghi", per_unit=_TEN_MINUTES, stamps="end"),
    "DS_10": Field("W/m2", "outdoor.dhi", per_unit=_TEN_MINUTES, stamps="end"),
    "LS_10": Field("W/m2", per_unit=_TEN_MINUTES, stamps="end"),
}
_NO_VALUES = re.compile(r"STATIONS.ID|MESS.DATUM.*|QN.*|eor|", re.IGNORECASE)


def read(document: Document, signature: re.Match[str]) -> Dataset:
    """Reads one station's values of every ten minutes, hour or day, in UTC."""
    rows = Rows.below(document, "DWD", document.line_at(signature.start()))
    station, time = "STATIONS_ID", "MESS_DATUM"
    year, month, day, hour, minute = rows.parts(time, r"(\d{4})(\d\d)(\d\d)(\d\d)?:?(\d\d)?")
    require_one(document, station, rows.texts(station))
    fields = {
        name: replace(look_up(name, _FIELDS) or Field(), missing=(-999,))
        for name in rows.cells
        if not _NO_VALUES.fullmatch(name)
    }
    stamps: Stamps = "start" if len(rows.texts(time).iloc[0]) == 8 else "instant"
    times = dated(rows, year, month, day, hour * 3600 + minute * 60)
    dataset = rows.dataset(times, fields, UTC, stamps)
    if year.min() < 2000 and not document.reading.data_timezone:
        dataset.notes.append(
            f"{document.path.name} is read as UTC, but DWD's older rows may be in CET. If the "
            f'station\'s metadata says MEZ, set {document.reading.key("data_timezone")} = "UTC+1"'
        )
    return dataset
