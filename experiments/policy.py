"""Steps a simple policy through scenario 3, and compares it with the supervisor."""

from pathlib import Path

import cosim

EXPERIMENT = Path(__file__).with_name("s3.toml")
ZONES = {"offices": [f"office{n}" for n in range(1, 6)], "meeting": ["boardroom"]}
CONTROLS = ["ahu.T_supply", "ahu.reuse", "offices.flow", "meeting.flow"]


def policy(sim: cosim.Simulation) -> dict[str, float]:
    """Blows warm air in proportion to how cold a zone is, from an hour before it is used."""
    commands = {"ahu.T_supply": 30.0, "ahu.reuse": 0.8}
    for zone, rooms in ZONES.items():
        in_use_soon = any(sim.forecast(f"{room}.occupancy")[:6].any() for room in rooms)
        set_point, least_flow = (22.0, 0.236) if in_use_soon else (18.8, 0.0)
        coldest = min(sim.read(f"{room}.T") for room in rooms)
        flow = 0.25 * len(rooms) * (set_point - coldest)
        commands[f"{zone}.flow"] = min(max(flow, least_flow), 2.25)
    return commands


with cosim.Simulation(EXPERIMENT, controls=CONTROLS) as sim:
    while not sim.done:
        sim.step(policy(sim), "10min")
    mine = sim.result()

with cosim.Simulation(EXPERIMENT) as sim:  # without controls, the supervisor is in charge
    sim.step(duration=sim.duration)
    supervised = sim.result()

for name, result in (("policy", mine), ("supervisor", supervised)):
    energy, share = result.summary["energy_kwh"]["total"], result.summary["discomfort"]["share"]
    print(f"{name}: {energy:.1f} kWh, {share:.1%} of occupied time out of band")
