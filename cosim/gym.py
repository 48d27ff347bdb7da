"""A Gymnasium environment over a `Simulation`. It needs the `gym` extra."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cosim.errors import InputError
from cosim.simulation import Simulation, seconds_in

try:
    import gymnasium
except ImportError as error:
    raise ImportError("cosim.gym needs Gymnasium. Install cosim's `gym` extra.") from error

__all__ = ["Env", "Step"]

Vector = NDArray[np.float32]
_LARGEST = float(np.finfo(np.float32).max)


@dataclass(frozen=True)
class Step:
    """What a reward function is given.

    Attributes:
        totals: How much each of `Simulation.totals` grew in the step.
        read: Returns a signal's value at the step's end, as `Simulation.read` does.
    """

    totals: Mapping[str, float]
    read: Callable[[str], float]


class Env(gymnasium.Env[Vector, Vector]):
    """An experiment as a Gymnasium environment, whose episode is one run.

    Args:
        file: An experiment file.
        actions: The signals that an action sets, in order, each with its lowest and highest value.
        observations: The signals of an observation, in order. `"forecast.<signal>"` stands for one
            value per slot of the horizon.
        period: The length of a step, as seconds or as text. One base step by default.
        reward: A function from a `Step` to its reward. By default, minus the step's kWh and its
            PMV-hours times `control.weight`.
        overrides: Values for dotted keys of the experiment.

    Attributes:
        simulation: The `Simulation` underneath, whose `result` gives the episode's result.

    Raises:
        InputError: The file, a signal or a range was refused.
    """

    def __init__(
        self,
        file: str | os.PathLike[str],
        actions: Mapping[str, tuple[float, float]],
        observations: Sequence[str],
        period: str | float | None = None,
        reward: Callable[[Step], float] | None = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        self._low, self._high = _ranges(actions)
        self._actions = list(actions)
        self._observations = [observations] if isinstance(observations, str) else list(observations)
        self._period = None if period is None else seconds_in(period, "period")
        self._reward = reward or (lambda step: -step.totals["objective"])
        self._seed: dict[str, int] = {}
        self.simulation = Simulation(file, self._actions, overrides)
        try:
            self._totals = self.simulation.totals
            if not self._totals and reward is None:
                raise InputError("An experiment without zones has no default reward. Give one.")
            shape = self._observe().shape
        except BaseException:
            self.close()
            raise
        self.action_space = gymnasium.spaces.Box(*np.array([self._low, self._high], np.float32))
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, shape)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Starts a new episode, and returns its first observation and `{"time": 0.0}`.

        Args:
            seed: Becomes `run.seed`, which chooses the generated weather and occupancy, for this
                episode and the later ones.
            options: Values for dotted keys of the experiment, for this episode alone.
        """
        super().reset(seed=seed)
        if seed is not None:
            self._seed = {"run.seed": seed}
        self.simulation.reset(self._seed | (options or {}))
        self._totals = self.simulation.totals
        return self._observe(), {"time": self.simulation.time}

    def step(self, action: ArrayLike) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Applies an action for one period, or for what remains of the run.

        Args:
            action: A value for each of `actions`. One outside its range is clipped to it.

        Returns:
            The observation, the reward, False for `terminated`, whether the run is over as
            `truncated`, and an info with the `time` in s and the step's `totals`.

        Raises:
            InputError: The action has the wrong length or a NaN, or the episode is over.
            RunError: A component failed.
        """
        simulation, values = self.simulation, np.asarray(action, float).ravel()
        if len(values) != len(self._actions) or not np.isfinite(values).all():
            raise InputError(
                f"An action should have a finite number for each of {', '.join(self._actions)}, "
                f"and is {action!r}."
            )
        clipped = values.clip(self._low, self._high).tolist()
        duration = self._period and min(self._period, simulation.duration - simulation.time)
        simulation.step(dict(zip(self._actions, clipped, strict=True)), duration)
        before, self._totals = self._totals, simulation.totals
        totals = {name: value - before[name] for name, value in self._totals.items()}
        reward = float(self._reward(Step(totals, simulation.read)))
        return self._observe(), reward, False, simulation.done, {"time": simulation.time, **totals}

    def close(self) -> None:
        """Closes the simulation."""
        self.simulation.close()

    def _observe(self) -> Vector:
        values: list[float] = []
        for name in self._observations:
            if name.startswith("forecast.") and not name.endswith("]"):
                values.extend(self.simulation.forecast(name.removeprefix("forecast.")))
            else:
                values.append(self.simulation.read(name))
        return np.array(values, np.float32)


def _ranges(actions: Mapping[str, tuple[float, float]]) -> NDArray[np.float64]:
    """Returns the lows and the highs."""
    try:
        ranges = np.array([actions[name] for name in actions], float).reshape(len(actions), 2).T
        if ranges.size and np.isfinite(ranges).all() and (ranges[0] <= ranges[1]).all():
            return ranges
    except (TypeError, ValueError):
        pass
    raise InputError(
        'actions should give each signal a finite range, such as {"offices.flow": (0, 2)}.'
    )
