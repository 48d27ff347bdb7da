"""Fits the supervisor's room models to the plant."""
