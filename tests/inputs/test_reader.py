import numpy as np

from cosim.inputs.reader import read_dataset
from cosim.inputs.reading import Reading


def test_a_table_comes_with_its_zone_and_units(tmp_path):
    path = tmp_path / "f.csv"
    path.write_text("time,T [degF]\n2013-01-15 00:00+01:00,37\n2013-01-15 01:00+01:00,\n")
    data = read_dataset(path, Reading("weather"))
    assert data.zone is not None
    assert data.times[0] == np.datetime64("2013-01-14T23:00")
    assert data.written[0] == np.datetime64("2013-01-15T00:00")
    assert data.columns[0].unit == "degF"
    np.testing.assert_equal(data.columns[0].numbers(), [37, np.nan])


def test_a_counted_time_comes_in_seconds(tmp_path):
    path = tmp_path / "f.csv"
    path.write_text("time [h],u\n0,1\n2,3\n")
    assert list(read_dataset(path, Reading("table"), counted=True).elapsed) == [0, 7200]
