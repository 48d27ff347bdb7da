"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class CosimError(Exception):
    """A problem whose message names the cause and the remedy."""

    exit_status = 1


class InputError(CosimError):
    """A file, key or argument was refused."""

    exit_status = 2


class RunError(CosimError):
    """A build or a simulation failed."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Returns a sentence that offers the known name nearest to `name`, or lists the first few."""
    names = list(known)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    if nearest := get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5):
        return f"Did you mean {by_lower_case[nearest[0]]}?"
    return f"Known: {listing(names)}." if names else "There are none."


def listing(names: Iterable[str], limit: int = 12) -> str:
    """Returns the first `limit` names with commas between them, and a count of the rest."""
    names = list(names)
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
