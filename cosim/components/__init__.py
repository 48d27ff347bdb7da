"""Turns FMUs, Modelica models, controllers and tables into components."""
