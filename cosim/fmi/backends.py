"""Chooses the class that drives an FMU in this process."""

from cosim.fmi.co_simulation import Fmi2CoSimulation, Fmi3CoSimulation
from cosim.fmi.model import Model
from cosim.fmi.package import Blueprint
from cosim.fmi.pyfmi_backend import PyFmiCoSimulation


def in_process(blueprint: Blueprint, backend: str = "fmpy") -> Model:
    """Returns a model that runs the FMU in this process, through "fmpy" or "pyfmi"."""
    if backend == "pyfmi":
        return PyFmiCoSimulation(blueprint)
    if blueprint.kind == "model-exchange":
        from cosim.fmi.model_exchange import ModelExchange  # loads SUNDIALS

        return ModelExchange(blueprint)
    return (Fmi2CoSimulation if blueprint.version == 2 else Fmi3CoSimulation)(blueprint)
