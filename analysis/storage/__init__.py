"""What is kept on disk: the run folder, its journal and recovery, edits, and whole-file writes."""
