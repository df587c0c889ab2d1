"""Many sequences of unequal length in one array."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cardioclust.core.arrays import Floats, Ints
from cardioclust.core.checks import require


@dataclass(frozen=True)
class Ragged:
    """Sequences of unequal length, stored end to end as points by dimensions.

    Sequence `i` is `points[offsets[i]:offsets[i + 1]]`. None is empty.
    """

    points: Floats
    times: Floats
    """The time of each point; they rise within a sequence."""
    offsets: Ints

    @classmethod
    def of(cls, sequences: Sequence[Floats]) -> "Ragged":
        """Build from evenly sampled sequences, each points by dimensions, at times 0, 1, ..."""
        lengths = [len(sequence) for sequence in sequences]
        times = np.concatenate([np.arange(length, dtype=float) for length in lengths])
        return cls(np.concatenate(sequences), times, offsets_of(np.array(lengths)))

    @classmethod
    def of_rows(
        cls, records: pd.Series, times: Floats, columns: Sequence[Floats]
    ) -> tuple["Ragged", pd.Index]:
        """Build one sequence a record from a long table; also return the records' names.

        Rows without a record, a time or any value are dropped, and the rest are sorted.
        """
        owner, names = pd.factorize(records, sort=True)
        has_value = np.any([np.isfinite(values) for values in columns], axis=0)
        rows = np.flatnonzero(has_value & np.isfinite(times) & (owner >= 0))
        require(len(rows), "no row has a patient, a time and a value")
        rows = rows[np.lexsort((times[rows], owner[rows]))]
        points = np.empty((len(rows), len(columns)), order="F")
        for index, values in enumerate(columns):
            points[:, index] = np.where(np.isfinite(values[rows]), values[rows], np.nan)
        counts = np.bincount(owner[rows], minlength=len(names))
        return cls(points, times[rows], offsets_of(counts[counts > 0])), names[counts > 0]

    @classmethod
    def joined(cls, parts: Sequence["Ragged"]) -> "Ragged":
        """Concatenate the sequences of several parts."""
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate([part.times for part in parts]),
            offsets_of(np.concatenate([part.lengths for part in parts])),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> Floats:
        return self.points[self.rows(index)]

    def rows(self, index: int) -> slice:
        """Return the slice of `points` that holds one sequence."""
        return slice(self.offsets[index], self.offsets[index + 1])

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def owner(self) -> Ints:
        """The index of the sequence that each point belongs to."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @property
    def starts(self) -> Floats:
        """The first time of each sequence."""
        return self.times[self.offsets[:-1]]

    @property
    def ends(self) -> Floats:
        """The last time of each sequence."""
        return self.times[self.offsets[1:] - 1]

    def elapsed(self) -> Floats:
        """Return each point's time since the start of its sequence."""
        return self.times - self.starts[self.owner]

    def usual_interval(self) -> float:
        """Return the median time between successive points; 1 if no sequence has two times."""
        gaps = np.diff(self.times)[np.diff(self.owner) == 0]
        return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 1.0

    def means(self) -> Floats:
        """Return the mean point of each sequence."""
        return np.add.reduceat(self.points, self.offsets[:-1]) / self.lengths[:, None]

    def displacements(self) -> Floats:
        """Return each sequence's last point minus its first."""
        return self.points[self.offsets[1:] - 1] - self.points[self.offsets[:-1]]

    def with_points(self, points: Floats) -> "Ragged":
        """Return the same sequences and times with other values."""
        return Ragged(points, self.times, self.offsets)

    def take(self, indices: Ints) -> "Ragged":
        """Return the sequences with these indices, in that order."""
        rows = self.rows_of(indices)
        return Ragged(self.points[rows], self.times[rows], offsets_of(self.lengths[indices]))

    def rows_of(self, indices: Ints) -> Ints:
        """Return the rows of `points` that hold these sequences, in that order."""
        lengths = self.lengths[indices]
        offsets = offsets_of(lengths)
        return np.arange(offsets[-1]) + np.repeat(self.offsets[indices] - offsets[:-1], lengths)

    def until(self, elapsed: float) -> "Ragged":
        """Return every sequence cut off at that time after its start."""
        keep = self.elapsed() <= elapsed
        lengths = np.bincount(self.owner[keep])
        return Ragged(self.points[keep], self.times[keep], offsets_of(lengths))


def offsets_of(lengths: Ints) -> Ints:
    """Return where each sequence of these lengths starts, followed by their total length."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
