"""A record's beats, events, clusters and main numbers, as its page takes them."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Strings, random_subset
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.core.units import HOUR_S, MINUTE_S
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.corrections import correction_rows
from cardioclust.ecg.events import UNREADABLE, concat_events
from cardioclust.ecg.intervals import LabelledIntervals, gap_events
from cardioclust.ecg.reader import AnnotatedEcg
from cardioclust.ecg.shapes.cutting import QRS
from cardioclust.ecg.shapes.parts import sample_of, take_rows
from cardioclust.ecg.shapes.table import cluster_table
from cardioclust.methods.windows import row_medians
from cardioclust.report.view.holter import holter_view
from cardioclust.report.view.packing import PAGE_LABELS, label_codes, packed, plain
from cardioclust.rr.cleaning import LONGEST_REPAIR_S
from cardioclust.rr.coverage import GAP_RATIO
from cardioclust.rr.faults import ECTOPIC, EXTRA, SHORTEST_RR_S
from cardioclust.rr.fibrillation import NOISE
from cardioclust.rr.heart_rate import heart_rates, rates_by_minute
from cardioclust.rr.measures import compute_hrv, with_breaks
from cardioclust.rr.risk_markers import deceleration_capacity, turbulence
from cardioclust.rr.settings import MeasureSettings

TEMPLATE_BEATS = 200
"""The most beats of a cluster that its median wave is taken from."""
TEMPLATE_LEADS = 2
"""The most leads in which that wave is drawn."""


def record_view(
    analysis: RecordAnalysis, hrv_events: pd.DataFrame | None, fiducials: pd.DataFrame | None
) -> dict[str, Any]:
    """Return a record's beats, events, clusters and main numbers, as JSON values for its page.

    `hrv_events` and `fiducials` are tables of the hrv and the states study, or None if that study
    did not run. Without the first, SDNN and RMSSD are computed here; without the second there is no
    QT.
    """
    recording = analysis.recording
    start, phases = recording.start, recording.reference.phases
    phase_rows = [] if phases is None else phases[["phase", "start_s", "end_s"]].to_dict("records")
    view = {
        "record": recording.name,
        "kind": recording.kind,
        "duration_s": recording.duration_s,
        "clock_s": start and HOUR_S * start.hour + MINUTE_S * start.minute + start.second,
        "notes": recording.notes,
        "corrections": plain(pd.DataFrame(correction_rows(recording)), digits=9),
        "variability": {},
        "phases": phase_rows,
    }
    if isinstance(recording, Ecg):
        annotated = analysis.first_annotated or analysis.annotated
        view |= _of_ecg(annotated)
        # The fiducials are those of the default reading's beats.
        fiducials = fiducials if annotated is analysis.annotated else None
        view |= holter_view(annotated, view["numbers"], fiducials)
    else:
        view |= _of_intervals(analysis.labelled_intervals, hrv_events)
    with suppress(InputError):
        view["numbers"] |= _risk_markers(analysis.labelled_intervals)
    if hrv_events is None:
        with suppress(InputError):
            view["variability"] = _variability(analysis.labelled_intervals)
    return view


def _of_ecg(annotated: AnnotatedEcg) -> dict[str, Any]:
    ecg, beats = annotated.ecg, annotated.beats
    rr_s = np.full(len(beats.time_s), np.nan)
    valid = annotated.valid_rr
    rr_s[np.flatnonzero(beats.is_beat)[1:][valid]] = np.diff(annotated.beats_s)[valid]
    heights = _heights(annotated)
    return _common(beats.time_s, rr_s, beats.label, annotated.events) | {
        "paced_beats": int(beats.paced.sum()),
        "checksum": ecg.checksum,
        "leads": ecg.leads,
        "unit": ecg.unit,
        "heights": plain(pd.Series(heights), digits=12),
        "clusters": _clusters(annotated, heights),
    }


def _of_intervals(labelled: LabelledIntervals, events: pd.DataFrame | None) -> dict[str, Any]:
    given, faults = labelled.intervals, labelled.faults()
    if events is None:
        events = labelled.tables["events"]
        with suppress(InputError):
            if clean := labelled.cleaned()[1]:
                events = concat_events(events, gap_events(clean, events))
    ectopic = faults == ECTOPIC
    # An early beat spoils the interval that it ends and the next, and counts once.
    early = ectopic & (given.rr_s < np.append(given.rr_s[1:], np.inf))
    label = np.select([early, ~np.isin(faults, ["", ECTOPIC, "af"])], ["E", "D"], "N")
    if given.labels is not None:
        label = np.where(given.labels == "", label, given.labels)
    plausible = (given.rr_s >= SHORTEST_RR_S) & (given.rr_s <= LONGEST_REPAIR_S)
    rr_s = np.where(plausible & ~np.isin(faults, [NOISE, EXTRA]), given.rr_s, np.nan)
    order = np.argsort(given.time_s, kind="stable")[: np.isfinite(given.time_s).sum()]
    view = _common(given.time_s[order], rr_s[order], label[order], events)
    view["beats"] = {
        "time_s": packed(given.time_s[order], "<f8"),
        # The tachogram shows what was measured, including what no rate is taken from.
        "rr_ms": packed(1000 * np.nan_to_num(given.rr_s[order]).clip(0), "<f4"),
        "label": packed(label_codes(label[order]), "u1"),
    }
    return view | {"checksum": "", "clusters": [], "labelled": given.labels is not None}


def _common(time_s: Floats, rr_s: Floats, label: Strings, events: pd.DataFrame) -> dict[str, Any]:
    """Return the trends, numbers, beat counts and events that ECG and RR records both have.

    `rr_s` is the interval that ends at each beat, or NaN where none was seen.
    """
    known = np.isfinite(rr_s)
    minutes = rates_by_minute(time_s[known], rr_s[known])
    numbers = heart_rates(time_s[known], rr_s[known])
    numbers["unreadable_s"] = (events.end_s - events.start_s)[events.kind == UNREADABLE].sum()
    numbers["timed_s"] = rr_s[known].sum()
    if len(minutes):
        numbers |= {"slowest_s": minutes.idxmin(), "fastest_s": minutes.idxmax()}
    if known.any():
        longest = np.nanargmax(rr_s)
        numbers |= {"longest_rr_s": rr_s[longest], "longest_rr_ends_s": time_s[longest]}
    counts = np.bincount(label_codes(label), minlength=len(PAGE_LABELS)).tolist()
    starts_s = np.arange(0, time_s.max(initial=0), MINUTE_S)
    trends = {"start_s": starts_s, "rate_bpm": minutes.reindex(starts_s).to_numpy()}
    trends |= {
        beat_class: np.histogram(time_s[label == beat_class], np.append(starts_s, np.inf))[0]
        for beat_class in "VSE"
    }
    return {
        "minutes": {name: plain(pd.Series(values), 1) for name, values in trends.items()},
        "numbers": json.loads(pd.Series(numbers).to_json(double_precision=3)),
        "counts": dict(zip(PAGE_LABELS, counts, strict=True)),
        "events": plain(events),
    }


def _heights(annotated: AnnotatedEcg) -> Floats:
    """Return the median peak-to-peak QRS amplitude of each lead; NaN in one that shows none."""
    waves = sample_of(annotated.waves, np.arange(len(annotated.waves)))
    if not len(waves):
        return np.full(waves.shape[1], np.nan)
    return row_medians(np.ptp(waves[:, :, QRS], axis=2).T)


def _clusters(annotated: AnnotatedEcg, heights: Floats) -> list[dict[str, Any]]:
    """Return each cluster's row with its median wave, in hundredths of the median QRS height."""
    leads = np.flatnonzero(heights > 0)[:TEMPLATE_LEADS]
    table = cluster_table(annotated)[["cluster", "description", "beats", "example_s", "label"]]
    rows: list[dict[str, Any]] = plain(table)
    for row in rows:
        members = np.flatnonzero(annotated.clusters.cluster == row["cluster"])
        waves = take_rows(annotated.waves, random_subset(members, TEMPLATE_BEATS))[:, leads]
        template = 100 * row_medians(waves.transpose(1, 2, 0)) / heights[leads, None]
        row["waves"] = np.nan_to_num(template).round().astype(int).tolist()
    return rows


