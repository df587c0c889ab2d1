"""A trained model: the map, the detector and their thresholds, as plain arrays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.errors import InputError
from cardioclust.io.models import SavedModel, load_model
from cardioclust.locations import resource
from cardioclust.methods.som.grid import HexGrid
from cardioclust.studies.results import METHODS
from cardioclust.studies.rhythms.features.windows import Windows
from cardioclust.studies.rhythms.improved.detector import Detector
from cardioclust.studies.rhythms.paper.maps import CANDIDATES, EXPERIMENTS, MERGED, RhythmMap
from cardioclust.studies.rhythms.scoring.protocols import (
    PROTOCOLS,
    Calls,
    decide,
    join_calls,
    tabulate,
)

SHIPPED = "rhythms_model.npz"


@dataclass(frozen=True)
class RhythmModel:
    map: RhythmMap
    detector: Detector
    features: list[str]
    thresholds: dict[str, dict[str, float]]
    """By method and protocol."""
    provenance: dict[str, Any]

    def apply(self, windows: Windows) -> Calls:
        """Both methods' scores and decisions."""
        if list(windows.shape) != self.features:
            raise InputError("the model was fitted on other features than this release measures")
        scores = {"paper": self.map.score(windows), "improved": self.detector.score(windows)}
        return join_calls(
            [decide(tabulate(windows, scores[m], m), self.thresholds[m]) for m in METHODS]
        )

    def saved(self) -> SavedModel:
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
    """The model at `path`, or the shipped one if that is empty."""
    file = Path(path) if path else resource(SHIPPED)
    saved = load_model(file, "rhythms")
    try:
        return _unpack(saved.meta, saved.arrays)
    except KeyError as error:
        raise InputError(f"{file}: this rhythms model lacks {error}") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"{file}: this rhythms model is damaged ({error})") from None


def _unpack(meta: dict[str, Any], arrays: dict[str, Any]) -> RhythmModel:
    grid = HexGrid(*map(int, meta["grid"]))
    parameters, classes, features = (list(meta[k]) for k in ("parameters", "classes", "features"))
    known = {*CANDIDATES, *EXPERIMENTS[MERGED].values()}
    if not known.issuperset(parameters + classes) or "VFVT" not in classes:
        raise ValueError("unknown parameters or classes")
    shapes = {
        "map_centre": (len(parameters),),
        "map_scale": (len(parameters),),
        "codebook": (grid.units, len(parameters) + len(classes)),
        "hits": (grid.units, len(classes)),
        "centre": (len(features),),
        "scale": (len(features),),
        "weights": (len(features) + 1,),
    }
    for name, shape in shapes.items():
        if arrays[name].shape != shape or not np.isfinite(arrays[name]).all():
            raise ValueError(f"{name} must hold {shape} finite numbers")
    if min(grid.rows, grid.columns) < 2 or min(*arrays["map_scale"], *arrays["scale"]) <= 0:
        raise ValueError("a scale or a side of the map is too small")
    centre, scale, codebook, hits, *detector = (arrays[name] for name in shapes)
    return RhythmModel(
        RhythmMap(grid, parameters, centre, scale, classes, codebook, hits),
        Detector(*detector),
        features,
        {m: {name: float(meta["thresholds"][m][name]) for name in PROTOCOLS} for m in METHODS},
        dict(meta["provenance"]),
    )
