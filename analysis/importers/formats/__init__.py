"""One file for each program's format."""
