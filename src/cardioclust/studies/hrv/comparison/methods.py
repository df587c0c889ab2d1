"""A methods paragraph, from the settings and the exclusions of one run."""

from importlib.metadata import version

import pandas as pd

from cardioclust.rr.measures import MEASURES
from cardioclust.rr.names import plain_name
from cardioclust.rr.spectrum import AR_ORDER, MIN_MEASURED
from cardioclust.studies.hrv.comparison import estimates
from cardioclust.studies.hrv.comparison.design import Design
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.phrases import counted, listed
from cardioclust.studies.tables import Tables

REFERENCES = {
    "Task Force 1996": "Task Force of the European Society of Cardiology and the North American"
    " Society of Pacing and Electrophysiology (1996). Heart rate variability: standards of"
    " measurement, physiological interpretation and clinical use. Circulation 93:1043-1065.",
    "Tarvainen et al. 2002": "Tarvainen MP, Ranta-aho PO, Karjalainen PA (2002). An advanced"
    " detrending method with application to HRV analysis. IEEE Trans Biomed Eng 49:172-175.",
    "Welch 1967": "Welch PD (1967). The use of fast Fourier transform for the estimation of power"
    " spectra. IEEE Trans Audio Electroacoust 15:70-73.",
    "Scargle 1982": "Scargle JD (1982). Studies in astronomical time series analysis. II."
    " Astrophys J 263:835-853.",
    "Richman and Moorman 2000": "Richman JS, Moorman JR (2000). Physiological time-series analysis"
    " using approximate entropy and sample entropy. Am J Physiol Heart Circ Physiol"
    " 278:H2039-H2049.",
    "Peng et al. 1995": "Peng CK, Havlin S, Stanley HE, Goldberger AL (1995). Quantification of"
    " scaling exponents and crossover phenomena in nonstationary heartbeat time series."
    " Chaos 5:82-87.",
    "Satterthwaite 1946": "Satterthwaite FE (1946). An approximate distribution of estimates of"
    " variance components. Biometrics Bull 2:110-114.",
    "Holm 1979": "Holm S (1979). A simple sequentially rejective multiple test procedure."
    " Scand J Stat 6:65-70.",
}
CLEANING = {
    "none": "No beats were corrected",
    "artefacts": "Impossible intervals and missed or extra beats were corrected",
    "ectopic": "Impossible intervals, missed or extra beats, and the intervals around ectopic beats"
    " were corrected",
}
TESTS = {
    estimates.PAIRED: "paired t-tests where everyone had both conditions",
    estimates.WELCH: "Welch's t-tests between different people",
    estimates.MIXED: "linear mixed models with a random intercept for each person, fitted by REML,"
    " with the degrees of freedom of Satterthwaite 1946",
    estimates.LINEAR: "linear models where each person counted in one condition",
}


def methods_of(
    spans: pd.DataFrame, tables: Tables, design: Design, settings: HrvSettings, simulated: bool
) -> tuple[list[str], list[str]]:
    """Write the sentences of the methods paragraph, and list the references that they cite."""
    sentences = ["All data were simulated."] if simulated else []
    measures = spans[list(dict.fromkeys(settings.compare or MEASURES))]
    sentences += [
        *_recording_sentences(spans, tables),
        *_cleaning_sentences(spans, settings),
        *_missing_sentences(measures, spans.sdnn_ms.isna().sum(), settings),
        *_measure_sentences(list(measures.dropna(axis=1, how="all")), settings),
        *_statistics_sentences(tables["comparisons"], spans),
        *design.notes,
    ]
    return sentences, [full for short, full in REFERENCES.items() if short in " ".join(sentences)]


def _recording_sentences(spans: pd.DataFrame, tables: Tables) -> list[str]:
    people, lengths_s = spans.patient.nunique(), spans.duration_s
    extremes = dict.fromkeys(f"{length_s:,.0f}" for length_s in (lengths_s.min(), lengths_s.max()))
    sentences = [
        f"Heart rate variability was analysed with cardioclust {version('cardioclust')} in"
        f" {counted(spans.record.nunique(), 'recording')} of {people}"
        f" {'person' if people == 1 else 'people'}, as {counted(len(spans), 'span')} of"
        f" {' to '.join(extremes)} s."
    ]
    if "quality" in tables:
        ecgs = counted(tables["quality"].record.nunique(), "ECG")
        sentences.append(f"In {ecgs}, beats were classified by its trained reader.")
    return sentences


