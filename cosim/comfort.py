"""Predicted mean vote (PMV) as a function of air temperature and fan speed.

The form and the coefficients are those of Kalaimani, Jain, Keshav and Rosenberg (arXiv:1710.02064).
"""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class PmvModel:
    """PMV = temperature × T + fan_squared × v² + fan × v + constant, with T in °C and v in m/s."""

    temperature: float
    fan_squared: float
    fan: float
    constant: float

    def pmv(self, temperature: Any, fan: Any = 0.0) -> Any:
        """Takes numbers, arrays or Pyomo expressions."""
        cooling = self.fan_squared * fan**2 + self.fan * fan
        return self.temperature * temperature + cooling + self.constant

    def still_air_temperature(self, pmv: float) -> float:
        return (pmv - self.constant) / self.temperature


WINTER = PmvModel(temperature=0.2466, fan_squared=0.5810, fan=-1.4075, constant=-5.4668)
SUMMER = PmvModel(temperature=0.3684, fan_squared=0.7548, fan=-2.1438, constant=-9.2129)
