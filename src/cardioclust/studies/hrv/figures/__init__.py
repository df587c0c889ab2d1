"""The figures of the hrv study."""

from collections.abc import Iterator

from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.hrv.figures import cohort, method, record
from cardioclust.studies.plotting import Plot


def cohort_figures(results: HrvResults) -> Iterator[Plot]:
    tables = results.tables
    if "states" in tables:
        yield cohort.shared_states(results)
        yield cohort.transitions(results)
    if "day_night" in tables and len(tables["cleaning"]) > 1:
        yield cohort.day_and_night(results)
    if "phase_boundaries" in tables:
        yield cohort.phase_errors(results)
    if "variable_ranking" in tables:
        yield method.separation(results)
    yield method.wavelets(results)


def record_figures(results: HrvResults, name: str) -> Iterator[Plot]:
    yield record.timeline(results, name, "improved")
    yield record.timeline(results, name, "paper")
    yield record.plane(results, name)
    yield record.durations(results, name)
