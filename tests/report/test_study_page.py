"""From a folder of simulated recordings to the study page, and a stretch measured in the page."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cardioclust.studies.hrv.simulation import short_recording, with_faults

pytestmark = pytest.mark.slow


def write_intervals(path, levels_ms, duration_s, rng, gap=slice(0)):
    beats_s = with_faults(short_recording(np.array(levels_ms), duration_s, rng), rng, 0.003)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, 1000 * np.diff(np.delete(beats_s, gap)), "%.0f")


def test_a_folder_becomes_a_study(command, open_page, tmp_path):
    rng = np.random.default_rng(0)
    for person in range(6):
        for condition, levels_ms in (("rest", [900, 30, 40]), ("=tilt", [720, 30, 15])):
            levels_ms = levels_ms * rng.lognormal(0, 0.03, 3)
            write_intervals(tmp_path / f"data/{condition}/p{person}.txt", levels_ms, 120, rng)
    (tmp_path / "data/rest/p9.txt").write_text("no intervals\n")
    assert "--design '{condition}/{patient}'" in command("analyse", "data", cwd=tmp_path, status=1)
    arguments = "--design", "{condition}/{patient}", "--set", "compare=[rmssd_ms, hf_ms2]"
    said = command(
        "analyse", "data", *arguments, "--set", "lf_high_hz=0.16", cwd=tmp_path, status=3
    )
    assert "7 people; conditions =tilt (6 files), rest (7 files)" in said

    sheets = pd.read_excel(tmp_path / "results/hrv/input/study.xlsx", sheet_name=None)
    wide, found = sheets["study_wide"], pd.read_csv(tmp_path / "results/hrv/input/comparisons.csv")
    assert set(sheets["study"].condition) == {"rest", "=tilt"}
    assert found.p[0] == pytest.approx(
        stats.ttest_rel(wide.rmssd_ms_rest, wide["rmssd_ms_=tilt"]).pvalue
    )
    assert (found.difference < 0).all() and (found.p_adjusted < 0.01).all()
    methods = (tmp_path / "results/methods.txt").read_text()
    for fact in ("12 recordings of 6 people", "to 0.16 Hz", "2 tests", "1 further recording"):
        assert fact in methods

    page = open_page(tmp_path / "results/report.html")
    page.click("text=The study page")
    assert "2 of 2 tests show a difference" in page.inner_text("main")
    assert page.locator("img").count() == 3


@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["detrending=smoothness-priors", "window_s=100"],
        ["detrending=linear", "spectrum=lomb-scargle"],
    ],
)
def test_a_dragged_stretch_has_the_measures_of_the_phase_that_it_is_saved_as(
    settings, command, open_page, tmp_path
):
    write_intervals(
        tmp_path / "rr.txt", [800, 35, 25], 1500, np.random.default_rng(1), slice(700, 715)
    )
    arguments = [word for setting in settings for word in ("--set", f"measures.{setting}")]
    command("analyse", "rr.txt", *arguments, cwd=tmp_path)
    page, shown = open_page(tmp_path / "results/report.html"), {}
    box = page.locator("#timeline").bounding_box()
    for name, first, last in (("long, with a gap", 0.2, 0.8), ("short", 0.9, 0.85)):
        page.mouse.move(box["x"] + first * box["width"], box["y"] + 40)
        page.mouse.down()
        page.mouse.move(box["x"] + last * box["width"], box["y"] + 40, steps=3)
        page.mouse.up()
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        cells = page.locator("[data-measure]").evaluate_all(
            "all => all.map(cell => ({...cell.dataset}))"
        )
        shown[name] = {cell["measure"]: float(cell["value"] or "nan") for cell in cells}
        page.fill("#phase-name", name)
        page.click("#add-phase")
    with page.expect_download() as download:
        page.click("#save-phases")
    download.value.save_as(tmp_path / "phases" / download.value.suggested_filename)

    command("analyse", "rr.txt", *arguments, "--phases", "phases", cwd=tmp_path)
    measures = pd.read_csv(tmp_path / "results/hrv/input/measures.csv", index_col="span")
    assert measures.lf_ms2["long, with a gap"] > 0 and np.isnan(measures.lf_ms2["short"])
    for name, values in shown.items():
        assert values == pytest.approx(
            measures.loc[name, list(values)].to_dict(), rel=1e-4, nan_ok=True
        )
    assert open_page(tmp_path / "results/report.html").locator("#phases .group").count() == 2
