"""Exports a Modelica model with OpenModelica, as an FMI 2.0 Model Exchange FMU."""
