"""Morphology features: the principal components of a record's beats, and their QRS widths."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cardioclust.core.arrays import Bools, Floats
from cardioclust.ecg.shapes.cutting import NOISE_BEATS, OFFSETS_S
from cardioclust.ecg.shapes.parts import over_parts, sample_of
from cardioclust.methods.windows import running_quantile

COMPLEX = (OFFSETS_S > -0.1) & (OFFSETS_S < 0.11)
ST_T = (OFFSETS_S >= 0.11) & (OFFSETS_S < 0.27)
BASELINE = (OFFSETS_S > -0.14) & (OFFSETS_S < 0.16)
"""The samples whose mean is subtracted from a beat."""
BEFORE_QRS = OFFSETS_S < -0.1
"""The samples in which a departure from the template counts as noise."""
NOISE_FLOOR = 0.15
"""A lead with less noise than this, as a share of its QRS size, keeps its full weight."""
NOISE_RATIO = 2.0
"""So does a lead with less than this many times the noise of the quietest lead."""
SLOPE_WEIGHT = 0.5
"""The weight of the QRS slopes, against 1 for the QRS samples."""
ST_T_WEIGHT = 0.5
"""The same for the ST-T segment."""
COMPONENTS = 20
SIZE_EXPONENT = 0.7
"""Each lead is divided by its size to this power. At 1 all leads would count alike, and a small,
noisy one as much as a tall one."""


@dataclass(frozen=True)
class _Lead:
    """A lead's median beat, its median QRS size, and its weight among the leads."""

    index: int
    template: Floats
    size: float
    gain: np.float32


def shape_components(waves: Floats, present: Bools) -> tuple[Floats, Floats]:
    """Return the principal components and the log QRS width of each beat that is in some lead.

    `waves` are from `cut_beats`, and `present` is a mask of beats by leads.
    """
    readable = np.asarray(present.any(axis=1))
    leads = [
        _describe_lead(index, sample_of(waves, np.flatnonzero(in_lead))[:, index])
        for index, in_lead in enumerate(present.T)
        if in_lead.any()
    ]
    sample = _vectors(_weight_leads(sample_of(waves, np.flatnonzero(readable)), leads))
    usual_length = np.median(_lengths(sample))
    sample = _compress_lengths(sample, usual_length)
    centre = sample.mean(axis=0)
    axes = _principal_axes(sample - centre)

    def project(beats: slice, inner: slice) -> tuple[Floats, Floats]:
        kept = readable[beats]
        if not kept.any():
            return np.empty((0, COMPONENTS), np.float32), np.empty(0)
        first = np.count_nonzero(kept[: inner.start])
        weighted = _weight_leads(waves[beats][kept], leads)[first : first + kept[inner].sum()]
        points = (_compress_lengths(_vectors(weighted), usual_length) - centre) @ axes
        return np.pad(points, ((0, 0), (0, COMPONENTS - points.shape[1]))), _log_width(weighted)

    parts = zip(*over_parts(project, len(waves), "comparing shapes"), strict=True)
    points, widths = map(np.concatenate, parts)
    return points, widths


def _describe_lead(index: int, lead: Floats) -> _Lead:
    lead = _remove_baseline(lead)
    template = np.median(lead, axis=0)
    complexes = lead[:, COMPLEX]
    size = float(np.median(np.linalg.norm(complexes, axis=1))) + 1e-20
    spread = float(np.median(np.linalg.norm(complexes - template[COMPLEX], axis=1)))
    gain = _repeatability(complexes, size) / np.hypot(size, 2 * spread) ** SIZE_EXPONENT
    return _Lead(index, template, size, np.float32(gain))


def _remove_baseline(lead: Floats) -> Floats:
    return np.asarray(lead - lead[:, BASELINE].mean(axis=1, keepdims=True))


def _weight_leads(waves: Floats, leads: list[_Lead]) -> Floats:
    """Return the live leads, with small ones scaled up and noisy ones scaled down.

    Where a lead is missing, or far noisier than another, its beats shrink towards its template.
    """
    residuals, noises = [], []
    for lead in leads:
        lead_waves = waves[:, lead.index]
        residual = np.nan_to_num(_remove_baseline(lead_waves) - lead.template)
        before = residual[:, BEFORE_QRS].std(axis=1) * np.sqrt(BEFORE_QRS.sum()) / lead.size
        residuals.append(lead.gain * residual)
        noise = running_quantile(before, NOISE_BEATS, 0.4)
        noises.append(np.where(np.isfinite(lead_waves[:, 0]), noise, np.inf))
    tolerated = np.maximum(NOISE_FLOOR, NOISE_RATIO * np.min(noises, axis=0))
    trust = tolerated / np.maximum(noises, tolerated)
    weighted = np.stack(residuals, axis=1)
    weighted *= trust.T[:, :, None] ** 2
    weighted += np.array([lead.gain * lead.template for lead in leads])
    return weighted


def _repeatability(complexes: Floats, size: float) -> float:
    """Return about 1 if beats repeat one of the two before them, and about 0 for pure noise."""
    if len(complexes) < 3:
        return 1.0
    changes = [np.linalg.norm(complexes - np.roll(complexes, lag, 0), axis=1) for lag in (1, 2)]
    return max(0.01, 1 - (float(np.median(np.minimum(*changes))) / size) ** 2) ** 2


def _vectors(waves: Floats) -> Floats:
    """Return one row a beat: the QRS complex, its slopes and the ST-T segment of every lead."""
    parts = (
        waves[:, :, COMPLEX],
        SLOPE_WEIGHT * np.diff(waves[:, :, COMPLEX]),
        ST_T_WEIGHT * waves[:, :, ST_T],
    )
    joined = np.concatenate(parts, axis=2)
    return joined.reshape(len(waves), joined.shape[1] * joined.shape[2])


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-20)


def _compress_lengths(vectors: Floats, usual_length: np.floating[Any]) -> Floats:
    """Scale vectors to the root of their length, or tall beats and artefacts take every cluster."""
    return np.asarray(vectors / (np.sqrt(_lengths(vectors)) * np.sqrt(usual_length)))


def _principal_axes(centred: Floats) -> Floats:
    if len(centred) < centred.shape[1]:
        axes = np.linalg.svd(centred.astype(float), full_matrices=False)[2].T
    else:
        axes = np.linalg.eigh((centred.T @ centred).astype(float))[1][:, ::-1]
    return np.asarray(axes[:, :COMPONENTS], np.float32)


def _log_width(waves: Floats) -> Floats:
    """Return the logarithm of the standard deviation in time of the QRS's slope energy."""
    offsets_s = OFFSETS_S[COMPLEX]
    energy = (np.gradient(waves[:, :, COMPLEX], axis=2) ** 2).sum(axis=1, dtype=float) + 1e-300
    energy /= energy.sum(axis=1, keepdims=True)
    variance = energy @ offsets_s**2 - (energy @ offsets_s) ** 2
    return np.asarray(0.5 * np.log(np.maximum(variance, 1e-6)))
