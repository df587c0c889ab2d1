"""The shipped VF/VT model on alarms in intensive care, and the judging of quality on pure noise."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cardioclust.arrays import Bools
from cardioclust.ecg.examination import Examination
from cardioclust.ecg.frames import LONG_FRAME, monitor_band
from cardioclust.ecg.look import look_at
from cardioclust.ecg.quality.examples import at_125_hz
from cardioclust.ecg.windowing import WINDOW
from cardioclust.errors import InputError
from cardioclust.evaluation.development import seen_in_development
from cardioclust.io.read import read_ecg
from cardioclust.io.sample import Sample
from cardioclust.recordings import Ecg
from cardioclust.studies.beats.model.training import half_of
from cardioclust.studies.results import Cohort
from cardioclust.studies.rhythms.cohort import analyse_cohort
from cardioclust.studies.rhythms.record import analyse_record
from cardioclust.studies.rhythms.settings import RhythmsSettings
from cardioclust.validation.scores import (
    BASELINE,
    OURS,
    PAPER,
    Datasets,
    Scores,
    decisions,
    mean_score,
    se_and_sp,
)

ALARM_S, BEFORE_S = 300, 15
FAST_BEATS, FAST_INTERVAL_S = 5, 0.6
LEAST_KURTOSIS = 5
"""The plain rule of Li et al. 2008: a clean ECG is spikier than this, and noise is not."""
NOISES = ("bw", "em", "ma")


def alarms_and_noise(datasets: Datasets) -> Scores:
    scores, name = {}, "challenge-2015"
    if alarms := [s for s in datasets[name] if not seen_in_development("rhythms", name, s)]:
        calls = pd.DataFrame(map(_calls, alarms))
        truth = np.array([sample.labels["true_alarm"] == "1" for sample in alarms])
        scores["alarms"] = se_and_sp(decisions(calls.index, truth, dict(calls.items())))
    if noises := [
        half_of(read_ecg(s), second=True) for s in datasets["nstdb"] if s.record in NOISES
    ]:
        rows = pd.DataFrame(
            {"patient": noise.name, "method": method, "lost": lost.mean()}
            for noise in noises
            for method, lost in (
                (OURS, ~look_at(noise).quality.readable),
                (BASELINE, unreadable_by_kurtosis(noise)),
            )
        )
        scores["noise"] = [mean_score(rows, rows.lost, 100)]
    return scores


def _calls(sample: Sample) -> dict[str, bool]:
    """Whether each method keeps the alarm. A monitor has nothing after it to go by."""
    settings = RhythmsSettings(train_on=[])
    try:
        ecg = read_ecg(sample)
        ecg = replace(ecg, signal=ecg.signal[: round(ALARM_S * ecg.fs)])
        seen = Examination(ecg, 0)
        record = analyse_record(ecg, settings, 0, seen)
    except InputError:
        return dict.fromkeys((OURS, PAPER, BASELINE), False)
    samples = pd.DataFrame({"dataset": "", "patient": ecg.name, "group": ""}, [ecg.name])
    found = analyse_cohort(Cohort("", False, 0, samples, {ecg.name: record}), settings).tables[
        "episodes"
    ]
    methods = set(found.method[(found.kind == "VF/VT") & (found.end_s > ALARM_S - BEFORE_S)])
    fast = pd.Series(np.diff(seen.beats_s[seen.beats_s > ALARM_S - BEFORE_S]) < FAST_INTERVAL_S)
    in_a_row = fast.rolling(FAST_BEATS - 1).sum().max()
    return {
        OURS: "improved" in methods,
        PAPER: "paper" in methods,
        BASELINE: in_a_row == FAST_BEATS - 1,
    }


def unreadable_by_kurtosis(ecg: Ecg) -> Bools:
    """By window, where no lead is spiky over 5 s."""
    waves = pd.DataFrame(
        {i: monitor_band(at_125_hz(x, ecg.fs)) for i, x in enumerate(ecg.signal.T)}
    )
    kurtosis = 3 + waves.rolling(LONG_FRAME, 1, center=True, step=WINDOW).kurt()
    return np.asarray(~(kurtosis > LEAST_KURTOSIS).any(axis=1))
