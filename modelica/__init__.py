"""The Modelica package, installed as data."""
