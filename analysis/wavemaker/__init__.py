"""Designing a wedge's motion for a wanted sea, and learning its gain."""
