"""Atrial fibrillation and cleaning, from intervals alone and cross-validated by patient; then the
shipped networks on what they were not fitted on."""

import harness  # isort: skip

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import cardioclust
from cardioclust.ecg.examination import Examination
from cardioclust.evaluation.folds import patient_folds
from cardioclust.evaluation.metrics import Confusion
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.methods.windows import running_quantile
from cardioclust.pipeline.rr_model import rows_of
from cardioclust.rr.faults import interval_faults, possible
from cardioclust.rr.fibrillation import AF, irregular_rhythm
from cardioclust.rr.training import annotated, fit_networks

FOLDS, WINDOW_S, FEWEST_STEPS = 4, 300, 100


def rmssd_by_window(time_s, rr_s, kept):
    steps = pd.Series(np.where(kept[1:] & kept[:-1], np.diff(rr_s) ** 2, np.nan))
    return steps.groupby(time_s[1:] // WINDOW_S).agg(["mean", "count"])


def score(sample, networks):
    """The plain rules: AF where the median step is over 8%, and a fault at a step of over 20%."""
    time_s, rr_s, normal, in_af = annotated(
        read_sample(sample).reference.annotations[sample.annotations]
    )
    rhythm, steps = (
        irregular_rhythm(rr_s, None, networks),
        np.abs(np.diff(rr_s, prepend=rr_s[0])) / rr_s.clip(0.1),
    )
    ways = {
        "ours": (rhythm == AF, (interval_faults(rr_s, networks=networks) == "") & (rhythm == "")),
        "plain rule": (running_quantile(steps, 61, 0.5) > 0.08, possible(rr_s) & (steps <= 0.2)),
    }
    truth = rmssd_by_window(time_s, rr_s, normal & possible(rr_s))
    # The labels also call both ends of an interval normal where a beat between them was missed.
    ways["the labels less missed and extra beats"] = (
        in_af,
        normal & (interval_faults(rr_s, cleaning="artefacts") == ""),
    )
    sinus = (truth["count"] >= FEWEST_STEPS) & ~pd.Series(in_af[1:]).groupby(
        time_s[1:] // WINDOW_S
    ).any()
    for way, (called, kept) in ways.items():
        ratios = np.sqrt(rmssd_by_window(time_s, rr_s, kept)["mean"] / truth["mean"])[sinus]
        counts = {"windows": len(ratios), "close": ratios.between(0.95, 1.05).sum()}
        yield {"way": way} | vars(Confusion.of(in_af, called)) | counts


def cross_validated(pool):
    """The design saw the odd-numbered records, and those at even places in ltafdb's list."""
    table = pd.DataFrame(
        {
            "database": name,
            "recording": sample,
            "seen": (place + 1 if name == "ltafdb" else int(sample.record[-1])) % 2,
        }
        for name in ("ltafdb", "nsr2db", "chf2db", "nsrdb")
        for place, sample in enumerate(list_samples(name, harness.real_data() / "physionet"))
    )
    rows, folds = (
        pd.Series(pool.map(rows_of, table.recording)),
        patient_folds(table.index, FOLDS, 0, table.database),
    )
    networks = list(pool.map(fit_networks, [list(rows[folds != fold]) for fold in range(FOLDS)]))
    scored = pd.DataFrame(
        {"database": row.database, "seen": row.seen, "patient": row.Index} | counts
        for row in table.itertuples()
        for counts in score(row.recording, networks[folds[row.Index]])
    )
    for (database, way), own in scored.groupby(["database", "way"], sort=False):
        for part, rows in (("all", own), ("held out", own[own.seen == 0]))[: 1 + (way == "ours")]:
            total, what = rows.sum(numeric_only=True), f"{database}, {part}, {way}"
            harness.show(
                f"{what}: RMSSD within 5%", 100 * total.close / total.windows, "%", at_least=90
            )
            counts = Confusion(total.tp, total.fn, total.fp, total.tn)
            if "labels" in way:
                continue
            if database == "ltafdb":
                harness.show(f"{what}: AF Se", 100 * counts.se, "%", at_least=97)
                harness.show(f"{what}: AF Sp", 100 * counts.sp, "%", at_least=98)
            else:
                harness.show(f"{what}: called AF", 100 * (1 - counts.sp), "%", at_most=0.5)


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
        with ProcessPoolExecutor(2) as workers:
            cross_validated(workers)
        other_data(folder)
    else:
        print("This needs real records: set CARDIOCLUST_DATA.")
