"""SPOT's reactive rule."""

import math

from cosim.comfort import WINTER, PmvModel
from cosim.controller import Controller, Input, Output, Parameter


class SpotController(Controller):
    """Heats a desk that is too cold, and fans one that is too warm."""

    pmv_low: float = Parameter("1", "Lower edge of the occupant's band", start=-0.29)
    pmv_high: float = Parameter("1", "Upper edge of the occupant's band", start=0.21)
    fan_step: float = Parameter("m/s", "Distance between fan speeds", start=0.1)
    fan_max: float = Parameter("m/s", "Highest fan speed", start=1.0)

    T_desk: float = Input("degC", "Air temperature at the desk", start=21)
    occupancy: float = Input("1", "1 while the room is occupied")

    heater: float = Output("1", "1 while the heater is on")
    fan: float = Output("m/s", "Air speed from the fan")

    def __init__(self, comfort: dict[str, float] | None = None) -> None:
        self._comfort = PmvModel(**comfort) if comfort else WINTER

    def start(self) -> None:
        count = math.ceil(self.fan_max / self.fan_step - 1e-9)
        self._lower_speeds = [round(level * self.fan_step, 9) for level in range(1, count)]

    def step(self, time: float, length: float) -> None:
        self.heater = self.fan = 0.0
        if self.occupancy < 0.5:
            return
        in_still_air = self._comfort.pmv(self.T_desk)
        if in_still_air < self.pmv_low:
            self.heater = 1.0
        elif in_still_air > self.pmv_high:
            self.fan = next(filter(self._cools_enough, self._lower_speeds), self.fan_max)

    def _cools_enough(self, speed: float) -> bool:
        return bool(self._comfort.pmv(self.T_desk, speed) <= self.pmv_high)
