"""Simulated people under known protocols."""

from cardioclust.studies.states.simulation.protocols import protocols
from cardioclust.studies.states.simulation.squats import squats

__all__ = ["protocols", "squats"]
