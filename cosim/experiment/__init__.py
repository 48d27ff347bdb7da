"""Reads, validates and writes experiment files."""
