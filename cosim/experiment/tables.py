"""The tables of an experiment file. The docstrings are the reference of keys.

Keys without a default here take theirs from the Modelica package.
"""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from cosim import comfort
from cosim.experiment.values import (
    Celsius,
    CelsiusBand,
    ClockTime,
    Duration,
    File,
    Fraction,
    Name,
    NamePair,
    NonNegative,
    PmvBand,
    Positive,
    Table,
)

Strategy = Literal["SA", "NS", "SU", "schedule", "schedule-SPOT"]
DateOrder = Literal["day-first", "month-first"]


class Run(Table):
    start: ClockTime = datetime(2013, 1, 15)
    """Local clock time of the first step. In summer the default is 2013-07-16."""
    duration: Duration = 86400.0
    """Length of the run, a whole number of steps."""
    step: Duration = 30.0
    """The master's base step."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Seed of the generated weather and presence, and of all else that is random."""
    initial_temperature: Celsius = 21.0
    """Of every room, °C. In summer the default is 24."""
    order: Literal["jacobi", "gauss-seidel"] = "jacobi"
    """Whether your plant FMUs all step on the values of a step's start, or each on the newest."""


class ReadingKeys(Table):
    date_order: DateOrder | None = None
    """How to read a date like 01/02/2013, where a data file leaves doubt."""
    timezone: str | None = None
    """The building's zone, such as `Europe/Vienna`, for times that carry an offset from UTC."""
    sheet: str | None = None
    """Of a workbook, where several hold data."""
    max_gap: Duration = 3 * 3600.0
    """The longest stretch of missing data that is bridged."""


class DataFile(ReadingKeys):
    file: File | None = None
    """The data file. Without one, the data is generated."""


class Weather(DataFile):
    column: str | None = None
    """The temperature column, where the file leaves doubt."""
    unit: Literal["degC", "degF", "K"] | None = None
    """Of the temperatures. By default the one in the header, or else °C."""


class Occupancy(DataFile):
    columns: list[str] | None = None
    """A column for each room, in the rooms' order. A room's own `occupancy` comes first."""
    threshold: Positive = 0.5
    """A room is occupied while its value is at least this."""
    log: bool | None = None
    """Whether the file has rows only for changes. By default, if its rows are uneven."""
    value_column: str | None = None
    """The presence column of a long table, where the file leaves doubt."""


class PmvCoefficients(Table):
    temperature: Positive
    """PMV per K."""
    fan_squared: float
    """PMV per (m/s)²."""
    fan: float
    """PMV per m/s."""
    constant: float
    """PMV at 0 °C in still air."""


class Season(Table):
    model: PmvCoefficients
    pmv: PmvBand
    """The band of an occupant whose room is laid out with a SPOT."""
    temperature: CelsiusBand
    """The band of a room laid out without a SPOT, °C."""


SEASONS = {
    "winter": {"model": asdict(comfort.WINTER), "pmv": [-0.29, 0.21], "temperature": [21, 23]},
    "summer": {"model": asdict(comfort.SUMMER), "pmv": [-0.7, 0], "temperature": [23, 25]},
}


class Comfort(Table):
    season: Literal["winter", "summer"] = "winter"
    """Which model and bands apply. The default is summer for a start from May to September."""
    limits: CelsiusBand = (18.0, 28.0)
    """The range that every room keeps at all times, °C."""
    tolerance: NonNegative = 0.05
    """How far outside its band, in PMV, a sample must be to count in `share`."""
    on_arrival: bool = False
    """Whether plans keep the band from the first occupied second."""
    winter: Season
    summer: Season

    @property
    def current(self) -> Season:
        return self.winter if self.season == "winter" else self.summer

    @property
    def pmv_model(self) -> comfort.PmvModel:
        return comfort.PmvModel(**self.current.model.model_dump())


