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
    """The default problem without walls, stage by stage as do-mpc wants it.

    It calls nothing of `cosim.thermal`, so that equal costs are an independent check.
    """

    def __init__(self, s: Settings) -> None:
        self._settings, rooms, spots = s, s.structure.rooms, len(s.structure.spot_rooms)
        model = do_mpc.model.Model("discrete")
        sizes = {
            "_x": {"T": rooms, "excess": spots, "held": 1},
            "_u": {
                "supply": 1,
                "reuse": 1,
                "flow": s.structure.zones,
                "heater": spots,
                "fan": spots,
            }
            | {"heating": 1, "cooling": 1, "outside": rooms, "past_limit": rooms},
            "_tvp": {"T_outdoor": 1, "occupancy": rooms, "moves": 1, "flow_low": s.structure.zones},
        }
        for kind, variables in sizes.items():
            for name, size in variables.items():
                model.set_variable(kind, name, (size, 1))
        for name, value in self._next_state(model)[0].items():
            model.set_rhs(name, value)
        model.setup()

        mpc = self._mpc = do_mpc.controller.MPC(model)
        mpc.set_param(
            n_horizon=s.structure.horizon, t_step=s.control.period, store_full_solution=False
        )
        mpc.settings.supress_ipopt_output()
        cost, at_most_zero = self._stage(model)
        mpc.set_objective(mterm=ca.DM(0), lterm=cost)
        mpc.set_rterm(flow=np.zeros((s.structure.zones, 1)))
        mpc.set_nl_cons("rows", at_most_zero, ub=0)
        for name in sizes["_u"]:
            mpc.bounds["lower", "_u", name] = s.ahu.supply_min if name == "supply" else 0
        highest = {"supply": s.ahu.supply_max, "reuse": s.ahu.reuse_max, "fan": s.spot.fan_max}
        for name, value in highest.items():
            mpc.bounds["upper", "_u", name] = value
        self._forecast = mpc.get_tvp_template()
        mpc.set_tvp_fun(lambda _: self._forecast)
        mpc.setup()
        self._started = False

    def _each(self, attribute: str) -> Any:
        return ca.DM((vars(self._settings.room) | vars(self._settings.room_control))[attribute])

    def _in_rooms(self, of_spots: Any) -> Any:
        s = self._settings
        return (
            ca.sparsify(ca.DM(np.eye(s.structure.rooms)[:, list(s.structure.spot_rooms)]))
            @ of_spots
        )

    def _next_state(self, model: Any) -> tuple[dict[str, Any], Any]:
        """Returns the state at a slot's end, and the rooms' mean temperatures over the slot."""
        s, each, x, u, given = self._settings, self._each, model.x, model.u, model.tvp
        supply = given["moves"] * u["supply"] + (1 - given["moves"]) * x["held"]
        heating = s.desk.heater_power * u["heater"]
        settled, decay = (
            heating / s.desk.conductance,
            s.control.period * s.desk.conductance / s.desk.capacity,
        )
        excess = settled + (x["excess"] - settled) * np.exp(-decay)
        loss = heating - s.desk.capacity * (excess - x["excess"]) / s.control.period
        air = (
            s.air.volumetric_heat_capacity
            * each("flow_share")
            * u["flow"][list(s.structure.zone_of_room)]
        )
        inertia = 2 * each("capacity") / s.control.period
        drive = each("envelope") * given["T_outdoor"] + air * supply
        drive += each("load") * given["occupancy"] + each("heat_return") * self._in_rooms(loss)
        during = (inertia * x["T"] + drive) / (inertia + each("envelope") + air)
        return {"T": 2 * during - x["T"], "excess": excess, "held": supply}, during

    def _stage(self, model: Any) -> tuple[Any, Any]:
        """Returns a slot's cost, and the rows that must be at most zero."""
        s, ahu, u, given = self._settings, self._settings.ahu, model.u, model.tvp
        (after, during), flow = self._next_state(model), ca.sum1(u["flow"])
        mixed = (
            u["reuse"] * ca.sum1(during) / s.structure.rooms + (1 - u["reuse"]) * given["T_outdoor"]
        )
        coil = s.air.volumetric_heat_capacity * flow * (after["held"] - mixed)
        pmv = s.comfort.pmv(after["T"] + self._in_rooms(after["excess"]), self._in_rooms(u["fan"]))
        occupied = given["occupancy"] > 0
        rate = (
            u["heating"] / ahu.heating_efficiency
            + u["cooling"] / ahu.cooling_efficiency
            + ahu.fan_coefficient * flow**2
            + ca.sum1(s.desk.heater_power * u["heater"] + s.spot.fan_power * u["fan"])
            + ca.sum1(s.control.weight * u["outside"] + s.control.limit_weight * u["past_limit"])
        )
        return rate * s.control.period / 3600, ca.vertcat(
            coil - u["heating"],
            -coil - u["cooling"],
            flow - ahu.flow_max,
            given["flow_low"] - u["flow"],
            u["heater"] - given["occupancy"][list(s.structure.spot_rooms)],
            occupied * (self._each("pmv_low") - pmv) - u["outside"],
            occupied * (pmv - self._each("pmv_high")) - u["outside"],
            s.control.T_min - after["T"] - u["past_limit"],
            after["T"] - s.control.T_max - u["past_limit"],
        )

    def cost(self, now: Situation) -> float:
        """Solves one problem, and returns its cost, or NaN if the solve fails."""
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
    """Yields do-mpc's time and cost over those of the default planner."""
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
