"""Finds, prepares and steps EnergyPlus. It knows nothing of cosim's own buildings."""
