"""Judging what a column or channel holds, and making a checked recording of it."""
