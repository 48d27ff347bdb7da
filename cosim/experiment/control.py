"""The `[control]` and `[schedule]` tables."""

from typing import Annotated, Literal

from pydantic import Field

from cosim.experiment.values import Duration, Hours, NonNegative, Positive, Table

Strategy = Literal["SA", "NS", "SU", "schedule", "schedule-SPOT", "native"]
RATES_OF_OBJECTIVE = {"cost": "prices", "carbon": "emissions"}


class Control(Table):
    """The control strategy, and how the supervisor plans."""

    strategy: Strategy = "SA"
    """SA: SPOTs, and the plan knows. NS: no SPOTs. SU: SPOTs, and the plan does not know.
    The next two have a schedule in place of the plans. `native` has no SPOTs, and leaves the
    building to the controls in your components."""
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
    move_weight: NonNegative = 0.0
    """The price of a move, kWh per kW by which a room's own heating or cooling changes from one
    slot to the next. A zone's flow counts as the heat that it carries at 10 K."""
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

    @property
    def slots(self) -> int:
        """The number of slots in the horizon."""
        return round(self.horizon / self.period)


class Schedule(Table):
    """The rule-based controller of the strategies `schedule` and `schedule-SPOT`."""

    hours: Hours = (7.0, 19.0)
    """In which the bands and the least flow hold. Outside them, only `comfort.limits` do."""
    weekends: bool = False
    """Whether Saturday and Sunday have those hours too."""
    warm_up: Annotated[float, Field(ge=0, le=12)] = 1.0
    """How many hours earlier it starts for the bands."""
    margin: NonNegative = 0.15
    """How far inside a band the set points lie, K."""
    spot_offset: NonNegative = 0.5
    """How much wider they are where every room of a zone has a SPOT, K."""
    gain: Positive = 0.4
    """Of each zone's flow controller, m³/s per K and per unit of `size`."""
    integral_time: Duration = 1800.0
    """Of that controller."""
