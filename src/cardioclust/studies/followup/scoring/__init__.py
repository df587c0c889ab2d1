"""Patients left out of the fit, and the paper's tests on simulated sets."""
