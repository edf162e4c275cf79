"""Running a test, without Qt: the session, checklists, campaigns and calibration."""
