"""A measured figure and its target."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    detail: str = ""
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        limits = (("at least", self.at_least), ("at most", self.at_most))
        target = ", ".join(f"{word} {limit:g}" for word, limit in limits if math.isfinite(limit))
        verdict = f"  [{target}: {'met' if self.met else 'MISSED'}]" if target else ""
        return (
            f"{self.what}: {self.value:.5g}"
            + (f" ({self.detail})" if self.detail else "")
            + verdict
        )
