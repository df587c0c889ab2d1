"""The jobs on records with one label each: alarms, handheld strips, healthy people and noise."""

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.units import HOUR_S
from cardioclust.evaluation.plain_rules import noisy_spans
from cardioclust.evaluation.scoreboard.cases import Case, pooled, share
from cardioclust.evaluation.scoreboard.scores import OURS, Score
from cardioclust.evaluation.timeline import PAUSE_S, VT_RATE_BPM
from cardioclust.methods.filters import runs
from cardioclust.methods.spans import ROUNDING_S, total_s

TRUE_ALARM = "1"
BEFORE_ALARM_S = 10
"""The time that the challenge's verdict is about. Each record ends at its alarm."""
ALARM_BEATS = 5
"""The baseline keeps a VT alarm that has this many fast beats in a row."""
AF_STRIP = "A"
NOISY_STRIP = "~"
NOISY_SHARE = 1 / 3
"""A strip with more unreadable time is called noisy."""
FINDINGS = ("vf", "vt", "af", "pause")


def vt_alarms(cases: list[Case]) -> list[Score]:
    """Score the true VT alarms kept, the false ones cleared, and the true ones with no pause."""

    def kept(case: Case, method: str) -> bool:
        if method == OURS:
            return len(_before_alarm(case, method, "vt", "vf")) > 0
        time_s = case.timelines[method].time_s
        fast = np.diff(time_s[time_s > case.ecg.duration_s - BEFORE_ALARM_S]) < 60 / VT_RATE_BPM
        first, end = runs(fast)
        return bool((end - first >= ALARM_BEATS - 1).any())

    return [
        share(cases, kept, among=_is_true_alarm),
        share(cases, lambda case, method: not kept(case, method), among=_is_false_alarm),
        share(cases, _has_no_pause, among=_is_true_alarm),
    ]


def asystole_alarms(cases: list[Case]) -> list[Score]:
    """Score true alarms with 3 s of pause or unreadable time, and false ones with no pause."""

    def kept(case: Case, method: str) -> bool:
        lengths_s = np.diff(_before_alarm(case, method, "pause", "unreadable"))
        return bool((lengths_s >= PAUSE_S - ROUNDING_S).any())

    return [
        share(cases, kept, among=_is_true_alarm),
        share(cases, _has_no_pause, among=_is_false_alarm),
    ]


def af_strips(cases: list[Case]) -> list[Score]:
    """Score the F1 of calling a strip AF if it has any AF event, against the other classes."""

    def count(case: Case, method: str) -> tuple[float, float]:
        called, true = _has(case, method, "af"), case.label == AF_STRIP
        return 2 * (called and true), called + true

    return [pooled(cases, count, scale=1)]


def noisy_strips(cases: list[Case]) -> list[Score]:
    """Score Se and Sp of calling a strip noisy if over a third of it is unreadable."""

    def called(case: Case, method: str) -> bool:
        return _unreadable_s(case, method) > NOISY_SHARE * case.ecg.duration_s

    return [
        share(cases, called, among=lambda case: case.label == NOISY_STRIP),
        share(cases, lambda *args: not called(*args), among=lambda case: case.label != NOISY_STRIP),
    ]


def with_findings(cases: list[Case], *kinds: str) -> list[Score]:
    """Score the share of the records that have an event of these kinds."""
    return [share(cases, lambda case, method: _has(case, method, *kinds))]


def false_findings(cases: list[Case]) -> list[Score]:
    """Score the healthy people's records with VF, VT, AF or a pause, and such events an hour."""

    def count(case: Case, method: str) -> tuple[float, float]:
        events = sum(len(case.timelines[method].spans(kind)) for kind in FINDINGS)
        return events, case.recording.duration_s

    return [*with_findings(cases, *FINDINGS), pooled(cases, count, scale=HOUR_S)]


def noise_alone(cases: list[Case]) -> list[Score]:
    """Score the share of pure noise called unreadable, and the records free of VF and VT."""
    return [
        pooled(cases, lambda case, method: (_unreadable_s(case, method), case.ecg.duration_s)),
        share(cases, lambda case, method: not _has(case, method, "vf", "vt")),
    ]


def _is_true_alarm(case: Case) -> bool:
    return case.label == TRUE_ALARM


def _is_false_alarm(case: Case) -> bool:
    return case.label != TRUE_ALARM


def _has(case: Case, method: str, *kinds: str) -> bool:
    return len(case.spans(method, *kinds)) > 0


def _has_no_pause(case: Case, method: str) -> bool:
    return len(_before_alarm(case, method, "pause")) == 0


def _before_alarm(case: Case, method: str, *kinds: str) -> Floats:
    spans = case.spans(method, *kinds)
    return spans[spans[:, 1] > case.ecg.duration_s - BEFORE_ALARM_S]


def _unreadable_s(case: Case, method: str) -> float:
    return case.unreadable_s if method == OURS else total_s(noisy_spans(case.ecg))
