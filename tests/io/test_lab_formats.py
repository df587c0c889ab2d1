"""Files of labs and clinics, each written here by its specification or by another library."""

import base64
import copy
import gzip
import json
import struct
import sys
from datetime import time

import fitdecode
import h5py
import numpy as np
import pandas as pd
import pydicom
import pyreadstat
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from cardioclust.io.discovery import input_files
from cardioclust.io.sample import Sample

NAME = "Mustermann"


def check(ecg, ecg_mv, leads):
    assert (ecg.fs, ecg.unit, ecg.leads) == (250, "mV", leads)
    assert_allclose(ecg.signal[:, 0], ecg_mv, atol=0.003)
    assert NAME not in repr(ecg)


def test_ishne(save, read, refusal, ecg_mv):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    header[68:78] = NAME.encode()
    struct.pack_into("<4i", header, 10, 0, len(ecg_mv), 522, 522)
    struct.pack_into("<6h", header, 150, 9, 30, 5, 2, 6, 15)
    struct.pack_into("<2h", header, 206, 2500, 2500)
    struct.pack_into("<h", header, 272, 250)
    counts = np.outer(ecg_mv, [400, -400]).round().astype("<i2")
    counts[7, 1] = -32768
    content = bytes(header) + counts.tobytes()
    ecg = read(save(content, "a.ecg"))
    check(ecg, ecg_mv, ("II", "V5"))
    assert ecg.start == time(9, 30, 5)
    assert np.isnan(ecg.signal[7, 1])
    assert "truncated" in refusal(save(content[:-400], "a.ecg"))


def test_dicom(read):
    path = pydicom.examples.get_path("waveform")
    ecg, dataset = read(path), pydicom.dcmread(path)
    assert (ecg.fs, ecg.signal.shape, ecg.leads[:4]) == (
        1000,
        (10_000, 12),
        ("I", "II", "III", "aVR"),
    )
    assert_allclose(ecg.signal[:, 0] + ecg.signal[:, 2], ecg.signal[:, 1], atol=0.01)
    assert 0.5 < np.ptp(ecg.signal[:, 1]) < 3
    assert str(dataset.PatientName) not in repr(ecg)


def test_dicom_padding_and_further_groups(tmp_path, read):
    dataset = pydicom.dcmread(pydicom.examples.get_path("waveform"))
    whole = read(dataset.filename)
    assert "median beats, not read: 1" in " ".join(whole.notes)
    first = dataset.WaveformSequence[0]
    stored = np.frombuffer(first.WaveformData, "<i2").reshape(-1, 12).copy()
    stored[-100:] = -32768

    def in_groups(*parts):
        groups = [copy.deepcopy(first) for _ in parts]
        for group, (rows, leads, offset_ms) in zip(groups, parts, strict=True):
            group.NumberOfWaveformSamples, group.NumberOfWaveformChannels = stored[
                rows, leads
            ].shape
            group.ChannelDefinitionSequence = group.ChannelDefinitionSequence[leads]
            group.WaveformData = stored[rows, leads].tobytes()
            group.MultiplexGroupTimeOffset = offset_ms
            group.add_new("WaveformPaddingValue", "OW", b"\x00\x80")
        dataset.WaveformSequence = groups
        dataset.save_as(tmp_path / "a.dcm")
        return read(tmp_path / "a.dcm").signal

    expected, every = whole.signal.copy(), slice(None)
    expected[-100:] = np.nan
    assert_allclose(in_groups((every, slice(6), 0), (every, slice(6, 12), 0)), expected)
    assert_allclose(in_groups((slice(4000), every, 0), (slice(4000, None), every, 0)), expected)
    expected[4000:5000] = np.nan
    assert_allclose(in_groups((slice(4000), every, 0), (slice(5000, None), every, 5000)), expected)


def hl7(ecg_mv, prologue="", name=NAME):
    def series(values):
        digits = " ".join(f"{2000 * (x - 1):.0f}" for x in values)
        return f"""<component><sequenceSet>
        <component><sequence><code code="TIME_ABSOLUTE"/><value><head value="20200101093005.000"/>
        <increment value="4" unit="ms"/></value></sequence></component>
        <component><sequence><code code="MDC_ECG_LEAD_AVF"/><value><origin value="1" unit="mV"/>
        <scale value="0.5" unit="uV"/><digits>{digits}</digits>
        </value></sequence></component></sequenceSet></component>"""

    return f"""<?xml version="1.0"?>{prologue}<AnnotatedECG xmlns="urn:hl7-org:v3">
    <name>{name}</name>
    <component><series>{series(ecg_mv)}<derivation><derivedSeries>{series(ecg_mv[:300])}
    </derivedSeries></derivation></series></component></AnnotatedECG>"""


def test_hl7_and_its_entities(save, read, refusal, ecg_mv):
    check(read(save(hl7(ecg_mv), "a.xml")), ecg_mv, ("aVF",))
    declaring = hl7(ecg_mv, '<!DOCTYPE a [<!ENTITY who "someone">]>', "&who;")
    assert "entities" in refusal(save(declaring, "a.xml"))


