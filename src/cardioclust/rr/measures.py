"""The standard measures of heart rate variability of one series, by their plain definitions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cardioclust.core.arrays import Floats
from cardioclust.core.checks import as_floats, require
from cardioclust.core.options import parse_options
from cardioclust.core.units import HOUR_S
from cardioclust.methods.filters import fill_gaps
from cardioclust.rr.complexity import (
    ENTROPY_TOLERANCE_SD,
    MIN_BOXES,
    MIN_ENTROPY_BEATS,
    approximate_entropy,
    dfa_exponent,
    gapless_windows,
    sample_entropy,
)
from cardioclust.rr.coverage import COVERAGE_OF, GAP_RATIO, seconds_in_boxes, seconds_in_runs
from cardioclust.rr.geometric import stress_index, tinn, triangular_index
from cardioclust.rr.settings import LONG_RECORD_S, MeasureSettings
from cardioclust.rr.spectrum import (
    Spectrum,
    autoregressive_powers,
    mean_spectrum,
    peak_hz,
    powers_between,
    slow_powers,
    trend_of,
)

MEASURES = (
    *("mean_rr_ms", "sdnn_ms", "rmssd_ms", "pnn50_percent", "vlf_ms2", "lf_ms2", "hf_ms2"),
    *("sd1_ms", "sd2_ms", "sampen", "dfa_alpha1", "dfa_alpha2", "mean_hr_bpm", "sdann_ms"),
    *("sdnn_index_ms", "triangular_index", "total_ms2", "lf_nu", "hf_nu", "lf_hf", "ulf_ms2"),
    *("lf_ar_ms2", "hf_ar_ms2", "lf_peak_hz", "hf_peak_hz", "tinn_ms", "apen", "stress_index"),
    *("sd_hr_bpm", "min_hr_bpm", "max_hr_bpm"),
)
EPOCH_S = 300
"""The length of the epochs of SDANN and the SDNN index."""
MIN_EPOCH_SHARE = 0.5
"""An epoch counts if measured intervals fill this share of it."""
MIN_MEASURED = 10
"""A span with fewer normal intervals has no measure."""
EDGES_S = 4
"""A span that is cut to length loses up to an interval at either end."""
MIN_SECONDS = {
    **dict.fromkeys(("hf_ms2", "hf_ar_ms2", "hf_peak_hz"), 60 - EDGES_S),
    **dict.fromkeys(("lf_ms2", "lf_ar_ms2", "lf_peak_hz"), 120 - EDGES_S),
    **dict.fromkeys(("lf_nu", "hf_nu", "lf_hf"), 120 - EDGES_S),
    **dict.fromkeys(("vlf_ms2", "total_ms2"), 270),
    **dict.fromkeys(("sdann_ms", "sdnn_index_ms"), 570),
    "ulf_ms2": LONG_RECORD_S,
}
"""The shortest span for each measure: the Task Force's, with leeway on the five minutes."""
NN50_MS = 50 + 1e-3
"""A step of exactly 50 ms must not be counted through rounding."""
STRESS_SMOOTHNESS = 500
"""The stress index is always taken from detrended intervals, as Kubios takes it."""
LONGEST_MEDIAN_S = 10
"""Intervals with a longer median are in another unit."""


@dataclass(frozen=True)
class HrvMeasures:
    """The HRV measures of one span, and the share of the span that they come from."""

    values: dict[str, float]
    """Each of `MEASURES`; NaN where it cannot be given."""
    coverage: dict[str, float]
    """By coverage column, the share of the span that its measures are computed from."""


