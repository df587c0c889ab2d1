"""The `expected` and `verify` rules: keep a run's values, and compare another run with them."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cardioclust.core.errors import InputError
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.job import report_progress
from cardioclust.pipeline.work_files import read_json

FORMAT_VERSION = 1
COLUMNS = ("cohort", "quantity", "expected", "measured", "status")
MAX_LISTED = 25
"""The most failed checks that the error message lists."""
OK = "ok"
NOT_COMPARED = "not compared"
"""The source lacks a database of the scoreboard, or holds one that has no expected values."""
SCOREBOARD = "scoreboard"


def write_expected(summaries: list[str], output: str) -> None:
    """Write the values, verdicts and input checksums of a run's summaries as expected values."""
    datasets, cohorts = {}, {}
    for path in summaries:
        summary = read_json(path)
        verdicts = {f"verdict: {claim['claim']}": claim["verdict"] for claim in summary["claims"]}
        values = summary["values"] | verdicts
        if summary["study"] != SCOREBOARD:
            values = {"records skipped": len(summary["skipped"]), **values}
        key = f"{summary['study']}/{summary['name']}"
        cohorts[key] = {"datasets": summary["datasets"], "values": values}
        if "value_datasets" in summary:
            cohorts[key]["value_datasets"] = summary["value_datasets"]
        for name in summary["datasets"]:
            records = [row for row in summary["records"] if row["dataset"] == name]
            sums = json.dumps([row["sha256"] for row in records], sort_keys=True)
            datasets[name] = {
                "records": [row["record"] for row in records],
                # Simulated files are themselves results: their last bits may differ by machine.
                "sha256": "" if summary["simulated"] else hashlib.sha256(sums.encode()).hexdigest(),
            }
    content = {"format_version": FORMAT_VERSION, "cohorts": cohorts, "datasets": datasets}
    write_text(Path(output), json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def verify(measured_file: str, expected_file: str, options: dict[str, Any], table: str) -> None:
    """Raise InputError, saying what differs, unless every value of the run is as expected."""
    rows = list(_compare(read_expected(measured_file), read_expected(expected_file), options))
    write_rows(Path(table), COLUMNS, rows)
    uncompared = [row for row in rows if row["status"] == NOT_COMPARED]
    rows = [row for row in rows if row["status"] != NOT_COMPARED]
    wrong = [row for row in rows if row["status"] != OK]
    if uncompared and not rows:
        raise InputError(f"verify: nothing was compared; {table} names the databases that differ")
    if not rows:
        raise InputError("verify: the config switches every study off, so nothing was compared")
    if wrong:
        line = "{cohort}: {status}: {quantity}: expected {expected}, got {measured}"
        lines = [line.format(**row) for row in wrong[:MAX_LISTED]]
        lines.append(f"verify: {len(wrong)} of {len(rows)} checks failed; all are in {table}")
        if any(row["status"] == "other records" for row in wrong):
            lines.append(
                "Results on other records were not compared. If the source holds the expected "
                "records among others, set verify.expected_records_only to true."
            )
        raise InputError("\n".join(lines))
    report_progress(f"verify: all {len(rows)} values are as expected")
    if uncompared:
        report_progress(
            f"verify: {len(uncompared)} were not compared, since the source holds other databases "
            f"than the expected values came from; they are in {table}"
        )


def read_expected(path: str | Path) -> dict[str, Any]:
    """Read a file that `write_expected` wrote, or raise InputError."""
    try:
        content: dict[str, Any] = read_json(path)
        if content["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer release wrote it")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: cannot read it as expected values ({error})") from None
    return content


def _compare(
    measured: dict[str, Any], expected: dict[str, Any], options: dict[str, Any]
) -> Iterator[dict[str, object]]:
    for key, cohort in measured["cohorts"].items():
        wanted = expected["cohorts"].get(key)
        differences = {}
        for name in cohort["datasets"]:
            before, now = expected["datasets"].get(name), measured["datasets"][name]
            if before != now:
                differences[name] = _other_records(before, now)
        # A part of the scoreboard has no expected values if they came from none of its databases.
        unknown = expected["datasets"].keys().isdisjoint(cohort["datasets"])
        if key.startswith(f"{SCOREBOARD}/") and (wanted or unknown):
            wanted = wanted or {"datasets": [], "values": {}}
            yield from _compare_scores(key, cohort, wanted, differences, options)
        elif wanted is None:
            yield _row(key, "cohort", "none of this name", "results", "no expected values")
        elif differences:
            for name, difference in differences.items():
                yield _row(key, f"records of {name}", *difference, "other records")
        else:
            # A value that a later release has added cannot have drifted.
            for name, value in wanted["values"].items():
                yield _value_row(key, name, value, cohort, options)


def _compare_scores(
    key: str,
    cohort: dict[str, Any],
    wanted: dict[str, Any],
    differences: dict[str, tuple[str, str]],
    options: dict[str, Any],
) -> Iterator[dict[str, object]]:
    """Compare each score for which the run had the databases that the expected one came from."""
    for name in cohort["datasets"]:
        if name not in wanted["datasets"]:
            yield _row(key, f"scores on {name}", "none", "results", NOT_COMPARED)
        elif name in differences:
            yield _row(key, f"records of {name}", *differences[name], "other records")
    for name, value in wanted["values"].items():
        if name == "records skipped":  # Stored files may hold this, and it is always 0.
            continue
        before = set(wanted.get("value_datasets", {}).get(name, wanted["datasets"]))
        if lacking := sorted(before - set(cohort["datasets"])):
            yield _row(key, name, value, f"the source lacks {', '.join(lacking)}", NOT_COMPARED)
        elif added := sorted(set(cohort.get("value_datasets", {}).get(name, ())) - before):
            yield _row(key, name, value, f"it also uses {', '.join(added)}", NOT_COMPARED)
        elif before.isdisjoint(differences):
            yield _value_row(key, name, value, cohort, options)


def _value_row(
    key: str, name: str, wanted: object, cohort: dict[str, Any], options: dict[str, Any]
) -> dict[str, object]:
    found = cohort["values"].get(name, "absent")
    return _row(key, name, wanted, found, OK if _agree(wanted, found, options) else "drifted")


def _row(*cells: object) -> dict[str, object]:
    return dict(zip(COLUMNS, cells, strict=True))


def _other_records(wanted: dict[str, Any] | None, found: dict[str, Any]) -> tuple[str, str]:
    """Say how two different sets of inputs differ, as (expected, measured)."""
    before, now = set(wanted["records"] if wanted else []), set(found["records"])
    if before == now:
        return "their known checksums", "the same names with other contents"
    parts = [
        f"{len(names)} {word}, such as {min(names)}"
        for word, names in (("missing", before - now), ("new", now - before))
        if names
    ]
    return str(len(before)), f"{len(now)} ({'; '.join(parts)})"


def _agree(wanted: object, found: object, options: dict[str, Any]) -> bool:
    if isinstance(wanted, int | float) and isinstance(found, int | float):
        allowed = options["absolute_tolerance"] + options["relative_tolerance"] * abs(wanted)
        return bool(abs(found - wanted) <= allowed)
    return wanted == found
