"""Calibrated change points in cleaned intervals, and the states that a cohort shares."""