class Control(Table):
    strategy: Strategy = "SA"
    """SA: SPOTs, and the plan knows. NS: no SPOTs. SU: SPOTs, and the plan does not know.
    The last two have a schedule in place of the plans."""
    baseline: Literal[Strategy, "none"] = "none"
    """A second strategy to run, against which the saving is reported."""
    period: Duration = 600.0
    """Time between plans, and the length of a slot."""
    horizon: Duration = 4 * 3600.0
    """How far a plan looks ahead, a whole number of slots."""
    penalty: Literal["linear", "product", "fair"] = "linear"
    """How distances outside the bands are priced."""
    objective: Literal["energy", "cost", "carbon"] = "energy"
    """What a plan minimises. `cost` needs `prices`, and `carbon` needs `emissions`."""
    weight: Positive = 1000.0
    """The penalty's weight W, in kWh per PMV-hour for `linear`."""
    limit_weight: Positive = 1000.0
    """The price of leaving `comfort.limits`, kWh per kelvin-hour."""
    discretization: Literal["trapezoidal", "euler"] = "trapezoidal"
    """The plan's prediction. `euler` is the paper's."""
    solver: Literal["ipopt", "cyipopt"] = "ipopt"
    """IPOPT from CasADi's wheel, or through the `cyipopt` extra."""
    starts: Literal["last-plan", "random"] = "last-plan"
    """Where the solver starts. `random` is the paper's method, and far slower."""
    random_starts: Annotated[int, Field(ge=1, le=10**4)] = 15
    """How many, if they are random. `run.seed` seeds them."""
    max_iterations: Annotated[int, Field(ge=1, le=10**6)] = 500
    """IPOPT's budget for one solve."""
    estimate_disturbance: Literal["auto", "always", "never"] = "auto"
    """Whether the plan allows for heat that its model misses. `auto` does in rooms that have a
    `model` or come from your components."""
    disturbance_time: Duration = 1800.0
    """The time constant of that estimate."""
    interface: Literal["auto", "fmu", "direct"] = "auto"
    """Whether Python controllers run as FMUs. `auto` does so wherever PythonFMU has a binary."""


class Ahu(Table):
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
    heating_efficiency: Positive
    """Heat delivered per energy drawn."""
    cooling_efficiency: Positive
    """Heat removed per energy drawn."""
    fan_coefficient: NonNegative
    """Fan power per squared flow, kW/(m³/s)²."""


class Physics(Table):
    capacity: Positive
    """Heat capacity C of a room of size 1, kJ/K."""
    envelope: NonNegative
    """Conductance α₀ to the outdoors at size 1, kW/K."""
    load: NonNegative
    """Internal load d while occupied at size 1, kW."""
    air_density: Positive
    """ρ, kg/m³."""
    air_heat_capacity: Positive
    """σ, kJ/(kg K)."""
    desk_capacity: Positive
    """Heat capacity of a desk region, kJ/K."""
    desk_conductance: Positive
    """Conductance αᵣ from a desk region to its room, kW/K."""
    heat_return: NonNegative
    """κ, the share of a desk region's loss that reaches the room. 1 conserves energy."""
    desk_gain: Fraction
    """φ, the share of the load that falls in the desk region where a SPOT is installed."""


class Spot(Table):
    period: Duration = 30.0
    """Time between SPOT's decisions. By default `run.step`, if that does not divide 30 s."""
    heater_power: NonNegative
    """Q, kW."""
    fan_power: NonNegative
    """kW per m/s."""
    fan_max: Annotated[float, Field(ge=0, le=10)] = 1.0
    """Highest air speed, m/s."""
    fan_step: Annotated[float, Field(ge=0.001)] = 0.1
    """Distance between fan speeds, m/s."""


class RoomModel(Table):
    capacity: Positive
    """kJ/K, of the whole room. `cosim identify` writes this table."""
    envelope: NonNegative
    """To the outdoors, kW/K."""
    load: NonNegative
    """While occupied, kW."""
    mass_capacity: Positive | None = None
    """Of a hidden mass, such as heavy walls, kJ/K. Without it there is none."""
    mass_conductance: NonNegative = 0.0
    """From the room to the mass, kW/K."""
    mass_envelope: NonNegative = 0.0
    """From the mass to the outdoors, kW/K."""


class Room(Table):
    name: Name
    """The first part of the room's signals."""
    spot: bool = False
    """Whether the room is laid out with a SPOT. Under NS none is installed."""
    size: Positive = 1.0
    """Multiplies capacity, envelope and load, and sets the room's share of its zone's flow."""
    pmv: PmvBand | None = None
    """The room's own band, in PMV."""
    temperature: CelsiusBand | None = None
    """The room's own band, in °C. Give this or `pmv`."""
    occupancy: str | None = None
    """The presence column. By default the room's name."""
    use: Literal["office", "meeting"] = "office"
    """The pattern of generated presence."""
    model: RoomModel | None = None
    """What the supervisor believes of the room. By default `physics`, times `size`."""


class Wall(Table):
    between: NamePair
    """Two rooms of the zone."""
    conductance: NonNegative
    """kW/K."""


class Zone(Table):
    name: Name
    """The first part of the zone's signals."""
    rooms: Annotated[list[Room], Field(min_length=1)]
    walls: list[Wall] = Field(default_factory=list)
