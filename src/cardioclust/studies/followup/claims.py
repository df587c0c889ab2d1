"""The statements of Guéguin et al. (2008), each beside what this run's tables say."""

import pandas as pd

from cardioclust.studies.followup.scoring.replication import PUBLISHED, SCATTERS
from cardioclust.studies.results import Claim
from cardioclust.studies.tables import Tables

AXIS_VARIABLES = {
    1: ("Imp_E", "Dur_E", "NbCardCyc_E", "NbBreaths_E", "ACC_E", "ImpRate"),
    2: ("ImpMinVent_E", "ImpOverAcc", "Imp_R", "HeartRate_E"),
}
AXIS_MEANINGS = {1: "the amount of exercise", 2: "cardiovascular efficiency"}
PUBLISHED_K = {"coordinates": 3, "derivatives": 3, "derivatives and means": 9}
NOT_RUN = "not run: needs 7 records of 4 windows, all clustered in this run, and test_seeds > 0"
DERIVATIVE_REMOVES_PLACE = (
    "The set is made of three courses at different places, and a derivative removes the place."
    " It holds even if the cohort is white noise."
)
UNDEFINED_POWER = (
    "The paper does not define the signal's power. We take each variable's variance; with its "
    "mean included, the same decibels are much more noise."
)


def claims_of(tables: Tables) -> list[Claim]:
    """Judge each claim of Guéguin et al. 2008 on this run's tables."""
    return [
        _variance_claim(tables["eigenvalues"]),
        *(_axis_claim(tables["modalities"], axis) for axis in AXIS_VARIABLES),
        *(_shape_claim(tables.get("shape_test"), name) for name in PUBLISHED_K),
        *_noise_claims(tables.get("noise_test")),
        _cluster_count_claim(tables["silhouette"]),
        _auc_claim(
            "The plane has a stable area on the left and an area of deterioration on the right",
            "two areas, by eye",
            tables.get("separation"),
            "mean axis 1 before any event, of patients left out of the fit, in separation.csv",
        ),
        _auc_claim(
            "Patients with an adverse event show abrupt variations of their trajectory",
            "often, by eye",
            tables.get("abrupt_turns"),
            "sharpest turn before any event, in abrupt_turns.csv",
        ),
    ]


def runs_of(noise: pd.DataFrame, varied: str = "") -> pd.DataFrame:
    """Select the noise test's runs under the paper's conditions, except the one `varied`."""
    fixed = pd.Series({key: value for key, value in vars(PUBLISHED).items() if key != varied})
    return noise[(noise[fixed.index] == fixed).all(axis=1)]


def _variance_claim(eigenvalues: pd.DataFrame) -> Claim:
    first, second = eigenvalues.share[:2]
    return Claim(
        "The first two axes hold most of the variance",
        "68.0% + 15.7% = 83.7%",
        f"{first:.1%} + {second:.1%} = {first + second:.1%}",
        "Holds if the first two shares in eigenvalues.csv add up to more than 50%.",
        bool(first + second > 0.5) if len(eigenvalues) > 4 else None,
    )


def _axis_claim(modalities: pd.DataFrame, axis: int) -> Claim:
    names = list(AXIS_VARIABLES[axis])
    shares = modalities.groupby("variable")[f"contribution{axis}"].sum()
    present = set(names) <= set(shares.index)
    return Claim(
        f"Axis {axis} reflects {AXIS_MEANINGS[axis]}",
        f"mainly {', '.join(names)}",
        f"these give {shares[names].sum():.0%} of it" if present else "no device variables",
        f"Holds if those variables contribute more than half of axis {axis} in modalities.csv.",
        bool(shares[names].sum() > 0.5) if present else None,
    )


