"""The boundaries of the waves of each beat."""
