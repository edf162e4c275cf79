"""Rows of text to columns of numbers."""
