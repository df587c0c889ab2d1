"""`cardioclust analyse` from file to finished report, beside NeuroKit2 on the same file."""

import harness  # isort: skip

import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import edfio
import numpy as np
import pandas as pd
import wfdb

from cardioclust.ecg.network import shipped_model
from cardioclust.ecg.prepare import FS
from cardioclust.io.output.recordings import write_recording
from cardioclust.studies.beats.simulation import PEOPLE, holter

PEER_ECG = """
import sys, neurokit2 as nk, wfdb
record = wfdb.rdrecord(sys.argv[1].removesuffix(".hea"))
_, peaks = nk.ecg_process(record.p_signal[:, 0], sampling_rate=record.fs)
nk.hrv_time(peaks, sampling_rate=record.fs), nk.hrv_frequency(peaks, sampling_rate=record.fs)
"""
PEER_DETECTOR = """
import sys, sleepecg, wfdb
record = wfdb.rdrecord(sys.argv[1].removesuffix(".hea"))
sleepecg.detect_heartbeats(record.p_signal[:, 0], record.fs)
"""
TABLES = """
import sys, cardioclust
from cardioclust.ecg.analysis import RecordAnalysis
from cardioclust.core.parallel import using_cores
with using_cores(2):
    RecordAnalysis(cardioclust.read(sys.argv[1]), 0).annotated
"""
PEER_RR = """
import sys, neurokit2 as nk, numpy as np
nk.hrv(np.loadtxt(sys.argv[1]).cumsum().round().astype(int), sampling_rate=1000)
"""


def measured(*arguments):
    """Seconds and peak GB of one Python process."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def analysed(path, folder, *options):
    shutil.rmtree(folder / "run", ignore_errors=True)
    return measured("-m", "cardioclust", "analyse", path, "-d", folder / "run", "-c", 2, *options)


def results_of(folder):
    return {p: hash(p.read_bytes()) for p in (folder / "run/results").rglob("*") if p.is_file()}


def joined(headers, name, folder):
    """Two-lead records of one format and rate, end to end."""
    first, *leads = (line.split() for line in headers[0].read_text().splitlines()[:3])
    with (folder / f"{name}.dat").open("wb") as file:
        for header in headers:
            file.write(header.with_suffix(".dat").read_bytes())
    lines = [f"{name} 2 {first[2]} {int(first[3]) * len(headers)}"]
    lines += [" ".join([f"{name}.dat", *lead[1:5], "0 0 0", lead[-1]]) for lead in leads]
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n")
    return folder / f"{name}.hea"


def inputs(folder):
    """Half hours of ECG, 16 minutes of intervals, and what to call them."""
    if data := harness.real_data():
        return (
            sorted(data.glob("physionet/mitdb/*/*.hea")),
            data / "exports/rest_rr_ms.txt",
            "mitdb",
        )
    np.savetxt(folder / "rr.txt", np.random.default_rng(0).normal(1000, 40, 960), "%d")
    sample = write_recording(holter("half-hour", PEOPLE["bigeminy"], 1800, 0), folder)
    return [Path(sample.path)] * 48, folder / "rr.txt", "simulated"


EDIT = """async () => {
  const press = (key) =>
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  press(".");
  await drawn();
  const start = performance.now();
  press("V");
  await drawn();
  return (performance.now() - start) / 1000;
}"""


def page_seconds(page_file):
    """To open the page, and the median to show an edit."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(page_file.as_uri())
        page.wait_for_selector("#strip[data-shows=ecg]")
        return time.perf_counter() - start, np.median([page.evaluate(EDIT) for _ in range(9)])


