"""The measures of variability as tables and figures name them."""

MAIN_MEASURES = ("mean_hr_bpm", "sdnn_ms", "rmssd_ms", "lf_ms2", "hf_ms2", "lf_hf")
"""Those that are drawn and named first."""
MEASURE_NAMES = {
    "mean_hr_bpm": "Heart rate (bpm)",
    "sd_hr_bpm": "SD of heart rate (bpm)",
    "min_hr_bpm": "Lowest heart rate (bpm)",
    "max_hr_bpm": "Highest heart rate (bpm)",
    "mean_rr_ms": "Mean RR (ms)",
    "sdnn_ms": "SDNN (ms)",
    "sdann_ms": "SDANN (ms)",
    "sdnn_index_ms": "SDNN index (ms)",
    "rmssd_ms": "RMSSD (ms)",
    "pnn50_percent": "pNN50 (%)",
    "triangular_index": "Triangular index",
    "tinn_ms": "TINN (ms)",
    "stress_index": "Stress index",
    "ulf_ms2": "ULF (ms²)",
    "vlf_ms2": "VLF (ms²)",
    "lf_ms2": "LF (ms²)",
    "hf_ms2": "HF (ms²)",
    "total_ms2": "Total power (ms²)",
    "lf_nu": "LF (normalised units)",
    "hf_nu": "HF (normalised units)",
    "lf_hf": "LF/HF",
    "lf_peak_hz": "LF peak (Hz)",
    "hf_peak_hz": "HF peak (Hz)",
    "lf_ar_ms2": "Autoregressive LF (ms²)",
    "hf_ar_ms2": "Autoregressive HF (ms²)",
    "sd1_ms": "SD1 (ms)",
    "sd2_ms": "SD2 (ms)",
    "sampen": "Sample entropy",
    "apen": "Approximate entropy",
    "dfa_alpha1": "DFA α1",
    "dfa_alpha2": "DFA α2",
}


def plain_name(measure: str) -> str:
    """Return a measure's name without its unit, for use in a sentence."""
    name = MEASURE_NAMES[measure]
    if name.split()[0][1:].islower():
        name = name[0].lower() + name[1:]
    # The unit is all that tells normalised from absolute power.
    return name if measure.endswith("_nu") else name.partition(" (")[0]
