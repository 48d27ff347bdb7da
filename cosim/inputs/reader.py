"""Chooses the reader of a data file."""

from pathlib import Path

from cosim.inputs.dataset import Dataset
from cosim.inputs.formats.signatures import read_known
from cosim.inputs.reading import Reading
from cosim.inputs.tabular.general import read_general


def read_dataset(path: Path, reading: Reading, counted: bool = False) -> Dataset:
    """Reads a data file.

    Args:
        path: The file.
        reading: The keys, which overrule whatever the file says.
        counted: Whether the time may count from a start, in place of dates. Such a table comes
            with `elapsed`, and without `times`.

    Raises:
        InputError: The file is damaged, or can be read in two ways.
    """
    return read_known(path, reading, counted) or read_general(path, reading, counted)
