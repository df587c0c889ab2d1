"""The labelled ECGs that the reader is trained on, from a folder of databases.

docs/reader.md describes the folder. The people who are kept for scoring are never opened.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import kurtosis
from sleepecg import detect_heartbeats

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg
from cardioclust.ecg.classes import Beat, Rhythm
from cardioclust.ecg.prepare import FS
from cardioclust.evaluation.development import seen_in_development
from cardioclust.evaluation.held_out import HELD_OUT
from cardioclust.evaluation.stress import ALARM_S, NOISE_RECORDS
from cardioclust.evaluation.timeline import RHYTHM_NOTES
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_ecg, read_sample
from cardioclust.io.sample import Sample
from cardioclust.training import marks
from cardioclust.training.labelled import (
    NOT_VENTRICULAR,
    VERDICT_S,
    LabelledEcg,
    frames_between,
    one_of,
)
from cardioclust.training.runners import artefact_of, label_runner

BEFORE_ALARM_S = 30
"""How much of a Challenge 2015 record is kept, up to the alarm."""
AF_CODES = {"AFIB", "AFLT"}
ECTOPY_CODES = {"PVC", "PAC", "BIGU", "TRIGU", "SVARR", "SVTAC", "PSVT", "PRC(S)"}
"""PTB-XL's statements of AF or flutter, and of ectopic beats."""


@dataclass(frozen=True)
class Corpus:
    """The labelled ECGs, recorded noise and recorded beat timing that training draws from."""

    records: list[LabelledEcg]
    noises: list[Floats]
    """The first halves of nstdb's recordings of noise, and the runners' artefact, as prepared."""
    rhythms: list[tuple[Floats, Ints, Ints]]
    """For each day of ltafdb: beat times in seconds, beat labels, and the rhythm at each beat."""


def training_samples(folder: Path) -> dict[str, list[Sample]]:
    """List the records to train on, by database, without those that are held out for scoring.

    `folder` is laid out as docs/reader.md says. A database that it lacks is left out.
    """
    kept = {
        name: [sample for sample in samples if sample.record not in HELD_OUT.get(name, ())]
        for name, samples in _databases(folder)
    }
    return {name: samples for name, samples in kept.items() if samples}


