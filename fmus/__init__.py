"""The catalog of built-in FMUs, installed as data."""
