"""MATLAB files up to version 7: vectors, matrices and structs, with BIOPAC's export among them."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.arrays import Floats
from cardioclust.errors import InputError
from cardioclust.io.channels.identify import Column, Source
from cardioclust.io.limits import check_values
from cardioclust.io.tabular.headings import MILLIVOLTS, SECONDS
from cardioclust.io.tabular.text import key

_RATE = re.compile(r"fs|f_s|sf|sr|s_?rate|s_?freq|freq(uency)?|sampl\w*(rate|freq\w*)")
_NAMES = ("labels", "label", "leads", "channels", "channel_names", "sig_name", "names")
_SHORTEST, _WIDEST, _HEAD = 10, 512, 20_000


def matlab_source(path: Path) -> Source:
    """Each vector, and each lead of a matrix, is a column."""
    variables = dict(_flatten(_load_variables(path)))
    by_key = {key(name.rpartition(".")[2]): value for name, value in variables.items()}
    names: list[str] = []
    vectors: list[Floats] = []
    for name, value in variables.items():
        array = np.asarray(value)
        if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
            continue
        leads = np.atleast_2d(array.T if len(array) == max(array.shape) else array)
        if leads.shape[1] >= _SHORTEST and 0 < len(leads) <= _WIDEST:
            names += _lead_names(name.rpartition(".")[2], len(leads), by_key)
            vectors += list(leads)
    if not vectors:
        raise InputError("it holds no vector or matrix of samples (tables cannot be read)")
    units = {unit for name in ("unit", "units") for unit in _texts(by_key.get(name))}
    return Source(
        columns=[Column(n, v[:_HEAD].astype(float)) for n, v in zip(names, vectors, strict=True)],
        load=partial(_load, vectors),
        fs=_rate(by_key),
        unit=units.pop() if len(units) == 1 and key(*units) in MILLIVOLTS else "",
    )


def _load_variables(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = file.read(128)
        if start.startswith((b"MATLAB 7.3", b"\x89HDF")):
            raise InputError("MATLAB 7.3 files are not read. Save it with save(..., '-v7').")
        check_values(sum(math.prod(shape) for _, shape, _ in whosmat(file)))
        return dict(loadmat(file, simplify_cells=True))


def _flatten(struct: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        elif not name.startswith("__") and not isinstance(value, list):
            yield prefix + name, value


def _texts(value: Any) -> list[str]:
    items = np.atleast_1d(np.asarray(value, object)).ravel()
    return [item.strip() for item in items if isinstance(item, str)]


def _lead_names(name: str, count: int, by_key: dict[str, Any]) -> list[str]:
    labels = next((found for k in _NAMES if len(found := _texts(by_key.get(k))) == count), None)
    if labels and (count > 1 or name == "data"):
        units = _texts(by_key.get("units"))
        if len(units) == count:
            return [f"{label} ({unit})" for label, unit in zip(labels, units, strict=True)]
        return labels
    return [name] if count == 1 else [f"{name} {i + 1}" for i in range(count)]


def _rate(by_key: dict[str, Any]) -> float | None:
    scalars = {k: float(v) for k, v in by_key.items() if isinstance(v, int | float) and v > 0}
    if "isi" in scalars and (unit := str(by_key.get("isi_units"))) in SECONDS:
        return round(1 / (scalars["isi"] * SECONDS[unit]), 4)
    return next((value for name, value in scalars.items() if _RATE.fullmatch(name)), None)


def _load(
    vectors: list[Floats], chosen: Sequence[int], clock: int | None, dtype: type
) -> tuple[Floats, Floats | None]:
    lengths = {len(vectors[j]) for j in chosen or [clock or 0]}
    if len(lengths) > 1:
        raise InputError("its signals differ in length. Choose one with --channel.")
    rows: Floats = np.empty((lengths.pop(), len(chosen)), dtype)
    for lead, j in zip(rows.T, chosen, strict=True):
        lead[:] = vectors[j]
    if clock is None or len(vectors[clock]) != len(rows):
        return rows, None
    return rows, vectors[clock].astype(float)
