"""Translates a System Structure and Parameterization (SSP) package into an experiment."""

from pathlib import Path


def is_ssp(path: Path) -> bool:
    """Returns whether a file is named as an SSP package, or as a bare system description."""
    return path.suffix.lower() in (".ssp", ".ssd")
