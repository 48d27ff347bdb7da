"""Weather and occupancy, from files or from seeded generators."""
