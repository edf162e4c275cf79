"""The main window, its header and its menus."""
