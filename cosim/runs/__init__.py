"""Takes an experiment from its file to its result folder."""
