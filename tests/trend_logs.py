"""Logs of a heavy, sunny room under a thermostat, simulated without any of cosim."""

import numpy as np
import pandas as pd
from pvlib.irradiance import erbs, get_total_irradiance
from pvlib.location import Location

CAPACITY, ENVELOPE, LOAD = 1200.0, 0.035, 0.3
MASS, INNER, OUTER = 15000.0, 0.4, 0.03
HEAT_LOSS = ENVELOPE + 1 / (1 / INNER + 1 / OUTER)
SOUTH, MASS_SUN_SHARE = 3.0, 0.6
EXPERIMENT = """
weather = { latitude = 48.2, longitude = 16.4, utc_offset = 1 }
zones = [{ name = "west", equipment = "thermostats", rooms = [{ name = "office" }] }]
"""


def trend_log(seed=0, days=21, noise=0.1, minutes=10, means=True, unknown=0.0, ideal=False):
    """Returns a log with a row every few `minutes`, from which the ninth day is lost.

    The heat is each row's mean, or else a reading. `unknown` is the spread of unlogged heat in kW.
    The thermostat is proportional, or else `ideal`.
    """
    random = np.random.default_rng(seed)
    times = pd.date_range("2024-02-05", periods=days * 1440, freq="min", tz="Etc/GMT-1")
    hours, count = np.arange(len(times)) / 60, len(times)

    def wandering(spacing):
        knots = np.arange(0, hours[-1] + spacing, spacing)
        return np.interp(hours, knots, random.normal(size=len(knots)))

    T_outdoor = 3 + 4 * np.cos(2 * np.pi * (hours - 15) / 24) + 3 * wandering(36)
    sun = Location(48.2, 16.4).get_solarposition(times)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    clearness = np.clip(0.5 + 0.2 * wandering(20) + 0.1 * wandering(2), 0.1, 0.78)
    ghi = 1400 * clearness * np.maximum(np.cos(np.radians(zenith)), 0)
    parts = erbs(ghi, zenith, times.day_of_year.to_numpy())
    on_wall = get_total_irradiance(
        90, 180, zenith, azimuth, parts["dni"], ghi, parts["dhi"], albedo=0.2
    )["poa_global"]
    at_work = (times.day_of_week < 5) & (hours % 24 >= 7) & (hours % 24 < 18)
    occupied = at_work & (hours % 24 >= 8) & np.repeat(random.random(count // 60) < 0.7, 60)
    gain, other = SOUTH * on_wall / 1000, LOAD * occupied + unknown * wandering(1)
    T, T_mass, rows = 19.0, 17.0, np.empty((count, 2))
    for k in range(count):
        into_mass = INNER * (T - T_mass)
        free = ENVELOPE * (T_outdoor[k] - T) - into_mass + (1 - MASS_SUN_SHARE) * gain[k] + other[k]
        below = (21 if at_work[k] else 17) - T
        heat = min(max(below * CAPACITY / 60 - free if ideal else 2 * below, 0), 3)
        rows[k] = T, heat
        T += 60 / CAPACITY * (free + heat)
        T_mass += (
            60 / MASS * (into_mass + OUTER * (T_outdoor[k] - T_mass) + MASS_SUN_SHARE * gain[k])
        )
    heat = rows[:, 1].reshape(-1, minutes).mean(axis=1) if means else rows[::minutes, 1]
    columns = {
        "office.T [degC]": rows[::minutes, 0] + random.normal(0, noise, len(heat)),
        "office.heat [kW]": heat * random.normal(1, noise / 5, len(heat)),
        "office.occupancy": occupied[::minutes].astype(int),
        "outdoor.T [degC]": T_outdoor[::minutes] + random.normal(0, 2 * noise, len(heat)),
        "outdoor.ghi [W/m2]": ghi[::minutes],
    }
    log = pd.DataFrame(columns, times[::minutes].tz_localize(None).rename("time")).round(3)
    return log[log.index.day != 13]
