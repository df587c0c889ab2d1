"""The fixed people of each database whom the reader is never trained or tuned on.

They are every fourth person in the order of their names, starting with the first. The lists are
written out, so that they stay the same on a source that holds more records or fewer.
"""

from pathlib import Path

from cardioclust.evaluation.development import seen_in_development
from cardioclust.io.sample import Sample

_RECORDS = {
    "mitdb": "100 104 108 113 117 122 201 202 208 213 219 223 232",
    "svdb": "801 808 823 829 846 853 859 866 873 879 886 893",
    "qtdb": "sel14046 sel16265 sel16483 sel16795 sel302 sel310",
    "ahadb": "0201",
    "vfdb": "418 419 424 428 429 430 609 614",
    "cudb": "cu01 cu05 cu09 cu13 cu17 cu21 cu25",
    "challenge-2015": """
        f129l f529l f572s f657l v133l v177l v199l v207l v255l v295l v347l v370s v403l v437l
        v532s v542s v573l v601l v616s v626s v646s v714s v748s v765l v772s v804s v828s v846s
    """,
    "alarms": """
        a103l a163l a178s a223l a267l a302s a315l a386s a439l a462s a527l a558s a603l a650s
        a670s a715l a750s a802s a822s b187l b286s b331l b451l b494s b554s b659l b722s b835l
        f190s f415l f563l f618s t106s t118s t175l t234s t263l t343l t383l t411l t447l t503l
        t547l t614s t679l t702s t739l t762s t790s
    """,
    "sportdb": "jog_s1_crd1 jog_s1_crd2 jog_s1_crd3 mid_s3_crd1",
}
HELD_OUT = {database: frozenset(names.split()) for database, names in _RECORDS.items()}
"""Record names by database. `alarms` holds the last 30 s of further Challenge 2015 alarms."""


def is_held_out(database: str, sample: Sample) -> bool:
    """Return whether a record was kept out of design and training."""
    if database in HELD_OUT:
        return sample.record in HELD_OUT[database]
    if database == "handheld":
        return Path(sample.path).parent.parent.name != "training"
    # No design of the states study saw nsrdb.
    seen_by = "states" if database == "nsrdb" else "hrv"
    return not seen_in_development(seen_by, database, sample)
