"""The bench editor: instruments, channels and controls, with no file to edit."""
