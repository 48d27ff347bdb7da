"""Turns Modelica models and Python controllers into FMI 2.0 Co-Simulation FMUs."""
