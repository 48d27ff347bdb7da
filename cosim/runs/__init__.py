"""Assembles an experiment, and records one run of it."""
