"""Loads a Python controller, and presents it as an FMI slave."""
