"""The model predictive controller of the central air handler."""

from time import perf_counter
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from cosim.controller import CLOCK_SLACK, Controller, Input, Output, Parameter

from .observer import Observer
from .settings import Settings
from .situation import Array, Commands, Situation, least_flows

_NO_FLOW = 1e-6  # m3/s; an interior-point solver never quite reaches zero
_MEMORY = 86400.0  # s, for who has borne discomfort


class Supervisor(Controller):
    """Plans the air handler over a horizon, and applies the first slot."""

    def __init__(self, **settings: Any) -> None:
        s = self._settings = TypeAdapter(Settings).validate_python(settings)
        rooms, spots = len(s.rooms), len(s.spot_rooms)
        middle_of_bands = float(np.mean([room.band for room in s.rooms]))
        neutral = s.comfort.still_air_temperature(middle_of_bands)
        self._neutral_supply = min(max(neutral, s.ahu.supply_min), s.ahu.supply_max)

        self.start_clock: float = Parameter("s", "Time of day when the time is zero")
        self.seed: float = Parameter("1", "Of the random starts")
        self.T: Array = Input("degC", "Room temperature", start=21, shape=(rooms,))
        self.excess: Array = Input("K", "Desk above room", shape=(spots,), difference=True)
        self.T_outdoor: Array = Input("degC", "Forecast, by slot", shape=(s.horizon,))
        self.occupancy: Array = Input("1", "Forecast, by room and slot", shape=(rooms, s.horizon))
        self.heat_weight: Array = Input("1", "Worth of heat", start=1, shape=(s.horizon,))
        self.electricity_weight: Array = Input(
            "1", "Worth of electricity", start=1, shape=(s.horizon,)
        )
        self.T_supply: float = Output("degC", "Supply temperature", start=self._neutral_supply)
        self.reuse: float = Output("1", "Share of return air in the supply")
        self.flow: Array = Output("m3/s", "Supply air to each zone", shape=(s.zones,))
        self.cost: float = Output("1", "The last plan's objective, or 0 if it failed")
        self.status: float = Output("1", "IPOPT's return code for it")
        self.iterations: float = Output("1", "The solver iterations that it took")
        self.seconds: float = Output("s", "The wall-clock time that it took")
        self.outside: Array = Output("1", "Its largest distance outside a band", shape=(rooms,))
        self.outside_at: Array = Output("s", "The time of that distance", shape=(rooms,))

    def start(self) -> None:
        from .planner import Planner  # CasADi is slow to import, and an export does not need it

        self._planner = Planner(self._settings, int(self.seed))
        self._observer = Observer(self._settings)
        self._behind = np.zeros((2, len(self._settings.rooms)))
        self._hold: int | None = None

    def step(self, time: float, length: float) -> None:
        s = self._settings
        slot = int((self.start_clock + time + CLOCK_SLACK) // s.period)
        hold, slots_into_hold = divmod(slot, s.slots_per_hold)
        new_hold, self._hold = hold != self._hold, hold
        self._observer.update(self.T, self.excess)
        now = Situation(
            T=self.T,
            excess=self.excess,
            T_outdoor=self.T_outdoor,
            occupancy=np.clip(self.occupancy, 0, 1),
            first_slot_seconds=length,
            slots_into_hold=slots_into_hold,
            supply_in_force=None if new_hold else self.T_supply,
            hours_behind=self._behind[0],
            pmv_hours_behind=self._behind[1],
            heat_weight=self.heat_weight,
            electricity_weight=self.electricity_weight,
            T_mass=self._observer.T_mass,
            disturbance=self._observer.disturbance,
        )
        began = perf_counter()
        attempt = self._planner.plan(now)
        self.seconds = perf_counter() - began
        self.cost, self.status, self.iterations = attempt.cost, attempt.status, attempt.iterations
        self.outside = attempt.outside.max(axis=1)
        self.outside_at = time + length + s.period * attempt.outside.argmax(axis=1)
        hours = now.occupancy[:, 0] * length / 3600
        self._behind = self._behind * np.exp(-length / _MEMORY) + [
            hours,
            hours * attempt.outside[:, 0],
        ]
        if not attempt.succeeded:
            fallback = "the last good plan" if attempt.commands else "the least flow of neutral air"
            self.warn(f"no plan was found, so {fallback} was applied")
        self._apply(now, attempt.commands)
        self._observer.remember(now, Commands(self.T_supply, self.reuse, self.flow))

    def _apply(self, now: Situation, commands: Commands | None) -> None:
        ahu, least = self._settings.ahu, least_flows(self._settings, now)[:, 0]
        supply, reuse, flow = commands or (self._neutral_supply, ahu.reuse_max, least)
        # The solver may pass a bound by its tolerance, and an old plan may predate an arrival.
        if now.supply_in_force is None:
            self.T_supply = float(np.clip(supply, ahu.supply_min, ahu.supply_max))
        self.reuse = float(np.clip(reuse, 0, ahu.reuse_max))
        extra = np.where(flow - least > _NO_FLOW, flow - least, 0.0)
        room_left = max(ahu.flow_max - least.sum(), 0.0)
        self.flow = least + (extra * room_left / extra.sum() if extra.sum() > room_left else extra)
