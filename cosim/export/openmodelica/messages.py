"""Reads what omc reports."""

import re
from dataclasses import dataclass

_START = re.compile(
    r"^(?:\[(?P<file>.*?):(?P<line>\d+):\d+-\d+:\d+:\w+\] )?"
    r"(?P<level>Error|Warning|Notification): ",
    re.MULTILINE,
)
_CONSEQUENCES = ("Error occurred while flattening", "Failed to load package", "Internal error")
_MOST_ERRORS = 5


@dataclass(frozen=True)
class Message:
    """An error, a warning or a notification."""

    level: str
    text: str
    place: str = ""
    """`file:line`, if it concerns Modelica code."""

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


def read_messages(report: str) -> list[Message]:
    """Splits the text of `getErrorString()` into its messages, without repeats."""
    starts = list(_START.finditer(report))
    ends = [start.start() for start in starts[1:]] + [len(report)]
    messages = []
    for start, end in zip(starts, ends, strict=False):
        # omc is written in Modelica too, and names its own files.
        located = start["file"] and "OMCompiler/" not in start["file"]
        place = f"{start['file']}:{start['line']}" if located else ""
        messages.append(Message(start["level"], report[start.end() : end].strip(), place))
    return list(dict.fromkeys(messages))


def causes(messages: list[Message]) -> list[str]:
    """Returns the errors that say what is wrong, without those that only follow from them."""
    errors = [message for message in messages if message.level == "Error"]
    first = [error for error in errors if not error.text.startswith(_CONSEQUENCES)] or errors
    return [str(error) for error in first[:_MOST_ERRORS]]