def test_muse(save, read, ecg_mv):
    def strip(kind, values):
        data = base64.encodebytes((values * 1000 / 4.88).round().astype("<i2").tobytes()).decode()
        return f"""<Waveform><WaveformType>{kind}</WaveformType><SampleBase>250</SampleBase>
        <SampleExponent>0</SampleExponent><LeadData><LeadID>V1</LeadID>
        <LeadAmplitudeUnitsPerBit>4,88</LeadAmplitudeUnitsPerBit>
        <LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits><WaveFormData>{data}</WaveFormData>
        </LeadData></Waveform>"""

    text = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
    <!DOCTYPE RestingECG SYSTEM "restecg.dtd"><RestingECG><PatientLastName>{NAME}é</PatientLastName>
    {strip("Median", ecg_mv[:300])}{strip("Rhythm", ecg_mv)}</RestingECG>"""
    check(read(save(text, "a.xml", "latin-1")), ecg_mv, ("V1",))


def fit_file(*messages):
    """Local message 0 is `hrv` with two intervals, then `event`, `record`, `beat_intervals`."""
    body = struct.pack("<BBBHB3B", 0x40, 0, 0, 78, 1, 0, 4, 0x84)
    body += struct.pack("<BBBHB9B", 0x41, 0, 0, 21, 3, 253, 4, 0x86, 0, 1, 0, 1, 1, 0)
    body += struct.pack("<BBBHB3B", 0x42, 0, 0, 20, 1, 253, 4, 0x86)
    body += struct.pack("<BBBHB9B", 0x43, 0, 0, 290, 3, 253, 4, 0x86, 0, 2, 0x84, 1, 8, 0x84)
    body += b"".join(messages)
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", fitdecode.utils.compute_crc(content))


def test_fit_with_a_pause(save, read, refusal, rr_ms):
    beats = [struct.pack("<B2H", 0, rr, 0xFFFF) for rr in rr_ms]
    stop, start = (
        struct.pack("<BI2B", 1, 10**9 + at, 0, kind) for at, kind in ((100, 4), (160, 0))
    )
    found = read(save(fit_file(*beats[:100], stop, start, *beats[100:]), "run.fit"))
    assert_allclose(found.rr_s, rr_ms / 1000)
    assert found.duration_s == pytest.approx(rr_ms.sum() / 1000 + 60)
    assert "Log HRV" in refusal(save(fit_file(start), "run.fit"))


def test_a_dropout_in_a_fit_file_stays_a_gap(save, read, rr_ms):
    ends_s, kept = np.cumsum(rr_ms) / 1000, np.r_[:102, 165:300]
    timed = [(ends_s[i], struct.pack("<B2H", 0, rr_ms[i], 0xFFFF)) for i in kept]
    timed += [(at, struct.pack("<BI", 2, 10**9 + at)) for at in range(int(ends_s[-1]) + 2)]
    stamped = [
        struct.pack("<BI5H", 3, 10**9 + int(at), int(at % 1 * 1000), *rr_ms[triple], 0xFFFF)
        for triple in kept.reshape(-1, 3)
        for at in [ends_s[triple[0]]]
    ]
    for messages in ([message for _, message in sorted(timed)], stamped):
        found = read(save(fit_file(*messages), "run.fit"))
        assert_allclose(found.rr_s, rr_ms[kept] / 1000)
        assert_allclose(found.time_s, ends_s[kept], atol=0.7)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("count", ["", "2500", "2500 samples"])
@pytest.mark.parametrize("dated_at", [None, 1, 2, 3, 7])
def test_biopac_text(save, read, ecg_mv, timed, count, dated_at):
    lines = [f"{NAME}.acq", "4 msec/sample", "2 channels", "EDA", "microsiemens", "ECG", "mV"]
    lines += ["min\t" * timed + "CH1\tCH2\t", *["\t" * timed + f"{count}\t" * 2] * bool(count)]
    if dated_at:
        lines.insert(dated_at, "Recording on: 2024-03-05 09:00:00.000")
    lines += [f"{n / 15_000:.6g}\t" * timed + f"{2 + n / 1e4}\t{x}\t" for n, x in enumerate(ecg_mv)]
    ecg = read(save(lines, "a.txt"))
    check(ecg, ecg_mv, ("ECG",))
    assert ecg.start == (dated_at and time(9))
    assert ("states 2,500" in " ".join(read(save(lines[:-500], "a.txt")).notes)) == bool(count)


def test_labchart_text(save, read, refusal, ecg_mv):
    def block(values, interval="0.004", unit="mV"):
        heading = [
            f"Interval=\t{interval} s",
            "ChannelTitle=\tResp\tECG",
            f"Range=\t10.00 V\t2.000 {unit}",
        ]
        return [
            *heading,
            *(f"{n * 0.004:.3f}\t{np.sin(n / 99):.3f}\t{x}" for n, x in enumerate(values)),
        ]

    check(read(save(block(ecg_mv[:150]) + block(ecg_mv[150:]), "a.txt")), ecg_mv, ("ECG",))
    ranges = block(ecg_mv[:150]) + block(ecg_mv[150:900] / 1000, unit="V")
    check(read(save(ranges + block(ecg_mv[900:] * 1000, unit="µV"), "a.txt")), ecg_mv, ("ECG",))
    assert "differ in rate" in refusal(save(block(ecg_mv) + block(ecg_mv, unit="mmHg"), "a.txt"))
    assert "differ in rate" in refusal(save(block(ecg_mv) + block(ecg_mv, "0.001"), "a.txt"))


def test_labchart_matlab(tmp_path, read, ecg_mv):
    counts, other = (ecg_mv * 1000).round(), np.arange(100)
    variables = {
        "data": np.r_[other, counts[:1000], counts[1000:]].astype(np.int16),
        "datastart": [[1, -1], [101, 1101]],
        "dataend": [[100, -1], [1100, 2600]],
        "samplerate": [[25, 0], [250, 250]],
        "scaleunits": [[1, 1], [1e-6, 1e-3]],
        "scaleoffset": np.zeros((2, 2)),
        "titles": ["Resp", "ECG "],
        "unittext": ["V ", "mV"],
        "unittextmap": [[1, -1], [1, 2]],
    }
    savemat(tmp_path / "a.mat", variables)
    check(read(tmp_path / "a.mat"), ecg_mv, ("ECG",))


def test_matlab_7_3(tmp_path, read, ecg_mv):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["rec/ecg"], file["rec/fs"], file["rec/unit"] = (
            ecg_mv[None],
            [[250.0]],
            np.uint16([[109], [86]]),
        )
        file["rec/unit"].attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    check(read(tmp_path / "a.mat"), ecg_mv, ("ecg",))


def test_bids_inherits_its_sidecar(tmp_path, read, ecg_mv):
    path = tmp_path / "sub-01/func/sub-01_task-rest_physio.tsv.gz"
    path.parent.mkdir(parents=True)
    path.write_bytes(
        gzip.compress("".join(f"{n % 9}\t{x}\n" for n, x in enumerate(ecg_mv)).encode())
    )
    general = {
        "SamplingFrequency": 100,
        "Columns": ["respiratory", "cardiac"],
        "cardiac": {"Units": "mV"},
    }
    (tmp_path / "task-rest_physio.json").write_text(json.dumps(general))
    (tmp_path / "task-other_physio.json").write_text('{"Columns": []}')
    path.with_name("sub-01_task-rest_physio.json").write_text('{"SamplingFrequency": 250}')
    check(read(path), ecg_mv, ("cardiac",))
    assert len(input_files(Sample("r", str(path)))) == 3


def test_npy(tmp_path, read, refusal, ecg_mv, rr_ms):
    for name, array in {"ecg": np.c_[ecg_mv], "rr": rr_ms, "objects": np.array([{}])}.items():
        np.save(tmp_path / name, array)
    assert_allclose(read(tmp_path / "ecg.npy", fs=250).signal[:, 0], ecg_mv, atol=1e-6)
    assert_allclose(read(tmp_path / "rr.npy").rr_s, rr_ms / 1000)
    assert "objects" in refusal(tmp_path / "objects.npy")


WRITERS = {
    "parquet": pd.DataFrame.to_parquet,
    "sav": pyreadstat.write_sav,
    "dta": lambda table, path: table.to_stata(path, write_index=False),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_tables_of_statistics_packages(tmp_path, read, suffix):
    dates = pd.to_datetime(["2024-01-05", "2024-02-01"] * 3)
    table = pd.DataFrame(
        {
            "id": np.repeat([7.0, 8, 9], 2),
            "date": dates,
            "name": NAME,
            "w": [80.1, np.nan, 3, 4, 5, 6],
        }
    )
    WRITERS[suffix](table, tmp_path / f"a.{suffix}")
    found = read(tmp_path / f"a.{suffix}")
    assert found.rows.iloc[0].tolist() == ["7", 19_727, 80.1]
    assert found.rows.w.count() == 5
    assert NAME not in repr(found)


def test_a_missing_library_is_named(save, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    assert "cardioclust[formats]" in refusal(save(b"PAR1....", "a.parquet"))


@pytest.mark.parametrize(
    ("content", "name", "called"),
    [
        ('{"rr": [800, 810]}', "a.json", "JSON"),
        ('[\n {"rr": 800}]', "a.txt", "JSON"),
        ("<?xml version='1.0'?>\n<a>1</a>", "a.xml", "XML"),
        (b"%PDF-1.4", "a.pdf", "PDF"),
        (b"\x89HDF\r\n", "a.h5", "HDF5"),
        (b"\0\1\2", "a.adicht", "LabChart"),
    ],
)
def test_other_formats_are_refused_by_name(save, refusal, content, name, called):
    assert called in refusal(save(content, name))
