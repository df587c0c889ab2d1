"""The shipped AF network on chest straps, on ECGs and on handheld strips. It was fitted on none."""

import harness  # isort: skip


import numpy as np
import pandas as pd

import cardioclust
from cardioclust.ecg.examination import Examination
from cardioclust.evaluation.metrics import Confusion
from cardioclust.rr.fibrillation import AF
from cardioclust.rr.training import annotated


def called_af(recording):
    trusted = Examination(recording, 0).trusted
    return trusted.intervals, trusted.rhythm == AF


def other_data(data):
    days = [called_af(cardioclust.read(path))[1] for path in sorted(data.glob("mmash/user*"))]
    for part, own in (("all", days), ("held out", days[1::2])):
        harness.show(
            f"mmash, {part}: called AF", 100 * np.concatenate(own).mean(), "%", at_most=0.5
        )
    pairs = []
    for ecg in harness.records("mitdb"):
        (intervals, called), (time_s, *_, in_af) = (
            called_af(ecg),
            annotated(ecg.reference.annotations["atr"]),
        )
        pairs.append([in_af.take(np.searchsorted(time_s, intervals.time_s), mode="clip"), called])
    counts = Confusion.of(*np.hstack(pairs))
    harness.show("mitdb, from the ECG: AF Se", 100 * counts.se, "%")
    harness.show("mitdb, from the ECG: AF Sp", 100 * counts.sp, "%")
    labels = pd.read_csv(data / "handheld-labels.csv")
    events = cardioclust.analyse("beats", data / "handheld", strict=False).tables["events"]
    called = labels.record.isin(events.record[events.kind == AF])
    for label, share in called.groupby(labels.label).mean().items():
        harness.show(f"handheld strips labelled {label}: called AF", 100 * share, "%")


if __name__ == "__main__":
    if folder := harness.real_data():
        other_data(folder)
    else:
        print("This needs real records: set CARDIOCLUST_DATA.")
