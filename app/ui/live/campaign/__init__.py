"""Planning a campaign, and watching it run."""
