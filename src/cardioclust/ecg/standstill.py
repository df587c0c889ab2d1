"""Tell the P waves of a ventricular standstill from beats.

The waveform network sees too few seconds to know how large the QRS complexes were before.
"""

import numpy as np

from cardioclust.core.arrays import Bools, Floats, Ints
from cardioclust.core.large_arrays import release_pages
from cardioclust.ecg.prepare import Prepared, long_runs
from cardioclust.ecg.shapes.parts import PART_BEATS
from cardioclust.methods.windows import running_quantile

HALF_WAVE = 8
"""Half the window in which a peak is measured, in samples."""
MEDIAN_BEATS = 301
"""The window of the running median of normal beats."""
MAX_P_HEIGHT = 0.35
"""A P wave's greatest height, as a share of the normal beats around. Next to no marked beat is that
small in both of two leads."""
MAX_P_SLOPE = 0.4
"""A P wave's greatest slope, as a share of the normal beats around."""
MIN_WAVES = 3
"""The shortest run of P waves, and the fewest normal beats to compare them with."""


def nonconducted_p_waves(prepared: Prepared, peaks_s: Floats, normal: Bools, in_vt: Bools) -> Bools:
    """Return whether each peak is in a run of waves that are small and blunt in every lead.

    `normal` marks those that the network takes for normal or supraventricular beats, and `in_vt`
    those in VT or VF, whose waves can be low and broad too.
    """
    small = np.ones(len(peaks_s), bool)
    measured = np.zeros(len(peaks_s), bool)
    samples = (peaks_s * prepared.fs).astype(int)
    for lead in prepared.signal.T:
        heights, slopes = _sizes(lead, samples)
        present = np.isfinite(heights)
        if (usual := normal & present).sum() < MIN_WAVES:
            continue
        for size, share in ((heights, MAX_P_HEIGHT), (slopes, MAX_P_SLOPE)):
            median = running_quantile(size[usual], MEDIAN_BEATS, 0.5)
            small &= ~present | (size < share * np.interp(peaks_s, peaks_s[usual], median))
        measured |= present
    return long_runs(small & measured & ~in_vt, MIN_WAVES) if len(peaks_s) else small


def _sizes(lead: Floats, samples: Ints) -> Floats:
    """Return the greatest height and step around each sample, as two rows; NaN beside a gap."""
    sizes = np.empty((2, len(samples)), lead.dtype)
    for first in range(0, len(samples), PART_BEATS):
        part = slice(first, first + PART_BEATS)
        around = samples[part, None] + np.arange(-HALF_WAVE, HALF_WAVE + 1)
        waves = lead[around.clip(0, len(lead) - 1)]
        sizes[:, part] = np.abs(waves).max(axis=1), np.abs(np.diff(waves)).max(axis=1)
        release_pages()
    return sizes
