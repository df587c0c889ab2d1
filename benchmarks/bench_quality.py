"""Noise, hum, dead leads and standstills, on records and noise that no fit or design has seen."""

import harness  # isort: skip

import sys
from itertools import product

import numpy as np
import pandas as pd

import cardioclust
from cardioclust.ecg.events import look_tables
from cardioclust.ecg.look import look_at
from cardioclust.ecg.reference import label_windows
from cardioclust.evaluation.metrics import Confusion, event_confusion
from cardioclust.studies.beats.scoring.truth import detection_errors
from cardioclust.validation.alarms import unreadable_by_kurtosis

CLIP_S, STANDSTILL_S = 300, (100, 130)


def ecg_of(signal, fs):
    return cardioclust.Ecg(name="r", signal=signal, fs=fs)


def rhythms(signal, fs):
    tables = cardioclust.analyse("rhythms", ecg_of(signal, fs)).tables
    return (tables[name].query("method == 'improved'") for name in ("windows", "episodes"))


def noise_and_hum():
    for noise in harness.records("nstdb"):
        for part, signal in (
            ("second half", np.split(noise.signal, 2)[1]),
            ("whole", noise.signal),
        ):
            windows, episodes = rhythms(signal, noise.fs)
            what, lost = f"nstdb {noise.name}, {part}", (windows.status == "unreadable").mean()
            harness.show(f"{what}: VF/VT episodes", (episodes.kind == "VF/VT").sum(), "", at_most=0)
            harness.show(f"{what}: unreadable", 100 * lost, "%", at_least=95)
        harness.show("  by kurtosis", 100 * unreadable_by_kurtosis(noise).mean(), "%")
    alarms, rng = 0, np.random.default_rng(0)
    for mv, hz, fs in product((0.1, 1, 5), (50, 60), (128, 200, 250, 360, 500, 1000)):
        hum = mv * np.sin(2 * np.pi * hz * np.arange(60 * fs) / fs) + rng.normal(0, 0.005, 60 * fs)
        alarms += (list(rhythms(hum, fs))[1].kind == "VF/VT").sum()
    harness.show("simulated hum, 36 kinds: VF/VT episodes", alarms, "", at_most=0)


def handheld():
    """The strips at even places in the list of labels were looked at in the design."""
    labels = pd.read_csv(harness.real_data() / "handheld-labels.csv")
    rows = []
    for record in labels.record:
        ecg = cardioclust.read(harness.real_data() / "handheld" / f"{record}.hea")
        windows, episodes = rhythms(ecg.signal, ecg.fs)
        lost = (windows.status == "unreadable").mean(), unreadable_by_kurtosis(ecg).mean()
        rows.append((*lost, (episodes.kind == "VF/VT").any()))
    labels[["ours", "kurtosis", "alarm"]] = rows
    harness.show("handheld, all 560: strips with VF/VT", labels.alarm.sum(), "", at_most=1)
    for rule in ("ours", "kurtosis"):
        counts = Confusion.of(labels.label[1::2] == "~", labels[rule][1::2] > 1 / 3)
        harness.show(f"handheld, held out, {rule}: Se", counts.se, "", at_least=0.75)
        harness.show(f"handheld, held out, {rule}: Sp", counts.sp, "", at_least=0.95)


def clean_records():
    for name in ("mitdb", "svdb"):
        lost, counts = [], np.zeros(3)
        for ecg in harness.records(name, held_out_of="beats"):
            look = look_at(ecg)
            hits, missed, false = detection_errors(ecg.reference.annotations["atr"], look.beats_s)
            counts += hits, len(missed), len(false)
            lost.append((1 - look.quality.readable.mean(), unreadable_by_kurtosis(ecg).mean()))
        ours, plain = 100 * np.mean(lost, axis=0)
        harness.show(f"{name}, held out: unreadable", ours, "%", at_most=1)
        harness.show("  by kurtosis", plain, "%")
        harness.show(f"{name}, held out: Se", 100 * Confusion(*counts).se, "%", at_least=99.8)
        harness.show(f"{name}, held out: PPV", 100 * Confusion(*counts).ppv, "%", at_least=99.8)


def vf_windows(ecg):
    count = int(ecg.duration_s / 1.024)
    return (label_windows(ecg.reference.annotations["atr"], count, 1.024).label == "VF").to_numpy()


def fibrillation():
    for part, study in (("held out", "rhythms"), ("all", "")):
        lost = [
            np.column_stack([~look_at(ecg).quality.readable, unreadable_by_kurtosis(ecg)])[
                vf_windows(ecg)
            ]
            for name in ("vfdb", "cudb")
            for ecg in harness.records(name, held_out_of=study)
        ]
        ours, plain = 100 * np.vstack(lost).mean(axis=0)
        harness.show(f"marked VF, {part}: unreadable", ours, "%", at_most=2)
        harness.show("  by kurtosis", plain, "%")


