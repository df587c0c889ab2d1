"""RR intervals: artefact correction, AF detection and heart rate variability (HRV)."""
