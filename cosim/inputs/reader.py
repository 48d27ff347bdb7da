"""Chooses the reader of a data file."""

from pathlib import Path

from cosim.inputs.dataset import Dataset
from cosim.inputs.reading import Reading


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
    # A run on generated data starts sooner without the readers.
    from cosim.inputs.formats.signatures import read_known
    from cosim.inputs.tabular.content import read_content
    from cosim.inputs.tabular.general import read_general

    content = read_content(path, reading)
    return read_known(content, reading, counted) or read_general(content, reading, counted)
