"""Windows, the distribution, the 27 parameters and the reference labels."""

import tracemalloc

import numpy as np
import pytest
from scipy import ndimage
from scipy.signal import hilbert, resample_poly
from tftb.processing import PseudoWignerVilleDistribution

from cardioclust.core.recordings import Annotations
from cardioclust.ecg.reference import label_windows
from cardioclust.studies.rhythms.features import windowing
from cardioclust.studies.rhythms.features.frames import monitor_band
from cardioclust.studies.rhythms.improved.shape import cycle_rate_bpm
from cardioclust.studies.rhythms.paper.parameters import UNITS, paper_parameters, paper_windows
from cardioclust.studies.rhythms.paper.wigner import frequencies_hz, pseudo_wigner_ville
from cardioclust.studies.rhythms.simulation import Heart


@pytest.fixture(scope="module")
def windows(arrest):
    return paper_windows(
        next(windowing.over_blocks(lambda block: block, arrest.signal[:, 0], 250.0, ""))
    )[::4]


def tftb_distribution(window):
    return PseudoWignerVilleDistribution(hilbert(window)).run()[0]


def test_the_distribution_is_that_of_tftb(windows):
    for window, ours in zip(windows, pseudo_wigner_ville(windows), strict=True):
        theirs = tftb_distribution(window)
        assert np.abs(ours - theirs).max() < 1e-5 * theirs.max()


def test_a_tone_peaks_at_its_frequency():
    tone = np.sin(2 * np.pi * 8 * np.arange(128) / 128)
    peak = pseudo_wigner_ville(tone[None])[0, :, 64].argmax()
    assert frequencies_hz(128, 125)[peak] == 8 * 125 / 128


def plain_parameters(x):
    """The definitions of the manual, with tftb and SciPy."""
    hz = np.arange(128) * 125 / 256
    cells, hz = tftb_distribution(x)[hz <= 40], hz[hz <= 40]
    cells[cells < 0.1 * cells.max()] = 0
    low, high = (hz >= 2) & (hz < 14), (hz >= 14) & (hz < 28)
    counts, energy = (cells > 0).sum(axis=1), cells.sum(axis=1)
    slices = np.split(cells[low], 8, axis=1)
    slice_counts = [np.count_nonzero(part) for part in slices]
    regions, count = ndimage.label(cells >= cells.max() / 2, np.ones((3, 3)))
    areas, boxes = np.bincount(regions.ravel())[1:], ndimage.find_objects(regions)
    durations = [box[1].stop - box[1].start for box in boxes]
    span = hz[boxes[areas.argmax()][0]]
    return {
        "VR": np.var(x**2) / np.mean(x**2) ** 2,
        "ratiovar": np.var(np.diff(x)) / np.var(np.abs(np.diff(x))),
        "pmxfrec": hz[cells.max(axis=1).argmax()],
        "maximfrec": hz[counts > 0].max(),
        "minimfrec": hz[counts > 0].min(),
        "tsnz": counts.sum(),
        "tsnzl": counts[low].sum(),
        "qtl": counts[low].sum() / counts.sum(),
        "tsnzh": counts[high].sum(),
        "qth": counts[high].sum() / counts.sum(),
        "mdl8": np.mean(np.abs(np.diff(slice_counts))),
        "vdl8": np.std(np.abs(np.diff(slice_counts)), ddof=1),
        "te": energy.sum(),
        "tel": energy[low].sum(),
        "qtel": energy[low].sum() / energy.sum(),
        "teh": energy[high].sum(),
        "qteh": energy[high].sum() / energy.sum(),
        "ct8": sum(part.sum() >= energy[low].sum() / 16 for part in slices),
        "tmy": areas.sum(),
        "curve": np.polyfit(np.flatnonzero(low | high), counts[low | high], 2)[0],
        "nareas": count,
        "lfrec": span[-1] - span[0],
        "maxfrec": span[-1],
        "minfrec": span[0],
        "ltmp": durations[areas.argmax()],
        "dispersion": max(durations) - np.mean(durations),
        "area": areas.max(),
    }


def test_all_27_parameters_against_their_plain_definitions(windows):
    ours = paper_parameters(windows)[list(UNITS)].to_dict("records")
    for window, row in zip(windows, ours, strict=True):
        assert row == pytest.approx(plain_parameters(window), rel=1e-3, abs=1e-5)


@pytest.mark.parametrize(("fs", "up", "down"), [(250, 1, 2), (360, 25, 72), (128, 125, 128)])
def test_blocks_join_as_if_the_whole_lead_had_been_resampled(fs, up, down, monkeypatch):
    monkeypatch.setattr(windowing, "BLOCK_WINDOWS", 11)
    monkeypatch.setattr(windowing, "estimate_hum", lambda lead, fs: 0 * lead)
    lead = np.random.default_rng(0).normal(size=45 * fs)
    joined = np.vstack(
        [windowing.frames(b, 128) for b in windowing.over_blocks(lambda block: block, lead, fs, "")]
    )
    whole = resample_poly(lead, up, down)[: 43 * 128].reshape(43, 128)
    # Each block removes its own mean.
    assert np.diff(joined)[1:] == pytest.approx(np.diff(whole)[1:], abs=1e-3)


def test_working_memory_does_not_grow_with_the_record():
    def peak(minutes):
        lead = np.random.default_rng(0).standard_normal(minutes * 15_000, np.float32)
        tracemalloc.start()
        for block in windowing.over_blocks(lambda block: block, lead, 250.0, ""):
            paper_parameters(paper_windows(block))
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(100) < 1.1 * peak(20)


def test_the_cycle_rate_of_a_regular_tachycardia():
    heart = Heart(np.random.default_rng(0))
    heart.rr_s = 60 / 180
    block = next(windowing.over_blocks(lambda block: block, heart.sinus(30), 250.0, ""))
    assert np.median(cycle_rate_bpm(monitor_band(block))) == pytest.approx(180, rel=0.05)


def labels_of(*marks):
    times, symbols, notes, subtypes = map(np.array, zip(*marks, strict=True))
    return label_windows(Annotations(times.astype(float), symbols, notes, subtypes), 7, 1.0)


def test_rhythm_marks_as_in_vfdb():
    notes = {1: "(NSR", 2: "(VT", 3: "(NOISE", 4.2: "(VFL", 5: "(ASYS", 6: "(AFIB"}
    found = labels_of(*((time, "+", note, 0) for time, note in notes.items()))
    assert list(found.label) == ["", "HP", "VT", "NOISE", "VF", "ASYS", "AHR"]
    assert list(np.flatnonzero(found.mixed)) == [4]


def test_brackets_as_in_cudb_where_the_last_never_closes():
    found = labels_of(
        (0.5, "N", "", 0),
        (1, "+", "(VF", 0),
        (1, "[", "", 0),
        (2, "]", "", 0),
        (3, "~", "", -1),
        (4, "~", "", 1),
        (5, "[", "", 0),
    )
    assert list(found.label) == ["OTHER", "VF", "OTHER", "NOISE", "OTHER", "VF", "VF"]
