"""Which JSON files describe a BIDS recording. Standard library only: this runs at start-up."""

from pathlib import Path

_LEVELS = 4
"""The dataset, the subject, the session and the kind of data."""


def sidecars(path: Path) -> list[Path]:
    """The most general first: one further up holds for all files that share its name's parts."""
    if not path.name.endswith(("_physio.tsv.gz", "_physio.tsv")):
        return []
    parts = set(path.name.partition(".tsv")[0].split("_"))
    return [
        sidecar
        for folder in reversed(path.absolute().parents[:_LEVELS])
        for sidecar in sorted(folder.glob("*physio.json"), key=lambda own: len(own.name))
        if set(sidecar.stem.split("_")) <= parts
    ]
