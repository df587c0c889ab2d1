"""Reviewing an ECG in its page: what the page counts equals what another run does."""

import re

import numpy as np
import pandas as pd
import pytest
import wfdb

from cardioclust.cli import main

pytestmark = pytest.mark.xdist_group("review")
COLUMNS = ["record", "cluster", "label", "merge_into", "start_s", "end_s", "action", "event"]


def analyse(path, folder, *options):
    assert main(["analyse", str(path), "-d", str(folder), "-c", "1", *map(str, options)]) == 0
    return folder / "results"


@pytest.fixture(scope="module")
def header(simulated_holter, write_ecg, tmp_path_factory):
    return write_ecg(simulated_holter, tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="module")
def results(header, tmp_path_factory):
    return analyse(header, tmp_path_factory.mktemp("run"))


def values_of(page, key):
    cells = page.locator(f"[data-{key}]").evaluate_all(
        "all => all.map(cell => ({...cell.dataset}))"
    )
    return {cell[key]: float(cell["value"] or "nan") for cell in cells}


def assert_page_shows(page, results):
    """Of a recording that is under an hour long."""
    events = pd.read_csv(results / "events.csv")
    options = page.locator("#tour option[value^='event:']").evaluate_all(
        "all => all.map(item => [item.value.slice(6), item.text])"
    )
    counts = {kind: int(re.findall(r"\d+", text.replace(",", ""))[-1]) for kind, text in options}
    assert counts == {"all": len(events), **events.kind.value_counts()}
    for button in page.locator("#events [data-at]").evaluate_all(
        "all => all.map(cell => ({...cell.dataset}))"
    ):
        of_kind = events[events.kind == button["tour"].removeprefix("event:")]
        assert (of_kind.start_s - float(button["at"])).abs().min() < 1e-3
    shown, hour = values_of(page, "column"), pd.read_csv(results / "beats/input/burden.csv").iloc[1]
    shown = {key: value for key, value in shown.items() if not key.startswith("qt")}
    assert shown == pytest.approx(hour[list(shown)].to_dict(), abs=2e-3, nan_ok=True)
    whole = pd.read_csv(results / "hrv/input/measures.csv").iloc[0]
    page.evaluate("document.getElementById('stretch').open = true")
    for edge, time_s in (("start", 0), ("end", whole.end_s + 1e-6)):
        page.fill(f"#stretch-{edge}", str(time_s))
        page.dispatch_event(f"#stretch-{edge}", "change")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    shown = values_of(page, "measure")
    assert shown == pytest.approx(whole[list(shown)].to_dict(), rel=1e-5, nan_ok=True)


def random_corrections(name, results, rng):
    beats, events = (
        pd.read_csv(results / f"{name}.csv") for name in ("beats/input/beats", "events")
    )
    rows = [{"cluster": 2, "label": "V"}, {"cluster": beats.cluster.max(), "merge_into": 1}]
    stretches = [{"label": label} for label in "NSVXQ"] + [
        {"action": action, "event": event}
        for action in ("mark", "clear", "clear")
        for event in ("af", "vt", "vf", "unreadable")
    ]
    for stretch in rng.permutation(stretches * 2):
        # Half of them lie on an event, or on the stretch before.
        near = [*events.start_s[events.kind == stretch.get("event")], rows[-1].get("start_s", 9)]
        start_s = rng.choice(near if rng.random() < 0.5 else beats.time_s[:-60]) + rng.uniform(0, 2)
        rows.append(stretch | {"start_s": start_s, "end_s": start_s + rng.uniform(1, 14)})
    for time_s in rng.choice(beats.time_s[:-1], 40, replace=False):
        rows.append({"label": rng.choice(list("NSVFQXX")), "start_s": time_s})
        rows += [{"action": "add", "label": "V", "start_s": time_s + 0.3}] * (rng.random() < 0.3)
    return pd.DataFrame(rows, columns=COLUMNS).assign(record=name).round(3)


def check_random_corrections(path, results, open_page, folder, seed):
    assert_page_shows(open_page(results / "report.html"), results)
    rows = random_corrections(path.stem, results, np.random.default_rng(seed))
    rows.to_csv(folder / "edits.csv", index=False)
    edited = analyse(path, folder / "edited", "--corrections", folder / "edits.csv")
    assert_page_shows(open_page(edited / "report.html"), edited)


@pytest.mark.parametrize("seed", range(3))
def test_the_page_follows_any_corrections_as_a_run_does(seed, header, results, open_page, tmp_path):
    check_random_corrections(header, results, open_page, tmp_path, seed)


@pytest.mark.parametrize("record", ["105", "207", "217", "222"])
def test_it_does_so_in_real_records_too(record, real_data, open_page, tmp_path):
    (path,) = real_data.glob(f"physionet/mitdb/*/{record}.hea")
    check_random_corrections(path, analyse(path, tmp_path), open_page, tmp_path, int(record))


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def rerun(page, header, folder):
    with page.expect_download() as download:
        page.locator("#save").press("Enter")
    download.value.save_as(folder / "saved.csv")
    return analyse(header, folder, "--corrections", folder / "saved.csv")


