"""A beat's shape, alone and beside the record's normal beats, in any number of leads.

Every measure is a ratio and an even function of the signal, so unit and polarity cancel.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from cardioclust.arrays import Floats
from cardioclust.ecg.shapes.atria import p_waves
from cardioclust.ecg.shapes.cutting import OFFSETS_S
from cardioclust.ecg.shapes.points import BASELINE
from cardioclust.ecg.shapes.sorting import curvatures, roughness
from cardioclust.methods.windows import running_quantile

Features = dict[str, Floats]
CORE, QRS, ST_T = slice(28, 43), slice(22, 50), slice(50, 78)
"""Of `OFFSETS_S`: 56 ms and 110 ms to either side, and from 120 to 340 ms."""
NEARBY_BEATS = 25
TINY = np.float32(1e-12)


class Shapes:
    """Arrays are beats by leads, and then by samples."""

    def __init__(self, waves: Floats) -> None:
        self.present = np.isfinite(waves[:, :, 0])
        own = np.nan_to_num(waves)
        own -= own[:, :, BASELINE].mean(axis=2, keepdims=True)
        sizes = np.ptp(own[:, :, QRS], axis=2)
        own /= (sizes.sum(axis=0) / self.present.sum(axis=0).clip(1))[:, None] + TINY
        self.parts = {
            "qrs": _centred(own[:, :, QRS]),
            "slope": np.diff(own[:, :, QRS]),
            "st_t": own[:, :, ST_T].copy(),
            "p": p_waves(own),
        }
        self.roughness = roughness(curvatures(waves))
        self.alone = self._alone(own)

    def _alone(self, waves: Floats) -> Features:
        qrs, slope, st_t = (self.parts[name] for name in ("qrs", "slope", "st_t"))
        offsets = (OFFSETS_S[QRS][1:] * 10).astype(np.float32)
        steep = np.abs(slope)
        path, height = steep.sum(axis=2) + TINY, np.ptp(qrs, axis=2) + TINY
        energy = steep * steep
        energy /= energy.sum(axis=2, keepdims=True) + TINY
        middle = np.vecdot(energy, offsets)
        curvature = np.diff(slope)
        area, t_area = waves[:, :, CORE].mean(axis=2), st_t.mean(axis=2)
        return {
            "height": _log(height),
            "steepest": _log(steep.max(axis=2)),
            "width": _log(np.vecdot(energy, offsets**2) - middle**2) / 2,
            "breadth": _log(np.vecdot(steep, np.abs(offsets)) / path),
            "bluntness": _log(height / (steep.max(axis=2) + TINY)),
            "fullness": _log(_length(qrs) / height),
            "notches": _log(path / height),
            "sharpness": _log(_length(curvature) / (_length(slope) + TINY)),
            "early_share": _log(steep[:, :, :7].sum(axis=2) / path + 0.02),
            "late_share": _log(steep[:, :, -7:].sum(axis=2) / path + 0.02),
            "t_height": _log(np.abs(st_t).max(axis=2) / height + 0.05),
            "discordance": np.tanh(20 * area * t_area / (height * height + TINY)),
            "p_height": _log(_length(self.parts["p"]) / height + 0.03),
        }

    def features(self, normal: Floats) -> Features:
        """`normal` is each beat's weight in the templates that it is compared with."""
        weight = (normal[:, None] * self.present).astype(np.float32)
        by_lead = dict(self.alone)
        for name, values in self.alone.items():
            by_lead[f"{name}_change"] = values - _nearby(values, weight)
            by_lead[f"{name}_usual"] = np.broadcast_to(_overall(values, weight), values.shape)
        for name, part in self.parts.items():
            usual, nearby = _overall(part, weight), _nearby(part, weight)
            distance = _length(part - nearby) / (_length(nearby) + TINY)
            scatter = _nearby(np.minimum(distance, 2), weight)
            by_lead |= {
                f"{name}_unlike_usual": _unlike(part, usual),
                f"{name}_unlike_nearby": _unlike(part, nearby),
                f"{name}_distance": _log(distance + 0.02),
                f"{name}_surprise": _log(distance / (scatter + 0.02) + 0.2),
                f"{name}_scatter": _log(scatter + 0.02),
            }
        for name in ("qrs", "slope"):
            part = self.parts[name]
            around = [_unlike(part, np.roll(part, lag, axis=0)) for lag in (1, 2)]
            by_lead[f"{name}_unlike_last"], by_lead[f"{name}_unlike_next"] = (
                around[0],
                np.roll(around[0], -1, 0),
            )
            by_lead[f"{name}_unlike_second"] = np.minimum(around[1], np.roll(around[1], -2, 0))
        by_lead["roughness"] = _log(self.roughness + 0.3)
        by_lead["roughness_around"] = _log(
            np.column_stack([running_quantile(lead, 5, 0.5) for lead in self.roughness.T]) + 0.3
        )
        return self._over_leads(by_lead)

    def _over_leads(self, by_lead: Features) -> Features:
        """Each lead counts by how well its normal beats repeat just then."""
        noise = np.exp(by_lead["qrs_scatter"]) * np.maximum(1, np.exp(by_lead["roughness"]) / 2)
        trust = self.present / (noise + 0.1) ** 2 + TINY
        trust /= trust.sum(axis=1, keepdims=True)
        features = {name: np.vecdot(values, trust) for name, values in by_lead.items()}
        for name in ("qrs_unlike_nearby", "slope_surprise", "width_change", "width", "p_surprise"):
            # A ventricular beat may look normal in one lead, and noise may spoil only one.
            own = np.where(self.present, by_lead[name], features[name][:, None])
            features |= {f"{name}_most": own.max(axis=1), f"{name}_least": own.min(axis=1)}
        return features | {"one_lead": trust.max(axis=1)}


def _log(values: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(values, 1e-3)))


def _length(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(rows, rows)))


def _centred(rows: Floats) -> Floats:
    return np.asarray(rows - rows.mean(axis=2, keepdims=True))


def _unlike(rows: Floats, others: Floats) -> Floats:
    return _log(1.01 - np.vecdot(rows, others) / (_length(rows) * _length(others) + TINY))


def _overall(values: Floats, weight: Floats) -> Floats:
    shares = weight / (weight.sum(axis=0) + TINY)
    return np.asarray(np.einsum("bl...,bl->l...", values, shares))


def _nearby(values: Floats, weight: Floats) -> Floats:
    """The weighted mean of the beats around, without the beat itself; or else of all."""
    each = weight.reshape(weight.shape + (1,) * (values.ndim - 2))
    weighted, prior = values * each, np.float32(0.5)
    total = NEARBY_BEATS * uniform_filter1d(weighted, NEARBY_BEATS, 0, mode="constant") - weighted
    count = NEARBY_BEATS * uniform_filter1d(each, NEARBY_BEATS, 0, mode="constant") - each
    return np.asarray((total + prior * _overall(values, weight)) / (count + prior))
