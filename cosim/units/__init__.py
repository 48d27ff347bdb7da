"""Units of measurement: one parser for FMUs, keys, controllers and file headers."""

from cosim.units.definitions import defined
from cosim.units.parser import difference, mismatch, parse, problem
from cosim.units.unit import BASES, Unit, conversion

__all__ = ["BASES", "Unit", "conversion", "defined", "difference", "mismatch", "parse", "problem"]
