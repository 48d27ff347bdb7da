"""Expands an experiment's zones into components. Only this module sees the whole experiment."""

from collections.abc import Iterator, Sequence
from functools import cache

from cosim.building import boundary, gains, native, signals
from cosim.building.demand import demand_meter, plans_for_demand
from cosim.building.description import describe
from cosim.building.equipment import equipment_meters
from cosim.building.forecasts import occupancy_forecaster, weather_forecaster
from cosim.building.formulas import formulas
from cosim.building.limits import limit_notes
from cosim.building.modelled_rooms import modelled_rooms
from cosim.building.plant import plant
from cosim.building.schedule import schedule
from cosim.building.seasons import calendar_source, season_notes
from cosim.building.spot import spot_controllers
from cosim.building.sun import Sun
from cosim.building.supervisor import supervisor
from cosim.building.takeover import is_swapped, takeover_notes
from cosim.building.weights import mean_rate, weights
from cosim.components import caller
from cosim.components.caller import Control
from cosim.components.configured import BuiltInSignals
from cosim.components.factory import Factory
from cosim.components.forecasts import Forecaster, forecast_subject
from cosim.components.horizon import Slots
from cosim.components.source import Source
from cosim.components.takeover import Takeover
from cosim.experiment.control import RATES_OF_OBJECTIVE
from cosim.experiment.schema import Experiment
from cosim.inputs.series import DAY, WEATHER_SIGNALS, Weather, Window
from cosim.master.system import Column, Component


class Outdoors:
    """What is built into an experiment without zones: the weather, if a component reads it.

    Args:
        experiment: The experiment.
        slots: Those of its forecasts.
    """

    def __init__(self, experiment: Experiment, slots: Slots) -> None:
        self._experiment, self._slots = experiment, slots
        self.signals = BuiltInSignals()
        self.commands: dict[str, Control] = {}
        self.sources: list[Source] = []
        self.weather: Weather | None = None
        """With the site, once it is read. Its times count from the start of the warm-up."""
        self.readable: set[str] = set()
        """Signals that a caller can read, although no component or column needs them."""

    def released(
        self, components: list[Component], controls: Sequence[str]
    ) -> tuple[list[Component], list[str]]:
        """Returns the user's components without inputs that the strategy leaves open, and notes."""
        return components, []

    def forecasters(self, takeover: Takeover, tables: Sequence[Source]) -> list[Forecaster]:
        """Completes `sources`, and returns their forecasters with the user's tables laid over."""
        run, names = self._experiment.run, WEATHER_SIGNALS.keys() - takeover.owners.keys()
        looks_ahead = any(forecast_subject(signal) in names for signal in takeover.read)
        if not looks_ahead and not names & takeover.read:
            return []
        window = self._window(self._slots.lookahead if looks_ahead else 0)
        self.weather = boundary.weather_over(self._experiment.weather, window, run.seed)
        self.sources = [boundary.weather_source(self.weather).starting_earlier(run.warm_up)]
        return [self._weather_forecaster(self.sources[0].overlaid(tables))]

    def components(
        self, takeover: Takeover, tables: Sequence[Source], factory: Factory
    ) -> Iterator[Component]:
        """Yields the built-in components, including any that turn out not to be needed."""
        yield from (source.component() for source in self.sources)

    def columns(self, takeover: Takeover) -> list[Column]:
        """Returns the built-in columns of the time series."""
        return [Column(signal, [signal]) for source in self.sources for signal in source.units]

    def notes(self, takeover: Takeover) -> Iterator[str]:
        """Yields what the expansion assumes. Raises InputError for a takeover that cannot work."""
        yield from ()

    def sun(self, takeover: Takeover, tables: Sequence[Source]) -> Sun:
        """Returns the sun over the run. Raises InputError if it is not known ahead."""
        assert self.weather is not None
        return gains.sun_over_the_run(
            self.weather, [self.sources[0], *tables], takeover, self._slots
        )

    def _window(self, lookahead: float) -> Window:
        clock = self._slots.clock
        start, duration = clock.date_at(-clock.warm_up), clock.warm_up + clock.duration
        return Window(start, duration, lookahead, timezone=self._experiment.timezone)

    def _weather_forecaster(self, truth: Source) -> Forecaster:
        keys, seed = self._experiment.forecast, self._experiment.run.seed
        return weather_forecaster(truth, keys, self._slots.clock, seed)


