"""DICOM waveforms, through pydicom. Nothing but the waveform and its time of day is looked at."""

import re
import warnings
from functools import partial
from pathlib import Path

from cardioclust.errors import InputError
from cardioclust.io.formats.channels import Channel, ecg_of
from cardioclust.io.limits import MAX_DOCUMENT_BYTES, check_bytes
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import stamp_time
from cardioclust.recordings import Recording


def read(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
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
        # The others hold a median beat.
        rhythm = max(groups, key=lambda group: group.NumberOfWaveformSamples)
        leads = dataset.waveform_array(groups.index(rhythm)).T
    channels = []
    for index, own in enumerate(rhythm.ChannelDefinitionSequence):
        name = re.sub(r"^Lead | \(.*", "", own.ChannelSourceSequence[0].CodeMeaning)
        units = own.get("ChannelSensitivityUnitsSequence")
        unit = units[0].CodeValue if units else ""
        channels.append(
            Channel(name, float(rhythm.SamplingFrequency), unit, partial(leads.take, index, 0))
        )
    return ecg_of(channels, sample, stamp_time(str(dataset.get("AcquisitionDateTime", ""))))
