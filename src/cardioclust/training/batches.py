"""Batches of short excerpts for the waveform network, drawn mostly around what is rare."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.ecg.classes import BEAT_FRAMES, RHYTHM_FRAMES, Beat, Rhythm
from cardioclust.ecg.network import compress_amplitude
from cardioclust.training.augmentation import Excerpt, add_noise, change_leads, cut_excerpt
from cardioclust.training.labelled import ANY_BEAT, VERDICT_S, LabelledEcg, one_of
from cardioclust.training.noise import NoiseBank

WINDOW_S = 16
"""The length of an excerpt."""
GROUPS = ((1, 12), (2, 19), (5, 1))
"""For each number of leads, how many excerpts of a batch have it."""
PEAK_WIDTH_S = 0.045
"""The standard deviation of the bump that the network learns to draw at each beat."""
DATABASE_WEIGHTS = {
    "mitdb": 17,
    "svdb": 21,
    "qtdb": 3,
    "cudb": 8,
    "vfdb": 8,
    "challenge-2015": 4,
    "alarms": 3,
    "handheld-training": 9,
    "ptb-xl": 1.5,
    "ptbxl-training": 2,
    "ludb": 0.5,
    "sportdb": 4,
    "simulated": 21,
}
"""How often each database is drawn from, relative to the others."""
VERDICTS = ("ventricular", "no beats", "beats")


@dataclass(frozen=True)
class _Pool:
    """The times of one kind of event in one database, such as its S beats."""

    records: list[LabelledEcg]
    times_s: list[Floats]
    chances: Floats


class Batches:
    """A sampler of augmented excerpts and their targets, which favours rare beats and rhythms."""

    def __init__(self, records: list[LabelledEcg], bank: NoiseBank) -> None:
        self.bank = bank
        self.pools = []
        shares = []
        by_database: dict[str, dict[tuple[str, float], list[tuple[LabelledEcg, Floats]]]]
        by_database = defaultdict(lambda: defaultdict(list))
        for record in records:
            for kind, times_s in _times_by_kind(record).items():
                if len(times_s):
                    by_database[record.database][kind].append((record, times_s))
        for database, kinds in by_database.items():
            for (_, share), places in kinds.items():
                pool_records, times = map(list, zip(*places, strict=True))
                # One person's thousand ectopic beats teach less than ten people's hundred.
                weights = np.array([len(times_s) for times_s in times]) ** 0.4
                self.pools.append(_Pool(pool_records, times, np.cumsum(weights / weights.sum())))
                shares.append(DATABASE_WEIGHTS[database] * share / sum(share for _, share in kinds))
        self.chances = np.cumsum(shares) / np.sum(shares)

    def draw(self, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Draw a batch. `signal` and `lead_noise` have a row a lead, the rest a row an excerpt."""
        drawn = [self._excerpt(leads, rng) for leads, count in GROUPS for _ in range(count)]
        rows = [_targets(excerpt, verdict) for excerpt, verdict in drawn]
        batch = {name: np.stack([row[name] for row in rows]) for name in rows[0]}
        for name in ("signal", "lead_noise"):
            by_excerpt = [getattr(excerpt, name) for excerpt, _ in drawn]
            batch[name] = np.concatenate(by_excerpt, dtype=np.float32)
        return batch | {"signal": compress_amplitude(batch["signal"])}

    def _excerpt(self, count: int, rng: np.random.Generator) -> tuple[Excerpt, str]:
        pool = self.pools[np.searchsorted(self.chances[:-1], rng.random())]
        index = np.searchsorted(pool.chances[:-1], rng.random())
        record, times_s = pool.records[index], pool.times_s[index]
        speed = 1.0 if rng.random() < 0.25 else float(np.exp(rng.uniform(-0.2, 0.2)))
        span_s = WINDOW_S * speed
        start_s = times_s[rng.integers(len(times_s))] - span_s * rng.uniform(0.15, 0.85)
        earliest_s, latest_s = sorted([-1, record.duration_s + 1 - span_s])
        start_s = np.clip(start_s, earliest_s, latest_s)
        if record.database in ("alarms", "challenge-2015"):
            start_s = record.duration_s - span_s + rng.uniform(0, 2)
        leads = np.resize(rng.permutation(len(record.signal)), count)
        # An alarm's verdict is known of its leads together, and not of each.
        enough_leads = count >= min(len(record.signal), 2)
        excerpt = cut_excerpt(record, start_s, WINDOW_S, speed, leads)
        change_leads(excerpt, rng)
        if rng.random() < (0.85 if count > len(record.signal) else 0.55):
            may_hide_ecg = not record.verdict and rng.random() < 0.45
            add_noise(excerpt, self.bank, may_hide_ecg, rng)
        verdict_holds = enough_leads or record.verdict != "beats"
        return excerpt, record.verdict if verdict_holds else ""


def _times_by_kind(record: LabelledEcg) -> dict[tuple[str, float], Floats]:
    """Return the times to draw around, by their kind and its share of the database's draws."""
    all_s, rhythm = record.times_s, record.rhythm
    ventricular = np.isin(rhythm, [one_of(Rhythm.VT), one_of(Rhythm.VF)])
    if record.verdict == "ventricular":
        return {("true alarm", 2.5): all_s}
    vf_share = 1.5 if record.database in ("cudb", "vfdb") else 0.2
    places = {
        ("anywhere", 3.0): all_s,
        ("VT", 1.2): all_s[rhythm == one_of(Rhythm.VT)],
        ("VF", vf_share): all_s[rhythm == one_of(Rhythm.VF)],
        ("onset", 0.4): all_s[1:][np.diff(ventricular)],
        ("AF", 0.5): all_s[rhythm == one_of(Rhythm.AF)],
    }
    for beat, share in ((Beat.S, 2.5), (Beat.V, 2.0), (Beat.F, 0.15), (Beat.PACED, 0.4)):
        places[beat.name, share] = record.beats_s[record.beat_labels == one_of(beat)]
    if record.database == "simulated":
        places["pause", 1.0] = record.beats_s[:-1][np.diff(record.beats_s) > 2] + 1
    return places


def _targets(excerpt: Excerpt, verdict: str) -> dict[str, np.ndarray]:
    """Build the waveform network's targets for one excerpt."""
    finer = BEAT_FRAMES // RHYTHM_FRAMES
    times_s = (np.arange(WINDOW_S * BEAT_FRAMES) + 0.5) / BEAT_FRAMES
    beats_s = np.append(excerpt.beats_s, np.inf)
    nearest = np.searchsorted((beats_s[1:] + beats_s[:-1]) / 2, times_s)
    peak = np.exp(-0.5 * ((times_s - beats_s[nearest]) / PEAK_WIDTH_S) ** 2)
    marked = excerpt.marked.repeat(finer)
    labels = np.append(excerpt.beat_labels, ANY_BEAT)[nearest]
    last = len(excerpt.inside) - np.argmax(excerpt.inside[::-1])
    judged = excerpt.inside & (np.arange(len(excerpt.inside)) >= last - VERDICT_S * RHYTHM_FRAMES)
    return {
        "peak": np.where(marked, peak, np.nan).astype(np.float32),
        "beat_class": np.where(marked, labels, excerpt.beat_class.repeat(finer)).astype(np.int64),
        "rhythm": excerpt.rhythm.astype(np.int64),
        "noise": excerpt.noise.astype(np.float32),
        "judged": judged,
        "verdict": np.array([verdict == name for name in VERDICTS]),
    }
