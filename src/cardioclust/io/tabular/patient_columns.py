"""Which columns of a follow-up table hold the patient, the time and the variables."""

import re
from collections.abc import Sequence
from itertools import pairwise

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.io.tabular.dates import CLOCK, is_date
from cardioclust.io.tabular.headings import Role, matching_names, role_of, words
from cardioclust.io.tabular.layout import Layout
from cardioclust.io.tabular.numbers import MISSING, to_number
from cardioclust.io.tabular.text import key

_NUMBERED = r"(_?(id|no|nr|num|number|code|key))?"
# Likeliest first. A column of names is never taken unasked.
_ID_NAMES = (
    rf"(record|patient|pat|subject|subj|participant|person|proband|paciente){_NUMBERED}"
    r"|id_(patient|subject|participant)|usubjid|p(at|t)?id",
    rf"(user|case|individual|animal|athlete){_NUMBERED}|id|eid|identifier|pseudonym",
    r"\w+_id|id_\w+|mrn",
)
_GROUP_NAMES = (
    rf"(treatment|trt|tx|group|grp|arm|cohort|site|cent(er|re)|gruppe)(_(group|arm))?{_NUMBERED}",
)
_DATE_NAME = r"date|datum|fecha|data|datetime|date_time|timestamp"
_UNITS = {
    "day": "days?|tage?|jours?|dias?",
    "week": "weeks?|wk|wochen?|semaines?",
    "month": "months?|monate?|mois",
    "year": "years?|jahre?",
    "hour": "hours?|h",
    "minute": "minutes?|min",
    "second": "seconds?|sec|s",
}
_STEP = "|".join(_UNITS[unit] for unit in ("day", "week", "month", "year"))
_TIME_NAMES = (
    _DATE_NAME,
    rf"((study|visit|follow_?up|time|t)_)?({_STEP})(_(since|from|after)_\w+)?|hour|minute|second",
    rf"(time|t|zeit)(_({'|'.join(_UNITS.values())}))?",
    rf"(visit|step|session|wave|time_?point|occasion|period){_NUMBERED}|redcap_event_name|event_name",
)
_PRIVATE = re.compile(r"birth|born|(?<![a-z])dob(?![a-z])|geburt|naissance|nacimiento")
_ROW_NUMBER = re.compile(r"|unnamed_\d+|index|idx|row(_\w+)?|level_0|no|nr|redcap_\w+|\w+_complete")


def named_column(typed: str, names: Sequence[str], flag: str) -> int:
    """Return the index of the one column that the user named in the option `flag`."""
    spellings = (str, str.casefold, key, lambda name: key(re.sub(r"[(\[].*", "", name)))
    matches = matching_names(typed.strip(), names, spellings)
    if len(matches) > 1:
        raise InputError(f"{flag}: several columns are named '{typed}'. Rename one.")
    if matches:
        return matches[0]
    raise InputError(f"{flag}: no column '{typed}'. {did_you_mean(typed, filter(None, names))}")


def id_columns(names: Sequence[str]) -> list[int]:
    """Return the indices of the columns whose names most likely mean the patient."""
    return _best_named(names, _ID_NAMES)


def group_column(names: Sequence[str]) -> int | None:
    """Return the column of a trial's arms or sites, in which patients may be numbered anew."""
    return next(iter(_best_named(names, _GROUP_NAMES)), None)


def time_columns(names: Sequence[str], columns: Sequence[list[str]]) -> list[int]:
    """Return the likeliest time columns: of dates, else named as a day, a time or a visit."""
    dated = [
        j
        for j, cells in enumerate(columns)
        if holds_dates(cells) and not _PRIVATE.search(key(names[j]))
    ]
    named = _best_named(names, _TIME_NAMES)
    # A date that is the same in all of a patient's rows, such as that of enrolment, is no axis.
    moving = [j for j in dated if _changes_often(columns[j])]
    return [j for j in named if j in dated] or moving or named or dated


def is_follow_up(layout: Layout) -> bool:
    """Return whether a file is plainly a table of patients rather than one person's signal."""
    times = time_columns(layout.names, layout.columns)
    if not times or len(layout.names) < 3:
        return False
    name, cells = layout.names[times[0]], layout.columns[times[0]]
    if holds_dates(cells):
        spans_days = len({CLOCK.split(cell)[0] for cell in cells}) > 2
    else:
        counts_visits = bool(re.search(f"{_STEP}|visit|redcap_event", key(name)))
        spans_days = counts_visits and _changes_often(cells)
    if spans_days:
        return True
    id_column = person_column(layout)
    if id_column is None:
        return False
    return len(set(layout.columns[id_column])) > 2 or not names_a_signal(layout)