def hrv_measures(rr_s: ArrayLike, **options: Any) -> dict[str, float]:
    """Compute the standard measures of heart rate variability, with no cleaning.

    Parameters
    ----------
    rr_s : array
        Successive intervals between beats, in seconds. NaN is a gap, such as a beat that you have
        removed: no difference, template or box reaches across it.
    **options
        The band edges `lf_low_hz`, `lf_high_hz` and `hf_high_hz` (0.04, 0.15 and 0.4), and the keys
        of the config's `hrv.measures`: the `spectrum` and its window, `detrending`, the ranges
        of DFA and `min_coverage`.

    Returns
    -------
    dict
        The measures of `measures.csv`, such as `mean_hr_bpm`, `sdnn_ms`, `rmssd_ms`, `lf_ms2`,
        `hf_ms2`, `sd1_ms`, `sampen`, `dfa_alpha1` and `stress_index`. docs/hrv.md defines them
        all. A measure is NaN if gaps leave it less than `min_coverage` of the series, or if the
        series is too short: HF takes a minute, LF two, VLF five, and ULF two hours.

    References
    ----------
    Task Force of the ESC and NASPE 1996; Richman and Moorman 2000; Peng et al. 1995.

    Examples
    --------
    >>> from cardioclust import hrv_measures
    >>> measures = hrv_measures([0.78, 0.82] * 200)
    >>> round(measures["mean_rr_ms"]), round(measures["rmssd_ms"])
    (800, 40)
    """
    rr_ms = 1000 * as_floats("rr_s", rr_s)[:, 0].astype(float)
    known = rr_ms[~np.isnan(rr_ms)]
    require(len(known) > 1, "rr_s needs at least two intervals besides NaN")
    in_seconds = np.median(known) < 1000 * LONGEST_MEDIAN_S
    require(in_seconds, "rr_s must be seconds: divide ms by 1000, or take np.diff of beat times")
    is_plausible = known.min() > 0 and known.max() <= 1000 * HOUR_S
    require(is_plausible, "rr_s holds 0 or less, or over an hour: make those NaN, which is a gap")
    time_s = np.cumsum(fill_gaps(rr_ms)) / 1000
    return compute_hrv(time_s, rr_ms, parse_options(MeasureSettings, options), time_s[-1]).values


def compute_hrv(
    time_s: Floats, rr_ms: Floats, settings: MeasureSettings, span_s: float
) -> HrvMeasures:
    """Compute the HRV measures of two or more intervals, from a span that lasts `span_s`.

    `time_s` is when each interval ends. A repaired interval is NaN, and a jump in time is a gap.
    """
    duration_s = time_s[-1] - time_s[0] + np.nanmean(rr_ms) / 1000
    detrended_ms = detrended(time_s, rr_ms, settings)
    values, epochs_s = _epoch_measures(time_s, rr_ms)
    values |= _beat_to_beat_measures(time_s, rr_ms, detrended_ms, settings)
    spectrum = mean_spectrum(
        time_s, detrended_ms, settings.window_s, settings.overlap, settings.spectrum
    )
    if spectrum:
        values |= _band_powers(spectrum, time_s, detrended_ms, settings, duration_s)

    runs_ms = with_breaks(time_s, rr_ms, rr_ms)
    seconds = {
        "coverage": seconds_in_runs(runs_ms, 1),
        "coverage_pairs": seconds_in_runs(runs_ms, 2),
        "coverage_epochs": epochs_s,
        "coverage_spectrum": spectrum.measured_s if spectrum else 0,
        "coverage_sampen": seconds_in_runs(runs_ms, 3),
        "coverage_dfa_alpha1": seconds_in_boxes(runs_ms, settings.dfa_short_beats[1]),
        "coverage_dfa_alpha2": seconds_in_boxes(runs_ms, settings.dfa_long_beats[1]),
    }
    coverage = {column: min(float(used_s / span_s), 1) for column, used_s in seconds.items()}
    withheld = too_short_for(duration_s, len(rr_ms), settings)
    withheld |= {name for name in MEASURES if coverage[COVERAGE_OF[name]] < settings.min_coverage}
    values |= dict.fromkeys(withheld, np.nan)
    return HrvMeasures({name: float(values.get(name, np.nan)) for name in MEASURES}, coverage)


def too_short_for(duration_s: float, intervals: int, settings: MeasureSettings) -> set[str]:
    """Return the names of the measures that need a longer span or more intervals."""
    of_distribution = ("sampen", "apen", "triangular_index", "tinn_ms", "stress_index")
    fewest = dict.fromkeys(of_distribution, MIN_ENTROPY_BEATS)
    fewest["dfa_alpha1"] = MIN_BOXES * settings.dfa_short_beats[1]
    fewest["dfa_alpha2"] = MIN_BOXES * settings.dfa_long_beats[1]
    by_time = {name for name, seconds in MIN_SECONDS.items() if duration_s < seconds}
    return by_time | {name for name, count in fewest.items() if intervals < count}


def detrended(time_s: Floats, rr_ms: Floats, settings: MeasureSettings) -> Floats:
    """Return the intervals in ms without the trend that `settings` names, keeping their mean."""
    if settings.detrending == "none":
        return rr_ms
    smoothness = np.inf if settings.detrending == "linear" else settings.smoothness
    return np.asarray(rr_ms - trend_of(time_s, rr_ms, smoothness) + np.nanmean(rr_ms))


def with_breaks(time_s: Floats, values: Floats, rr_ms: Floats) -> Floats:
    """Return `values`, one an interval, with a NaN inserted wherever beats are missing."""
    after_gaps = 1 + np.flatnonzero(np.diff(time_s) > GAP_RATIO * rr_ms[1:] / 1000)
    return np.insert(values, after_gaps, np.nan)


