"""A test by checklist: its procedure, its folder, and each kind of step. No Qt."""
