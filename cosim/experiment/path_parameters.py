"""Finds the paths among an FMU's string parameters, which FMI does not mark."""

import os
import re
from pathlib import Path
from typing import Any

_NAMES_A_PATH = re.compile(r"file|path|folder|dir(?!ect(?!ory))", re.IGNORECASE)


def with_absolute_path(name: str, value: Any, experiment_folder: Path) -> Any:
    """Returns a parameter's value, made absolute if it is a relative path that leads somewhere.

    The working directory comes before the experiment's folder, and a file that exists before one
    whose folder exists. A plain word is a path only if the parameter's name says so, since it may
    equal a file's name by chance.
    """
    if not isinstance(value, str) or not value.strip() or Path(value).is_absolute():
        return value
    has_folder = "/" in value or os.sep in value
    if not (has_folder or Path(value).suffix or _NAMES_A_PATH.search(name)):
        return value
    # Joined as text, since a separator at the end may matter to the FMU.
    places = [f"{folder.absolute()}{os.sep}{value}" for folder in (Path(), experiment_folder)]
    found = [place for place in places if os.path.exists(place)]  # noqa: PTH110 (any text is safe)
    if not found and has_folder:
        found = [place for place in places if os.path.isdir(place.rpartition("/")[0])]  # noqa: PTH112
    return found[0] if found else value