def _variability(labelled: LabelledIntervals) -> dict[str, Any]:
    clean = labelled.cleaned()[1]
    if clean is None:
        return {"reason": labelled.other_rhythm()}
    rr_ms = 1000 * clean.measured_rr_s()
    hrv = compute_hrv(clean.time_s, rr_ms, MeasureSettings(), labelled.intervals.duration_s)
    columns = ["sdnn_ms", "rmssd_ms", "coverage", "coverage_pairs"]
    return dict(plain(pd.DataFrame([hrv.values | hrv.coverage])[columns])[0])


def _risk_markers(labelled: LabelledIntervals) -> dict[str, float | None]:
    given = labelled.intervals
    values = {}
    if clean := labelled.cleaned()[1]:
        rr_ms = 1000 * clean.measured_rr_s()
        values["dc_ms"] = deceleration_capacity(with_breaks(clean.time_s, rr_ms, rr_ms))
    if given.labels is not None:
        follows = np.diff(given.time_s, prepend=np.nan) < GAP_RATIO * given.rr_s
        rr_ms = np.where(follows & (labelled.rhythm == ""), 1000 * given.rr_s, np.nan)
        names = ("turbulence_onset_percent", "turbulence_slope_ms")
        values |= zip(names, turbulence(rr_ms, given.labels), strict=True)
    return dict(plain(pd.DataFrame([values]))[0]) if values else {}
