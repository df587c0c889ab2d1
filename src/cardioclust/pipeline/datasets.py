"""Where the records of each dataset come from: PhysioNet, a generator, or the user's files."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from cardioclust.core.checks import require
from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.core.locations import OUTPUT_FOLDERS, resource
from cardioclust.io.corrections import with_corrections
from cardioclust.io.discovery import find_samples, with_phases
from cardioclust.io.physionet.catalogue import DATABASES
from cardioclust.io.sample import TABLES, Sample
from cardioclust.io.sheets import read_sheet
from cardioclust.pipeline.config import Config, DatasetOptions
from cardioclust.pipeline.digest import file_stamp
from cardioclust.pipeline.manifest import batch_of
from cardioclust.pipeline.verify import read_expected
from cardioclust.studies import NAMES, load_study

SIMULATIONS = {
    dataset: f"cardioclust.studies.{study}.simulation:{function}"
    for study in NAMES
    for dataset, function in load_study(study).simulations.items()
}
GENERATORS = {"sleepecg": "cardioclust.pipeline.generate:sleepecg_record", **SIMULATIONS}


def check_name(name: str) -> None:
    """Raise InputError unless the name of a dataset or pool can be a folder's name."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}", name):
        raise InputError(
            f"'{name}' cannot name a dataset or pool: use letters, digits, '-' and '_'"
        )


class Datasets:
    """The datasets that a run can use: downloaded, generated or the user's.

    A dataset in the config's `datasets` takes the place of a built-in one of its name.
    """

    def __init__(self, config: Config, launch_folder: Path) -> None:
        self.config = config
        self.launch_folder = launch_folder
        self.downloaded = [name for name in DATABASES if name not in config.datasets]
        self.generated = {n: f for n, f in GENERATORS.items() if n not in config.datasets}
        self._user_batches: dict[str, dict[int, list[Sample]]] = {}
        for name in config.physionet_limits:
            cause = f"no database '{name}'. {did_you_mean(name, DATABASES)}"
            require(name in DATABASES, f"config key physionet_limits: {cause}")

    def require(self, name: str, key: str) -> None:
        """Check that a dataset exists, and list its records if they are the user's."""
        known = [*self.config.datasets, *self.downloaded, *self.generated]
        if name not in known:
            raise InputError(f"config key {key}: no dataset '{name}'. {did_you_mean(name, known)}")
        check_name(name)
        if name in self.config.datasets and name not in self._user_batches:
            batches = defaultdict(list)
            for sample in self._user_samples(self.config.datasets[name]):
                batches[batch_of(sample.record, self.config.batches)].append(sample)
            self._user_batches[name] = dict(batches)

    def locate(self, path: str) -> Path:
        """Resolve a config's path against the working folder, or else where the run began."""
        given = Path(path).expanduser()
        at_launch = self.launch_folder / given
        return at_launch if at_launch.exists() and not given.exists() else given.absolute()

    @property
    def expected_file(self) -> Path:
        """The file of expected values that `verify` compares with."""
        expected = self.config.verify.expected
        shipped = expected in ("demo", "physionet", "validation")
        return resource(f"expected/{expected}.json") if shipped else self.locate(expected)

    def is_simulated(self, name: str) -> bool:
        options = self.config.datasets.get(name)
        return options.simulated if options else name in SIMULATIONS

    def is_together(self, name: str) -> bool:
        """Return whether each record is read once for all the studies that it fits."""
        return name in self.config.datasets and self.config.datasets[name].together

    def has_pages(self, name: str) -> bool:
        """Return whether its records get pages: the user's do, and the demo's one real ECG."""
        return self.config.report.pages and (name in self.config.datasets or name == "sleepecg")

    def manifest(self, name: str) -> list[str]:
        """Return the path of a built-in dataset's list of records; none for a user's."""
        if name in self.downloaded:
            return [f"resources/physionet/{name}.json"]
        return [f"work/data/{name}.json"] if name in self.generated else []

    def batches(self, name: str) -> list[int]:
        """Return the numbers of the dataset's batches."""
        if name in self._user_batches:
            return sorted(self._user_batches[name])
        return list(range(self.config.batches if name in self.downloaded else 1))

    def user_samples(self, name: str, number: int) -> list[Sample]:
        """Return the records of a batch of a user's dataset; none for a built-in one."""
        return sorted(self._user_batches.get(name, {}).get(number, []), key=lambda s: s.record)

    def download_request(self, name: str) -> dict[str, Any]:
        """Return the keyword arguments of `download_dataset` for a PhysioNet database."""
        source = self.config.physionet_source
        request = {"source": source, "limit": self.config.physionet_limits.get(name)}
        if "://" not in source:
            folder = self.locate(source).resolve()
            index = folder / DATABASES[name].folder / DATABASES[name].version / "SHA256SUMS.txt"
            request |= {"source": str(folder), "stamp": file_stamp(index)}
        if self.config.verify.expected_records_only:
            expected = read_expected(self.expected_file)["datasets"]
            if name in expected:
                return request | {"records": expected[name]["records"]}
        return request

    def _user_samples(self, options: DatasetOptions) -> list[Sample]:
        if options.samples:
            samples = read_sheet(self.locate(options.samples))
        else:
            outputs = [Path(folder).absolute() for folder in OUTPUT_FOLDERS]
            tables = [self.locate(name) for table in TABLES if (name := getattr(options, table))]
            samples = find_samples([self.locate(options.folder)], exclude=outputs + tables)
        defaults = options.model_dump(exclude={"samples", "folder", "simulated", "together"})
        for table in TABLES:
            defaults[table] = defaults[table] and str(self.locate(defaults[table]))
        samples = with_corrections(samples, defaults.pop("corrections"))
        return with_phases(
            [
                replace(sample, **{k: v for k, v in defaults.items() if not getattr(sample, k)})
                for sample in samples
            ]
        )
