"""Figures of how the methods work."""

import numpy as np

from cardioclust.studies.colours import GREEN, GREY, METHOD_COLOURS, PURPLE
from cardioclust.studies.hrv.details import HrvResults
from cardioclust.studies.hrv.features.tracks import VARIABLE_NAMES
from cardioclust.studies.hrv.paper.wavelets import INTEGRATION_HZ
from cardioclust.studies.plotting import Plot, band_key, keys_of, legend_above, line_key, panels
from cardioclust.studies.spec import METHODS


def wavelets(results: HrvResults) -> Plot:
    """Draw the paper's LF and HF wavelets in time and in frequency."""
    figure, (in_time, in_frequency) = panels(1, 2, height=2.6)
    bands = results.details.wavelets
    for (band, wavelet), tint in zip(bands.items(), (GREEN, PURPLE), strict=True):
        times_s = np.linspace(-wavelet.reach_s, wavelet.reach_s, 600)
        wave = wavelet.at(times_s)
        in_time.plot(times_s, wave.real, color=tint, lw=1, label=band.upper())
        in_time.plot(times_s, np.abs(wave), ":", color=tint, lw=0.8)
        hz, shares = wavelet.spectrum(INTEGRATION_HZ, 2**13)
        in_frequency.plot(hz, shares / (hz[1] - hz[0]), color=tint, lw=1)
        in_frequency.axvspan(wavelet.low_hz, wavelet.high_hz, color=tint, alpha=0.15, lw=0)
    in_time.set(xlabel="Time (s)", ylabel="Wavelet (1/√s)")
    envelope = line_key("envelope", GREY, ":", lw=0.8)
    legend_above(figure, *keys_of(in_time), envelope, band_key("band"))
    in_frequency.set(xlabel="Frequency (Hz)", ylabel="Energy density (1/Hz)")
    in_frequency.set_xlim(0, 1.1 * bands["hf"].high_hz)
    caption = (
        "The paper's Gabor wavelets (a) in time (real part and envelope) and (b) in frequency, "
        "with the LF and HF bands shaded. They stay inside their bands, but respond little near "
        "the edges."
    )
    return Plot("wavelets", figure, caption, "wavelets")


def separation(results: HrvResults) -> Plot:
    """Draw the silhouettes, the chosen numbers of clusters, and the variables that part them."""
    silhouette, ranking = results.tables["silhouette"], results.tables["variable_ranking"]
    figure, (by_k, chosen, by_variable) = panels(1, 3, height=2.7)
    medians = ranking.pivot_table("eta_squared", "variable", "method", "median")
    medians = medians.reindex(columns=METHODS).sort_values(list(METHODS), na_position="first")
    for method, offset in zip(METHODS, (-0.2, 0.2), strict=True):
        tint, curves = METHOD_COLOURS[method], silhouette[silhouette.method == method]
        scores = curves.dropna().groupby("k").silhouette
        quartiles = scores.quantile(0.25), scores.quantile(0.75)
        by_k.plot(scores.median(), "o-", color=tint, ms=3, label=method)
        by_k.fill_between(scores.median().index, *quartiles, color=tint, alpha=0.2, lw=0)
        counts = curves.k[curves.chosen == 1].value_counts()
        chosen.bar(counts.index + offset, counts, 0.4, color=tint)
        by_variable.barh(np.arange(len(medians)) - offset, medians[method], 0.4, color=tint)
    ks = range(silhouette.k.min(), silhouette.k.max() + 1)
    by_k.set(xlabel="Number of clusters", ylabel="Mean silhouette", xticks=ks)
    chosen.set(xlabel="Number of clusters chosen", ylabel="Records", xticks=ks)
    chosen.locator_params(axis="y", integer=True)
    by_variable.set_yticks(range(len(medians)), [VARIABLE_NAMES[name] for name in medians.index])
    by_variable.set(xlabel="Separation, η² (0 to 1)", xlim=(0, 1))
    legend_above(figure, *keys_of(by_k), band_key("quartiles"))
    caption = (
        "(a) The silhouette for each number of clusters (median and quartiles over records). (b) "
        "The number chosen. (c) The variables ranked by the share of their variance that lies "
        "between clusters (median over records); Δθ and Δτ are durations."
    )
    return Plot("separation", figure, caption, "variable_ranking")
