"""The path that a crack finds for itself."""
