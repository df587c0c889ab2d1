"""Rate, variability and band power in any number of stretches of one cleaned record."""

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Bools, Floats
from cardioclust.rr.band_power import band_passed
from cardioclust.rr.cleaning import CleanIntervals
from cardioclust.rr.coverage import GAP_RATIO
from cardioclust.rr.settings import MeasureSettings
from cardioclust.rr.spectrum import RESAMPLING_HZ


def span_measures(
    clean: CleanIntervals, starts_s: Floats, ends_s: Floats, bands: MeasureSettings | None = None
) -> pd.DataFrame:
    """Return the heart rate and HRV of each stretch from `starts_s` to `ends_s`, one a row.

    Stretches may overlap. A measure that has no data is NaN.

    The columns are `rr_ms`, `mean_hr_bpm` (60 / mean RR), `sdnn_ms`, `rmssd_ms`, `lf_ms2`,
    `hf_ms2`, `lf_hf` and `coverage`, the share of the stretch that is not a gap. SDNN and RMSSD
    leave out corrected intervals: `coverage_sdnn` and `coverage_rmssd` are the shares that they
    come from, and they are NaN under `min_coverage`. Band power is the mean square of the
    band-passed record.
    """
    settings = bands or MeasureSettings()
    edges_s = np.array([starts_s, ends_s], float)
    time_s, rr_ms, measured = clean.time_s, 1000 * clean.rr_s, ~clean.corrected
    mean_rr, _ = _means(edges_s, time_s, rr_ms)

    centred = (rr_ms - np.median(rr_ms))[measured]
    offset, beats = _means(edges_s, time_s[measured], centred, fewest=2)
    mean_square, _ = _means(edges_s, time_s[measured], centred**2, fewest=2)
    variance = (mean_square - offset**2) * beats / (beats - 1)
    sdnn_share = _share_filled(edges_s, clean, measured)
    variance[sdnn_share < settings.min_coverage] = np.nan

    paired = measured[1:] & measured[:-1] & (np.diff(time_s) < GAP_RATIO * clean.rr_s[1:])
    squared_step, _ = _means(edges_s, time_s[1:][paired], np.diff(rr_ms)[paired] ** 2)
    rmssd_share = _share_filled(edges_s, clean, np.r_[paired, False] | np.r_[False, paired])
    squared_step[rmssd_share < settings.min_coverage] = np.nan

    return pd.DataFrame(
        {
            "rr_ms": mean_rr,
            "mean_hr_bpm": 60_000 / mean_rr,
            "sdnn_ms": np.sqrt(variance.clip(min=0)),
            "rmssd_ms": np.sqrt(squared_step),
            **_band_powers(edges_s, clean, settings.edges_hz(clean.duration_s)),
            "coverage_sdnn": sdnn_share,
            "coverage_rmssd": rmssd_share,
        }
    )


def _band_powers(edges_s: Floats, clean: CleanIntervals, hz: list[float]) -> dict[str, Floats]:
    """Return LF, HF, their ratio and the coverage. `hz` are the four edges of VLF, LF and HF."""
    grid_s = np.arange(0.5 / RESAMPLING_HZ, clean.duration_s, 1 / RESAMPLING_HZ)
    even_ms = 1000 * clean.at(grid_s)
    covered = clean.covers(grid_s)
    grid_s = grid_s[covered]
    lf, count = _means(edges_s, grid_s, band_passed(even_ms, RESAMPLING_HZ, *hz[1:3])[covered] ** 2)
    hf, _ = _means(edges_s, grid_s, band_passed(even_ms, RESAMPLING_HZ, *hz[2:])[covered] ** 2)
    expected = np.maximum((edges_s[1] - edges_s[0]) * RESAMPLING_HZ, 1)
    return {
        "lf_ms2": lf,
        "hf_ms2": hf,
        "lf_hf": lf / np.where(hf > 0, hf, np.nan),
        "coverage": np.minimum(np.nan_to_num(count) / expected, 1),
    }


def _means(
    edges_s: Floats, times_s: Floats, values: Floats, fewest: int = 1
) -> tuple[Floats, Floats]:
    """Return the mean and the count of the values in each stretch; NaN with under `fewest`.

    `edges_s` is (2, stretches): the starts and the ends.
    """
    first, last = np.searchsorted(times_s, edges_s, side="right")
    totals = np.r_[0.0, np.cumsum(values)]
    counts = np.where(last - first >= fewest, last - first, np.nan)
    return (totals[last] - totals[first]) / counts, counts


def _share_filled(edges_s: Floats, clean: CleanIntervals, used: Bools) -> Floats:
    """Return the share of each stretch that the `used` intervals fill."""
    mean_s, counts = _means(edges_s, clean.time_s[used], clean.rr_s[used])
    lengths_s = np.maximum(edges_s[1] - edges_s[0], 1e-9)
    return np.asarray(np.minimum(np.nan_to_num(mean_s * counts) / lengths_s, 1))