def read_corpus(samples: dict[str, list[Sample]]) -> Corpus:
    """Read, prepare and label the records of `training_samples`."""
    records = []
    for database in (name for name in samples if name not in ("nstdb", "ltafdb")):
        for sample in samples[database]:
            try:
                records.append(_read_labelled(database, sample))
            except InputError as error:
                print(f"left out: {error}")
    halves = [
        replace(ecg, signal=ecg.signal[: len(ecg.signal) // 2])
        for ecg in map(read_ecg, samples.get("nstdb", []))
    ]
    noises = [lead for ecg in halves for lead in LabelledEcg.of("nstdb", ecg).signal]
    artefacts = [artefact_of(record) for record in records if record.database == "sportdb"]
    if sum(map(len, artefacts)):
        noises.append(np.concatenate(artefacts))
    return Corpus(records, noises, [_beat_timing(sample) for sample in samples.get("ltafdb", [])])


def _databases(folder: Path) -> Iterator[tuple[str, list[Sample]]]:
    mirror = folder / "physionet"

    def listed(name: str) -> list[Sample]:
        return list_samples(name, mirror) if (mirror / DATABASES[name].folder).is_dir() else []

    for name in ("mitdb", "svdb", "vfdb", "cudb"):
        yield name, listed(name)
    yield "nstdb", [sample for sample in listed("nstdb") if sample.record in NOISE_RECORDS]
    # The other people of these three are kept for the scores of other methods.
    for name, study in (("ptb-xl", "beats"), ("ludb", "states"), ("ltafdb", "hrv")):
        seen = [sample for sample in listed(name) if seen_in_development(study, name, sample)]
        yield name, [replace(sample, channel="") for sample in seen]
    alarms = mirror / "challenge-2015" / DATABASES["challenge-2015"].version / "training"
    yield "challenge-2015", _from_table(alarms / "ALARMS", ["record", "alarm", "true"])
    yield "alarms", _from_table(folder / "training/alarms/labels.csv")
    yield "handheld-training", _from_table(folder / "training/handheld/labels.csv")
    yield "ptbxl-training", _from_table(folder / "training/ptbxl/labels.csv")
    for name, place in (("qtdb", "training/qtdb"), ("sportdb", "sportdb")):
        headers = sorted((folder / place).glob("*.hea"))
        yield name, [Sample(path.stem, str(path)) for path in headers]


def _from_table(path: Path, columns: list[str] | None = None) -> list[Sample]:
    if not path.is_file():
        return []
    rows = pd.read_csv(path, names=columns, dtype=str, keep_default_na=False).to_dict("records")
    for row in rows:
        if "scp_codes" in row:
            row["scp_codes"] = " ".join(ast.literal_eval(row["scp_codes"]))
    return [Sample(row["record"], f"{path.parent / row['record']}.hea", labels=row) for row in rows]


def _read_labelled(database: str, sample: Sample) -> LabelledEcg:
    ecg = read_ecg(sample)
    if database == "challenge-2015":
        end = round(ALARM_S * ecg.fs)
        ecg = replace(ecg, signal=ecg.signal[end - round(BEFORE_ALARM_S * ecg.fs) : end])
    record = LabelledEcg.of(database, ecg)
    match database:
        case "mitdb" | "svdb" | "qtdb":
            marks.label_beats(record, ecg.reference.annotations["atr"], database == "mitdb")
        case "cudb":
            marks.label_arrests(record, ecg.reference.annotations["atr"])
        case "vfdb":
            marks.label_rhythms(record, ecg.reference.annotations["atr"])
        case "challenge-2015" | "alarms":
            _label_alarm(record, sample.labels["alarm"], sample.labels["true"] == "1")
        case "handheld-training":
            _label_handheld(record, sample.labels["label"])
        case "ptb-xl" | "ptbxl-training":
            codes = set(sample.labels["scp_codes"].split())
            ectopy = bool(codes & ECTOPY_CODES or sample.labels["extra_beats"])
            _label_strip(record, bool(codes & AF_CODES), "PACE" in codes, ectopy)
            _find_templates(record)
        case "ludb":
            _label_ludb(record, ecg, Path(sample.path).read_text(encoding="utf-8"))
        case "sportdb":
            label_runner(record)
    return record


def _label_alarm(record: LabelledEcg, alarm: str, true: bool) -> None:
    """Label the seconds before a monitor's alarm from its type and whether it was true."""
    before_alarm = frames_between(record.duration_s - VERDICT_S + 2, record.duration_s)
    if true:
        record.noise[before_alarm] = 0
    if alarm.startswith("Ventricular") and true:
        record.verdict = "ventricular"
    elif alarm == "Asystole" and true:
        record.verdict = "no beats"
        record.noise[before_alarm] = np.nan
    elif alarm == "Ventricular_Flutter_Fib":
        record.rhythm[before_alarm] = NOT_VENTRICULAR | one_of(Rhythm.VT)
    else:
        record.rhythm[before_alarm] = NOT_VENTRICULAR
        record.verdict = "" if alarm == "Bradycardia" and true else "beats"


def _label_handheld(record: LabelledEcg, label: str) -> None:
    classes = {"N": one_of(Beat.N), "A": one_of(Beat.N, Beat.V)}
    record.beat_class[:] = classes.get(label, one_of(Beat.N, Beat.S, Beat.V, Beat.F))
    record.rhythm[:] = one_of(Rhythm.AF if label == "A" else Rhythm.OTHER)
    if label == "~":
        record.noise[:] = 1
    else:
        # A strip that can be read may still start with artefact, or hold a jolt.
        swing = np.abs(record.signal[0]).reshape(len(record.noise), -1).max(axis=1)
        calm = pd.Series(swing).rolling(9, 1, center=True).max() < 1.8
        record.noise[calm & (record.times_s > 3)] = 0


def _label_strip(record: LabelledEcg, af: bool, paced: bool, ectopy: bool) -> None:
    """Label a strip of 10 s from its diagnoses."""
    classes = one_of(Beat.PACED if paced else Beat.N)
    if ectopy:
        classes |= one_of(Beat.N, Beat.S, Beat.V, Beat.F)
    record.beat_class[:] = classes | (one_of(Beat.V) if af else 0)
    record.rhythm[:] = NOT_VENTRICULAR if paced else one_of(Rhythm.AF if af else Rhythm.OTHER)
    record.noise[:] = 0


def _find_templates(record: LabelledEcg) -> None:
    """Detect beats with sleepecg, for the simulation to copy. They do not count as marks."""
    lead = record.signal[kurtosis(record.signal, axis=1).argmax()].astype(float)
    upright = lead if lead.max() > -lead.min() else -lead
    record.beats_s = detect_heartbeats(upright, FS) / FS
    record.beat_labels = np.full(len(record.beats_s), record.beat_class[0])


def _label_ludb(record: LabelledEcg, ecg: Ecg, header: str) -> None:
    """Label an LUDB record from its header's diagnoses. Its first and last beats are unmarked."""
    af = "Atrial fibrillation" in header or "Atrial flutter" in header
    _label_strip(record, af, "ventricular pacing" in header, "extrasystole" in header)
    record.beats_s = ecg.reference.annotations["ii"].beats().time_s
    record.beat_labels = np.full(len(record.beats_s), record.beat_class[0])
    if len(record.beats_s):
        record.marked[frames_between(record.beats_s[0], record.beats_s[-1])] = True


def _beat_timing(sample: Sample) -> tuple[Floats, Ints, Ints]:
    """Read a record's beat times in seconds, beat labels, and the rhythm at each beat."""
    reference = read_sample(sample, ("rr",)).reference.annotations["atr"]
    beats = reference.beats()
    notes, _ = marks.rhythm_notes(reference, beats.time_s)
    rhythm = np.where(np.isin(notes, RHYTHM_NOTES["af"]), Rhythm.AF, Rhythm.OTHER)
    return beats.time_s, marks.beat_labels(beats), rhythm.astype(np.uint8)
