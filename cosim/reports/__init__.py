"""Draws the HTML reports."""
