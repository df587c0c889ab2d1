import pytest

from cardioclust.io.sample import Sample
from cardioclust.pipeline.gather import RecordOutcome, gather
from cardioclust.studies.states.cohort import analyse_cohort
from cardioclust.studies.states.record import analyse_record
from cardioclust.studies.states.settings import StatesSettings
from cardioclust.studies.states.simulation.squats import simulate_subject


@pytest.fixture(scope="session")
def subjects():
    """Simulated people that are not the demo's, each as (ECG, true physiology)."""
    return [simulate_subject(f"person{seed}", seed) for seed in range(6)]


@pytest.fixture(scope="session")
def analyse():
    """A function from recordings to the results of their cohort."""

    def run(recordings, dataset="input", simulated=False, **options):
        settings = StatesSettings(**options)
        records = {each.name: analyse_record(each, settings, 0) for each in recordings}
        outcomes = [
            RecordOutcome(Sample(name, ""), dataset, result) for name, result in records.items()
        ]
        return analyse_cohort(gather("states", outcomes, dataset, 0, simulated), settings)

    return run


@pytest.fixture(scope="session")
def protocol_results(subjects, analyse):
    return analyse([ecg for ecg, _ in subjects], simulated=True)
