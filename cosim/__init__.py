"""FMI co-simulation for building control."""