def _cleaning_sentences(spans: pd.DataFrame, settings: HrvSettings) -> list[str]:
    repaired, usable = spans.repaired_percent, spans.usable_percent
    corrected = CLEANING[settings.cleaning]
    if settings.cleaning != "none":
        corrected += (
            f" by interpolation, which took a median {repaired.median():.1f}% of a span (at most"
            f" {repaired.max():.1f}%)"
        )
    sentences = [
        f"{corrected}.",
        f"Faults of over {settings.improved.longest_repair_s:g} s were left as gaps, and no"
        " successive difference was taken across a correction or a gap.",
    ]
    if in_af := (spans.af_percent > 0).sum():
        sentences.append(f"Atrial fibrillation was left out of {counted(in_af, 'span')}.")
    sentences.append(
        f"Normal-to-normal intervals filled a median {usable.median():.1f}% of a span (at least"
        f" {usable.min():.1f}%)."
    )
    return sentences


def _missing_sentences(measures: pd.DataFrame, unusable: int, settings: HrvSettings) -> list[str]:
    """Say which values are missing. `unusable` is the number of spans that have none at all."""
    sentences, missing = [], measures.isna().sum()
    if unusable:
        sentences.append(
            f"All measures were withheld in {counted(unusable, 'span')} of which under"
            f" {settings.measures.min_coverage:.0%} was usable."
        )
    if len(partial := missing[(missing > unusable) & (missing < len(measures))]):
        names = [
            f"{plain_name(str(name))} in {counted(count, 'span')}"
            for name, count in partial.items()
        ]
        sentences.append(f"There was too little continuous data for {listed(names)}.")
    return sentences


def _measure_sentences(measured: list[str], settings: HrvSettings) -> list[str]:
    """Describe how the measures with these names were computed."""
    options = settings.measure_settings
    low, middle, high = options.edges_hz(0)[1:]
    trend = {
        "none": "no detrending",
        "linear": "a linear trend removed",
        "smoothness-priors": f"detrending by smoothness priors with lambda {options.smoothness:g}"
        " (Tarvainen et al. 2002)",
    }[options.detrending]
    sentences = [f"The measures follow the Task Force 1996, with {trend}."]
    if settings.compare:
        sentences.append(f"The outcomes were {listed([plain_name(n) for n in settings.compare])}.")
    spectral = [name for name in measured if name.endswith(("_ms2", "_nu", "_hz", "lf_hf"))]
    if any("_ar_" not in name for name in spectral):
        spectrum = {
            "welch": "Welch's periodograms (Welch 1967) of a cubic spline at 4 Hz, in Hann windows",
            "lomb-scargle": "Lomb-Scargle periodograms (Scargle 1982) of the intervals, in windows",
        }[options.spectrum]
        sentences.append(
            f"Spectra are {spectrum} of up to {options.window_s:g} s"
            f" that overlap by {options.overlap:.0%}"
            f" and are at least {MIN_MEASURED:.0%} measured."
        )
    if spectral:
        sentences.append(f"LF is {low:g} to {middle:g} Hz and HF is {middle:g} to {high:g} Hz.")
    if any("_ar_" in name for name in spectral):
        sentences.append(f"Autoregressive powers come from a model of order {AR_ORDER}.")
    if {"sampen", "apen"} & set(measured):
        sentences.append("The entropies use m = 2 and r = 0.2 SD (Richman and Moorman 2000).")
    sizes = {"dfa_alpha1": options.dfa_short_beats, "dfa_alpha2": options.dfa_long_beats}
    if boxes := ["{} to {}".format(*beats) for name, beats in sizes.items() if name in measured]:
        sentences.append(f"Detrended fluctuation (Peng et al. 1995) spans {listed(boxes)} beats.")
    return sentences


def _statistics_sentences(comparisons: pd.DataFrame, spans: pd.DataFrame) -> list[str]:
    if comparisons.empty:
        return []
    sentences = []
    if spans.duplicated(["patient", "condition"]).any():
        sentences.append("A person's repeated spans of one condition were averaged.")
    repeats = len(spans.drop_duplicates(["patient", "condition"])) - spans.patient.nunique()
    if 0 < repeats < estimates.MIN_REPEATS:
        sentences.append(
            "Too few people had several conditions for a mixed model, so each of those was counted"
            " in their least common condition alone."
        )
    if "log" in set(comparisons.scale):
        sentences.append("Powers were compared as natural logarithms.")
    tests = [words for test, words in TESTS.items() if test in set(comparisons.test)]
    return [
        *sentences,
        f"Differences were estimated by {', and by '.join(tests)}.",
        f"All p-values are two-sided, and were corrected over all"
        f" {counted(len(comparisons), 'test')}"
        f" of {counted(comparisons.measure.nunique(), 'measure')} by the method of Holm 1979.",
        "The 95% intervals are not corrected.",
    ]
