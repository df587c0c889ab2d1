"""What the report says of a cohort: findings, key numbers, claims and small tables."""

import numpy as np
import pandas as pd

from cardioclust.evaluation.development import ALL
from cardioclust.studies.beats.claims import claims
from cardioclust.studies.beats.details import BeatsResults
from cardioclust.studies.beats.report.holter import holter_summary, report_labels
from cardioclust.studies.beats.scoring.strips import (
    CROSS_VALIDATED,
    FIXED,
    REGULAR,
    UNPACED,
    paper_rows,
    published_results,
)
from cardioclust.studies.beats.settings import BeatsSettings
from cardioclust.studies.phrases import counted, first_few
from cardioclust.studies.tables import finite_numbers, headed
from cardioclust.studies.wording import unreadable

NOISE_LARGEST_SHARE = 0.25
"""The peaks of noise scatter over many clusters, of which none holds this share of the beats."""
NOISE_CLUSTERS = 10
"""The fewest clusters that count as such a scatter."""
COUNTS = ("tp", "fn", "fp", "tn")
CLUSTERING_HEADINGS = {
    "split": "Records",
    "positions": "Beats",
    "purity": "Purity",
    "majority_baseline": "Baseline",
    "kmeans_purity": "k-means",
    "mean_k": "Mean k",
    "mean_ari": "Mean ARI",
    "ventricular_se": "V Se",
    "ventricular_ppv": "V PPV",
    "supraventricular_se": "SV Se",
    "supraventricular_ppv": "SV PPV",
}


def summarise(results: BeatsResults) -> None:
    """Add the findings, metrics, claims and printed tables to the results."""
    duration_s = sum(details.duration_s for details in results.details.records.values())
    left_out = unreadable(results.tables.get("events"), duration_s)
    if "clusters" in results.tables:
        _warn_of_noise(results)
        results.findings.append(f"{holter_summary(results)} {left_out}")
        _report_unscored(results)
    else:
        results.findings.append(f"No heartbeat was found. {left_out}")
    if "label_scores" in results.tables:
        report_labels(results, _main_position_rows(results, "label_scores"))
    if "agreement_summary" in results.tables:
        _report_clusters(results)
    scored, settings = None, results.details.settings
    if "contingency" in results.tables:
        scored = _main_position_rows(results, "contingency")
        _report_screening(results, scored, settings)
    if "detection_summary" in results.tables:
        _report_detection(results)
    if settings.with_paper:
        effect = results.tables.get("detection_effect", pd.DataFrame())
        results.claims = claims(scored, effect, settings.silhouette_convention)
    results.metrics = finite_numbers(results.metrics)


def _warn_of_noise(results: BeatsResults) -> None:
    clusters = results.tables["clusters"].groupby("record")
    scattered = clusters.share.max().lt(NOISE_LARGEST_SHARE) & clusters.size().ge(NOISE_CLUSTERS)
    if names := list(scattered.index[scattered]):
        results.findings.append(
            f"No shape is common in {first_few(names)}: the beats found there may be "
            "noise, so look at the signal before you use its clusters."
        )


def _report_unscored(results: BeatsResults) -> None:
    """Report the clusters and the flagged strips, which needs no reference."""
    clusters, strips = results.tables["clusters"], results.tables["strips"]
    beats, k = len(results.tables["beats"]), clusters.groupby("record").size()
    other = sum(details.other_shapes for details in results.details.records.values())
    flagged = strips.groupby("method").abnormal.sum()
    improved = strips[strips.method == "improved"]
    unread = int((improved.k == 0).sum())
    sorted_into = counted(k.max(), "cluster")
    if k.min() < k.max():
        sorted_into = f"{k.min()} to {sorted_into} a record"
    results.findings.append(
        f"The beats fell into {sorted_into}. Of "
        f"{counted(len(improved), 'ten-second strip')}, the improved method flags "
        f"{flagged['improved']:,}"
        + (f" and the paper's {flagged['paper']:,}" if "paper" in flagged else "")
        + (f"; {unread:,} had too few beats or no readable lead to judge." if unread else ".")
    )
    results.metrics |= {"beats": beats, "mean_k": k.mean(), "other_shape_share": other / beats}
    results.metrics |= {f"{m}_flagged_share": n / len(improved) for m, n in flagged.items()}
    if len(k) == 1:
        table = clusters.assign(share=100 * clusters.share)
        table = table.round({"share": 1, "confidence": 2, "interval_ratio": 2, "example_s": 1})
        label = {"label": "Label", "confidence": "Confidence", "description": "Description"}
        size = {"share": "Share (%)", "interval_ratio": "Interval / expected"}
        table = headed(table, "cluster", label, "beats", size, {"example_s": "Example at (s)"})
        results.show("cluster_overview", table, "The record's clusters, largest first.")


