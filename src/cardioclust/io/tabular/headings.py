"""What the name of a column or channel says about its content and unit."""

import re
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto

from cardioclust.io.tabular.text import key

MILLIVOLTS = {
    **dict.fromkeys(("mv", "millivolt", "millivolts"), 1.0),
    **dict.fromkeys(("uv", "μv", "microvolt", "microvolts"), 1e-3),
    **dict.fromkeys(("v", "volt", "volts"), 1e3),
    "nv": 1e-6,
}
"""The millivolts in each unit of voltage."""
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
"""The seconds in each unit of time."""


class Role(Enum):
    """What a column or channel holds. OTHER is known to be something else, such as breathing."""

    ECG = auto()
    RR = auto()
    HEART_RATE = auto()
    TIME = auto()
    COUNTER = auto()
    OTHER = auto()
    UNKNOWN = auto()


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^_])({pattern})\d*(?![^_])")


_LEAD = r"(ml|d)?(i{1,3})|(ml|d)[123]|av[rlf]|(mv|v)([1-9]r?)?|v[xyz]|mcl\d?|c[mcs]\d+|[ae]_?[si]"
# In order: `ECG quality` is no lead, and `RR time` is no interval.
_ROLES = {
    Role.OTHER: _any_word(
        r"resp\w*|breath\w*|pleth|ppg|bvp|n?[ai]?bp|art|pap|cvp|icp|s[ap]o2|co2|e[emo]g|eda|gsr"
        r"|acc\w*|gyro\w*|temp|temperature|pressure|flow|airflow|thorax|abdomen|snore|pcg|scg"
        r"|status|quality|error|flags?|marker|events?|annotations?|labels?|trigger|peaks?|contact"
        r"|blocker|battery|artifacts?|artefacts?|valid|off|power|speed|rmssd|sdnn|id|age|phase"
        r"|imp|impedance|(lead)?fail\w*|leads?off|photic|trig|stim\w*"
    ),
    Role.HEART_RATE: _any_word(r"hr|bpm|heart_?rate|pulse|puls|herzfrequenz|ecg_rate"),
    Role.TIME: _any_word(r"time|time_?stamps?|datetime|elapsed|clock|zeit|temps|tiempo|tempo|tijd"),
    Role.RR: _any_word(r"r_?ri?s?|nni?|ibis?|p_?pi?|(rr|nn)?_?interval\w*|inter_?beat|tachogram"),
    Role.ECG: _any_word(r"e[ck]g\w*|electrocardiogram|lead\w*|ableitung"),
    Role.COUNTER: _any_word(r"index|idx|nseq|seq|count|counter|row|unnamed|number|no|nr"),
}
_ECG_WORD = _any_word(r"e[ck]g[a-z]?")
_AMPLIFIER = _any_word(r"e[emo]g")
"""An EEG amplifier puts its own kind before every label, as in `EEG EKG1-REF`."""
_BARE_LEAD = re.compile(rf"(mod_)?({_LEAD})(_({_LEAD}|ref|raw))?")
_TECHNICAL_WORD = re.compile(
    rf"{_LEAD}|e[ck]g\d*|(lead|ch|channel|col|column|var|sig|signal|a)?\d{{0,2}}|raw|clean|filtered"
    r"|value|values|val|data|voltage|amplitude|samples|cardiac|rri?|nni?|ibi|ppi?|r|intervals?|[xyz]|ll|la|ra|m?s"
)


def is_voltage(unit: str) -> bool:
    """Return whether a unit, in any spelling, is one of voltage."""
    return key(unit) in MILLIVOLTS


def millivolts_in(unit: str) -> float:
    """Return the millivolts in one `unit`, or 1 if it is no voltage."""
    return MILLIVOLTS.get(key(unit), 1.0)


def words(name: str) -> list[str]:
    """Split a name into lower-case words: `rrInterval (ms)` gives rr, interval and ms."""
    return key(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name)).split("_")


def unit_in(name: str, units: dict[str, float]) -> str:
    """Return the one of `units` that a name gives, as in `RR [ms]` or `rr_ms`; else empty.

    A bare `V` is a lead.
    """
    named = [word for word in words(name) if word in units]
    if named[-1:] == ["v"] and not re.search(r"[(\[/]\s*v\s*[)\]]?$", name, re.IGNORECASE):
        return ""
    return named[-1] if named else ""


def ticks_per_second(text: str) -> float | None:
    """Return the rate in Hz of a unit such as `1/1024 s`, in which chest straps count."""
    if match := re.search(r"(?<![\d/])1 ?/ ?(\d+)(?:th)? ?(?:of a )?s(?:ec\w*)?\b", text, re.I):
        return float(match[1]) or None
    return 1024.0 if re.search(r"(?<![\d.:=] )(?<![\d.:=])1,?024(?!\d| ?hz)", text, re.I) else None


def role_of(name: str) -> Role:
    """Return what the name of a column or channel says that it holds."""
    joined = "_".join(words(name))
    if re.fullmatch(r"r_?(peaks?|times?)(_m?s)?", joined):
        return Role.TIME
    if _ECG_WORD.search(joined):
        joined = _AMPLIFIER.sub("", joined)
    for role, pattern in _ROLES.items():
        if pattern.search(joined):
            return role
    if _BARE_LEAD.fullmatch(key(without_unit(name))) and joined != "mv":
        return Role.ECG
    if re.fullmatch(r"t(_\w{1,3})?|sec(ond)?s?", joined):
        return Role.TIME
    return Role.UNKNOWN


def leads_among(names: Sequence[str]) -> list[int]:
    """Return the indices of the names that are ECG leads.

    D1 to D3 are limb leads in some countries, but BioSemi's electrodes beside an ECG or a D4.
    """
    keys = [key(without_unit(name)) for name in names]
    electrodes = any(_ECG_WORD.search(name_key) or name_key == "d4" for name_key in keys)
    return [
        j
        for j, name in enumerate(names)
        if role_of(name) is Role.ECG and not (electrodes and re.fullmatch(r"d\d", keys[j]))
    ]


def matching_names(
    typed: str, names: Sequence[str], spellings: Iterable[Callable[[str], str]]
) -> list[int]:
    """Return the indices of the names that equal `typed`, in the first spelling in which any do."""
    for spell in spellings:
        if matches := [j for j, name in enumerate(names) if name and spell(name) == spell(typed)]:
            return matches
    return []


def with_units(names: Iterable[str], units: Iterable[str | None]) -> list[str]:
    """Put each unit that is not empty after its name, as in `II (mV)`."""
    return [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=False)]


def without_unit(name: str) -> str:
    """Remove a bracketed ending or voltage unit from a name, as in `II (mV)` or `II_mV`."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]$|[_ /][mµμu]V$", "", name, flags=re.IGNORECASE)
    return bare or name


def safe_to_quote(name: str) -> bool:
    """Return whether a heading has only technical words, and so may be shown.

    The line above the numbers may as well be a person's name.
    """
    parts = words(without_unit(name))
    return any(parts) and len(parts) < 5 and all(map(_TECHNICAL_WORD.fullmatch, parts))
