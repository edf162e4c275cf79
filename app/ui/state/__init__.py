"""What the window's parts share: the test under way, its results, and preferences."""
