"""A campaign: a table of runs, checked, run, judged and resumed. No Qt."""
