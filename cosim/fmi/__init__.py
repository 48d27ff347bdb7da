"""Loads FMUs and calls them in the order that the standard allows."""
