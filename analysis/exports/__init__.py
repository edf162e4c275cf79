"""Samples and tables for other programs."""