def as_edf(day, repeats, folder):
    """A WFDB record of two leads at a whole rate, so many times over."""
    record, path = (
        wfdb.rdrecord(day.with_suffix(""), physical=False, return_res=16),
        folder / "w.edf",
    )
    seconds, fs = int(record.sig_len // record.fs), int(record.fs)
    leads = [
        edfio.EdfSignal(np.zeros(fs), fs, label=f"ECG {n}", physical_range=(-163.84, 163.835))
        for n in (1, 2)
    ]
    header = bytearray(edfio.Edf(leads).to_bytes()[:768])
    header[236:244] = f"{seconds * repeats:<8}".encode()
    data = record.d_signal[: seconds * fs].reshape(seconds, fs, 2).transpose(0, 2, 1).tobytes()
    with path.open("wb") as file:
        file.writelines([header, *[data] * repeats])
    return path


def as_text(day, repeats, folder):
    record, path = (
        wfdb.rdrecord(day.with_suffix(""), physical=False, return_res=16),
        folder / "w.csv",
    )
    rows = pd.DataFrame(record.d_signal).to_csv(index=False, header=False)
    with path.open("w") as file:
        file.writelines([f"Sampling rate: {record.fs}\necg1,ecg2\n", *[rows] * repeats])
    return path


def reading_seconds(path):
    """The floor that the disk sets."""
    with path.open("rb") as file:
        return harness.best_seconds(lambda: all(iter(lambda: file.read(2**24), b"")), 1)


def network_seconds(hours):
    """The floor that the waveform network's multiplications set, on two cores and for two leads."""
    import onnx

    model = onnx.load_from_string(shipped_model().arrays["waveform"].tobytes())
    for axis, size in zip(
        model.graph.input[0].type.tensor_type.shape.dim, (2, 60 * FS), strict=True
    ):
        axis.dim_value = size
    graph = onnx.shape_inference.infer_shapes(model, data_prop=True).graph
    shapes = {tensor.name: tensor.type.tensor_type.shape.dim for tensor in graph.value_info}
    weights = {tensor.name: np.prod(tensor.dims) for tensor in graph.initializer}
    a_minute = sum(
        weights.get(node.input[1], 0) * shape[0].dim_value * shape[-1].dim_value
        for node in graph.node
        if node.op_type == "Conv" and (shape := shapes.get(node.output[0]))
    )
    square = np.ones((1500, 1500), np.float32)
    return (
        60
        * hours
        * a_minute
        / (len(square) ** 3 / harness.best_seconds(lambda: square @ square))
        / 2
    )


def short_records(halves, rr, folder):
    """Returns NeuroKit2's seconds for half an hour, which is the unit of the targets."""
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "compiled")
    first_s, *later_s = (analysed(halves[0], folder)[0] for _ in range(3))
    peer_s = min(measured("-c", PEER_ECG, halves[0])[0] for _ in range(2))
    harness.show("NeuroKit2 on half an hour (NK)", peer_s, "s")
    harness.show("sleepecg's detector alone", measured("-c", PEER_DETECTOR, halves[0])[0], "s")
    show_against("half an hour", min(later_s), peer_s, 0.17)
    harness.show("  more in the first run, which compiles", first_s - min(later_s), "s", at_most=10)
    ours = min(analysed(rr, folder)[0] for _ in range(2))
    harness.show("16 minutes of intervals", ours, "s", at_most=3)
    harness.show("  NeuroKit2's hrv", measured("-c", PEER_RR, rr)[0], "s")
    if len(set(halves)) > 1:
        show_against("48 half hours", analysed(halves[0].parent, folder)[0], peer_s, 2.5)
    study = harness.rest_and_tilt(folder / "study", 200)
    seconds = analysed(study, folder, "--design", "{patient}_{condition}")[0]
    show_against("200 simulated five-minute RR files", seconds, peer_s, 1.5)
    return peer_s


def show_against(what, seconds, peer_s, at_most):
    harness.show(f"{what}, {seconds:.1f} s", seconds / peer_s, "NK", at_most=at_most)


def one_day(day, folder, peer_s):
    """Returns its seconds."""
    alone_s, by_one = analysed(day, folder, "--cores", 1)[0], results_of(folder)
    day_s, day_gb = analysed(day, folder)
    show_against("a day of two leads (joined half hours)", day_s, peer_s, 1.1)
    harness.show("  memory", day_gb, "GB", at_most=0.7)
    harness.show("  two cores against one", alone_s / day_s, "x", at_least=1.7)
    differing = sum(by_one.get(path) != content for path, content in results_of(folder).items())
    harness.show("  files that differ from those of one core", differing, "", at_most=0)
    harness.show("  floor: reading its bytes", reading_seconds(day.with_suffix(".dat")), "s")
    if find_spec("onnx"):
        harness.show("  floor: the network's multiplications", network_seconds(24), "s")
    harness.show("  to its beats and events alone", measured("-c", TABLES, day)[0], "s", at_most=12)
    if shutil.which("chromium"):
        open_s, edit_s = page_seconds(folder / "run/results/report.html")
        harness.show("  its page opens", open_s, "s", at_most=2)
        harness.show("  an edit shows", edit_s, "s", at_most=0.1)
    (folder / "edits.csv").write_text("record,label,start_s,end_s\nday,V,100,110\nday,X,900,920\n")
    again = ("analyse", day, "-d", folder / "run", "--corrections", folder / "edits.csv")
    again_s = measured("-m", "cardioclust", *again, "--cores", 2)[0]
    harness.show(f"  again with corrections, {again_s:.1f} s", again_s / day_s, "x", at_most=1 / 3)
    return day_s


def main(folder):
    halves, rr, kind = inputs(folder)
    print(f"The ECGs are {kind}.")
    day = joined(halves, "day", folder)
    day_s = one_day(day, folder, short_records(halves, rr, folder))
    weeks = {"WFDB": lambda *_: joined(halves * 7, "week", folder), "EDF": as_edf, "text": as_text}
    for name, write in weeks.items():
        # In a process of its own, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as writer:
            path = write() if name == "WFDB" else writer.submit(write, day, 7, folder).result()
        week_s, week_gb = analysed(path, folder)
        harness.show(f"a week as {name}, {week_s:.0f} s", week_s / day_s, "days", at_most=7.5)
        harness.show("  memory", week_gb, "GB", at_most=1)
        data = path.with_suffix(".dat") if name == "WFDB" else path
        harness.show("  floor: reading its bytes", reading_seconds(data), "s")
        data.unlink()


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
