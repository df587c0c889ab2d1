"""WFDB annotation files (MIT format).

`wfdb.rdann` is several times slower on a day of beats, accepts a file that was cut short, and never
returns if the file starts with a `## ` comment that it does not know.
"""

import re
from pathlib import Path

import numpy as np

from cardioclust.core.errors import InputError
from cardioclust.core.recordings import Annotations
from cardioclust.io.limits import MAX_ANNOTATION_BYTES, check_bytes

_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(64)
"""The symbol of each annotation code."""
_NOTE_CODE = 22
_SKIP_CODE = 59
_SUBTYPE_CODE = 61
_AUX_CODE = 63


def read_annotations(path: Path, fs: float | None) -> Annotations:
    """Read the marks of one annotator, with their times in seconds.

    `fs`, in Hz, is used where the file states no time resolution.
    """
    check_bytes(path.stat().st_size, MAX_ANNOTATION_BYTES, "an annotation file")
    try:
        ticks, codes, notes, subtypes = _decode(path.read_bytes())
    except IndexError:
        raise InputError(f"{path.name} is truncated, or is not a WFDB annotation file") from None
    tick, code = np.array(ticks, np.int64), np.array(codes, np.intp)
    note = np.zeros(len(tick), f"U{max(map(len, notes.values()), default=1) or 1}")
    note[list(notes)] = list(notes.values())
    subtype = np.zeros(len(tick), np.int64)
    subtype[list(subtypes)] = list(subtypes.values())
    defining = (tick == 0) & (code == _NOTE_CODE)
    symbols = list(_SYMBOLS)
    for text in note[defining]:
        if resolution := re.match(r"## time resolution: (\d+\.?\d*)", text):
            fs = float(resolution[1])
        elif (definition := re.match(r"(\d+) (\S+) ", text)) and int(definition[1]) < _SKIP_CODE:
            symbols[int(definition[1])] = definition[2]
    if not fs:
        raise InputError("the header gives no sampling rate. Give it with --fs.")
    marks = Annotations(tick / fs, np.array(symbols)[code], note, subtype)
    return marks.where(~defining & (code != 0))


def _decode(content: bytes) -> tuple[list[int], list[int], dict[int, str], dict[int, int]]:
    """Return the marks' times in ticks and their codes, and notes and subtypes by mark.

    Each 16-bit word holds a 6-bit code and a 10-bit step. A zero word ends the file.
    """
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    ticks: list[int] = []
    codes: list[int] = []
    notes, subtypes = {}, {}
    at = now = 0
    while word := words[at]:
        code, step = word >> 10, word & 1023
        at += 1
        if code < _SKIP_CODE:
            now += step
            ticks.append(now)
            codes.append(code)
        elif code == _SKIP_CODE:
            jump = words[at] << 16 | words[at + 1]
            now += jump - 2**32 if jump >= 2**31 else jump  # It is signed.
            at += 2
        elif code == _SUBTYPE_CODE:
            subtypes[len(ticks) - 1] = (step + 128) % 256 - 128
        elif code == _AUX_CODE:
            length = step & 255
            text = content[2 * at : 2 * at + length].decode("latin-1")
            notes[len(ticks) - 1] = text.rstrip("\0").strip()
            at += (length + 1) // 2
    return ticks, codes, notes, subtypes
