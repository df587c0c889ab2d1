"""Find missing and flat stretches of a lead, and interpolate them so that filters can run."""

import numpy as np

from cardioclust.core.arrays import Bools, Floats
from cardioclust.methods.filters import fill_gaps, runs

FLAT_S = 1.0
"""A lead that keeps one value for this long is unusable."""
INSPECTED_SAMPLES = 5000
"""About how many samples are inspected to choose a lead."""


def flat_or_missing(lead: Floats, fs: float) -> Bools:
    """Return a mask of the samples that are missing, or stuck at one value for a second or more."""
    bad: Bools = ~np.isfinite(lead)
    same = lead[1:] == lead[:-1]
    width = min(round(FLAT_S * fs), len(lead) - 1)
    if np.count_nonzero(same) < width:
        return bad
    starts, ends = runs(same)
    long = ends - starts >= width
    for start, end in zip(starts[long], ends[long], strict=True):
        bad[start : end + 1] = True
    return bad


def interpolate_gaps(leads: Floats, fs: float) -> tuple[Floats, Bools]:
    """Interpolate linearly across unusable samples, and subtract each lead's mean.

    Takes samples by leads. Returns the signal and the mask of unusable samples, as leads by
    samples.
    """
    filled = np.array(leads.T, float, order="C")
    bad = np.array([flat_or_missing(lead, fs) for lead in filled])
    filled[bad] = np.nan
    for lead in filled:
        lead[:] = fill_gaps(lead)
    return filled - filled.mean(axis=1, keepdims=True), bad


def first_live_lead(leads: Floats) -> int:
    """Return the index of the first lead that changes at least half as often as any other.

    `leads` are samples by leads.
    """
    subsample = leads[:: max(1, len(leads) // INSPECTED_SAMPLES)]
    changes = (np.abs(np.diff(subsample, axis=0)) > 0).sum(axis=0)
    return int(np.argmax(2 * changes >= changes.max()))
