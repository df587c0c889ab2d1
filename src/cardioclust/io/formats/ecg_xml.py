"""Resting ECGs in XML: HL7's annotated ECG, and GE's MUSE."""

import base64
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Recording
from cardioclust.io.formats.named_channels import Channel, ecg_from_channels
from cardioclust.io.limits import MAX_DOCUMENT_BYTES, check_bytes
from cardioclust.io.sample import Sample
from cardioclust.io.tabular.dates import clock_time, stamp_time
from cardioclust.io.tabular.headings import MILLIVOLTS, SECONDS
from cardioclust.io.tabular.text import key

_HL7_LEAD = "MDC_ECG_LEAD_"


def read_hl7(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read the longest strip of an HL7 annotated ECG.

    Median beats lie deeper, under `derivation`, and are not read.
    """
    sets = _parsed(path).findall("{*}component/{*}series/{*}component/{*}sequenceSet")
    if not sets:
        raise InputError("an HL7 file with no series of samples")
    longest = max(sets, key=_text_length)
    values = {
        _attribute(sequence, "code", "code"): sequence.findall("{*}value")[0]
        for sequence in longest.iterfind("{*}component/{*}sequence")
    }
    clock = values.get("TIME_ABSOLUTE", values.get("TIME_RELATIVE"))
    fs = None if clock is None else round(1 / _quantity(clock, "increment", SECONDS), 4)
    head = _attribute(values["TIME_ABSOLUTE"], "head", "value") if "TIME_ABSOLUTE" in values else ""

    def load(value: Element) -> Any:
        digits = np.array(value.findtext("{*}digits", "").split(), float)
        origin_mv = _quantity(value, "origin", MILLIVOLTS)
        return origin_mv + _quantity(value, "scale", MILLIVOLTS) * digits

    channels = [
        Channel(code.removeprefix(_HL7_LEAD).replace("AV", "aV"), fs, "mV", partial(load, value))
        for code, value in values.items()
        if code.startswith(_HL7_LEAD)
    ]
    notes = [f"Only the longest of its {len(sets)} strips was read."] if len(sets) > 1 else []
    return ecg_from_channels(channels, sample, stamp_time(head), notes)


def read_muse(path: Path, sample: Sample, kinds: tuple[str, ...]) -> Recording:
    """Read the first rhythm strip of a GE MUSE file.

    It stores eight leads. The other four follow from I and II, and add nothing.
    """
    root = _parsed(path)
    strips = [
        waveform
        for waveform in root.iterfind("Waveform")
        if waveform.findtext("WaveformType", "").strip() == "Rhythm"
    ]
    if not strips:
        raise InputError("a MUSE file with no rhythm strip. Export it with its waveforms.")
    exponent = int(strips[0].findtext("SampleExponent", "0"))
    fs = float(strips[0].findtext("SampleBase", "0")) * 10**exponent

    def load(lead: Element) -> Any:
        counts = np.frombuffer(base64.b64decode(lead.findtext("WaveFormData", "")), "<i2")
        if len(counts) < int(lead.findtext("LeadSampleCountTotal", "0")):
            raise InputError("the file is truncated: a lead has fewer samples than it promises")
        return counts * float(lead.findtext("LeadAmplitudeUnitsPerBit", "1").replace(",", "."))

    channels = [
        Channel(
            lead_data.findtext("LeadID", "").strip(),
            fs,
            lead_data.findtext("LeadAmplitudeUnits", "").strip(),
            partial(load, lead_data),
        )
        for lead_data in strips[0].iterfind("LeadData")
    ]
    start = clock_time(root.findtext("TestDemographics/AcquisitionTime", ""))
    return ecg_from_channels(channels, sample, start)


def _parsed(path: Path) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES, "an XML file")
    try:
        root: Element = ElementTree.parse(path).getroot()
    except DefusedXmlException:
        raise InputError(
            "it declares XML entities, which are not expanded. Export it without."
        ) from None
    return root


def _text_length(strip: Element) -> int:
    return sum(len(digits.text or "") for digits in strip.iterfind(".//{*}digits"))


def _attribute(parent: Element, tag: str, name: str) -> str:
    return next((child.get(name, "") for child in parent.iterfind(f"{{*}}{tag}")), "")


def _quantity(parent: Element, tag: str, units: dict[str, float]) -> float:
    value, unit = (_attribute(parent, tag, name) for name in ("value", "unit"))
    if key(unit) not in units:
        raise InputError(f"its {tag} has no known unit")
    return float(value) * units[key(unit)]
