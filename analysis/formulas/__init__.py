"""Channels that are worked out from others. A formula is parsed here, and never given to Python."""