def _shape_claim(test: pd.DataFrame | None, name: str) -> Claim:
    """Judge the claim that one dissimilarity finds the published k in the 27-trajectory test."""
    claim = f"On 27 simulated trajectories, DTW on {name} finds {PUBLISHED_K[name]} clusters"
    published = f"k = {PUBLISHED_K[name]}"
    rule = "Holds if most repeats in shape_test.csv choose that k, with or without scatter."
    if test is None:
        return Claim(claim, published, NOT_RUN, rule, None)
    runs = test[test.dissimilarity == name]
    plain, scattered = (runs.k[runs.scatter == scatter] for scatter in SCATTERS)
    hits = plain == PUBLISHED_K[name]
    measured = (
        f"in {_count(hits)} repeats (most often k = {plain.mode()[0]}); "
        f"in {_count(scattered == PUBLISHED_K[name])} with copies scattered around their place"
    )
    without, with_scatter = hits.mean() > 0.5, (scattered == PUBLISHED_K[name]).mean() > 0.5
    turns_on = ""
    if without != with_scatter:
        turns_on = (
            "The paper does not say where its copies lie. It holds only if they are "
            f"{'scattered around' if with_scatter else 'exactly at'} their place."
        )
    imposed = DERIVATIVE_REMOVES_PLACE if name == "derivatives" else ""
    return Claim(claim, published, measured, rule, bool(without or with_scatter), turns_on, imposed)


def _noise_claims(test: pd.DataFrame | None) -> list[Claim]:
    statements = [
        (
            "On 77 simulated trajectories at 3 dB, the method finds the 7 clusters",
            "k = 7",
            "Holds if most repeats at 3 dB in noise_test.csv recover all 7 clusters exactly.",
        ),
        (
            "With simulated noise, the clustering is correct above 0 dB and fails below",
            "limit at 0 dB",
            "Holds if most repeats are right at every SNR above 0 dB, and at none below.",
        ),
        (
            "With simulated noise, the silhouette rises with the length of the time windows",
            "rises",
            "Holds if the mean silhouette at 3 dB rises from half to one to two windows.",
        ),
        (
            "With simulated noise, the silhouette is higher with SMCA than with MCA",
            "higher",
            "Holds if the mean silhouette at 3 dB is higher with smoothing than without.",
        ),
    ]
    outcomes = [(NOT_RUN, None)] * len(statements) if test is None else _noise_outcomes(test)
    turns_on = "" if test is None else UNDEFINED_POWER
    return [
        Claim(claim, published, measured, rule, holds, turns_on if " dB" in claim else "")
        for (claim, published, rule), (measured, holds) in zip(statements, outcomes, strict=True)
    ]


def _noise_outcomes(test: pd.DataFrame) -> list[tuple[str, bool | None]]:
    published = runs_of(test).recovered
    with_mean = test.recovered[test.signal_power != PUBLISHED.signal_power]
    by_snr = runs_of(test, "snr_db").groupby("snr_db").recovered.mean()
    by_window = runs_of(test, "window_factor").groupby("window_factor").silhouette.mean()
    by_analysis = runs_of(test, "analysis").groupby("analysis").silhouette.mean()
    works = by_snr > 0.5
    return [
        (
            f"in {_count(published)} repeats; in {_count(with_mean)} if the signal's power "
            "includes its mean",
            bool(published.mean() > 0.5),
        ),
        (
            ", ".join(f"{share:.0%} at {snr_db:g} dB" for snr_db, share in by_snr.items()),
            bool(works[works.index > 0].all() and not works[works.index < 0].any()),
        ),
        (
            ", ".join(f"{score:.3f} at {factor:g}×" for factor, score in by_window.items()),
            bool((by_window.diff().dropna() > 0).all()),
        ),
        (
            f"{by_analysis['SMCA']:.3f} against {by_analysis['MCA']:.3f}",
            bool(by_analysis["SMCA"] > by_analysis["MCA"]),
        ),
    ]


def _cluster_count_claim(silhouette: pd.DataFrame) -> Claim:
    k = silhouette.query("method == 'paper' and chosen == 1").k.item()
    return Claim(
        "The 58 records of 41 patients form 10 clusters",
        "k = 10",
        f"k = {k} on other data",
        "Always untestable: the number belongs to the paper's patients, whose data are private.",
        None,
    )


def _auc_claim(claim: str, published: str, table: pd.DataFrame | None, score: str) -> Claim:
    rule = f"Holds if the 95% interval of the AUC lies above 0.5. The score is the {score}."
    if table is None:
        return Claim(claim, published, "needs 3 known unwell and 3 stable records", rule, None)
    row = table.iloc[0]
    measured = f"AUC {row.auc:.2f} ({row.auc_low:.2f} to {row.auc_high:.2f})"
    return Claim(claim, published, measured, rule, bool(row.auc_low > 0.5))


def _count(hits: pd.Series) -> str:
    return f"{int(hits.sum())} of {len(hits)}"
