"""Gives a controller a second set of some parameters, for summer."""

from collections.abc import Mapping
from typing import Any

from cosim.controller import Controller, Declaration, Input

_PREFIX = "summer."


class Seasonal(Controller):
    """A controller whose comfort can change with the season."""

    is_summer: float = 0.0

    def declare_summer(self, *prefixes: str) -> None:
        """Declares the input `is_summer`, and `summer.<name>` for parameters that start so."""
        for name, declared in (dict(vars(type(self))) | vars(self)).items():
            if isinstance(declared, Declaration) and name.startswith(prefixes):
                setattr(self, _PREFIX + name, declared)
        self.is_summer = Input("1", "1 while the parameters summer.* apply")

    def values_by_season(self) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
        """Returns the attributes as they are, and as they are in summer."""
        values = vars(self)
        summer = {n.removeprefix(_PREFIX): v for n, v in values.items() if n.startswith(_PREFIX)}
        return values, values | summer

    @property
    def season(self) -> int:
        """The index into `values_by_season` that applies now."""
        return int(self.is_summer >= 0.5)
