"""Read each file's person, group and condition from its name and its folders."""

import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError, did_you_mean
from cardioclust.io.formats.wfdb.files import record_name
from cardioclust.io.sample import Sample

FIELDS = ("group", "patient", "condition")
SEPARATORS = r"([/_\- ])"
MIN_PEOPLE = 3
"""No design is guessed for fewer people than this."""
MAX_LEVELS = 8
"""More different names than this are not guessed to be groups or conditions."""


def samples_by_pattern(files: list[Path], pattern: str) -> list[Sample]:
    """Return a sample for each file, with the patient, group and condition that its path gives.

    A pattern such as `{group}/{patient}_{condition}` must match the end of every file's path.

    The file's extension is left out, and `*` stands for any text within one name. People of one
    name in different groups are taken for different people.
    """
    expression = _pattern_regex(pattern)
    rows: list[dict[str, Any]] = []
    for file in files:
        if not (match := expression.search(_without_extension(file))):
            raise InputError(f"{file}: its name does not fit --design '{pattern}'")
        rows.append(match.groupdict())
    names = [record_name(file) for file in files]
    if len(set(names)) < len(names):
        names = [name.replace("/", "_") for name in _relative_stems(files)]
    memberships = {(row.get("group"), row.get("patient")) for row in rows}
    group_counts = Counter(patient for _, patient in memberships if patient)
    if any(count > 1 for count in group_counts.values()):
        rows = [row | {"patient": f"{row['group']} {row['patient']}"} for row in rows]
    return [
        replace(Sample(name, str(file)), **row)
        for name, file, row in zip(names, files, rows, strict=True)
    ]


def guessed_pattern(files: list[Path]) -> str:
    """Guess a `--design` pattern to offer the user; empty if the names show no design."""
    if len(files) < 2 * MIN_PEOPLE:
        return ""
    names = [re.split(SEPARATORS, name) for name in _relative_stems(files)]
    if len({tuple(name[1::2]) for name in names}) > 1:
        return ""
    columns = list(zip(*names, strict=True))
    varying = [position for position, column in enumerate(columns) if len(set(column)) > 1]
    if not 2 <= len(varying) <= len(FIELDS):
        return ""
    person = max(varying, key=lambda position: len(set(columns[position])))
    people = len(set(columns[person]))
    roles = {person: "patient"}
    for position in set(varying) - {person}:
        pairs = set(zip(columns[person], columns[position], strict=True))
        roles[position] = "condition" if len(pairs) > people else "group"
        if len(set(columns[position])) > MAX_LEVELS:
            return ""
    if len(set(roles.values())) < len(roles) or people < MIN_PEOPLE:
        return ""
    return "".join(
        f"{{{roles[position]}}}" if position in roles else parts[0]
        for position, parts in enumerate(columns)
    )


def understood(samples: list[Sample]) -> str:
    """Describe the design, as in `12 people; conditions rest (12 files), tilt (11 files)`."""
    parts = [f"{len({sample.person for sample in samples})} people"]
    for field in ("group", "condition"):
        if counts := Counter(filter(None, (getattr(sample, field) for sample in samples))):
            sizes = (
                f"{name} ({count} {'file' if count == 1 else 'files'})"
                for name, count in sorted(counts.items())
            )
            parts.append(f"{field}s {', '.join(sizes)}")
    return "; ".join(parts)


def _pattern_regex(pattern: str) -> re.Pattern[str]:
    parts = re.split(r"\{([^{}]*)\}", pattern.replace("\\", "/"))
    fields = parts[1::2]
    for field in fields:
        if field not in FIELDS:
            raise InputError(f"--design: no field {{{field}}}. {did_you_mean(field, FIELDS)}")
    if not fields or len(set(fields)) < len(fields):
        raise InputError("--design: name {patient}, {group} or {condition}, each at most once")
    parts[::2] = (re.escape(text).replace(r"\*", "[^/]*?") for text in parts[::2])
    parts[1::2] = (f"(?P<{field}>[^/]+?)" for field in fields)
    return re.compile(f"/{''.join(parts)}$")


def _without_extension(file: Path) -> str:
    return file.with_name(record_name(file)).as_posix()


def _relative_stems(files: list[Path]) -> list[str]:
    """Return each path relative to the folder that they all share, without its extension."""
    shared = Path(os.path.commonpath([file.parent for file in files]))
    return [_without_extension(file.relative_to(shared)) for file in files]
