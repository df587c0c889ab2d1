"""Arrays in MATLAB and NumPy files: vectors, matrices and structs, with BIOPAC's export."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.large_arrays import large_array, row_blocks
from cardioclust.core.recordings import Recording
from cardioclust.io.channels.identify import read_series
from cardioclust.io.channels.source import Column, Source
from cardioclust.io.extras import optional
from cardioclust.io.formats import labchart
from cardioclust.io.kinds import require_kind
from cardioclust.io.limits import check_values
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.headings import SECONDS, is_voltage
from cardioclust.io.tabular.text import key

_RATE_VARIABLE = re.compile(r"fs|f_s|sf|sr|s_?rate|s_?freq|freq(uency)?|sampl\w*(rate|freq\w*)")
_LEAD_NAME_VARIABLES = (
    "labels",
    "label",
    "leads",
    "channels",
    "channel_names",
    "sig_name",
    "names",
)
_MIN_SAMPLES = 10
"""A shorter array is not taken for a signal."""
_MAX_CHANNELS = 512
_HEAD_VALUES = 20_000
"""This many first values are used to judge what a column holds."""


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read a MATLAB file as an ECG or intervals, LabChart's and BIOPAC's exports included."""
    variables = dict(_flatten(_load_variables(path)))
    if {"data", "datastart", "dataend"} <= variables.keys():
        require_kind("ecg", kinds)
        return labchart.read_variables(variables, sample)
    return read_series(_source(variables), sample, kinds)


def read_npy(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read a NumPy `.npy` array as an ECG or intervals. Pickled objects are refused."""
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except ValueError:
        raise InputError(
            "it is cut off, or holds Python objects, which are not unpacked. Save a plain array."
        ) from None
    check_values(array.size)
    named = {name: array[name] for name in array.dtype.names or ()}
    return read_series(_source(named or {"": array.squeeze()}), sample, kinds)


def _source(variables: dict[str, Any]) -> Source:
    """Return each numeric vector, and each lead of a matrix, as a column."""
    by_key = {key(name.rpartition(".")[2]): value for name, value in variables.items()}
    names: list[str] = []
    vectors: list[Floats] = []
    for name, value in variables.items():
        array = np.asarray(value)
        if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
            continue
        leads = np.atleast_2d(array.T if len(array) == max(array.shape) else array)
        if leads.shape[1] >= _MIN_SAMPLES and 0 < len(leads) <= _MAX_CHANNELS:
            names += _lead_names(name.rpartition(".")[2], len(leads), by_key)
            vectors += list(leads)
    if not vectors:
        raise InputError("it holds no vector or matrix of samples (tables cannot be read)")
    units = {unit for name in ("unit", "units") for unit in _texts(by_key.get(name))}
    heads = [vector[:_HEAD_VALUES].astype(float) for vector in vectors]
    return Source(
        columns=list(map(Column, names, heads)),
        load=partial(_load, vectors),
        fs=_rate(by_key),
        unit=units.pop() if len(units) == 1 and is_voltage(*units) else "",
    )


def _load_variables(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        start = file.read(128)
        if start.startswith((b"MATLAB 7.3", b"\x89HDF")):
            return _load_hdf5(path)
        check_values(sum(math.prod(shape) for _, shape, _ in whosmat(file)))
        return dict(loadmat(file, simplify_cells=True))


def _load_hdf5(path: Path) -> dict[str, Any]:
    """Load the variables of a version 7.3 file, without following links to other files.

    That version stores arrays transposed, and text as numbers.
    """
    h5py = optional("h5py", "MATLAB 7.3")
    arrays = {}
    with h5py.File(path, "r") as file:
        items: dict[str, Any] = {}
        file.visititems(items.__setitem__)
        stored = {
            name: dataset
            for name, dataset in items.items()
            if isinstance(dataset, h5py.Dataset)
            and dataset.dtype.kind in "iuf"
            and not (name.startswith("#") or dataset.external or dataset.is_virtual)
        }
        check_values(sum(dataset.size for dataset in stored.values()))
        for name, dataset in stored.items():
            array = np.transpose(dataset[()])
            if dataset.attrs.get("MATLAB_class") in (b"char", "char"):
                array = np.array(["".join(map(chr, row)) for row in np.atleast_2d(array)])
            arrays[name.replace("/", ".")] = array.item() if array.size == 1 else array.squeeze()
    return arrays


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
    candidates = (_texts(by_key.get(variable)) for variable in _LEAD_NAME_VARIABLES)
    labels = next((texts for texts in candidates if len(texts) == count), None)
    if labels and (count > 1 or name == "data"):
        units = _texts(by_key.get("units"))
        if len(units) == count:
            return [f"{label} ({unit})" for label, unit in zip(labels, units, strict=True)]
        return labels
    if count == 1:
        return [name]
    return [f"{name} {i + 1}" if name else "" for i in range(count)]


def _rate(by_key: dict[str, Any]) -> float | None:
    scalars = {k: float(v) for k, v in by_key.items() if isinstance(v, int | float) and v > 0}
    if "isi" in scalars and (unit := str(by_key.get("isi_units"))) in SECONDS:
        return round(1 / (scalars["isi"] * SECONDS[unit]), 4)
    return next((value for name, value in scalars.items() if _RATE_VARIABLE.fullmatch(name)), None)


def _load(
    vectors: list[Floats], chosen: Sequence[int], clock: int | None, dtype: type
) -> tuple[Floats, Floats | None]:
    lengths = {len(vectors[j]) for j in chosen or [clock or 0]}
    if len(lengths) > 1:
        raise InputError("its signals differ in length. Choose one with --channel.")
    rows = large_array((lengths.pop(), len(chosen)), dtype)
    for block in row_blocks(rows):
        for lead, j in zip(rows[block].T, chosen, strict=True):
            lead[:] = vectors[j][block]
    if clock is None or len(vectors[clock]) != len(rows):
        return rows, None
    return rows, vectors[clock].astype(float)
