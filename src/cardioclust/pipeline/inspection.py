"""What a file holds, as `cardioclust inspect` shows it."""

from typing import Any

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample


def inspect_sample(sample: Sample) -> dict[str, Any]:
    """Read a sample and describe it in values that JSON can hold, or raise InputError.

    `n` counts samples, intervals or rows. `mean_hr_bpm` is 60 over the mean interval outside gaps.
    """
    recording = read_sample(sample)
    facts: dict[str, Any] = dict.fromkeys(("kind", "fs_hz", "n", "duration_s", "mean_hr_bpm"))
    facts["kind"] = recording.kind
    if isinstance(recording, Ecg):
        facts |= {
            "fs_hz": recording.fs,
            "n": len(recording.signal),
            "duration_s": recording.duration_s,
            "mean_hr_bpm": _mean_heart_rate(recording),
            "unit": recording.unit,
            "channels": list(recording.leads),
        }
    elif isinstance(recording, Intervals):
        facts |= {
            "n": len(recording.rr_s),
            "duration_s": recording.duration_s,
            "mean_hr_bpm": 60 / float(recording.rr_s.mean()),
            "unit": recording.file_unit,
            "channels": [],
        }
    else:
        facts |= {
            "n": len(recording.rows),
            "unit": recording.time_unit,
            "channels": recording.variables,
        }
    return facts | {"notes": list(recording.notes)}


def _mean_heart_rate(ecg: Ecg) -> float | None:
    # Slow to import, and only an ECG needs them.
    from cardioclust.ecg.episodes import signal_episodes
    from cardioclust.ecg.reader import detect_qrs

    try:
        detection = detect_qrs(ecg)
    except InputError:
        return None  # The file is read well, and a study will say why it has no beats.
    beats_s = detection.beats_s if ecg.beats_s is None else np.sort(ecg.beats_s)
    episodes = signal_episodes(detection.tracks, detection.quality, ecg.duration_s)
    rr_s = np.diff(beats_s)[episodes.valid_rr(beats_s)]
    return 60 / float(rr_s.mean()) if rr_s.sum() else None
