"""One window as a signal, a spectrum and a pseudo Wigner-Ville distribution."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from cardioclust.core.arrays import Floats
from cardioclust.studies.colours import GREY, INK
from cardioclust.studies.plotting import PAGE_WIDTH_IN, Plot, mosaic
from cardioclust.studies.rhythms.details import RhythmsResults
from cardioclust.studies.rhythms.features.windowing import FS, WINDOW
from cardioclust.studies.rhythms.paper.parameters import BAND_EDGES_HZ, BIN_HZ, FLOOR, ROWS
from cardioclust.studies.rhythms.paper.wigner import pseudo_wigner_ville

EXAMPLES = {
    "HP": ("window-normal", "Normal rhythm", "Fig. 4", "The beat is brief and wide in frequency."),
    "VF": ("window-vf", "Ventricular fibrillation", "Fig. 5", "The energy stays low and lasts."),
}


def example_windows(results: RhythmsResults) -> Iterator[Plot]:
    """Draw a typical window of normal rhythm and one of VF, each in time and frequency."""
    for label, (name, title, paper_figure, reading) in EXAMPLES.items():
        if example := results.details.examples.get(label):
            source = results.details.records[example.record]
            where = f"record {example.record} at {example.window * source.window_s:.0f} s"
            figure = _draw(example.samples, f"{title}, {where}", source.unit)
            caption = (
                f"{title}: (a) a typical window ({where}), (b) its spectrum and (c) its pseudo "
                f"Wigner-Ville distribution, with cells under {FLOOR:.0%} of the maximum left "
                f"white. Dashed lines bound the low and the high band. {reading}"
            )
            yield Plot(name, figure, caption, "parameters", paper_figure)


def _draw(samples: Floats, title: str, unit: str) -> Figure:
    grid = {"width_ratios": [1, 4], "height_ratios": [1, 2.4]}
    figure, axes = mosaic(".S;FD", height=3.6, width=0.75 * PAGE_WIDTH_IN, gridspec_kw=grid)
    duration_s, top_hz = WINDOW / FS, (ROWS - 0.5) * BIN_HZ
    axes["S"].plot(np.arange(WINDOW) / FS, samples, color=INK)
    axes["S"].set(xlim=(0, duration_s), ylabel=f"ECG ({unit})", title=title)
    power = np.abs(np.fft.rfft(samples, 2 * WINDOW))[:ROWS] ** 2
    axes["F"].plot(power / power.max(), np.arange(ROWS) * BIN_HZ, color=INK)
    axes["F"].set(xlabel="Power (of peak)", xlim=(1.05, 0))
    axes["F"].set(ylabel="Frequency (Hz)", ylim=(0, top_hz))
    cells = pseudo_wigner_ville(samples[None])[0, :ROWS]
    image = axes["D"].imshow(
        np.ma.masked_less(cells / cells.max(), FLOOR),
        origin="lower",
        aspect="auto",
        extent=(0, duration_s, -BIN_HZ / 2, top_hz),
        cmap="viridis_r",
    )
    axes["D"].hlines(BAND_EDGES_HZ, 0, duration_s, colors=GREY, linestyles="dashed", linewidths=0.6)
    for band, top_edge_hz in zip(("low band", "high band"), BAND_EDGES_HZ[1:], strict=True):
        axes["D"].text(0.99 * duration_s, top_edge_hz - 0.6, band, ha="right", va="top", size=7)
    axes["D"].set(xlabel="Time (s)", ylim=(0, top_hz))
    figure.colorbar(image, ax=axes["D"], label="Energy (of peak)")
    return figure
