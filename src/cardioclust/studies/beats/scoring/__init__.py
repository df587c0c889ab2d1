"""Strips, beats and clusters against the reference."""
