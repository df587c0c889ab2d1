"""A trained model: the map, the detector and their thresholds, as plain arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.locations import resource
from cardioclust.io.models import SavedModel, opened_model
from cardioclust.methods.som.grid import HexGrid
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.improved.detector import Detector
from cardioclust.studies.rhythms.paper.maps import CANDIDATES, EXPERIMENTS, MERGED, RhythmMap
from cardioclust.studies.rhythms.paper.parameters import FORMER_READINGS
from cardioclust.studies.rhythms.scoring.protocols import (
    PROTOCOLS,
    Predictions,
    decide,
    join_predictions,
    tabulate,
    use_reader_decisions,
)
from cardioclust.studies.spec import METHODS

SHIPPED = "rhythms_model.npz"


@dataclass(frozen=True)
class RhythmModel:
    """The paper's map and the improved detector, with their decision thresholds."""

    map: RhythmMap
    detector: Detector
    features: list[str]
    thresholds: dict[str, dict[str, float]]
    """By method and protocol."""
    provenance: dict[str, Any]

    def apply(
        self, windows: Windows, methods: tuple[str, ...] = METHODS, by_reader: bool = False
    ) -> Predictions:
        """Score and classify the windows and 8 s segments by each method.

        With `by_reader`, the improved method's are the ECG reader's. The detector then gives only
        the scores `alone`, since the reader always sees the seconds around a window too.
        """
        if list(windows.shape) != self.features:
            raise InputError("the model was fitted on other features than this release measures")
        parts = []
        for method in methods:
            scores = (self.map if method == "paper" else self.detector).score(windows)
            if uses_reader := by_reader and method == "improved":
                scores["score"] = windows.rows.reader_score.where(windows.rows.readable)
            predictions = decide(tabulate(windows, scores, method), self.thresholds[method])
            parts.append(use_reader_decisions(predictions) if uses_reader else predictions)
        return join_predictions(parts)

    def saved(self) -> SavedModel:
        """Return the model as the metadata and arrays that `read_model` reads back."""
        meta = {
            "grid": [self.map.grid.rows, self.map.grid.columns],
            "parameters": self.map.parameters,
            "classes": self.map.classes,
            "features": self.features,
            "thresholds": self.thresholds,
            "provenance": self.provenance,
        }
        arrays: dict[str, Any] = {
            "map_centre": self.map.centre,
            "map_scale": self.map.scale,
            "codebook": np.ascontiguousarray(self.map.codebook),
            "hits": self.map.hits,
            "centre": self.detector.centre,
            "scale": self.detector.scale,
            "weights": self.detector.weights,
        }
        return SavedModel("rhythms", meta, arrays)


def read_model(path: str) -> RhythmModel:
    """Read the model at `path`, or the shipped one if `path` is empty."""
    with opened_model(path or resource(SHIPPED), "rhythms") as saved:
        meta, features = saved.meta, list(saved.meta["features"])
        centre, scale = (saved.array(name, len(features)) for name in ("centre", "scale"))
        rhythm_map = _read_map(saved)
        if min(*rhythm_map.scale, *scale) <= 0:
            raise ValueError("a scale is too small")
        return RhythmModel(
            rhythm_map,
            Detector(centre, scale, saved.array("weights", len(features) + 1)),
            features,
            {m: {name: float(meta["thresholds"][m][name]) for name in PROTOCOLS} for m in METHODS},
            dict(meta["provenance"]),
        )


def _read_map(saved: SavedModel) -> RhythmMap:
    grid = HexGrid(*map(int, saved.meta["grid"]))
    parameters, classes = list(saved.meta["parameters"]), list(saved.meta["classes"])
    known = {*CANDIDATES, *FORMER_READINGS, *EXPERIMENTS[MERGED].values()}
    if not known.issuperset(parameters + classes) or "VFVT" not in classes:
        raise ValueError("unknown parameters or classes")
    if min(grid.rows, grid.columns) < 2:
        raise ValueError("a side of the map is too small")
    centre, scale = (saved.array(name, len(parameters)) for name in ("map_centre", "map_scale"))
    codebook = saved.array("codebook", grid.units, len(parameters) + len(classes))
    hits = saved.array("hits", grid.units, len(classes))
    return RhythmMap(grid, parameters, centre, scale, classes, codebook, hits)
