import os
import subprocess
import sys

import pytest

PARAMETERS_OF_ONE_RECORD = """
from cardioclust.studies.rhythms.record import analyse_record
from cardioclust.studies.rhythms.settings import RhythmsSettings
from cardioclust.studies.rhythms.simulation import arrhythmias

recording = next(iter(arrhythmias(1))).recording
print(analyse_record(recording, RhythmsSettings(), 0).tables["parameters"].to_csv())
"""


@pytest.mark.slow
def test_the_run_that_compiles_gives_the_same_bits_as_later_ones(tmp_path):
    command = [sys.executable, "-c", PARAMETERS_OF_ONE_RECORD]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    cold, warm = (subprocess.check_output(command, env=environment) for _ in range(2))
    assert list(tmp_path.rglob("*.nbc"))
    assert cold == warm
