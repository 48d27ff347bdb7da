"""The part of a result folder that holds what the components logged and wrote."""

import itertools
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from cosim import files

FOLDER = "components"
SUMMARY_KEY = "component_files"


def keep(result: Path, name: str, log: str, written: Mapping[str, Path]) -> Iterator[str]:
    """Stores a component's log and files, if it has any, and yields their places in the result."""
    if log:
        place = _free_place(result, name, ".log")
        files.write_text(result / place, log)
        yield place
    if written:
        place = _free_place(result, name, "")
        for relative, file in written.items():
            (result / place / relative).parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):  # a model that still runs may remove it
                shutil.copy2(file, result / place / relative)
        yield place


def remove(result: Path, places: Iterable[str]) -> None:
    """Removes what `keep` stored at these places, and nothing else that the folder holds."""
    folder, listed = result / FOLDER, list(places)
    if not folder.is_dir():
        return
    for entry in [entry for entry in folder.iterdir() if f"{FOLDER}/{entry.name}" in listed]:
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    if listed and not any(folder.iterdir()):
        folder.rmdir()


def _free_place(result: Path, name: str, suffix: str) -> str:
    """Returns a place named after the component, with a number if something is there already."""
    stem = re.sub(r'^\.|[/\\:*?"<>|]', "_", name)
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    places = (f"{FOLDER}/{stem}{suffix}" for stem in stems)
    return next(place for place in places if not (result / place).exists())
