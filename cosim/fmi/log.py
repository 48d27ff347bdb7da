"""What a model says in one use: kept for its log file, for notes and for the cause of a failure."""

import re
import textwrap
from collections import Counter, deque

OK, WARNING, DISCARD, ERROR, FATAL = range(5)
_LEVELS = {WARNING: "warning", DISCARD: "discard", ERROR: "error", FATAL: "fatal"}
_PRINTED_PROBLEM = re.compile(r"^\w+ +\| (warning|error) +\|(.*(?:\n\| .*)*)", re.MULTILINE)
"""How OpenModelica's FMUs print a violated assertion, which they do not log."""


class Excerpt:
    """The first and the last `size` characters of a text that arrives in parts."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._first: list[str] = []
        self._last: deque[str] = deque()
        self._first_length = self._last_length = self._left_out = 0

    def add(self, text: str) -> None:
        """Appends a part."""
        if room := self._size - self._first_length:
            self._first.append(text[:room])
            self._first_length += len(self._first[-1])
            text = text[room:]
        if text:
            self._last.append(text)
            self._last_length += len(text)
        while (excess := self._last_length - self._size) > 0:
            oldest = self._last.popleft()
            if len(oldest) > excess:
                self._last.appendleft(oldest[excess:])
            self._last_length -= min(excess, len(oldest))
            self._left_out += min(excess, len(oldest))

    def __str__(self) -> str:
        gap = f"\n[{self._left_out} characters are left out here]\n" if self._left_out else ""
        return "".join([*self._first, gap, *self._last])


class Log:
    """A model's messages, within fixed bounds.

    Attributes:
        text: All messages in their order, for the log file.
        warnings: The first distinct warnings, with their counts.
        has_failed: Whether the model has failed, so that its errors are told as the cause.
    """

    KEPT_LINES = 8
    KEPT_WARNINGS = 20
    KEPT_CHARACTERS = 2**19
    WARNING_LENGTH = 240

    def __init__(self) -> None:
        self.text = Excerpt(self.KEPT_CHARACTERS)
        self.warnings: Counter[str] = Counter()
        self.error_count = 0
        self.has_failed = False
        self._lines: deque[str] = deque(maxlen=self.KEPT_LINES)
        self._error_lines: deque[str] = deque(maxlen=self.KEPT_LINES)
        self._errors: Counter[str] = Counter()
        self._past_the_limit = 0
        self._warning_is_explained = False

    def add(self, message: str, status: int = OK) -> None:
        """Records a message with its FMI status."""
        lines = [line for line in message.splitlines() if line.strip()]
        if not lines:
            return
        self._lines.extend(lines)
        if status == OK:
            self.text.add(message.rstrip() + "\n")
            return
        self.text.add(f"[{_LEVELS.get(status, status)}] {message.rstrip()}\n")
        self._warning_is_explained = True
        if status >= ERROR:
            self._error_lines.extend(lines)
            self.error_count += 1
        counts = self.warnings if status == WARNING else self._errors
        text = textwrap.shorten(message, self.WARNING_LENGTH, placeholder=" …")
        if text in counts or len(counts) < self.KEPT_WARNINGS:
            counts[text] += 1
        else:
            self._past_the_limit += 1

    def add_printed(self, text: str) -> None:
        """Records what the model has printed, and the warnings and errors that are marked in it."""
        position = 0
        for problem in _PRINTED_PROBLEM.finditer(text):
            self.add(text[position : problem.start()])
            message = re.sub(r"\n[| ]+", " ", problem[2]).strip()
            self.add(message, WARNING if problem[1] == "warning" else ERROR)
            position = problem.end() + 1
        self.add(text[position:])

    def add_warning_status(self, function: str) -> None:
        """Records that a function returned the status warning, unless a message has said why."""
        if not self._warning_is_explained:
            self.add(
                f"{function} returned the status warning, and logged no warning. "
                "With debug_logging = true, its log file may say why",
                WARNING,
            )
        self._warning_is_explained = False

    def notes(self) -> dict[str, int]:
        """Returns the warnings, and the errors after which the model went on, with their counts."""
        notes = dict(self.warnings)
        if not self.has_failed:
            notes |= {f"it logged an error: {text}": n for text, n in self._errors.items()}
        if self._past_the_limit:
            notes[f"{self._past_the_limit} more warnings or errors; see its log file"] = 1
        return notes

    def last_lines(self) -> list[str]:
        """Returns the last lines, after the last errors, which some FMUs bury under statistics."""
        return [*(line for line in self._error_lines if line not in self._lines), *self._lines]
