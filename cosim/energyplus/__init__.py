"""Finds, prepares and steps EnergyPlus. It knows nothing of cosim's own buildings."""

SUFFIXES = (".idf", ".expidf", ".epjson")
"""Those of a model's file."""
