"""An example controller, which thermostat.toml uses."""

from cosim import Controller, Input, Output, Parameter


class Thermostat(Controller):
    """Switches a desk heater with a dead band, so that it does not chatter."""

    set_point = Parameter("degC", start=21.5)
    dead_band = Parameter("K", start=0.6, difference=True)
    T = Input("degC")
    occupied = Input("1")
    heater = Output("1")

    def step(self, time: float, length: float) -> None:
        """Heats an occupied desk until it passes the dead band's upper edge."""
        edge = self.set_point + (0.5 if self.heater else -0.5) * self.dead_band
        self.heater = float(self.occupied and self.T < edge)
