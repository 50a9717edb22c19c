"""The life and the reliability that a repair buys."""
