"""The three commands on the models that come with the `energyplus` extra.

`python -m benchmarks.offices` prints the table of docs/energyplus.md, and takes another EPW file
as its argument. With `--all`, it says for each model whether the commands work.
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
from importlib import resources
from pathlib import Path

import cosim

DATA = Path(str(resources.files("pyenergyplus"))) / "data"
WEATHER = {
    "Chicago": DATA / "weather/USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw",
    "Denver": DATA / "weather/USA_CO_Denver-Aurora-Buckley.AFB.724695_TMY3.epw",
}
OFFICES = {size: f"RefBldg{size.title()}OfficeNew2004_Chicago.idf" for size in ("small", "medium")}
# With how many hours daylight saving brings the working day forward, by the run's clock.
WEEKS = {"January": ("2013-01-14", 0), "July": ("2013-07-15", 1)}
STRATEGIES = ("native", "schedule", "NS", "SA")


class Stopped(Exception):
    pass


def command(*arguments: object) -> None:
    words = [sys.executable, "-m", "cosim", *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True)
    if done.returncode:
        raise Stopped(f"{arguments[0]} ends with status {done.returncode}: {done.stderr.strip()}")


def fitted(model: Path, weather: Path, folder: Path, *options: str) -> Path:
    command("init", folder, "--from", model, "--weather", weather)
    command("identify", folder / "building.toml", "--out", folder / "fitted.toml", *options)
    return folder / "fitted.toml"


def print_table(weather: Path, folder: Path) -> None:
    print("| office | week | strategy | gas | electricity | of it SPOT | saving | Kh | failed |")
    for size, name in OFFICES.items():
        file = fitted(DATA / "model" / name, weather, folder / size)
        hours = tomllib.loads(file.read_text())["schedule"]["hours"]
        for week, (start, saved) in WEEKS.items():
            dates = {"run.start": start, "schedule.hours": [hour - saved for hour in hours]}
            for strategy in STRATEGIES:
                keys = dates | {"control.strategy": strategy, "control.baseline": "none"}
                summary = cosim.run(file, folder / size / f"{week} {strategy}", keys).summary
                energy, carriers = summary["energy_kwh"], summary["carrier_kwh"]
                if strategy == "native":
                    native = energy["total"]
                print(
                    f"| {size} | {week} | {strategy} | {carriers['heat']:.0f} "
                    f"| {carriers['electricity']:.0f} "
                    f"| {energy['spot_heater'] + energy['spot_fan']:.0f} "
                    f"| {1 - energy['total'] / native:.1%} "
                    f"| {summary['discomfort']['kelvin_hours']:.2f} "
                    f"| {summary['mpc'].get('failures', 0)} |",
                    flush=True,
                )


def try_all(folder: Path) -> None:
    """The offices run unedited. The others, some with over 100 zones, run for a morning."""
    models = (DATA / "model").glob("*.idf")
    for model in sorted(models, key=lambda m: ("Office" not in m.name, m.stat().st_size)):
        place, is_office = folder / model.stem, "Office" in model.name
        briefly = [] if is_office else ["--duration", "2d", "--set", "run.warm_up=0s"]
        morning = [] if is_office else ["--set", "run.start=2013-01-14T06:00"]
        morning += [] if is_office else ["--set", "run.duration=3h"]
        try:
            file = fitted(model, WEATHER[model.stem.rpartition("_")[2]], place, *briefly)
            command("run", file, "--out", place / "result", *morning)
        except Stopped as cause:
            print(f"{model.stem}: {cause}", flush=True)
            continue
        summary = cosim.load(place / "result").summary
        failures = summary["mpc"]["failures"]
        print(f"{model.stem}: {summary['savings_percent']:.0f}%, {failures} failed", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("weather", nargs="?", type=Path, default=WEATHER["Chicago"])
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--out", type=Path, help="A new folder in which to keep the results.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        if options.all:
            try_all(options.out or Path(temporary))
        else:
            print_table(options.weather, options.out or Path(temporary))