def _beat_to_beat_measures(
    time_s: Floats, rr_ms: Floats, detrended_ms: Floats, settings: MeasureSettings
) -> dict[str, Any]:
    """Return the time-domain, Poincaré, nonlinear and geometric measures."""
    known = np.isfinite(rr_ms)
    mean = np.nanmean(rr_ms)
    sdnn = np.nanstd(detrended_ms, ddof=1)
    with_gaps_ms = with_breaks(time_s, detrended_ms, rr_ms)
    pairs = gapless_windows(with_gaps_ms, 2)
    differences, sums = (pairs @ [[-1, 1], [1, 1]]).T if len(pairs) > 1 else np.full((2, 2), np.nan)
    stress_rr_ms = rr_ms - trend_of(time_s, rr_ms, STRESS_SMOOTHNESS) + mean
    return {
        "mean_rr_ms": mean,
        "mean_hr_bpm": 60_000 / mean,
        "sd_hr_bpm": np.std(60_000 / detrended_ms[known], ddof=1),
        "min_hr_bpm": 60_000 / rr_ms[known].max(),
        "max_hr_bpm": 60_000 / rr_ms[known].min(),
        "sdnn_ms": sdnn,
        "rmssd_ms": np.sqrt(np.mean(differences**2)),
        "pnn50_percent": 100 * np.heaviside(np.abs(differences) - NN50_MS, 0).mean(),
        "sd1_ms": differences.std(ddof=1) / np.sqrt(2),
        "sd2_ms": sums.std(ddof=1) / np.sqrt(2),
        "sampen": sample_entropy(with_gaps_ms, ENTROPY_TOLERANCE_SD * sdnn),
        "apen": approximate_entropy(with_gaps_ms),
        "dfa_alpha1": dfa_exponent(with_gaps_ms, *settings.dfa_short_beats),
        "dfa_alpha2": dfa_exponent(with_gaps_ms, *settings.dfa_long_beats),
        "triangular_index": triangular_index(detrended_ms[known]),
        "tinn_ms": tinn(detrended_ms[known]),
        "stress_index": stress_index(stress_rr_ms[known]),
    }


def _epoch_measures(time_s: Floats, rr_ms: Floats) -> tuple[dict[str, float], float]:
    """Return SDANN and the SDNN index, and the seconds of intervals that they come from."""
    known = np.isfinite(rr_ms)
    elapsed_s = time_s - time_s[0] + np.nan_to_num(rr_ms[0]) / 1000
    epoch = (elapsed_s[known] // EPOCH_S).astype(int)
    counts, sums, squares = (np.bincount(epoch, rr_ms[known] ** power) for power in range(3))
    whole = sums >= 1000 * MIN_EPOCH_SHARE * EPOCH_S
    if whole.sum() < 2:
        return {}, 0
    counts, sums, squares = counts[whole], sums[whole], squares[whole]
    deviations = np.sqrt((squares - sums**2 / counts).clip(0) / np.maximum(counts - 1, 1))
    values = {"sdann_ms": (sums / counts).std(ddof=1), "sdnn_index_ms": deviations.mean()}
    return values, sums.sum() / 1000


def _band_powers(
    spectrum: Spectrum, time_s: Floats, rr_ms: Floats, settings: MeasureSettings, duration_s: float
) -> dict[str, float]:
    """Return the frequency-domain measures."""
    edges_hz = settings.edges_hz(duration_s)
    vlf, lf, hf = powers_between(spectrum.hz, spectrum.density, edges_hz)
    ulf = np.nan
    if edges_hz[0] > 0:
        ulf, vlf = slow_powers(time_s, rr_ms, [0, *edges_hz[:2]])
    total = vlf + lf + hf + (np.nan_to_num(ulf) if duration_s >= LONG_RECORD_S else 0)
    powers = {"ulf_ms2": ulf, "vlf_ms2": vlf, "lf_ms2": lf, "hf_ms2": hf, "total_ms2": total}
    # A paced heart has no power but rounding.
    if hf > 1e-9:
        powers |= {"lf_nu": 100 * lf / (lf + hf), "hf_nu": 100 * hf / (lf + hf), "lf_hf": lf / hf}
        powers["lf_peak_hz"] = peak_hz(spectrum, *edges_hz[1:3])
        powers["hf_peak_hz"] = peak_hz(spectrum, *edges_hz[2:])
        lf_ar, hf_ar = autoregressive_powers(time_s, rr_ms, edges_hz[1:])
        powers |= {"lf_ar_ms2": lf_ar, "hf_ar_ms2": hf_ar}
    return powers
