"""A column of cells, in a form that is small and quick to parse."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_BATCH = 2**19
_SAMPLE = 500
PADDING = " \t\"'\N{NO-BREAK SPACE}"


class BadCell(Exception):
    """A cell cannot be read. `row` is its position, and `key` the setting that helps."""

    def __init__(self, row: int | None, cause: str, key: str | None = None) -> None:
        super().__init__(cause)
        self.row, self.key = row, key


@dataclass(frozen=True)
class Texts:
    """The cells of a column. Where they repeat, each is kept once, and `codes` points to it."""

    entries: "pa.ChunkedArray"
    codes: NDArray[Any] | None = None

    @classmethod
    def of(cls, cells: "pa.ChunkedArray") -> "Texts":
        """Keeps the cells in the smaller of the two forms."""
        probe = cells[: _BATCH // 16]
        if len(pc.unique(probe)) * 4 > len(probe):
            return cls(cells)
        if (characters := _single_characters(cells)) is not None:
            entries = bytes(byte for byte in range(128) if byte in characters)
            small = characters.translate(bytes.maketrans(entries, bytes(range(len(entries)))))
            return cls(pa.chunked_array([list(map(chr, entries))]), np.frombuffer(small, np.uint8))
        encoded = pc.dictionary_encode(cells).combine_chunks()
        codes = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
        return cls(pa.chunked_array([encoded.dictionary]), codes)

    def __len__(self) -> int:
        return len(self.entries if self.codes is None else self.codes)

    def __getitem__(self, row: int) -> str:
        entry = self.entries[int(row if self.codes is None else self.codes[row])]
        return str(entry.as_py().strip(PADDING))

    def take(self, keep: NDArray[np.bool_]) -> "Texts":
        """Returns the cells in these rows."""
        if self.codes is None:
            return Texts(self.entries.filter(keep))
        codes = self.codes[keep]
        used = np.zeros(len(self.entries), bool)
        used[codes] = True
        return Texts(self.entries.filter(used), (used.cumsum() - 1).astype(codes.dtype)[codes])

    def batches(self) -> Iterator["pa.Array"]:
        """Yields the entries without their padding, so many at a time that memory stays small."""
        for start in range(0, max(len(self.entries), 1), _BATCH):
            yield pc.utf8_trim(self.entries[start : start + _BATCH].combine_chunks(), PADDING)

    def parse(self, batch: Callable[["pa.Array"], NDArray[Any]]) -> NDArray[Any]:
        """Returns what `batch` makes of each cell, with a row for each.

        Raises:
            BadCell: `batch` did, and its row is then one of the whole column.
        """
        parts, done = [], 0
        for entries in self.batches():
            try:
                parts.append(batch(entries))
            except BadCell as bad:
                if bad.row is not None:
                    entry = bad.row + done
                    bad.row = entry if self.codes is None else int(np.argmax(self.codes == entry))
                raise
            done += len(entries)
        parsed = np.concatenate(parts)
        return parsed if self.codes is None else parsed.take(self.codes, axis=0)

    def matching(self, pattern: str) -> NDArray[np.bool_]:
        """Flags the cells in which a regular expression is found."""
        return self.parse(lambda cells: matching(cells, pattern))

    def sample(self) -> list[str]:
        """Returns the first different cells, and some from all over the column."""
        count = len(self.entries)
        rows = np.union1d(np.arange(min(count, _SAMPLE)), np.arange(0, count, count // _SAMPLE + 1))
        chunks, starts = self.entries.chunks, np.cumsum([0, *map(len, self.entries.chunks)])
        found = zip(starts.searchsorted(rows, side="right") - 1, rows, strict=True)
        cells = (chunks[chunk][row - starts[chunk]].as_py() for chunk, row in found)
        return list(dict.fromkeys(cell.strip(PADDING) for cell in cells))

    def distinct(self) -> list[str]:
        """Returns the different cells."""
        return list(dict.fromkeys(c.strip(PADDING) for c in pc.unique(self.entries).to_pylist()))

    def strings(self) -> NDArray[np.object_]:
        """Returns every cell."""
        return self.parse(lambda cells: cells.to_numpy(zero_copy_only=False))


def _single_characters(cells: "pa.ChunkedArray") -> bytes | None:
    """Returns a byte for each cell, if each has just one. That saves hashing columns of flags."""
    pieces = []
    for chunk in filter(len, cells.chunks):
        _, offsets, data = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32)[chunk.offset :][: len(chunk) + 1]
        if (np.diff(starts) != 1).any():
            return None
        pieces.append(memoryview(data)[starts[0] : starts[-1]])
    return b"".join(pieces)


def matching(cells: "pa.Array", pattern: str) -> NDArray[np.bool_]:
    """Flags the cells in which a regular expression is found, in any letter case."""
    found = pc.match_substring_regex(cells, pattern, ignore_case=True)
    return np.array(found.to_numpy(zero_copy_only=False))


def each_distinct(cells: "pa.Array", parse: Callable[[str], Any]) -> NDArray[Any]:
    """Parses each different cell once.

    Raises:
        BadCell: `parse` raised a ValueError, which says what is wrong.
    """
    encoded = pc.dictionary_encode(cells)
    codes, parsed = encoded.indices.to_numpy(), []
    for code, text in enumerate(encoded.dictionary.to_pylist()):
        try:
            parsed.append(parse(text))
        except ValueError as error:
            raise BadCell(int(np.argmax(codes == code)), str(error)) from None
    return np.asarray(np.array(parsed)[codes])
