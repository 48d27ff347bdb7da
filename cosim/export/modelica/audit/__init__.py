"""Accepts rumoca's flat model only as far as the source text bears it out."""
