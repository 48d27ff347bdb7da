"""Finds the unit that a table states for a column, outside the column's own name too."""

import re
import unicodedata
from collections.abc import Sequence

from cosim import units

_TENTHS = r"(?:0[.,]1|1/10|tenths?(?: of(?: an?)?)?)\s*"
_TEMPERATURE = re.compile(
    rf"(?:{_TENTHS})?(?:(?:[°º*]|\bdeg(?:rees?)?)[ _.]*(?:celsius|fahrenheit|kelvin|[cfk])\b"
    r"|\b(?:celsius|fahrenheit|kelvin)\b)",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:\b(?:k?g|t|tonnes?|lbs?) (?=CO2))?[\w$€£¥¢.-]+\s*(?:/|\bper\b)\s*"
    r"(?:[kmg]?wh|[mg]j|therm|mmbtu)\b",
    re.IGNORECASE,
)
_OTHERS = re.compile(
    r"[%1CFK$€£¥¢]|eur|usd|gbp|volts?|amps?|millibars?|meters?|metres?|persons?|people|counts?|okta"
    r"|unitless|bool(ean)?|0/1|(?i:deg(rees?)?)",
    re.IGNORECASE,
)
_NAMES_TEMPERATURE = re.compile(r"temp|dry.?bulb|dew|^t$|^t[ _]|^t_?(out|air|amb|ext)|oat\b", re.I)
_ENDS_IN_DEGREES = re.compile(r"(?:[ _,]|(?<=[a-z])(?=[A-Z]))(?i:[cfk])$")


def is_unit(text: str) -> bool:
    """Tells whether a text names a unit, as a data file would."""
    text = _plain(text)
    if not text:
        return False
    return any(form.fullmatch(text) for form in (_OTHERS, _TEMPERATURE, _RATE)) or (
        units.problem(text) is None
    )


def in_brackets(name: str) -> str | None:
    """Returns the note in brackets after a name, and of several the one that is a unit."""
    name = name.translate(str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]"))  # full-width ones
    whole = re.fullmatch(r".+?\s*[(\[](?![\d,]+\]$)(.+)[)\]]", name)  # u[1] is an element's name
    if not whole:
        return None
    notes = re.findall(r"[(\[]([^()\[\]]+)[)\]]", name)
    is_several = re.search(r"[)\]]\s*[(\[]", whole[1])
    return next(filter(is_unit, notes), whole[1]) if is_several else whole[1]


def names_its_unit(name: str) -> bool:
    """Tells whether a column's name holds a unit, in brackets or not."""
    plain = _plain(name).replace("_", " ")
    spelled = _TEMPERATURE.search(plain) or _RATE.search(plain) or _ENDS_IN_DEGREES.search(name)
    return bool(spelled) or is_unit(in_brackets(name) or "")


def in_titles(titles: Sequence[str], name: str, is_alone: bool) -> str | None:
    """Returns the unit that the lines above a table give a column.

    Args:
        titles: The lines.
        name: The column's name.
        is_alone: Whether no other column holds numbers, so that any unit must be its own.
    """
    lines = [_plain(line).strip('#"\t ,;') for line in titles]
    own = re.compile(rf"{re.escape(_plain(name))}(?: units?)?\"?\s*[=:,;\t(\[](.*)", re.IGNORECASE)
    about_it = [match[1] for match in map(own.match, lines) if match]
    legend = [line for line in lines if re.match(r"\w+\s*=", line) and not own.match(line)]
    general = [line for line in lines if is_alone or line not in legend]
    forms = [_TEMPERATURE] * bool(is_alone or _NAMES_TEMPERATURE.search(name))
    forms += [_RATE] * (not _NAMES_TEMPERATURE.search(name))
    labelled = re.compile(r"\b(?:units?|uom|einheit)\b\"?\s*[=:,;\t][\s,;\"]*([^,;\t\"]+)", re.I)
    labels = [m[1].strip() for line in general if is_alone and (m := labelled.search(line))]
    for found in (
        _mentioned(about_it, [_TEMPERATURE, _RATE]),
        [unit for rest in about_it if is_unit(unit := rest.strip(' \t"()[]')) and unit != "1"],
        [label for label in labels if is_unit(label) and label != "1"],
        _mentioned(general, forms),
    ):
        if len(set(found)) == 1:
            return found[0]
    return None


def _mentioned(lines: Sequence[str], forms: Sequence[re.Pattern[str]]) -> list[str]:
    """Returns the units in these lines, but for that of a figure, as in "set to 70 °F"."""
    return [
        match[0]
        for line in lines
        for form in forms
        for match in form.finditer(line)
        if not re.search(r"\d ?$", line[: match.start()])
    ]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text.replace("º", "°")).strip()
