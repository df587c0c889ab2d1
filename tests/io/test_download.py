"""Downloads, against a loopback server that misbehaves on request."""

import hashlib
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from cardioclust.core.errors import InputError
from cardioclust.io.physionet import source
from cardioclust.pipeline.download import download_dataset, download_if_held
from cardioclust.pipeline.manifest import read_manifest

RECORDS = [f"cu{number:02}" for number in range(1, 7)]
NEEDED = [f"{record}.{extension}" for record in RECORDS for extension in ("hea", "dat", "atr")]


def write_database(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    sums = (f"{hashlib.sha256(content).hexdigest()} {name}\n" for name, content in files.items())
    (folder / "SHA256SUMS.txt").write_text("".join(sums))


@pytest.fixture
def mirror(tmp_path):
    files = {name: name.encode() * 2000 for name in [*NEEDED, "cu01.xws", "unlisted.dat"]}
    write_database(tmp_path / "mirror/cudb/1.0.0", files | {"RECORDS": "\n".join(RECORDS).encode()})
    return tmp_path / "mirror"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, self.path.rsplit("/", 1)[-1]
        with server.lock:
            server.requests[name] += 1
            server.open += 1
            server.most_open = max(server.most_open, server.open)
        time.sleep(0.01)
        with server.lock:
            server.open -= 1
        fault = server.faults[name].pop(0) if server.faults.get(name) else None
        file = server.root / self.path.lstrip("/")
        if isinstance(fault, int) or not file.is_file():
            self.send_error(fault or 404)
            return
        if isinstance(fault, tuple):
            self.send_response(429)
            self.send_header("Retry-After", *fault)
            self.send_header("Content-Length", "0")
            self.end_headers()
            return
        if fault == "silence":
            time.sleep(1)
            return
        content = file.read_bytes()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if fault == "stall":
            self.wfile.write(content[:100])
            server.stalled.set()
            self.rfile.read(1)  # until the client is gone
            server.dropped.set()
            return
        self.wfile.write({"cut": content[:100], "corrupt": content[::-1]}.get(fault, content))

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(mirror, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(source, "PAUSES_S", (0.01,) * len(source.PAUSES_S))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.root, server.url = mirror, f"http://127.0.0.1:{server.server_port}"
        server.requests, server.faults, server.lock = Counter(), {}, threading.Lock()
        server.open = server.most_open = 0
        server.stalled, server.dropped = threading.Event(), threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def download(tmp_path):
    manifest = tmp_path / "downloads/manifest.json"

    def run(origin, name="cudb", **options):
        download_dataset(name, str(manifest), str(origin), **options)
        return read_manifest(manifest)

    run.folder, run.manifest = manifest.parent / "cudb/1.0.0", manifest
    return run


def test_fetches_only_what_is_needed_on_two_connections(server, mirror, download, capsys):
    assert [sample.record for sample in download(server.url)] == RECORDS
    assert server.requests == Counter([*NEEDED, "RECORDS", "SHA256SUMS.txt"])
    assert server.most_open <= 2
    for name in NEEDED:
        assert (download.folder / name).read_bytes() == (mirror / "cudb/1.0.0" / name).read_bytes()
    assert "cudb: 18 of 18 files, 0 of about 0 MB, 0:00 left" in capsys.readouterr().out


def test_a_second_run_fetches_only_a_damaged_file(server, download):
    download(server.url)
    server.requests.clear()
    download(server.url)
    assert not server.requests
    (download.folder / "cu02.dat").write_bytes(b"damaged")
    download(server.url)
    assert server.requests == Counter(["cu02.dat"])


@pytest.mark.parametrize("name", ["cu03.dat", "SHA256SUMS.txt"])
@pytest.mark.parametrize("fault", [503, "cut", "corrupt"])
def test_a_passing_fault_is_retried(server, mirror, download, fault, name):
    server.faults[name] = [fault, fault]
    download(server.url)
    assert server.requests[name] == 3
    assert (download.folder / name).read_bytes() == (mirror / "cudb/1.0.0" / name).read_bytes()


@pytest.mark.parametrize(
    ("fault", "cause", "tries"),
    [(404, "404", 1), (503, "503", 12), ("cut", "cut off", 12), ("corrupt", "checksum", 5)],
)
def test_a_lasting_fault_names_the_file_and_leaves_no_part(server, download, fault, cause, tries):
    server.faults["cu03.dat"] = [fault] * 20
    with pytest.raises(InputError, match=f"cu03.dat: .*{cause}"):
        download(server.url)
    assert server.requests["cu03.dat"] == tries
    assert not download.manifest.exists()
    assert not [path for path in download.folder.iterdir() if "cu03.dat" in path.name]

    server.faults.clear()
    download(server.url)
    assert server.requests["cu01.dat"] == 1


@pytest.mark.slow
def test_a_command_killed_during_a_download_goes_on_when_run_again(server, mirror, tmp_path):
    server.faults["cu04.dat"] = ["stall"]
    command = [sys.executable, "-m", "cardioclust", "run", "resources/physionet/cudb.json"]
    command += ["-d", tmp_path, "--config", f"physionet_source={server.url}"]
    downloads = tmp_path / "resources/physionet/cudb/1.0.0"
    with subprocess.Popen(command) as process:
        assert server.stalled.wait(60)
        process.kill()
    assert server.dropped.wait(30), "the job outlived the command"
    assert not (downloads / "cu04.dat").exists()

    assert (
        "Report" not in subprocess.run(command, check=True, capture_output=True, text=True).stdout
    )
    assert server.requests["cu01.dat"] == 1
    for name in NEEDED:
        assert (downloads / name).read_bytes() == (mirror / "cudb/1.0.0" / name).read_bytes()
    assert not list(downloads.glob("*.partial"))


def test_a_silent_server_is_given_up(server, download, monkeypatch):
    monkeypatch.setattr(source, "TIMEOUTS_S", (0.2, 0.2))
    server.faults["SHA256SUMS.txt"] = ["silence"] * 9
    with pytest.raises(InputError, match="Timeout"):
        download(server.url)
    assert server.requests["SHA256SUMS.txt"] == 2


def test_no_network_names_the_way_out(download, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"cannot be reached.*physionet_source=FOLDER_OR_URL"):
            download(f"http://127.0.0.1:{closed.getsockname()[1]}")


def test_a_folder_is_checked_and_read_in_place(mirror, download):
    assert download(mirror)[0].path == str(mirror / "cudb/1.0.0/cu01.hea")
    (mirror / "cudb/1.0.0/cu04.atr").write_bytes(b"edited")
    with pytest.raises(InputError, match=r"cu04\.atr: its checksum differs"):
        download(mirror)
    with pytest.raises(InputError, match=r"holds vfdb/1\.0\.0"):
        download(mirror, "vfdb")


def test_records_are_selected_before_they_are_fetched(server, download):
    two = {sample.record for sample in download(server.url, limit=2)}
    assert {name.split(".")[0] for name in server.requests if name in NEEDED} == two
    assert two < {sample.record for sample in download(server.url, limit=3)}
    assert [s.record for s in download(server.url, records=["cu05"])] == ["cu05"]


def test_a_record_list_cannot_lead_out_of_the_download_folder(server, mirror, download):
    files = {f"../out.{extension}": b"x" for extension in ("hea", "dat", "atr")}
    write_database(mirror / "cudb/1.0.0", files | {"RECORDS": b"../out"})
    with pytest.raises(InputError, match="outside the database"):
        download(server.url)
    assert not list(download.folder.parent.glob("out.*"))


def test_a_server_that_asks_for_a_wait_gets_it(server, download, monkeypatch):
    waits_s = []
    monkeypatch.setattr(
        source,
        "time",
        SimpleNamespace(sleep=waits_s.append, monotonic=time.monotonic, time=time.time),
    )
    server.faults["cu03.dat"] = [("90",), (formatdate(time.time() + 200, usegmt=True),)]
    download(server.url)
    assert any(80 < wait_s <= 90 for wait_s in waits_s)
    assert 190 < max(waits_s) <= 200
    (download.folder / "cu03.dat").unlink()
    server.faults["cu03.dat"] = [("7200",)]
    with pytest.raises(InputError, match="a wait of 120 minutes"):
        download(server.url)


def test_ptb_xl_is_listed_from_its_table(tmp_path, download):
    rows = "".join(f"{n}.0,{{}},,1,records100/{n}_lr\n" for n in (1, 2, 3))
    files = {f"records100/{n}_lr.{extension}": b"x" for n in (1, 2) for extension in ("hea", "dat")}
    files["ptbxl_database.csv"] = (
        f"patient_id,scp_codes,extra_beats,strat_fold,filename_lr\n{rows}".encode()
    )
    files["RECORDS"] = b"records100/1_lr\nrecords100/2_lrrecords500/1_hr\n"
    write_database(tmp_path / "mirror/ptb-xl/1.0.1", files)
    assert [sample.record for sample in download(tmp_path / "mirror", "ptb-xl")] == ["1_lr", "2_lr"]


def test_only_a_database_that_the_source_lacks_is_passed_over(server, tmp_path):
    download_if_held("afdb", str(tmp_path / "afdb.json"), source=server.url)
    assert read_manifest(tmp_path / "afdb.json") == []
    server.faults["cu02.dat"] = [404]
    with pytest.raises(InputError, match="404"):
        download_if_held("cudb", str(tmp_path / "cudb.json"), source=server.url)


def test_alarms_download_with_their_checksums_one_folder_up(server, mirror, download):
    alarms = b"a103l,Asystole,0\r\nv100s,Ventricular_Tachycardia,1\r\n"
    names = [f"training/{stem}.{end}" for stem in ("a103l", "v100s") for end in ("hea", "mat")]
    files = {name: name.encode() for name in names} | {"training/ALARMS": alarms}
    write_database(mirror / "challenge-2015/1.0.0", files)
    (sample,) = download(server.url, "challenge-2015")
    assert (sample.record, sample.labels) == ("v100s", {"true_alarm": "1"})
    assert Path(sample.path).read_bytes() == b"training/v100s.hea"
    assert server.requests == Counter(["SHA256SUMS.txt", "ALARMS", "v100s.hea", "v100s.mat"])


def test_of_the_noise_database_only_the_noise_is_fetched(server, mirror, download):
    stems = ["118e00", "119e_6", "bw", "em", "ma"]
    files = {f"{stem}.{end}": b"x" for stem in stems for end in ("hea", "dat")}
    write_database(mirror / "nstdb/1.0.0", files | {"RECORDS": "\n".join(stems).encode()})
    assert [sample.record for sample in download(server.url, "nstdb")] == stems[2:]
    assert {name.split(".")[0] for name in server.requests} == {"SHA256SUMS", *stems[2:]}
