"""Numbers such as -99 and 999 that stand for a missing value."""

from itertools import chain

import numpy as np

from cardioclust.core.arrays import Floats
from cardioclust.core.errors import WARNING, InputError
from cardioclust.io.tabular.numbers import to_number

_REPEATED_DIGITS = [float(digit * length) for digit in "987" for length in range(2, 7)]
_USUAL_CODES = [-1.0, -9.0, *_REPEATED_DIGITS, *(-code for code in _REPEATED_DIGITS)]
_MARGIN_SHARE = 0.5
"""A code lies beyond the other values by this share of their range, and of their size."""


def blank_codes(values: dict[str, Floats], option: str) -> list[str]:
    """Blank the codes of `--missing` in place, and return notes on those and on likely others."""
    codes = [to_number(cell.strip()) for cell in option.split(",") if cell.strip()]
    if None in codes:
        raise InputError(f"--missing takes numbers with commas between, not '{option}'")
    blanked = 0
    suspects = {}
    for name, column in values.items():
        is_code = np.isin(column, np.array(codes, float))
        column[is_code] = np.nan
        blanked += int(is_code.sum())
        if likely_codes := _suspects(column):
            suspects[name] = likely_codes
    notes = [f"{blanked} values of --missing count as missing."] if codes else []
    if suspects:
        listing = "; ".join(f"{' and '.join(suspects[name])} in '{name}'" for name in suspects)
        all_codes = chain(filter(None, option.split(",")), *suspects.values())
        suggested_option = ",".join(dict.fromkeys(all_codes))
        notes.append(
            f"{WARNING} these look like codes for a missing value, but were read as measured:"
            f" {listing}. To blank them, give --missing={suggested_option}."
        )
    return notes


def _suspects(column: Floats) -> list[str]:
    """Return the usual missing-value codes in a column that lie far from its other values."""
    usual = np.isin(column, _USUAL_CODES)
    others = column[~usual & ~np.isnan(column)]
    if not usual.any() or not len(others):
        return []
    low, high = others.min(), others.max()
    margin = _MARGIN_SHARE * max(high - low, abs(low), abs(high))
    return [
        f"{code:g}"
        for code in np.unique(column[usual])
        if code < low - margin or code > high + margin or (code <= -9 and low >= 0)
    ]
