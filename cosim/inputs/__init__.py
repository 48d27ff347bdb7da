"""Weather and presence, from files or from seeded generators."""
