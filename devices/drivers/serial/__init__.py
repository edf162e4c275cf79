"""Instruments on a serial port."""
