"""What the review of an ECG takes: its uncorrected tables, its queue, its hours and its strips."""

from typing import Any

import numpy as np
import pandas as pd

from cardioclust.ecg import episodes, patterns, runs
from cardioclust.ecg.burden import burden_table
from cardioclust.ecg.events import ASYSTOLE_OR_LEAD_OFF, SHORTEST_PAUSE_S
from cardioclust.ecg.qt import COLUMNS, median_qt, steady_qt
from cardioclust.ecg.queue import Question, corrections_for, review_queue
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.ecg.review import SAME_BEAT_S
from cardioclust.report.view.packing import label_codes, packed, plain
from cardioclust.report.view.strips import strips_of
from cardioclust.rr.fibrillation import LONGEST_GAP_S

LIMITS = {
    "run_beats": runs.RUN_BEATS,
    "longest_run_interval_s": runs.LONGEST_INTERVAL_S,
    "slowest_vt_bpm": episodes.SLOWEST_VT_BPM,
    "shortest_pause_s": SHORTEST_PAUSE_S,
    "in_doubt": ASYSTOLE_OR_LEAD_OFF,
    "longest_af_gap_s": LONGEST_GAP_S,
    "same_beat_s": SAME_BEAT_S,
    "periods": patterns.PERIODS,
    "fewest_repeats": patterns.MIN_REPEATS,
    "slow_bpm": patterns.SLOW_BPM,
    "fast_bpm": patterns.FAST_BPM,
    "rate_intervals": patterns.RATE_INTERVALS,
    "longest_slow_interval_s": patterns.LONGEST_SLOW_INTERVAL_S,
    "shortest_spell_s": patterns.SHORTEST_EPISODE_S,
}
"""The page's scripts take their thresholds from here."""


def holter_view(
    annotated: AnnotatedEcg, numbers: dict[str, Any], fiducials: pd.DataFrame | None
) -> dict[str, Any]:
    """Return an ECG's uncorrected beats, review queue, hourly table and strips, for its page.

    `numbers` are the record's summary numbers so far. They are returned with QT and QTc added,
    which are None without `fiducials`.
    """
    spans = burden_table(annotated)
    spans[COLUMNS] = np.nan
    if fiducials is not None:
        qt = steady_qt(annotated, fiducials)
        spans[COLUMNS] = [median_qt(qt, span.start_s, span.end_s) for span in spans.itertuples()]
    beats, spans_by_kind = annotated.uncorrected.beats, vars(annotated.uncorrected.episodes)
    unreadable = annotated.events.query("kind == 'unreadable'")
    return {
        "beats": {
            "time_s": packed(beats.time_s, "<f8"),
            "label": packed(label_codes(beats.label), "u1"),
            "cluster": packed(annotated.uncorrected.cluster, "u1"),
            "paced": packed(beats.paced, "u1"),
            "unsure": packed(beats.is_uncertain, "u1"),
        },
        "reading": {
            "episodes": {kind: times_s.tolist() for kind, times_s in spans_by_kind.items()},
            "hidden_s": packed(annotated.excluded_peaks_s, "<f8"),
            "causes": unreadable[["start_s", "cause"]].to_numpy().tolist(),
            "limits": LIMITS,
        },
        "queue": [_question(question) for question in review_queue(annotated)],
        "numbers": numbers | plain(spans[COLUMNS].head(1))[0],
        "hours": plain(spans[1:]),
        "qt_by_hour": plain(spans[COLUMNS][1:]),
        "strips": strips_of(annotated, numbers),
    }


def _question(question: Question) -> dict[str, Any]:
    """Convert a review question for the page. An event has corrections to accept and reject it."""
    if not question.event:
        times_s = question.beats_s.round(3).tolist()
        return {"label": question.label, "second": question.second, "beats_s": times_s}
    answers = {name: corrections_for(question, name == "accept") for name in ("accept", "reject")}
    event = {key: getattr(question, key) for key in ("event", "start_s", "end_s", "is_listed")}
    return event | {name: plain(pd.DataFrame(rows)) for name, rows in answers.items()}
