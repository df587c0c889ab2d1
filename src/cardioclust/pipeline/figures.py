"""The `<study>_figures_<name>` rule."""

import json
import shutil
from pathlib import Path

from cardioclust.io.output.atomic import write_text
from cardioclust.pipeline.work_files import load_work, read_json
from cardioclust.studies import load_study


def draw_figures(
    results_file: str,
    summary_file: str,
    folders: list[str],
    listing_file: str,
    max_records: int,
    dpi: int,
) -> None:
    """Draw a cohort's figures into the emptied `folders`, and list them in `listing_file`."""
    summary = read_json(summary_file)
    folder_of = {Path(folder).parent.name: Path(folder) for folder in folders}
    for folder in folder_of.values():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    listing = []
    draws = load_study(summary["study"]).draws(summary["with_paper"])
    if summary["analysed"] and (draws or summary["comparison"]):
        # Matplotlib takes longer to load than a short record to analyse.
        from cardioclust.pipeline.drawing import drawn_figures

        listing = drawn_figures(load_work(results_file), summary, folder_of, max_records, dpi)
    write_text(Path(listing_file), json.dumps(listing))
