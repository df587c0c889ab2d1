"""Which beat shapes occur?"""

from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.spec import EVENT_COLUMNS, Study

STUDY = Study(
    name="beats",
    title="Beat shapes",
    question="Which beat shapes occur?",
    paper="Ředina",
    introduction=(
        "The paper's method compares each beat of a 10-second strip with the strip's mean beat, "
        "and calls the strip abnormal if the beats fall into clearly separate groups. The improved "
        "method flags a strip that holds a beat of another shape or a beat that comes early. It "
        "also sorts every beat of the whole recording into a few clusters by shape and timing, as "
        "a Holter reader would. The clusters use no labels. A network that was fitted on annotated "
        "Holters then names each beat, which gives the counts, runs and pauses."
    ),
    record_step="Detect the beats, screen each 10 s strip, sort all beats, and label them.",
    cohort_step="Score beats, strips, clusters and labels against the reference; judge the claims.",
    kinds=("ecg",),
    picture="gallery",
    settings=BeatsSettings,
    tables={
        "events": EVENT_COLUMNS,
        "strips": ("record", "method", "start_s", "k", "silhouette", "abnormal"),
        "beats": ("record", "time_s", "cluster"),
    },
    simulations={"simulated-ectopy": "holter_cohort"},
    cohort_only=("folds",),
)
