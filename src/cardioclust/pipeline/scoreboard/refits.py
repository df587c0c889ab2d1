"""Refits of the networks on intervals, for the people whom the shipped ones were fitted on."""

from collections.abc import Collection, Mapping
from itertools import compress

from cardioclust.core.parallel import in_pieces
from cardioclust.evaluation.folds import patient_folds
from cardioclust.evaluation.shipped_models import fitted_models, person_of
from cardioclust.io.sample import Sample
from cardioclust.rr.networks import RrNetworks
from cardioclust.rr.training import fit_networks, training_rows

FOLDS = 3
"""The scored people are split into this many folds. The others are in every fit."""


def interval_refits(
    datasets: Mapping[str, list[Sample]], scored: Collection[str]
) -> dict[str, RrNetworks]:
    """Return RR networks refitted without each `scored` person who is in the shipped fit.

    If there is nobody else to fit on, there are none.
    """
    fitted_on = [
        (person_of(name, sample.record), sample)
        for name, samples in datasets.items()
        for sample in samples
        if fitted_models(["intervals"], name, sample.record)
    ]
    everyone = {person for person, _ in fitted_on}
    people = sorted(everyone.intersection(scored))
    if not people or len(everyone) < 2:
        return {}
    fold_of = dict(zip(people, patient_folds(people, FOLDS, 0).tolist(), strict=True))
    rows = list(
        in_pieces(training_rows, [sample for _, sample in fitted_on], "preparing the refits")
    )
    folds = [fold_of.get(person) for person, _ in fitted_on]

    def fit_without(fold: int) -> RrNetworks:
        return fit_networks(list(compress(rows, [other != fold for other in folds])))

    models = list(in_pieces(fit_without, sorted(set(fold_of.values())), "refitting"))
    return {person: models[fold] for person, fold in fold_of.items()}
