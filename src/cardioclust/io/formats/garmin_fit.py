"""Beat-to-beat intervals in a FIT file of Garmin and others, through fitdecode."""

import warnings
from pathlib import Path

import numpy as np

from cardioclust.errors import InputError
from cardioclust.io.channels.intervals import build_intervals
from cardioclust.io.limits import MAX_DOCUMENT_BYTES, check_bytes
from cardioclust.io.sample import Sample
from cardioclust.recordings import Recording


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Intervals have no time stamps, so only the pauses of the timer become gaps."""
    import fitdecode

    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES, "a FIT file")
    rr_s: list[float] = []
    paused_s: list[float] = []
    so_far_s, stopped = 0.0, None
    with warnings.catch_warnings(action="ignore"), fitdecode.FitReader(str(path)) as frames:
        for frame in (own for own in frames if own.frame_type == fitdecode.FIT_FRAME_DATA):
            if frame.name == "hrv":
                own = [
                    value
                    for value in np.atleast_1d(frame.get_value("time", fallback=None))
                    if value
                ]
                rr_s += own
                paused_s += [so_far_s] * len(own)
                # Some watches go on logging while the timer stands.
                stopped = stopped and (stopped[0], stopped[1] + sum(own))
            elif frame.name == "event" and frame.get_value("event", fallback=None) == "timer":
                at_s = frame.get_raw_value("timestamp")
                if frame.get_value("event_type") != "start":
                    stopped = stopped or (at_s, 0.0)
                elif stopped:
                    so_far_s, stopped = so_far_s + max(at_s - sum(stopped), 0), None
    if not rr_s:
        raise InputError(
            "a FIT file with no beat-to-beat intervals. Switch on 'Log HRV' on the watch."
        )
    return build_intervals(
        sample, np.array(rr_s), "the HRV messages", "s", np.cumsum(rr_s) + paused_s
    )
