"""Screening of strips by timing and shape, and the clusters of a whole record."""
