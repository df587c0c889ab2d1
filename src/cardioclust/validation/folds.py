"""Where a shipped model was fitted on a patient, a refit without them takes its place."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from cardioclust.checks import require
from cardioclust.evaluation.folds import patient_folds
from cardioclust.io.sample import Sample
from cardioclust.parallel import in_pieces

FOLDS = 3
"""Of the scored people only. Those that the design saw are in every fit."""
Rows = TypeVar("Rows")
Model = TypeVar("Model")


def refits(
    fitted_on: list[Sample],
    scored: list[Sample],
    rows_of: Callable[[Sample], Rows],
    fit: Callable[[Iterable[Rows]], Model],
) -> dict[str, Model]:
    """For each scored patient who is in the shipped fit, a model that has not seen them."""
    people = sorted({s.person for s in scored} & {s.person for s in fitted_on})
    if not people:
        return {}
    fold_of = dict(zip(people, patient_folds(people, FOLDS, 0).tolist(), strict=True))
    rows = list(in_pieces(rows_of, fitted_on, "preparing the refits"))
    folds = [fold_of.get(sample.person) for sample in fitted_on]

    def without(fold: int) -> Model:
        others = [own for own, its in zip(rows, folds, strict=True) if its != fold]
        require(others, f"{people[0]} is in the shipped fit, and a refit needs other records")
        return fit(others)

    models = list(in_pieces(without, sorted(set(fold_of.values())), "refitting"))
    return {patient: models[fold] for patient, fold in fold_of.items()}
