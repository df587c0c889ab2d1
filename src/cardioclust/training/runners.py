"""Labels for the ECGs of healthy runners, which come with no marks.

Where sleepecg's detector finds even beats of one shape, they are taken as marks. Where its beats
have no shape in common, the stretch is taken as noise. Nothing is said of the rest.
"""

import numpy as np
import pandas as pd
from sleepecg import detect_heartbeats

from cardioclust.core.arrays import Bools, Floats
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.ecg.prepare import FS
from cardioclust.training.labelled import LabelledEcg, one_of

HALF_BEAT_SAMPLES = 14
"""How far the compared shape reaches on each side of a detection."""
AROUND_BEATS = 9
"""The number of beats over which shape and regularity are judged."""
CLEAR_CORRELATION = 0.7
"""Regular beats are taken as marks above this mean correlation with the median beat."""
NOISE_CORRELATION = 0.55
"""Irregular detections are taken as noise below this mean correlation."""
MAX_REGULAR_RR_CHANGE = 0.15
"""Beats are regular if successive log RR intervals differ by less than this."""


def label_runner(record: LabelledEcg) -> None:
    """Label a runner's beats and noise in place, from sleepecg's detections in the first lead."""
    record.rhythm[:], record.beat_class[:] = one_of(Rhythm.OTHER), one_of(Beat.N)
    record.verdict = "beats"
    lead = record.signal[0].astype(float)
    peaks = detect_heartbeats(lead, FS)
    around = peaks[:, None] + np.arange(-HALF_BEAT_SAMPLES, HALF_BEAT_SAMPLES)
    slopes = np.diff(lead).take(around, mode="clip")
    slopes /= np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-9
    template = np.median(slopes, axis=0)
    by_beat = pd.Series(slopes @ template / np.linalg.norm(template))
    correlation = by_beat.rolling(AROUND_BEATS, 1, center=True).mean()
    changes = np.log(pd.Series(peaks).diff()).diff().abs()
    change = changes.rolling(AROUND_BEATS, 1, center=True).max()

    def frames(chosen: pd.Series) -> Bools:
        """Flag the frames that lie between two chosen beats."""
        return np.asarray(np.interp(record.times_s, peaks / FS, chosen, left=0, right=0) == 1)

    record.beats_s = peaks / FS
    record.beat_labels = np.full(len(peaks), one_of(Beat.N), np.uint8)
    record.marked[:] = frames((correlation > CLEAR_CORRELATION) & (change < MAX_REGULAR_RR_CHANGE))
    record.noise[record.marked] = 0
    record.noise[frames((correlation < NOISE_CORRELATION) & (change > MAX_REGULAR_RR_CHANGE))] = 1


def artefact_of(record: LabelledEcg) -> Floats:
    """Return the noisy stretches of a runner's ECG, joined end to end."""
    return np.asarray(record.signal[0].reshape(len(record.noise), -1)[record.noise == 1].ravel())
