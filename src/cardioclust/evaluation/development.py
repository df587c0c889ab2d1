"""The records that were looked at while each improved method was designed.

No cross-validation shows that kind of fitting, so scores are also given for the other records.
"""

from collections.abc import Iterator

import pandas as pd

from cardioclust.io.sample import Sample

ALL = "all"
DEVELOPMENT = "development"
HELD_OUT = "held out"
_WRITTEN_OUT = {
    ("beats", "mitdb"): """
        101 102 106 107 108 109 112 114 115 116 118 119 122 124
        201 202 203 205 207 208 209 215 220 223 230
    """,
    ("beats", "svdb"): """
        801 804 808 811 823 826 829 843 846 849 853 856 859 863 866 869 873 876 879 883 886 889 893
    """,
    ("rhythms", "vfdb"): "418 419 421 422 424 425 427 428 429 430 602 605 607 610 611 614",
    ("rhythms", "challenge-2015"): """
        v100s v133l v154s v177l v180s v199l v201l v207l v222s v255l v262s v295l v318s v347l v354s
        v370s v398s v403l v419l v437l v491l v532s v534s v542s v564s v573l v579l v601l v611l v616s
        v623l v626s v630s v646s v687l v714s v724s v748s v761l v765l v769l v772s v775l v804s v811l
        v828s v843l v846s
    """,
    ("hrv", "ltafdb"): "00 06 100 104 111 115 119 122 17 200 204 208 24 30 35 42 47 53 58 65 71",
    ("states", ""): """
        jog_s1_crd1 jog_s1_crd2 jog_s1_crd3 jog_s3_crd1 jog_s3_crd4
        mid_s1_crd1 mid_s2_crd1 mid_s3_crd1 mid_s4_crd1 mid_s5_crd1
    """,
}
SEEN = {key: names.split() for key, names in _WRITTEN_OUT.items()} | {
    ("rhythms", "cudb"): [f"cu{number:02}" for number in range(1, 26) if number % 3],
    ("hrv", "nsr2db"): [f"nsr{number:03}" for number in range(1, 55, 2)],
    ("hrv", "chf2db"): [f"chf{number}" for number in range(201, 230, 2)],
    ("hrv", "nsrdb"): [str(number) for number in range(16_001, 20_000, 2)],
    ("hrv", "actes"): [str(number) for number in range(1, 19, 2)],
    ("states", "ludb"): [str(number) for number in range(1, 200, 4)],
    ("states", "bidmc"): [f"bidmc{number:02}" for number in range(1, 12, 2)],
    ("states", "actes"): [str(number) for number in range(1, 19)],
}
"""Record names by (study, dataset). SportDB has no fixed dataset name, so its key is empty."""
PTBXL_FOLDS = ("1", "2", "3")
"""The folds seen in development, of PTB-XL's ten. A patient's records share a fold."""


def seen_in_development(study: str, dataset: str, sample: Sample) -> bool:
    """Return whether the record was looked at while the study's method was designed."""
    listed = sample.record in SEEN.get((study, dataset), SEEN.get((study, ""), []))
    return listed or (study == "beats" and sample.labels.get("strat_fold") in PTBXL_FOLDS)


def by_split(
    rows: pd.DataFrame, seen: pd.Series, parts: tuple[str, ...] = (DEVELOPMENT, HELD_OUT)
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield (split name, rows): all rows, then each of `parts` if only some rows were `seen`.

    `seen` has one boolean for each row: whether its record was used in development.
    """
    yield ALL, rows
    if seen.any() and not seen.all():
        for part in parts:
            yield part, rows[seen if part == DEVELOPMENT else ~seen]
