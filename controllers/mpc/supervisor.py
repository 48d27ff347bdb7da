"""The model predictive controller of the air handler and the thermostats."""

from time import perf_counter
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from cosim.controller import CLOCK_SLACK, Input, Output, Parameter

from ..parameters import declare_group
from ..seasons import Seasonal
from .observer import Observer
from .set_points import set_points
from .settings import GROUPS, Settings, Structure
from .situation import Array, Commands, Situation, least_flows, within_reach

_LEAD = 3600.0  # s; how far ahead the prediction is that a plan reports
_DISCOMFORT_MEMORY = 86400.0  # s; the time constant with which past discomfort is forgotten


class Supervisor(Seasonal):
    """Plans the air handler and the thermostats over a horizon, and applies the first slot.

    Every number is a parameter.

    Args:
        seasonal: Whether the comfort model and `room_control` have second values for summer.
        structure: The fields of `Structure`.
    """

    def __init__(self, seasonal: bool = False, **structure: Any) -> None:
        self._structure = TypeAdapter(Structure).validate_python(structure)
        rooms, slots = self._structure.rooms, self._structure.horizon
        spots, zones = len(self._structure.spot_rooms), len(self._structure.air_zones)
        thermostats = (len(self._structure.thermostat_rooms),)
        gains = len(self._structure.gain_rooms), slots

        for name, kind in GROUPS.items():
            members = self._structure.members(name)
            declare_group(self, name, kind, shape=() if members is None else (len(members),))
        self.start_clock: float = Parameter("s", "Time of day when the time is zero")
        self.seed: float = Parameter("1", "Seed of the random starts")
        self.T: Array = Input("degC", "Room temperature", start=21, shape=(rooms,))
        self.excess: Array = Input("K", "Desk above room", shape=(spots,), difference=True)
        self.T_outdoor: Array = Input("degC", "Outdoor temperature, by slot", shape=(slots,))
        self.occupancy: Array = Input("1", "Occupancy, by room and slot", shape=(rooms, slots))
        self.heat_weight: Array = Input("1", "Worth of heat", start=1, shape=(slots,))
        self.electricity_weight: Array = Input("1", "Worth of electricity", start=1, shape=(slots,))
        self.gain: Array = Input("kW", "Sun and daily gains, by room and slot", shape=gains)
        self.mass_gain: Array = Input("kW", "Sun on the mass, by room and slot", shape=gains)
        self.heat_energy: Array = Input("kJ", "Meter of the heat delivered", shape=thermostats)
        self.peak: float = Input("kW", "The run's electric peak so far")
        self.T_heat: Array = Output("degC", "Heating set point", start=18, shape=thermostats)
        self.T_cool: Array = Output("degC", "Cooling set point", start=28, shape=thermostats)
        self.T_supply: float = Output("degC", "Supply temperature", start=21)
        self.reuse: float = Output("1", "Share of return air in the supply")
        self.flow: Array = Output("m3/s", "Supply air to each zone", shape=(zones,))
        self.cost: float = Output("1", "The last plan's objective, or 0 if it failed")
        self.status: float = Output("1", "IPOPT's return code for the last plan")
        self.iterations: float = Output("1", "Solver iterations of the last plan")
        self.seconds: float = Output("s", "Wall-clock time of the last plan")
        self.outside: Array = Output("1", "Largest planned PMV outside the band", shape=(rooms,))
        self.outside_at: Array = Output("s", "The time of that distance", shape=(rooms,))
        self.power: float = Output("kW", "Power that the last plan expects in its first slot")
        self.ahead: float = Output("s", "The time, about an hour ahead, of T_ahead")
        self.T_ahead: Array = Output("degC", "Predicted room temperature", start=21, shape=(rooms,))
        if seasonal:
            self.declare_summer("comfort.", "room_control.")

    def start(self) -> None:
        """Reads the parameters, and loads or translates the problem."""
        from .planner import Planner  # CasADi is slow to import, and an export does not need it

        self._seasons = [Settings.from_values(self._structure, v) for v in self.values_by_season()]
        settings = self._settings = self._seasons[0]
        self._planner = Planner(settings, int(self.seed))
        self._observer = Observer(settings)
        self._past_hours = np.zeros(self._structure.rooms)
        self._past_pmv_hours = np.zeros(self._structure.rooms)
        self._hold: int | None = None
        self._flow_before: Array | None = None
        self._heat_before: Array | None = None
        self.T_supply = _neutral_supply(settings)

    def step(self, time: float, length: float) -> None:
        """Makes a plan from the measurements and forecasts, and outputs its first slot."""
        self._settings = self._planner.settings = self._seasons[self.season]
        period = self._settings.control.period
        slot = int((self.start_clock + time + CLOCK_SLACK) // period)
        hold, slots_into_hold = divmod(slot, self._structure.slots_per_hold)
        new_hold = hold != self._hold
        self._hold = hold
        self._observer.update(self.T, self.excess, self.heat_energy)
        now = Situation(
            T=self.T,
            excess=self.excess,
            T_outdoor=self.T_outdoor,
            occupancy=np.clip(self.occupancy, 0, 1),
            first_slot_seconds=length,
            slots_into_hold=slots_into_hold,
            supply_in_force=None if new_hold else self.T_supply,
            past_hours=self._past_hours,
            past_pmv_hours=self._past_pmv_hours,
            heat_weight=self.heat_weight,
            electricity_weight=self.electricity_weight,
            flow_before=self._flow_before,
            heat_before=self._heat_before,
            peak=self.peak,
            gain=self.gain,
            mass_gain=self.mass_gain,
            T_mass=self._observer.T_mass,
            disturbance=self._observer.disturbance,
        )
        began = perf_counter()
        attempt = self._planner.plan(now)
        self.seconds = perf_counter() - began
        self.cost, self.status, self.iterations = attempt.cost, attempt.status, attempt.iterations
        self.outside = attempt.outside.max(axis=1)
        self.outside_at = time + length + period * attempt.outside.argmax(axis=1)
        ahead = min(max(round(_LEAD / period), 1), self._structure.horizon) - 1
        self.power, self.ahead = attempt.power, time + length + period * ahead
        self.T_ahead = np.copy(self.T if attempt.T is None else attempt.T[:, ahead])
        hours = now.occupancy[:, 0] * length / 3600
        kept = np.exp(-length / _DISCOMFORT_MEMORY)
        self._past_hours = self._past_hours * kept + hours
        self._past_pmv_hours = self._past_pmv_hours * kept + hours * attempt.outside[:, 0]
        if not attempt.succeeded:
            self.warn(f"no plan was found, so {self._fallback(attempt.commands)}")
        self._apply(now, attempt.commands)
        if own := list(self._structure.thermostat_rooms):
            self.T_heat, self.T_cool = set_points(self._settings, now, attempt.first_slot)
            self._heat_before = attempt.first_slot.heat[own] if attempt.first_slot else None
        self._observer.remember(now, Commands(self.T_supply, self.reuse, self.flow))

    def _fallback(self, commands: Commands | None) -> str:
        air = "the last good plan" if commands else "the least flow of neutral air"
        parts = [f"{air} was applied"] if self._structure.air_zones else []
        if self._structure.thermostat_rooms:
            parts.append("the thermostats kept the bands")
        return " and ".join(parts)

    def _apply(self, now: Situation, commands: Commands | None) -> None:
        """Sets the outputs to the commands, or to safe ones, within the air handler's limits."""
        ahu, least = self._settings.ahu, least_flows(self._settings, now)[:, 0]
        supply, reuse, flow = commands or (_neutral_supply(self._settings), ahu.reuse_max, least)
        # The solver may pass a bound by its tolerance, and an old plan may predate an arrival.
        if now.supply_in_force is None:
            self.T_supply = float(np.clip(supply, ahu.supply_min, ahu.supply_max))
        self.reuse = float(np.clip(reuse, 0, ahu.reuse_max))
        self.flow = self._flow_before = within_reach(self._settings, flow, now.flow_before, least)


def _neutral_supply(settings: Settings) -> float:
    """Returns the allowed supply temperature nearest to the middle of the rooms' bands, in °C."""
    bands = np.column_stack([settings.room_control.pmv_low, settings.room_control.pmv_high])
    neutral = settings.comfort.still_air_temperature(float(bands.mean()))
    return float(np.clip(neutral, settings.ahu.supply_min, settings.ahu.supply_max))
