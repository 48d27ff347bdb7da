"""Smoke tests: `cosim check` and `cosim doctor`."""
