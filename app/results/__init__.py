"""From paths to numbers, with no instruments: opening runs, verdicts across runs, and reports."""
