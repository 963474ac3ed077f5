import contextlib
import os
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from uuid import uuid4

from ._api import Api, RepriseError
from ._types import Failed

# With no spool, the caller waits through these.
PAUSES = (0.2, 1, 2)
FLUSH_EVERY = 5


class Reporter:
    """Sees each report to Reprise or into the spool, or else raises. Every report has a key, so it may go again."""

    def __init__(self, api: Api, spool: Path | None, on_error: Callable[[Exception], None]) -> None:
        self._api = api
        self._spool = spool
        self._on_error = on_error
        self._sending: set[Path] = set()
        self._flushing = threading.Lock()
        self._closed = threading.Event()
        if spool:
            threading.Thread(target=self._keep_flushing, name="reprise-spool", daemon=True).start()

    def send(self, report: str) -> Failed:
        # On the disk first, so that it outlives a process that is killed while it waits for Reprise.
        path = self._keep(report)
        if not path:
            return self._insist(report)
        self._sending.add(path)
        try:
            receipt = self._post(report)
        except RepriseError as error:
            if error.is_passing:
                return Failed(None, spooled=True)
            path.unlink(missing_ok=True)
            raise
        finally:
            self._sending.discard(path)
        with contextlib.suppress(OSError):
            path.unlink()
        return receipt

    def flush(self) -> int:
        """Says how many are left."""
        with self._flushing:
            for path in self._paths():
                # Another process may have sent it meanwhile.
                with contextlib.suppress(FileNotFoundError):
                    if path not in self._sending and not self._send_kept(path):
                        break
            return len(self._paths())

    def close(self) -> None:
        self._closed.set()
        self._try_flush()

    def _send_kept(self, path: Path) -> bool:
        """False where the next would fare no better."""
        try:
            self._post(path.read_text("utf-8", "replace"))
            path.unlink()
            return True
        except RepriseError as error:
            # Anything else may pass with another token, config or URL.
            is_for_good = error.status in (400, 409, 413)
            if is_for_good:
                path.rename(f"{path}.refused")
            fate = f"The report is set aside as {path}.refused." if is_for_good else "Reports stay in the spool."
            self._on_error(RepriseError(f"{error} {fate}", error.status))
            return is_for_good or error.status == 403

    def _keep_flushing(self) -> None:
        self._try_flush()
        while not self._closed.wait(FLUSH_EVERY):
            self._try_flush()

    def _try_flush(self) -> None:
        try:
            self.flush()
        except OSError as error:
            self._on_error(error)

    def _paths(self) -> list[Path]:
        found = self._spool.glob("*.json") if self._spool else []
        return sorted(path for path in found if re.fullmatch(r"\d+-[\da-f-]+", path.stem))

    def _keep(self, report: str) -> Path | None:
        if not self._spool:
            return None
        path = self._spool / f"{time.time_ns() // 1_000_000}-{uuid4()}.json"
        try:
            self._spool.mkdir(0o700, parents=True, exist_ok=True)
            with open(f"{path}.part", "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(report)
                file.flush()
                os.fsync(file.fileno())
            os.rename(f"{path}.part", path)
        except OSError as error:
            self._on_error(error)
            return None
        # Windows cannot sync a folder.
        with contextlib.suppress(OSError):
            folder = os.open(self._spool, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return path

    def _insist(self, report: str) -> Failed:
        for pause in PAUSES:
            try:
                return self._post(report)
            except RepriseError as error:
                if not error.is_passing:
                    raise
            time.sleep(pause)
        return self._post(report)

    def _post(self, report: str) -> Failed:
        return Failed(self._api.ask("/v1/failures", "id", report)["id"])
