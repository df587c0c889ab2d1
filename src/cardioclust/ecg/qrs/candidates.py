"""Places that may be beats, each with the evidence for it: its height, or its shape."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from cardioclust.arrays import Floats, Ints
from cardioclust.ecg.qrs.energy import QrsEnergy
from cardioclust.methods.windows import running_quantile

HALF_QRS_S = 0.1
SAME_BEAT_S = 0.06
NOISE_WINDOW_S = 3.0
R_PREFERENCE = 1.5
# Heights are shares of the usual beat's. Evidence is in the units of the rhythm's costs.
LOWEST_HEIGHT = 0.12
BEAT_HEIGHT = 0.22
ABOVE_NOISE = 2.2
HEIGHT_GAIN = 14.0
LOWEST_LIKENESS = 0.3
BEAT_LIKENESS = 0.5
SHAPE_GAIN = 4.0
SIZE_COST = 2.0
LEAST_EVIDENCE = -6.0
TALL_HEIGHT, TALL_APART_S = 0.7, 0.3
"""A peak like this is a beat for the first pass, whatever sleepecg says."""
LEVEL_BEATS, LEVEL_QUANTILE = 41, 0.4
"""The usual height: under the median, since artefacts and ectopic beats are mostly taller."""
INTERVAL_BEATS, INTERVAL_QUANTILE = 121, 0.35
"""The usual interval: under the median, since beats are more often missed than invented."""
HIGHEST_HEIGHT, HIGHEST_LIKENESS = 1.2, 0.95
"""More is no further evidence: a huge peak is as often an artefact."""
GOOD_MATCH, STEADY_CHANGE = 0.8, 0.08
"""The correlation of a beat of the usual shape, and the log ratio of two like intervals."""
TIMING_WEIGHT, USABLE_WEIGHT = 0.3, 0.1
"""Of the best lead's: what a lead needs to time all beats, and to keep doing so for one."""


@dataclass(frozen=True)
class Candidates:
    """In order of time."""

    time_s: Floats
    """Of the largest deflection."""
    centre: Ints
    """The sample at the middle of the complex."""
    height: Floats
    evidence: Floats
    """Positive where a beat is likelier than none."""
    usual_interval_s: Floats


def first_pass(energy: QrsEnergy) -> Ints:
    """The peaks of the joint energy at which sleepecg finds a beat in the clearest lead."""
    from sleepecg import detect_heartbeats

    wave = energy.wave[np.argmax(energy.weight.mean(axis=1))]
    upright = wave if np.quantile(wave, 0.99) >= -np.quantile(wave, 0.01) else -wave
    # sleepecg reads two seconds unchecked, and sizes its buffer of intervals by the length.
    padded = np.append(upright, np.zeros(round(2 * energy.fs)))
    if not padded.any():
        return np.empty(0, int)
    found = detect_heartbeats(padded, energy.fs)
    near = _windows(found[found < len(wave)], round(HALF_QRS_S * energy.fs), len(wave))
    beats = np.unique(near[np.arange(len(near)), energy.joint[near].argmax(axis=1)])
    # It also gives up after a tall artefact, so the peaks of usual height are added.
    tall, _ = dsp.find_peaks(
        energy.joint, height=TALL_HEIGHT, distance=round(TALL_APART_S * energy.fs)
    )
    return np.union1d(beats[energy.joint[beats] > LOWEST_HEIGHT], tall)


def find_candidates(energy: QrsEnergy, beats: Ints) -> Candidates:
    """The candidates, judged against a previous guess at the beats' centres."""
    usual = _steady(beats)
    levels = running_quantile(energy.joint[beats], LEVEL_BEATS, LEVEL_QUANTILE)
    level = np.interp(np.arange(len(energy.joint)), beats, levels)
    height = energy.joint / np.maximum(level, LOWEST_HEIGHT)
    likeness = _likeness(energy, usual)
    alike, _ = dsp.find_peaks(likeness, height=LOWEST_LIKENESS)
    alike = alike[height[alike] > LOWEST_HEIGHT]
    shift, match = _vertex(likeness, alike)
    tall, _ = dsp.find_peaks(np.pad(height, 1), height=LOWEST_HEIGHT)
    tall -= 1

    threshold = np.maximum(BEAT_HEIGHT, ABOVE_NOISE * _noise(height, beats, energy.fs))
    by_height = HEIGHT_GAIN * np.log(np.clip(height, 1e-3, HIGHEST_HEIGHT) / threshold)
    by_shape = SHAPE_GAIN * (
        np.arctanh(match.clip(max=HIGHEST_LIKENESS)) - np.arctanh(BEAT_LIKENESS)
    )
    by_shape -= SIZE_COST * np.log(height[alike]) ** 2
    # A good match at a tall peak takes over that peak's evidence, since it times the beat better.
    around = _windows(alike, round(SAME_BEAT_S * energy.fs), len(height))
    inherited = by_height[around].max(axis=1, initial=-np.inf, where=match[:, None] > GOOD_MATCH)
    by_shape = np.maximum(by_shape, inherited + match)

    lead = _timing_lead(energy)
    r_offset, sign = _r_peak(energy.wave[lead], _shown(usual, energy.weight[lead]), energy.fs)
    times = np.append(alike + shift + r_offset, _deflections(energy, tall, lead, sign)) / energy.fs
    centres = np.concatenate([alike, tall])
    evidence = np.concatenate([by_shape, by_height[tall]])
    order = np.argsort(times, kind="stable")
    order = order[evidence[order] > LEAST_EVIDENCE]
    centres = centres[order]
    interval_s = _usual_interval(beats, centres) / energy.fs
    return Candidates(times[order], centres, height[centres], evidence[order], interval_s)


