"""How many reports are right after a short review, with the reference marks as the reviewer.

The marks answer the first 20 questions of each queue with one key each. The records are then
analysed again with those corrections. They are the people whom the reader was not trained on.
"""

import harness  # isort: skip

import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import cardioclust
from cardioclust.cli import main
from cardioclust.core.recordings import Correction
from cardioclust.core.seeds import seed_for
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.ecg.queue import corrections_for, review_queue
from cardioclust.evaluation.held_out import HELD_OUT
from cardioclust.evaluation.timeline import (
    MATCH_S,
    reference_annotations,
    timeline_from_annotations,
)
from cardioclust.methods.spans import as_spans, overlap_s

DECISIONS = 20
FOLDERS = {"mitdb": "physionet/mitdb/*", "svdb": "physionet/svdb/*", "qtdb": "training/qtdb"}
SEEN_BEATS = 24
"""How many beats of a group are looked at: as many as the page shows."""


def answer(question, reference):
    """The corrections with which the reference marks answer one question of the queue.

    A group of beats gets one label, the commonest among the beats that the page shows.
    """
    if question.event == "af" and not reference.has_rhythms:
        return corrections_for(question, question.is_listed)
    if question.event:
        marked_s = overlap_s(
            as_spans([question.start_s, question.end_s]), reference.spans(question.event)
        )
        needed_s = (question.end_s - question.start_s) / 2 if question.event == "af" else 0
        return corrections_for(question, marked_s[0] > needed_s)
    places = np.unique(np.arange(SEEN_BEATS) * len(question.beats_s) // SEEN_BEATS)
    seen_s = question.beats_s[places]
    nearest = np.searchsorted((reference.time_s[1:] + reference.time_s[:-1]) / 2, seen_s)
    truth = np.where(
        np.abs(reference.time_s[nearest] - seen_s) <= MATCH_S, reference.label[nearest], "X"
    )
    votes = pd.Series(truth).value_counts()
    label = question.label if votes.get(question.label) == votes.max() else votes.idxmax()
    return [Correction(0, label, start_s=round(time_s, 3)) for time_s in question.beats_s]


def wrong_headlines(path, folder, *options):
    quick = ["--set", "studies=[beats, hrv]", "--set", "report.signal=false", "-c", "1"]
    with redirect_stdout(StringIO()):
        assert main(["analyse", str(path), "-d", str(folder), *quick, *map(str, options)]) == 0
    return pd.read_csv(folder / "results/headlines.csv").query("right == 0").headline.tolist()


def reviewed(path, folder):
    """The number of decisions, and the wrong headlines before and after them."""
    ecg = cardioclust.read(path)
    queue = review_queue(RecordAnalysis(ecg, seed_for(0, ecg.name)).annotated)[:DECISIONS]
    reference = timeline_from_annotations(reference_annotations(ecg.reference), ecg.duration_s)
    rows = pd.DataFrame([row for question in queue for row in answer(question, reference)])
    before = wrong_headlines(path, folder)
    if rows.empty:
        return 0, before, before
    columns = ["label", "start_s", "end_s", "action", "event"]
    rows[columns].assign(record=ecg.name).to_csv(folder / "review.csv", index=False)
    return len(queue), before, wrong_headlines(path, folder, "--corrections", folder / "review.csv")


if __name__ == "__main__":
    if not (data := harness.real_data()):
        print("This needs real records: set CARDIOCLUST_DATA.")
        sys.exit()
    outcomes = []
    for database, place in FOLDERS.items():
        for record in sorted(HELD_OUT[database]):
            with TemporaryDirectory() as folder:
                outcomes.append(reviewed(next(data.glob(f"{place}/{record}.hea")), Path(folder)))
            print(
                database, record, "{} decisions; wrong before {} and after {}".format(*outcomes[-1])
            )
    _, before, after = zip(*outcomes, strict=True)
    harness.show(
        f"reports with no wrong headline, of {len(before)}",
        100 * before.count([]) / len(before),
        "%",
    )
    harness.show(
        f"  after at most {DECISIONS} decisions",
        100 * after.count([]) / len(after),
        "%",
        at_least=95,
    )