def with_dead_lead(ecg, lead, noises):
    """The lead beside a copy that dies in one of several ways, at the start or a third in."""
    rng, n = np.random.default_rng(0), len(lead)
    deaths = {"flat": np.zeros(n), "20 µV of noise": rng.normal(0, 0.02, n)}
    deaths["hum"] = np.sin(2 * np.pi * 50 * np.arange(n) / ecg.fs) + rng.normal(0, 0.01, n)
    for noise in noises:
        half = np.split(noise.signal[:, 0], 2)[1]
        deaths[noise.name] = np.interp(np.arange(n) * noise.fs / ecg.fs, np.arange(len(half)), half)
    for (death, dead), place in product(deaths.items(), (0, 1)):
        dying = np.where(np.arange(n) < place * n // 3, lead, dead)
        yield death, np.insert(lead[:, None], place, dying, axis=1)


def dead_leads():
    noises, rows = [n for n in harness.records("nstdb") if n.name != "bw"], []
    for ecg in harness.records("mitdb", held_out_of="beats"):
        lead = ecg.signal[: round(CLIP_S * ecg.fs), 0]
        alone = cardioclust.detect_beats(lead, ecg.fs)
        for death, signal in with_dead_lead(ecg, lead, noises):
            found = cardioclust.detect_beats(signal, ecg.fs)
            rows.append(("beats", death, event_confusion(alone, found, 0.15).fn, len(alone)))
    for ecg in harness.records("cudb", held_out_of="rhythms"):
        shown = vf_windows(ecg) & (next(rhythms(ecg.signal, ecg.fs)).status == "VF/VT").to_numpy()
        for death, signal in with_dead_lead(ecg, ecg.signal[:, 0], noises):
            kept = (next(rhythms(signal, ecg.fs)).status == "VF/VT").to_numpy()
            rows.append(("VF", death, (shown & ~kept).sum(), shown.sum()))
    totals = pd.DataFrame(rows, columns=["what", "death", "lost", "of"]).groupby(["what", "death"])
    for (what, death), row in totals.sum().iterrows():
        harness.show(
            f"beside a dead lead ({death}): {what} lost", 100 * row.lost / row.of, "%", at_most=2
        )


def standstills():
    """Lines take the place of QRS and T, in each record that has sinus beats alone there."""
    rows = []
    for ecg in harness.records("mitdb", held_out_of="beats"):
        marks = ecg.reference.annotations["atr"]
        beats = marks.beats()
        cut = beats.where((beats.time_s > STANDSTILL_S[0]) & (beats.time_s < STANDSTILL_S[1]))
        if set(cut.symbol) != {"N"} or np.isin(marks.note, ["(AFIB", "(AFL"]).any():
            continue
        signal = ecg.signal[: round(CLIP_S * ecg.fs)].copy()
        for beat_s in cut.time_s:
            first, end = round((beat_s - 0.07) * ecg.fs), round((beat_s + 0.46) * ecg.fs)
            signal[first:end] = np.linspace(signal[first], signal[end], end - first)
        look, (start_s, end_s) = look_at(ecg_of(signal, ecg.fs)), cut.time_s[[0, -1]]
        pauses = look_tables(look)["events"].query("kind == 'pause'")
        paused_s = (pauses.end_s.clip(start_s, end_s) - pauses.start_s.clip(start_s, end_s)).sum()
        invented = ((look.beats_s > start_s) & (look.beats_s < end_s)).sum()
        rows.append((invented, len(cut.time_s), paused_s, end_s - start_s))
    invented, removed, paused_s, whole_s = np.sum(rows, axis=0)
    what = f"simulated standstill in {len(rows)} records"
    harness.show(f"{what}: beats invented", 100 * invented / removed, "%", at_most=2)
    harness.show(f"{what}: time in a pause", 100 * paused_s / whole_s, "%")
    ecg = next(own for own in harness.records("vfdb") if own.name == "427")
    look = look_at(ecg)
    still = label_windows(ecg.reference.annotations["atr"], len(look.quality.cause), 1.024).label
    found = (still.to_numpy()[look.quality.window_of(look.beats_s)] == "ASYS").sum()
    harness.show("vfdb 427 (a design record): beats in the marked asystole", found, "")


PARTS = (noise_and_hum, handheld, clean_records, fibrillation, dead_leads, standstills)

if __name__ == "__main__":
    if not harness.real_data():
        print("This needs real records: set CARDIOCLUST_DATA.")
    for part in PARTS if harness.real_data() else ():
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
