"""States against the clock, in days of intervals that the method's design never saw."""

import numpy as np
import pandas as pd

from cardioclust.io.read import read_sample
from cardioclust.io.sample import Sample
from cardioclust.recordings import Intervals
from cardioclust.studies.hrv.details import DAY_HOURS, NIGHT_HOURS
from cardioclust.studies.hrv.scoring import clock_hours
from cardioclust.studies.states.features.labels import numbered
from cardioclust.studies.states.features.windows import measure_beats, window_features
from cardioclust.studies.states.improved import find_states
from cardioclust.studies.states.paper import paper_points, paper_tree, told_k_baselines
from cardioclust.studies.states.scoring.phases import KnownPhases
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.validation.scores import BASELINE, OURS, PAPER, Datasets, Scores, mean_score


def night_and_day(datasets: Datasets) -> Scores:
    rows = pd.DataFrame([row for sample in datasets["nsrdb"] for row in _accuracies(sample)])
    return {"sleep": [mean_score(rows, rows.accuracy, 100)]} if len(rows) else {}


def _accuracies(sample: Sample) -> list[dict[str, object]]:
    """More states only raise this accuracy, so the baseline gets as many as we find."""
    day, settings = read_sample(sample), StatesSettings()
    if not isinstance(day, Intervals) or day.start is None:
        return []
    features = window_features(measure_beats(day), settings)
    phases = pd.DataFrame(
        (name, *(3600 * (np.array(hours) + midnight - clock_hours(day.start))))
        for midnight in (0, 24)
        for name, hours in (("night", NIGHT_HOURS), ("day", DAY_HOURS))
    ).set_axis(["phase", "start_s", "end_s"], axis=1)
    known, readable = (
        KnownPhases.of(phases, features.time_s.to_numpy()),
        features.readable.to_numpy(bool),
    )
    if known is None:
        return []
    found, rates = find_states(features, settings), features.heart_rate_bpm.to_numpy()[readable]
    labels = {
        OURS: found.states(),
        PAPER: paper_tree(paper_points(features), settings.paper).labels(),
        BASELINE: told_k_baselines(found.logs, rates, max(found.chosen, 2), 0)["kmeans_hr"],
    }
    return [
        {
            "patient": sample.record,
            "method": method,
            "accuracy": known.balanced_accuracy(numbered(own, readable)),
        }
        for method, own in labels.items()
    ]
