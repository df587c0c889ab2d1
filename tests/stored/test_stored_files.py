"""What users saved with a release must open in every later one. Never regenerate these files.

The models were fitted on the demo's simulated records.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import cardioclust
from cardioclust.core.seeds import seed_for
from cardioclust.io.sheets import read_sheet
from cardioclust.pipeline.config import parse_config
from cardioclust.studies.followup.simulation import simulate_devices
from cardioclust.studies.rhythms.simulation import arrhythmias
from cardioclust.studies.states.simulation.squats import squats

RELEASES = sorted(Path(__file__).parent.glob("format-*"))
pytestmark = pytest.mark.parametrize("stored", RELEASES, ids=lambda folder: folder.name)


def test_a_config_keeps_every_value(stored):
    def holds(now, then):
        return (
            all(holds(now[k], v) for k, v in then.items())
            if isinstance(then, dict)
            else now == then
        )

    config = yaml.safe_load((stored / "config.yaml").read_text(encoding="utf-8"))
    assert holds(parse_config(config).model_dump(mode="json"), config)


def test_a_sample_sheet_keeps_every_column(stored):
    (sample,) = read_sheet(stored / "samples.csv")
    assert (sample.record, sample.fs, sample.labels) == ("007", 360, {"site": "Bern"})
    columns = (stored / "samples.csv").read_text(encoding="utf-8").splitlines()[0].split(",")
    assert all(getattr(sample, name) for name in columns if name != "label_site")


def test_a_rhythms_model_finds_simulated_vf(stored):
    recordings = [made.recording for made in arrhythmias(1)][:3]
    results = cardioclust.analyse("rhythms", recordings, model=stored / "rhythms.npz")
    calls = (
        results.tables["windows"].query("method == 'improved'").groupby("label").predicted.mean()
    )
    assert calls["VF"] > 0.9
    assert calls["HP"] < 0.1


def test_a_states_model_tells_a_simulated_rest_from_exercise(stored):
    recording = replace(next(iter(squats(seed_for(0, "simulated-squats")))).recording, name="again")
    states = cardioclust.analyse("states", recording, model=stored / "states.npz").tables["states"]
    by_model = states.query("method == 'model'")
    rest, exercise = (
        by_model.query("time_s < 280").state,
        by_model.query("360 < time_s < 470").state,
    )
    assert (rest.mode()[0], exercise.mode()[0]) == (1, 2)


def test_a_followup_model_puts_idle_patients_on_the_right(stored):
    table = simulate_devices(1).table
    results = cardioclust.analyse("followup", table, model=stored / "followup.npz")
    place = results.tables["trajectories"].groupby("record").axis1.mean()
    assert np.corrcoef(place, table.rows.groupby("record").Dur_E.mean())[0, 1] < -0.8
    assert (results.tables["clusters"].cluster > 0).mean() > 0.8


def test_a_rhythms_map_is_read_by_the_parameters_that_it_was_fitted_on(stored):
    """The demo's own training records must fall on the units that the model has counted."""
    recordings = [made.recording for made in arrhythmias(seed_for(0, "simulated-arrhythmias"))]
    tables = cardioclust.analyse("rhythms", recordings, model=stored / "rhythms.npz").tables
    saved = tables["map_units"].filter(like="hits_").sum(axis=1).to_numpy(float)
    now = np.bincount(tables["parameters"].unit, minlength=len(saved))
    assert np.corrcoef(saved, now)[0, 1] > 0.9
