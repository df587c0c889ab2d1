from pathlib import Path

import pytest

from cardioclust.core.errors import InputError
from cardioclust.io.design import guessed_pattern, samples_by_pattern
from cardioclust.io.sheets import read_sheet


def files(*names):
    return [Path("/data/study") / f"{name}.txt" for name in names]


@pytest.mark.parametrize(
    ("layout", "pattern"),
    [
        ("s{n}_{c}", "{patient}_{condition}"),
        ("{c}/s{n}", "{condition}/{patient}"),
        ("s{n}/rr-{c}", "{patient}/rr-{condition}"),
        ("{g}/s{n} {c}", "{group}/{patient} {condition}"),
    ],
)
def test_a_design_is_guessed_and_read_back(layout, pattern):
    truth = [(n, "ab"[n % 2], c) for n in range(6) for c in ("rest", "tilt")]
    paths = files(*(layout.format(n=n, g=g, c=c) for n, g, c in truth))
    assert guessed_pattern(paths) == pattern
    samples = samples_by_pattern(paths, pattern)
    assert [(s.patient, s.condition) for s in samples] == [(f"s{n}", c) for n, _, c in truth]
    assert len({sample.record for sample in samples}) == len(truth)


def test_names_with_no_design_are_offered_none():
    assert not guessed_pattern(files(*map(str, range(100, 120))))
    assert not guessed_pattern(files(*(f"p{n}_{20240100 + n}" for n in range(20))))


def test_people_who_are_numbered_again_in_each_group_stay_apart():
    samples = samples_by_pattern(files("old/1", "young/1", "young/2"), "{group}/{patient}")
    assert [sample.patient for sample in samples] == ["old 1", "young 1", "young 2"]


def test_a_star_passes_over_text_and_a_condition_keeps_its_underscore():
    (sample,) = samples_by_pattern(files("2024-01-05_p1_hand_bike"), "*_{patient}_{condition}")
    assert (sample.patient, sample.condition) == ("p1", "hand_bike")


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [("{patient}_{condition}", "notes.txt: its name"), ("{patent}", "'patient'"), ("x", "name")],
)
def test_a_pattern_that_does_not_fit_is_refused(pattern, cause):
    with pytest.raises(InputError, match=cause):
        samples_by_pattern(files("p1_rest", "notes"), pattern)


def test_a_group_in_another_case_is_the_same_group(save):
    sheet = save(["path,group,condition", "a.txt,Control,rest", "b.txt,control,REST", "c.txt,HF+,"])
    found = [(sample.group, sample.condition) for sample in read_sheet(sheet)]
    assert found == [("Control", "rest"), ("Control", "rest"), ("HF+", "")]
