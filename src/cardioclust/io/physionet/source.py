"""The files of one database version, from a folder or over HTTP, checked against their sums."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

from cardioclust.core.errors import InputError
from cardioclust.io.checksum import SUMS, read_sums, sha256
from cardioclust.io.output.atomic import atomic_path, write_text
from cardioclust.io.physionet.catalogue import Database

CONNECTIONS = 2
PAUSES_S = (0.5, 1, 2, 4, 8, 15, 30, 60, 60, 60, 60)
"""The pause before each retry, five minutes in all. A source that never answers gets one retry."""
MAX_BAD_COPIES = 5
"""So many bad copies end the retries, as waiting mends no wrong checksum."""
LONGEST_WAIT_S = 600
"""If a server asks for a longer wait, the download stops with an error."""
TIMEOUTS_S = (4, 60)
"""The time allowed to connect, and for the next bytes to come."""
NOT_FOUND = (404, 410)
FORBIDDEN = (401, 403)
CHUNK_BYTES = 2**20
GO_ON = "Finished files are kept; run again to go on."
WAY_OUT = (
    "Check the network, or name a mirror with --config physionet_source=FOLDER_OR_URL. "
    "The demo (no --configfile) needs no network."
)


class AbsentDatabaseError(InputError):
    """The source answers, but has no such database."""


class BadCopyError(Exception):
    """What arrived is not the file that was asked for."""


class Source:
    """One version of a database, in a local folder or at a URL.

    A folder is read in place. A URL is copied into `downloads`, in the same layout.
    """

    def __init__(self, source: str, database: Database, downloads: Path) -> None:
        remote = "://" in source
        self.url = f"{source.rstrip('/')}/{database.folder}/{database.version}" if remote else ""
        self.mirror = downloads if remote else Path(source)
        self.folder = self.mirror / database.folder / database.version
        self._origin = self.folder / ".source"
        self._answered = False
        self._local = threading.local()
        self._resume_at = 0.0
        """On the monotonic clock: a server's Retry-After holds for both connections."""
        if remote:
            self._download_sums()
        elif not (self.folder / SUMS).is_file():
            raise AbsentDatabaseError(
                f"{self.folder / SUMS}: no such file. physionet_source must be a URL or a folder "
                f"that holds {database.folder}/{database.version}/."
            )
        self.sums = read_sums(self.folder / SUMS)

    def fetch(self, names: list[str], progress: Callable[[int, int], None] | None = None) -> None:
        """Make sure that each file is on disk with the right checksum.

        `progress` is told how many are, and their bytes.
        """
        size = 0
        with ThreadPoolExecutor(CONNECTIONS) as pool:
            for done, _ in enumerate(pool.map(self._fetch_one, names), start=1):
                size += (self.folder / names[done - 1]).stat().st_size
                if progress:
                    progress(done, size)

    def _fetch_one(self, name: str) -> None:
        where = f"{self.url or self.folder}/{name}"
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise InputError(f"{where}: RECORDS names a path outside the database")
        if name not in self.sums:
            raise InputError(f"{where}: needed, but {SUMS} does not list it")
        path = self.folder / name
        if path.is_file() and sha256(path) == self.sums[name]:
            return
        if not self.url:
            cause = f"its checksum differs from {SUMS}" if path.is_file() else "no such file"
            raise InputError(f"{where}: {cause}. Copy it to the mirror again.")

        def check(copy: Path) -> None:
            if sha256(copy) != self.sums[name]:
                # The list of sums may be what is wrong, so the next run fetches it afresh.
                self._origin.unlink(missing_ok=True)
                raise BadCopyError(f"its checksum differs from {SUMS}")

        self._download(name, check)

    def _download_sums(self) -> None:
        """Download the list of checksums, unless it came from this URL already.

        Mirrors hold different records, so one's list does not serve for another.
        """
        known = self._origin.is_file() and self._origin.read_text(encoding="utf-8") == self.url
        if known and (self.folder / SUMS).is_file():
            return

        def check(copy: Path) -> None:
            if not read_sums(copy):
                raise BadCopyError("it is not a list of checksums")

        self._download(SUMS, check)
        write_text(self._origin, self.url)

    def _download(self, name: str, check: Callable[[Path], None]) -> None:
        """Download one file, with retries. `check` raises BadCopyError for a wrong copy."""
        import requests

        url = f"{self.url}/{quote(name)}"
        bad_copies = 0
        for attempt, pause_s in enumerate([*PAUSES_S, None], start=1):
            if (wait_s := self._resume_at - time.monotonic()) > LONGEST_WAIT_S:
                raise InputError(
                    f"{url}: the server asks for a wait of {wait_s / 60:.0f} minutes. {GO_ON}"
                )
            time.sleep(max(wait_s, 0))
            try:
                with atomic_path(self.folder / name) as copy:
                    self._copy(url, copy)
                    check(copy)
                return
            except requests.HTTPError as error:
                status = error.response.status_code
                cause = f"the server answers {status}"
                if status in NOT_FOUND + FORBIDDEN:
                    absent = name == SUMS and status in NOT_FOUND
                    error_type = AbsentDatabaseError if absent else InputError
                    raise error_type(f"{url}: {cause}. Check physionet_source.") from None
            except BadCopyError as error:
                cause = str(error)
                bad_copies += 1
                if bad_copies >= MAX_BAD_COPIES:
                    break
            except requests.exceptions.ChunkedEncodingError:
                cause = "the transfer was cut off"
            except requests.RequestException as error:
                cause = f"cannot be reached ({type(error).__name__})"
            if not self._answered and attempt > 1:
                raise InputError(f"{url}: {cause}. {WAY_OUT}")
            if pause_s is not None:
                time.sleep(pause_s)
        raise InputError(f"{url}: {cause}, in {attempt} tries. {GO_ON}")

    def _copy(self, url: str, copy: Path) -> None:
        import requests

        # A session keeps its connection open, but must not be shared by threads.
        if not hasattr(self._local, "session"):
            self._local.session = requests.Session()
        with self._local.session.get(url, stream=True, timeout=TIMEOUTS_S) as response:
            self._answered = True
            self._note_retry_after(response)
            response.raise_for_status()
            with copy.open("wb") as file:
                file.writelines(response.iter_content(CHUNK_BYTES))

    def _note_retry_after(self, response: Any) -> None:
        """Put off further requests as a Retry-After header asks, in seconds or by a date."""
        with suppress(KeyError, ValueError):
            asked = response.headers["Retry-After"].strip()
            if asked.isdecimal():
                wait_s = float(asked)
            else:
                wait_s = parsedate_to_datetime(asked).timestamp() - time.time()
            self._resume_at = max(self._resume_at, time.monotonic() + wait_s)
