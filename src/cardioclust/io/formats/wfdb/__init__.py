"""WFDB records, PhysioNet's format."""
