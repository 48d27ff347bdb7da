"""Tells the user how a build is getting on."""

import math
import sys
from time import monotonic

_INTERVAL = 10.0  # s


class Progress:
    """Prints a line to standard error when a build begins, and then now and again."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._shown = -math.inf

    def show(self, stage: str) -> None:
        """Prints the stage, unless a line has just been printed."""
        if monotonic() > self._shown + _INTERVAL:
            self._shown = monotonic()
            print(f"Building {self.name} with OpenModelica: {stage}", file=sys.stderr, flush=True)
