"""The slots of the prediction horizon, which lie on the clock's multiples of their length."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.fmi.model import Array
from cosim.master.clock import Clock


@dataclass(frozen=True)
class Slots:
    """How the time ahead is divided."""

    clock: Clock
    length: float
    """In s."""
    count: int

    @property
    def period(self) -> int:
        """A slot's length in ticks."""
        return self.clock.ticks_in(self.length)

    @property
    def phase(self) -> int:
        """The ticks of the first slot that are gone at the start."""
        return self.clock.phase(self.period)

    @property
    def lookahead(self) -> float:
        """How far the last plan of a run looks past its end, in s."""
        return (self.count - 1) * self.length

    @property
    def numbers(self) -> range:
        """The slots as signal names count them, from 1."""
        return range(1, self.count + 1)


class Horizon:
    """The slots that lie ahead at some time. The first is what remains of the slot under way."""

    def __init__(self, slots: Slots, time: float) -> None:
        tick, period = slots.clock.ticks_in(time), slots.period
        self.now = time
        self._ends = np.arange(1, slots.count + 1) * period - (tick + slots.phase) % period
        self._starts = np.concatenate([[0], self._ends[:-1]])
        self.times = (tick + np.arange(self._ends[-1])) * slots.clock.step
        """The time of each base step in the horizon."""
        self.slot_times = self.times[self._starts]

    def means(self, samples: NDArray[Any]) -> Array:
        """Returns each slot's mean of samples at `times`, with the slots as the last axis."""
        sums = np.add.reduceat(samples.astype(float), self._starts)
        return np.asarray(sums.T / (self._ends - self._starts))