def names_a_signal(layout: Layout) -> bool:
    """Return whether any column is named as an ECG lead or as RR intervals."""
    return any(role_of(name) in (Role.ECG, Role.RR) for name in layout.names)


def person_column(layout: Layout) -> int | None:
    """Return the column that says whose row it is, if any.

    An `id` that never repeats only numbers the rows.
    """
    likely = _best_named(layout.names, _ID_NAMES[:2])
    return next((j for j in likely if len(set(layout.columns[j])) < len(layout.columns[j])), None)


def find_id(layout: Layout, option: str) -> int:
    """Return the patient column: the one that `--id` names, or else the only likely one."""
    if option:
        return named_column(option, layout.names, "--id")
    return _only(id_columns(layout.names), layout.names, "the patient", "--id")


def find_time(layout: Layout, option: str, id_column: int) -> int:
    """Return the time column: the one that `--time` names, or else the only likely one."""
    if option:
        columns = [named_column(option, layout.names, "--time")]
    else:
        columns = time_columns(layout.names, layout.columns)
    return _only([j for j in columns if j != id_column], layout.names, "the time", "--time")


def find_variables(layout: Layout, option: str, taken: Sequence[int]) -> list[int]:
    """Return the columns that `option` lists, or else all that may be measurements."""
    if not option:
        return [
            j for j in range(len(layout.names)) if j not in taken and _may_be_measurement(layout, j)
        ]
    columns = [named_column(name, layout.names, "--variables") for name in _split(option, layout)]
    if clash := [layout.names[j] for j in columns if j in taken]:
        raise InputError(f"--variables: '{clash[0]}' is the id or time column")
    return list(dict.fromkeys(columns))


def time_unit(name: str) -> str:
    """Return the unit of time in a column's name, such as `day`, or `step` if it has none."""
    for unit, spelling in _UNITS.items():
        if any(re.fullmatch(spelling, word) for word in words(name)):
            return unit
    return "step"


def holds_dates(cells: Sequence[str]) -> bool:
    """Return whether most of a column's first filled cells are dates."""
    first_cells = [cell for cell in cells if cell not in MISSING][:15]
    dates = sum(to_number(cell) is None and is_date(cell) for cell in first_cells)
    return 2 * dates > len(first_cells)


def named_as_date(name: str) -> bool:
    """Return whether a column's name has a word for a date or a time stamp."""
    return any(re.fullmatch(_DATE_NAME, word) for word in words(name))


def _best_named(names: Sequence[str], patterns: Sequence[str]) -> list[int]:
    """Return the indices of the names that match the first pattern with any match."""
    keys = ["_".join(words(name)) for name in names]
    tiers = ([j for j, k in enumerate(keys) if re.fullmatch(pattern, k)] for pattern in patterns)
    return next(filter(None, tiers), [])


def _changes_often(cells: list[str]) -> bool:
    """Return whether at least half of the cells differ from the one before."""
    return 2 * sum(a != b for a, b in pairwise(cells)) >= len(cells) - 1


def _only(columns: list[int], names: Sequence[str], what: str, flag: str) -> int:
    if len(columns) == 1:
        return columns[0]
    choices = [names[j] for j in columns] or list(filter(None, names))[:12]
    raise InputError(f"it is unclear which column holds {what}. Give {flag}: {', '.join(choices)}.")


def _may_be_measurement(layout: Layout, j: int) -> bool:
    name = layout.names[j]
    bookkeeping = _ROW_NUMBER.fullmatch(key(name)) or _PRIVATE.search(key(name))
    if bookkeeping or id_columns([name]) or _best_named([name], _TIME_NAMES):
        return False
    first_cells = [cell for cell in layout.columns[j] if cell not in MISSING][:100]
    return 2 * sum(to_number(cell) is None for cell in first_cells) <= len(first_cells)


def _split(option: str, layout: Layout) -> list[str]:
    """Split at commas, but for those within a column's name."""
    known = {key(name) for name in layout.names}
    parts = [part for part in option.split(",") if part.strip()]
    names = []
    while parts:
        joined = (n for n in range(1, len(parts) + 1) if key(",".join(parts[:n])) in known)
        count = next(joined, 1)
        names.append(",".join(parts[:count]).strip())
        del parts[:count]
    return names
