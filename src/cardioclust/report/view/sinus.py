"""The settings, and perhaps the cleaned intervals, with which a page measures variability."""

from typing import Any

from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.ecg.intervals import AF_MARGIN_BEATS
from cardioclust.report.view.packing import packed
from cardioclust.rr import faults
from cardioclust.rr.cleaning import LONGEST_REPAIR_S, CleanIntervals
from cardioclust.rr.features import LEVEL_BEATS
from cardioclust.rr.measures import MIN_MEASURED, MIN_SECONDS, NN50_MS
from cardioclust.rr.settings import MeasureSettings

LIMITS = {
    "af_margin_beats": AF_MARGIN_BEATS,
    "level_beats": LEVEL_BEATS,
    "shortest_rr_s": faults.SHORTEST_RR_S,
    "longest_rr_s": faults.LONGEST_RR_S,
    "missed_from": faults.MISSED_FROM,
    "missed_step": faults.MISSED_STEP,
    "halves_within": faults.HALVES_WITHIN,
    "shorter_half": faults.SHORTER_HALF,
    "fewest_intervals": MIN_MEASURED,
    "fewest_s": MIN_SECONDS,
    "nn50_ms": NN50_MS,
}


def sinus_view(
    recording: Ecg | Intervals,
    clean: CleanIntervals | None = None,
    measures: MeasureSettings | None = None,
    cleaning: str = "ectopic",
    longest_repair_s: float = LONGEST_REPAIR_S,
) -> dict[str, Any] | None:
    """Return the HRV settings for a page, and the cleaned NN intervals if it needs them.

    The page cleans detected beats itself, so that it can follow the user's edits. Any other
    recording needs `clean`, and gives None without it.
    """
    measures = measures or MeasureSettings()
    view = LIMITS | {
        "settings": measures.model_dump(),
        "edges_hz": measures.edges_hz(0)[1:],
        "cleaning": cleaning,
        "longest_repair_s": longest_repair_s,
    }
    if isinstance(recording, Ecg) and recording.beats_s is None:
        return view
    if clean is None:
        return None
    # The times keep every bit, since they decide which side of a phase's border a beat is on.
    return view | {
        "time_s": packed(clean.time_s, "<f8"),
        "rr_ms": packed(1000 * clean.measured_rr_s(), "<f4"),
    }
