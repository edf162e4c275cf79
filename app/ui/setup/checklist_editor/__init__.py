"""Reading and editing a checklist."""
