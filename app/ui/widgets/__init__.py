"""Widgets that every view and plugin builds from."""
