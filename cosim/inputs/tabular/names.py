"""The words by which a header says what its columns hold."""

import re

from cosim.inputs.columns import words_of

NAMES_TIME = re.compile(
    r"time|date|datum|zeit|stamp|epoch|unix|fecha|\bhora\b|heure|yyyy|^(ts|dt|t|year)$", re.I
)
START = re.compile(r"\b(start\w*|begin\w*|from|von|anfang|début|debut|check in|hb)\b")
END = re.compile(
    r"\b(end(ing|s|e|time|date|zeit)?|stop|finish|until|till|to|bis|fin|check out|he)\b"
)


def bare_words(name: str) -> str:
    """Returns a name as lower-case words alone: "StartTime (UTC)" is "start time utc"."""
    return " ".join(re.findall(r"\w+", words_of(name)))
