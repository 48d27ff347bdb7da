"""The tables of the built-in plant: `[ahu]`, `[physics]` and `[spot]`."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from cosim.experiment.values import Celsius, Duration, Fraction, NonNegative, Positive, Table

KILO = 1000.0


@dataclass(frozen=True)
class InModelica:
    """Marks a key as a parameter of a class of the Spot package, which also gives its default."""

    model: str
    parameter: str
    scale: float = 1.0
    """SI units per unit of the key."""


class Ahu(Table):
    """The air handling unit (AHU)."""

    supply_min: Celsius = 12.0
    """Lowest supply temperature, °C."""
    supply_max: Celsius = 30.0
    """Highest supply temperature, °C."""
    supply_hold: Duration = 3600.0
    """The supply temperature moves only at multiples of this on the clock."""
    reuse_max: Fraction = 0.8
    """Highest share of return air in the supply."""
    flow_min: NonNegative = 0.236
    """Least flow to a zone in use, m³/s."""
    flow_max: Positive = 4.5
    """Highest flow to all zones together, m³/s."""
    flow_ramp: Positive | None = None
    """The most that a plan changes a zone's flow from one slot to the next, m³/s."""
    heating_max: NonNegative | None = None
    """The most that a plan lets `power.heating` draw, kW. Rooms' own equipment counts too."""
    cooling_max: NonNegative | None = None
    """The same for `power.cooling`."""
    heating_efficiency: Annotated[Positive, InModelica("AirHandler", "eta_heating")]
    """Heat delivered per energy drawn."""
    cooling_efficiency: Annotated[Positive, InModelica("AirHandler", "eta_cooling")]
    """Heat removed per energy drawn."""
    fan_coefficient: Annotated[NonNegative, InModelica("AirHandler", "k_fan", KILO)]
    """Fan power per squared flow, kW/(m³/s)²."""


class Physics(Table):
    """The thermal properties of rooms, desk regions and air."""

    capacity: Annotated[Positive, InModelica("Room", "C", KILO)]
    """Heat capacity C of a room of size 1, kJ/K."""
    envelope: Annotated[NonNegative, InModelica("Room", "G", KILO)]
    """Conductance α₀ to the outdoors at size 1, kW/K."""
    load: Annotated[NonNegative, InModelica("Room", "Q_flow_load", KILO)]
    """Internal load d while occupied at size 1, kW."""
    air_density: Annotated[Positive, InModelica("AirHandler", "rho")]
    """ρ, kg/m³."""
    air_heat_capacity: Annotated[
        Positive, InModelica("Room", "cp", KILO), InModelica("AirHandler", "cp", KILO)
    ]
    """σ, kJ/(kg K)."""
    desk_capacity: Annotated[Positive, InModelica("SpotRegion", "C", KILO)]
    """Heat capacity of a desk region, kJ/K."""
    desk_conductance: Annotated[Positive, InModelica("SpotRegion", "G", KILO)]
    """Conductance αᵣ from a desk region to its room, kW/K."""
    heat_return: Annotated[NonNegative, InModelica("SpotRegion", "heatReturn")]
    """κ, the share of a desk region's loss that reaches the room. 1 conserves energy."""
    desk_gain: Annotated[Fraction, InModelica("Room", "deskGain")]
    """φ, the share of the load that falls in the desk region where a SPOT is installed."""


class Spot(Table):
    """The heater and fan at a desk."""

    period: Duration = 30.0
    """Time between SPOT's decisions. By default `run.step`, if that does not divide 30 s."""
    heater_power: Annotated[NonNegative, InModelica("SpotRegion", "P_heater", KILO)]
    """Q, kW."""
    fan_power: Annotated[NonNegative, InModelica("SpotRegion", "k_fan", KILO)]
    """kW per m/s."""
    fan_max: Annotated[float, Field(ge=0, le=10)] = 1.0
    """Highest air speed, m/s."""
    fan_step: Annotated[float, Field(ge=0.001)] = 0.1
    """Distance between fan speeds, m/s."""
