"""Train the ectopy and AF networks on the RR intervals of annotated Holter records."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.recordings import Annotations
from cardioclust.core.seeds import seed_for
from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.methods.network import fit_network
from cardioclust.rr.faults import is_plausible
from cardioclust.rr.features import interval_features, rhythm_features
from cardioclust.rr.networks import RrNetworks

RHYTHM_ROWS = 4000
"""The number of intervals drawn from one record for the AF network."""
ROWS_OF_A_KIND = (800, 1500, 300, 1200)
"""About the most drawn from one record for the ectopy network, of each kind: normal without and
with a large step beside it, then not normal without and with one."""
DAMPING = 0.7
"""A drawn row is weighted by the number of rows that it stands for, raised to this power."""
LARGE_STEPS = 3
"""A step is large if it is over this many times the usual successive difference."""
AF_WEIGHT = 2.0
"""The weight of an interval in AF, against 1 for any other."""
ADDED_BREATHING = (0.3, 1.6)
"""The range of the factor on the breathing variation that is added. Holter patients are old or ill,
and young hearts vary that much more."""
BREATH_BEATS = 6
"""The Gaussian width that separates breathing from slower variation."""
MAX_FAULT_SHARE = 0.03
"""The largest share of beats that is given each kind of simulated fault."""
SIMULATED_BEATS = 30_000
"""The length of the series with simulated faults."""
STRETCH_BEATS = 300
"""The length of each stretch of the record that this series is joined from."""
Rows = tuple[Floats, Ints, Floats]
"""Features, classes and weights."""


def _labelled_intervals(marks: Annotations) -> tuple[Floats, Bools, Bools]:
    """Return the plausible RR intervals in seconds, whether each is NN, and whether it is in AF."""
    beats = marks.beats()
    rhythms = marks.where(np.char.startswith(marks.note.astype(str), "("))
    rhythm_of_beat = np.searchsorted(rhythms.time_s, beats.time_s, "right")
    in_af = np.append(False, rhythms.note == "(AFIB")[rhythm_of_beat]
    normal = beats.labels == "N"
    rr_s = np.diff(beats.time_s)
    kept = is_plausible(rr_s)
    return rr_s[kept], (normal[1:] & normal[:-1])[kept], in_af[1:][kept]


def training_rows(sample: Sample) -> tuple[list[Rows], list[Rows]]:
    """Return a record's training rows for the ectopy network, and those for the AF network."""
    marks = read_sample(sample).reference.annotations[sample.annotations]
    rng = np.random.default_rng(seed_for(0, sample.record))
    rr_s, normal, in_af = _labelled_intervals(marks)
    amplified_s = _amplify_rsa(rr_s, normal, rng)
    of_ectopy = [_ectopy_rows(series_s, normal, ~in_af, rng) for series_s in (rr_s, amplified_s)]
    of_af = [_rhythm_rows(rr_s, in_af, RHYTHM_ROWS, rng)]
    if not in_af.any():
        faulty_s, is_nn = _with_simulated_faults(amplified_s, normal, rng)
        of_ectopy.append(_ectopy_rows(faulty_s, is_nn, np.ones(len(faulty_s), bool), rng))
        of_af.append(_rhythm_rows(faulty_s, np.zeros(len(faulty_s), bool), RHYTHM_ROWS // 2, rng))
    return of_ectopy, of_af


def fit_networks(records: Iterable[tuple[list[Rows], list[Rows]]]) -> RrNetworks:
    """Fit both networks to the `training_rows` several records."""
    of_ectopy, of_af = zip(*records, strict=True)

    def joined(by_record: Iterable[list[Rows]]) -> list[Any]:
        return [np.concatenate(column) for column in zip(*chain(*by_record), strict=True)]

    return RrNetworks(
        fit_network(*joined(of_ectopy), units=64, epochs=9, penalty=3e-4),
        fit_network(*joined(of_af), units=32, epochs=9, penalty=1e-3),
    )


def _amplify_rsa(rr_s: Floats, normal: Bools, rng: np.random.Generator) -> Floats:
    """Return the intervals with their respiratory sinus arrhythmia amplified at random."""
    sinus = np.interp(np.arange(len(rr_s)), np.flatnonzero(normal), np.log(rr_s[normal]))
    swing = gaussian_filter1d(sinus - gaussian_filter1d(sinus, BREATH_BEATS), 0.6)
    return np.asarray(rr_s * np.exp(rng.uniform(*ADDED_BREATHING) * swing))


def _with_simulated_faults(
    rr_s: Floats, normal: Bools, rng: np.random.Generator
) -> tuple[Floats, Bools]:
    """Join random stretches, and add early, missed and false beats. Return RR and which are NN."""
    firsts = rng.integers(len(rr_s) - STRETCH_BEATS, size=SIMULATED_BEATS // STRETCH_BEATS)
    chosen = (firsts[:, None] + np.arange(STRETCH_BEATS)).ravel()
    rr_s = rr_s[chosen]
    beats_s = np.append(0, np.cumsum(rr_s))
    count = round(rng.uniform(0, MAX_FAULT_SHARE) * len(rr_s))
    early, missed, split = 1 + rng.choice(len(rr_s) - 1, (3, count), replace=False)
    moved_s = beats_s.copy()
    moved_s[early] -= rng.uniform(0.2, 0.5, count) * rr_s[early - 1]
    false_s = beats_s[split] + rng.uniform(0.2, 0.8, count) * rr_s[split]
    faulty_beats_s = np.sort(np.append(np.delete(moved_s, missed), false_s))
    place = np.searchsorted(beats_s, faulty_beats_s).clip(max=len(rr_s))
    unmoved = beats_s[place] == faulty_beats_s
    is_nn = unmoved[1:] & unmoved[:-1] & (np.diff(place) == 1) & normal[chosen][place[1:] - 1]
    kept = is_plausible(np.diff(faulty_beats_s))
    return np.diff(faulty_beats_s)[kept], is_nn[kept]


def _rhythm_rows(rr_s: Floats, in_af: Bools, count: int, rng: np.random.Generator) -> Rows:
    rows = rng.integers(len(rr_s), size=count)
    return rhythm_features(rr_s)[rows], 1 * in_af[rows], np.where(in_af[rows], AF_WEIGHT, 1.0)


def _ectopy_rows(rr_s: Floats, normal: Bools, sinus: Bools, rng: np.random.Generator) -> Rows:
    features = interval_features(rr_s)
    steps = np.abs(np.diff(np.log(rr_s), prepend=0, append=0))
    has_large_step = np.maximum(steps[1:], steps[:-1]) > LARGE_STEPS * np.exp(features[:, 0])
    kinds = 2 * ~normal + has_large_step
    counts = np.bincount(kinds[sinus], minlength=4).clip(1)
    shares = np.minimum(1, np.divide(ROWS_OF_A_KIND, counts))[kinds]
    rows = sinus & (rng.random(len(rr_s)) < shares)
    return features[rows], 1 * ~normal[rows], shares[rows] ** -DAMPING
