"""What `protect` and `saga` return."""

from __future__ import annotations

import asyncio
import hashlib
import inspect
import json
import re
from collections.abc import Callable, Sequence
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any, Generic, TypeVar
from uuid import uuid4

from ._run import Raised, judge, result_of, run, running_loop
from ._types import Context, Details, Failed, Handler, Ok, Result, Step, Value
from ._values import snapshot

if TYPE_CHECKING:
    from typing_extensions import Unpack

Payload = TypeVar("Payload")
Report = Callable[..., Failed]


class _Wrapper:
    def __init__(self, target: str, handler: Handler, report: Report) -> None:
        self._target = target
        self._handler = handler
        self._report = report

    def _begin(self, payload: Any, given: str | None, details: Details) -> tuple[Context, dict[str, Any]]:
        """The function's context, and all of a report but its error."""
        key = _key_of(self._target, given)
        report = {"target": self._target, "payload": snapshot(payload, self._handler), **_attempt(key), **details}
        return _context(key, details), report


class Protected(_Wrapper, Generic[Payload, Value]):
    def __call__(self, payload: Payload, *, key: str | None = None, **details: Unpack[Details]) -> Result[Value]:
        context, report = self._begin(payload, key, details)
        try:
            ran = judge(self._handler(payload, context))
        except Exception as error:
            ran = Raised(error)
        if isinstance(ran, Raised):
            return self._report(ran.error, **report)
        if inspect.iscoroutine(ran.value):
            ran.value.close()
            raise TypeError(f"The function of {self._target} returned a coroutine. Declare it with async def.")
        return ran


class AsyncProtected(_Wrapper, Generic[Payload, Value]):
    async def __call__(self, payload: Payload, *, key: str | None = None, **details: Unpack[Details]) -> Result[Value]:
        context, report = self._begin(payload, key, details)
        try:
            ran = judge(await self._handler(payload, context))
        except Exception as error:
            ran = Raised(error)
        return await asyncio.to_thread(self._report, ran.error, **report) if isinstance(ran, Raised) else ran


class Saga:
    """Runs the steps in order, and gives their results by name."""

    def __init__(self, name: str, steps: Sequence[Step], report: Report) -> None:
        self._name = name
        self._steps = tuple(steps)
        self._report = report

    def __call__(self, payload: Any, **details: Unpack[Details]) -> Result[dict[str, Any]]:
        if running_loop() and any(inspect.iscoroutinefunction(step.run) for step in self._steps):
            raise TypeError(f"The saga {self._name} has async steps. In async code, await its run_async().")
        return self._run(snapshot(payload), details, None)

    async def run_async(self, payload: Any, **details: Unpack[Details]) -> Result[dict[str, Any]]:
        """Async steps run on this loop. Cancelling the caller does not stop the saga half way."""
        return await asyncio.to_thread(self._run, snapshot(payload), details, running_loop())

    def _run(self, payload: Any, details: Details, loop: asyncio.AbstractEventLoop | None) -> Result[dict[str, Any]]:
        results: dict[str, Any] = {}
        for step in self._steps:
            attempt = _attempt(str(uuid4()))
            # A step is given what it would be given in a retry, so that it acts the same in both.
            context = _context(attempt["idempotency_key"], details, json.loads(json.dumps(results)))
            ran = run(step.run, payload, context, loop)
            if isinstance(ran, Raised):
                completed = [{"step": name, "result": result} for name, result in results.items()]
                saga = {"name": self._name, "failedStep": step.name, "completed": completed}
                return self._report(ran.error, payload=payload, saga=saga, **attempt, **details)
            results[step.name] = result_of(ran.value).get("value")
        return Ok(results)


def _attempt(key: str) -> dict[str, Any]:
    return {"idempotency_key": key, "occurred_at": datetime.now(timezone.utc)}


def _context(key: str, details: Details, results: dict[str, Any] | None = None) -> Context:
    if unknown := details.keys() - Details.__annotations__.keys():
        raise TypeError(f"Unexpected argument: {', '.join(sorted(unknown))}")
    return Context(
        key=key,
        results=results or {},
        tenant=details.get("tenant"),
        traceparent=details.get("traceparent"),
        correlation_id=details.get("correlation_id"),
    )


def _key_of(target: str, given: str | None) -> str:
    """Reprise tells items apart by key within a source, so the same order at two targets needs two keys."""
    if given is None or given == "":
        return str(uuid4())
    key = f"{target}:{given}"
    # Reprise passes on only a key that a header could carry.
    return key if re.fullmatch(r"[!-~]{1,255}", key) else hashlib.sha256(key.encode(errors="replace")).hexdigest()