def test_edits_by_keyboard_show_at_once_what_the_next_run_gives(
    header, results, open_page, tmp_path
):
    page, before = (
        open_page(results / "report.html"),
        pd.read_csv(results / "beats/input/beats.csv"),
    )
    tiles = page.inner_text(".tiles")
    press(page, "Home", ".", "g", "i", "Shift+V", ".", ".", "]", "]", ".", ".", "Delete")
    press(page, "End", ",", *[">"] * 4)
    page.locator("#marked-event").select_option("vt")
    page.locator("[data-action=mark]").press("Enter")
    press(page, "Shift+Q", "Control+z", "Control+z", "Control+y")
    edited = page.inner_text(".tiles")
    assert edited != tiles and "6 new corrections" in page.inner_text("#edited")

    warnings = []
    page.once("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    page.reload()
    assert warnings == ["beforeunload"] and page.inner_text(".tiles") == edited
    again = rerun(page, header, tmp_path)
    assert_page_shows(page, again)
    assert open_page(again / "report.html").inner_text(".tiles") == edited
    after = pd.read_csv(again / "beats/input/beats.csv").query("label != 'X'")
    assert len(after) == (before.label != "X").sum()
    assert len(set(after.time_s.round(3)) - set(before.time_s.round(3))) == 2
    marks = wfdb.rdann(str(again / "beats/input/annotations/holter"), "ccl")
    assert "(VT" in marks.aux_note and marks.symbol.count("V") == (after.label == "V").sum()


def test_the_queue_is_answered_key_by_key_and_stays_answered(header, results, open_page, tmp_path):
    page = open_page(results / "report.html")
    count = page.locator("#unchecked li").count()
    press(page, "k")
    page.wait_for_selector("#gallery-beats button")
    rejected = int(page.inner_text("#question-text").split()[0].replace(",", ""))
    press(page, "r")
    assert f"{count - 1} of {count}" in page.inner_text("#queue-state")
    press(page, *"a" * (count - 1))
    assert "Nothing is left" in page.inner_text("#queue-state")
    again = rerun(page, header, tmp_path)
    before, after = (pd.read_csv(run / "beats/input/beats.csv") for run in (results, again))
    assert (before.label != after.label).sum() == rejected
    assert "Nothing is left" in open_page(again / "report.html").inner_text("#queue-state")


def test_a_label_goes_to_the_stretch_that_the_timeline_highlights(results, open_page):
    page = open_page(results / "report.html")
    press(page, "k")  # a group of beats is now in question, and one of them is picked
    page.locator("#gallery-beats button").first.click()
    page.locator("#timeline").scroll_into_view_if_needed()
    box = page.locator("#timeline").bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 40, steps=3)
    page.mouse.up()
    page.click("#viewer [data-label=X]")
    with page.expect_download() as download:
        page.click("#save")
    (row,) = pd.read_csv(download.value.path()).itertuples()
    highlighted = [float(page.input_value(f"#stretch-{edge}")) for edge in ("start", "end")]
    assert [row.start_s, row.end_s] == pytest.approx(highlighted, abs=0.002)


def test_beats_are_picked_from_a_clusters_grid_and_overlay(results, open_page):
    page = open_page(results / "report.html")
    page.locator("[data-beats-of='2']").press("Enter")
    for place in (0, 3):
        page.locator("#gallery-beats button").nth(place).press("Enter")
    press(page, "Shift+F")
    assert "2 fusion" in page.inner_text("#tile-beats")
    page.check("#overlay")
    page.wait_for_selector("#gallery-beats .overlay")
    assert page.locator("#gallery-beats .overlay path").count() == 24


def test_calipers_speed_and_five_minutes_on_a_wide_screen(results, open_page):
    page = open_page(results / "report.html", 1900, 1000)
    strip, beats_s = page.locator("#strip"), pd.read_csv(results / "beats/input/beats.csv").time_s

    def seconds():
        return float(strip.get_attribute("data-to")) - float(strip.get_attribute("data-from"))

    assert strip.bounding_box()["width"] > 1800
    press(page, "Home", ".", ">")
    steps_ms = 1000 * np.diff(beats_s[beats_s > seconds() / 2])
    assert page.inner_text("#selected").startswith(f"{steps_ms[0]:.0f} ms")
    page.select_option("#speed", "50")
    assert strip.bounding_box()["width"] / seconds() / 3.6 == pytest.approx(50)
    page.click("[data-action=minutes]")
    page.wait_for_selector("#strip[data-shows=minutes]")
    assert seconds() == 300
    strip.click(position={"x": 84 + (strip.bounding_box()["width"] - 84) / 2, "y": 2.75 * 54})
    assert float(strip.get_attribute("data-from")) + seconds() / 2 == pytest.approx(75, abs=0.1)


def test_the_pdf_has_true_strips_of_the_signal(header, simulated_holter, tmp_path, monkeypatch):
    from cardioclust.report.recording import printout

    pages, make = [], printout.printout_pages
    monkeypatch.setattr(
        printout, "printout_pages", lambda facts: pages.extend(make(facts)) or pages
    )
    assert (analyse(header, tmp_path, "--pdf") / "records/holter.pdf").read_bytes()[:4] == b"%PDF"
    text = " ".join(text.get_text() for page in pages for text in page.texts)
    for words in ("research tool", "Nothing has been reviewed", "By hour", "slowest minute"):
        assert words in text
    axis = next(axis for page in pages for axis in page.axes if not axis.axison)
    trace_mm = axis.transData.transform(axis.lines[0].get_xydata()) / axis.figure.dpi * 25.4
    assert np.diff(trace_mm[:, 0]).mean() * simulated_holter.fs == pytest.approx(25)
    minutes, gain = re.search(r"fastest minute, at (\d+) min 30 s .*?([\d.]+) mm/mV", text).groups()
    first = round((60 * int(minutes) + 26.5) * simulated_holter.fs)
    shown_mv = simulated_holter.signal[first : first + len(trace_mm), 0]
    assert np.polyfit(shown_mv, trace_mm[:, 1], 1)[0] == pytest.approx(float(gain), rel=0.01)
