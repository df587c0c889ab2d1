"""Which physiological states follow each other?"""

from cardioclust.studies.spec import EVENT_COLUMNS, Study
from cardioclust.studies.states.settings import StatesSettings

STUDY = Study(
    name="states",
    title="Health states",
    question="Which physiological states follow each other?",
    paper="Schrumpf et al. 2018",
    introduction=(
        "Each half minute of the recording is summed up in a few measures, and"
        " similar moments are grouped into states. The paper's method, HTree, groups them by"
        " breathing rate and depth, heart rate variability and QT interval, without regard to their"
        " order. The improved method first cuts the recording where the heart starts a new"
        " response, such as to standing or sleep, and then merges the episodes that are alike."
        " Neither is told the phases or how many states to find. Unreadable stretches get no state."
    ),
    simulations={"simulated-squats": "squats", "simulated-protocols": "protocols"},
    record_step="Measure rate, variability, breathing and QT in windows; cluster them by HTree.",
    cohort_step="Compare the methods against the known phases, and judge the claims.",
    kinds=("ecg", "rr"),
    picture="timeline",
    settings=StatesSettings,
    tables={
        "events": EVENT_COLUMNS,
        "states": ("record", "method", "time_s", "state"),
        "fiducials": ("record", "r_s", "qrs_onset_s", "t_end_s"),
    },
)
