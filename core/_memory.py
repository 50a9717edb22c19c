"""The memory that the size limits are set to fit."""

MOST_BYTES = 12e9
