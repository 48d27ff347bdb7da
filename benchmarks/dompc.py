"""do-mpc on the problems of a winter day of scenario 3, with its default solver settings."""

import warnings
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from time import perf_counter
from typing import Any

import casadi as ca
import numpy as np

from benchmarks.days import WINTER, day, problems_of
from benchmarks.figure import Figure
from cosim.controllers.mpc.planner import Planner
from cosim.controllers.mpc.settings import Settings
from cosim.controllers.mpc.situation import Situation, hold_of_slots, least_flows

# It warns of its optional parts, and CasADi warns of how it uses NumPy.
with warnings.catch_warnings(action="ignore"):
    import do_mpc
warnings.filterwarnings("ignore", category=FutureWarning)


class DoMpcPlanner:
    """The default problem without walls, restated as do-mpc wants it: stage by stage."""

    def __init__(self, s: Settings) -> None:
        self._settings, rooms, spots = s, len(s.rooms), len(s.spot_rooms)
        model = do_mpc.model.Model("discrete")
        sizes = {
            "_x": {"T": rooms, "excess": spots, "held": 1},
            "_u": {"supply": 1, "reuse": 1, "flow": s.zones, "heater": spots, "fan": spots}
            | {"heating": 1, "cooling": 1, "outside": rooms, "past_limit": rooms},
            "_tvp": {"T_outdoor": 1, "occupancy": rooms, "moves": 1, "flow_low": s.zones},
        }
        for kind, variables in sizes.items():
            for name, size in variables.items():
                model.set_variable(kind, name, (size, 1))
        for name, value in self._next_state(model)[0].items():
            model.set_rhs(name, value)
        model.setup()

        mpc = self._mpc = do_mpc.controller.MPC(model)
        mpc.set_param(n_horizon=s.horizon, t_step=s.period, store_full_solution=False)
        mpc.settings.supress_ipopt_output()
        cost, at_most_zero = self._stage(model)
        mpc.set_objective(mterm=ca.DM(0), lterm=cost)
        mpc.set_rterm(flow=np.zeros((s.zones, 1)))
        mpc.set_nl_cons("rows", at_most_zero, ub=0)
        for name in sizes["_u"]:
            mpc.bounds["lower", "_u", name] = s.ahu.supply_min if name == "supply" else 0
        highest = {"supply": s.ahu.supply_max, "reuse": s.ahu.reuse_max, "fan": s.desk.fan_max}
        for name, value in highest.items():
            mpc.bounds["upper", "_u", name] = value
        self._forecast = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: self._forecast)
        mpc.setup()
        self._started = False

    def _each(self, attribute: str) -> Any:
        return ca.DM([getattr(room, attribute) for room in self._settings.rooms])

    def _in_rooms(self, of_spots: Any) -> Any:
        s = self._settings
        return ca.sparsify(ca.DM(np.eye(len(s.rooms))[:, s.spot_rooms])) @ of_spots

    def _next_state(self, model: Any) -> tuple[dict[str, Any], Any]:
        """And the rooms' mean temperatures over the slot."""
        s, each, x, u, given = self._settings, self._each, model.x, model.u, model.tvp
        supply = given["moves"] * u["supply"] + (1 - given["moves"]) * x["held"]
        heating = s.desk.heater_power * u["heater"]
        settled, decay = (
            heating / s.desk.conductance,
            s.period * s.desk.conductance / s.desk.capacity,
        )
        excess = settled + (x["excess"] - settled) * np.exp(-decay)
        loss = heating - s.desk.capacity * (excess - x["excess"]) / s.period
        air = s.air_heat * each("flow_share") * u["flow"][[room.zone for room in s.rooms]]
        inertia = 2 * each("capacity") / s.period
        drive = each("envelope") * given["T_outdoor"] + air * supply
        drive += each("load") * given["occupancy"] + each("heat_return") * self._in_rooms(loss)
        during = (inertia * x["T"] + drive) / (inertia + each("envelope") + air)
        return {"T": 2 * during - x["T"], "excess": excess, "held": supply}, during

    def _stage(self, model: Any) -> tuple[Any, Any]:
        s, ahu, u, given = self._settings, self._settings.ahu, model.u, model.tvp
        (after, during), flow = self._next_state(model), ca.sum1(u["flow"])
        mixed = u["reuse"] * ca.sum1(during) / len(s.rooms) + (1 - u["reuse"]) * given["T_outdoor"]
        coil = s.air_heat * flow * (after["held"] - mixed)
        pmv = s.comfort.pmv(after["T"] + self._in_rooms(after["excess"]), self._in_rooms(u["fan"]))
        band, present = self._each("band"), given["occupancy"] > 0
        rate = (
            u["heating"] / ahu.heating_efficiency
            + u["cooling"] / ahu.cooling_efficiency
            + ahu.fan_coefficient * flow**2
            + ca.sum1(s.desk.heater_power * u["heater"] + s.desk.fan_power * u["fan"])
            + ca.sum1(s.weight * u["outside"] + s.limit_weight * u["past_limit"])
        )
        return rate * s.period / 3600, ca.vertcat(
            coil - u["heating"],
            -coil - u["cooling"],
            flow - ahu.flow_max,
            given["flow_low"] - u["flow"],
            u["heater"] - given["occupancy"][s.spot_rooms],
            present * (band[:, 0] - pmv) - u["outside"],
            present * (pmv - band[:, 1]) - u["outside"],
            s.limits[0] - after["T"] - u["past_limit"],
            after["T"] - s.limits[1] - u["past_limit"],
        )

    def cost(self, now: Situation) -> float:
        """NaN if the solve fails."""
        s, mpc = self._settings, self._mpc
        moves = np.diff(hold_of_slots(s, now), prepend=-1 if now.supply_in_force is None else 0)
        slots = np.vstack([now.T_outdoor, now.occupancy, moves, least_flows(s, now)]).T
        self._forecast.master = ca.DM(np.vstack([slots, slots[-1]]).ravel())
        state = np.concatenate([now.T, now.excess, [now.supply_in_force or s.ahu.supply_min]])
        if not self._started:
            mpc.x0, mpc.u0["supply"] = state, (s.ahu.supply_min + s.ahu.supply_max) / 2
            mpc.set_initial_guess()
            self._started = True
        mpc.make_step(state)
        cost = mpc.S.get_function("nlp_f")(mpc.opt_x_num, mpc.opt_p_num)
        return float(cost) if mpc.solver_stats["success"] else np.nan


def measure(folder: Path) -> Iterator[Figure]:
    settings, situations, _ = problems_of(folder / "day", day(WINTER))
    planner = Planner(settings)
    costs, seconds = [], []
    for cost in (DoMpcPlanner(settings).cost, lambda now: planner.plan(now).cost):
        began = perf_counter()
        costs.append(np.array([cost(now) for now in situations]))
        seconds.append(perf_counter() - began)
    (theirs, ours), name = costs, f"do-mpc {version('do-mpc')}"
    solved = np.isfinite(theirs)
    detail = f"{seconds[0]:.1f} s against {seconds[1]:.1f} s"
    yield Figure(f"planning time, {name} / default", seconds[0] / seconds[1], detail, at_least=1)
    detail = f"it failed on {(~solved).sum()} of {len(solved)}"
    yield Figure(f"cost, {name} / default", theirs[solved].sum() / ours[solved].sum(), detail)
    # Where both find the same optimum, the two statements of the problem must agree.
    gap = np.median(np.abs(theirs - ours)[solved])
    yield Figure("median difference in cost, kWh", gap, at_most=0.01)
