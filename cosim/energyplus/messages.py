"""What EnergyPlus writes into its error file."""

import re
from dataclasses import dataclass
from pathlib import Path

ERROR_FILE = "eplusout.err"
_MARKED = re.compile(r"\s*\*\*\s*(Warning|Severe|Fatal|~~~)\s*\*\*\s*(.*)")
_QUOTED_MESSAGES, _QUOTED_LINES = 4, 4


@dataclass(frozen=True)
class Message:
    """A warning or an error, with the lines that continue it."""

    level: str
    """Warning, Severe or Fatal."""
    lines: list[str]

    @property
    def text(self) -> str:
        """All of it, on one line."""
        return " ".join(self.lines)


def read_messages(folder: Path) -> list[Message]:
    """Returns the messages of the run in a folder."""
    path = folder / ERROR_FILE
    messages: list[Message] = []
    for line in path.read_text(errors="replace").splitlines() if path.exists() else ():
        if not (marked := _MARKED.match(line)):
            continue
        if marked[1] != "~~~":
            messages.append(Message(marked[1], [marked[2].strip()]))
        elif messages:
            messages[-1].lines.append(marked[2].strip())
    return messages


def errors(messages: list[Message]) -> list[Message]:
    """Returns the severe and the fatal ones."""
    return [message for message in messages if message.level != "Warning"]


def quoted(messages: list[Message]) -> str:
    """Returns the first few messages and the last, as lines to follow a sentence."""
    lines = []
    for message in messages[:-1][: _QUOTED_MESSAGES - 1] + messages[-1:]:
        first, *rest = message.lines[:_QUOTED_LINES]
        lines += [f"** {message.level} ** {first}", *(f"  {line}" for line in rest)]
    if (more := len(messages) - _QUOTED_MESSAGES) > 0:
        lines.append(f"({more} more are left out)")
    return "".join(f"\n  {line}" for line in lines)
