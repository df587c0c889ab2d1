"""Patients' variables over time, from tables or from heartbeats."""
