"""The three standard views of a record: its tachogram, its spectrum and its Poincaré plot."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse

from cardioclust.rr.fibrillation import AF
from cardioclust.studies.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from cardioclust.studies.hrv.details import HrvResults, VariabilityPlotData
from cardioclust.studies.hrv.figures.record import time_axis
from cardioclust.studies.plotting import Plot, mosaic

BANDS = {"VLF": GREY, "LF": ORANGE, "HF": GREEN}
JOINED_BEATS = 3000


def variability(results: HrvResults, record: str) -> Plot:
    """Draw a record's tachogram, spectrum and Poincaré plot."""
    details, whole = results.details.records[record], results.rows("measures", record).iloc[0]
    figure, axes = mosaic("TT;SP", height=5.0, width_ratios=[3, 2], height_ratios=[4, 5])
    _tachogram(axes["T"], details.variability)
    time_axis(axes["T"], whole.end_s, details.start_hours)
    axes["T"].set_title(f"Record {record[-40:]}")
    _spectrum(axes["S"], details.variability, whole)
    _poincare(axes["P"], details.variability, whole)
    caption = (
        f"(a) The intervals of {record} with those that were corrected or left out. (b) The "
        "spectrum of its sinus intervals; VLF may be cut off at the top. (c) Each of those "
        "against the one before, with an ellipse of SD1 across and SD2 along the diagonal. A "
        "long record is thinned for drawing."
    )
    return Plot("variability", figure, caption, "measures")


def _tachogram(ax: Axes, variability: VariabilityPlotData) -> None:
    sinus, out = variability.sinus, variability.left_out
    in_af = (out.reason == AF).to_numpy()
    if 0 < len(sinus) <= JOINED_BEATS:
        apart = sinus.time_s.diff(-1).abs() > 10 * sinus.time_s.diff().median()
        ax.plot(sinus.time_s, sinus.rr_ms.mask(apart), color=BLUE, lw=0.5, label="sinus")
    elif len(sinus):
        ax.plot(sinus.time_s, sinus.rr_ms, ".", ms=1, color=BLUE, label="sinus", rasterized=True)
    top = 1.15 * pd.concat([sinus.rr_ms, out.measured_ms[in_af]]).max()
    kinds = {"atrial fibrillation": (out[in_af], PURPLE), "corrected": (out[~in_af], RED)}
    for label, (rows, shade) in kinds.items():
        if len(rows):
            size = 3 if len(rows) < JOINED_BEATS / 10 else 1
            shown = rows.measured_ms.clip(upper=top)
            ax.plot(rows.time_s, shown, ".", ms=size, color=shade, label=label, rasterized=True)
    ax.set_ylabel("RR (ms)")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, markerscale=3, borderaxespad=0)


def _spectrum(ax: Axes, variability: VariabilityPlotData, whole: pd.Series) -> None:
    if variability.spectrum is None or np.isnan(whole.hf_ms2):
        _nothing(ax, "No spectrum: too little unbroken sinus rhythm")
        return
    (hz, density, _), edges_hz = variability.spectrum, variability.edges_hz
    for (name, shade), low, high in zip(BANDS.items(), edges_hz, edges_hz[1:], strict=False):
        power, band_hz = whole[f"{name.lower()}_ms2"], np.linspace(low, high, 300)
        if np.isfinite(power):
            label = f"{name} {power:,.0f} ms²"
            in_band = np.interp(band_hz, hz, density)
            ax.fill_between(band_hz, in_band, color=shade, alpha=0.6, lw=0, label=label)
    if np.isfinite(whole.ulf_ms2):
        ax.plot([], [], " ", label=f"ULF {whole.ulf_ms2:,.0f} ms²")
    ax.plot(hz, density, color=INK, lw=0.6)
    # The slowest waves of a long record would flatten LF and HF.
    top = 1.6 * density[hz >= edges_hz[1]].max()
    ax.set(xlabel="Frequency (Hz)", xlim=(0, 1.15 * edges_hz[-1]))
    ax.set(ylabel="Power (ms²/Hz)", ylim=(0, max(top, 1)))
    ax.legend(loc="upper right")


def _poincare(ax: Axes, variability: VariabilityPlotData, whole: pd.Series) -> None:
    if np.isnan(whole.sd1_ms):
        _nothing(ax, "No sinus beats to compare")
        return
    ax.plot(*variability.pairs_ms.T, ".", ms=2, color=BLUE, alpha=0.4, mew=0, rasterized=True)
    centre, sizes = (whole.mean_rr_ms, whole.mean_rr_ms), (2 * whole.sd2_ms, 2 * whole.sd1_ms)
    ax.add_patch(Ellipse(centre, *sizes, angle=45, fill=False, color=INK, zorder=3))
    label = f"SD1 {whole.sd1_ms:.1f} ms\nSD2 {whole.sd2_ms:.1f} ms"
    ax.text(0.03, 0.97, label, transform=ax.transAxes, va="top")
    limits = (variability.pairs_ms.min() - 20, variability.pairs_ms.max() + 20)
    ax.set(xlim=limits, ylim=limits, aspect=1, xlabel="RR (ms)", ylabel="Next RR (ms)")


def _nothing(ax: Axes, why: str) -> None:
    ax.set_axis_off()
    ax.text(0.5, 0.5, why, ha="center", transform=ax.transAxes)
