"""Visits planned for a whole register of details."""
