"""The jobs on records whose every beat is marked: headlines, beats, runs and episodes."""

from cardioclust.core.arrays import Floats
from cardioclust.core.units import HOUR_S
from cardioclust.evaluation.ec57 import LEARNING_S
from cardioclust.evaluation.scoreboard.cases import Case, pooled, share
from cardioclust.evaluation.scoreboard.scores import Score
from cardioclust.evaluation.stress import STANDSTILL_S
from cardioclust.methods.spans import as_spans, clipped, inside, overlap_s, overlaps, total_s, union


def right_reports(cases: list[Case]) -> list[Score]:
    """Score the share of reports whose main numbers all agree with the reference."""
    return [share(cases, lambda case, method: all(row.right for row in case.headlines[method]))]


def se_and_ppv(cases: list[Case], *quantities: str) -> list[Score]:
    """Score gross and average Se and PPV of these rows of the EC57 counts, taken together."""

    def rate(right: str, wrong: str) -> Score:
        def count(case: Case, method: str) -> tuple[float, float]:
            counts = case.scores[method].counts.reindex(quantities).sum()
            return counts[right], counts[right] + counts[wrong]

        return pooled(cases, count, average=True)

    return [rate("tp", "fn"), rate("tp_test", "fp")]


def without_pacing(cases: list[Case], *quantities: str) -> list[Score]:
    """Score Se and PPV on the records without paced beats, as EC57 does for classes and runs."""
    return se_and_ppv([case for case in cases if not case.reference.paced.any()], *quantities)


def episodes_and_duration(cases: list[Case], kind: str) -> list[Score]:
    """Score Se and PPV of one kind of episode, first by duration and then by episode."""
    return [*se_and_ppv(cases, f"{kind} seconds"), *se_and_ppv(cases, f"{kind} episodes")]


def timing_error(cases: list[Case]) -> list[Score]:
    """Score the mean timing error (ms) of normal beats: as is, and less each record's median."""

    def score(centred: bool) -> Score:
        def count(case: Case, method: str) -> tuple[float, float]:
            pairs = case.scores[method].pairs
            errors_ms = 1000 * (pairs.test_s - pairs.reference_s)[pairs.reference == "N"].dropna()
            offset_ms = errors_ms.median() if centred else 0
            return (errors_ms - offset_ms).abs().sum(), len(errors_ms)

        return pooled(cases, count, scale=1)

    return [score(centred=False), score(centred=True)]


def af_in_bigeminy(cases: list[Case]) -> list[Score]:
    """Score the share of the time in ventricular bigeminy that is called AF."""

    def count(case: Case, method: str) -> tuple[float, float]:
        marked = case.reference.spans("bigeminy")
        return overlap_s(marked, case.spans(method, "af")).sum(), total_s(marked)

    return [pooled(cases, count)]


def false_alarms(cases: list[Case]) -> list[Score]:
    """Score the false episodes of VF or VT, per hour of reference time that has neither."""

    def count(case: Case, method: str) -> tuple[float, float]:
        period = max(LEARNING_S, case.reference.start_s), case.reference.end_s
        marked = clipped(union(case.reference.spans("vf"), case.reference.spans("vt")), *period)
        detected = clipped(case.spans(method, "vf", "vt"), *period)
        other_s = max(period[1] - period[0] - total_s(marked), 0)
        return (~overlaps(detected, marked)).sum(), other_s

    return [pooled(cases, count, scale=HOUR_S)]


def simulated_standstill(cases: list[Case]) -> list[Score]:
    """Score the beats invented in a simulated standstill, and its time outside any pause."""

    def removed_beats_s(case: Case) -> Floats:
        return case.reference.time_s[inside(case.reference.time_s, as_spans(STANDSTILL_S))]

    def invented(case: Case, method: str) -> tuple[float, float]:
        removed_s = removed_beats_s(case)
        span = as_spans(removed_s[[0, -1]])
        return inside(case.timelines[method].time_s, span).sum(), len(removed_s)

    def unreported(case: Case, method: str) -> tuple[float, float]:
        span = as_spans(removed_beats_s(case)[[0, -1]])
        paused_s = overlap_s(span, case.spans(method, "pause")).sum()
        return total_s(span) - paused_s, total_s(span)

    return [pooled(cases, invented), pooled(cases, unreported)]
