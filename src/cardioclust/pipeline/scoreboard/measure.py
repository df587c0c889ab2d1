"""Measure jobs of the scoreboard. Each record is analysed once for all the jobs that take it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Ecg, Intervals
from cardioclust.evaluation.held_out import is_held_out
from cardioclust.evaluation.scoreboard.cases import Case
from cardioclust.evaluation.scoreboard.job import Job
from cardioclust.evaluation.scoreboard.scores import Score
from cardioclust.evaluation.shipped_models import fitted_models, person_of
from cardioclust.io.checksum import sha256
from cardioclust.io.discovery import input_files
from cardioclust.io.sample import Sample
from cardioclust.pipeline.job import import_function
from cardioclust.pipeline.scoreboard.analysis import ECG_STUDIES, analyse, read_cases
from cardioclust.pipeline.scoreboard.inputs import read_changed, write_input
from cardioclust.rr.networks import RrNetworks, using_networks


@dataclass
class Outcome:
    """The scores of one job, a note on what was left out, and the cases scored."""

    scores: list[Score]
    """One for each measure; none if the job was skipped."""
    note: str = ""
    cases: list[Case] = field(default_factory=list)

    @classmethod
    def of(cls, scores: list[Score], fitted: int, left_out: int) -> "Outcome":
        """Build an outcome. Of the people in a shipped model's fit, `fitted` were scored."""
        note = f"{left_out} left out, since a shipped model was fitted on them" if left_out else ""
        if not scores or not scores[0].patients:
            return cls([], f"skipped: {note or 'no record that the design did not see'}")
        return cls([score._replace(fitted=min(fitted, score.patients)) for score in scores], note)


@dataclass
class Measurement:
    """Runs the product on the records of some scoreboard jobs, and scores the results."""

    jobs: Mapping[str, Job]
    datasets: Mapping[str, list[Sample]]
    """All records by database. One that the source lacks has none."""
    folder: Path
    """Where the runs are written."""
    held_out: bool = True
    """False takes the people whom the design saw, who cannot be called unseen."""
    records: tuple[str, ...] = ()
    """If given, these records are taken, whether held out or not."""
    allow_fitted: bool = False
    """Whether to score people whom a shipped model was fitted on. They are counted as such."""
    refits: Mapping[str, RrNetworks] = field(default_factory=dict)
    """By person, networks on intervals that have not seen them."""
    reuse: bool = False
    """Whether to score the tables that an earlier run left in `folder`."""
    _analysed: dict[tuple[str, str], tuple[list[Case], set[str]]] = field(default_factory=dict)
    """By database and change, the result of `_analyse`."""

    def outcomes(self) -> Iterator[tuple[str, Outcome]]:
        """Yield each job's key and outcome. A job that lacks a database is skipped."""
        for key, job in self.jobs.items():
            if lacking := [name for name in job.needs if not self.datasets[name]]:
                yield key, Outcome([], f"skipped: the source lacks {' and '.join(lacking)}")
            else:
                yield key, self._outcome(job)

    def chosen(self, database: str) -> list[Sample]:
        """Return the records of a database that are to be scored."""
        samples = self.datasets[database]
        if self.records:
            return [sample for sample in samples if sample.record in self.records]
        # Both halves of the noise lie in the same records.
        if database == "nstdb":
            return samples
        return [sample for sample in samples if is_held_out(database, sample) == self.held_out]

    def _outcome(self, job: Job) -> Outcome:
        cases, fitted = [], set()
        for database in job.databases:
            key = database, job.change
            if key not in self._analysed:
                self._analysed[key] = self._analyse(database, job)
            cases += self._analysed[key][0]
            fitted |= self._analysed[key][1]
        scores = scorer_of(job)(cases, *job.counts) if cases else []
        if scores:
            unreadable_s = sum(case.unreadable_s for case in cases)
            percent = 100 * unreadable_s / sum(case.recording.duration_s for case in cases)
            scores = [score._replace(unreadable_percent=percent) for score in scores]
        scored = fitted & {case.person for case in cases}
        outcome = Outcome.of(scores, len(scored), 0 if self.allow_fitted else len(fitted))
        return replace(outcome, cases=cases)

    def _analyse(self, database: str, job: Job) -> tuple[list[Case], set[str]]:
        """Return a database's cases, and those of its people whom a model in use was fitted on."""
        samples = self.chosen(database)
        fitted = {
            person_of(database, sample.record)
            for sample in samples
            if fitted_models(job.models, database, sample.record, _checksums(sample))
        } - self.refits.keys()
        by_networks: dict[int, list[Sample]] = {}
        for sample in samples:
            person = person_of(database, sample.record)
            if self.allow_fitted or person not in fitted:
                by_networks.setdefault(id(self.refits.get(person)), []).append(sample)
        name = "-".join([database, *job.change.split()])
        cases = []
        for number, group in enumerate(by_networks.values()):
            folder = self.folder.absolute() / (f"{name}-{number}" if number else name)
            cases += self._run(database, job.change, group, folder)
        return cases, fitted

    def _run(self, database: str, change: str, samples: list[Sample], folder: Path) -> list[Case]:
        """Analyse samples that share their RR networks, and return them as cases."""
        recordings: dict[str, Ecg | Intervals] = {}
        for sample in samples:
            try:
                if recording := read_changed(sample, change, self.datasets, self.held_out):
                    recordings[sample.record] = recording
            except InputError as error:
                if self.held_out:
                    raise
                print(f"left out, as in training: {error}")
        if recordings and not (self.reuse and (folder / "results/records.csv").is_file()):
            inputs = [
                write_input(sample, recordings[sample.record], change, folder / "inputs")
                for sample in samples
                if sample.record in recordings
            ]
            has_ecg = any(isinstance(recording, Ecg) for recording in recordings.values())
            studies = list(ECG_STUDIES) if has_ecg else []
            for job in self.jobs.values():
                if database in job.databases and job.change == change:
                    studies += job.studies
            with using_networks(self.refits.get(person_of(database, samples[0].record))):
                analyse(inputs, dict.fromkeys(studies), folder)
        return read_cases(database, recordings, folder)


def scorer_of(job: Job) -> Any:
    """Import the function that scores a job."""
    return import_function(f"cardioclust.evaluation.scoreboard.{job.scorer}")


def _checksums(sample: Sample) -> list[str]:
    return [sha256(path) for path in input_files(sample)]
