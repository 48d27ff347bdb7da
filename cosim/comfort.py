"""Predicted mean vote (PMV) as a function of air temperature and fan speed.

The form and the coefficients are those of Kalaimani, Jain, Keshav and Rosenberg (arXiv:1710.02064).
"""

from dataclasses import dataclass

from cosim.quantities import Value, quantity


@dataclass(frozen=True)
class PmvModel:
    """PMV = temperature × T + fan_squared × v² + fan × v + constant, with T in °C and v in m/s."""

    temperature: Value = quantity("1/K", "PMV per degree of air temperature")
    fan_squared: Value = quantity("s2/m2", "PMV per squared air speed")
    fan: Value = quantity("s/m", "PMV per air speed")
    constant: Value = quantity("1", "PMV at 0 degC in still air")

    def pmv(self, temperature: Value, fan: Value = 0.0) -> Value:
        """Returns the PMV at an air temperature in °C and an air speed in m/s.

        It takes numbers, arrays or Pyomo expressions.
        """
        cooling = self.fan_squared * fan**2 + self.fan * fan
        return self.temperature * temperature + cooling + self.constant

    def still_air_temperature(self, pmv: float) -> float:
        """Returns the temperature, in °C, at which still air has this PMV."""
        return float((pmv - self.constant) / self.temperature)


WINTER = PmvModel(temperature=0.2466, fan_squared=0.5810, fan=-1.4075, constant=-5.4668)
SUMMER = PmvModel(temperature=0.3684, fan_squared=0.7548, fan=-2.1438, constant=-9.2129)
