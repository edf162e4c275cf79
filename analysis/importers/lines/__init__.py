"""The one reader of printed lines, for a live port and for saved logs. Start at `reader.py`."""
