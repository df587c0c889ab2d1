from dataclasses import replace

import numpy as np
import pytest

import cardioclust
from cardioclust.core.errors import InputError
from cardioclust.io.corrections import read_corrections
from cardioclust.io.discovery import input_files
from cardioclust.io.output.recordings import write_recording
from cardioclust.io.output.tables import write_table
from cardioclust.io.sample import Sample
from cardioclust.pipeline.config import parse_config
from cardioclust.pipeline.datasets import Datasets
from cardioclust.studies.beats.simulation import PEOPLE, holter

HEADER = "record,cluster,label,merge_into,start_s,end_s"


@pytest.fixture(scope="module")
def ecg():
    return holter("r", PEOPLE["two-foci"], 240, 3)


@pytest.fixture(scope="module")
def before(ecg):
    return cardioclust.analyse("beats", ecg).tables


@pytest.fixture
def corrected(ecg, tmp_path):
    def corrected(*rows, study="beats", header=HEADER):
        (tmp_path / "fix.csv").write_text("\n".join([header, *rows]))
        return cardioclust.analyse(study, ecg, corrections=tmp_path / "fix.csv").tables

    return corrected


def test_the_template_with_one_label_filled_in_renames_a_cluster(ecg, before, tmp_path):
    cluster = before["clusters"].query("label == 'V'").iloc[0]
    template = before["corrections_template"]
    write_table(
        template.assign(label=np.where(template.cluster == cluster.cluster, "s", "")),
        tmp_path / "fix.csv",
    )
    after = cardioclust.analyse("beats", ecg, corrections=tmp_path / "fix.csv").tables
    assert after["beats"].corrected.sum() == cluster.beats
    assert after["burden"].s_beats[0] == before["burden"].s_beats[0] + cluster.beats
    other = replace(ecg, signal=ecg.signal[:-1])
    with pytest.raises(cardioclust.InputError, match=r"fix\.csv: line \d.*another recording"):
        cardioclust.analyse("beats", other, corrections=tmp_path / "fix.csv")


def test_merged_clusters_take_the_label_of_their_target_and_can_be_drawn(ecg, before, tmp_path):
    (tmp_path / "fix.csv").write_text("record;cluster;merge_into\nr;2;1\n")
    results = cardioclust.analyse("beats", ecg, corrections=tmp_path / "fix.csv")
    clusters, old = results.tables["clusters"], before["clusters"]
    assert clusters.cluster.tolist() == [1, *old.cluster[2:]]
    assert clusters.beats[0] == old.beats[:2].sum()
    assert set(results.tables["beats"].label[before["beats"].cluster == 2]) == {"N"}
    assert "gallery" in cardioclust.figures(results, "r")


def test_a_stretch_of_v_is_a_run_and_one_beat_outranks_it(before, corrected):
    times_s = before["beats"].time_s[100:107].tolist()
    events = corrected(f"r,,N,,{times_s[4]},", f"r,,V,,{times_s[0] - 0.1},{times_s[6] + 0.1}")[
        "events"
    ]
    new = events[events.start_s.between(times_s[0], times_s[6])]
    assert new.kind.tolist() == ["v_run", "couplet"]


@pytest.mark.parametrize("study", ["beats", "rhythms", "states", "hrv"])
def test_a_stretch_of_artefact_is_unreadable_in_every_study(study, corrected):
    (event,) = (
        corrected("r,,X,,0:01:00,90", study=study)["events"]
        .query("kind in ('unreadable', 'pause')")
        .itertuples()
    )
    assert (event.kind, event.cause) == ("unreadable", "correction")
    assert (event.start_s, event.end_s) == pytest.approx((60, 90), abs=1.1)


def test_hrv_follows_the_labels(ecg, before, corrected):
    rows = [f"r,{number},N,,," for number in before["clusters"].cluster]
    plain = cardioclust.analyse("hrv", ecg).tables["measures"].rmssd_ms[0]
    everything = cardioclust.hrv_measures(np.diff(before["beats"].time_s))["rmssd_ms"]
    assert corrected(*rows, study="hrv")["measures"].rmssd_ms[0] == pytest.approx(
        everything, rel=0.01
    )
    assert plain < everything / 3


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("other,2,V,,,", "for another recording, 'other'"),
        ("r,2,PVC,,,", "line 2: the label 'PVC' is none of"),
        ("r,99,V,,,", "line 2: there is no such cluster"),
        ("r,2,,2,,", "merge in a circle"),
        ("r,2.5,V,,,", "not a whole number"),
        ("r,2,V,,10,", "either a cluster or a start_s"),
        ("r,,V,,20,10", "end_s needs a start_s before it"),
        ("r,,V,,900,910", "outside the recording"),
        ("r,,V,,0.1,", "no beat within"),
        ("r,,,,10,", "needs a label"),
    ],
)
def test_a_mistake_names_the_file_and_the_cause(row, cause, corrected):
    with pytest.raises(cardioclust.InputError, match=rf"fix\.csv: .*{cause}"):
        corrected(row)


def test_a_cluster_of_another_size_is_refused(corrected):
    with pytest.raises(cardioclust.InputError, match="beats, not 1000"):
        corrected("r,2,1000,V", header="record,cluster,beats,label")


def test_in_a_cohort_the_table_is_an_input_of_the_records_that_it_names(ecg, tmp_path):
    for name in ("a", "b"):
        write_recording(replace(ecg, name=name), tmp_path)
    (tmp_path / "fix.csv").write_text("record,cluster,label\nb,2,V\n")
    dataset = {"folder": str(tmp_path), "corrections": str(tmp_path / "fix.csv")}
    datasets = Datasets(parse_config({"batches": 1, "datasets": {"own": dataset}}), tmp_path)
    datasets.require("own", "")
    assert [tmp_path / "fix.csv" in input_files(s) for s in datasets.user_samples("own", 0)] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,,5,9,paint,af", "none of add, mark, clear, accept"),
        ("a,,5,9,mark,pause", "needs an event, one of af"),
        ("a,,5,,clear,af", "needs a start_s and an end_s"),
        ("a,N,5,9,,af", "an event needs an action"),
        ("a,N,5,9,add,", "a start_s alone"),
        ("a,,5,,add,", "needs a label"),
    ],
)
def test_an_action_that_makes_no_sense_is_refused_by_its_line(row, cause, tmp_path):
    (tmp_path / "edits.csv").write_text(f"record,label,start_s,end_s,action,event\n{row}\n")
    with pytest.raises(InputError, match=f"edits.csv.*line 2.*{cause}"):
        read_corrections(Sample("a", "", corrections=str(tmp_path / "edits.csv")))
