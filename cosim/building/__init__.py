"""Turns zones and rooms into components, and measures comfort and energy."""
