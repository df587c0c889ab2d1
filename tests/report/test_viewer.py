"""The report in Chromium, with clicks and keys."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.xdist_group("viewer")
HOSTILE = "=<img src=x onerror=alert(1)> #1 %41 '{{x}}'"
DARKEST_ROWS = """() => {
  const strip = document.getElementById("strip"), scale = strip.width / strip.clientWidth;
  const { data, width } = strip.getContext("2d").getImageData(0, 0, strip.width, strip.height);
  return Array.from({ length: width }, (_, x) => {
    const dark = [];
    for (let y = 50 * scale; y < 158 * scale; y++) {
      const at = 4 * (y * width + x);
      if (data[at] < 90 && data[at + 3] > 200) dark.push(y / scale);
    }
    return dark.length ? (dark[0] + dark.at(-1)) / 2 : null;
  });
}"""


@pytest.fixture(scope="module")
def folder(command, simulated_holter, write_ecg, tmp_path_factory):
    folder = tmp_path_factory.mktemp("one")
    command("analyse", write_ecg(simulated_holter, folder / "data"), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def cohort(command, simulated_holter, write_ecg, tmp_path_factory):
    """Two RR files, and an ECG whose signal is left out."""
    folder = tmp_path_factory.mktemp("many")
    short = replace(
        simulated_holter, signal=simulated_holter.signal[:20_000], leads=("</script><b>", "V1")
    )
    write_ecg(short, folder / "data")
    for name, level in ((HOSTILE, 600), ("slow", 1100)):
        rr_ms = np.random.default_rng(0).normal(level, 12, 600)
        rr_ms[300:302] = 0.6 * level, 1.4 * level
        np.savetxt(folder / f"data/{name}.txt", rr_ms, "%d")
    command("analyse", "data", "--channel", "", "--set", "report.signal=false", cwd=folder)
    return folder


@pytest.fixture
def page(open_page, folder):
    return open_page(folder / "results/report.html")


def span_of(page, shows="ecg"):
    strip = page.wait_for_selector(f"#strip[data-shows={shows}]")
    return [float(strip.get_attribute(f"data-{end}")) for end in ("from", "to")]


def table(folder, name):
    return pd.read_csv(folder / f"results/{name}.csv")


def test_the_first_screen_has_the_tables_numbers_above_the_timeline(page, folder):
    beats, measures = table(folder, "beats/input/beats"), table(folder, "hrv/input/measures")
    assert f"{(beats.label == 'V').sum()} ventricular" in page.inner_text("#tile-beats")
    assert f"{measures.sdnn_ms[0]:.1f} ms" in page.inner_text("#tile-sdnn")
    assert f"{measures.rmssd_ms[0]:.1f} ms" in page.inner_text("#tile-rmssd")
    readable = float(re.search(r"([\d.]+)% readable", page.inner_text("#tile-recording"))[1])
    assert readable == pytest.approx(100 * 630 / 660, abs=0.5)
    box = page.locator("#timeline").bounding_box()
    assert box["y"] + box["height"] < 650
    assert not re.search("paper|silhouette|AUC|improved", page.inner_text("#found"))
    assert not page.is_visible("#beats")


@pytest.mark.parametrize("at_s", [100, 600])
def test_a_click_on_the_timeline_draws_the_true_ecg_at_ten_mm_a_millivolt(
    page, simulated_holter, at_s
):
    """At 600 s, two files of signal meet."""
    width = page.locator("#timeline").bounding_box()["width"]
    page.uncheck("#level")
    page.click("#timeline", position={"x": 104 + (width - 104) * at_s / 660, "y": 40})
    from_s, to_s = span_of(page)
    assert (from_s + to_s) / 2 == pytest.approx(at_s, abs=1.5)
    assert width / (to_s - from_s) / 3.6 == pytest.approx(25)
    rows = np.array(page.evaluate(DARKEST_ROWS), float)
    times_s = np.linspace(from_s, to_s, len(rows), endpoint=False)
    ecg, drawn = simulated_holter, np.isfinite(rows)
    true_mv = np.interp(times_s * ecg.fs, np.arange(len(ecg.signal)), ecg.signal[:, 0])[drawn]
    assert drawn.mean() > 0.9 and np.corrcoef(true_mv, rows[drawn])[0, 1] < -0.95
    assert -np.polyfit(true_mv, rows[drawn], 1)[0] / 3.6 == pytest.approx(10, rel=0.12)


def test_a_number_leads_to_its_beats_and_keys_step_pan_and_zoom(page, folder):
    ventricular_s = table(folder, "beats/input/beats").query("label == 'V'").time_s.tolist()
    page.click("#tile-beats [data-tour='label:V']")
    for key, index in ((None, 0), ("n", 1), ("n", 2), ("p", 1), ("p", 0), ("p", -1)):
        if key:
            page.keyboard.press(key)
        from_s, to_s = span_of(page)
        assert from_s < ventricular_s[index] < to_s and "ventricular" in page.inner_text(
            "#selected"
        )
    page.keyboard.press("ArrowLeft")
    assert span_of(page)[1] == pytest.approx((from_s + to_s) / 2)
    page.keyboard.press("+")
    assert np.diff(span_of(page)) == pytest.approx((to_s - from_s) / 2)
    for _ in range(9):
        page.keyboard.press("-")
    assert span_of(page, "intervals") == [0, 660]


def test_an_event_and_a_cluster_lead_to_their_places(page, folder):
    page.click(".events [data-tour='event:unreadable'][data-at]")
    from_s, to_s = span_of(page)
    assert from_s < 200 < to_s
    page.click("[data-cluster='2'] [data-tour]")
    assert np.mean(span_of(page)) == pytest.approx(
        table(folder, "beats/input/clusters").example_s[1], abs=0.01
    )


def save(page, path):
    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(path)


@pytest.mark.slow
def test_saved_corrections_change_the_next_run_and_outlive_a_second_round(
    page, open_page, folder, command, tmp_path
):
    before = table(folder, "beats/input/beats")
    last = before.cluster.max()
    assert last > 2
    page.select_option("[aria-label='Label of cluster 2']", "F")
    page.select_option(f"[aria-label='Merge cluster {last}']", "2")
    assert page.is_disabled(f"[aria-label='Merge cluster 2'] option[value='{last}']")
    page.click("[data-cluster='1'] [data-tour]")
    beat_s, box = np.mean(span_of(page)), page.locator("#strip").bounding_box()
    page.click("#strip", position={"x": box["width"] / 2 + 3, "y": 90})
    page.click("#viewer [data-label=S]")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    (from_s, to_s), box = span_of(page), page.locator("#strip").bounding_box()
    page.keyboard.down("Shift")
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 90)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 3 / 4, box["y"] + 90, steps=3)
    page.mouse.up()
    page.keyboard.up("Shift")
    page.click("#viewer [data-label=X]")
    page.click("#viewer [data-label=Q]")
    page.click("#undo")
    page.once("dialog", lambda dialog: dialog.accept())
    page.reload()
    assert "4 new corrections" in page.inner_text("#edited")
    save(page, tmp_path / "first.csv")

    command("analyse", folder / "data", "--corrections", "first.csv", cwd=tmp_path)
    after = table(tmp_path, "beats/input/beats")
    marked = after.time_s.between(0.75 * from_s + 0.25 * to_s, 0.25 * from_s + 0.75 * to_s)
    assert set(after.label[marked]) == {"X"}
    assert set(after.label[before.cluster.isin([2, last]) & ~marked]) == {"F"}
    assert last not in set(after.cluster)
    assert after.label[(after.time_s - beat_s).abs().idxmin()] == "S"

    again = open_page(tmp_path / "results/report.html")
    again.select_option("[aria-label='Label of cluster 2']", "Q")
    save(again, tmp_path / "saved/second.csv")
    command("analyse", folder / "data", "--corrections", "saved", cwd=tmp_path)
    renamed = after.label.mask((after.cluster == 2) & ~marked, "Q")
    assert table(tmp_path, "beats/input/beats").label.equals(renamed)


def test_it_prints_its_summary_and_strips_at_25_mm_a_second(page):
    page.wait_for_selector("#printed-strips svg", state="attached")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) in (2, 3)
    page.emulate_media(media="print")
    assert "Nothing has been reviewed" in page.inner_text("#reviewed")
    assert "fastest minute" in page.inner_text("#printed-strips")
    width_px = page.locator("#printed-strips svg").first.bounding_box()["width"]
    assert width_px / 96 * 25.4 == pytest.approx(7 * 25, abs=0.1)


@pytest.mark.slow
def test_nothing_is_wider_than_a_phone(open_page, folder, cohort):
    for run in (folder, cohort):
        page = open_page(run / "results/report.html", 360, 740)
        page.click("#folded > summary")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_page_without_its_folder_says_so_and_shows_the_intervals(open_page, folder, tmp_path):
    shutil.copy(folder / "results/report.html", tmp_path)
    page = open_page(tmp_path / "report.html")
    span_of(page, "intervals")
    assert "files are missing" in page.inner_text("#legend")


@pytest.mark.slow
def test_many_records_sort_and_lead_to_pages_where_names_stay_text(
    open_page, cohort, tmp_path, command
):
    page = open_page(cohort / "results/report.html")
    names = page.locator("#records tbody a")
    page.click("#records th:has-text('Heart rate') button")
    assert names.all_inner_texts() == [HOSTILE, "holter", "slow"]
    page.click("#records th:has-text('Heart rate') button")
    assert names.all_inner_texts() == ["slow", "holter", HOSTILE]
    assert table(cohort, "records").mean_hr_bpm[[0, 2]].tolist() == pytest.approx([100, 54.5], 0.01)

    names.last.click()
    assert page.inner_text("h1") == HOSTILE and not page.locator("img").count()
    assert span_of(page, "intervals")[1] == pytest.approx(360, abs=3)
    page.click("[data-tour='label:E']")
    assert np.mean(span_of(page, "intervals")) == pytest.approx(180, abs=2)
    page.click("#viewer [data-label=V]")
    save(page, tmp_path / "saved.csv")
    assert "Report" in command(
        "analyse", cohort / f"data/{HOSTILE}.txt", "--corrections", "saved.csv", cwd=tmp_path
    )

    page.click("text=All records")
    page.click("#records a:text-is('holter')")
    assert "left out" in page.inner_text("#legend")
    assert not list(cohort.rglob("*.js"))
