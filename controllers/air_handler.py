"""What the controllers know of the air handler."""

from dataclasses import dataclass

from cosim.quantities import Value, quantity


@dataclass(frozen=True)
class AirHandlerLimits:
    """The range of the air handler's commands."""

    supply_min: Value = quantity("degC", "Lowest supply temperature")
    supply_max: Value = quantity("degC", "Highest supply temperature")
    reuse_max: Value = quantity("1", "Highest share of return air in the supply")
    flow_min: Value = quantity("m3/s", "Least flow to a zone in use")
    flow_max: Value = quantity("m3/s", "Highest flow to all zones together")


@dataclass(frozen=True)
class AirHandler(AirHandlerLimits):
    """The air handler's limits, and the power that it draws."""

    heating_efficiency: Value = quantity("1", "Heat delivered per energy drawn")
    cooling_efficiency: Value = quantity("1", "Heat removed per energy drawn")
    fan_coefficient: Value = quantity("kW.s2/m6", "Fan power per squared flow")
