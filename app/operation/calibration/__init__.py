"""Putting a bench together, and calibrating its sensors and dials. No Qt."""
