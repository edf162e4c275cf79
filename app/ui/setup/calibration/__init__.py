"""Fitting lines to known points: sensors, dials, and whatever a rig adds."""
