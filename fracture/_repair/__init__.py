"""What a repair does to a cracked structure: stop holes and bolted splices."""
