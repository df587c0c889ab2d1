from dataclasses import replace

import numpy as np
import pytest

import cardioclust
from cardioclust.ecg.synthetic import NORMAL, draw_beats

BEATS_S = np.arange(0.5, 29, 0.8)


@pytest.fixture(scope="module")
def two_leads():
    lead = draw_beats(BEATS_S, [NORMAL] * len(BEATS_S), 250, 30)
    return cardioclust.Ecg(name="r", signal=np.outer(lead, [1, -0.5]), fs=250, leads=("II", "V1"))


@pytest.mark.parametrize("study", ["beats", "rhythms", "states", "hrv", "followup"])
@pytest.mark.parametrize("leads", [("II",), ("I", "II", "V1"), "MLII"])
@pytest.mark.parametrize("beats_s", [None, BEATS_S])
def test_a_wrong_number_of_lead_names_is_explained(two_leads, study, leads, beats_s):
    with pytest.raises(cardioclust.InputError, match=r"r: leads must be .* which has 2, but it is"):
        cardioclust.analyse(study, replace(two_leads, leads=leads, beats_s=beats_s))


def test_a_wrong_number_of_lead_names_skips_only_that_record(two_leads):
    wrong = replace(two_leads, name="wrong", leads=("II",))
    results = cardioclust.analyse("hrv", [two_leads, wrong], strict=False)
    assert list(results.skipped) == ["wrong"]
    assert set(results.tables["measures"].record) == {"r"}


def test_the_signal_and_the_lead_names_can_be_replaced_one_after_the_other(two_leads):
    second = replace(two_leads, signal=two_leads.signal[:, 1])
    assert second.duration_s == 30 and second.checksum != two_leads.checksum
    assert len(cardioclust.detect_beats(second.signal, second.fs)) == len(BEATS_S)
    tables = cardioclust.analyse("hrv", replace(second, leads=("V1",))).tables
    assert set(tables["quality"].lead) == {"V1"}
