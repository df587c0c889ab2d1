"""DICOM waveforms, through pydicom. Nothing but the waveform and its time of day is looked at."""

import re
import warnings
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import MAX_DOCUMENT_BYTES, check_bytes, check_ecg_size
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import stamp_time
from cardioclust.io.tabular.headings import millivolts_in

_LONGEST_MEDIAN_BEAT_S = 2
"""A shorter multiplex group is taken for a median beat."""


class _Piece(NamedTuple):
    """The part of a lead that one multiplex group holds."""

    first: int
    """Its first sample's place in the whole lead."""
    unit: str
    samples: Floats


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read a DICOM ECG. Multiplex groups are placed by their offsets, without median beats."""
    import pydicom

    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES, "a DICOM file")
    # Its warnings quote the values of tags.
    with warnings.catch_warnings(action="ignore"):
        dataset = pydicom.dcmread(path, specific_tags=["WaveformSequence", "AcquisitionDateTime"])
        groups = list(dataset.get("WaveformSequence", []))
        if not groups:
            raise InputError(
                "a DICOM image or report, with no waveform. Export the ECG as a waveform."
            )
        longest = max(range(len(groups)), key=lambda i: _duration_s(groups[i]))
        kept = [i for i, group in enumerate(groups) if i == longest or not _is_derived(group)]
        channels, notes = _channels(dataset, kept)
    if left_out := len(groups) - len(kept):
        notes.append(f"Groups of derived waveforms, such as median beats, not read: {left_out}.")
    start = stamp_time(str(dataset.get("AcquisitionDateTime", "")))
    return ecg_from_channels(channels, sample, start, notes)


def _duration_s(group: Any) -> float:
    return float(group.NumberOfWaveformSamples / group.SamplingFrequency)


def _is_derived(group: Any) -> bool:
    return (
        group.get("WaveformOriginality") == "DERIVED"
        or _duration_s(group) < _LONGEST_MEDIAN_BEAT_S
        or bool(re.search("median|averag", str(group.get("MultiplexGroupLabel", "")), re.I))
    )


def _channels(dataset: Any, kept: list[int]) -> tuple[list[Channel], list[str]]:
    """Return a channel for each lead name and rate, joined from the kept groups, and notes."""
    groups = dataset.WaveformSequence
    offsets_s = [float(groups[i].get("MultiplexGroupTimeOffset") or 0) / 1000 for i in kept]
    pieces: dict[tuple[str, int, float], list[_Piece]] = {}
    notes = []
    for index, offset_s in zip(kept, offsets_s, strict=True):
        fs = float(groups[index].SamplingFrequency)
        seen = Counter[str]()
        definitions = groups[index].ChannelDefinitionSequence
        for definition, samples in zip(definitions, _leads(dataset, index), strict=True):
            name = re.sub(r"^Lead | \(.*", "", definition.ChannelSourceSequence[0].CodeMeaning)
            units = definition.get("ChannelSensitivityUnitsSequence")
            seen[name] += 1
            earlier = pieces.setdefault((name, seen[name], fs), [])
            first = round((offset_s - min(offsets_s)) * fs)
            if earlier and len(set(offsets_s)) == 1 and not _repeats(earlier[0].samples, samples):
                first = earlier[-1].first + len(earlier[-1].samples)
                notes = ["Its groups state no times, and were joined end to end."]
            earlier.append(_Piece(first, units[0].CodeValue if units else "", samples))
    channels = [
        Channel(name, fs, lead_pieces[0].unit, partial(_joined, lead_pieces, fs))
        for (name, _, fs), lead_pieces in pieces.items()
    ]
    return channels, notes


def _repeats(one: Floats, other: Floats) -> bool:
    """Return whether one piece starts with the other, as a rhythm strip repeats a short view."""
    return np.array_equal(one[: len(other)], other[: len(one)], equal_nan=True)


def _leads(dataset: Any, index: int) -> Floats:
    """Return a group as (leads, samples), in each lead's unit, with NaN where it is padded."""
    from pydicom.waveforms import multiplex_array

    values = dataset.waveform_array(index)
    if padding := dataset.WaveformSequence[index].get("WaveformPaddingValue"):
        stored = multiplex_array(dataset, index, as_raw=True)
        values[stored == np.frombuffer(padding.ljust(8, b"\0"), stored.dtype, 1)] = np.nan
    return np.asarray(values.T)


def _joined(pieces: list[_Piece], fs: float) -> Floats:
    """Place the pieces of a lead at their first samples, in the unit of the first piece."""
    length = max(first + len(samples) for first, _, samples in pieces)
    check_ecg_size(length, 1, fs)
    lead = np.full(length, np.nan)
    for first, unit, samples in pieces:
        scaled = samples * (millivolts_in(unit) / millivolts_in(pieces[0].unit))
        np.copyto(lead[first : first + len(samples)], scaled, where=~np.isnan(samples))
    return lead
