"""Dates and clock times in the spellings that people and spreadsheets use."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, time

from cardioclust.core.errors import InputError
from cardioclust.core.units import DAY_S, HOUR_S

DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"
CLOCK = re.compile(r"(?<![\d:+])(\d{1,3}):(\d\d?)(?::(\d\d?))?([.,]\d+)?(?:\s*([ap])\.?m\b)?", re.I)
_EPOCH = date(1970, 1, 1).toordinal()
# English, German, French, Spanish, Italian and Dutch, without accents.
_MONTHS = (
    "jan|ene|gen", "feb|fev", "mar(?!t[e])|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei",
    "jun|juin|giu", "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|dic",
)  # fmt: skip
_MONTH = re.compile("(?<![a-z])(?:" + "|".join(f"({month})" for month in _MONTHS) + ")")
_NUMERIC = re.compile(r"(?:[a-z]+\.?,? )?(\d{1,4}) ?([-./年]) ?(\d\d?) ?[-./月] ?(\d{1,4})[.日]?")


def clock_seconds(text: str) -> float | None:
    """Return the seconds since midnight of the clock time in a text; None if it has none.

    `1:02.5` is minutes and seconds; `1:02` is hours and minutes.
    """
    match = CLOCK.search(text)
    if not match:
        return None
    first, second, third, fraction, am_or_pm = match.groups()
    parts = (0, first, second) if fraction and third is None else (first, second, third or 0)
    hours, minutes, seconds = map(int, parts)
    if am_or_pm:
        hours = hours % 12 + (12 if am_or_pm.lower() == "p" else 0)
    return hours * HOUR_S + minutes * 60 + seconds + float(f"0.{(fraction or '.0')[1:]}")


def clock_time(text: str) -> time | None:
    """Return the time of day in a text, to the whole second; None if it has none."""
    seconds = clock_seconds(text)
    if seconds is None or seconds >= DAY_S:
        return None
    return time(int(seconds // HOUR_S), int(seconds // 60 % 60), int(seconds % 60))


def stamp_time(stamp: str) -> time | None:
    """Return the time of day in `YYYYMMDDHHMMSS`, as DICOM and HL7 write it."""
    return clock_time(":".join(re.findall(r"\d\d", stamp[8:14])))


def is_date(text: str) -> bool:
    """Return whether a text is a date, read with the day or with the month first."""
    return any(_day(text, order) is not None for order in (DAY_FIRST, MONTH_FIRST))


def days_of(texts: Sequence[str], order: str = "", usual: str = "") -> tuple[list[float], str]:
    """Return dates as days since 1970, and the order of day and month if that mattered.

    Days count on the local clock. `order` is the user's `--dates`. `usual` settles only what the
    texts leave open.
    """
    if order not in ("", DAY_FIRST, MONTH_FIRST):
        raise InputError(f"--dates is '{order}', not {DAY_FIRST} or {MONTH_FIRST}")
    readings = {way: [_day(text, way) for text in texts] for way in (DAY_FIRST, MONTH_FIRST)}
    if readings[DAY_FIRST] == readings[MONTH_FIRST]:
        order, days = "", readings[DAY_FIRST]
    else:
        order = order or _order(texts, readings, usual)
        days = readings[order]
    if None in days:
        how = f" when read {order}" if order else ""
        raise InputError(f"'{texts[days.index(None)]}' is not a date{how}")
    fractions = [(clock_seconds(text) or 0) / DAY_S for text in texts]
    return [(day or 0) + part for day, part in zip(days, fractions, strict=True)], order


def _order(texts: Sequence[str], readings: dict[str, list[int | None]], usual: str) -> str:
    """Decide whether the day or the month comes first, or raise InputError if nothing tells."""
    failures = {way: days.count(None) for way, days in readings.items()}
    if any(failures.values()):
        return min(failures, key=lambda way: failures[way])
    pairs = zip(texts, *readings.values(), strict=True)
    example = next(text for text, one, other in pairs if one != other)
    if usual or re.search(r"\d\. ?\d+\.", example):  # No country writes month.day.year.
        return usual or DAY_FIRST
    raise InputError(
        f"dates such as '{example}' may have the day or the month first. "
        f"Give --dates {DAY_FIRST} or --dates {MONTH_FIRST}."
    )


def _day(text: str, order: str) -> int | None:
    """Return a date as whole days since 1970, or None if it is no date in that order."""
    plain = unicodedata.normalize("NFKD", text.lower())
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    if clock := CLOCK.search(plain):
        plain = plain[: clock.start()].removesuffix("t").strip() or plain[clock.end() :]
    parts = _year_month_day(plain.strip(" ,[]'"), order)
    if parts is None:
        return None
    year, month, day = map(int, parts)
    if len(parts[0]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH if year > 999 else None
    except (ValueError, OverflowError):
        return None


def _year_month_day(plain: str, order: str) -> tuple[str, str, str] | None:
    if match := _NUMERIC.fullmatch(plain):
        first, _, second, third = match.groups()
        if len(first) == 4:
            return first, second, third
        return (third, second, first) if order == DAY_FIRST else (third, first, second)
    if match := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)|(\d{4})[-/](\d\d)", plain):
        return (match[1], match[2], match[3]) if match[1] else (match[4], match[5], "1")
    months = list(_MONTH.finditer(plain))
    numbers = re.findall(r"\d+", plain)
    if not months or not numbers or len(numbers) > 2:
        return None
    month = str(months[-1].lastindex)
    if len(numbers) == 1:
        return (numbers[0], month, "1") if len(numbers[0]) == 4 else None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return year, month, day