def _usual_interval(beats: Ints, at: Ints) -> Floats:
    """In samples."""
    if len(beats) < 2:
        return np.full(len(at), np.inf)
    usual = running_quantile(np.diff(beats).astype(float), INTERVAL_BEATS, INTERVAL_QUANTILE)
    return np.interp(at, beats[1:], usual)


def _windows(centres: Ints, half: int, length: int) -> Ints:
    index: Ints = np.clip(centres[:, None] + np.arange(-half, half + 1), 0, length - 1)
    return index


def _steady(beats: Ints) -> Ints:
    """The beats between two like intervals, which are rarely artefacts; all, if those are few."""
    steady = beats[1:-1][np.abs(np.diff(np.log(np.diff(beats) + 1))) < STEADY_CHANGE]
    return steady if len(steady) >= max(3, len(beats) // 20) else beats


def _shown(beats: Ints, weight: Floats) -> Ints:
    """The beats at which a lead is not dead; all, if there are none."""
    alive = weight[beats] > 0
    return beats[alive] if alive.any() else beats


def _likeness(energy: QrsEnergy, beats: Ints) -> Floats:
    """The correlation of the slopes around each sample with those of the median beat."""
    half = round(HALF_QRS_S * energy.fs)
    total = np.zeros(len(energy.joint))
    for slope, weight in zip(energy.slope, energy.weight, strict=True):
        template = np.median(slope[_windows(_shown(beats, weight), half, len(slope))], axis=0)
        power = ndimage.uniform_filter1d(slope**2, len(template), mode="constant") * len(template)
        scale = np.sqrt(np.maximum(power, 1e-9 * power.max()) * (template @ template))
        total += weight * ndimage.correlate1d(slope, template, mode="constant") / (scale + 1e-300)
    return total


def _noise(height: Floats, beats: Ints, fs: float) -> Floats:
    """The root mean square height between the beats, around each sample."""
    between = np.ones(len(height))
    between[_windows(beats, round(1.1 * HALF_QRS_S * fs), len(height))] = 0
    size = round(NOISE_WINDOW_S * fs)
    power = ndimage.uniform_filter1d(between * height**2, size)
    share = ndimage.uniform_filter1d(between, size)
    noise: Floats = np.sqrt(np.maximum(power, 0) / np.maximum(share, 0.05))
    return noise


def _vertex(curve: Floats, peaks: Ints) -> tuple[Floats, Floats]:
    """The offset and value of the top of a parabola through each peak and its neighbours."""
    before, at, after = curve[_windows(peaks, 1, len(curve))].T
    shift = np.clip(0.5 * (after - before) / np.maximum(2 * at - before - after, 1e-300), -0.5, 0.5)
    return shift, at + 0.25 * (after - before) * shift


def _timing_lead(energy: QrsEnergy) -> int:
    """The first lead that is not much worse than the best, so that the choice seldom changes."""
    quality = energy.weight.mean(axis=1)
    return int(np.argmax(quality >= TIMING_WEIGHT * quality.max()))


def _r_peak(wave: Floats, beats: Ints, fs: float) -> tuple[float, int]:
    """The offset from the centre and the sign of the median beat's R, or much deeper Q or S."""
    half = round(SAME_BEAT_S * fs)
    median = np.median(wave[_windows(beats, half, len(wave))], axis=0)
    sign = 1 if R_PREFERENCE * median.max() >= -median.min() else -1
    upright = sign * median
    top = np.argmax(upright, keepdims=True)
    return float(top[0] + _vertex(upright, top)[0][0] - half), sign


def _deflections(energy: QrsEnergy, centres: Ints, lead: int, sign: int) -> Floats:
    """The largest deflection near each centre, in the timing lead unless that is poor there."""
    weight = energy.weight[:, centres]
    leads = np.where(weight[lead] >= USABLE_WEIGHT * weight.max(0), lead, weight.argmax(0))
    around = _windows(centres, round(SAME_BEAT_S * energy.fs), len(energy.joint))
    wave = sign * energy.wave[leads[:, None], around]
    size = np.maximum(R_PREFERENCE * wave, -wave)
    rows, top = np.arange(len(size)), size.argmax(axis=1)
    inner = (top > 0) & (top < size.shape[1] - 1)
    shift, _ = _vertex(size.ravel(), rows * size.shape[1] + top)
    return np.asarray(around[rows, top] + shift * inner)
