"""The figures of the hrv study."""

from collections.abc import Iterator

from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.hrv.figures import cohort, method, record
from cardioclust.studies.hrv.figures.comparison import comparison_figures
from cardioclust.studies.hrv.figures.variability import variability
from cardioclust.studies.plotting import Plot
from cardioclust.studies.spec import METHODS

MIN_PLANE_SEGMENTS = 3


def cohort_figures(results: HrvResults) -> Iterator[Plot]:
    """Draw the study's comparisons, and the cohort's states and methods if the paper's ran."""
    tables = results.tables
    if results.comparison:
        yield from comparison_figures(results)
    if not results.with_paper:
        return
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
    """Draw a record's variability, and its segments and clusters if it has any."""
    yield variability(results, name)
    if results.details.records[name].timelines:
        yield record.timeline(results, name, "improved")
        yield record.timeline(results, name, "paper")
        counts = {m: (results.rows("segments", name, m).cluster > 0).sum() for m in METHODS}
        if methods := [m for m in METHODS if counts[m] >= MIN_PLANE_SEGMENTS]:
            yield record.plane(results, name, methods)
        if counts["paper"] > 1:
            yield record.durations(results, name)
