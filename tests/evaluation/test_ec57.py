"""The counts equal those that WFDB's own programs gave for the same pairs of annotation files."""

import numpy as np
import pandas as pd
import pytest

from cardioclust.evaluation.ec57.episodes import episode_counts
from cardioclust.evaluation.record import compare
from cardioclust.evaluation.timeline import from_tables, timeline_from_annotations
from cardioclust.io.formats.wfdb.annotations import read_annotations
from cardioclust.methods.spans import clipped

RECORDS = ("104", "200", "201", "203", "207", "208", "222", "223", "232")
DURATION_S = 650_000 / 360


@pytest.fixture(params=RECORDS)
def case(request, real_data):
    """The reference marks, the test marks, their scores, and a look-up of WFDB's line."""
    name = request.param
    marks = read_annotations(real_data / f"physionet/mitdb/1.0.0/{name}.atr", 360)
    test = timeline_from_annotations(
        read_annotations(real_data / f"ec57/{name}.tst", 360), DURATION_S
    )
    beats = pd.DataFrame({"time_s": test.time_s, "label": test.label})
    events = pd.DataFrame(
        [(kind, *span) for kind in ("af", "vf") for span in test.spans(kind)],
        columns=["kind", "start_s", "end_s"],
    )

    def line(file):
        rows = map(str.split, (real_data / f"ec57/{file}.txt").read_text().splitlines())
        return next(row[1:] for row in rows if row[0] == name)

    scores = compare(timeline_from_annotations(marks, DURATION_S), from_tables(beats, events))
    return marks, test, scores, line


def test_beats_equal_bxb(case):
    *_, scores, line = case
    rows = ["N", "S", "V", "FQ", "O"]
    cells = [(row, column) for column in ("NFQ", "S", "V", "O") for row in rows][:-1]
    counts = [scores.matrix.loc[list(r), list(c)].to_numpy().sum() for r, c in cells]
    assert counts == list(map(int, line("bxb")[:19]))
    counts_found = scores.counts.loc[["qrs", "V", "S"]]
    rates = 100 * np.column_stack(
        [
            counts_found.tp / (counts_found.tp + counts_found.fn),
            counts_found.tp / (counts_found.tp + counts_found.fp),
        ]
    )
    assert [f"{rate:.2f}".replace("nan", "-") for rate in rates.ravel()] == line("bxb")[19:25]


@pytest.mark.parametrize("kind", "VS")
def test_runs_equal_rxr(case, kind):
    *_, scores, line = case
    counts_found = scores.counts.loc[
        [f"{kind} {length}" for length in ("couplet", "short", "long")]
    ]
    assert counts_found.to_numpy().ravel().tolist() == list(
        map(int, line(f"rxr_{kind.lower()}")[:12])
    )


@pytest.mark.parametrize(("kind", "file"), [("afib", "epicmp_af"), ("vf", "epicmp_vf")])
def test_episodes_equal_epicmp(case, kind, file):
    marks, test, _, line = case
    sides = timeline_from_annotations(marks, DURATION_S), test
    counts_found = episode_counts(*(clipped(side.spans(kind), 300, DURATION_S) for side in sides))
    theirs = line(file)
    assert list(counts_found[:4]) == list(map(int, theirs[:4]))
    lengths_s = counts_found.reference_s, counts_found.test_s
    assert [f"{100 * counts_found.overlap_s / s:.0f}" if s else "-" for s in lengths_s] == theirs[
        6:8
    ]
    clocks = [text.rpartition(":") for text in theirs[8:]]
    assert lengths_s == pytest.approx([60 * int(m or 0) + float(s) for m, _, s in clocks], abs=1e-3)
