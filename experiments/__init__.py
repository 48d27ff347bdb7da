"""The example experiments, installed as data."""
