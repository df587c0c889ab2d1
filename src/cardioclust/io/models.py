"""Saved models: a zip of `model.json` and NumPy arrays, with a format version and no pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cardioclust.core.errors import InputError
from cardioclust.io.output.atomic import write_zip

FORMAT_VERSION = 3
MAX_UNPACKED_BYTES = 2**30
_LOAD_ERRORS = (OSError, EOFError, zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError)


@dataclass(frozen=True)
class SavedModel:
    """A fitted model as it is stored: its study, its metadata and its named arrays."""

    study: str
    meta: dict[str, Any]
    """Anything that JSON can hold: names, settings, provenance."""
    arrays: dict[str, NDArray[Any]]

    def array(self, name: str, *shape: int, finite: bool = True) -> Any:
        """Return a numeric array, or raise ValueError if its shape or values are wrong.

        In `shape`, −1 is any length, and no shape gives a float. Compiled code relies on this
        check.
        """
        array = self.arrays[name]
        fits = array.ndim == len(shape) and all(
            wanted in (-1, actual) for wanted, actual in zip(shape, array.shape, strict=True)
        )
        if not fits or array.dtype.kind not in "if" or (finite and not np.isfinite(array).all()):
            raise ValueError(f"{name} has the wrong shape or values")
        return array if shape else float(array)


def save_model(model: SavedModel, path: str | Path) -> None:
    """Write a fitted model, for `model=` or `--model`. The same model always gives the same bytes.

    Parameters
    ----------
    model : one of `Results.models`
        What to write.
    path : str or path
        The file, by custom ending in `.npz`.

    References
    ----------
    docs/outputs.md describes the format, which later releases keep opening.

    Examples
    --------
    >>> import cardioclust
    >>> fitted = cardioclust.analyse("states", "rr.txt")
    >>> cardioclust.save_model(fitted.models["model-rr"], "states.npz")
    >>> "assignment" in cardioclust.analyse("states", "rr.txt", model="states.npz").tables
    True
    """
    if not isinstance(model, SavedModel):
        raise InputError("save_model takes one of the values of Results.models")
    header = {"format_version": FORMAT_VERSION, "study": model.study, "meta": model.meta}
    members = {"model.json": json.dumps(header, indent=1, sort_keys=True).encode()}
    for name, array in sorted(model.arrays.items()):
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    write_zip(Path(path), members)


def load_model(path: str | Path, study: str | None) -> SavedModel:
    """Read a model that `study` saved, or any study if that is None; or raise InputError."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than 1 GiB")
            header = json.loads(archive.read("model.json"))
            version = int(header["format_version"])
            saved_study, meta = header["study"], header["meta"]
            arrays = {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
                if name.endswith(".npy")
            }
    except FileNotFoundError:
        raise InputError(f"{path}: no such model file") from None
    except _LOAD_ERRORS as error:
        raise InputError(f"{path}: not a cardioclust model, or damaged ({error})") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: model format {version} is newer than this release reads "
            f"({FORMAT_VERSION}). Upgrade cardioclust."
        )
    if study not in (None, saved_study):
        raise InputError(f"{path}: this is a model of the {saved_study} study, not of {study}")
    return _migrated(SavedModel(saved_study, meta, arrays), version)


def _migrated(model: SavedModel, version: int) -> SavedModel:
    """Rename two parameters of a rhythms map saved before format 3, so they keep their meaning."""
    names = model.meta.get("parameters") if isinstance(model.meta, dict) else None
    if model.study != "rhythms" or version >= 3 or not isinstance(names, list):
        return model
    former = {"mdl8": "slice_mean", "vdl8": "slice_sd"}
    return replace(model, meta=model.meta | {"parameters": [former.get(str(n), n) for n in names]})


@contextmanager
def opened_model(path: str | Path, study: str) -> Iterator[SavedModel]:
    """Load a model, and report what fails while the caller unpacks it as a damaged file."""
    saved = load_model(path, study)
    try:
        yield saved
    except (KeyError, IndexError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: the model is damaged ({cause})") from None
