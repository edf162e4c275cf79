"""What everything else is written in: fields, units, uncertainty, runs, results and errors."""
