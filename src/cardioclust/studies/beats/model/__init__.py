"""Fitting the shipped network that labels beats."""
