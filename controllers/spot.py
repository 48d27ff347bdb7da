"""SPOT's reactive rule."""

import math
from dataclasses import asdict

from cosim.comfort import WINTER, PmvModel
from cosim.controller import Input, Output, Parameter

from .parameters import declare_group, read_group
from .seasons import Seasonal


class SpotController(Seasonal):
    """Heats a desk that is too cold, and fans one that is too warm.

    Args:
        comfort: Start values for the parameters `comfort.*`, which are the coefficients of
            `PmvModel`. By default those of winter.
        seasonal: Whether the band and the comfort model have second values for summer.
    """

    pmv_low: float = Parameter("1", "Lower edge of the occupant's band", start=-0.29)
    pmv_high: float = Parameter("1", "Upper edge of the occupant's band", start=0.21)
    fan_step: float = Parameter("m/s", "Distance between fan speeds", start=0.1)
    fan_max: float = Parameter("m/s", "Highest fan speed", start=1.0)

    T_desk: float = Input("degC", "Air temperature at the desk", start=21)
    occupancy: float = Input("1", "1 while the room is occupied")

    heater: float = Output("1", "1 while the heater is on")
    fan: float = Output("m/s", "Air speed from the fan")

    def __init__(self, comfort: dict[str, float] | None = None, seasonal: bool = False) -> None:
        model = PmvModel(**comfort) if comfort else WINTER
        declare_group(self, "comfort", PmvModel, starts=asdict(model))
        if seasonal:
            self.declare_summer("comfort.", "pmv_")

    def start(self) -> None:
        """Reads the comfort model, and lists the fan speeds below the highest."""
        self._seasons = [
            (read_group(values, "comfort", PmvModel), values["pmv_low"], values["pmv_high"])
            for values in self.values_by_season()
        ]
        count = math.ceil(self.fan_max / self.fan_step - 1e-9)
        self._lower_speeds = [round(level * self.fan_step, 9) for level in range(1, count)]

    def step(self, time: float, length: float) -> None:
        """Turns the heater on below the band, and above it the lowest sufficient fan speed."""
        self.heater = self.fan = 0.0
        if self.occupancy < 0.5:
            return
        comfort, low, high = self._seasons[self.season]
        in_still_air = comfort.pmv(self.T_desk)
        if in_still_air < low:
            self.heater = 1.0
        elif in_still_air > high:
            enough = (v for v in self._lower_speeds if comfort.pmv(self.T_desk, v) <= high)
            self.fan = next(enough, self.fan_max)