class Expansion(Outdoors):
    """What is built into an experiment with zones: boundary conditions, plant and controllers."""

    def __init__(self, experiment: Experiment, slots: Slots) -> None:
        super().__init__(experiment, slots)
        run, forecast = experiment.run, experiment.forecast
        self.building = describe(experiment)
        self._gains: list[Source] = []
        self._is_native = experiment.control.strategy == "native"
        window = self._window(slots.lookahead)
        history = forecast.history + DAY if forecast.occupancy == "learned" else 0.0
        self.weather = boundary.weather_over(experiment.weather, window, run.seed)
        self.sources = [
            boundary.weather_source(self.weather),
            boundary.occupancy_source(
                experiment.occupancy,
                self.building.rooms,
                window,
                history,
                run.seed,
                experiment.weather.file,
            ),
        ]
        if self.building.in_summer:
            self.sources.append(calendar_source(window.start, experiment.comfort.summer_months))
        if experiment.rates:
            self.sources.append(boundary.rate_source(experiment.rates, window))
        self.sources = [source.starting_earlier(run.warm_up) for source in self.sources]
        self.signals = signals.built_in_signals(self.building, self.sources)
        self.commands = signals.commands(self.building)
        self.readable = {f"{room.name}.heat" for room in self.building.thermostat_rooms}

    def released(
        self, components: list[Component], controls: Sequence[str]
    ) -> tuple[list[Component], list[str]]:
        """Returns the user's components without inputs that the strategy leaves open, and notes."""
        if not self._is_native:
            return components, []
        return native.released(self.building, components, controls)

    def forecasters(self, takeover: Takeover, tables: Sequence[Source]) -> list[Forecaster]:
        """Returns the forecasters of `sources` and the gains, with the user's tables laid over."""
        self._gains = self._gain_sources(takeover, tables)
        keys, seed = self._experiment.forecast, self._experiment.run.seed
        weather, occupancy, *others = (source.overlaid(tables) for source in self.sources)
        return [
            self._weather_forecaster(weather),
            occupancy_forecaster(occupancy, keys, self.building.rooms, self._slots, seed),
            *map(Forecaster, others),
            *(Forecaster(source.overlaid(tables)) for source in self._gains),
        ]

    def _gain_sources(self, takeover: Takeover, tables: Sequence[Source]) -> list[Source]:
        sun = cache(lambda: self.sun(takeover, tables))
        sources = gains.sun_through_windows(self.building, sun)
        plans = self._experiment.control.strategy in ("SA", "NS", "SU")
        if plans or any(room.follows_model for room in self.building.rooms):
            sources += gains.expected_gains(self.building, sun, self._slots.clock)
        return sources

    def components(
        self, takeover: Takeover, tables: Sequence[Source], factory: Factory
    ) -> Iterator[Component]:
        """Yields the built-in components, including any that turn out not to be needed."""
        building, clock, control = self.building, self._slots.clock, self._experiment.control
        yield from super().components(takeover, tables, factory)
        yield from (source.component() for source in self._gains)
        rate = 1.0
        if table := RATES_OF_OBJECTIVE.get(control.objective):
            rates = self.sources[-1].overlaid(tables)
            rate = mean_rate(table, rates, self._slots)
            yield weights(table, rates, self._slots)
        if plans_for_demand(building, control):
            yield demand_meter(building, takeover, clock)
        yield from formulas(building, self.signals.units, clock.ticks)
        if building.thermostat_rooms:
            yield from equipment_meters(building, takeover, clock.ticks)
        yield from spot_controllers(building, clock, factory)
        if self._needs_central_control(takeover):
            if control.strategy.startswith("schedule"):
                yield schedule(building, self._experiment.schedule, clock, factory)
            else:
                seed = self._experiment.run.seed
                yield supervisor(building, control, self._slots, seed, takeover, factory, rate)
        modelled = [r for r in building.rooms if r.follows_model and not is_swapped(r, takeover)]
        yield from modelled_rooms(building, modelled, clock.step)
        yield from plant(building, takeover, factory)

    def columns(self, takeover: Takeover) -> list[Column]:
        """Returns the built-in columns of the time series."""
        columns = signals.recorded_columns(self.building, self.sources, takeover.owners)
        commands = signals.central_commands(self.building).keys() if self._is_native else set()
        absent = commands - takeover.owners.keys()
        return [column for column in columns if column.name not in absent]

    def notes(self, takeover: Takeover) -> Iterator[str]:
        """Yields what the expansion assumes. Raises InputError for a takeover that cannot work."""
        takeover.refuse_stray_outputs(self.signals.units)
        run = self._experiment.run
        yield from season_notes(self._experiment.comfort, run.start, run.duration)
        yield from takeover_notes(self.building, takeover)
        yield from limit_notes(self.building, self._experiment.control, takeover)

    def _needs_central_control(self, takeover: Takeover) -> bool:
        if self._is_native:
            return False
        open_inputs = takeover.read - takeover.owners.keys()
        consulted = any(signal.startswith("supervisor.") for signal in open_inputs)
        warming_up = self._slots.clock.warm_up and caller.NAME in takeover.names
        return consulted or bool(
            warming_up or signals.central_commands(self.building).keys() - takeover.owners
        )