def _main_position_rows(results: BeatsResults, name: str) -> pd.DataFrame:
    """Return a table's rows for the beat positions behind the results, or else the first scored."""
    table = results.tables[name]
    rows = table[table.positions == results.details.positions]
    return rows if len(rows) else table[table.positions == table.positions.iloc[0]]


def _report_clusters(results: BeatsResults) -> None:
    row = _main_position_rows(results, "agreement_summary").set_index("split").loc[ALL]
    results.findings.append(
        f"With {row.positions} beat positions, {row.purity:.1%} of beats share the reference type "
        f"of their cluster's majority, against {row.majority_baseline:.1%} with one cluster a "
        f"record and {row.kmeans_purity:.1%} for k-means with as many (mean k {row.mean_k:.1f}, "
        f"mean adjusted Rand index {row.mean_ari:.2f})."
    )
    key_numbers = ["purity", "mean_ari", "ventricular_se", "supraventricular_se"]
    results.metrics |= row[key_numbers].to_dict()
    table = headed(results.tables["agreement_summary"].round({"mean_k": 1}), CLUSTERING_HEADINGS)
    caption = (
        "Whole-record clusters against the reference beat types. The baseline is the purity of one "
        "cluster a record, and k-means has the same k; ARI is the adjusted Rand index. For "
        "ventricular (V) and supraventricular (SV) beats, each cluster takes the type of its "
        "majority."
    )
    results.show("clustering_overview", table.round(4), caption)


def _report_screening(results: BeatsResults, table: pd.DataFrame, settings: BeatsSettings) -> None:
    rows = table[table.split == ALL].set_index(["strips", "variant"]).sort_index()
    validated = (REGULAR, CROSS_VALIDATED) in rows.index
    improved = rows.loc[REGULAR, CROSS_VALIDATED if validated else FIXED]
    results.metrics |= {"improved_se": improved.se, "improved_sp": improved.sp}
    is_scored, beside = np.isfinite([improved.se, improved.sp]).all(), ""
    if settings.with_paper:
        by_paper = rows.loc[REGULAR, settings.silhouette_convention]
        results.metrics |= {"paper_se": by_paper.se, "paper_sp": by_paper.sp}
        beside = f"; the paper's method flags {by_paper.se:.1%} and clears {by_paper.sp:.1%}"
        _show_conventions(results, table)
    if is_scored and settings.with_paper:
        results.headline = (
            f"The paper's method flags {by_paper.se:.0%} of the strips with an ectopic beat and "
            f"clears {by_paper.sp:.0%} of the rest; the improved one {improved.se:.0%} and "
            f"{improved.sp:.0%}."
        )
    if is_scored:
        results.findings.append(
            f"Without atrial fibrillation, flutter and pacing, the improved screening flags "
            f"{improved.se:.1%} of the {counted(improved.tp + improved.fn, 'strip')} with an "
            f"ectopic beat and clears {improved.sp:.1%} of the {improved.fp + improved.tn:,} "
            f"without{' (thresholds chosen on other patients)' if validated else ''}{beside}."
        )
    ours = table[(table.strips != UNPACED) & (table.method == "improved")]
    keys = {"strips": "Strips", "split": "Records", "variant": "Thresholds"}
    ours = ours.assign(variant=ours.variant.str.removesuffix(" thresholds"))
    caption = "The improved screening, with the set thresholds and with those of other patients."
    results.show("screening_overview", _counts_and_rates(ours, keys), caption)


def _show_conventions(results: BeatsResults, table: pd.DataFrame) -> None:
    published = published_results().rename(index="published, {}".format)
    beside = pd.concat([published, paper_rows(table).rename(index="ours, {}".format)])
    caption = (
        "The paper's method on unpaced strips under each silhouette convention, beside both "
        "readings of the paper: the Se and Sp that it states are its counts' predictive values."
    )
    shown = _counts_and_rates(beside.reset_index(names="source"), {"source": "Source"})
    results.show("paper_overview", shown, caption, "Tables 1 and 2")


def _counts_and_rates(table: pd.DataFrame, keys: dict[str, str]) -> pd.DataFrame:
    table = table.astype(dict.fromkeys(COUNTS, "Int64"))
    return headed(table, keys, *COUNTS, "se", "sp", "ppv", "npv").round(3)


def _report_detection(results: BeatsResults) -> None:
    row = results.tables["detection_summary"].set_index("split").loc[ALL]
    results.metrics |= {"detection_se": row.se, "detection_ppv": row.ppv}
    results.findings.append(
        f"The beat detector finds {row.se:.2%} of the reference beats, and {row.ppv:.2%} of its "
        "detections are beats."
    )
