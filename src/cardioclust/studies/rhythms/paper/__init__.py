"""Pseudo Wigner-Ville parameters on a supervised self-organising map."""
