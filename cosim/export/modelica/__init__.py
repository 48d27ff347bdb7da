"""Translates a Modelica model to C: flatten, scalarise, solve, generate."""
