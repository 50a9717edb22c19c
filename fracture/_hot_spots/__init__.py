"""Where a crack is likely to start."""
