"""Where a crack starts, and where it goes."""
