"""Speed of the hrv study, and of its change detection beside ruptures."""

import harness  # isort: skip

import numpy as np
import ruptures

from cardioclust import hrv_measures
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.evaluation.metrics import event_confusion
from cardioclust.io.physionet.listing import list_samples
from cardioclust.io.read import read_sample
from cardioclust.methods.fdpv.published import fdpv
from cardioclust.rr.cleaning import clean_intervals
from cardioclust.studies.hrv.details import CHANGE_TOLERANCE_S
from cardioclust.studies.hrv.features.measures import measures_table
from cardioclust.studies.hrv.improved.segments import rr_track
from cardioclust.studies.hrv.record import add_segments, analyse_record
from cardioclust.studies.hrv.settings import HrvSettings
from cardioclust.studies.hrv.simulation import NOISES, trial

SETTINGS = HrvSettings()
SEED = 1000


def kernel_cpd(values, long_run_variance, shortest):
    """The index after each change, with the BIC penalty for that noise."""
    search = ruptures.KernelCPD("linear", min_size=shortest).fit(values - values.mean())
    return np.array(search.predict(pen=2 * np.log(len(values)) * long_run_variance)[:-1], int)


def true_long_run_variance(time_s, values, changes_s, block):
    """From block means of what the true segments leave over: more than a user would know."""
    segment = np.searchsorted(changes_s, time_s)
    means = np.bincount(segment, values) / np.bincount(segment)
    return block * np.convolve(values - means[segment], np.ones(block) / block, "valid").var()


def seconds_to_segments(intervals):
    result, clean = (
        analyse_record(intervals, SETTINGS, 0),
        clean_intervals(intervals.time_s, intervals.rr_s),
    )
    return harness.best_seconds(lambda: add_segments(result, intervals, clean, SETTINGS, 0))


def measures():
    """NeuroKit2 gets 1,500 beats, since its nonlinear measures grow with their square."""
    import neurokit2

    day = trial(SEED, "AR(1) 0.9", "rr").intervals()
    if folder := harness.real_data():
        day = read_sample(list_samples("nsr2db", folder / "physionet")[0])
    labelled, clean = (
        RecordAnalysis(day, 0).labelled_intervals,
        clean_intervals(day.time_s, day.rr_s),
    )
    seconds = harness.best_seconds(lambda: measures_table(labelled, clean, SETTINGS.measures))
    harness.show(
        f"all measures of 24 h and of each 5 minutes ({day.name})", seconds, "s", at_most=2
    )
    seconds = harness.best_seconds(lambda: analyse_record(day, SETTINGS, 0))
    harness.show("  the whole study, with AF and cleaning", seconds, "s")
    rr_s = clean.rr_s[:1500]
    peaks = np.round(1000 * np.append(0, np.cumsum(rr_s))).astype(int)
    ours = harness.best_seconds(lambda: hrv_measures(rr_s), 7)
    peer = harness.best_seconds(lambda: neurokit2.hrv(peaks, 1000), 2)
    harness.show("the measures of 1,500 beats", 1000 * ours, "ms")
    harness.show(
        "  faster than NeuroKit2's hrv, which has more measures", peer / ours, "x", at_least=20
    )


def whole_record():
    day, ten_days = (trial(SEED, "AR(1) 0.9", "rr", days).intervals() for days in (1, 10))
    one, ten = map(seconds_to_segments, (day, ten_days))
    harness.show("24 h to clustered segments, both methods (simulated)", one, "s", at_most=1)
    harness.show("10 days against 1 day (simulated)", ten / one, "x", at_most=12)
    one, ten = (
        harness.best_seconds(lambda r=r: fdpv(r.rr_s, 300, 0.05, 1e-4), 5) for r in (day, ten_days)
    )
    harness.show("  the paper's FDpV alone, which it says is linear", ten / one, "x", at_most=12)
    if folder := harness.real_data():
        real = read_sample(list_samples("nsr2db", folder / "physionet")[0])
        seconds = seconds_to_segments(real)
        harness.show(
            f"24 h to clustered segments, both methods ({real.name})", seconds, "s", at_most=1
        )


def detection(noise):
    """Both start from the same beats. Our time includes averaging them over 10 s."""
    series = trial(SEED, noise, "rr")
    truth, clean = series.changes_s["rr"], clean_intervals(np.cumsum(series.rr_s), series.rr_s)
    variance = true_long_run_variance(clean.time_s, clean.rr_s, truth, 75)
    found = {}
    ours = harness.best_seconds(lambda: found.update(ours=rr_track(clean, SETTINGS.improved)), 7)
    peer = harness.best_seconds(lambda: found.update(peer=kernel_cpd(clean.rr_s, variance, 75)), 2)
    track = found["ours"]
    our_f1, peer_f1 = (
        event_confusion(truth, times_s, CHANGE_TOLERANCE_S).f1
        for times_s in (track.changes_s, clean.time_s[found["peer"]])
    )
    harness.show(f"RR changes in 24 h, {noise} noise (simulated)", 1000 * ours, "ms")
    harness.show("  faster than KernelCPD on the same beats", peer / ours, "x", at_least=20)
    harness.show(f"  F1 {our_f1:.3f} less its {peer_f1:.3f}", our_f1 - peer_f1, "", at_least=-0.02)
    variance = true_long_run_variance(track.time_s, track.values, truth, 6)
    thinned = harness.best_seconds(lambda: kernel_cpd(track.values, variance, 6))
    harness.show("  KernelCPD if given our 10 s means and the true noise", 1000 * thinned, "ms")


if __name__ == "__main__":
    measures()
    whole_record()
    for kind in NOISES:
        detection(kind)
