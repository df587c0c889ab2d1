"""The `expected` and `verify` rules: keep a run's values, and compare another run with them."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cardioclust.errors import InputError
from cardioclust.io.output.atomic import write_text
from cardioclust.io.output.safe_text import write_rows
from cardioclust.pipeline.job import report_progress

FORMAT_VERSION = 1
COLUMNS = ("cohort", "quantity", "expected", "measured", "status")
MAX_LISTED = 25


def write_expected(summaries: list[str], output: str) -> None:
    datasets, cohorts = {}, {}
    for path in summaries:
        summary = json.loads(Path(path).read_text(encoding="utf-8"))
        verdicts = {f"verdict: {claim['claim']}": claim["verdict"] for claim in summary["claims"]}
        values = {"records skipped": len(summary["skipped"]), **summary["values"], **verdicts}
        key = f"{summary['study']}/{summary['name']}"
        cohorts[key] = {"datasets": summary["datasets"], "values": values}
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
    wrong = [row for row in rows if row["status"] != "ok"]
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


def read_expected(path: str | Path) -> dict[str, Any]:
    try:
        content: dict[str, Any] = json.loads(Path(path).read_text(encoding="utf-8"))
        if content["format_version"] > FORMAT_VERSION:
            raise ValueError("a newer release wrote it")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: cannot read it as expected values ({error})") from None
    return content


def _compare(
    measured: dict[str, Any], expected: dict[str, Any], options: dict[str, Any]
) -> Iterator[dict[str, object]]:
    def row(*cells: object) -> dict[str, object]:
        return dict(zip(COLUMNS, cells, strict=True))

    for key, cohort in measured["cohorts"].items():
        if key not in expected["cohorts"]:
            yield row(key, "cohort", "none of this name", "results", "no expected values")
            continue
        other_inputs = [
            row(key, f"records of {name}", *difference, "other records")
            for name in cohort["datasets"]
            if (
                difference := _other_records(
                    expected["datasets"].get(name), measured["datasets"][name]
                )
            )
        ]
        yield from other_inputs
        if not other_inputs:
            wanted, found = expected["cohorts"][key]["values"], cohort["values"]
            # A value that a later release has added cannot have drifted.
            for name in wanted:
                pair = wanted[name], found.get(name, "absent")
                yield row(key, name, *pair, "ok" if _agree(*pair, options) else "drifted")


def _other_records(wanted: dict[str, Any] | None, found: dict[str, Any]) -> tuple[str, str] | None:
    """How the inputs differ, as (expected, measured); None if they do not."""
    if wanted == found:
        return None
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
