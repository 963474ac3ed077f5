from __future__ import annotations

import asyncio
import atexit
import contextlib
import inspect
import json
import logging
import math
import os
import re
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Mapping, Sequence
from datetime import datetime, timezone
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast, overload
from urllib.parse import quote
from uuid import uuid4

from ._api import Api, RepriseError
from ._errors import describe_error
from ._listener import Listener, Registered
from ._reporter import Reporter
from ._types import Context, Details, Failed, Handler, Outcome, Step, Value
from ._values import snapshot
from ._wrappers import AsyncProtected, Payload, Protected, Saga

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The same trouble is told once in this many seconds.
QUIET = 60
NO_PAYLOAD: Any = object()


class Decorator(Protocol):
    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, handler: Callable[[Payload, Context], Coroutine[Any, Any, Value]], /
    ) -> AsyncProtected[Payload, Value]: ...
    @overload
    def __call__(self, handler: Callable[[Payload, Context], Value], /) -> Protected[Payload, Value]: ...


class Reprise:
    """`url`, `token` and `spool` default to REPRISE_URL, REPRISE_TOKEN and REPRISE_SPOOL.

    `on_error` hears of trouble in the background, which otherwise goes to the logger `reprise`.
    """

    def __init__(
        self,
        source: str,
        *,
        url: str | None = None,
        token: str | None = None,
        spool: str | os.PathLike[str] | None = None,
        on_error: Callable[[Exception], None] | None = None,
    ) -> None:
        token = (token or os.environ.get("REPRISE_TOKEN", "")).strip()
        spool = spool or os.environ.get("REPRISE_SPOOL")
        if not source.strip():
            raise ValueError("Reprise needs a source: the name of this application.")
        if not re.fullmatch(r"[ -~]+", token):
            raise ValueError("Reprise needs a token. Pass one, or set REPRISE_TOKEN.")
        self._source = source
        self._api = Api(url or os.environ.get("REPRISE_URL") or "http://127.0.0.1:8700", token)
        self._tell = on_error or (lambda error: logging.getLogger("reprise").warning("%s", error))
        self._told_at: dict[str, float] = {}
        self._registered: Registered = []
        self._listener: Listener | None = None
        self._reporter = Reporter(self._api, Path(spool).absolute() if spool else None, self._on_error)
        atexit.register(self.close)

    def protect(self, target: str) -> Decorator:
        """Wraps a function of a payload and a `Context`, so that its failure is reported as an item for this target.

        Where that is a handler, `listen` runs the retries with the same function. The wrapper raises only if the
        failure is not safe with Reprise.
        """
        if not isinstance(target, str):
            raise TypeError('protect needs the name of a target, as in @reprise.protect("save-order").')

        def wrap(handler: Handler) -> object:
            self._register({"target": target}, handler)
            kind = AsyncProtected if inspect.iscoroutinefunction(handler) else Protected
            return kind(target, handler, self.report)

        return cast(Decorator, wrap)

    def saga(self, name: str, steps: Sequence[Step]) -> Saga:
        """When a step fails, Reprise is told how far the saga came, and finishes or undoes it.

        The config lists the same steps under `sagas`.
        """
        for step in steps:
            self._register({"saga": name, "step": step.name}, step.run)
            if step.undo:
                self._register({"saga": name, "step": step.name, "undo": True}, step.undo)
        return Saga(name, steps, self.report, self._on_error)

    def report(
        self,
        error: Any,
        *,
        target: str | None = None,
        payload: Any = NO_PAYLOAD,
        idempotency_key: str | None = None,
        occurred_at: datetime | None = None,
        saga: Mapping[str, Any] | None = None,
        **details: Unpack[Details],
    ) -> Failed:
        """Reports a failure that has happened elsewhere. Raises unless it is now safe with Reprise, or in the spool."""
        facts = describe_error(error)
        fields = {
            "source": self._source,
            "target": target,
            "error": facts,
            # A key that no header could carry marks a report that is sent twice, and is not taken for the call's.
            "idempotency_key": idempotency_key or f"report·{uuid4()}",
            "occurred_at": occurred_at or datetime.now(timezone.utc),
            "saga": saga,
            **details,
        }
        report = {_camel_case(name): _plain(value) for name, value in fields.items() if value is not None}
        if payload is not NO_PAYLOAD:
            report["payload"] = snapshot(payload)
        try:
            return self._reporter.send(json.dumps(report))
        except RepriseError as refusal:
            what = facts.get("message") or f"HTTP {facts.get('status')}"
            cause = error if isinstance(error, BaseException) else None
            raise RepriseError(f"{refusal} So this failure is not safe with it: {what}", refusal.status) from cause

    def wait(self, id: str | None, timeout: float = math.inf) -> Outcome:
        """Waits until an item has a final status or needs a person. After `timeout` seconds it gives its status."""
        if not id:
            raise ValueError("There is no id to wait for. A report that is in the spool has none yet.")
        end, pause = time.monotonic() + timeout, 0.05
        while True:
            is_last = time.monotonic() >= end
            try:
                seen = self._api.ask(f"/v1/failures/{quote(id, safe='')}/outcome", "status")
                if is_last or seen["status"] not in ("queued", "recovering"):
                    return Outcome(seen["id"], seen["status"], seen["reason"], seen["value"], seen["saga"])
            except RepriseError as error:
                if is_last or not error.is_passing:
                    raise
            time.sleep(max(0, min(pause, end - time.monotonic())))
            pause = min(pause * 1.5, 2)

    def listen(self, *, block: bool = False) -> None:
        """Runs Reprise's retries in threads of this process, until `close` or the process's end.

        It returns once it has begun, even where Reprise is down, or with `block` once it is closed. It raises where
        the token or the config does not fit the functions. Async functions run on the loop that calls this, if any.
        """
        listener = self._listener
        if not listener:
            listener = self._listener = Listener(self._api, self._registered, self._on_error)
            try:
                listener.start()
            except RepriseError:
                self._listener = None
                listener.closed.set()
                raise
        if block:
            listener.closed.wait()

    @contextlib.asynccontextmanager
    async def lifespan(self, _app: object = None) -> AsyncIterator[None]:
        """Listens while the block runs. It fits `FastAPI(lifespan=...)`."""
        self.listen()
        try:
            yield
        finally:
            # Calls under way need the loop to finish.
            await asyncio.to_thread(self.close)

    def flush(self) -> int:
        """Sends what is in the spool now, and says how many reports are left there."""
        return self._reporter.flush()

    def close(self) -> None:
        """Takes no more retries, waits for those under way, and tries the spool once more."""
        listener, self._listener = self._listener, None
        if listener:
            listener.close()
        self._reporter.close()

    def _register(self, name: dict[str, Any], handler: Handler) -> None:
        shown = ": ".join(list(name.values())[:2])
        try:
            inspect.signature(handler).bind("payload", "context")
        except TypeError:
            raise TypeError(f"{shown} needs a function of two arguments: the payload and a Context.") from None
        if inspect.isgeneratorfunction(handler) or inspect.isasyncgenfunction(handler):
            raise TypeError(f"{shown} cannot be a generator function, since calling one does not run it.")
        if any(name == other for other, _ in self._registered):
            raise ValueError(
                f"{shown} has a function already. Wrap it once, and call the wrapper as often as you like."
            )
        self._registered.append((name, handler))

    def _on_error(self, error: Exception) -> None:
        now = time.monotonic()
        recent = {message: at for message, at in self._told_at.items() if now - at < QUIET}
        if str(error) not in recent:
            self._told_at = {**recent, str(error): now}
            self._tell(error)


def _camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def _plain(value: Any) -> Any:
    return value.astimezone(timezone.utc).isoformat() if isinstance(value, datetime) else value
