import json

import pytest

from cardioclust.errors import InputError
from cardioclust.pipeline.verify import verify, write_expected

TOLERANCES = {"relative_tolerance": 0.01, "absolute_tolerance": 0.005}


@pytest.fixture
def compare(tmp_path):
    def values(
        name, auc=0.9, verdict="holds", records=("a", "b"), checksum="1", cohort="db", **more
    ):
        summary = {
            "study": "hrv",
            "name": cohort,
            "datasets": ["db"],
            "simulated": False,
            "records": [{"record": r, "dataset": "db", "sha256": {r: checksum}} for r in records],
            "skipped": [],
            "claims": [{"claim": "three clusters", "verdict": verdict}],
            "values": {"auc": auc, **more},
        }
        (tmp_path / "summary.json").write_text(json.dumps(summary))
        write_expected([tmp_path / "summary.json"], tmp_path / name)
        return tmp_path / name

    expected = values("expected.json")
    return lambda **change: verify(
        values("run.json", **change), expected, TOLERANCES, tmp_path / "t"
    )


def test_a_value_within_tolerance_passes(compare, capsys):
    compare(auc=0.913)
    assert "all 3 values are as expected" in capsys.readouterr().out


def test_a_value_that_a_later_release_adds_has_not_drifted(compare, capsys):
    compare(episode_se=0.8)
    assert "all 3 values are as expected" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"auc": 0.915}, "drifted: auc: expected 0.9, got 0.915"),
        ({"auc": None}, "drifted: auc"),
        ({"verdict": "differs"}, "verdict: three clusters: expected holds, got differs"),
        ({"records": ("a", "c", "d")}, "other records.*1 missing, such as b; 2 new, such as c"),
        ({"checksum": "2"}, "other records.*same names with other contents"),
        ({"cohort": "new"}, "no expected values"),
    ],
)
def test_a_difference_is_named(compare, change, message):
    with pytest.raises(InputError, match=message):
        compare(**change)


def test_results_on_other_records_are_not_called_drift(compare):
    with pytest.raises(InputError) as error:
        compare(records=("a",), auc=0.5)
    assert "drifted" not in str(error.value)
